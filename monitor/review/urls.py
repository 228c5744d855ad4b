from django.urls import path

from monitor.review import views

urlpatterns = [
    path("events/<int:pk>/", views.event_page, name="event"),
    path("events/<int:pk>/magnitudes/", views.magnitudes_panel, name="review-magnitudes"),
    path("review/", views.queue, name="review-queue"),
    path("review/after/<int:pk>/", views.next_event, name="review-next"),
    path("review/new/", views.enter, name="review-enter"),
]
