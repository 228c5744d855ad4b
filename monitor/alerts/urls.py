from django.urls import path

from monitor.alerts import views

app_name = "alerts"
urlpatterns = [
    path("", views.alert_list, name="list"),
    path("banner/", views.banner, name="banner"),
    path("<int:pk>/acknowledge/", views.acknowledge, name="acknowledge"),
    path("rules/", views.rule_list, name="rules"),
    path("rules/new/", views.edit_rule, name="new-rule"),
    path("rules/<int:pk>/", views.edit_rule, name="rule"),
    path("rules/<int:pk>/delete/", views.delete_rule, name="delete-rule"),
    path("rules/<int:pk>/test/", views.try_rule, name="test-rule"),
]
