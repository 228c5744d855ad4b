"""Relocating many events under a version: first a preview, then the commit."""

import logging
from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import TYPE_CHECKING, Any

from django.db import InterfaceError, OperationalError, transaction
from django.http import QueryDict
from django.utils import timezone

from locator.errors import InputError
from locator.geodesy import KM_PER_DEG, distance_azimuth
from locator.traveltime import MODEL_NAMES
from monitor import bulk
from monitor.calibration import versions
from monitor.calibration.models import Move, Outcome, Relocation, Version
from monitor.errors import ConflictError
from monitor.events import convert, services, setup
from monitor.events.filters import EventFilter
from monitor.events.job_requests import EVENTS_PER_JOB, queue_sizing
from monitor.events.locator_start import warm_up
from monitor.events.models import Event, LocationStatus, Origin, Pick, ReviewStatus
from monitor.jobs.models import Priority
from monitor.jobs.runner import Run, describe
from monitor.jobs.services import enqueue

if TYPE_CHECKING:
    from locator.location import Location, Solution

logger = logging.getLogger(__name__)

MAX_EVENTS = 100_000
# Which outcome each stage starts from.
STAGES = {"preview": Outcome.WAITING, "commit": Outcome.PREVIEWED}


@dataclass(frozen=True, slots=True)
class Summary:
    """``outcomes`` counts the events by outcome; the figures are over those that have a solution."""

    outcomes: dict[str, int]
    median_shift_km: float | None
    largest_shift_km: float | None
    median_rms_before_s: float | None
    median_rms_after_s: float | None


@dataclass(frozen=True, slots=True)
class _Trial:
    rows: list[Pick]
    setup: setup.Setup
    location: "Location"
    chosen: int | None


@transaction.atomic
def start(version: Version | None, query: str, author: str) -> Relocation:
    """Queue the preview for the events that the event list would show for ``query``."""
    parameters = QueryDict(query)
    search = EventFilter(parameters, Event.objects.all())
    if unknown := sorted(parameters.keys() - {*search.filters, "page"}):
        raise InputError(f"events cannot be filtered by {', '.join(unknown)}")
    if not search.is_valid():
        raise InputError("; ".join(f"{name}: {errors[0]}" for name, errors in search.errors.items()))
    events = search.qs.filter(pick_count__gt=0).exclude(review_status=ReviewStatus.REJECTED)
    ids = list(events.values_list("pk", flat=True)[: MAX_EVENTS + 1])
    if not ids:
        raise InputError("no event with picks matches; widen the filter")
    if len(ids) > MAX_EVENTS:
        raise InputError(f"over {MAX_EVENTS:,} events match; relocate them a span of time at a time")
    relocation = Relocation.objects.create(version=version, filter=query, author=author)
    bulk.insert(Move, [{"relocation_id": relocation.pk, "event_id": pk} for pk in ids])
    _queue(relocation, "preview", author)
    return relocation


@transaction.atomic
def commit(
    relocation: Relocation, author: str, *, replace_reviewed: bool = False, max_shift_km: float | None = None
) -> Relocation:
    """Store what the preview showed. Without ``replace_reviewed``, reviewed origins stay preferred."""
    relocation = Relocation.objects.select_for_update().get(pk=relocation.pk)
    if relocation.committed_at:
        raise ConflictError(f"{relocation.committed_by} has committed this relocation already")
    if relocation.moves.filter(outcome=Outcome.WAITING).exists():
        raise ConflictError("the preview is not complete yet")
    if relocation.version != versions.active_version():
        name = relocation.version or "no calibration"
        raise ConflictError(f"activate {name} first, or the next automatic location would undo this")
    relocation.committed_by, relocation.committed_at = author, timezone.now()
    relocation.replace_reviewed, relocation.max_shift_km = replace_reviewed, max_shift_km
    if max_shift_km is not None:
        relocation.moves.filter(shift_km__gt=max_shift_km).update(outcome=Outcome.TOO_FAR)
    _queue(relocation, "commit", author)
    return relocation


def summarise(relocation: Relocation) -> Summary:
    rows = list(relocation.moves.order_by().values_list("outcome", "shift_km", "old_origin__rms_s", "rms_s"))
    shifts = [shift for _, shift, _, _ in rows if shift is not None]
    pairs = [(before, after) for _, _, before, after in rows if before is not None and after is not None]
    return Summary(
        outcomes=dict(Counter(outcome for outcome, *_ in rows)),
        median_shift_km=median(shifts) if shifts else None,
        largest_shift_km=max(shifts, default=None),
        median_rms_before_s=median(before for before, _ in pairs) if pairs else None,
        median_rms_after_s=median(after for _, after in pairs) if pairs else None,
    )


