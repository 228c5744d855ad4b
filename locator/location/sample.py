"""Readying readings and a model for the compiled likelihood."""

from functools import lru_cache

import numpy as np

from locator.geodesy import Floats, east_north
from locator.location import likelihood as kernel
from locator.location.depths import DepthPrior, DepthRange, shares_between
from locator.location.error_model import (
    USUAL_SCALES,
    VECTOR_ERROR_S_DEG,
    VECTOR_ERROR_SHARE,
    TimeErrors,
    time_errors,
)
from locator.location.priors import DEPTH_EDGES_KM, DEPTH_SHARES, SEARCHED_MEANINGS, chance_of_being_read
from locator.location.readings import PickArrays
from locator.profile import ErrorScales
from locator.traveltime import EarthModel
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.tables import Ints

# The search only has to come near each solution; the fit then takes every reading.
MAX_SEARCHED = 20
_MAX_LATER_PHASES = 6
# What the names of first onsets are first taken to mean; the later core branches are left out.
_FIRST_ARRIVALS = [PHASE_INDEX[phase] for phase in ("P", "Pg", "Pdiff", "PKPdf")]
# With this many times, directions add little and cost much.
_TIMES_THAT_SUFFICE = 12
# Indices into DEPTH_EDGES_KM of the bands that serve while patches are wider than the crust is deep.
_COARSE_EDGES = (0, 6, 10, 13, 16)
_BIAS_NODES = 161
_MIN_APERTURE_DEG = 1e-4
# The share of the climb to a station that a usual ray makes, and how far the share of any other is off.
_CLIMB_SHARE = 0.7
_CLIMB_DOUBT = 0.3
# Bands whose rays are traced end at these multiples of the distance to the sensors.
_TRACED_EDGES = np.array([-3, -1.3, -0.6, -0.2, 0.2, 0.6, 1.3, 3, 8, 30, 150])


