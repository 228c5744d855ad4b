"""Which events and tables a calibration learns from."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet

from locator import model
from locator.errors import InputError
from monitor import bulk
from monitor.accounts.queries import author_name
from monitor.accounts.services import audit
from monitor.calibration.models import Mark, Policy, ReadingTable, TableReading
from monitor.events import convert, services
from monitor.events.models import Event, LocationStatus, Origin, ReviewStatus
from monitor.jobs.models import Job
from monitor.jobs.services import enqueue

READING_FIELDS = tuple(model.ArrayReading.__dataclass_fields__)
KNOWN_SOURCE = "known source"
_EVENT_NAME = re.compile(r"event (\d+)")


@dataclass(frozen=True, slots=True)
class Choice:
    """A reference event's trusted origin, and why it is trusted."""

    origin: Origin
    reason: str
    time_known: bool = True


def event_name(event_id: int) -> str:
    return f"event {event_id}"


def catalogue_event_id(name: str) -> int | None:
    match = _EVENT_NAME.fullmatch(name)
    return int(match[1]) if match else None


def reference_events(policy: Policy | None = None) -> QuerySet[Event]:
    """Marked events, reviewed and well-constrained ones, and those that a trusted agency has located."""
    policy = policy or Policy.current()
    marked = Mark.objects.filter(origin__isnull=False).values("event")
    chosen = Q(pk__in=marked) | Q(pk__in=_reviewed(policy).values("pk"))
    if policy.agencies:
        chosen |= Q(pk__in=_trusted(policy).values("event"))
    left_out = Q(pk__in=Mark.objects.filter(origin=None).values("event")) | Q(
        review_status=ReviewStatus.REJECTED
    )
    return Event.objects.filter(chosen).exclude(left_out)


def choices(events: Sequence[Event], policy: Policy) -> dict[int, Choice]:
    """By event id, the origin to trust: a scientist's choice, else an agency's, else the reviewed one."""
    found = {}
    for event in (
        _reviewed(policy).filter(pk__in=[each.pk for each in events]).select_related("preferred_origin")
    ):
        if event.preferred_origin:
            found[event.pk] = Choice(event.preferred_origin, f"reviewed by {event.reviewed_by}")
    reported = _trusted(policy).filter(event__in=events)
    for origin in sorted(reported, key=lambda origin: (-policy.agencies.index(origin.author), origin.pk)):
        found[origin.event_id] = Choice(origin, f"located by {origin.author}")
    for mark in Mark.objects.filter(event__in=events).select_related("origin"):
        if mark.origin:
            found[mark.event_id] = Choice(
                mark.origin, f"marked by {mark.author or 'a script'}", mark.time_known
            )
        else:
            found.pop(mark.event_id, None)
    return found


def table_readings(tables: Sequence[ReadingTable]) -> Iterator[model.ArrayReading]:
    for table in tables:
        for row in table.readings.order_by("pk").values(*READING_FIELDS).iterator():
            reading = model.ArrayReading(**row)
            yield replace(reading, event=reading.event and f"{table.name}: {reading.event}")


def queue_update(author: str = "", *, at_once: bool = False, parent: Job | None = None) -> Job:
    """Learn afresh. Unless ``at_once``, the job waits a little, to take in a burst of changes together."""
    delay_s = 0.0 if at_once else settings.CALIBRATION_DELAY_S
    key = "" if parent else "calibrate"
    return enqueue("calibrate", author=author, key=key, delay_s=delay_s, parent=parent)


def mark_reference(event: Event, origin: Origin | None, author: str, *, time_known: bool = True) -> Mark:
    """Trust one of an event's origins whatever the policy says; with ``None``, leave the event out."""
    if origin and origin.event_id != event.pk:
        raise InputError(f"origin {origin.pk} belongs to another event")
    with services.changing(event.pk, author, "reference") as edit:
        defaults = {"origin": origin, "time_known": time_known, "author": author}
        mark, _ = Mark.objects.update_or_create(event=event, defaults=defaults)
        edit.notes.append(f"Calibrations learn from {origin}." if origin else "Left out of calibrations.")
        queue_update(author)
    return mark


@transaction.atomic
def mark_known_source(event: Event, place: Mapping[str, Any], author: str) -> Mark:
    """Store a shot's true ``latitude``, ``longitude``, ``depth_km`` and, if known, ``time``, and trust it."""
    time = place.get("time") or event.time
    if time is None:
        raise InputError("this event has no time; give the source's")
    known = model.Origin(**{**place, "time": time}, depth_fixed=True, author=author, method=KNOWN_SOURCE)
    with services.changing(event.pk, author, "reference") as edit:
        origin = services.store_origin(edit, [], known)
    return mark_reference(event, origin, author, time_known=place.get("time") is not None)


def unmark(event: Event, author: str) -> None:
    with services.changing(event.pk, author, "reference") as edit:
        if Mark.objects.filter(event=event).delete()[0]:
            edit.notes.append("Left to the calibration's policy again.")
            queue_update(author)


@transaction.atomic
def save_policy(changes: Mapping[str, Any], user: Any) -> None:
    policy, _ = Policy.objects.update_or_create(pk=1, defaults=changes)
    audit(user, f"Set the calibration's references to {policy}")
    queue_update(author_name(user))


@transaction.atomic
def import_readings(
    readings: Sequence[model.ArrayReading], name: str, author: str = "", *, example: bool = False
) -> tuple[ReadingTable, bool]:
    """The stored table, and whether it is new."""
    bulk.lock("array readings")
    defaults = {"name": name, "count": len(readings), "author": author, "example": example}
    digest = hashlib.sha256(repr(list(readings)).encode()).hexdigest()
    table, created = ReadingTable.objects.get_or_create(digest=digest, defaults=defaults)
    if created:
        bulk.insert(
            TableReading,
            [convert.columns(each, READING_FIELDS) | {"table_id": table.pk} for each in readings],
        )
    return table, created


@transaction.atomic
def delete_table(table: ReadingTable, user: Any) -> None:
    table.delete()
    audit(user, f"Removed the array readings {table}")
    queue_update(author_name(user))


def _reviewed(policy: Policy) -> QuerySet[Event]:
    return Event.objects.filter(
        review_status__in=(ReviewStatus.CONFIRMED, ReviewStatus.FINAL),
        preferred_origin__isnull=False,
        station_count__gte=policy.min_stations,
        gap__lte=policy.max_gap,
    ).exclude(status=LocationStatus.INCONSISTENT)


def _trusted(policy: Policy) -> QuerySet[Origin]:
    """An agency's origin passes where it does not state its stations or its gap."""
    origins = Origin.objects.filter(reported=True, author__in=policy.agencies)
    return origins.exclude(station_count__lt=policy.min_stations).exclude(gap__gt=policy.max_gap)
