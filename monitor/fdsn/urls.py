from monitor.fdsn import dataselect, event, station

app_name = "fdsn"
urlpatterns = [route for module in (event, station, dataselect) for route in module.SERVICE.routes()]