def choose_rows(readings: PickArrays) -> Ints:
    """A few readings that surround the source: early ones, far-flung ones, and later phases."""
    usable = np.flatnonzero(readings.usable)
    if len(usable) <= MAX_SEARCHED:
        return usable
    by_time = usable[np.argsort(np.where(readings.use_time, readings.time_s, np.inf)[usable], kind="stable")]
    is_first = np.isin(readings.phases[by_time, 0], _FIRST_ARRIVALS)
    first, later = by_time[is_first], by_time[~is_first]
    if len(first) < MAX_SEARCHED - _MAX_LATER_PHASES:
        first, later = by_time, by_time[:0]
    chosen = later[_geometric_ranks(len(later), _MAX_LATER_PHASES)].tolist()
    chosen += first[_geometric_ranks(len(first), MAX_SEARCHED // 3)].tolist()
    # The latest arrivals hold the core phases and most of the strays.
    pool = first[: max(len(first) * 4 // 5, MAX_SEARCHED)]
    closeness = (readings.vector[pool] @ readings.vector[chosen].T).max(axis=1)
    closeness[np.isin(pool, chosen)] = np.inf
    while len(chosen) < MAX_SEARCHED and np.isfinite(closeness).any():
        farthest = np.argmin(closeness)
        chosen.append(pool[farthest])
        closeness = np.maximum(closeness, readings.vector[pool] @ readings.vector[pool[farthest]])
        closeness[farthest] = np.inf
    return np.sort(chosen)


def observe(readings: PickArrays, rows: Ints) -> kernel.Observed:
    up = readings.vector[rows]
    directions = readings.use_time[rows].sum() < _TIMES_THAT_SUFFICE
    centre = up.mean(axis=0)
    reach_deg = np.degrees(np.linalg.norm(up - centre, axis=1))
    bearing = np.radians(readings.backazimuth[rows])
    values = np.empty((len(rows), 13))
    for column, value in (
        (kernel.TIME, readings.time_s[rows]),
        (kernel.TIME_ERROR, readings.time_error_s[rows]),
        (kernel.MODEL_SHARE, 1.0),
        (kernel.REACH, reach_deg),
        (kernel.HAS_TIME, readings.use_time[rows]),
        (kernel.EAST, np.sin(bearing)),
        (kernel.NORTH, np.cos(bearing)),
        (kernel.AZIMUTH_ERROR, readings.backazimuth_error[rows]),
        (kernel.HAS_AZIMUTH, readings.use_backazimuth[rows] & directions),
        (kernel.SLOWNESS, readings.slowness_s_deg[rows]),
        (kernel.SLOWNESS_ERROR, readings.slowness_error_s_deg[rows]),
        (kernel.HAS_SLOWNESS, readings.use_slowness[rows] & directions),
        (kernel.SENSOR_KM, readings.sensor_km[rows]),
    ):
        values[:, column] = value
    values[np.isnan(values)] = -1.0

    biased = [at for at, row in enumerate(rows.tolist()) if directions and row in readings.biases]
    bias_index = np.full(len(rows), -1)
    bias_index[biased] = np.arange(len(biased))
    biases = [readings.biases[rows[at]] for at in biased]
    grids = np.empty((len(biases), _BIAS_NODES, _BIAS_NODES, 3))
    for grid, bias in zip(grids, biases, strict=True):
        nearest = np.rint(np.linspace(0, len(bias.grid) - 1, _BIAS_NODES)).astype(int)
        grid[:] = bias.grid[nearest][:, nearest]
    return kernel.Observed(
        np.stack([up, *east_north(up)], axis=1),
        values,
        np.ascontiguousarray(readings.phases[rows, :SEARCHED_MEANINGS]),
        np.ascontiguousarray(readings.odds[rows, :SEARCHED_MEANINGS]),
        bias_index,
        np.array([bias.limit_s_deg for bias in biases], dtype=float),
        grids,
        max(float(reach_deg.max()), _MIN_APERTURE_DEG),
        VECTOR_ERROR_S_DEG,
        VECTOR_ERROR_SHARE,
    )


def at_the_top(observed: kernel.Observed, model: EarthModel) -> kernel.Observed:
    """The observations as sensors at the model's top would have made them, which the tables are for."""
    values, medium = observed.values.copy(), model.medium
    wave = medium.kinds[observed.phases[:, 0], 0]
    up_km = medium.depths_km[0] - values[:, kernel.SENSOR_KM]
    middle = np.searchsorted(medium.layers.tops_km[1:], values[:, kernel.SENSOR_KM] + up_km / 2)
    climb_s = up_km * medium.layers.slowness_s_km[wave, middle] * (wave >= 0)
    values[:, kernel.TIME] -= _CLIMB_SHARE * climb_s
    stated = values[:, kernel.TIME_ERROR] >= 0
    values[stated, kernel.TIME_ERROR] = np.hypot(values[:, kernel.TIME_ERROR], _CLIMB_DOUBT * climb_s)[stated]
    return observed._replace(values=values)


def traced_levels(
    tabled: kernel.Levels, depth: float | DepthPrior, edges_km: Floats, errors: TimeErrors
) -> kernel.Levels:
    """Bands between these edges, or one at a fixed depth, whose rays are traced to the sensors."""
    if isinstance(depth, DepthPrior):
        edges_km = depth.range.cut(edges_km)
        shares = depth.shares_between(edges_km)
    else:
        edges_km, shares = np.array([depth - 1e-5, depth + 1e-5]), np.ones(1)
    return tabled._replace(
        reading_error_s=errors.reading,
        model_error_s=np.hypot(errors.path, errors.region),
        depths_km=(edges_km[1:] + edges_km[:-1]) / 2,
        variances_km2=np.diff(edges_km) ** 2 / 12,
        shares=shares,
        traced=True,
        typical=int(np.argmin(np.diff(edges_km))),
    )


def edges_about(depth_km: float, width_km: float) -> Floats:
    """Edges of bands that are thin beside a depth, against the width of the network, and grow from there."""
    return depth_km + width_km * _TRACED_EDGES


@lru_cache(maxsize=16)
def depth_levels(
    model: EarthModel, depth: float | DepthRange, coarse: bool = False, scales: ErrorScales = USUAL_SCALES
) -> kernel.Levels:
    """The model in bands of depth, or in one thin band at a fixed depth."""
    if isinstance(depth, DepthRange):
        edges_km = depth.cut(DEPTH_EDGES_KM[list(_COARSE_EDGES)] if coarse else DEPTH_EDGES_KM)
        shares = shares_between(edges_km, DEPTH_SHARES)
    else:
        edges_km, shares = np.array([depth - 0.01, depth + 0.01]), np.ones(1)
    depths_km, thickness_km = (edges_km[1:] + edges_km[:-1]) / 2, np.diff(edges_km)
    tables = np.empty((*model.times_s.shape[:2], 4, len(shares)), np.float32)
    tables[:, :, kernel.TRAVEL_TIME] = _at_depths(model, model.times_s, depths_km)
    tables[:, :, kernel.DEPTH_SLOPE] = np.diff(_at_depths(model, model.times_s, edges_km)) / thickness_km
    tables[:, :, kernel.RAY_SLOWNESS] = _at_depths(model, model.slownesses_s_deg, depths_km)
    exists = _at_depths(model, model.exists, np.maximum(depths_km, model.depths_km[0]))
    tables[:, :, kernel.CHANCE] = exists * chance_of_being_read()[:, :, None]
    errors = time_errors(model.local, scales)
    return kernel.Levels(
        tables,
        tables[:, :, kernel.CHANCE].max(axis=2).astype(float),
        errors.reading,
        np.hypot(errors.path, errors.region),
        depths_km,
        thickness_km**2 / 12,
        shares,
        chance_of_being_read(),
        model.medium,
        False,
        len(shares) // 6,
    )


def _at_depths(model: EarthModel, table: np.ndarray, depths_km: Floats) -> Floats:
    level, down = model.depth_nodes(depths_km)
    return table[:, :, level] * (1 - down) + table[:, :, level + 1] * down


def _geometric_ranks(count: int, most: int) -> Ints:
    """Ranks that crowd towards the first, since the nearest stations tell most."""
    if count <= most:
        return np.arange(count)
    return np.arange(most) + np.geomspace(1, max((count - most) / 2, 1), most).astype(int) - 1
