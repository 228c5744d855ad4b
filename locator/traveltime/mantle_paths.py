"""What a 3-D mantle adds to a P wave's time, summed along the 1-D model's ray.

By Fermat's principle the ray's own change is of second order, so δT = −∫ (δv / v) dt. The mantle is cut into
shells of constant speed v, in which a ray of parameter p is straight and passes the centre at a distance p v.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locator.geodesy import EARTH_RADIUS_KM, Floats, east_north, to_vector
from locator.mantle import MantleModel
from locator.traveltime.compiled import inner, kernel
from locator.traveltime.flat import layer_at
from locator.traveltime.phases import CORE_P, PHASE_INDEX, PHASES
from locator.traveltime.tables import Ints

# Nearer than the first distance in degrees, rays keep to the lid, which such models do not resolve.
FADE_DEG = (15.0, 25.0)
_SHELL_KM = 20.0
_STRIDE_KM = 120.0
_MOHO_KM = 35.0
# The core is the first fluid under this depth.
_MIN_CORE_KM = 1000.0

# For each phase: its arcs through the mantle, whether it goes down and comes up as P, and how it begins.
_ARCS, _DOWN, _UP, _START = range(4)
_AT_SOURCE, _UP_AS_P, _UP_AS_S = range(3)
_LEGS = np.zeros((len(PHASES), 4), np.int64)
for _phase, _legs in {
    **dict.fromkeys(("P", "Pn", "Pdiff", "PcP", *CORE_P), (1, 1, 1, _AT_SOURCE)),
    **dict.fromkeys(("pP", "pPKPdf"), (1, 1, 1, _UP_AS_P)),
    "sP": (1, 1, 1, _UP_AS_S),
    "PP": (2, 1, 1, _AT_SOURCE),
    "ScP": (1, 0, 1, _AT_SOURCE),
    "PcS": (1, 1, 0, _AT_SOURCE),
}.items():
    _LEGS[PHASE_INDEX[_phase]] = _legs
_DIFFRACTS = np.isin(PHASES, ("P", "Pdiff", "pP", "sP"))


class Mantle(NamedTuple):
    """A model's grid, with the radii between the 1-D model's shells and their speeds."""

    depths_km: Floats
    latitudes: Floats
    longitudes: Floats
    percent: NDArray[np.float32]
    radii_km: Floats
    speeds_km_s: Floats


def in_shells(model: MantleModel, speeds: Floats) -> Mantle:
    """``speeds`` has rows of depth, P speed and S speed through a spherical Earth."""
    fluid = speeds[(speeds[:, 2] == 0) & (speeds[:, 0] > _MIN_CORE_KM), 0]
    core_km = fluid[0] if len(fluid) else speeds[-1, 0] / 2
    edges_km = np.linspace(_MOHO_KM, core_km, round((core_km - _MOHO_KM) / _SHELL_KM) + 1)
    speeds_km_s = np.interp((edges_km[1:] + edges_km[:-1]) / 2, speeds[:, 0], speeds[:, 1])
    grid = model.depths_km, model.latitudes, model.longitudes, model.percent
    return Mantle(*grid, EARTH_RADIUS_KM - edges_km, speeds_km_s)


def mantle_s(
    mantle: Mantle,
    place: tuple[float, float, float],
    phases: Ints,
    distance_deg: Floats,
    azimuth: Floats,
    slowness_s_deg: Floats,
) -> Floats:
    """Seconds to add to the rays from ``place``: a latitude, a longitude and a depth in km."""
    rays = np.radians(distance_deg), np.radians(azimuth), np.degrees(slowness_s_deg)
    shares = np.interp(distance_deg, FADE_DEG, (0.0, 1.0))
    return _delays_s(mantle, _frame(*place[:2]), place[2], _LEGS[phases], _DIFFRACTS[phases], shares, *rays)


@lru_cache(maxsize=4)
def _frame(latitude: float, longitude: float) -> Floats:
    up = to_vector(latitude, longitude)
    return np.array([up, *east_north(up)])


@inner
def _cell(axis: Floats, value: float) -> tuple[int, float]:
    """The node before a value and the share of the way on; −1 if it is over a spacing outside the axis."""
    at = min(layer_at(axis, value), len(axis) - 2)
    along = (value - axis[at]) / max(axis[at + 1] - axis[at], 1e-9)
    return at if -1 <= along <= 2 else -1, min(max(along, 0.0), 1.0)


@inner
def _departure(mantle: Mantle, frame: Floats, bearing: float, angle: float, radius_km: float) -> float:
    """δv / v at an angle from the source along a bearing."""
    up, east, north = (
        math.cos(angle),
        math.sin(angle) * math.sin(bearing),
        math.sin(angle) * math.cos(bearing),
    )
    x = up * frame[0, 0] + east * frame[1, 0] + north * frame[2, 0]
    y = up * frame[0, 1] + east * frame[1, 1] + north * frame[2, 1]
    z = up * frame[0, 2] + east * frame[1, 2] + north * frame[2, 2]
    west = mantle.longitudes[0]
    i, down = _cell(mantle.depths_km, EARTH_RADIUS_KM - radius_km)
    j, across = _cell(mantle.latitudes, math.degrees(math.asin(min(max(z, -1.0), 1.0))))
    k, along = _cell(mantle.longitudes, west + (math.degrees(math.atan2(y, x)) - west) % 360)
    percent = 0.0
    for corner in range(8 if min(i, j, k) >= 0 else 0):
        a, b, c = corner & 1, corner >> 1 & 1, corner >> 2
        weight = (down if a else 1 - down) * (across if b else 1 - across) * (along if c else 1 - along)
        percent += weight * mantle.percent[i + a, j + b, k + c]
    return percent / 100


@inner
def _descend(
    mantle: Mantle,
    frame: Floats,
    bearing: float,
    p: float,
    top_km: float,
    floor_km: float,
    start: float,
    way: float,
) -> tuple[float, float, bool]:
    """Follow a ray down between two radii: the angle that it covers, its delay, and whether it turned.

    It begins at the angle ``start`` from the source and moves on by ``way`` times its own angle. With a
    ``way`` of 0 no delay is summed.
    """
    angle, delay_s = 0.0, 0.0
    for shell in range(len(mantle.speeds_km_s)):
        upper_km, lower_km = min(mantle.radii_km[shell], top_km), max(mantle.radii_km[shell + 1], floor_km)
        passing_km = p * mantle.speeds_km_s[shell]
        if upper_km <= lower_km:
            continue
        if passing_km >= upper_km:
            return angle, delay_s, True
        # Distances along the straight ray from where it passes the centre.
        far_km, near_km = (
            math.sqrt(upper_km**2 - passing_km**2),
            math.sqrt(max(lower_km**2 - passing_km**2, 0.0)),
        )
        entry = math.atan2(far_km, passing_km)
        steps = int((far_km - near_km) / _STRIDE_KM) + 1
        for step in range(steps if way else 0):
            at_km = far_km - (step + 0.5) * (far_km - near_km) / steps
            there = start + way * (angle + entry - math.atan2(at_km, passing_km))
            departure = _departure(mantle, frame, bearing, there, math.hypot(at_km, passing_km))
            delay_s -= departure * (far_km - near_km) / steps / mantle.speeds_km_s[shell]
        angle += entry - math.atan2(near_km, passing_km)
        if near_km == 0:
            return angle, delay_s, True
    return angle, delay_s, False


@kernel
def _delays_s(
    mantle: Mantle,
    frame: Floats,
    depth_km: float,
    legs: Ints,
    diffracts: NDArray[np.bool_],
    shares: Floats,
    distance: Floats,
    bearing: Floats,
    p: Floats,
) -> Floats:
    """Angles are in radians, and the ray parameter in seconds per radian."""
    delays_s = np.zeros(len(p))
    moho_km, core_km, source_km = mantle.radii_km[0], mantle.radii_km[-1], EARTH_RADIUS_KM - depth_km
    for i in range(len(p)):
        if shares[i] == 0 or legs[i, _ARCS] == 0:
            continue
        start, top_km = 0.0, source_km
        if legs[i, _START] != _AT_SOURCE:
            start, top_km = (
                _descend(mantle, frame, bearing[i], p[i], moho_km, source_km, 0.0, 0.0)[0],
                moho_km,
            )
            if legs[i, _START] == _UP_AS_P:
                delays_s[i] += _descend(mantle, frame, bearing[i], p[i], moho_km, source_km, start, -1.0)[1]
            else:
                start /= 2  # S rises more steeply
        whole, _, turns = _descend(mantle, frame, bearing[i], p[i], moho_km, core_km, 0.0, 0.0)
        first = _descend(mantle, frame, bearing[i], p[i], top_km, core_km, 0.0, 0.0)[0]
        # The shells' ray is stretched to fit the true distance, unless it grazes the core.
        spare = distance[i] - start - first - (2 * legs[i, _ARCS] - 1) * whole
        grazes = diffracts[i] and p[i] * mantle.speeds_km_s[-1] < core_km + 2 * _SHELL_KM and spare > 0
        stretch = 1 + spare / max(distance[i] - start - spare, 1e-9) if turns and not grazes else 1.0
        stretch = min(max(stretch, 0.5), 2.0)
        for arc in range(legs[i, _ARCS]):
            end = distance[i] - (legs[i, _ARCS] - 1 - arc) * 2 * whole * stretch
            if legs[i, _DOWN]:
                delays_s[i] += (
                    stretch * _descend(mantle, frame, bearing[i], p[i], top_km, core_km, start, stretch)[1]
                )
            if legs[i, _UP]:
                delays_s[i] += (
                    stretch * _descend(mantle, frame, bearing[i], p[i], moho_km, core_km, end, -stretch)[1]
                )
            steps = int(spare * core_km / _STRIDE_KM) + 1
            for step in range(steps if grazes else 0):
                there = start + first + (step + 0.5) * spare / steps
                delays_s[i] -= _departure(mantle, frame, bearing[i], there, core_km) * p[i] * spare / steps
            start, top_km = end, moho_km
        delays_s[i] *= shares[i]
    return delays_s
