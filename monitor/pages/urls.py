from django.urls import path

from monitor.pages import views

urlpatterns = [
    path("basemap/land.json", views.basemap, {"name": "land"}, name="basemap-land"),
    path("basemap/borders.json", views.basemap, {"name": "borders"}, name="basemap-borders"),
]
