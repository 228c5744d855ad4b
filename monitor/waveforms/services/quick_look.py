"""A quick look at a feed's newest seconds, which decides where the scan is needed at once.

A station's whole scan reads minutes of record and takes a transaction, which hundreds of stations cannot have
for every packet. The look runs the classical picker on the last minute, with a few queries for all stations.
It stores no pick: where it finds an onset that has none, the scan runs, and elsewhere that can wait.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from django.db import transaction

from locator.picking import ClassicPicker
from locator.picking.site import ranked
from locator.traveltime.phases import onset_type
from locator.waveforms import Record
from monitor import bulk
from monitor.events.models import Pick
from monitor.stations.codes import Code
from monitor.waveforms import archive, backlog, queries
from monitor.waveforms.models import LATEST, Segment, Unscanned
from monitor.waveforms.queries import Site
from monitor.waveforms.services import detection

# An onset may show only once this much record follows it.
_UNDECIDED = timedelta(seconds=8)
# The record before that: enough for the noise, or after a pick for the P of any S.
_LEAD, _LEAD_AFTER_PICK = timedelta(seconds=25), timedelta(seconds=70)
_SAME_ONSET = timedelta(seconds=0.5)
# More new data than this are scanned without a look.
_MAX_LOOK = timedelta(minutes=15)
# A vertical that is no further behind than this is waited for, since a P on the horizontals looks like an S.
_VERTICAL_LAG = timedelta(seconds=30)
# An array has no quick look, and is scanned once this much has come.
_ARRAY_STEP = timedelta(seconds=10)
# A change of the settings reaches the look within this time. It reaches the scan at once.
_REMEMBER_S = 300.0

_pickers: dict[Site, tuple[float, ClassicPicker | None]] = {}


def look(progress: Callable[[str], None]) -> detection.Scanned:
    scanned = detection.Scanned()
    fresh = list(Unscanned.objects.filter(fresh=True).values_list("pk", "network", "station", "start", "end"))
    if not fresh:
        return scanned
    spans: dict[Code, tuple[datetime, datetime]] = {}
    for _, network, station, start, end in fresh:
        first, last = spans.get((network, station), (start, end))
        spans[network, station] = min(first, start), max(last, end)
    earliest = max(
        min(start for start, _ in spans.values()), min(end for _, end in spans.values()) - _MAX_LOOK
    )
    window = earliest - _UNDECIDED - _LEAD_AFTER_PICK, LATEST
    codes = {station for _, station in spans}
    held = archive.index_by_station(Segment.objects.filter(station__in=codes), *window)
    picked = defaultdict(list)
    rows = Pick.objects.filter(station__in=codes, time__gte=window[0], withdrawal=None)
    for station, phase, onset in rows.values_list("station", "phase", "time"):
        assert onset
        picked[station].append((onset_type(phase), onset))

    waiting = _gather(spans, [row[0] for row in fresh])
    sites = queries.sites_of(spans)
    for site in sites:
        progress(site.label)
        code, horizon = (site.network, site.station), None
        if site.elements:
            due = max(waiting.get(element, timedelta()) for element in site.elements) >= _ARRAY_STEP
        else:
            start, end = spans[code]
            due = end - start > _MAX_LOOK
            if not due and (picker := _picker(site, start)):
                known = [pick for pick in picked[site.station] if pick[1] > start - _LEAD_AFTER_PICK]
                lead = _LEAD_AFTER_PICK if known else _LEAD
                records = archive.read(held[code], start - _UNDECIDED - lead, LATEST)
                horizon = _vertical_end(records)
                due = _has_new_onset(picker, records, start - _UNDECIDED, horizon or end, known)
        if due:
            detection.scan_streamed(site, sites, scanned, horizon)
    return scanned


@transaction.atomic
def _gather(spans: dict[Code, tuple[datetime, datetime]], fresh: Sequence[int]) -> dict[Code, timedelta]:
    """Make one row of each station's packets, and say how much each holds. Newer fresh rows stay."""
    bulk.lock(backlog.LOCK)
    looked_at = set(fresh)
    # What a scan has left of a row stays apart, or it would be joined to data that are scanned already.
    stations = {station for _, station in spans}
    rows = Unscanned.objects.filter(streamed=True, begun=False, station__in=stations)
    columns = ("network", "station", "start", "end", "created_at")
    merged: dict[Code, dict[str, object]] = {}
    lengths, gone, groups = {}, [], defaultdict(list)
    for pk, is_fresh, network, station, *times in rows.values_list("pk", "fresh", *columns):
        if pk in looked_at or not is_fresh:
            gone.append(pk)
            groups[network, station].append(times)
    for code, group in groups.items():
        starts, ends, created = zip(*group, strict=True)
        merged[code] = dict(zip(columns, (*code, min(starts), max(ends), min(created)), strict=True))
        lengths[code] = max(ends) - min(starts)
    for batch in bulk.batches(gone):
        Unscanned.objects.filter(pk__in=batch).delete()
    bulk.insert(Unscanned, [row | {"streamed": True} for row in merged.values()])
    return lengths


def _picker(site: Site, when: datetime) -> ClassicPicker | None:
    if site not in _pickers or time.monotonic() > _pickers[site][0]:
        settings, spacing_km = queries.picker_settings(site, when)
        # The stations' turns to be looked up again are spread out.
        until = time.monotonic() + _REMEMBER_S * (0.5 + hash(site) % 100 / 200)
        _pickers[site] = until, ClassicPicker(settings, spacing_km) if settings.enabled else None
    return _pickers[site][1]


def _vertical_end(records: Sequence[Record]) -> datetime | None:
    newest = max((record.end for record in records), default=None)
    best = next(iter(ranked(records)), [])
    end = max((record.end for record in best if record.is_vertical), default=None)
    return end if end and newest and newest - end < _VERTICAL_LAG else None


def _has_new_onset(
    picker: ClassicPicker,
    records: Sequence[Record],
    start: datetime,
    end: datetime,
    known: Sequence[tuple[str, datetime]],
) -> bool:
    cut = [part for record in records if len((part := record.cut(None, end)).samples)]
    try:
        group = next((group for group in ranked(cut) if picker.can_pick(group, start, end)), None)
        onsets = picker.pick(group, start, end) if group else []
    except (ArithmeticError, ValueError):
        return True  # the scan meets it too, and reports it
    return any(
        not any(wave == onset.phase and abs(when - onset.time) < _SAME_ONSET for wave, when in known)
        for onset in onsets
        if onset.time
    )
