from typing import Any

from django.dispatch import receiver

from monitor.events.job_requests import unless_withdrawn
from monitor.events.models import Event
from monitor.events.signals import origin_preferred
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.moment.job_requests import JOB, queue_if_recorded
from monitor.waveforms.signals import event_measured


@job_kind(JOB, "Measure Mw", priority=Priority.BULK)
@unless_withdrawn
def measure(run: Run, event_id: int, again: bool = False) -> dict[str, Any] | None:
    from monitor.moment import services

    event = Event.objects.select_related("preferred_origin").filter(pk=event_id).first()
    if event is None or not (again or event.preferred_origin):
        return None
    if (moment := services.measure(event, again=again, warn=run.warn)) is None:
        return None
    return {"summary": moment.message if moment.mw is None else f"Mw {moment.mw:.2f}"}


@receiver([origin_preferred, event_measured])
def follow(event: Event, **_: Any) -> None:
    queue_if_recorded(event)
