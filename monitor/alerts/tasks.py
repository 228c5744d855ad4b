from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from monitor.alerts import conditions, dispatch
from monitor.alerts.models import Delivery, Kind, Rule
from monitor.alerts.services import DELIVERY_JOB
from monitor.events import signals
from monitor.events.models import Event
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.live.models import Feed


# With pauses that treble from 10 s, seven retries outlast an outage of three hours.
@job_kind(DELIVERY_JOB, "Send an alert", priority=Priority.FRESH, retries=7)
def deliver(run: Run, delivery_id: int) -> None:
    for delivery in Delivery.objects.filter(pk=delivery_id).select_related("alert__rule"):
        dispatch.deliver(delivery)


@job_kind(
    "silent-stations",
    "Look for silent stations",
    priority=Priority.FRESH,
    every=timedelta(minutes=1),
    when=lambda: conditions.active_rules(Kind.SILENT).exists(),
)
def check_stations(run: Run) -> None:
    conditions.check_stations()


# An event's alert is raised in the transaction that changed the event, so neither is ever stored alone.
@receiver(
    [signals.origin_preferred, signals.magnitude_preferred, signals.event_reviewed, signals.doubt_ended]
)
def _event_changed(event: Event, **_: Any) -> None:
    conditions.check_events([event])


@receiver(signals.events_imported)
def _events_imported(event_ids: Sequence[int], **_: Any) -> None:
    conditions.check_events(Event.objects.filter(pk__in=event_ids))


@receiver(post_save, sender=Feed)
def _first_feed_added(created: bool, raw: bool, **_: Any) -> None:
    """A site that goes live gets rules that say when it stops. They tell nobody until given addresses."""
    if created and not raw and Feed.objects.count() == 1:
        for kind in (Kind.FEED, Kind.DISK):
            if not Rule.objects.filter(kind=kind).exists():
                Rule.objects.create(name=str(kind.label), kind=kind, minutes=5)
