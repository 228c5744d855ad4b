"""Queueing the job that measures an event's spectra."""

from datetime import timedelta

from monitor.events.models import Event, ReviewStatus
from monitor.jobs.models import Job, Priority
from monitor.jobs.runner import current_job
from monitor.jobs.services import enqueue
from monitor.stations.models import Channel
from monitor.waveforms.models import Segment

JOB = "moment"
# By then S and its window have passed the farthest station that is used.
EVENT_DURATION = timedelta(minutes=10)


def queue_moment(event: Event, *, author: str = "", again: bool = False) -> Job:
    """Unasked, it waits for more urgent work, so that an origin which is still moving is measured once."""
    return enqueue(
        JOB,
        {"event_id": event.pk, "again": again},
        title=f"Measure Mw of event {event.pk}",
        key=f"{JOB}:{event.pk}:{again}",
        priority=Priority.ANALYST if again else Priority.BULK,
        author=author,
        parent=current_job(),
    )


def queue_if_recorded(event: Event) -> None:
    if (
        event.preferred_origin_id
        and event.time
        and event.review_status != ReviewStatus.REJECTED
        and Segment.objects.overlapping(event.time, event.time + EVENT_DURATION).exists()
        and Channel.objects.filter(sensitivity__isnull=False).exists()
    ):
        queue_moment(event)
