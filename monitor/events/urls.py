from django.urls import path

from monitor.events import views

urlpatterns = [
    path("", views.dashboard, name="dashboard"),
    path("events/list/", views.event_list, name="event-list"),
    path("events/points/", views.points, name="event-points"),
    path("events/pulse/", views.pulse, name="event-pulse"),
    path("events/<int:pk>/warnings/", views.event_warnings, name="event-warnings"),
]
