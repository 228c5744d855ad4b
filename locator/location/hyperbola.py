"""The δt curve of a station pair: every source whose waves reach the two with a given time difference.

It is built as in the three-station charts of 1914: let the travel time grow, draw a circle about each
station, and follow the two points where the circles cross. That is exact at any scale and needs no grid.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from locator.geodesy import Floats, Place, to_vector
from locator.location.lines import STEP_DEG, offset
from locator.model import Station
from locator.traveltime import EarthModel
from locator.traveltime.tables import DISTANCES_DEG

_FIRST_POINTS = 48
_HALVINGS = 12
# A step is halved while the curve strays from it by more than this share of the nearer station's distance.
_TOLERANCE = 1e-4
_BAND_NODES = 81
_SLACK_RAD = 1e-11

# The tables' nodes, and more near the station, where the time bends most.
_DISTANCES_DEG = np.union1d(
    np.linspace(0, 0.5, 100, endpoint=False) ** 2, DISTANCES_DEG[DISTANCES_DEG > 0.25]
)


@dataclass(frozen=True, eq=False)
class TravelCurve:
    """One phase's time against distance at one station. Both rise strictly, so either gives the other."""

    station: Station
    distances_deg: Floats
    times_s: Floats

    @classmethod
    def of(
        cls,
        station: Station,
        phase: str,
        model: EarthModel,
        depth_km: float,
        *,
        height: bool = True,
        reach_deg: float = 180.0,
    ) -> "TravelCurve":
        """The curve, with the climb to the station's height. It is empty if this depth has no such phase."""
        times_s = model.travel_time(phase, _DISTANCES_DEG, depth_km, station.elevation_m if height else None)
        arrives = np.isfinite(times_s) & (reach_deg >= _DISTANCES_DEG)
        distances_deg, times_s = _DISTANCES_DEG[arrives], times_s[arrives]
        rises = np.diff(np.maximum.accumulate(times_s), prepend=-np.inf) > 0
        return cls(station, distances_deg[rises], times_s[rises])

    @property
    def position(self) -> Floats:
        return to_vector(self.station.latitude, self.station.longitude)

    def time_from(self, points: Floats) -> Floats:
        """The travel time from each unit vector; NaN where the phase does not arrive."""
        if not len(self.times_s):
            return np.full(len(points), np.nan)
        chord = np.linalg.norm(points - self.position, axis=-1)
        distance_deg = np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1.0)))
        return np.interp(distance_deg, self.distances_deg, self.times_s, left=np.nan, right=np.nan)


@dataclass(frozen=True, eq=False)
class Baseline:
    """The great circle from one place to another."""

    start: Floats
    heading: Floats
    length_rad: float

    @classmethod
    def between(cls, start: Floats, end: Floats) -> "Baseline | None":
        """``None`` for places that coincide or are antipodes, since no one great circle joins them."""
        along = end - start * (start @ end)
        sine = float(np.linalg.norm(along))
        return cls(start, along / sine, float(np.arctan2(sine, start @ end))) if sine > 1e-9 else None

    def slack(self, from_start_rad: Floats, from_end_rad: Floats) -> Floats:
        """Four margins, none of them negative where circles of these radii about the ends cross."""
        half = (from_start_rad + from_end_rad + self.length_rad) / 2
        return np.stack([half - from_start_rad, half - self.length_rad, half - from_end_rad, np.pi - half])

    def crossing(self, from_start_rad: Floats, from_end_rad: Floats) -> Floats:
        """Where the circles cross on the right of the baseline.

        This is eqs. 11 and 12 of the 1914 paper in half-angle form, which loses no digits on a short base.
        """
        sines = np.sin(np.maximum(self.slack(from_start_rad, from_end_rad), 0.0))
        turn = 2 * np.arctan2(np.sqrt(sines[0] * sines[1]), np.sqrt(sines[2] * sines[3]))
        return offset(self.start, self.heading, from_start_rad, turn)

    def mirror(self, points: Floats) -> Floats:
        normal = np.cross(self.start, self.heading)
        return points - 2 * (points @ normal)[..., None] * normal


