"""Merging two events, and splitting one."""

from collections.abc import Iterable
from contextlib import suppress

from django.db import IntegrityError, transaction
from django.db.models import ManyToOneRel

from locator.errors import InputError
from monitor.events import convert
from monitor.events.job_requests import queue_location
from monitor.events.models import (
    Event,
)
from monitor.events.services.edit import changing, create_event, pick_identity, remove_picks
from monitor.text import count


@transaction.atomic
def merge_events(target_id: int, other_id: int, author: str, *, revision: int | None = None) -> Event:
    """Give the target all that the other event has, its history too, and delete the other."""
    if target_id == other_id:
        raise InputError("an event cannot be merged with itself")
    # Locking in one order keeps two opposite merges from waiting for each other.
    list(Event.objects.select_for_update().filter(pk__in=(target_id, other_id)).order_by("pk"))
    other = Event.objects.get(pk=other_id)
    with changing(target_id, author, "merge", revision=revision) as edit:
        event = edit.event
        known = {pick_identity(pick) for pick in event.picks.filter(removed=False)}
        doubles = [pick.pk for pick in other.picks.all() if pick_identity(pick) in known]
        other.picks.filter(pk__in=doubles).update(removed=True)
        other.changes.update(revision=event.revision)
        _hand_over(other, event)
        event.preferred_origin_id = event.preferred_origin_id or other.preferred_origin_id
        event.preferred_magnitude_id = event.preferred_magnitude_id or other.preferred_magnitude_id
        event.type, event.comments = event.type or other.type, [*event.comments, *other.comments]
        edit.notes.append(f"Merged with {other}.")
        edit.details["merged"] = other_id
        other.delete()
    queue_location([target_id], author=author)
    return event


@transaction.atomic
def split_event(event_id: int, pick_ids: Iterable[int], author: str, *, revision: int | None = None) -> Event:
    """Make a new event of some of an event's picks, and return it. Both are located again."""
    wanted = set(pick_ids)
    with changing(event_id, author, "split", revision=revision) as edit:
        rows, picks = convert.current_picks(edit.event)
        leaving = {row: pick for row, pick in zip(rows, picks, strict=True) if row.pk in wanted}
        if not 0 < len(leaving) == len(wanted) < len(rows):
            raise InputError("to split an event, choose some of its picks, but not all")
        # The old rows stay, for the old origins.
        remove_picks(edit, list(leaving))
        labels = {"example": edit.event.example, "synthetic": edit.event.synthetic}
        new = create_event(list(leaving.values()), author, summary=f"Split from {edit.event}.", **labels)
        edit.notes[:] = [f"Split {count(len(leaving), 'pick')} off into {new}."]
        edit.details["split"] = new.pk
    queue_location([event_id], author=author)
    return new


def _hand_over(giver: Event, taker: Event) -> None:
    """Move every row of any app that refers to one event to another. What the taker has one of stays."""
    for relation in Event._meta.get_fields():
        if isinstance(relation, ManyToOneRel):
            rows = relation.field.model._default_manager.filter(**{relation.field.name: giver})
            with suppress(IntegrityError), transaction.atomic():
                rows.update(**{relation.field.name: taker})
