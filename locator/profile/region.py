"""A part of the Earth's surface, bounded by great circles."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from locator.errors import InputError
from locator.geodesy import (
    EARTH_RADIUS_KM,
    KM_PER_DEG,
    Floats,
    destination,
    east_north,
    from_vector,
    to_vector,
)

MAX_CORNERS = 500
# The gnomonic projection, in which great circles are straight, holds less than a hemisphere.
MAX_RADIUS_DEG = 80.0
_CIRCLE_CORNERS = 24
_OUTLINE_STEP_DEG = 1.0


@dataclass(frozen=True)
class Region:
    """A polygon of (latitude, longitude) corners. It may hold a pole or cross the 180th meridian."""

    corners: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        if not 3 <= len(self.corners) <= MAX_CORNERS:
            raise InputError(f"a region needs from 3 to {MAX_CORNERS} corners")
        for latitude, longitude in self.corners:
            if not (abs(latitude) <= 90 and abs(longitude) <= 360):
                raise InputError(f"latitude {latitude:g}, longitude {longitude:g} is no place on Earth")
        if not _fits(self._vectors, self._centre):
            raise InputError(f"a region must lie within {MAX_RADIUS_DEG:g}° of its centre")
        if not self._polygon.is_valid or self._polygon.area == 0:
            raise InputError("a region's sides must not cross; give its corners in order round it")

    @classmethod
    def circle(cls, latitude: float, longitude: float, radius_km: float) -> Self:
        if not abs(latitude) <= 90 or not 0 < radius_km < MAX_RADIUS_DEG * KM_PER_DEG:
            raise InputError(
                f"a circle needs a centre on Earth and a radius under {MAX_RADIUS_DEG * KM_PER_DEG:.0f} km"
            )
        azimuths = np.linspace(0, 360, _CIRCLE_CORNERS, endpoint=False)
        return cls._rounded(*destination(latitude, longitude, radius_km / KM_PER_DEG, azimuths))

    @classmethod
    def around(cls, latitudes: ArrayLike, longitudes: ArrayLike, margin_km: float) -> Self | None:
        """The convex region that reaches ``margin_km`` beyond these places, if one can hold them."""
        azimuths = np.linspace(0, 360, _CIRCLE_CORNERS, endpoint=False)[:, None]
        rim = to_vector(*destination(latitudes, longitudes, margin_km / KM_PER_DEG, azimuths)).reshape(-1, 3)
        centre = _mean_direction(rim)
        if not _fits(rim, centre):
            return None
        hull = shapely.MultiPoint(_project(rim, centre)).convex_hull
        plane = np.array(hull.simplify(0.01 * margin_km / EARTH_RADIUS_KM).exterior.coords)[:-1]
        corners = centre + plane @ np.array(east_north(centre))
        corners /= np.linalg.norm(corners, axis=1, keepdims=True)
        return cls._rounded(*from_vector(corners)) if _fits(corners, _mean_direction(corners)) else None

    def contains(self, latitude: float, longitude: float) -> bool:
        return bool(self.holds(to_vector(latitude, longitude)))

    def holds(self, vectors: Floats) -> NDArray[np.bool_]:
        """Which of these unit vectors lie inside."""
        facing = vectors @ self._centre > 1e-6
        plane = _project(np.where(facing[..., None], vectors, self._centre), self._centre)
        return np.asarray(facing & shapely.intersects_xy(self._polygon, plane[..., 0], plane[..., 1]))

    @cached_property
    def area_km2(self) -> float:
        """The sum of the triangles between the centre and each side (Van Oosterom and Strackee 1983)."""
        a, b, c = self._vectors, np.roll(self._vectors, -1, axis=0), self._centre
        excess = 2 * np.arctan2(np.cross(a, b) @ c, 1 + (a * b).sum(axis=1) + a @ c + b @ c)
        return float(abs(excess.sum()) * EARTH_RADIUS_KM**2)

    def outline(self) -> list[tuple[float, float]]:
        """A closed line of (longitude, latitude) along the sides. Longitudes run on past ±180°."""
        points = []
        for a, b in zip(self._vectors, np.roll(self._vectors, -1, axis=0), strict=True):
            steps = 1 + int(np.degrees(np.linalg.norm(b - a)) / _OUTLINE_STEP_DEG)
            points += list(np.linspace(a, b, steps, endpoint=False))
        latitudes, longitudes = from_vector(np.array([*points, points[0]]))
        longitudes = np.unwrap(longitudes, period=360)
        return list(zip(longitudes.round(5).tolist(), latitudes.round(5).tolist(), strict=True))

    @classmethod
    def _rounded(cls, latitudes: Floats, longitudes: Floats) -> Self:
        return cls(tuple(zip(latitudes.round(5).tolist(), longitudes.round(5).tolist(), strict=True)))

    @cached_property
    def _vectors(self) -> Floats:
        return to_vector(*np.array(self.corners).T)

    @cached_property
    def _centre(self) -> Floats:
        return _mean_direction(self._vectors)

    @cached_property
    def _polygon(self) -> shapely.Polygon:
        return shapely.Polygon(_project(self._vectors, self._centre))


def _mean_direction(vectors: Floats) -> Floats:
    total = vectors.sum(axis=0)
    return np.asarray(total / max(float(np.linalg.norm(total)), 1e-12))


def _fits(vectors: Floats, centre: Floats) -> bool:
    return bool((vectors @ centre >= np.cos(np.radians(MAX_RADIUS_DEG))).all())


def _project(vectors: Floats, centre: Floats) -> Floats:
    return np.asarray(vectors @ np.array(east_north(centre)).T / (vectors @ centre)[..., None])
