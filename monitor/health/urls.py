from django.urls import path

from monitor.health import views

app_name = "health"
urlpatterns = [
    path("", views.network, name="network"),
    path("measure/", views.measure, name="measure"),
    path("layer/", views.layer, name="layer"),
    path("capability/", views.capability, name="capability"),
    path("stations/<int:pk>/", views.station, name="station"),
]
