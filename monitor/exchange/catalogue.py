"""Stored events as others are to see them: under names that are unique, and with their labels."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from django.contrib.auth import get_user_model
from django.db.models import Min, QuerySet

from locator import model
from locator.event_types import WITHDRAWN
from locator.formats import resource_ids
from locator.pick_methods import METHODS, SECOND_PASS
from monitor import bulk
from monitor.events import convert
from monitor.events.models import AUTOMATIC_AUTHOR, Event, ReviewStatus

REJECTED_TYPE = WITHDRAWN

# The authors that stored picks of our pickers have.
_PICKERS = ("sta/lta", *METHODS, SECOND_PASS, "amplitude")
_OWN_NAME = re.compile(r"seisloci-([0-9]{1,18})(-here)?")


def exported(
    events: Iterable[Event], *, picks: bool = True, all_origins: bool = True
) -> Iterator[model.Event]:
    """The events in their order, a hundred at a time."""
    rows = events.iterator(convert.EVENTS_PER_QUERY) if isinstance(events, QuerySet) else iter(events)
    staff = _staff()
    for chunk in bulk.batches(rows, convert.EVENTS_PER_QUERY):
        whole = convert.iter_events(chunk, picks=picks, all_origins=all_origins)
        for row, name, event in zip(chunk, _names(chunk), whole, strict=True):
            description = row.description or row.region
            if row.synthetic and "synthetic" not in description.lower():
                description = f"{description} (synthetic)".strip()
            kind = REJECTED_TYPE if row.review_status == ReviewStatus.REJECTED else row.type
            yield replace(event, id=name, description=description, type=kind, staff=staff)


def named(name: str) -> QuerySet[Event]:
    """The event that is exported under this name or QuakeML identifier, if there is one."""
    name = resource_ids.name_of(name)
    holder = Event.objects.filter(public_id=name).order_by("pk").values_list("pk", flat=True).first()
    own = _OWN_NAME.fullmatch(name)
    return Event.objects.filter(pk=holder or (int(own[1]) if own else 0))


def _staff() -> frozenset[str]:
    """The authors whose work is the site's own: its users, its workers and its pickers."""
    users = get_user_model().objects.values_list("username", flat=True)
    return frozenset({*users, AUTOMATIC_AUTHOR, *_PICKERS})


def _names(rows: Sequence[Event]) -> list[str]:
    """Files reuse names such as "1". The oldest event keeps such a name; the others get one of ours."""
    ours = [f"seisloci-{row.pk}" for row in rows]
    sharing = Event.objects.filter(public_id__in=[*ours, *(row.public_id for row in rows if row.public_id)])
    holders = dict(sharing.order_by().values_list("public_id").annotate(Min("pk")))
    return [
        row.public_id if holders.get(row.public_id) == row.pk else own + ("-here" if own in holders else "")
        for row, own in zip(rows, ours, strict=True)
    ]
