"""Distances and azimuths as travel-time tables define them: on a sphere, at geocentric latitudes.

Every function takes and returns geographic degrees, and broadcasts over arrays.
"""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

EARTH_RADIUS_KM = 6371.0
KM_PER_DEG = EARTH_RADIUS_KM * np.pi / 180.0
FLATTENING = 1 / 298.257223563  # WGS 84
_AXIS_RATIO_SQUARED = (1 - FLATTENING) ** 2


class Place(Protocol):
    """Anything that lies somewhere: a station, an origin, a solution."""

    @property
    def latitude(self) -> float: ...

    @property
    def longitude(self) -> float: ...


def wrap_degrees(angle: ArrayLike) -> Floats:
    """A longitude or a difference of azimuths, brought into [−180, 180). One in range is unchanged."""
    angle = np.asarray(angle, dtype=float)
    return angle - 360.0 * np.floor((angle + 180.0) / 360.0)


def to_vector(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Unit vectors from the Earth's centre, with x, y and z on the last axis."""
    lat, lon = np.broadcast_arrays(np.radians(latitude), np.radians(longitude))
    lat = np.arctan2(_AXIS_RATIO_SQUARED * np.sin(lat), np.cos(lat))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def from_vector(vector: Floats) -> tuple[Floats, Floats]:
    """Latitude and longitude of vectors of any length."""
    x, y, z = vector[..., 0], vector[..., 1], vector[..., 2]
    return np.degrees(np.arctan2(z, _AXIS_RATIO_SQUARED * np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def east_north(vector: Floats) -> tuple[Floats, Floats]:
    """Unit vectors that point east and north at each unit vector."""
    x, y, z = vector[..., 0], vector[..., 1], vector[..., 2]
    lon = np.arctan2(y, x)
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], axis=-1)
    north = np.stack([-z * np.cos(lon), -z * np.sin(lon), np.hypot(x, y)], axis=-1)
    return east, north


def distance_azimuth(
    latitude_a: ArrayLike, longitude_a: ArrayLike, latitude_b: ArrayLike, longitude_b: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """Distance in degrees, azimuth of b seen from a, and azimuth of a seen from b."""
    a, b = to_vector(latitude_a, longitude_a), to_vector(latitude_b, longitude_b)
    east_a, north_a = _components(a, b)
    distance_deg = np.degrees(np.arctan2(np.hypot(east_a, north_a), (a * b).sum(axis=-1)))
    azimuth = np.degrees(np.arctan2(east_a, north_a)) % 360.0
    return distance_deg, azimuth, np.degrees(np.arctan2(*_components(b, a))) % 360.0


def distance_km(a: Place, b: Place) -> float:
    """Along the surface."""
    return float(distance_azimuth(a.latitude, a.longitude, b.latitude, b.longitude)[0]) * KM_PER_DEG


def destination(
    latitude: ArrayLike, longitude: ArrayLike, distance_deg: ArrayLike, azimuth: ArrayLike
) -> tuple[Floats, Floats]:
    """Latitude and longitude reached along a great circle."""
    start = to_vector(latitude, longitude)
    east, north = east_north(start)
    arc, bearing = np.radians(distance_deg)[..., None], np.radians(azimuth)[..., None]
    return from_vector(start * np.cos(arc) + (east * np.sin(bearing) + north * np.cos(bearing)) * np.sin(arc))


def azimuthal_gaps(azimuths: ArrayLike) -> tuple[float, float]:
    """The largest gap between stations, and the largest that the loss of one would open.

    Give one azimuth per station.
    """
    ordered = np.sort(np.asarray(azimuths, dtype=float) % 360.0)
    if len(ordered) < 2:
        return 360.0, 360.0
    gaps = np.diff(ordered, append=ordered[0] + 360.0)
    return float(gaps.max()), float((gaps + np.roll(gaps, 1)).max())


def _components(at: Floats, towards: Floats) -> tuple[Floats, Floats]:
    east, north = east_north(at)
    return (towards * east).sum(axis=-1), (towards * north).sum(axis=-1)
