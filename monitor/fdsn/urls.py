from monitor.fdsn import event, station

app_name = "fdsn"
urlpatterns = [route for module in (event, station) for route in module.SERVICE.routes()]
