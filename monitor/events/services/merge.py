"""Merging two events, and splitting one."""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any

from django.contrib.admin.utils import NestedObjects
from django.core import serializers
from django.db import DEFAULT_DB_ALIAS, IntegrityError, transaction
from django.db.models import ManyToOneRel, Model, QuerySet

from locator.errors import InputError
from monitor.events import convert
from monitor.events.job_requests import queue_location
from monitor.events.models import (
    Event,
)
from monitor.events.services.edit import Edit, changing, create_event, pick_identity, remove_picks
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
        edit.notes.append(f"Merged with {other}.")
        _hand_over(other, edit)
        event.preferred_origin_id = event.preferred_origin_id or other.preferred_origin_id
        event.preferred_magnitude_id = event.preferred_magnitude_id or other.preferred_magnitude_id
        event.preferred_mechanism_id = event.preferred_mechanism_id or other.preferred_mechanism_id
        event.type, event.comments = event.type or other.type, [*event.comments, *other.comments]
        event.doubt = other.doubt and event.doubt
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


def _hand_over(giver: Event, edit: Edit) -> None:
    """Move every row of any app that refers to the giver to the edited event.

    Where a table allows an event one such row and both events have one, the edited event's stays in force,
    and the giver's is kept whole in the details of the merge.
    """
    set_aside: list[Model] = []
    for relation in Event._meta.get_fields(include_hidden=True):
        # This takes in one-to-one relations, and the tables behind many-to-many ones.
        if isinstance(relation, ManyToOneRel):
            name = relation.field.name
            rows = relation.field.model._base_manager.filter(**{name: giver})
            if not _moved(rows, name, edit.event):
                set_aside += [row for row in rows if not _moved(rows.filter(pk=row.pk), name, edit.event)]
    if set_aside:
        dependents = NestedObjects(using=DEFAULT_DB_ALIAS)
        for row in set_aside:
            dependents.collect([row])
        kept = [row for rows_of_table in dependents.data.values() for row in rows_of_table]
        edit.details["set_aside"] = json.loads(serializers.serialize("json", kept))
        kinds = Counter(str(row._meta.verbose_name) for row in set_aside)
        listed = ", ".join(count(number, kind) for kind, number in kinds.items())
        edit.notes.append(f"Where both had one, this event's stands; the other's is kept here: {listed}.")


def _moved(rows: QuerySet[Any], field: str, event: Event) -> bool:
    """Move all of the rows, or none if that would break a rule of uniqueness."""
    try:
        with transaction.atomic():
            rows.update(**{field: event})
    except IntegrityError:
        return False
    return True
