from django.urls import path

from monitor.examples import views

app_name = "examples"
urlpatterns = [path("", views.remove, name="remove")]
