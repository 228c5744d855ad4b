from django.urls import path

from monitor.retention import views

app_name = "retention"
urlpatterns = [path("", views.policy, name="policy")]
