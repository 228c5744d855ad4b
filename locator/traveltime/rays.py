"""The compiled ray from a source to a sensor: traced exactly in layers nearby, read from the tables afar."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats
from locator.traveltime.compiled import inner, kernel
from locator.traveltime.flat import climb_s, flat_ray, layer_at
from locator.traveltime.medium import NO_RAY, Medium
from locator.traveltime.tables import DISTANCE_STEPS, NODES_PER_ROOT_DEG, EarthModel, Ints

# The tables take over between the layers' reach and this multiple of it.
_BLEND = 1.4


class Paths(NamedTuple):
    """From one source to each station, in degrees, with the table node at or before each distance."""

    distance_deg: Floats
    azimuth: Floats
    backazimuth: Floats
    node: Ints


class Rays(NamedTuple):
    """``exists`` fades from 1 to 0 where a phase ends; ``depth_slope_s_km`` is ∂T/∂z at the source."""

    time_s: Floats
    slowness_s_deg: Floats
    exists: Floats
    depth_slope_s_km: Floats


def paths_from(source: Floats, stations: Floats) -> Paths:
    return Paths(*_paths(source, stations))


def trace_pairs(
    model: EarthModel, phases: ArrayLike, distance_deg: ArrayLike, depth_km: ArrayLike, sensor_km: ArrayLike
) -> Rays:
    """One ray for each element of the arguments, which broadcast. ``phases`` are indices into PHASES."""
    parts = np.broadcast_arrays(phases, distance_deg, depth_km, sensor_km)
    columns = (np.array(part, dtype=float).reshape(-1) for part in parts[1:])
    rays = _trace_pairs(model.medium, np.array(parts[0], dtype=np.int64).reshape(-1), *columns)
    return Rays(*rays.reshape(4, *parts[0].shape))


def trace(
    model: EarthModel, distance_deg: Floats, phases: Ints, depths_km: Floats, sensor_km: Floats | None = None
) -> Rays:
    """Rays by station, its row of ``phases``, and depth; to the model's top unless ``sensor_km`` is given."""
    medium = model.medium
    if sensor_km is None:
        sensor_km = np.full(len(distance_deg), medium.depths_km[0])
    return Rays(*_trace(medium, distance_deg, np.ascontiguousarray(phases), depths_km, sensor_km))


@inner
def node_of(distance_deg: float) -> int:
    return min(int(math.sqrt(max(distance_deg, 0.0)) * NODES_PER_ROOT_DEG), DISTANCE_STEPS - 1)


@inner
def nearness(medium: Medium, phase: int, distance_deg: float, depth_km: float) -> float:
    """1 where the ray is traced in the layers, falling to 0 where it is read from the tables."""
    if medium.kinds[phase, 1] == NO_RAY:
        return 0.0
    beyond = max(distance_deg / medium.reach_deg, depth_km / medium.reach_km)
    return min(max((_BLEND - beyond) / (_BLEND - 1), 0.0), 1.0)


@inner
def _bilinear(table: np.ndarray, phase: int, node: int, level: int, along: float, down: float) -> float:
    near = table[phase, node, level] * (1 - down) + table[phase, node, level + 1] * down
    far = table[phase, node + 1, level] * (1 - down) + table[phase, node + 1, level + 1] * down
    return near * (1 - along) + far * along


@inner
def _flattened_km(depth_km: float) -> float:
    return -EARTH_RADIUS_KM * math.log1p(-depth_km / EARTH_RADIUS_KM)


