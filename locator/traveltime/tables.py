"""An Earth model as tables of time and slowness over distance and depth."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from locator.geodesy import KM_PER_DEG, Floats
from locator.model import MAX_DEPTH_KM, MIN_DEPTH_KM, LayeredModel
from locator.traveltime.flat import flat_layers
from locator.traveltime.medium import FLAT_REACH, KINDS, SPHERICAL_REACH, Medium, flattened
from locator.traveltime.phases import PHASES, phase_index

if TYPE_CHECKING:
    from locator.traveltime.mantle_paths import Mantle

Ints = NDArray[np.int64]

# Nodes are even in the square root of distance: 40 m apart at the source, 0.35° apart at 90°.
DISTANCE_STEPS = 720
NODES_PER_ROOT_DEG = DISTANCE_STEPS / np.sqrt(180.0)
DISTANCES_DEG = (np.arange(DISTANCE_STEPS + 1) / NODES_PER_ROOT_DEG) ** 2

DEPTHS_KM = np.concatenate(
    [
        np.arange(0.0, 6),
        np.arange(6.0, 20, 2),
        np.arange(20.0, 40, 2.5),
        np.arange(40.0, 60, 5),
        np.arange(60.0, 120, 10),
        np.arange(120.0, 300, 20),
        np.arange(300.0, MAX_DEPTH_KM + 1, 25),
    ]
)


@dataclass(frozen=True, eq=False)
class EarthModel:
    """Travel times of every phase in :data:`PHASES`, for a station at ``depths_km[0]``.

    The tables are indexed by phase, distance and depth. They hold a smooth continuation where a phase does
    not exist, so that a search never falls off an edge; ``exists`` tells the two apart. ``local`` marks a
    network's own flat ``layers``, and ``key`` is that of :func:`~locator.traveltime.model_key`.
    ``speeds`` has rows of depth, P speed and S speed: the tops of flat layers, or the knots of a sphere.
    A 3-D ``mantle`` is no part of the tables or the key; :func:`~locator.traveltime.predict` adds its delays.
    """

    name: str
    depths_km: Floats
    times_s: NDArray[np.float32]
    slownesses_s_deg: NDArray[np.float32]
    exists: NDArray[np.bool_]
    speeds: Floats
    conrad_km: float
    moho_km: float
    local: bool = False
    key: str = ""
    mantle: "Mantle | None" = None
    layers: LayeredModel | None = None

    @cached_property
    def medium(self) -> Medium:
        tables = self.times_s, self.slownesses_s_deg, self.exists, self.depths_km
        if self.local:
            tops_km, vp_km_s, vs_km_s = self.speeds.T
            layers = flat_layers(tops_km, vp_km_s, vs_km_s, self.conrad_km, self.moho_km)
            return Medium(*tables, layers, KINDS, *FLAT_REACH, False)
        layers = flattened(self.speeds, self.conrad_km, self.moho_km)
        return Medium(*tables, layers, KINDS, *SPHERICAL_REACH, True)

    def speeds_at(self, depth_km: float) -> tuple[float, float]:
        """Of P and S in km/s. A point on a discontinuity belongs to the layer above it."""
        depths_km, *speeds = self.speeds[self.speeds[:, 2] > 0].T
        if self.local:
            layer = max(int(np.searchsorted(depths_km, depth_km)) - 1, 0)
            return float(speeds[0][layer]), float(speeds[1][layer])
        vp_km_s, vs_km_s = (float(np.interp(depth_km - 1e-9, depths_km, speed)) for speed in speeds)
        return vp_km_s, vs_km_s

    @property
    def surface_vp_km_s(self) -> float:
        return self.speeds_at(MIN_DEPTH_KM - 2)[0]

    @property
    def surface_vs_km_s(self) -> float:
        return self.speeds_at(MIN_DEPTH_KM - 2)[1]

    def travel_time(
        self, phase: str, distance_deg: ArrayLike, depth_km: ArrayLike, elevation_m: ArrayLike | None = None
    ) -> Floats:
        """Seconds to a sensor at this height, or else at the model's top; NaN where nothing arrives."""
        return self._where_it_exists(0, phase, distance_deg, depth_km, elevation_m)

    def slowness(
        self, phase: str, distance_deg: ArrayLike, depth_km: ArrayLike, elevation_m: ArrayLike | None = None
    ) -> Floats:
        """Horizontal slowness in s/deg; NaN where the phase does not arrive."""
        return self._where_it_exists(1, phase, distance_deg, depth_km, elevation_m)

    def interpolate(
        self, table: NDArray[np.generic], phases: ArrayLike, distance_deg: ArrayLike, depth_km: ArrayLike
    ) -> Floats:
        """Bilinear values of one of the tables, at phase indices. Above the top it extrapolates."""
        node, along = distance_nodes(distance_deg)
        level, down = self.depth_nodes(depth_km)
        flat, stride = table.reshape(-1), table.shape[2]
        at = (np.asarray(phases) * table.shape[1] + node) * stride + level
        near = flat[at] * (1 - down) + flat[at + 1] * down
        far = flat[at + stride] * (1 - down) + flat[at + stride + 1] * down
        return near * (1 - along) + far * along

    def depth_nodes(self, depth_km: ArrayLike) -> tuple[Ints, Floats]:
        """The level at or above each depth, and the share of the way to the next."""
        depth_km = np.asarray(depth_km, dtype=float)
        level = np.searchsorted(self.depths_km[1:-1], depth_km, side="right")
        return level, (depth_km - self.depths_km[level]) / (self.depths_km[level + 1] - self.depths_km[level])

    def _where_it_exists(
        self,
        part: int,
        phase: str,
        distance_deg: ArrayLike,
        depth_km: ArrayLike,
        elevation_m: ArrayLike | None,
    ) -> Floats:
        from locator.traveltime.rays import trace_pairs  # which is written in terms of this module

        distance, depth = np.asarray(distance_deg, dtype=float), np.asarray(depth_km, dtype=float)
        sensor_km = self.depths_km[0] if elevation_m is None else np.asarray(elevation_m) / -1000
        inside = (distance >= 0) & (distance <= 180) & (depth >= MIN_DEPTH_KM) & (depth <= MAX_DEPTH_KM)
        distance, depth = np.where(inside, distance, 0.0), np.where(inside, depth, 0.0)
        rays = trace_pairs(self, phase_index(phase), distance, depth, sensor_km)
        return np.where(inside & (rays.exists >= 0.5), rays[part], np.nan)


