from django.urls import path

from monitor.maps import views

app_name = "maps"
urlpatterns = [
    path("layers/", views.offered, name="offered"),
    path("layers/<int:pk>/", views.features, name="features"),
    path("layers/<int:pk>/<int:zoom>/<int:column>/<int:row>", views.tile, name="tile"),
    path("manage/", views.manage, name="manage"),
    path("manage/<int:pk>/remove/", views.remove, name="remove"),
]
