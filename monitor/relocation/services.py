"""Starting a relocation, committing it, and the work of each stage."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from locator.errors import InputError
from locator.geodesy import distance_km
from locator.origin_methods import may_replace
from monitor import bulk
from monitor.errors import ConflictError
from monitor.events import convert
from monitor.events import services as catalogue
from monitor.events.filters import filtered_events
from monitor.events.job_requests import EVENTS_PER_JOB, queue_sizing, with_amplitudes
from monitor.events.locator_start import warm_up
from monitor.events.models import Event, ReviewStatus
from monitor.events.services import locate
from monitor.jobs.models import Job, Priority
from monitor.jobs.runner import Run, describe
from monitor.jobs.services import enqueue
from monitor.relocation import causes, queries, station_picks
from monitor.relocation.models import Move, Outcome, Relocation
from monitor.stations.models import Revision

logger = logging.getLogger(__name__)

MAX_EVENTS = 100_000
# Which outcome each stage starts from.
STAGES = {"preview": Outcome.WAITING, "commit": Outcome.PREVIEWED}


@transaction.atomic
def start(
    *,
    cause: str,
    title: str,
    author: str,
    events: QuerySet[Event] | Iterable[int] | None = None,
    filter: str = "",
    version_id: int | None = None,
    arguments: Mapping[str, Any] | None = None,
) -> Relocation:
    """Queue the preview for those of ``events`` (by default all) that pass the event list's ``filter``.

    Rejected events and those without picks are left out. If none remains, this raises :class:`InputError`.
    """
    causes.named(cause)
    matching = filtered_events(filter).filter(pick_count__gt=0).exclude(review_status=ReviewStatus.REJECTED)
    if isinstance(events, QuerySet):
        matching, events = matching.filter(pk__in=events.values("pk")), None
    found = matching.values_list("pk", flat=True)
    # A list of ids may be longer than a query can take.
    ids = list(found[: MAX_EVENTS + 1]) if events is None else sorted(set(events).intersection(found))
    if not ids:
        raise InputError("no event with picks matches" + ("; widen the filter" if filter else ""))
    if len(ids) > MAX_EVENTS:
        raise InputError(f"over {MAX_EVENTS:,} events match; relocate them a span of time at a time")
    relocation = Relocation.objects.create(
        cause=cause,
        title=title,
        arguments=dict(arguments or {}),
        version_id=version_id,
        filter=filter,
        author=author,
    )
    bulk.insert(Move, [{"relocation_id": relocation.pk, "event_id": pk} for pk in ids])
    _queue(relocation, "preview", author)
    return relocation


def start_relative(query: str, author: str, *, waveforms: bool = True) -> Relocation:
    """Preview the events of a filter as double differences place them."""
    return start(
        cause=causes.RELATIVE,
        title="By double differences",
        filter=query,
        arguments={"waveforms": waveforms},
        author=author,
    )


def start_for_stations(revision: Revision, author: str) -> Relocation:
    """Preview the events that a change to stations has put out of date."""
    return start(
        cause=causes.STATION,
        title=f"After the change to {revision.label}",
        events=station_picks.affected_event_ids(revision),
        arguments={"revision": revision.pk},
        author=author,
    )


def relocate_for_stations(revision: Revision, author: str) -> Job:
    """Locate those events again without a preview. A reviewed event keeps its preferred origin."""
    return enqueue(
        "relocate-station",
        {"revision_id": revision.pk},
        title=f"Relocate the events of {revision.label}",
        author=author,
        key=queries.station_job_key(revision),
    )


@transaction.atomic
def commit(
    relocation: Relocation, author: str, *, replace_reviewed: bool = False, max_shift_km: float | None = None
) -> Relocation:
    """Store what the preview showed.

    Without ``replace_reviewed``, a reviewed origin stays preferred, and so does one by a higher method.
    """
    relocation = Relocation.objects.select_for_update().get(pk=relocation.pk)
    if relocation.committed_at:
        raise ConflictError(f"{relocation.committed_by} has committed this relocation already")
    if relocation.moves.filter(outcome=Outcome.WAITING).exists():
        raise ConflictError("the preview is not complete yet")
    if obstacle := causes.named(relocation.cause).obstacle(relocation):
        raise ConflictError(obstacle)
    relocation.committed_by, relocation.committed_at = author, timezone.now()
    relocation.replace_reviewed, relocation.max_shift_km = replace_reviewed, max_shift_km
    if max_shift_km is not None:
        relocation.moves.filter(shift_km__gt=max_shift_km).update(outcome=Outcome.TOO_FAR)
    _queue(relocation, "commit", author)
    return relocation


@transaction.atomic
def fan_out(run: Run, relocation_id: int, stage: str) -> None:
    """Cut a stage into short jobs, so that nothing more urgent waits for it."""
    ids = list(
        Move.objects.filter(relocation=relocation_id, outcome=STAGES[stage]).values_list("pk", flat=True)
    )
    for chunk in bulk.batches(ids, EVENTS_PER_JOB):
        enqueue(
            "relocate_events",
            {"move_ids": chunk, "stage": stage},
            parent=run.job,
            author=run.job.author,
            priority=Priority.BULK,
            steps=len(chunk),
        )


def advance(run: Run, move_ids: list[int], stage: str) -> None:
    moves = Move.objects.filter(pk__in=move_ids, outcome=STAGES[stage]).select_related(
        "relocation", "event__preferred_origin__location"
    )
    warm_up()
    for done, move in enumerate(moves):
        run.progress(done, len(move_ids))
        cause = causes.named(move.relocation.cause)
        try:
            if stage == "preview" and cause.skips_current and locate.is_current(move.event):
                _note(move, Outcome.UNCHANGED)
                continue
            attempt = cause.attempt(move.relocation, move.event)
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:  # one poisonous event must not hold up the others
            logger.exception("event %s failed", move.event_id, extra={"job": run.job.pk})
            _note(move, Outcome.NO_SOLUTION, message=describe(error))
            continue
        if stage == "preview":
            _preview(move, attempt)
        else:
            _commit(move, attempt)
    if stage == "commit":
        sized = with_amplitudes(move.event_id for move in moves)
        queue_sizing(sized, priority=Priority.BULK, parent=run.job)


def _queue(relocation: Relocation, stage: str, author: str) -> None:
    arguments = {"relocation_id": relocation.pk, "stage": stage}
    relocation.job = enqueue("relocate", arguments, title=f"{stage.capitalize()} {relocation}", author=author)
    relocation.save()


def _preview(move: Move, attempt: locate.Attempt) -> None:
    old, new = move.event.preferred_origin, attempt.solution
    if new is None:
        _note(move, Outcome.NO_SOLUTION, old_origin=old, message=attempt.location.message)
        return
    _note(
        move,
        Outcome.PREVIEWED,
        old_origin=old,
        inputs=attempt.setup.fingerprint,
        shift_km=old and distance_km(old, new),
        model=new.to_origin(move.relocation.author).model,
        **convert.columns(new, ("latitude", "longitude", "depth_km", "rms_s", "area_km2")),
    )


@transaction.atomic
def _commit(move: Move, attempt: locate.Attempt) -> None:
    relocation = move.relocation
    event = Event.objects.select_for_update(no_key=True).filter(pk=move.event_id).first()
    if event is None or not Move.objects.filter(pk=move.pk, outcome=Outcome.PREVIEWED).exists():
        return
    as_previewed = (event.preferred_origin_id, attempt.setup.fingerprint) == (move.old_origin_id, move.inputs)
    untouched = event.revision == move.event.revision and event.review_status != ReviewStatus.REJECTED
    if not (as_previewed and untouched) or attempt.solution is None or attempt.chosen is None:
        _note(move, Outcome.CHANGED)
        return
    old, method = event.preferred_origin, attempt.solution.to_origin(relocation.committed_by).method
    protected = event.is_reviewed or (old is not None and not may_replace(method, old.method))
    prefer = relocation.replace_reviewed or not protected
    with catalogue.changing(event.pk, relocation.committed_by, "relocate", queue_jobs=False) as edit:
        edit.notes.append(f"{relocation.title}: {relocation}.")
        catalogue.store_location(
            edit, attempt.rows, attempt.location, attempt.setup, chosen=attempt.chosen, prefer=prefer
        )
    _note(move, Outcome.MOVED if prefer else Outcome.ADDED)


def _note(move: Move, outcome: Outcome, **columns: object) -> None:
    """An update by key, which is harmless if the event has been deleted meanwhile."""
    Move.objects.filter(pk=move.pk).update(outcome=outcome, **columns)
