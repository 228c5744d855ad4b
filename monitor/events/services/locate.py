"""The site's one way to locate an event, for workers, analysts' trials and relocations alike.

The locator is imported where it is used, since loading it takes a second that most commands need not spend.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

from locator import disagreement, model, origin_methods
from locator.geodesy import Place, distance_km
from locator.model import working_depth_km
from locator.profile import Profile, Profiles
from monitor.events import choices, convert, setup, signals
from monitor.events.calibrations import ActiveCalibration, active_calibration
from monitor.events.job_requests import queue_location
from monitor.events.locator_start import warm_up
from monitor.events.models import AUTOMATIC_AUTHOR, Event, LocationStatus, Pick, ReviewStatus
from monitor.events.services.edit import changing, store_location
from monitor.profiles.queries import current_profiles

if TYPE_CHECKING:
    from locator.location import Location, Options, Solution

PLACED = (LocationStatus.LOCATED, LocationStatus.AMBIGUOUS)

Asked = Mapping[str, Any] | None


@dataclass(frozen=True, slots=True)
class Attempt:
    """An event located anew, and not stored. ``chosen`` is ``None`` where no place fits."""

    rows: list[Pick]
    setup: setup.Setup
    location: "Location"
    chosen: int | None

    @property
    def solution(self) -> "Solution | None":
        return None if self.chosen is None else self.location.solutions[self.chosen]


def search(
    event: Event,
    picks: Sequence[model.Pick],
    *,
    asked: Asked = None,
    calibration: ActiveCalibration | None = None,
    profiles: Profiles | None = None,
) -> tuple[setup.Setup, "Location"]:
    """Locate picks as this event's. ``asked`` changes the analyst's standing choices."""
    from locator.location import locate
    from locator.location.by_profile import locate_by_profile

    profiles, inventory = profiles or current_profiles(), setup.network_inventory(picks)
    rules = (event.type, _choices(event, asked, profiles), calibration or active_calibration())
    placed = locate_by_profile(picks, inventory, profiles, lambda each: setup.options_for(each, *rules))
    if placed.location.deciders and (own := setup.own_inventory(picks, inventory)) is not inventory:
        placed = placed._replace(location=locate(picks, own, placed.options))
    return setup.prepare(picks, inventory, placed.profile, *rules), placed.location


def hold(
    event: Event,
    picks: Sequence[model.Pick],
    place: Place,
    depths_km: Sequence[float | None],
    time: datetime | None,
    asked: Asked = None,
) -> tuple[setup.Setup, model.Origin]:
    """The picks' residuals at a place, at the fixed depth or the first of ``depths_km`` that is known."""
    from locator.location import evaluate

    profiles, inventory = current_profiles(), setup.network_inventory(picks)
    profile, chosen = profiles.at(place.latitude, place.longitude), _choices(event, asked, profiles)
    prepared = setup.prepare(picks, inventory, profile, event.type, chosen, active_calibration())
    depth_km = working_depth_km(prepared.options.depth_km, *depths_km)
    origin = evaluate(picks, inventory, place.latitude, place.longitude, depth_km, time, prepared.options)
    return prepared, origin


def attempt(
    event: Event, calibration: ActiveCalibration | None = None, profiles: Profiles | None = None
) -> Attempt:
    rows, picks = convert.current_picks(event)
    prepared, location = search(event, picks, calibration=calibration, profiles=profiles)
    chosen = choose_solution(event, location) if location.status in PLACED else None
    return Attempt(rows, prepared, location, chosen)


def choose_solution(event: Event, location: "Location", near: Place | None = None) -> int:
    """The solution nearest to ``near``, or to where an analyst has settled the event; else the likeliest."""
    place = near or (event.preferred_origin if event.is_reviewed else None)
    distances_km = [distance_km(place, each) for each in location.solutions] if place else []
    return distances_km.index(min(distances_km)) if distances_km else 0


