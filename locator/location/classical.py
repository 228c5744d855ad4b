"""Locations by ruler and compass: two δt curves, two circles, or one station's direction and distance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.errors import InputError
from locator.geodesy import Floats, destination, from_vector, to_vector
from locator.location.hyperbola import Baseline, TravelCurve, delta_t_paths
from locator.model import DEFAULT_DEPTH_KM, Station
from locator.traveltime import load_model
from locator.traveltime.loader import ModelChoice
from locator.traveltime.tables import DISTANCES_DEG, Ints

__all__ = [
    "Epicentre",
    "cross_circles",
    "cross_curves",
    "distances_from_s_minus_p",
    "distances_from_travel_time",
    "first_motion_backazimuths",
    "single_station",
]

_TOUCHING_RAD = 1e-9


@dataclass(frozen=True, slots=True)
class Epicentre:
    latitude: float
    longitude: float


def cross_circles(
    a: Station, distance_a_deg: float, b: Station, distance_b_deg: float
) -> tuple[Epicentre, ...]:
    """The places at these distances from two stations, the northern first: two, one or none."""
    base = Baseline.between(to_vector(a.latitude, a.longitude), to_vector(b.latitude, b.longitude))
    if base is None:
        raise InputError(f"circles about {a.label} and {b.label} share their centre; take another station")
    radii_rad = np.radians([[distance_a_deg], [distance_b_deg]])
    slack = base.slack(*radii_rad).min()
    if not slack >= -_TOUCHING_RAD:
        return ()
    right = base.crossing(*radii_rad)
    points = right if slack <= _TOUCHING_RAD else np.vstack([right, base.mirror(right)])
    places = [Epicentre(float(lat), float(lon)) for lat, lon in zip(*from_vector(points), strict=True)]
    return tuple(sorted(places, key=lambda place: -place.latitude))


def cross_curves(
    stations: Sequence[Station],
    times_s: Sequence[float],
    *,
    model: ModelChoice = "ak135",
    depth_km: float = DEFAULT_DEPTH_KM,
    phase: str = "P",
    reach_deg: float = 180.0,
) -> tuple[Epicentre, ...]:
    """Where the δt curves of three stations meet, the nearest place first. Times may have any zero."""
    first, second, third = (
        TravelCurve.of(station, phase, load_model(model), depth_km, reach_deg=reach_deg)
        for station in stations
    )
    points = []
    for path in delta_t_paths(first, second, times_s[1] - times_s[0]):
        nodes, share = _zeros(third.time_from(path) - first.time_from(path) - (times_s[2] - times_s[0]))
        points += list(path[nodes] + share[:, None] * (path[nodes + 1] - path[nodes]))
    points.sort(key=lambda point: -float(point @ first.position))
    return tuple(Epicentre(*map(float, from_vector(point))) for point in points)


def distances_from_s_minus_p(
    seconds: float,
    *,
    model: ModelChoice = "ak135",
    depth_km: float = DEFAULT_DEPTH_KM,
    phases: tuple[str, str] = ("P", "S"),
) -> tuple[float, ...]:
    """The distances in degrees at which the second phase follows the first by this much; usually one."""
    earlier, later = (load_model(model).travel_time(phase, DISTANCES_DEG, depth_km) for phase in phases)
    return _distances_where_zero(later - earlier - seconds)


def distances_from_travel_time(
    seconds: float, *, model: ModelChoice = "ak135", depth_km: float = DEFAULT_DEPTH_KM, phase: str = "P"
) -> tuple[float, ...]:
    """The radius in degrees of a P−O circle, or none if the phase never takes this long."""
    return _distances_where_zero(load_model(model).travel_time(phase, DISTANCES_DEG, depth_km) - seconds)


def first_motion_backazimuths(east: float, north: float, up: float | None = None) -> tuple[float, ...]:
    """The direction of the source from the ground's first motion in P (Galitzin's method).

    A push lifts the ground and moves it away from the source; a pull does the opposite. Without the
    vertical the two cannot be told apart, and both directions are returned, the pull's first.
    """
    if not np.hypot(east, north) > 0:
        raise InputError("a first motion without a horizontal part gives no direction")
    pull = float(np.degrees(np.arctan2(east, north)) % 360)
    push = (pull + 180) % 360
    if not up:
        return pull, push
    return (push,) if up > 0 else (pull,)


def single_station(
    station: Station,
    backazimuth: float,
    s_minus_p_s: float,
    *,
    model: ModelChoice = "ak135",
    depth_km: float = DEFAULT_DEPTH_KM,
    phases: tuple[str, str] = ("P", "S"),
) -> tuple[Epicentre, ...]:
    """Where one station's ray meets its S−P circle."""
    distances_deg = distances_from_s_minus_p(s_minus_p_s, model=model, depth_km=depth_km, phases=phases)
    places = destination(station.latitude, station.longitude, np.array(distances_deg), backazimuth)
    return tuple(Epicentre(float(lat), float(lon)) for lat, lon in zip(*places, strict=True))


def _distances_where_zero(misfit_s: Floats) -> tuple[float, ...]:
    nodes, share = _zeros(misfit_s)
    return tuple((DISTANCES_DEG[nodes] + share * np.diff(DISTANCES_DEG)[nodes]).tolist())


def _zeros(values: Floats) -> tuple[Ints, Floats]:
    """The index before each change of sign, and the share of the way from there to the next."""
    before, after = values[:-1], values[1:]
    nodes = np.flatnonzero(((before <= 0) & (after > 0)) | ((before >= 0) & (after < 0)))
    return nodes, before[nodes] / (before[nodes] - after[nodes])
