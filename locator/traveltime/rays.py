"""The compiled look-up of rays from one source, which the fit repeats at every step."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from locator.geodesy import Floats
from locator.traveltime.tables import DISTANCE_STEPS, NODES_PER_ROOT_DEG, EarthModel, Ints


class Paths(NamedTuple):
    """From one source to each station, in degrees, with the table node at or before each distance."""

    distance_deg: Floats
    azimuth: Floats
    backazimuth: Floats
    node: Ints


class Rays(NamedTuple):
    """By station, phase and depth. ``exists`` fades from 1 to 0 where a phase ends."""

    time_s: Floats
    slowness_s_deg: Floats
    exists: Floats


def paths_from(source: Floats, stations: Floats) -> Paths:
    return Paths(*_paths(source, stations))


def trace(model: EarthModel, distance_deg: Floats, phases: Ints, depths_km: Floats) -> Rays:
    """Rays to each distance, for its row of ``phases``, from each depth."""
    tables = model.times_s, model.slownesses_s_deg, model.exists
    return Rays(*_trace(*tables, model.depths_km, distance_deg, np.ascontiguousarray(phases), depths_km))


@njit(cache=True)
def _paths(source: Floats, stations: Floats) -> tuple[Floats, Floats, Floats, Ints]:
    distance, azimuth, backazimuth = np.empty(len(stations)), np.empty(len(stations)), np.empty(len(stations))
    node = np.empty(len(stations), np.int64)
    for i in range(len(stations)):
        east, north, up = _seen_from(source, stations[i])
        distance[i] = math.degrees(math.atan2(math.hypot(east, north), up))
        azimuth[i] = math.degrees(math.atan2(east, north)) % 360
        east, north, up = _seen_from(stations[i], source)
        backazimuth[i] = math.degrees(math.atan2(east, north)) % 360
        node[i] = min(int(math.sqrt(distance[i]) * NODES_PER_ROOT_DEG), DISTANCE_STEPS - 1)
    return distance, azimuth, backazimuth, node


@njit(cache=True, inline="always")
def _seen_from(here: Floats, there: Floats) -> tuple[float, float, float]:
    radius = math.hypot(here[0], here[1])
    cosine, sine = (here[0] / radius, here[1] / radius) if radius > 0 else (1.0, 0.0)
    outwards = cosine * there[0] + sine * there[1]
    return (
        cosine * there[1] - sine * there[0],
        radius * there[2] - here[2] * outwards,
        radius * outwards + here[2] * there[2],
    )


@njit(cache=True)
def _trace(
    times_s: NDArray[np.float32],
    slownesses_s_deg: NDArray[np.float32],
    exists: NDArray[np.bool_],
    table_depths_km: Floats,
    distance_deg: Floats,
    phases: Ints,
    depths_km: Floats,
) -> tuple[Floats, Floats, Floats]:
    shape = (phases.shape[0], phases.shape[1], len(depths_km))
    time, slowness, found = np.empty(shape), np.empty(shape), np.empty(shape)
    for k in range(len(depths_km)):
        level = 0
        while level < len(table_depths_km) - 2 and table_depths_km[level + 1] <= depths_km[k]:
            level += 1
        down = (depths_km[k] - table_depths_km[level]) / (table_depths_km[level + 1] - table_depths_km[level])
        for i in range(shape[0]):
            node = min(int(math.sqrt(distance_deg[i]) * NODES_PER_ROOT_DEG), DISTANCE_STEPS - 1)
            along = (distance_deg[i] * NODES_PER_ROOT_DEG**2 - node * node) / (2 * node + 1)
            for j in range(shape[1]):
                time[i, j, k] = _bilinear(times_s, phases[i, j], node, level, along, down)
                slowness[i, j, k] = _bilinear(slownesses_s_deg, phases[i, j], node, level, along, down)
                found[i, j, k] = _bilinear(exists, phases[i, j], node, level, along, max(down, 0.0))
    return time, slowness, found


@njit(cache=True, inline="always")
def _bilinear(table: np.ndarray, phase: int, node: int, level: int, along: float, down: float) -> float:
    near = table[phase, node, level] * (1 - down) + table[phase, node, level + 1] * down
    far = table[phase, node + 1, level] * (1 - down) + table[phase, node + 1, level + 1] * down
    return near * (1 - along) + far * along
