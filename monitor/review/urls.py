from django.urls import path

from monitor.review import picker, views

urlpatterns = [
    path("events/<int:pk>/", views.event_page, name="event"),
    path("events/<int:pk>/magnitudes/", views.magnitudes_panel, name="review-magnitudes"),
    path("events/<int:pk>/picker/", picker.of_event, name="picker"),
    path("review/picker/", picker.of_time, name="picker-start"),
    path("review/", views.queue, name="review-queue"),
    path("review/batch/", views.act_on_many, name="review-batch"),
    path("review/after/<int:pk>/", views.next_event, name="review-next"),
    path("review/new/", views.enter, name="review-enter"),
]
