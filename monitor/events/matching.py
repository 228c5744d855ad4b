"""Finding the stored events that incoming reports tell of, by the rules of ``locator.matching``."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from locator import matching, model
from locator.matching import WINDOW
from locator.matching import event_time as event_time
from locator.times import joined_spans
from monitor.events.models import Event, Origin, Pick, Report
from monitor.profiles.queries import agency


def same_origin(stored: Origin, reported: model.Origin) -> bool:
    return matching.same_origin(_plain(stored, "" if stored.reported else agency()), reported)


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
    for event_id, station, phase, time in readings.values_list("event", "station", "phase", "time"):
        if time:
            picks[event_id].append((station, phase, time))
    names = defaultdict(set)
    for event_id, name in Report.objects.filter(event__in=ids).values_list("event", "public_id"):
        names[event_id].add(name)
    ours = agency() if candidates else ""
    known = [
        matching.Known(
            key=event.pk,
            time=event.time,
            name=event.public_id,
            origins=[_plain(row, ours) for row in origins[event.pk]],
            picks=picks[event.pk],
            reported=any(row.reported for row in origins[event.pk]),
            prime_authors=frozenset(row.author for row in origins[event.pk] if row.reported and row.prime),
            other_names=frozenset(names[event.pk]),
        )
        for event in candidates
        if event.time
    ]
    return matching.match(reports, known)


def _stored_near(times: Sequence[datetime], batch: str, example: bool) -> list[Event]:
    """One query for each run of overlapping windows: given many at once, SQLite reads the whole table."""
    spans = joined_spans(map(_window, times))
    events = Event.objects.order_by().only("time", "public_id", "example")
    if not spans or not events.filter(time__range=(spans[0][0], spans[-1][1])).exists():
        return []
    near = [event for span in spans for event in events.filter(time__range=span) if event.example == example]
    reports = Report.objects.filter(event__in=near, batch=batch)
    told_apart = set(reports.values_list("event", flat=True))
    return [event for event in near if event.pk not in told_apart]


def _plain(row: Origin, ours: str) -> model.Origin:
    return model.Origin(
        time=row.time,
        latitude=row.latitude,
        longitude=row.longitude,
        depth_km=row.depth_km,
        author=row.author,
        agency=row.agency or ("" if row.reported else ours),
    )


def _window(time: datetime) -> tuple[datetime, datetime]:
    try:
        return time - WINDOW, time + WINDOW
    except OverflowError:
        return time, time
