from django.urls import path

from monitor.exchange import views

app_name = "exchange"
urlpatterns = [
    path("import/", views.upload, name="upload"),
    path("import/preview/", views.preview, name="preview"),
    path("export/<slug:file_format>/", views.export, name="export"),
    path("bulletin/", views.bulletin, name="bulletin"),
]
