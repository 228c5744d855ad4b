from django.urls import path

from monitor.stations.views import browsing, editing, history, importing

app_name = "stations"
urlpatterns = [
    path("", browsing.station_list, name="list"),
    path("find/", browsing.find, name="find"),
    path("layer/", browsing.layer, name="layer"),
    path("layer/all/", browsing.layer, {"everything": True}, name="layer-all"),
    path("add/", editing.add_station, name="add"),
    path("import/", importing.preview, name="import"),
    path("import/confirm/", importing.confirm, name="import-confirm"),
    path("<int:pk>/", browsing.station_page, name="detail"),
    path("<int:pk>/rename/", editing.rename_station, name="rename"),
    path("<int:pk>/delete/", editing.delete_station, name="delete"),
    path("<int:pk>/add-epoch/", editing.add_epoch, name="add-epoch"),
    path("epochs/<int:pk>/", editing.edit_epoch, name="edit-epoch"),
    path("epochs/<int:pk>/add-channel/", editing.add_channel, name="add-channel"),
    path("channels/<int:pk>/", editing.edit_channel, name="edit-channel"),
    path("networks/", browsing.network_list, name="networks"),
    path("networks/add/", editing.edit_network, name="add-network"),
    path("networks/<int:pk>/", editing.edit_network, name="edit-network"),
    path("arrays/", browsing.array_list, name="arrays"),
    path("arrays/add/", editing.edit_array, name="add-array"),
    path("arrays/<int:pk>/", browsing.array_page, name="array"),
    path("arrays/<int:pk>/edit/", editing.edit_array, name="edit-array"),
    path("history/", history.history, name="history"),
    path("history/<int:pk>/", history.revision_page, name="revision"),
    path("history/<int:pk>/revert/", history.revert, name="revert"),
    path("history/<int:pk>/relocate/", history.relocate, name="relocate"),
]
