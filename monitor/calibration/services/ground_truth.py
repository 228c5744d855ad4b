"""Marking many events as references at once: those of a filter, or those of a file of true origins."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from django.core.files import File

from locator import model
from locator.errors import InputError
from locator.formats import read_events
from locator.geodesy import distance_km
from locator.times import format_time
from monitor.calibration.services import references
from monitor.events.filters import filtered_events
from monitor.events.models import Event, ReviewStatus
from monitor.jobs.models import Job
from monitor.jobs.runner import Run
from monitor.jobs.services import enqueue
from monitor.text import count

JOB = "mark-references"
MAX_EVENTS = 20_000
WHICH_ORIGIN = {"imported": "the origin that it was imported with", "preferred": "its preferred origin"}
# A row is an event's if it has its name and about its time, or else is the only event this near.
_NAMED_WITHIN, _NEAR_TIME, _NEAR_KM = timedelta(minutes=2), timedelta(seconds=5), 100.0
_MAX_WARNINGS = 20


def queue(
    author: str,
    *,
    filter: str,
    origin: str,
    accuracy_km: float,
    time_known: bool,
    file: "File[bytes] | None" = None,
) -> Job:
    """Mark the file's origins; without a file, that ``origin`` of each of the filter's events."""
    rows = _given_rows(file) if file else _stored_rows(filter, origin)
    if not rows:
        raise InputError("there is no event with an origin to mark")
    if len(rows) > MAX_EVENTS:
        raise InputError(f"over {MAX_EVENTS:,} events; mark them a span of time at a time")
    arguments = {"rows": rows, "accuracy_km": accuracy_km, "time_known": time_known}
    return enqueue(JOB, arguments, author=author, steps=len(rows))


def _stored_rows(query: str, origin: str) -> list[dict[str, Any]]:
    chosen = filtered_events(query).exclude(review_status=ReviewStatus.REJECTED)
    return [{"event": pk, "origin": origin} for pk in chosen.values_list("pk", flat=True)[: MAX_EVENTS + 1]]


def _given_rows(file: "File[bytes]") -> list[dict[str, Any]]:
    return [
        {
            "name": event.id,
            "time": origin.time.isoformat(),
            "place": [origin.latitude, origin.longitude, origin.depth_km],
        }
        for event in read_events(file.read(), name=file.name or "")
        if (origin := event.origin)
    ]


def mark(run: Run, rows: Sequence[Mapping[str, Any]], accuracy_km: float, time_known: bool) -> dict[str, Any]:
    missed = 0
    for done, row in enumerate(rows, 1):
        try:
            (_mark_stored if "event" in row else _mark_given)(row, run.job.author, accuracy_km, time_known)
        except InputError as error:
            missed += 1
            if missed <= _MAX_WARNINGS:
                run.warn(str(error))
        run.progress(done, len(rows))
    summary = f"Marked {count(len(rows) - missed, 'event')}."
    return {"summary": summary + f" {missed:,} could not be." * bool(missed), "marked": len(rows) - missed}


def _mark_stored(row: Mapping[str, Any], author: str, accuracy_km: float, time_known: bool) -> None:
    event = Event.objects.filter(pk=row["event"]).first()
    origin = event and (event.reported_origin if row["origin"] == "imported" else event.preferred_origin)
    if not (event and origin):
        raise InputError(f"event {row['event']} has no {row['origin']} origin")
    references.mark_reference(event, origin, author, time_known=time_known, accuracy_km=accuracy_km)


def _mark_given(row: Mapping[str, Any], author: str, accuracy_km: float, time_known: bool) -> None:
    latitude, longitude, depth_km = row["place"]
    given = model.Origin(time=datetime.fromisoformat(row["time"]), latitude=latitude, longitude=longitude)
    event = _event_of(row["name"], given)
    place = {"latitude": latitude, "longitude": longitude, "depth_km": depth_km, "time": given.time}
    if origin := event.origins.filter(**place).first():
        references.mark_reference(event, origin, author, time_known=time_known, accuracy_km=accuracy_km)
    else:
        references.mark_known_source(event, place, author, accuracy_km, time_known=time_known)


def _event_of(name: str, origin: model.Origin) -> Event:
    events = Event.objects.filter(
        pick_count__gt=0, time__range=(origin.time - _NAMED_WITHIN, origin.time + _NAMED_WITHIN)
    )
    found = list(events.filter(public_id=name)) or [
        event
        for event in events.select_related("preferred_origin")
        if (located := event.preferred_origin)
        and abs(located.time - origin.time) <= _NEAR_TIME
        and distance_km(located, origin) <= _NEAR_KM
    ]
    if len(found) != 1:
        how_many = "several events fit" if found else "no event with picks fits"
        raise InputError(f"{how_many} {name} of {format_time(origin.time)}")
    return found[0]