@transaction.atomic
def fan_out(run: Run, relocation_id: int, stage: str) -> None:
    """Cut a stage into short jobs, so that nothing more urgent waits for it."""
    ids = list(
        Move.objects.filter(relocation=relocation_id, outcome=STAGES[stage]).values_list("pk", flat=True)
    )
    for first in range(0, len(ids), EVENTS_PER_JOB):
        chunk = ids[first : first + EVENTS_PER_JOB]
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
        "relocation__version", "event__preferred_origin__location"
    )
    warm_up()
    for done, move in enumerate(moves):
        run.progress(done, len(move_ids))
        try:
            trial = _try(move)
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:  # one poisonous event must not hold up the others
            logger.exception("event %s failed", move.event_id, extra={"job": run.job.pk})
            _note(move, Outcome.NO_SOLUTION, message=describe(error))
            continue
        if stage == "preview":
            _preview(move, trial)
        else:
            _commit(move, trial)
    if stage == "commit":
        sized = Pick.objects.filter(event__in=[move.event_id for move in moves], amplitude_nm__isnull=False)
        queue_sizing(
            sorted(set(sized.values_list("event", flat=True))), priority=Priority.BULK, parent=run.job
        )


def _queue(relocation: Relocation, stage: str, author: str) -> None:
    arguments = {"relocation_id": relocation.pk, "stage": stage}
    relocation.job = enqueue("relocate", arguments, title=f"{stage.capitalize()} {relocation}", author=author)
    relocation.save()


def _try(move: Move) -> _Trial:
    """The event located anew. An analyst's depth, model and choice between modes are kept."""
    from locator.location import locate

    event, old = move.event, move.event.preferred_origin
    rows, picks = convert.current_picks(event)
    theirs = old.location.options if event.is_reviewed and old and old.location else {}
    options: dict[str, Any] = {"depth_km": theirs.get("depth_km")}
    if theirs.get("model") in MODEL_NAMES:
        options["model"] = theirs["model"]
    calibration = versions.applied(move.relocation.version)
    prepared = setup.prepare(picks, event_type=event.type, calibration=calibration, **options)
    location = locate(picks, prepared.inventory, prepared.options)
    chosen = 0 if location.status in (LocationStatus.LOCATED, LocationStatus.AMBIGUOUS) else None
    if chosen is not None and event.is_reviewed and old:
        shifts = [_shift_km(old, solution) for solution in location.solutions]
        chosen = shifts.index(min(shifts))
    return _Trial(rows, prepared, location, chosen)


def _preview(move: Move, trial: _Trial) -> None:
    old = move.event.preferred_origin
    if trial.chosen is None:
        _note(move, Outcome.NO_SOLUTION, old_origin=old, message=trial.location.message)
        return
    solution = trial.location.solutions[trial.chosen]
    _note(
        move,
        Outcome.PREVIEWED,
        old_origin=old,
        inputs=trial.setup.fingerprint,
        shift_km=old and _shift_km(old, solution),
        **convert.columns(solution, ("latitude", "longitude", "depth_km", "rms_s", "area_km2")),
    )


@transaction.atomic
def _commit(move: Move, trial: _Trial) -> None:
    relocation = move.relocation
    event = Event.objects.select_for_update(no_key=True).filter(pk=move.event_id).first()
    if event is None or not Move.objects.filter(pk=move.pk, outcome=Outcome.PREVIEWED).exists():
        return
    as_previewed = (event.preferred_origin_id, trial.setup.fingerprint) == (move.old_origin_id, move.inputs)
    untouched = event.revision == move.event.revision and event.review_status != ReviewStatus.REJECTED
    if not (as_previewed and untouched) or trial.chosen is None:
        _note(move, Outcome.CHANGED)
        return
    prefer = relocation.replace_reviewed or not event.is_reviewed
    with services.changing(event.pk, relocation.committed_by, "relocate", queue_jobs=False) as edit:
        edit.notes.append(f"Relocated under {relocation.version or 'no calibration'}, in {relocation}.")
        services.store_location(
            edit, trial.rows, trial.location, trial.setup, chosen=trial.chosen, prefer=prefer
        )
    _note(move, Outcome.MOVED if prefer else Outcome.ADDED)


def _note(move: Move, outcome: Outcome, **columns: object) -> None:
    """An update by key, which is harmless if the event has been deleted meanwhile."""
    Move.objects.filter(pk=move.pk).update(outcome=outcome, **columns)


def _shift_km(old: Origin, new: "Solution") -> float:
    return float(distance_azimuth(old.latitude, old.longitude, new.latitude, new.longitude)[0]) * KM_PER_DEG
