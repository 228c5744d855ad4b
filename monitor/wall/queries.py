"""What the wall display draws. Times are in seconds since 1970."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Max, Q
from django.utils import timezone

from locator.errors import InputError
from locator.model import station_label
from locator.traveltime.phases import onset_type
from monitor.events.models import Event, Pick, ReviewStatus
from monitor.live import reception
from monitor.stations.codes import Code, is_among
from monitor.waveforms.models import Segment

Json = dict[str, Any]

TRACE = timedelta(minutes=5)
ROW = timedelta(minutes=30)
DAY = timedelta(days=1)
POINTS = 900
MAX_MARKS = 2000
# For a station that no feed brings.
_ALLOWED_LAG_S = 300.0
# The microseism would hide small events.
_HIGH_PASS_HZ, _SETTLING = 1.0, timedelta(seconds=10)


def stations(hidden: frozenset[Code]) -> list[Json]:
    """Those that a feed asks for or that had data in the last day, with their lags."""
    now = timezone.now()
    recent = Segment.objects.overlapping(now - DAY, now + DAY).values_list("network", "station")
    newest: dict[Code, datetime | None] = {
        (n, s): end for n, s, end in recent.annotate(Max("end")).order_by()
    }
    allowed_s = {}
    for row in reception.of_running_feeds():
        newest.setdefault((row.network, row.station), row.newest)
        allowed_s[row.network, row.station] = row.feed.allowed_lag.total_seconds()
    found = []
    for code, end in sorted(newest.items()):
        if not is_among(hidden, *code):
            lag_s = max((now - end).total_seconds(), 0.0) if end else None
            late = lag_s is None or lag_s > allowed_s.get(code, _ALLOWED_LAG_S)
            found.append(
                {"code": code, "label": station_label(*code), "lag_s": lag_s and round(lag_s), "late": late}
            )
    return found


def trace(code: Code, start: datetime, end: datetime) -> Json:
    """The envelope of the station's best vertical, or of another channel if it has none, with its picks."""
    import numpy as np

    from locator.picking.site import ranked
    from locator.waveforms import band_pass
    from monitor.waveforms import archive
    from monitor.waveforms.section import envelope_json

    network, station = code
    segments = Segment.objects.filter(network=network, station=station).overlapping(start, end)
    vertical = segments.filter(channel__endswith="Z")
    groups = ranked(
        archive.fetch_records(vertical if vertical.exists() else segments, start - _SETTLING, end)
    )
    drawn: Json = {"stream": station_label(*code), "start": start.timestamp(), "low": [], "noise": 0}
    if groups:
        record = groups[0][0]
        with suppress(InputError):  # a slow channel is drawn as it is
            record = band_pass(record, _HIGH_PASS_HZ, None, causal=True, order=2)
        if np.isfinite((record := record.cut(start, end)).samples).any():
            points = max(round(POINTS * (record.end - record.start) / (end - start)), 1)
            noise = float(np.nanmedian(np.abs(record.samples - np.nanmedian(record.samples))))
            drawn |= {"stream": record.stream, "noise": noise, **envelope_json(record, start, points)}
    picks = Pick.objects.filter(
        station=station, network__in=(network, ""), time__gte=start, time__lt=end, removed=False
    )
    rows = picks.filter(use_time=True).values_list("time", "phase", "event")[:MAX_MARKS]
    marks = [
        [time.timestamp(), onset_type(phase) or phase, bool(event)] for time, phase, event in rows if time
    ]
    return drawn | {"picks": marks}


def events(start: datetime) -> list[Json]:
    """Those since ``start``, the newest first; failing any, the newest of all."""
    placed = Event.objects.exclude(Q(review_status=ReviewStatus.REJECTED) | Q(latitude=None))
    rows: Sequence[Event] = list(placed.filter(time__gte=start)[:MAX_MARKS]) or list(placed[:1])
    return [
        {
            "time": event.time and event.time.timestamp(),
            "url": event.get_absolute_url(),
            **{name: getattr(event, name) for name in _EVENT_FIELDS},
        }
        for event in rows
    ]


_EVENT_FIELDS = (
    "magnitude",
    "magnitude_type",
    "region",
    "place",
    "latitude",
    "longitude",
    "depth_km",
    "review_status",
    "synthetic",
)
