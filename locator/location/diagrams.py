"""What an analyst draws beside a solution: Wadati's line, travel-time curves, and where circles cross."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import combinations
from typing import Any

import numpy as np

from locator.errors import InputError
from locator.geodesy import KM_PER_DEG, Floats, destination, to_vector
from locator.location.classical import cross_circles
from locator.location.lines import to_geometry
from locator.model import Arrival, Origin, Pick, Station
from locator.times import from_seconds, to_seconds
from locator.traveltime import EarthModel, canonical_phase
from locator.traveltime.phases import FIRST_P, FIRST_S, PHASES

CURVE_POINTS = 80
# Every pair of the smallest circles is crossed; more would bury the picture.
CROSSED_CIRCLES = 3


@dataclass(frozen=True, slots=True, kw_only=True)
class WadatiPoint:
    p_index: int
    s_index: int
    p_time: datetime
    s_minus_p_s: float
    used: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Wadati:
    """S−P against the time of P. The line's slope is vp/vs − 1, and it reaches zero at the origin time."""

    points: tuple[WadatiPoint, ...]
    vp_vs: float | None = None
    origin_time: datetime | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Crossing:
    """A place where two S−P circles meet, or one station's ray meets its own circle."""

    latitude: float
    longitude: float
    label: str
    pick_indices: tuple[int, ...]


def wadati(picks: Sequence[Pick], arrivals: Sequence[Arrival] = ()) -> Wadati:
    """Each station's first P and first S. It needs no location; given arrivals, it takes their phases."""
    by_index = {arrival.pick_index: arrival for arrival in arrivals}
    onsets: dict[tuple[str, bool], list[tuple[bool, datetime, int]]] = defaultdict(list)
    for index, pick in enumerate(picks):
        arrival = by_index.get(index)
        phase = canonical_phase((arrival.phase if arrival else "") or pick.phase)
        if pick.time and phase in FIRST_P | FIRST_S:
            left_out = not pick.use_time or bool(arrival and arrival.suspect)
            onsets[pick.station, phase in FIRST_S].append((left_out, pick.time, index))
    points = []
    for station, is_s in onsets:
        if is_s and (station, False) in onsets:
            (p_out, p_time, p), (s_out, s_time, s) = min(onsets[station, False]), min(onsets[station, True])
            lag_s, used = (s_time - p_time).total_seconds(), not (p_out or s_out)
            points.append(WadatiPoint(p_index=p, s_index=s, p_time=p_time, s_minus_p_s=lag_s, used=used))
    return _with_line(tuple(points))


def _with_line(points: tuple[WadatiPoint, ...]) -> Wadati:
    p_s = np.array([to_seconds(point.p_time) for point in points if point.used])
    lag_s = np.array([point.s_minus_p_s for point in points if point.used])
    if len(set(p_s)) < 2:
        return Wadati(points=points)
    slope, mean_lag_s = np.polyfit(p_s - p_s.mean(), lag_s, 1)
    # No rock carries P less than 1.1 times as fast as S: such a line comes of wrong readings.
    if slope < 0.1:
        return Wadati(points=points)
    origin_time = from_seconds(float(p_s.mean() - mean_lag_s / slope))
    return Wadati(points=points, vp_vs=float(1 + slope), origin_time=origin_time)


def travel_time_curves(
    model: EarthModel, arrivals: Sequence[Arrival], depth_km: float
) -> tuple[Floats, dict[str, Floats]]:
    """Distances out to the farthest arrival, and there the times of P, S and every phase that was taken."""
    reach_deg = max((arrival.distance_deg or 0.0 for arrival in arrivals), default=0.0)
    distances_deg = np.linspace(0.0, min(1.05 * reach_deg, 180.0), CURVE_POINTS)
    taken = {"P", "S"} | {canonical_phase(arrival.phase) for arrival in arrivals}
    return distances_deg, {
        phase: model.travel_time(phase, distances_deg, depth_km) for phase in PHASES if phase in taken
    }


def crossings(curves: Sequence[dict[str, Any]], stations: Sequence[Station | None]) -> Iterator[Crossing]:
    """The classical epicentres among an event's curves; ``stations`` has one entry per pick."""
    described = [(curve["properties"], stations[curve["properties"]["picks"][0]]) for curve in curves]
    circles = [(each, station) for each, station in described if station and each["kind"] == "s_minus_p"]
    circles.sort(key=lambda circle: circle[0]["distance_deg"])
    for (first, a), (second, b) in combinations(circles[:CROSSED_CIRCLES], 2):
        try:
            places = cross_circles(a, first["distance_deg"], b, second["distance_deg"])
        except InputError:
            continue  # Circles about one place have no crossing to show.
        for place in places:
            yield Crossing(
                latitude=place.latitude,
                longitude=place.longitude,
                label=f"S−P circles of {a.code} and {b.code}",
                pick_indices=(*first["picks"], *second["picks"]),
            )
    for circle, station in circles:
        for ray, start in described:
            if ray["kind"] == "backazimuth" and start == station:
                reached = destination(
                    station.latitude, station.longitude, circle["distance_deg"], ray["backazimuth"]
                )
                yield Crossing(
                    latitude=float(reached[0]),
                    longitude=float(reached[1]),
                    label=f"{station.code} alone, from its azimuth and S−P",
                    pick_indices=(*circle["picks"], *ray["picks"]),
                )


def ellipse_outline(origin: Origin) -> dict[str, Any] | None:
    """The origin's error ellipse as a GeoJSON line."""
    ellipse = origin.ellipse
    if ellipse is None or not ellipse.major_km > 0:
        return None
    turn = np.linspace(0.0, 2 * np.pi, 49)
    along_km, across_km = ellipse.major_km * np.cos(turn), ellipse.minor_km * np.sin(turn)
    radius_deg = np.minimum(np.hypot(along_km, across_km) / KM_PER_DEG, 179.0)
    azimuth = ellipse.azimuth + np.degrees(np.arctan2(across_km, along_km))
    return to_geometry([to_vector(*destination(origin.latitude, origin.longitude, radius_deg, azimuth))])
