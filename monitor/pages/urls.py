from django.urls import path

from monitor.pages import views

urlpatterns = [
    path("basemap/land.json", views.basemap, {"name": "land"}, name="basemap-land"),
    path("basemap/borders.json", views.basemap, {"name": "borders"}, name="basemap-borders"),
    path("basemap/<int:level>/<int:column>/<int:row>/lines", views.piece, name="basemap-piece"),
    path("basemap/<int:level>/<int:column>/<int:row>/relief", views.relief),
]
