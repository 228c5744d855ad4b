"""Every change to a stored event.

A change is made inside :func:`changing`, which locks the event and logs it; the functions that take an
``Edit`` are its steps. Importing is in :mod:`monitor.events.services.ingest`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from locator import model
from locator.errors import InputError
from locator.location.result import Location as LocatorLocation
from monitor import bulk
from monitor.errors import ConflictError
from monitor.events import convert, signals, summary
from monitor.events.job_requests import queue_location, queue_sizing
from monitor.events.models import (
    GIVES_MAGNITUDE,
    Arrival,
    Change,
    Event,
    Location,
    Magnitude,
    MissingStation,
    Origin,
    Pick,
    ReviewStatus,
)
from monitor.events.setup import Setup
from monitor.profiles.services import version_of
from monitor.text import count


@dataclass(slots=True)
class Edit:
    """A change in the making: the locked event, its author, and what the log will say."""

    event: Event
    author: str
    notes: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    needs_sizing: bool = False
    reviewed: bool = False


@contextmanager
def changing(
    event_id: int, author: str, action: str, *, revision: int | None = None, queue_jobs: bool = True
) -> Iterator[Edit]:
    """Lock an event for one logged change. A change that leaves no notes is not logged.

    Given the ``revision`` that the author saw, this raises :class:`ConflictError`, with the changes made
    since, if there are any. Without ``queue_jobs`` the caller sees to ``Edit.needs_sizing``.
    """
    with transaction.atomic():
        event = Event.objects.select_for_update(no_key=True).get(pk=event_id)
        if revision is not None and revision != event.revision:
            raise _conflict(event, revision)
        origin_id, magnitude_id = event.preferred_origin_id, event.preferred_magnitude_id
        edit, doubtful = Edit(event, author), event.doubtful
        yield edit

        summary.summarise(event)
        event.updated_at = timezone.now()
        if edit.notes:
            event.revision += 1
            Change.objects.create(
                event=event,
                revision=event.revision,
                author=author,
                action=action,
                summary=" ".join(edit.notes),
                details=edit.details,
            )
        event.save()

        moved = event.preferred_origin_id != origin_id
        edit.needs_sizing = (edit.needs_sizing or moved) and _can_be_sized(event)
        if edit.needs_sizing and queue_jobs:
            queue_sizing([event.pk], author=author)
        if moved:
            signals.origin_preferred.send(Event, event=event)
        if event.preferred_magnitude_id != magnitude_id:
            signals.magnitude_preferred.send(Event, event=event)
        if doubtful and not event.doubtful:
            signals.doubt_ended.send(Event, event=event)
        if edit.reviewed:
            signals.event_reviewed.send(Event, event=event, author=author)


@transaction.atomic
def create_event(
    picks: Sequence[model.Pick | Pick], author: str, *, summary: str = "", locate: bool = True, **columns: Any
) -> Event:
    """A new event from new picks, or from rows that are loose or are taken from another event."""
    event = Event.objects.create(revision=0, **columns)
    with changing(event.pk, author, "create") as edit:
        add_picks(edit, [pick for pick in picks if isinstance(pick, model.Pick)])
        take_picks(edit, [pick.pk for pick in picks if isinstance(pick, Pick)])
        edit.notes[:] = [summary or f"Created from {count(len(picks), 'pick')}."]
    if locate:
        queue_location([event.pk], author=author)
    return edit.event


def add_picks(edit: Edit, picks: Sequence[model.Pick]) -> list[Pick]:
    rows = Pick.objects.bulk_create(
        Pick(event=edit.event, **convert.columns(pick, convert.PICK_FIELDS)) for pick in picks
    )
    _note_picks(edit, "added", rows)
    return rows


def take_picks(edit: Edit, pick_ids: Iterable[int]) -> None:
    """Move stored picks into the event. If they had one, the caller changes that event too."""
    rows = Pick.objects.filter(pk__in=list(pick_ids))
    _note_picks(edit, "associated", list(rows))
    rows.update(event=edit.event)


def remove_picks(edit: Edit, rows: Sequence[Pick]) -> None:
    """Take picks out of use. They stay stored, for the origins that used them."""
    edit.event.picks.filter(pk__in=[row.pk for row in rows]).update(removed=True)
    _note_picks(edit, "removed", rows)


def revise_picks(edit: Edit, revisions: Sequence[tuple[Pick, model.Pick]]) -> list[Pick]:
    """Make each row say what the pick beside it does; returns the rows that now stand for them.

    Switches change in place. Any other difference makes a new row, so that old origins keep their picks.
    """
    standing, switched, edited = [], [], []
    for row, pick in revisions:
        values = convert.columns(pick, convert.PICK_FIELDS)
        changed = {name for name, value in values.items() if value != getattr(row, name)}
        if changed.difference(convert.SWITCH_FIELDS):
            row = Pick(event=edit.event, replaces_id=row.pk, **values)
            edited.append(row)
        elif changed:
            for name in changed:
                setattr(row, name, values[name])
            switched.append(row)
        standing.append(row)
    Pick.objects.bulk_update(switched, convert.SWITCH_FIELDS, batch_size=500)
    Pick.objects.bulk_create(edited)
    edit.event.picks.filter(pk__in=[row.replaces_id for row in edited]).update(removed=True)
    _note_picks(edit, "switched", switched)
    _note_picks(edit, "edited", edited)
    return standing


def store_location(
    edit: Edit,
    picks: Sequence[Pick],
    location: LocatorLocation,
    setup: Setup,
    *,
    chosen: int = 0,
    prefer: bool = True,
) -> Origin | None:
    """Store a run of the locator on ``picks``, and its ``chosen`` solution, if it has any, as an origin.

    With ``prefer`` the event takes the run's status and that origin.
    """
    event, pick_ids = edit.event, [pick.pk for pick in picks]
    recorded = provenance(setup)
    row = Location.objects.create(
        event=event,
        author=edit.author,
        options=setup.describe(),
        inputs=setup.fingerprint,
        **recorded,
        **convert.location_columns(location, pick_ids),
    )
    event.missing_stations.all().delete()
    MissingStation.objects.bulk_create(MissingStation(event=event, code=code) for code in setup.missing_codes)
    origin = None
    if location.solutions:
        solution = location.solutions[chosen]
        origin = store_origin(
            edit,
            picks,
            solution.to_origin(edit.author),
            location=row,
            solution_index=chosen,
            calibration=setup.calibration,
            **recorded,
            **convert.columns(solution, ("depth_resolved", "probability", "area_km2")),
        )
    else:
        edit.notes.append(f"No origin: the picks are {location.status}.")
    if prefer:
        _take_status(event, row)
        event.flag("epicentre", "")
        event.preferred_origin = origin or event.preferred_origin
    return origin


def provenance(setup: Setup) -> dict[str, Any]:
    """The columns by which a location or an origin records its profile and the analyst's choices."""
    return {"profile_version": version_of(setup.profile), "choices": dict(setup.choices)}


