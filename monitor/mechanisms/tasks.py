from collections.abc import Iterable
from typing import Any

from django.db.models import Count
from django.dispatch import receiver

from locator.model import MIN_POLARITIES
from monitor.events import signals
from monitor.events.job_requests import unless_withdrawn
from monitor.events.models import Event, FocalMechanism, Pick
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run, current_job
from monitor.jobs.services import enqueue
from monitor.waveforms import backlog
from monitor.waveforms.job_requests import LIVE_PASS_DELAY_S

JOB = "mechanism"


@job_kind(JOB, "Find a focal mechanism", priority=Priority.BULK)
@unless_withdrawn
def solve(run: Run, event_id: int) -> dict[str, Any] | None:
    from monitor.mechanisms.services import store_mechanisms

    event = Event.objects.select_related("preferred_origin").filter(pk=event_id).first()
    if event is None or event.preferred_origin is None:
        return None
    return {"summary": store_mechanisms(event).message}


@receiver(signals.origin_preferred)
def solve_located(event: Event, **_: Any) -> None:
    # A live event is located again with every few picks, and one run serves them all.
    _queue([event.pk], LIVE_PASS_DELAY_S if event.time and backlog.is_live(event.time) else 0.0)


@receiver(signals.events_imported)
def solve_imported(event_ids: list[int], **_: Any) -> None:
    _queue(event_ids)


def _queue(event_ids: Iterable[int], delay_s: float = 0.0) -> None:
    """Those with enough polarities, and those whose mechanism may have lost them."""
    read = Pick.objects.filter(event__in=event_ids, removed=False, polarity__in=("positive", "negative"))
    enough = read.values("event").annotate(count=Count("pk")).filter(count__gte=MIN_POLARITIES)
    solved = FocalMechanism.objects.filter(event__in=event_ids, reported=False, superseded=False)
    for event_id in sorted(
        enough.values_list("event", flat=True).union(solved.values_list("event", flat=True))
    ):
        title = f"Find the focal mechanism of event {event_id}"
        enqueue(
            JOB,
            {"event_id": event_id},
            title=title,
            key=f"{JOB}:{event_id}",
            delay_s=delay_s,
            parent=current_job(),
        )
