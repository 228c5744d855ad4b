"""One action on many events, each logged as a change of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from locator.errors import InputError
from monitor.errors import ConflictError
from monitor.events import services as events
from monitor.events.job_requests import queue_location
from monitor.events.models import Event, ReviewStatus
from monitor.review.services import commit

MAX_EVENTS = 1000
STATUSES = (ReviewStatus.CONFIRMED, ReviewStatus.FINAL, ReviewStatus.REJECTED)
ACTIONS = (*map(str, STATUSES), "type", "locate")


@dataclass(frozen=True, slots=True)
class Done:
    """``passed_over`` has the events that are gone, or have changed since their author saw them."""

    changed: list[int] = field(default_factory=list)
    passed_over: list[int] = field(default_factory=list)


def act(revisions: Mapping[int, int], author: str, action: str, event_type: str = "") -> Done:
    """``revisions`` has each event's id, with the revision that its author saw."""
    if not 0 < len(revisions) <= MAX_EVENTS:
        raise InputError(f"choose from 1 to {MAX_EVENTS:,} events at a time")
    if action == "type" and not event_type:
        raise InputError("choose the type to give them")
    done, found = Done(), Event.objects.in_bulk(revisions)
    for pk, revision in revisions.items():
        try:
            if pk not in found:
                raise Event.DoesNotExist
            if action == "type":
                _set_type(pk, author, event_type)
            elif action != "locate":
                commit(found[pk], author, revision=revision, status=action, event_type=event_type or None)
        except (ConflictError, Event.DoesNotExist):
            done.passed_over.append(pk)
        else:
            done.changed.append(pk)
    # An explosion is located without the seismicity prior, so a new type may move an event.
    if action in ("locate", "type"):
        queue_location(
            [pk for pk in done.changed if action == "locate" or not found[pk].is_reviewed], author=author
        )
    return done


def _set_type(pk: int, author: str, event_type: str) -> None:
    with events.changing(pk, author, "type") as edit:
        if edit.event.type != event_type:
            edit.event.type = edit.details["type"] = event_type
            edit.notes.append(f"Type: {event_type}.")
