"""Where an array's elements stand, and what that layout can resolve.

A slowness vector is (east, north) in s/km and points from the array to the source.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from locator.errors import InputError
from locator.geodesy import FLATTENING, Floats
from locator.model import Station

MIN_ELEMENTS = 3
# Beyond this a wavefront is no longer one plane with one waveform.
MAX_APERTURE_KM = 150.0

_EQUATORIAL_RADIUS_KM = 6378.137  # WGS 84
# A layout narrower than this share of its length is a line.
_THINNEST = 1e-3
# A group stands apart if the next station is this many times further off than its own longest link.
_APART = 3.0
# No one array has a link this many times its median link.
_MAX_UNEVENNESS = 20.0


@dataclass(frozen=True, slots=True, eq=False)
class Geometry:
    """``offsets_km`` holds each element's east, north and up from the centre."""

    latitude: float
    longitude: float
    offsets_km: Floats

    @classmethod
    def of(cls, stations: Sequence[Station]) -> Self:
        points = _on_ellipsoid(stations)
        centre = points.mean(axis=0)
        lon = np.arctan2(centre[1], centre[0])
        lat = np.arctan2(centre[2], (1 - FLATTENING) ** 2 * np.hypot(centre[0], centre[1]))
        east = np.array([-np.sin(lon), np.cos(lon), 0.0])
        north = np.array([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)])
        up_km = np.array([station.elevation_m for station in stations]) / 1000
        offsets = np.column_stack([(points - centre) @ east, (points - centre) @ north, up_km - up_km.mean()])
        return cls(float(np.degrees(lat)), float(np.degrees(lon)), offsets)

    @classmethod
    def level(cls, plan_km: ArrayLike) -> Self:
        """A layout on flat ground, from east and north offsets, that stands nowhere in particular."""
        return cls(0.0, 0.0, np.pad(np.asarray(plan_km, dtype=float), ((0, 0), (0, 1))))

    def __len__(self) -> int:
        return len(self.offsets_km)

    @property
    def plan_km(self) -> Floats:
        return self.offsets_km[:, :2]

    @property
    def aperture_km(self) -> float:
        return float(pdist(self.plan_km).max(initial=0.0))

    @property
    def is_line(self) -> bool:
        if len(self) < MIN_ELEMENTS:
            return True
        length, width = np.linalg.svd(self.plan_km - self.plan_km.mean(axis=0), compute_uv=False)
        return bool(width <= _THINNEST * length)

    def require_plane(self) -> None:
        if self.is_line:
            raise InputError("a direction needs three or more elements that do not stand on one line")

    def delays_s(self, slowness: Floats, surface_velocity_km_s: float) -> Floats:
        """When a plane wave reaches each element, after the centre. Slowness may have leading axes."""
        return self.climb_s(slowness, surface_velocity_km_s) - slowness @ self.plan_km.T

    def climb_s(self, slowness: Floats, surface_velocity_km_s: float) -> Floats:
        """The part of the delays that is owed to elevation. A wave slower than the rock does not climb."""
        vertical = np.sqrt(np.maximum(surface_velocity_km_s**-2 - (slowness**2).sum(axis=-1), 0.0))
        return vertical[..., None] * self.offsets_km[:, 2]

    def slowness_covariance(self, variances_s2: Floats) -> Floats:
        """Of a plane fitted to arrival times with these independent variances."""
        solver = np.linalg.pinv(self.plan_km - self.plan_km.mean(axis=0))
        return (solver * variances_s2) @ solver.T


def compact_group(stations: Sequence[Station]) -> list[int]:
    """The indices of the array among stations: the largest close group that stands apart from the rest.

    Where there is no such group, all are taken.
    """
    if len(stations) <= MIN_ELEMENTS:
        return list(range(len(stations)))
    points = _on_ellipsoid(stations)
    root = hierarchy.to_tree(hierarchy.linkage(points, "single"))
    best: tuple[int, float, list[int]] = (0, 0.0, root.pre_order())
    pending = [(root, np.inf)]
    while pending:
        node, separation_km = pending.pop()
        if node.count < MIN_ELEMENTS:
            continue
        pending += [(node.left, node.dist), (node.right, node.dist)]
        if separation_km > _APART * node.dist:
            members = node.pre_order()
            distances = pdist(points[members])
            links = hierarchy.linkage(distances, "single")[:, 2]
            if distances.max() <= MAX_APERTURE_KM and node.dist <= _MAX_UNEVENNESS * np.median(links):
                best = max(best, (node.count, -distances.max(), members))
    return sorted(best[2])


def _on_ellipsoid(stations: Sequence[Station]) -> Floats:
    lat = np.radians([station.latitude for station in stations])
    lon = np.radians([station.longitude for station in stations])
    squared_ratio = (1 - FLATTENING) ** 2
    radius = _EQUATORIAL_RADIUS_KM / np.sqrt(1 - (1 - squared_ratio) * np.sin(lat) ** 2)
    return radius[:, None] * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), squared_ratio * np.sin(lat)]
    )
