"""Scanning the backlog for onsets, half an hour of one site at a time.

Old data are picked in the clock's whole half hours, with the record on both sides, so the picker sees the
same samples however they came. Live data are picked only as far back as the new samples can matter.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial

from django.db import transaction
from django.db.models import Max, Min, Q, QuerySet
from django.utils import timezone

from locator.errors import SeislociError
from locator.pick_methods import METHODS
from locator.picking import Picker
from locator.picking.site import tiles
from locator.times import Span
from locator.waveforms import Record
from monitor import bulk
from monitor.events.models import Pick
from monitor.jobs.models import Job
from monitor.jobs.runner import current_job
from monitor.stations.codes import rows_of
from monitor.waveforms import archive, backlog, job_requests, queries
from monitor.waveforms.models import LATEST, Segment, Unscanned
from monitor.waveforms.queries import Site
from monitor.waveforms.services import own_picks
from monitor.waveforms.signals import records_scanned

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

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)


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


def rescan_for(codes: Iterable[str]) -> None:
    """These stations are new, and their place, orientation or profile may change picks made without them."""
    known = set(codes) & set(Segment.objects.values_list("station", flat=True).distinct())
    loose = Pick.objects.filter(station__in=known, event=None, removed=False, method__in=METHODS)
    wanted = {
        (network, station, *next(tiles(time, time + timedelta.resolution)))
        for network, station, time in loose.values_list("network", "station", "time").iterator()
        if time
    }
    rows = (
        Unscanned(network=network, station=code, start=start, end=end) for network, code, start, end in wanted
    )
    if Unscanned.objects.bulk_create(rows):
        backlog.queue_scan(delay_s=backlog.GATHER_S, parent=current_job())


def scan_backlog(budget_s: float, progress: Callable[[str], None], parent: Job | None = None) -> Scanned:
    """Work until the backlog is empty or the time is spent, the newest data first.

    Live data are seen to between any two pieces of older data. Live picks end the run, so that the worker is
    free to associate them.
    """
    scanned, deadline = Scanned(), time.monotonic() + budget_s
    while True:
        live = Q(end__range=backlog.live_span())
        before, busy = scanned.picks, False
        for which in (live, ~live):
            codes = backlog.due().filter(which).values_list("network", "station").annotate(last=Max("end"))
            sites = queries.sites_of(row[:2] for row in codes.order_by("-last", "network", "station"))
            for site in sites:
                progress(site.label)
                # Only what is due: the newest piece is taken first, and a feed always has a newer one.
                if _scan_piece(site, _rows(site).filter(which) & backlog.due(), sites, scanned, parent):
                    busy = True
                    if which is not live or time.monotonic() >= deadline:
                        break
            if which is live and scanned.picks > before:
                return scanned
        scanned.finished = not busy
        if scanned.finished or time.monotonic() >= deadline:
            return scanned


def scan_streamed(site: Site, sites: Sequence[Site], scanned: Scanned, horizon: datetime | None) -> None:
    """Scan now what a feed has brought of a site, as far as the ``horizon``."""
    _scan_piece(site, _rows(site).filter(streamed=True, fresh=False), sites, scanned, None, horizon)


def _rows(site: Site) -> QuerySet[Unscanned]:
    return Unscanned.objects.filter(rows_of(site.codes))


def _scan_piece(
    site: Site,
    rows: QuerySet[Unscanned],
    sites: Sequence[Site],
    scanned: Scanned,
    parent: Job | None,
    horizon: datetime | None = None,
) -> bool:
    horizon = horizon or _horizon(site, rows)
    span = _next_span(rows, horizon)
    if span is None:
        return False
    start, end = span
    # Rows that come during the scan are for data that it may not have seen, and must stay.
    seen = list(rows.filter(start__lt=end, end__gt=start))
    # A station may serve two arrays, and its rows are about to go.
    sharing = [other for other in sites if other == site or set(other.elements) & set(site.elements)]
    updates: list[Callable[[], int]] = []
    for one in sharing:
        try:
            updates += _detect(one, span, seen, horizon, scanned.warn)
        except (SeislociError, ArithmeticError, ValueError) as error:
            # Samples that the numerics choke on must not hold up every other station for ever.
            scanned.warn(f"{one.label} could not be scanned from {start:%Y-%m-%d %H:%M}: {error}")
    with transaction.atomic():
        bulk.lock(backlog.LOCK)
        if not _strike(seen, start, end):
            # Another worker has scanned this meanwhile, perhaps with more data than were read here.
            return True
        scanned.picks += sum(update() for update in updates)
        for one in sharing:
            job_requests.queue_for_new_data(one.network, one.station, start, end, parent)
        records_scanned.send(Unscanned, start=start, end=end)
    scanned.seconds += (end - start).total_seconds()
    return True


def _horizon(site: Site, rows: QuerySet[Unscanned]) -> datetime:
    """How far the site's data are complete: an array waits for its late elements."""
    if site.elements:
        end, arrived = rows.aggregate(Max("end"), Max("created_at")).values()
        if end and timezone.now() - arrived < PATIENCE:
            recent = queries.segments_at(site) & Segment.objects.overlapping(end - LAGGING, end)
            # Only an element whose data are still coming in is worth waiting for.
            reached = recent.values("station").annotate(last=Max("end")).aggregate(Min("last"))["last__min"]
            if reached and end - reached > LEVEL:
                return reached
    return LATEST