def store_origin(edit: Edit, picks: Sequence[Pick], origin: model.Origin, **columns: Any) -> Origin:
    """Store an origin whose arrivals count into ``picks``, without preferring it."""
    row = Origin.objects.create(event=edit.event, **convert.origin_columns(origin), **columns)
    bulk.insert(Arrival, convert.arrival_rows(row.pk, origin, [pick.pk for pick in picks]))
    edit.notes.append(f"New origin at {origin.latitude:.3f}, {origin.longitude:.3f}.")
    edit.details["origin"] = row.pk
    return row


def prefer_origin(edit: Edit, origin: Origin) -> None:
    event = edit.event
    if origin.event_id != event.pk:
        raise InputError(f"origin {origin.pk} belongs to another event")
    if origin.rejected:
        raise InputError(f"origin {origin.pk} was rejected by its author, and cannot be preferred")
    if origin.pk != event.preferred_origin_id:
        edit.notes.append(f"Preferred {origin}.")
        edit.details |= {"origin": origin.pk, "previous_origin": event.preferred_origin_id}
        event.preferred_origin = origin
        event.flag("epicentre", "")
        if origin.location:
            _take_status(event, origin.location)


def prefer_magnitude(edit: Edit, magnitude: Magnitude | None) -> None:
    """Choose the event's magnitude; ``None`` leaves the choice to the usual rule again."""
    event = edit.event
    if magnitude and magnitude.event_id != event.pk:
        raise InputError(f"magnitude {magnitude.pk} belongs to another event")
    if magnitude and magnitude.rejected:
        raise InputError(f"magnitude {magnitude.pk} was rejected by its author, and cannot be preferred")
    event.flag("magnitude", "")
    event.magnitude_chosen = magnitude is not None
    event.preferred_magnitude = magnitude or summary.best_magnitude(event)
    edit.notes.append(f"Preferred {magnitude}." if magnitude else "Left the magnitude to the usual rule.")


