from django.urls import path

from monitor.relocation import views

app_name = "relocation"
urlpatterns = [
    path("relocations/", views.relocation_list, name="list"),
    path("relocations/<int:pk>/", views.relocation_page, name="detail"),
    path("relocations/<int:pk>/places.csv", views.export, name="export"),
    path("relocations/relative/", views.relative_page, name="relative"),
    path("stations/history/<int:pk>/relocate/", views.preview_station_change, name="station"),
]