def delta_t_band(
    first: TravelCurve, second: TravelCurve, delta_t_s: float, error_s: float, centre: Place
) -> list[Floats]:
    """Rings round the sources that give the difference to within its error, to fill by the even-odd rule.

    They are contoured on a grid that is finest at ``centre``. Longitudes run 180° to either side of it.
    """
    from contourpy import contour_generator

    middle = to_vector(centre.latitude, centre.longitude)
    reach_deg = max(np.degrees(np.linalg.norm(each.position - middle)) for each in (first, second))
    fine_deg = max(reach_deg / 3, 1e-4)
    offsets_deg = fine_deg * np.sinh(np.linspace(-1, 1, _BAND_NODES) * np.arcsinh(180 / fine_deg))
    longitudes, latitudes = (
        centre.longitude + offsets_deg,
        np.unique((centre.latitude + offsets_deg).clip(-90, 90)),
    )
    points = to_vector(*np.broadcast_arrays(latitudes[:, None], longitudes)).reshape(-1, 3)
    misfit_s = (second.time_from(points) - first.time_from(points) - delta_t_s).reshape(len(latitudes), -1)
    contours = contour_generator(
        longitudes, latitudes, np.ma.masked_invalid(misfit_s), fill_type="OuterOffset"
    )
    polygons: Any = contours.filled(-error_s, error_s)
    return [
        ring for corners, starts in zip(*polygons, strict=True) for ring in np.split(corners, starts[1:-1])
    ]


def delta_t_paths(first: TravelCurve, second: TravelCurve, delta_t_s: float) -> list[Floats]:
    """Sources whose wave reaches ``second`` this long after ``first``; none if the pair does not allow it."""
    base = Baseline.between(first.position, second.position)
    if base is None or not len(first.times_s) or not len(second.times_s):
        return []
    shifted_s = second.times_s - delta_t_s
    times_s = np.union1d(first.times_s, shifted_s)
    times_s = times_s[
        (times_s >= max(first.times_s[0], shifted_s[0])) & (times_s <= min(first.times_s[-1], shifted_s[-1]))
    ]

    def radii_rad(at_s: Floats) -> Floats:
        return np.radians(
            [
                np.interp(at_s, first.times_s, first.distances_deg),
                np.interp(at_s, shifted_s, second.distances_deg),
            ]
        )

    # The margins are linear between nodes, so the moments at which the circles touch are found exactly.
    slack = base.slack(*radii_rad(times_s))
    margin, node = np.nonzero(slack[:, :-1] * slack[:, 1:] < 0)
    share = slack[margin, node] / (slack[margin, node] - slack[margin, node + 1])
    radii = radii_rad(np.union1d(times_s, times_s[node] + share * (times_s[node + 1] - times_s[node])))
    least = base.slack(*radii).min(axis=0)

    paths = []
    edges = np.flatnonzero(np.diff(least >= -_SLACK_RAD, prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        if stop - start > 1:
            right = _trace(base, radii[:, start:stop])
            paths += _join(right, base.mirror(right), *(least[[start, stop - 1]] < _SLACK_RAD))
    return paths


def _trace(base: Baseline, radii_rad: Floats) -> Floats:
    """The right half of a curve, with points only as close as its bends need."""
    total = radii_rad.sum(axis=0)

    def place(at: Floats) -> tuple[Floats, Floats]:
        from_start = np.interp(at, total, radii_rad[0])
        return base.crossing(from_start, at - from_start), np.minimum(from_start, at - from_start)

    # Crossings part like a square root where the circles touch, so begin with points crowded at the ends.
    at = total[0] + (total[-1] - total[0]) * (1 - np.cos(np.linspace(0, np.pi, _FIRST_POINTS))) / 2
    points = place(at)[0]
    open_steps = np.arange(len(at) - 1)
    for _ in range(_HALVINGS):
        halves = (at[open_steps] + at[open_steps + 1]) / 2
        middles, nearer_rad = place(halves)
        start, end = points[open_steps], points[open_steps + 1]
        normal = np.cross(start, end)
        length = np.linalg.norm(normal, axis=1)
        strays = np.abs((middles * normal).sum(axis=1)) > _TOLERANCE * nearer_rad * length + 1e-15
        split = strays | (length > np.radians(STEP_DEG))
        if not split.any():
            break
        after = open_steps[split] + 1
        at, points = np.insert(at, after, halves[split]), np.insert(points, after, middles[split], axis=0)
        added = after + np.arange(len(after))
        open_steps = np.column_stack([added - 1, added]).ravel()
    return points


def _join(right: Floats, left: Floats, meet_at_start: bool, meet_at_end: bool) -> list[Floats]:
    if meet_at_start:
        return [np.vstack([left[:0:-1], right])]
    if meet_at_end:
        return [np.vstack([left[:-1], right[::-1]])]
    return [left, right]