def review(edit: Edit, status: str, *, event_type: str | None = None, comment: str = "") -> None:
    """Set the review status. Workers leave the preferred origin alone unless it is ``automatic``."""
    if status not in ReviewStatus.values:
        raise InputError(f"{status!r} is no review status; use one of {', '.join(ReviewStatus.values)}")
    event = edit.event
    event.review_status, event.reviewed_by, event.reviewed_at = status, edit.author, timezone.now()
    edit.notes.append(f"Marked {status}.")
    if event.is_reviewed:
        event.disagreements = {}
    edit.details["review_status"] = status
    if event_type is not None and event_type != event.type:
        event.type = edit.details["type"] = event_type
        edit.notes.append(f"Type: {event_type or 'none'}.")
    if comment:
        event.comments = [*event.comments, comment]
        edit.details["comment"] = comment
    edit.reviewed = True


def delete_events(events: QuerySet[Event]) -> int:
    """Delete events with all their parts, a few at a time so that no writer waits long."""
    ids = list(events.values_list("pk", flat=True))
    for batch in bulk.batches(ids, convert.EVENTS_PER_QUERY):
        Event.objects.filter(pk__in=batch).delete()
    return len(ids)


def pick_identity(pick: Pick | model.Pick) -> tuple[Any, ...]:
    """What makes two picks one reading, at a precision that every format keeps."""
    return (
        pick.station.upper(),
        pick.phase,
        pick.time and round(pick.time.timestamp(), 2),
        pick.amplitude_nm and round(pick.amplitude_nm, 1),
        None if pick.time else pick.backazimuth,
    )


def _take_status(event: Event, location: Location) -> None:
    event.location, event.status, event.message = location, location.status, location.message


def _note_picks(edit: Edit, verb: str, rows: Sequence[Pick]) -> None:
    if rows:
        named = ", ".join(map(str, rows)) if len(rows) <= 4 else count(len(rows), "pick")
        edit.notes.append(f"{verb.capitalize()} {named}.")
        edit.details.setdefault(f"{verb}_picks", []).extend(row.pk for row in rows)
        edit.needs_sizing |= any(row.amplitude_nm or row.duration_s for row in rows)


def _can_be_sized(event: Event) -> bool:
    return event.preferred_origin_id is not None and event.picks.filter(GIVES_MAGNITUDE).exists()


def _conflict(event: Event, revision: int) -> ConflictError:
    changes: list[Mapping[str, Any]] = list(
        event.changes.filter(revision__gt=revision).values("revision", "time", "author", "action", "summary")
    )
    who = " and ".join(sorted({change["author"] for change in changes})) or "someone"
    message = f"{who} changed this event while you were working on it; look at the change, then try again"
    return ConflictError(message, revision=event.revision, changes=changes)