def _next_span(rows: QuerySet[Unscanned], horizon: datetime) -> Span | None:
    """The latest backlog before the horizon, as far back as its half hour reaches."""
    if (end := rows.filter(start__lt=horizon).aggregate(end=Max("end"))["end"]) is None:
        return None
    end = min(end, horizon)
    first, _ = next(tiles(end - timedelta.resolution, end))
    start = rows.filter(end__gt=first).aggregate(start=Min("start"))["start"]
    return max(start, first), end


def _detect(
    site: Site, span: Span, seen: Sequence[Unscanned], horizon: datetime, warn: Callable[[str], None]
) -> Iterator[Callable[[], int]]:
    """For each stretch whose picks the new data bear on, the update that stores them."""
    start, end = span
    live = backlog.is_live(end)
    if (picker := queries.picker_of(site, start, warn)) is None:
        return
    for first, last in [(start - picker.tail, end + picker.lead)] if live else _tiles(picker, span, seen):
        records, _ = queries.every_record(site, first - picker.lead, min(last + picker.tail, horizon))
        if records:
            yield partial(
                own_picks.update_picks,
                site,
                picker.pick(records, first, last),
                (first, last),
                picker.resolution,
                has_data=partial(_holds, records),
                settled_until=max(record.end for record in records) - picker.tail if live else None,
            )


def _tiles(picker: Picker, span: Span, seen: Sequence[Unscanned]) -> Iterator[Span]:
    """The span's own, and a neighbour if new data end within reach of it.

    Where a row runs on, or ran on, the neighbour has a turn of its own.
    """
    start, end = span
    starts = [row.start - picker.tail for row in seen if row.start >= start]
    ends = [min(row.end, end) + picker.lead for row in seen if not row.begun]
    return tiles(min([start, *starts]), max([end, *ends]))


def _strike(seen: Sequence[Unscanned], start: datetime, end: datetime) -> bool:
    """Take a span out of these rows; false if they are not as they were."""
    ids = [row.pk for row in seen]
    chunks = [Unscanned.objects.filter(pk__in=batch) for batch in bulk.batches(ids)]
    now = {row for rows in chunks for row in rows.values_list("pk", "start", "end")}
    if now != {(row.pk, row.start, row.end) for row in seen}:
        return False
    Unscanned.objects.bulk_create(
        Unscanned(network=row.network, station=row.station, start=end, end=row.end, streamed=row.streamed)
        for row in seen
        if row.end > end
    )
    for rows in chunks:
        rows.filter(start__gte=start).delete()
        rows.update(end=start, begun=True)
    return True


def _holds(records: Iterable[Record], time: datetime) -> bool:
    return any(record.covers(time, time + timedelta(seconds=1 / record.rate_hz)) for record in records)
