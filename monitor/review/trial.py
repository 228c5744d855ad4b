"""A trial: an analyst's changes to an event, solved but not stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from locator import model, origin_methods
from locator.errors import InputError
from locator.location.result import Location
from locator.magnitude.duration import CODA_END, timed_from
from locator.waveforms.readings import first_p
from monitor.events import convert, setup
from monitor.events.models import Event, Pick
from monitor.events.services import locate


@dataclass(frozen=True, slots=True, kw_only=True)
class Place:
    latitude: float
    longitude: float
    depth_km: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Trial:
    """``edit`` holds new values by pick id. ``options`` not given stay as an analyst last chose them.

    ``near`` takes the solution nearest to it; ``epicentre`` holds the whole hypocentre.
    """

    add: Sequence[model.Pick] = ()
    edit: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    remove: Sequence[int] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    near: Place | None = None
    epicentre: Place | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Draft:
    """An event's picks under a trial: first those that stand for the ``kept`` rows, then the added."""

    kept: list[Pick]
    removed: list[Pick]
    picks: list[model.Pick]
    keys: list[str]
    warnings: list[str]

    @property
    def added(self) -> list[model.Pick]:
        return self.picks[len(self.kept) :]


@dataclass(frozen=True, slots=True, kw_only=True)
class Outcome:
    """A solved trial. One with a held epicentre has no ``location``; one with no solution no ``origin``."""

    draft: Draft
    setup: setup.Setup
    location: Location | None
    chosen: int
    origin: model.Origin | None


def solve(event: Event, trial: Trial, author: str) -> Outcome:
    draft = _draft(event, trial, author)
    if held := trial.epicentre:
        time = None if any(pick.time and pick.use_time for pick in draft.picks) else event.time
        prepared, origin = locate.hold(
            event,
            draft.picks,
            held,
            (held.depth_km, event.depth_km),
            time,
            asked={**trial.options, "epicentre": None},
        )
        origin = replace(origin, author=author, method=origin_methods.HELD, depth_fixed=True)
        return Outcome(draft=draft, setup=prepared, location=None, chosen=0, origin=origin)
    prepared, location = locate.search(event, draft.picks, asked=trial.options)
    chosen = locate.choose_solution(event, location, trial.near)
    found = location.solutions[chosen].to_origin(author) if location.solutions else None
    return Outcome(draft=draft, setup=prepared, location=location, chosen=chosen, origin=found)


def _draft(event: Event, trial: Trial, author: str) -> Draft:
    """Apply the trial to the picks as they are now, which a colleague may have changed since it began."""
    rows = {row.pk: row for row in event.picks.order_by("pk")}
    successors = {row.replaces_id: row.pk for row in rows.values() if row.replaces_id}

    def latest(pick_id: int) -> int:
        if pick_id not in rows:
            raise InputError(f"pick {pick_id} is not one of this event's")
        while pick_id in successors:
            pick_id = successors[pick_id]
        return pick_id

    edits: dict[int, dict[str, Any]] = {}
    for pick_id, values in sorted(trial.edit.items()):
        edits.setdefault(latest(pick_id), {}).update(values)
    gone = {latest(pick_id) for pick_id in trial.remove}
    kept = [row for row in rows.values() if not row.removed and row.pk not in gone]
    restored = [
        rows[pick_id]
        for pick_id, values in edits.items()
        if rows[pick_id].removed and pick_id not in gone and _rereads(rows[pick_id], values)
    ]
    picks = [_edited(row, edits.get(row.pk, {}), author) for row in kept + restored]
    added = [replace(pick, author=author) for pick in trial.add]
    moved = [pick for row, pick in zip(kept + restored, picks, strict=True) if pick.time != row.time] + added
    picks += added
    return Draft(
        kept=kept,
        removed=[rows[pick_id] for pick_id in sorted(gone) if not rows[pick_id].removed],
        picks=[_with_duration(pick, picks) if pick in moved else pick for pick in picks],
        keys=[*(str(row.pk) for row in kept + restored), *(f"new-{n}" for n in range(len(trial.add)))],
        warnings=[f"{row} was removed while you edited it; your version is kept" for row in restored],
    )


def _with_duration(pick: model.Pick, picks: Sequence[model.Pick]) -> model.Pick:
    if pick.phase.upper() != CODA_END or pick.time is None:
        return pick
    return timed_from(pick, first_p([other for other in picks if other.station == pick.station]))


def _rereads(row: Pick, values: Mapping[str, Any]) -> bool:
    """Whether the values change what was observed, and not only how it is used."""
    return any(
        name not in convert.SWITCH_FIELDS and value != getattr(row, name) for name, value in values.items()
    )


def _edited(row: Pick, values: Mapping[str, Any], author: str) -> model.Pick:
    if _rereads(row, values):
        values = {**values, "author": author, "automatic": False, "public_id": ""}
    pick = convert.to_pick(row)
    return replace(pick, **values) if values else pick
