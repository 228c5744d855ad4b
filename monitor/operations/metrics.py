"""The site's figures for Prometheus. They are read from the database, so every web process gives the same."""

import math
import shutil
from collections.abc import Iterator, Mapping

from django.conf import settings
from django.db.models import Count, Max, Min
from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from monitor.events.models import Event, LocationStatus, Pick
from monitor.jobs.models import Job, JobState
from monitor.jobs.runner import due_jobs
from monitor.live.flow import Flow
from monitor.operations.vitals import take_vitals
from monitor.stations.models import Station
from monitor.waveforms.disk import rooms


class SiteCollector(Collector):
    """Without ``names`` the feeds are labelled by their ids."""

    def __init__(self, *, names: bool = True) -> None:
        self.names = names

    def collect(self) -> Iterator[GaugeMetricFamily]:
        vitals = take_vitals()
        yield _gauge("database_up", "Whether the database answers.", not vitals.database_error)
        yield _gauge("broker_up", "Whether the broker answers.", not vitals.broker_error)
        yield _gauge(
            "disk_free_bytes", "Free space in the data folder.", shutil.disk_usage(settings.DATA_DIR).free
        )
        if vitals.workers is not None:
            yield _gauge("workers", "Workers that are alive.", vitals.workers)
            yield _gauge("queue_stalled", "Whether due jobs wait while none moves.", vitals.stalled)
            yield _gauge("archive_free_bytes", "Free space for waveforms.", rooms()[0].free_bytes)
            yield from _job_gauges()
            yield from _catalogue_gauges()
        if vitals.flow:
            yield from _flow_gauges(vitals.flow, self.names)


def _flow_gauges(flow: Flow, names: bool) -> Iterator[GaugeMetricFamily]:
    feeds = {feed.name if names else str(feed.pk): feed for feed in flow.feeds}
    working = {name: feed.state == "working" for name, feed in feeds.items()}
    yield _gauges("feed_working", "Whether a feed's data come in time.", "feed", working)
    lags = {name: feed.lag_s for name, feed in feeds.items() if feed.lag_s is not None}
    yield _gauges("feed_lag_seconds", "The age of a feed's data.", "feed", lags)
    stations: dict[str, float] = {}
    for row in flow.stations:
        lag_s = math.inf if row.lag_s is None else row.lag_s
        stations[str(row)] = min(lag_s, stations.get(str(row), math.inf))
    yield _gauges("station_lag_seconds", "The age of a station's newest sample.", "station", stations)
    yield _gauge("picking_lag_seconds", "How long live data are overdue for picking.", flow.picking_lag_s)
    yield _gauge("set_aside", "Items that feeds could not take.", flow.set_aside)


def _job_gauges() -> Iterator[GaugeMetricFamily]:
    now = timezone.now()
    counts = dict(Job.objects.order_by().values_list("state").annotate(Count("pk")))
    yield _gauges(
        "jobs", "Jobs by state.", "state", {state: counts.get(state, 0) for state in JobState.values}
    )
    oldest = due_jobs().aggregate(due=Min("run_after"))["due"] or now
    yield _gauge(
        "queue_wait_seconds", "How long the oldest due job has waited.", (now - oldest).total_seconds()
    )


def _catalogue_gauges() -> Iterator[GaugeMetricFamily]:
    counts = dict(Event.objects.order_by().values_list("status").annotate(Count("pk")))
    by_status = {status: counts.get(status, 0) for status in LocationStatus.values}
    yield _gauges("events", "Events by the outcome of their location.", "status", by_status)
    yield _gauge(
        "events_to_review", "Events in the review queue.", Event.objects.filter(attention__gt=0).count()
    )
    yield _gauge("stations", "Stations.", Station.objects.count())
    if newest := Event.objects.aggregate(time=Max("time"))["time"]:
        yield _gauge("latest_event_timestamp_seconds", "The time of the latest event.", newest.timestamp())
    if stored := Pick.objects.order_by("pk").values_list("created_at", flat=True).last():
        yield _gauge(
            "latest_pick_stored_timestamp_seconds", "When a pick was last stored.", stored.timestamp()
        )


def _gauge(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"seisloci_{name}", meaning, value=float(value))


def _gauges(name: str, meaning: str, label: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"seisloci_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
