"""Double differences on a site: for many events at once, and for a new event among those already placed."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from locator import origin_methods
from locator.geodesy import distance_km
from locator.location.result import RelativeErrors
from locator.model import Ellipse, Pick
from locator.profile import Profile
from locator.relocation import Evidence, Start, location_of, relocate
from locator.relocation.correlation import Snippets
from locator.relocation.placement import Placement
from monitor import bulk
from monitor.events import choices, convert, setup
from monitor.events import services as catalogue
from monitor.events.calibrations import active_calibration
from monitor.events.models import AUTOMATIC_AUTHOR, Event, Origin
from monitor.events.services import locate
from monitor.jobs.runner import Run
from monitor.profiles.queries import current_profiles
from monitor.relocation import queries
from monitor.relocation.models import Move, Outcome, Relocation
from monitor.relocation.starts import in_one_model, starts_of
from monitor.waveforms import archive
from monitor.waveforms.models import Segment

# A new event is compared with its nearest among so many of the placed ones.
MAX_CANDIDATES = 40
UNPAIRED = "No event lies near enough, with enough stations in common, to be compared with it."
CHANGED = "Its picks, stations or calibration have changed since the events were compared."


def solve(run: Run, relocation: Relocation) -> None:
    """Compare the relocation's events, and keep each one's place with its move."""
    moves = {move.event_id: move for move in relocation.moves.select_related("event__preferred_origin")}
    # An analyst has settled these.
    free = [
        m.event
        for m in moves.values()
        if getattr(m.event.preferred_origin, "method", "") != origin_methods.HELD
    ]
    events, profile = in_one_model(free, run.warn)
    starts = starts_of(events)
    run.progress(0, len(starts), "comparing events")
    placements = _placements(starts, profile, run, correlate=relocation.arguments.get("waveforms", True))
    found = {}
    for done, (event, start) in enumerate(zip(events, starts, strict=True)):
        run.progress(done, len(starts))
        if placement := placements.get(start.event):
            plain = asdict(placement) | {"covariance": placement.covariance.tolist()}
            found[moves[event.pk].pk] = plain | {"inputs": _setup(event, start.picks).fingerprint}
    run.progress(0, 0, "")
    bulk.update(Move, "found", found)
    relocation.moves.filter(found__isnull=True).update(outcome=Outcome.NO_SOLUTION, message=UNPAIRED)


def attempt(relocation: Relocation, event: Event) -> locate.Attempt:
    found: Any = relocation.moves.values_list("found", flat=True).get(event=event)
    inputs, errors = found.pop("inputs"), found["relative"]
    found |= {
        "covariance": np.array(found["covariance"]),
        "relative": RelativeErrors(**errors | {"ellipse": Ellipse(**errors["ellipse"])}),
    }
    result = _attempt_at(event, Placement(**found))
    if result.setup.fingerprint != inputs:
        return replace(result, location=replace(result.location, message=CHANGED), chosen=None)
    return result


def join(run: Run, event: Event) -> bool:
    """Place an event against the neighbours that double differences have placed, which do not move."""
    location, old = event.locations.order_by("pk").last(), event.preferred_origin
    searched = location and location.status == "located" and location.origins.first()
    if not (old and searched and searched.method == origin_methods.SEARCH) or event.is_reviewed:
        return False
    if old.reported or not origin_methods.may_replace(origin_methods.RELATIVE, old.method):
        return False
    placed = queries.placed_near(searched).exclude(pk=event.pk).values("preferred_origin")
    near = Origin.objects.filter(pk__in=placed).only("event", "latitude", "longitude", "depth_km")
    nearest = sorted(
        near,
        key=lambda each: np.hypot(
            distance_km(searched, each), (each.depth_km or 0) - (searched.depth_km or 0)
        ),
    )
    members = list(Event.objects.filter(pk__in=[each.event_id for each in nearest[:MAX_CANDIDATES]]))
    new = Start(
        event=str(event.pk), picks=convert.current_picks(event)[1], origin=convert.to_origin(searched)
    )
    starts = [new, *(replace(start, held=True) for start in starts_of(members))]
    profile = current_profiles().at(searched.latitude, searched.longitude)
    if not (placement := _placements(starts, profile, run, correlate=True).get(new.event)):
        return False
    result = _attempt_at(event, placement)
    with catalogue.changing(event.pk, AUTOMATIC_AUTHOR, "relocate") as edit:
        if edit.event.preferred_origin_id != old.pk or edit.event.is_reviewed:
            return False
        if location is None or result.setup.fingerprint != location.inputs:
            return False  # it is about to be located again
        edit.notes.append("Placed against its neighbours by double differences.")
        catalogue.store_location(edit, result.rows, result.location, result.setup)
    return True


def _placements(starts: Sequence[Start], profile: Profile, run: Run, correlate: bool) -> dict[str, Placement]:
    options = setup.options_for(profile, "", {}, active_calibration())
    inventory = setup.network_inventory(list(chain.from_iterable(start.picks for start in starts)))
    has_records = correlate and Segment.objects.exists()
    evidence = Evidence(waveforms=partial(_read_archive, run) if has_records else None)
    return relocate(starts, inventory, options, evidence, joint=False, warn=run.warn).placements


def _read_archive(run: Run, snippets: Snippets) -> None:
    for done, (stations, start, end) in enumerate(snippets.wanted()):
        run.progress(done, len(snippets.survey.starts), "cutting waveforms")
        segments = Segment.objects.filter(station__in={station.code.upper() for station in stations})
        snippets.add(archive.fetch_records(segments, start, end))


def _setup(event: Event, picks: Sequence[Pick]) -> setup.Setup:
    profile = current_profiles().at(event.latitude, event.longitude)
    rules = event.type, choices.standing(event), active_calibration()
    return setup.prepare(picks, setup.network_inventory(picks), profile, *rules)


def _attempt_at(event: Event, placement: Placement) -> locate.Attempt:
    rows, picks = convert.current_picks(event)
    prepared = _setup(event, picks)
    return locate.Attempt(
        rows, prepared, location_of(placement, picks, prepared.inventory, prepared.options), 0
    )