@inner
def ray(
    medium: Medium, phase: int, distance_deg: float, depth_km: float, sensor_km: float
) -> tuple[float, float, float, float]:
    """The parts of :class:`Rays`. Where a phase does not exist they continue it smoothly."""
    wave, near = medium.kinds[phase, 0], nearness(medium, phase, distance_deg, depth_km)
    exact_s, exact_p, exact_slope, traced = 0.0, 0.0, 0.0, near
    if near > 0:
        source_km, receiver_km = depth_km, sensor_km
        if medium.spherical:
            source_km, receiver_km = _flattened_km(depth_km), _flattened_km(sensor_km)
        exact_s, exact_p, exact_slope, _ = flat_ray(
            medium.layers, wave, medium.kinds[phase, 1], distance_deg * KM_PER_DEG, source_km, receiver_km
        )
        exact_p *= KM_PER_DEG
        if medium.spherical:
            exact_slope /= 1 - depth_km / EARTH_RADIUS_KM
        if exact_s == math.inf:
            exact_s, traced = 0.0, 0.0
        elif near == 1:
            return exact_s, exact_p, 1.0, exact_slope

    depths_km, node = medium.depths_km, node_of(distance_deg)
    level = min(layer_at(depths_km, depth_km), len(depths_km) - 2)
    thickness_km = depths_km[level + 1] - depths_km[level]
    along = (distance_deg * NODES_PER_ROOT_DEG**2 - node * node) / (2 * node + 1)
    down = (depth_km - depths_km[level]) / thickness_km
    above_s = _bilinear(medium.times_s, phase, node, level, along, 0.0)
    rise_s = _bilinear(medium.times_s, phase, node, level, along, 1.0) - above_s
    slowness = _bilinear(medium.slownesses_s_deg, phase, node, level, along, down)
    exists = _bilinear(medium.exists, phase, node, level, along, max(down, 0.0))
    time_s = above_s + down * rise_s
    if wave != NO_RAY:
        time_s += climb_s(medium.layers, wave, slowness / KM_PER_DEG, sensor_km)
    return (
        time_s + traced * (exact_s - time_s),
        slowness + traced * (exact_p - slowness),
        traced + (1 - near) * exists,
        rise_s / thickness_km * (1 - traced) + traced * exact_slope,
    )


@inner
def seen_from(here: Floats, x: float, y: float, z: float) -> tuple[float, float, float]:
    """The east, north and up parts of a unit vector, at another."""
    radius = math.sqrt(here[0] ** 2 + here[1] ** 2)
    cosine, sine = (here[0] / radius, here[1] / radius) if radius > 0 else (1.0, 0.0)
    outwards = cosine * x + sine * y
    return cosine * y - sine * x, radius * z - here[2] * outwards, radius * outwards + here[2] * z


@kernel
def _paths(source: Floats, stations: Floats) -> tuple[Floats, Floats, Floats, Ints]:
    distance, azimuth, backazimuth = np.empty(len(stations)), np.empty(len(stations)), np.empty(len(stations))
    node = np.empty(len(stations), np.int64)
    for i in range(len(stations)):
        east, north, up = seen_from(source, stations[i, 0], stations[i, 1], stations[i, 2])
        distance[i] = math.degrees(math.atan2(math.hypot(east, north), up))
        azimuth[i] = math.degrees(math.atan2(east, north)) % 360
        east, north, up = seen_from(stations[i], source[0], source[1], source[2])
        backazimuth[i] = math.degrees(math.atan2(east, north)) % 360
        node[i] = node_of(distance[i])
    return distance, azimuth, backazimuth, node


@kernel
def _trace_pairs(
    medium: Medium, phases: Ints, distance_deg: Floats, depth_km: Floats, sensor_km: Floats
) -> Floats:
    rays = np.empty((4, len(phases)))
    for i in range(len(phases)):
        rays[0, i], rays[1, i], rays[2, i], rays[3, i] = ray(
            medium, phases[i], distance_deg[i], depth_km[i], sensor_km[i]
        )
    return rays


@kernel
def _trace(
    medium: Medium, distance_deg: Floats, phases: Ints, depths_km: Floats, sensor_km: Floats
) -> Floats:
    rays = np.empty((4, phases.shape[0], phases.shape[1], len(depths_km)))
    for i in range(phases.shape[0]):
        for j in range(phases.shape[1]):
            for k in range(len(depths_km)):
                rays[0, i, j, k], rays[1, i, j, k], rays[2, i, j, k], rays[3, i, j, k] = ray(
                    medium, phases[i, j], distance_deg[i], depths_km[k], sensor_km[i]
                )
    return rays
