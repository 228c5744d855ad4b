"""What an analyst stores. A change names the revision that its author saw, and is refused if that is old."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.db import transaction

from locator import model
from locator.errors import InputError
from locator.formats.typed import read_typed
from monitor.events import services as events
from monitor.events.models import Change, Event, LocationStatus, Pick, ReviewStatus
from monitor.review.sheet import HELD_MESSAGE
from monitor.review.trial import Outcome, Trial, solve
from monitor.text import count

# New magnitudes follow every commit, and nothing that an analyst does can undo them.
HARMLESS_ACTIONS = ("size", "moment")


def commit(
    event: Event,
    author: str,
    *,
    revision: int,
    status: str,
    trial: Trial | None = None,
    event_type: str | None = None,
    comment: str = "",
) -> Event:
    """Store the trial, if there is one, as the preferred origin, and set the review status."""
    # Solved before the event is locked. If the picks change meanwhile, so does the revision.
    outcome = solve(event, trial, author) if trial else None
    with events.changing(event.pk, author, "commit", revision=_caught_up(event, revision)) as edit:
        if outcome:
            _store(edit, outcome)
        events.review(edit, status, event_type=event_type, comment=comment)
    return edit.event


def prefer_origin(event: Event, author: str, *, revision: int, origin_id: int) -> Event:
    """Prefer a stored origin. That is a review, or the next job would undo it."""
    origin = event.origins.filter(pk=origin_id).first()
    if origin is None:
        raise InputError(f"this event has no origin {origin_id}")
    with events.changing(event.pk, author, "prefer", revision=_caught_up(event, revision)) as edit:
        events.prefer_origin(edit, origin)
        events.review(edit, edit.event.review_status if edit.event.is_reviewed else ReviewStatus.CONFIRMED)
    return edit.event


def prefer_magnitude(event: Event, author: str, *, revision: int, magnitude_id: int | None) -> Event:
    magnitude = event.magnitudes.filter(pk=magnitude_id).first() if magnitude_id else None
    if magnitude_id and magnitude is None:
        raise InputError(f"this event has no magnitude {magnitude_id}")
    with events.changing(event.pk, author, "prefer", revision=_caught_up(event, revision)) as edit:
        events.prefer_magnitude(edit, magnitude)
    return edit.event


def merge(event: Event, author: str, *, revision: int, other_id: int) -> Event:
    if not Event.objects.filter(pk=other_id).exists():
        raise InputError(f"there is no event {other_id}; it may have been merged or removed")
    return events.merge_events(event.pk, other_id, author, revision=_caught_up(event, revision))


def split(event: Event, author: str, *, revision: int, pick_ids: Iterable[int]) -> Event:
    """Move some picks into a new event, and return it."""
    return events.split_event(event.pk, pick_ids, author, revision=_caught_up(event, revision))


@transaction.atomic
def enter(text: str, author: str, *, description: str = "") -> Event:
    """A new event from typed or pasted readings, queued to be located."""
    typed = read_typed(text)
    return events.create_event(
        [replace(pick, author=pick.author or author) for pick in typed.picks],
        author,
        summary=f"Typed in from {count(len(typed.picks), 'reading')}.",
        description=description or typed.description,
        type=typed.type,
    )


@transaction.atomic
def start(author: str, *, add: Sequence[model.Pick], pick_ids: Sequence[int]) -> Event:
    """A new event of new picks and of unassociated ones, queued to be located."""
    loose = list(
        Pick.objects.select_for_update().filter(pk__in=pick_ids, event=None, removed=False).order_by("pk")
    )
    if taken := len(set(pick_ids)) - len(loose):
        raise InputError(f"{count(taken, 'pick')} of these went to an event meanwhile; reload the page")
    added = [replace(pick, author=author) for pick in add]
    if not any(pick.time for pick in added) and not any(row.time for row in loose):
        raise InputError("an event starts from at least one pick with a time")
    summary = f"Started in the picker from {count(len(added) + len(loose), 'pick')}."
    return events.create_event([*added, *loose], author, summary=summary)


def merged_into(event_id: int) -> int | None:
    """The event that took over one that is gone."""
    return (
        Change.objects.filter(action="merge", details__merged=event_id)
        .values_list("event", flat=True)
        .first()
    )


def _caught_up(event: Event, revision: int) -> int:
    """The revision that its author can be taken to have seen: theirs, and the harmless ones after it."""
    since = event.changes.filter(revision__gt=revision).order_by("revision")
    for later, action in since.values_list("revision", "action"):
        if action not in HARMLESS_ACTIONS:
            break
        revision = later
    return revision


def _store(edit: events.Edit, outcome: Outcome) -> None:
    draft, event = outcome.draft, edit.event
    events.remove_picks(edit, draft.removed)
    rows = events.revise_picks(edit, list(zip(draft.kept, draft.picks, strict=False)))
    rows += events.add_picks(edit, draft.added)
    if outcome.location:
        events.store_location(edit, rows, outcome.location, outcome.setup, chosen=outcome.chosen)
        if len(outcome.location.solutions) > 1:
            edit.notes.append(f"Took solution {outcome.chosen + 1} of {len(outcome.location.solutions)}.")
    elif outcome.origin:
        event.preferred_origin = events.store_origin(
            edit,
            rows,
            outcome.origin,
            calibration=outcome.setup.calibration,
            **events.provenance(outcome.setup),
        )
        event.location, event.status, event.message = None, LocationStatus.LOCATED, HELD_MESSAGE
    if held := outcome.setup.options.epicentre:
        edit.notes.append(f"Epicentre held at {held[0]:.4f}, {held[1]:.4f}.")
    if (depth_km := outcome.setup.options.depth_km) is not None:
        edit.notes.append(f"Depth fixed at {depth_km:g} km.")
