from django.urls import path

from monitor.calibration.views import network, references, relocations, stations, versions
from monitor.relocation.views import relocation_page

app_name = "calibration"
urlpatterns = [
    path("", versions.overview, name="overview"),
    path("learn/", versions.learn, name="learn"),
    path("activate/", versions.activate, name="activate"),
    path("roll-back/", versions.roll_back, name="roll-back"),
    path("<int:pk>/", versions.version_page, name="version"),
    path("<int:pk>/export/<slug:file_format>/", versions.export, name="export"),
    path("network/", network.network_page, name="network"),
    path("<int:pk>/adopt/", network.adopt, name="adopt"),
    path("arrays/", stations.array_list, name="arrays"),
    path("array/", stations.array_page, name="array"),
    path("stations/", stations.station_list, name="stations"),
    path("station/", stations.station_page, name="station"),
    path("scales/", stations.scale_list, name="scales"),
    path("roses/", stations.rose_layer, name="roses"),
    path("references/", references.reference_list, name="references"),
    path("tables/<int:pk>/delete/", references.delete_table, name="delete-table"),
    path("events/<int:pk>/", references.event_panel, name="panel"),
    path("events/<int:pk>/azimuths/", stations.event_layer, name="azimuths"),
    path("relocations/", relocations.relocation_list, name="relocations"),
    path("relocations/<int:pk>/", relocation_page, name="relocation"),
]