def options_of(event: Event) -> "Options":
    """The options that the event's preferred origin goes with, so that what is drawn fits its residuals.

    After a change of profile they keep the origin's own model until the event is located again.
    """
    origin, profile = event.preferred_origin, _profile_of(event, current_profiles())
    chosen = choices.standing(event)
    if origin and origin.profile_version:
        profile = origin.profile_version.value
    elif origin and not origin.reported and origin.model:
        chosen.setdefault("model", origin.model)
    return setup.options_for(profile, event.type, chosen, active_calibration())


def is_current(event: Event, picks: Sequence[model.Pick] | None = None) -> bool:
    """Whether the event was last located from the picks, stations, options and calibration of now."""
    from locator.location.by_profile import first_profile

    latest = event.locations.order_by("pk").values("inputs", "solutions").last()
    if latest is None or event.status == LocationStatus.FAILED:
        return False
    picks = convert.current_picks(event)[1] if picks is None else picks
    profiles, inventory = current_profiles(), setup.network_inventory(picks)
    if found := latest["solutions"]:
        profile = profiles.at(found[0]["latitude"], found[0]["longitude"])
    else:
        profile = first_profile(picks, inventory, profiles)
    now = setup.prepare(picks, inventory, profile, event.type, choices.standing(event), active_calibration())
    return bool(now.fingerprint == latest["inputs"])


def locate_event(event: Event) -> "Location | None":
    """Locate an event, unless that would repeat its latest location; returns what was stored.

    The search runs outside any transaction. The preferred origin stays if the event is reviewed or a higher
    method found it. A reported origin is preferred if the picks give no place that fits, or one far from it,
    or are all a detector's.
    """
    rows, picks = convert.current_picks(event)
    if not picks or event.review_status == ReviewStatus.REJECTED or is_current(event, picks):
        return None
    warm_up()
    prepared, location = search(event, picks)
    with changing(event.pk, AUTOMATIC_AUTHOR, "locate", queue_jobs=False) as edit:
        current = edit.event
        latest = current.locations.order_by("pk").values_list("inputs", flat=True).last()
        if latest == prepared.fingerprint and current.status != LocationStatus.FAILED:
            return None
        if current.revision != event.revision and (
            convert.current_picks(current)[1] != picks or choices.standing(current) != prepared.choices
        ):
            queue_location([event.pk])
            return None
        old = current.preferred_origin
        outranked = (
            old and not old.reported and not origin_methods.may_replace(origin_methods.SEARCH, old.method)
        )
        prefer = not (current.is_reviewed or outranked)
        reported, chosen = current.reported_origin, choose_solution(current, location)
        store_location(edit, rows, location, prepared, chosen=chosen, prefer=prefer)
        if prefer and reported:
            ours = location.solutions[chosen].to_origin() if location.status in PLACED else None
            doubt = disagreement.of_epicentres(ours, convert.to_origin(reported))
            current.flag("epicentre", doubt)
            if doubt or ours is None or all(pick.automatic for pick in picks):
                current.preferred_origin = reported
        signals.event_located.send(Event, event=current)
    # A station that came during the search was too early to find this event waiting for it.
    missing = prepared.missing_codes
    if missing and setup.missing_codes(picks, setup.network_inventory(picks)) != missing:
        queue_location([event.pk])
    return location


def mark_failed(event: Event, reason: str) -> None:
    with changing(event.pk, AUTOMATIC_AUTHOR, "locate") as edit:
        if not edit.event.is_reviewed:
            edit.event.status, edit.event.message = LocationStatus.FAILED, reason
            edit.notes.append(f"It could not be located: {reason}")


def _profile_of(event: Event, profiles: Profiles) -> Profile:
    return profiles.at(event.latitude, event.longitude)


def _choices(event: Event, asked: Asked, profiles: Profiles) -> choices.Choices:
    return choices.changed(event, asked or {}, _profile_of(event, profiles))
