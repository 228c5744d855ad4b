"""Choosing the events and tables that a calibration learns from."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

from django.conf import settings
from django.db import transaction

from locator import model
from locator.errors import InputError
from monitor import bulk
from monitor.accounts.queries import author_name
from monitor.accounts.services import audit
from monitor.calibration.models import Mark, Policy, ReadingTable, TableReading
from monitor.calibration.queries import READING_FIELDS
from monitor.events import convert, services
from monitor.events.models import Event, Origin
from monitor.jobs.models import Job
from monitor.jobs.services import enqueue

KNOWN_SOURCE = "known source"


def queue_update(author: str = "", *, at_once: bool = False, parent: Job | None = None) -> Job:
    """Learn afresh. Unless ``at_once``, the job waits a little, to take in a burst of changes together."""
    delay_s = 0.0 if at_once else settings.CALIBRATION_DELAY_S
    key = "" if parent else "calibrate"
    return enqueue("calibrate", author=author, key=key, delay_s=delay_s, parent=parent)


def mark_reference(
    event: Event, origin: Origin | None, author: str, *, time_known: bool = True, accuracy_km: float = 0.0
) -> Mark:
    """Trust one of an event's origins whatever the policy says; with ``None``, leave the event out."""
    if origin and origin.event_id != event.pk:
        raise InputError(f"origin {origin.pk} belongs to another event")
    with services.changing(event.pk, author, "reference") as edit:
        defaults = {"origin": origin, "time_known": time_known, "accuracy_km": accuracy_km, "author": author}
        mark, _ = Mark.objects.update_or_create(event=event, defaults=defaults)
        edit.notes.append(f"Calibrations learn from {origin}." if origin else "Left out of calibrations.")
        queue_update(author)
    return mark


@transaction.atomic
def mark_known_source(
    event: Event, place: Mapping[str, Any], author: str, accuracy_km: float = 0.0, *, time_known: bool = True
) -> Mark:
    """Store the true ``latitude``, ``longitude``, ``depth_km`` and, if known, ``time``, and trust them."""
    time = place.get("time") or event.time
    if time is None:
        raise InputError("this event has no time; give the source's")
    known = model.Origin(**{**place, "time": time}, depth_fixed=True, author=author, method=KNOWN_SOURCE)
    with services.changing(event.pk, author, "reference") as edit:
        origin = services.store_origin(edit, [], known)
    time_known &= place.get("time") is not None
    return mark_reference(event, origin, author, time_known=time_known, accuracy_km=accuracy_km)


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
