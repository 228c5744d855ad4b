"""Scanning the backlog for onsets, a piece at a time."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Max, Min, Q, QuerySet
from django.utils import timezone

from locator import model
from locator.errors import SeislociError
from locator.picking import Picker
from monitor import bulk
from monitor.events.models import Pick
from monitor.events.services import ingest
from monitor.jobs.models import Job
from monitor.waveforms import archive, backlog, job_requests, queries
from monitor.waveforms.models import Segment, Unscanned
from monitor.waveforms.queries import Site

# The most that is held in memory at once, whatever the length of the backlog.
PIECE = timedelta(hours=1)
# An array's elements come in one by one. It waits this long for those that are no further behind than this.
PATIENCE = timedelta(seconds=30)
LAGGING = timedelta(minutes=2)
# Elements whose data end within this of each other are level.
LEVEL = timedelta(seconds=1.5)


@dataclass(slots=True)
class Scanned:
    seconds: float = 0.0
    picks: int = 0
    finished: bool = False
    warnings: list[str] = field(default_factory=list)


def request_scan(start: datetime, end: datetime, stations: Sequence[str] = (), author: str = "") -> Job:
    """Scan stored data, again or for the first time. An array's code stands for its elements."""
    segments = Segment.objects.overlapping(start, end)
    if stations:
        wanted = {code.upper() for code in stations}
        for site in map(queries.array_site, queries.arrays()):
            wanted |= {station for _, station in site.elements if site.station in wanted}
        segments = segments.filter(station__in=wanted)
    spans = set()
    for stream, first, last in archive.availability(segments):
        network, station, *_ = stream.split(".")
        spans.add((network, station, max(first, start), min(last, end)))
    if not spans:
        raise SeislociError("the archive holds no data of those stations in that time")
    with transaction.atomic():
        Unscanned.objects.bulk_create(
            Unscanned(network=network, station=station, start=first, end=last)
            for network, station, first, last in spans
        )
        return backlog.queue_scan(author=author)


def scan_backlog(budget_s: float, progress: Callable[[str], None], parent: Job | None = None) -> Scanned:
    """Work until the backlog is empty or the time is spent. Sites take turns, the freshest data first."""
    scanned, deadline = Scanned(), time.monotonic() + budget_s
    while True:
        codes = (
            Unscanned.objects.values_list("network", "station").annotate(last=Max("end")).order_by("-last")
        )
        sites = queries.sites_of(row[:2] for row in codes)
        busy = False
        for site in sites:
            progress(site.label)
            busy |= _scan_piece(site, sites, scanned, parent)
            if time.monotonic() >= deadline:
                return scanned
        if not busy:
            scanned.finished = True
            return scanned


def _rows(site: Site) -> QuerySet[Unscanned]:
    chosen = Q(pk__in=[])
    for network, station in site.codes:
        chosen |= Q(station=station, network__in=(network, "")) if network else Q(station=station)
    return Unscanned.objects.filter(chosen)


def _scan_piece(site: Site, sites: Sequence[Site], scanned: Scanned, parent: Job | None) -> bool:
    span = _next_span(site)
    if span is None:
        return False
    start, end = span
    # Rows that come during the scan are for data that it may not have seen, and must stay.
    seen = list(_rows(site).filter(start__lt=end, end__gt=start).values_list("pk", flat=True))
    # A station may serve two arrays, and its rows are about to go.
    sharing = [other for other in sites if other == site or set(other.elements) & set(site.elements)]
    found = []
    for one in sharing:
        try:
            if picker := queries.picker_of(one, start):
                found += [(pick, picker.resolution) for pick in _detect(one, picker, start, end)]
        except (SeislociError, ArithmeticError, ValueError) as error:
            # Samples that the numerics choke on must not hold up every other station for ever.
            scanned.warnings.append(f"{one.label} could not be scanned from {start:%Y-%m-%d %H:%M}: {error}")
    with transaction.atomic():
        bulk.lock("detection")
        picks = [pick for pick, within in found if not _is_known(pick, within)]
        scanned.picks += len(ingest.store_loose_picks(picks))
        for index in range(0, len(seen), 500):
            rows = Unscanned.objects.filter(pk__in=seen[index : index + 500])
            rows.filter(end__lte=end).delete()
            rows.update(start=end)
        for one in sharing:
            job_requests.queue_for_new_data(one.network, one.station, start, end, parent)
    scanned.seconds += (end - start).total_seconds()
    return True


def _next_span(site: Site) -> tuple[datetime, datetime] | None:
    """The first piece of the site's latest unbroken stretch of backlog, if it is ready."""
    rows = _rows(site).order_by("-end").values_list("start", "end", "created_at")
    if (latest := rows.first()) is None:
        return None
    start, end, arrived = latest
    for first, last, created in rows.iterator():
        if last < start - LAGGING:
            break
        start, arrived = min(start, first), max(arrived, created)
    if site.elements and timezone.now() - arrived < PATIENCE:
        recent = queries.segments_at(site) & Segment.objects.overlapping(end - LAGGING, end)
        # Only an element whose data are still coming in is worth waiting for.
        reached = recent.values("station").annotate(last=Max("end")).aggregate(Min("last"))["last__min"]
        if reached and end - reached > LEVEL:
            end = reached
    return (start, min(end, start + PIECE)) if start < end else None


def _detect(site: Site, picker: Picker, start: datetime, end: datetime) -> list[model.Pick]:
    """The scan reaches back over triggers that the end of the earlier data left undecided."""
    start -= picker.tail
    records, _ = queries.every_record(site, start - picker.lead, end + picker.tail)
    return picker.pick(records, start, end)


def _is_known(pick: model.Pick, within: timedelta) -> bool:
    """Removed picks count too: what an analyst has thrown out must not come back."""
    assert pick.time
    near = Pick.objects.filter(
        station=pick.station,
        phase__startswith=pick.phase,
        time__range=(pick.time - within, pick.time + within),
    )
    return near.filter(Q(network__in=(pick.network, "")) if pick.network else Q()).exists()
