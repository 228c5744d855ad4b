from django.urls import path

from monitor.exchange import station_views, views

app_name = "exchange"
urlpatterns = [
    path("import/", views.upload, name="upload"),
    path("import/preview/", views.preview, name="preview"),
    path("stations/import/", station_views.preview, name="stations"),
    path("stations/import/confirm/", station_views.confirm, name="stations-confirm"),
    path("export/<slug:file_format>/", views.export, name="export"),
    path("bulletin/", views.bulletin, name="bulletin"),
]