def along_distance(knots: tuple[tuple[float, float], ...]) -> Floats:
    """At every distance node, the broken line through pairs of distance in degrees and value."""
    distances_deg, values = zip(*knots, strict=True)
    return np.interp(DISTANCES_DEG, distances_deg, values)


def distance_nodes(distance_deg: ArrayLike) -> tuple[Ints, Floats]:
    """The node at or before each distance, and the share of the way to the next."""
    distance_deg = np.asarray(distance_deg, dtype=float)
    node = np.minimum((np.sqrt(distance_deg) * NODES_PER_ROOT_DEG).astype(np.int64), DISTANCE_STEPS - 1)
    return node, (distance_deg * NODES_PER_ROOT_DEG**2 - node * node) / (2 * node + 1)


@dataclass(frozen=True)
class Branch:
    """One phase from one depth, at :data:`DISTANCES_DEG`; the time is infinite where it does not arrive."""

    time_s: Floats
    slowness_s_deg: Floats

    @classmethod
    def absent(cls) -> "Branch":
        return cls(np.full(len(DISTANCES_DEG), np.inf), np.zeros(len(DISTANCES_DEG)))

    @classmethod
    def line(cls, intercept_s: float, speed_km_s: float, start_deg: float, end_deg: float) -> "Branch":
        slowness = np.full(len(DISTANCES_DEG), KM_PER_DEG / speed_km_s)
        return cls(intercept_s + slowness * DISTANCES_DEG, slowness).between(start_deg, end_deg)

    @classmethod
    def through_rays(cls, distance_deg: Floats, time_s: Floats, slowness_s_deg: Floats) -> "Branch":
        """The earliest arrival between consecutive rays; a NaN distance breaks the run.

        The cubic Hermite spline is laid through the squared time, which a straight ray follows exactly.
        """
        start, end = distance_deg[:-1], distance_deg[1:]
        spans = np.flatnonzero(np.abs(end - start) > 1e-9)
        first = np.searchsorted(DISTANCES_DEG, np.minimum(start, end)[spans] - 1e-9)
        counts = np.searchsorted(DISTANCES_DEG, np.maximum(start, end)[spans] + 1e-9) - first
        ray = np.repeat(spans, counts)
        node = np.arange(len(ray)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
        width = end[ray] - start[ray]
        u = (DISTANCES_DEG[node] - start[ray]) / width
        square, slope = time_s**2, 2 * time_s * slowness_s_deg
        rise, m0, m1 = square[ray + 1] - square[ray], slope[ray] * width, slope[ray + 1] * width
        c2, c3 = 3 * rise - 2 * m0 - m1, m0 + m1 - 2 * rise
        time = np.sqrt(np.maximum(square[ray] + u * (m0 + u * (c2 + u * c3)), 1e-12))
        limits = np.sort([slowness_s_deg[ray], slowness_s_deg[ray + 1]], axis=0)
        slowness = np.clip((m0 + u * (2 * c2 + 3 * u * c3)) / (2 * time * width), *limits)
        branch, latest_first = cls.absent(), np.argsort(-time)
        branch.time_s[node[latest_first]] = time[latest_first]
        branch.slowness_s_deg[node[latest_first]] = slowness[latest_first]
        return branch

    @property
    def arrives(self) -> NDArray[np.bool_]:
        return np.isfinite(self.time_s)

    def between(self, start_deg: float, end_deg: float) -> "Branch":
        inside = (start_deg <= DISTANCES_DEG) & (end_deg + 1e-9 >= DISTANCES_DEG)
        return Branch(np.where(inside, self.time_s, np.inf), self.slowness_s_deg)

    def replaced(self, where: NDArray[np.bool_], other: "Branch") -> "Branch":
        return Branch(
            np.where(where, other.time_s, self.time_s),
            np.where(where, other.slowness_s_deg, self.slowness_s_deg),
        )

    def or_earlier(self, other: "Branch") -> "Branch":
        return self.replaced(other.time_s < self.time_s, other)

    def continued(self) -> "Branch":
        """The branch at every distance: gaps bridged, and each end carried on along its tangent."""
        known = self.arrives
        if not known.any():
            return self
        distance, time, slowness = DISTANCES_DEG[known], self.time_s[known], self.slowness_s_deg[known]
        everywhere = np.interp(DISTANCES_DEG, distance, slowness)
        beyond = DISTANCES_DEG - np.clip(DISTANCES_DEG, distance[0], distance[-1])
        return Branch(np.interp(DISTANCES_DEG, distance, time) + everywhere * beyond, everywhere)


def stack_branches(
    by_depth: list[dict[str, Branch]],
) -> tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.bool_]]:
    """The time, slowness and existence tables. A phase that a depth lacks continues from the depth above."""
    shape = (len(PHASES), len(DISTANCES_DEG), len(by_depth))
    times, slownesses = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    exists = np.zeros(shape, bool)
    for index, phase in enumerate(PHASES):
        filled = Branch(np.zeros(shape[1]), np.zeros(shape[1]))
        for level, branches in enumerate(by_depth):
            if phase in branches and branches[phase].arrives.any():
                exists[index, :, level] = branches[phase].arrives
                filled = branches[phase].continued()
            times[index, :, level], slownesses[index, :, level] = filled.time_s, filled.slowness_s_deg
    return times, slownesses, exists
