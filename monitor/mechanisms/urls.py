from django.urls import path

from monitor.mechanisms import views

app_name = "mechanisms"
urlpatterns = [
    path("events/<int:pk>/", views.panel, name="panel"),
    path("layer/", views.layer, name="layer"),
]
