"""Storing the synthetic regional network, with its month of earthquakes."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from monitor.events.job_requests import queue_location
from monitor.events.models import Event
from monitor.events.services.ingest import store_events
from monitor.jobs.models import Priority
from monitor.stations.services import import_stations

EVENT_COUNT = 60


def load() -> None:
    from locator.synthetic.scenes import month

    if Event.objects.filter(example=True, public_id="synthetic-01").exists():
        return
    start = timezone.now().replace(microsecond=0) - timedelta(days=month.DAYS)
    stations = month.stations(since=start - timedelta(days=365))
    import_stations(stations, source="the synthetic examples", example=True)
    events = month.events(stations, start, EVENT_COUNT)
    with transaction.atomic():
        stored = store_events(events, source="a simulation", example=True, synthetic=True, locate=False)
        # Not as bulk work: a newcomer is waiting for these.
        queue_location(stored.added, priority=Priority.NORMAL)
