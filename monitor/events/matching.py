"""Deciding whether an incoming report tells of an event that is stored already."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta

from locator import model
from locator.geodesy import KM_PER_DEG, distance_azimuth
from monitor.events.models import Event, Origin, Pick, Report

# Stored events this near in time are examined. The time of one without an origin is its first pick's.
WINDOW = timedelta(minutes=20)
# Two agencies' origins of one event lie this close; so do two revisions by one agency.
SAME_EVENT_S, SAME_EVENT_KM = 10.0, 100.0
# One origin, as two formats round it.
SAME_ORIGIN_S, SAME_ORIGIN_KM = 0.11, 1.5
SAME_PICK_S = 0.5
# Two readings of one phase at one station that differ by more than this are of different events.
OTHER_EVENT_S = 10.0


def event_time(event: model.Event) -> datetime | None:
    return event.origin.time if event.origin else min((p.time for p in event.picks if p.time), default=None)


def same_origin(a: Origin | model.Origin, b: model.Origin) -> bool:
    named_alike = a.author.casefold() == b.author.casefold() or not (a.author and b.author)
    depth_alike = abs((a.depth_km or 0) - (b.depth_km or 0)) <= 0.1
    return named_alike and depth_alike and _near(a, b, SAME_ORIGIN_S, SAME_ORIGIN_KM)


def find_stored(reports: Sequence[model.Event], batch: str, example: bool) -> list[int | None]:
    """For each report, the id of the stored event that it tells of, if any.

    Events that the same batch has reported are never candidates: its author has told them apart.
    """
    times = [event_time(report) for report in reports]
    candidates = _stored_near(sorted(time for time in times if time), batch, example)
    ids = [candidate.pk for candidate in candidates]
    origins, picks = defaultdict(list), defaultdict(list)
    for origin in Origin.objects.filter(event__in=ids):
        origins[origin.event_id].append(origin)
    readings = Pick.objects.filter(event__in=ids, time__isnull=False)
    for event_id, *reading in readings.values_list("event", "station", "phase", "time"):
        picks[event_id].append(reading)

    scored = [
        (score, -index, -stored.pk)
        for index, (report, time) in enumerate(zip(reports, times, strict=True))
        for stored in candidates
        if time and stored.time and abs(stored.time - time) <= WINDOW
        if (score := _likeness(report, stored.public_id, origins[stored.pk], picks[stored.pk]))
    ]
    found: list[int | None] = [None] * len(reports)
    for _, index, event_id in sorted(scored, reverse=True):
        if found[-index] is None and -event_id not in found:
            found[-index] = -event_id
    return found


def _stored_near(times: Sequence[datetime], batch: str, example: bool) -> list[Event]:
    """One query for each run of overlapping windows: given many at once, SQLite reads the whole table."""
    spans: list[tuple[datetime, datetime]] = []
    for start, end in map(_window, times):
        spans.append((spans.pop()[0] if spans and start <= spans[-1][1] else start, end))
    events = Event.objects.order_by().only("time", "public_id", "example")
    if not spans or not events.filter(time__range=(spans[0][0], spans[-1][1])).exists():
        return []
    near = [event for span in spans for event in events.filter(time__range=span) if event.example == example]
    reports = Report.objects.filter(event__in=near, batch=batch)
    told_apart = set(reports.values_list("event", flat=True))
    return [event for event in near if event.pk not in told_apart]


def _likeness(report: model.Event, public_id: str, origins: Sequence[Origin], picks: Sequence[list]) -> float:
    """Above 0 for the same event, and the higher the surer."""
    shared, clashing, compared = _compare_picks(report, picks)
    if shared >= 2 and shared > compared / 2:
        return 3 + shared / compared
    if clashing > shared:
        return 0
    reported = [origin for origin in origins if origin.reported]
    same_name = bool(report.id) and report.id == public_id
    if report.origin is None or not origins:
        # A bare number is what a table calls its only event, and names nothing outside that table.
        return float(same_name and (shared > 0 or report.id != "1"))
    if any(same_origin(ours, theirs) for ours in origins for theirs in report.origins):
        return 3
    close = [origin for origin in origins if _near(origin, report.origin, SAME_EVENT_S, SAME_EVENT_KM)]
    other_agency = report.origin.author not in {origin.author for origin in reported if origin.prime}
    if close and (same_name or other_agency):
        return (
            1 + same_name + 1 / (2 + min(abs((o.time - report.origin.time).total_seconds()) for o in close))
        )
    return float(same_name and not reported and not report.picks)


def _compare_picks(report: model.Event, stored: Sequence[list]) -> tuple[int, int, int]:
    """Of the readings that both hold for a station and phase: how many agree, clash, and there are."""
    times = defaultdict(list)
    for station, phase, time in stored:
        times[station.upper(), phase].append(time)
    gaps_s = [
        min(abs((time - pick.time).total_seconds()) for time in times[key])
        for pick in report.picks
        if pick.time and (key := (pick.station.upper(), pick.phase)) in times
    ]
    return sum(gap <= SAME_PICK_S for gap in gaps_s), sum(gap > OTHER_EVENT_S for gap in gaps_s), len(gaps_s)


def _near(a: Origin | model.Origin, b: model.Origin, seconds: float, km: float) -> bool:
    if abs((a.time - b.time).total_seconds()) > seconds:
        return False
    return bool(distance_azimuth(a.latitude, a.longitude, b.latitude, b.longitude)[0] * KM_PER_DEG <= km)


def _window(time: datetime) -> tuple[datetime, datetime]:
    try:
        return time - WINDOW, time + WINDOW
    except OverflowError:
        return time, time
