from django.urls import path

from monitor.wall import views

app_name = "wall"
urlpatterns = [
    path("", views.wall, name="wall"),
    path("live/", views.live, name="live"),
    path("rows/", views.rows, name="rows"),
]
