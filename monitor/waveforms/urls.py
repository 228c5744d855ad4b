from django.urls import path

from monitor.waveforms import views

app_name = "waveforms"
urlpatterns = [
    path("", views.streams, name="streams"),
    path("view/", views.viewer, name="viewer"),
    path("layout/", views.layout, name="layout"),
    path("events/<int:pk>/section/", views.section_panel, name="section-panel"),
    path("events/<int:pk>/measurements/", views.measurements, name="measurements"),
    path("events/<int:pk>/array/", views.array_panel, name="array-panel"),
]
