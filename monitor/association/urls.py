from django.urls import path

from monitor.association import views

app_name = "association"
urlpatterns = [
    path("", views.timeline, name="timeline"),
    path("again/", views.again, name="again"),
]
