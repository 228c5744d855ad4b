from django.urls import path

from monitor.live import views

app_name = "live"
urlpatterns = [
    path("", views.overview, name="overview"),
    path("new/", views.edit_feed, name="new-feed"),
    path("<int:pk>/", views.edit_feed, name="feed"),
    path("<int:pk>/delete/", views.delete_feed, name="delete-feed"),
    path("<int:pk>/pull/", views.pull_feed, name="pull-feed"),
    path("set-aside/<int:pk>/", views.settle_item, name="set-aside"),
]
