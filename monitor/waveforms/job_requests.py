"""Queueing the jobs that measure an event's waveforms, and that look in them for its missing phases."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from locator.pick_methods import METHODS
from monitor.events.models import Event, ReviewStatus
from monitor.jobs.models import Job, Priority
from monitor.jobs.runner import current_job
from monitor.jobs.services import enqueue
from monitor.waveforms import backlog
from monitor.waveforms.models import Measurement, SecondPass, Segment

# Rayleigh waves from the far side of the Earth have passed by then.
EVENT_DURATION = timedelta(hours=2)
# A live event's picks and records keep coming, and one run serves all that come within this time.
LIVE_PASS_DELAY_S, LIVE_MEASURING_DELAY_S = 30.0, 10.0


def leading_job() -> Job | None:
    """The import, or other job that someone waits for, from which the running job follows."""
    job = current_job()
    return job if job and job.parent_id else None


def queue_measurement(
    event_id: int, *, author: str = "", again: bool = False, parent: Job | None = None, live: bool = False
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
        delay_s=LIVE_MEASURING_DELAY_S if live else 0,
    )


def queue_second_pass(event: Event, parent: Job | None = None) -> None:
    """For an event that has, or had, picks of our pickers. Another agency's readings are left as they are."""
    if event.time and not event.is_reviewed and event.picks.filter(author__in=METHODS).exists():
        enqueue(
            "second_pass",
            {"event_id": event.pk},
            title=f"Look for the missing phases of event {event.pk}",
            key=f"second_pass:{event.pk}",
            delay_s=LIVE_PASS_DELAY_S if backlog.is_live(event.time) else 0,
            parent=parent,
        )


def queue_for_events(rows: Iterable[Event], parent: Job | None = None) -> None:
    """Those that workers may still change and that the archive has data for."""
    for event in rows:
        open_to_workers = event.preferred_origin_id and not event.is_reviewed
        if (
            open_to_workers
            and event.time
            and Segment.objects.overlapping(event.time, event.time + EVENT_DURATION).exists()
        ):
            queue_measurement(event.pk, parent=parent, live=backlog.is_live(event.time))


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
        queue_measurement(event_id, parent=parent, live=backlog.is_live(end))
    searched = SecondPass.objects.filter(end__gt=start, start__lt=end, stale=False)
    for row in searched.select_related("event"):
        SecondPass.objects.filter(pk=row.pk).update(stale=True)
        queue_second_pass(row.event, parent)
