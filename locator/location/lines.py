"""Lines on the sphere, and their form in GeoJSON.

A path is an array of unit vectors, joined by great circles. It knows no meridian and no pole; those only
matter when it is flattened to longitudes and latitudes.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from locator.geodesy import Floats, east_north, from_vector, to_vector, wrap_degrees

STEP_DEG = 1.0
DECIMALS = 6  # a tenth of a metre
_MAX_LONGITUDE_STEP_DEG = 3.0
_HALVINGS = 14  # a step of one degree comes down to 7 m


def offset(centre: Floats, heading: Floats, distance_rad: ArrayLike, turn_rad: ArrayLike) -> Floats:
    """Points at these distances from ``centre``, turned clockwise from the tangent ``heading``."""
    arc, turn = np.asarray(distance_rad)[..., None], np.asarray(turn_rad)[..., None]
    right = np.cross(heading, centre)
    return centre * np.cos(arc) + (heading * np.cos(turn) + right * np.sin(turn)) * np.sin(arc)


def ray(latitude: float, longitude: float, azimuth: float, length_deg: float) -> list[Floats]:
    """The great circle that leaves a place at this azimuth."""
    centre = to_vector(latitude, longitude)
    distances_deg = np.linspace(0.0, length_deg, int(length_deg / STEP_DEG) + 2)
    return [offset(centre, east_north(centre)[1], np.radians(distances_deg), np.radians(azimuth))]


def circle(latitude: float, longitude: float, radius_deg: float) -> list[Floats]:
    centre = to_vector(latitude, longitude)
    turns = np.linspace(0.0, 2 * np.pi, int(360 / STEP_DEG) + 1)
    return [offset(centre, east_north(centre)[1], np.radians(radius_deg), turns)]


def to_geometry(paths: Iterable[Floats]) -> dict[str, Any]:
    """A MultiLineString that is cut at the 180th meridian and at the poles, so nothing crosses the map."""
    lines = [line.round(DECIMALS).tolist() for path in paths for line in _flatten(path) if len(line) > 1]
    return {"type": "MultiLineString", "coordinates": lines}


def _flatten(path: Floats) -> list[Floats]:
    latitudes, longitudes = from_vector(_densify(path))
    points = np.column_stack([longitudes, latitudes])
    lines, start, lead = [], 0, np.empty((0, 2))
    for last in np.flatnonzero(np.abs(np.diff(longitudes)) > 2 * _MAX_LONGITUDE_STEP_DEG):
        step = float(wrap_degrees(longitudes[last + 1] - longitudes[last]))
        tail = follow = np.empty((0, 2))
        if abs(step) <= _MAX_LONGITUDE_STEP_DEG:  # the meridian; a longer step is through a pole
            edge = np.copysign(180.0, longitudes[last])
            share = (edge - longitudes[last]) / step if step else 0.0
            latitude = latitudes[last] + share * (latitudes[last + 1] - latitudes[last])
            tail, follow = np.array([[edge, latitude]]), np.array([[-edge, latitude]])
        lines.append(np.vstack([lead, points[start : last + 1], tail]))
        start, lead = int(last) + 1, follow
    return [*lines, np.vstack([lead, points[start:]])]


def _densify(path: Floats) -> Floats:
    """Halve steps that cover much longitude: near a pole a straight line on the map is no great circle."""
    for _ in range(_HALVINGS):
        longitudes = np.degrees(np.arctan2(path[:, 1], path[:, 0]))
        wide = np.flatnonzero(np.abs(wrap_degrees(np.diff(longitudes))) > _MAX_LONGITUDE_STEP_DEG)
        if not wide.size:
            break
        middles = path[wide] + path[wide + 1]
        path = np.insert(path, wide + 1, middles / np.linalg.norm(middles, axis=1, keepdims=True), axis=0)
    return path
