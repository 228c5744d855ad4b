"""Locating an event with the profile of the place where it lies."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from locator.inventory import Inventory
from locator.location.options import Options
from locator.location.result import Location
from locator.location.solver import locate
from locator.model import Pick
from locator.profile import Profile, Profiles

# A place that does not fit in the first profile's model may only lie beyond that model's reach.
_FITTING = ("located", "ambiguous")
# With more suspect picks than this for each one used, the default profile is tried too.
_MAX_SUSPECT_SHARE = 0.2


class Placed(NamedTuple):
    location: Location
    profile: Profile
    options: Options


def first_profile(picks: Sequence[Pick], inventory: Inventory, profiles: Profiles) -> Profile:
    """The profile of the station that the wave reached first, which is the best guess before a search."""
    timed = [(pick.time, index) for index, pick in enumerate(picks) if pick.time and pick.use_time]
    for _, index in sorted(timed) if profiles.regional else ():
        if station := inventory.of(picks[index]):
            return profiles.at(station.latitude, station.longitude)
    return profiles.default


def locate_by_profile(
    picks: Sequence[Pick],
    inventory: Inventory,
    profiles: Profiles,
    options_for: Callable[[Profile], Options] = Options.of,
) -> Placed:
    """Locate with the first station's profile, and again with another if the event proves to lie in its part.

    An event on a border may fall on the far side in each model. It then keeps the solution of the smaller
    region. Where a regional profile fits the picks badly, the default is tried too.
    ``options_for`` gives a profile's options, with whatever the caller adds to them.
    """
    tried: list[Placed] = []
    profile = first_profile(picks, inventory, profiles)
    while all(profile is not each.profile for each in tried):
        options = options_for(profile)
        same = next((each.location for each in tried if each.options == options), None)
        location = same or locate(picks, inventory, options)
        tried.append(Placed(location, profile, options))
        if location.solutions:
            profile = _profile_at(location, profiles)
        elif location.status == "inconsistent":
            profile = profiles.default
    circle = tried[[each.profile for each in tried].index(profile) :]
    best = min(circle, key=_preference)
    if best.profile is profiles.default or not _is_strained(best.location):
        return best
    # A regional profile's limits can hold a distant or a deep event where it does not belong.
    other = next((each for each in tried if each.profile is profiles.default), None)
    if other is None:
        options = options_for(profiles.default)
        location = best.location if options == best.options else locate(picks, inventory, options)
        other = Placed(location, profiles.default, options)
    if other.location.status not in _FITTING:
        return best
    top_km, bottom_km = best.options.depth_range_km
    elsewhere = _profile_at(other.location, profiles) is not best.profile
    elsewhere |= not top_km <= other.location.solutions[0].depth_km <= bottom_km
    fits_more = _suspects(other.location) < _suspects(best.location)
    return other if best.location.status not in _FITTING or (elsewhere and fits_more) else best


def _profile_at(location: Location, profiles: Profiles) -> Profile:
    return profiles.at(location.solutions[0].latitude, location.solutions[0].longitude)


def _suspects(location: Location) -> int:
    return sum(arrival.suspect for arrival in location.arrivals)


def _is_strained(location: Location) -> bool:
    """Whether the picks do not fit, or do so only once many are given up."""
    used = sum(arrival.time_used for arrival in location.arrivals)
    return location.status == "inconsistent" or _suspects(location) > _MAX_SUSPECT_SHARE * used


def _preference(placed: Placed) -> tuple[bool, float]:
    region = placed.profile.region
    return placed.location.status not in _FITTING, region.area_km2 if region else float("inf")
