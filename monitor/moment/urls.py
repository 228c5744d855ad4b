from django.urls import path

from monitor.moment import views

app_name = "moment"
urlpatterns = [path("events/<int:pk>/", views.panel, name="panel")]
