"""Queueing the job that measures an event's waveforms."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from monitor.events.models import Event, ReviewStatus
from monitor.jobs.models import Job, Priority
from monitor.jobs.runner import current_job
from monitor.jobs.services import enqueue
from monitor.waveforms.models import Measurement, Segment

# Rayleigh waves from the far side of the Earth have passed by then.
EVENT_DURATION = timedelta(hours=2)


def leading_job() -> Job | None:
    """The import, or other job that someone waits for, from which the running job follows."""
    job = current_job()
    return job if job and job.parent_id else None


def queue_measurement(
    event_id: int, *, author: str = "", again: bool = False, parent: Job | None = None
) -> Job:
    """With ``again``, as when an analyst asks, every station is measured afresh, even of a reviewed event."""
    return enqueue(
        "measure",
        {"event_id": event_id, "again": again},
        title=f"Measure the waveforms of event {event_id}",
        key=f"measure:{event_id}:again" if again else f"measure:{event_id}",
        priority=Priority.ANALYST if again else None,
        author=author,
        parent=parent,
    )


def queue_for_events(rows: Iterable[Event]) -> None:
    """Those that workers may still change and that the archive has data for."""
    for event in rows:
        open_to_workers = event.preferred_origin_id and not event.is_reviewed
        if (
            open_to_workers
            and event.time
            and Segment.objects.overlapping(event.time, event.time + EVENT_DURATION).exists()
        ):
            queue_measurement(event.pk)


def queue_for_new_data(
    network: str, station: str, start: datetime, end: datetime, parent: Job | None = None
) -> None:
    """For the events that have not been measured at this station, or that were waiting for these data."""
    done = Measurement.objects.filter(network=network, station=station).exclude(waits_until__lte=end)
    waiting = Event.objects.filter(
        time__range=(start - EVENT_DURATION, end),
        preferred_origin__isnull=False,
        review_status=ReviewStatus.AUTOMATIC,
    ).exclude(pk__in=done.values("event"))
    for event_id in waiting.values_list("pk", flat=True):
        queue_measurement(event_id, parent=parent)
