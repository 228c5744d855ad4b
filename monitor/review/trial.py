"""A trial: an analyst's changes to an event, solved but not stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.conf import settings

from locator import model, origin_methods
from locator.errors import InputError
from locator.geodesy import distance_azimuth
from locator.location import evaluate, locate
from locator.location.classical import DEFAULT_DEPTH_KM
from locator.location.result import Location
from locator.model import MAX_DEPTH_KM, MIN_DEPTH_KM
from locator.traveltime import MODEL_NAMES
from monitor.events import convert, setup
from monitor.events.models import Event, Pick

OPTIONS = ("model", "depth_km", "seismicity_prior")


@dataclass(frozen=True, slots=True, kw_only=True)
class Place:
    latitude: float
    longitude: float
    depth_km: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Trial:
    """``edit`` holds new values by pick id. ``options`` not given stay as in the stored solution.

    ``near`` takes the solution nearest to it; ``epicentre`` holds the source there instead of locating it.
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


def model_choices() -> list[str]:
    """The site's own model, which may be a file, and the standard ones. No other may be asked for."""
    return list(dict.fromkeys([str(settings.LOCATOR_MODEL), *MODEL_NAMES]))


def stored_options(event: Event) -> dict[str, Any]:
    """The model, fixed depth and prior that the event was last located with."""
    options = event.location.options if event.location else {}
    choices = model_choices()
    return {
        "model": options["model"] if options.get("model") in choices else choices[0],
        "depth_km": options.get("depth_km"),
        "seismicity_prior": options.get("seismicity_prior", settings.LOCATOR_SEISMICITY_PRIOR),
    }


def working_depth_km(*depths_km: float | None) -> float:
    """The first depth that is known, brought within the tables, which an agency's need not be."""
    known = next((depth for depth in depths_km if depth is not None), DEFAULT_DEPTH_KM)
    return min(max(known, MIN_DEPTH_KM), MAX_DEPTH_KM)


def solve(event: Event, trial: Trial, author: str) -> Outcome:
    draft = _draft(event, trial, author)
    inherited = stored_options(event)
    if inherited["seismicity_prior"]:
        del inherited["seismicity_prior"]  # The event may have been typed as an explosion since.
    prepared = setup.prepare(draft.picks, event_type=event.type, **(inherited | dict(trial.options)))
    if held := trial.epicentre:
        depth_km = working_depth_km(prepared.options.depth_km, held.depth_km, event.depth_km)
        time = None if any(pick.time and pick.use_time for pick in draft.picks) else event.time
        origin = evaluate(
            draft.picks, prepared.inventory, held.latitude, held.longitude, depth_km, time, prepared.options
        )
        origin = replace(origin, author=author, method=origin_methods.HELD, depth_fixed=True)
        return Outcome(draft=draft, setup=prepared, location=None, chosen=0, origin=origin)
    location = locate(draft.picks, prepared.inventory, prepared.options)
    chosen = _nearest(location, trial.near or _settled_place(event))
    found = location.solutions[chosen].to_origin(author) if location.solutions else None
    return Outcome(draft=draft, setup=prepared, location=location, chosen=chosen, origin=found)


def _settled_place(event: Event) -> Place | None:
    """Where an analyst has already decided that the source lies, however the solutions are ranked now."""
    origin = event.preferred_origin if event.is_reviewed else None
    return Place(latitude=origin.latitude, longitude=origin.longitude) if origin else None


def _nearest(location: Location, place: Place | None) -> int:
    if place is None or not location.solutions:
        return 0
    latitudes, longitudes = zip(
        *((each.latitude, each.longitude) for each in location.solutions), strict=True
    )
    return int(distance_azimuth(place.latitude, place.longitude, latitudes, longitudes)[0].argmin())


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
    return Draft(
        kept=kept,
        removed=[rows[pick_id] for pick_id in sorted(gone) if not rows[pick_id].removed],
        picks=[
            *(_edited(row, edits.get(row.pk, {}), author) for row in kept + restored),
            *(replace(pick, author=author) for pick in trial.add),
        ],
        keys=[*(str(row.pk) for row in kept + restored), *(f"new-{n}" for n in range(len(trial.add)))],
        warnings=[f"{row} was removed while you edited it; your version is kept" for row in restored],
    )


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
