from django.urls import path

from monitor.stations.views import editors, history, pages

app_name = "stations"
urlpatterns = [
    path("", pages.station_list, name="list"),
    path("find/", pages.find, name="find"),
    path("layer/", pages.layer, name="layer"),
    path("layer/all/", pages.layer, {"everything": True}, name="layer-all"),
    path("add/", editors.add_station, name="add"),
    path("<int:pk>/", pages.station_page, name="detail"),
    path("<int:pk>/rename/", editors.rename_station, name="rename"),
    path("<int:pk>/delete/", editors.delete_station, name="delete"),
    path("<int:pk>/add-epoch/", editors.add_epoch, name="add-epoch"),
    path("epochs/<int:pk>/", editors.edit_epoch, name="edit-epoch"),
    path("epochs/<int:pk>/add-channel/", editors.add_channel, name="add-channel"),
    path("channels/<int:pk>/", editors.edit_channel, name="edit-channel"),
    path("networks/", pages.network_list, name="networks"),
    path("networks/add/", editors.edit_network, name="add-network"),
    path("networks/<int:pk>/", editors.edit_network, name="edit-network"),
    path("arrays/", pages.array_list, name="arrays"),
    path("arrays/add/", editors.edit_array, name="add-array"),
    path("arrays/<int:pk>/", pages.array_page, name="array"),
    path("arrays/<int:pk>/edit/", editors.edit_array, name="edit-array"),
    path("history/", history.history, name="history"),
    path("history/<int:pk>/", history.revision_page, name="revision"),
    path("history/<int:pk>/revert/", history.revert, name="revert"),
]
