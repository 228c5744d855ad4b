"""The compiled likelihood of a source in a patch of the globe, with origin time and depth summed out.

A patch may be far wider than the solution in it. Each reading's error is therefore widened by how much its
time can change across the patch, beyond the change that all readings share and the origin time absorbs.
Times come from tables in bands of depth, or for a source among the sensors from the rays themselves.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from locator.geodesy import Floats
from locator.location.error_model import BLUNDER, FREEDOM
from locator.traveltime.compiled import kernel
from locator.traveltime.medium import Medium
from locator.traveltime.rays import ray
from locator.traveltime.tables import DISTANCE_STEPS, NODES_PER_ROOT_DEG, Ints

# Columns of the result. LOG_DENSITY is the posterior per unit area. LOG_FIT leaves out the priors on place
# and depth and is 0 for a perfect fit. BLUR compares the widening with the readings' own errors.
LOG_DENSITY, LOG_FIT, BLUR, DEPTH_KM = range(4)

# Columns of Observed.values. A missing observation is 0 in its HAS column; a missing error is negative.
TIME, TIME_ERROR, MODEL_SHARE, REACH, HAS_TIME = range(5)
EAST, NORTH, AZIMUTH_ERROR, HAS_AZIMUTH, SLOWNESS, SLOWNESS_ERROR, HAS_SLOWNESS = range(5, 12)
SENSOR_KM = 12

# Planes of Levels.tables.
TRAVEL_TIME, DEPTH_SLOPE, RAY_SLOWNESS, CHANCE = range(4)

# How readily an event is reported at all when its nearest station lies in that shadow.
_FAR_SIDE_DEG = 105.0
_FAR_SIDE_ODDS = 0.02
# Beyond this distance the odds that a station reports an event fall as the distance's square root.
_FADING_DEG = 10.0

_BLUNDER_SHAPE = (1 + BLUNDER**2 / FREEDOM) ** -3
# The variance across a patch of unit width, a little above the 1/12 of an even spread, to err on the side
# of keeping a patch.
_PATCH_VARIANCE = 0.1
_REWEIGHTINGS = 2
# Blunders thin out beyond this size, down to an even scatter; a slip of one minute stands above it.
_NEAR_BLUNDER_S = 10.0
_STRAY_SHARE = 0.01
_MINUTE_SHARE = 0.3


class Observed(NamedTuple):
    """The readings that the search uses. ``frames`` holds each station's up, east and north vectors."""

    frames: Floats
    values: Floats
    phases: Ints
    odds: Floats
    bias_index: Ints
    bias_limits_s_deg: Floats
    bias_grids: Floats
    aperture_deg: float
    vector_error_s_deg: float
    vector_error_share: float


class Levels(NamedTuple):
    """A model at the centres of some bands of depth, by phase, distance node, plane and band.

    If ``traced``, the bands are others than the tables', and their times are those of rays in ``medium``.
    ``typical`` is the band whose slownesses stand for all.
    """

    tables: NDArray[np.float32]
    reach: Floats
    reading_error_s: Floats
    model_error_s: Floats
    depths_km: Floats
    variances_km2: Floats
    shares: Floats
    chance: Floats
    medium: Medium
    traced: bool
    typical: int


@njit(cache=True, fastmath=True, error_model="numpy", inline="always")
def _node(distance_deg: float) -> int:
    return min(int(math.sqrt(max(distance_deg, 0.0)) * NODES_PER_ROOT_DEG), DISTANCE_STEPS - 1)


@njit(cache=True, fastmath=True, error_model="numpy", inline="always")
def _shape(scaled_squared: float) -> float:
    base = FREEDOM / (FREEDOM + scaled_squared)
    return base * base * base


@kernel
def score_patches(patches: Floats, observed: Observed, levels: Levels) -> Floats:
    """Score patches, each given as its centre's unit vector and its two edge vectors in radians."""
    frames, values, phases, odds = observed.frames, observed.values, observed.phases, observed.odds
    tables = levels.tables
    count, choices = phases.shape
    bands = len(levels.shares)
    medium, typical = levels.medium, levels.typical
    result = np.empty((len(patches), 4))
    # Per reading: distance, the way to the station along each edge, and the first meaning's slowness.
    paths = np.empty((count, 4))
    # Per live meaning and band: residual, depth slope and chance; and per meaning its weight.
    residual = np.empty((count * choices, bands), np.float32)
    slope = np.empty_like(residual)
    chance = np.empty_like(residual)
    precision = np.empty(count * choices, np.float32)
    first_row = np.empty(count + 1, np.int64)
    blunder_density = np.empty(count, np.float32)
    work = np.empty((10, bands), np.float32)
    totals = np.empty((2, bands))

    for patch in range(len(patches)):
        x, y, z = patches[patch, 0, 0], patches[patch, 0, 1], patches[patch, 0, 2]
        width = 0.0
        for axis in range(3):
            width += patches[patch, 1, axis] ** 2 + patches[patch, 2, axis] ** 2
        radius_deg = math.degrees(math.sqrt(width)) / 2
        nearest_deg, shared_1, shared_2, timed = 180.0, 0.0, 0.0, 1e-9
        for i in range(count):
            sx, sy, sz = frames[i, 0, 0], frames[i, 0, 1], frames[i, 0, 2]
            half_chord = min(math.sqrt((x - sx) ** 2 + (y - sy) ** 2 + (z - sz) ** 2) / 2, 1.0)
            per_sine = math.degrees(0.5) / max(half_chord * math.sqrt(1 - half_chord**2), 1e-9)
            paths[i, 0] = math.degrees(2 * math.asin(half_chord))
            for edge in range(1, 3):
                towards = patches[patch, edge, 0] * sx + patches[patch, edge, 1] * sy
                paths[i, edge] = (towards + patches[patch, edge, 2] * sz) * per_sine
            if levels.traced:
                paths[i, 3] = ray(
                    medium, phases[i, 0], paths[i, 0], levels.depths_km[typical], values[i, SENSOR_KM]
                )[1]
            else:
                paths[i, 3] = tables[phases[i, 0], _node(paths[i, 0]), RAY_SLOWNESS, typical]
            nearest_deg = min(nearest_deg, paths[i, 0])
            shared_1 += values[i, HAS_TIME] * paths[i, 3] * paths[i, 1]
            shared_2 += values[i, HAS_TIME] * paths[i, 3] * paths[i, 2]
            timed += values[i, HAS_TIME]
        shared_1, shared_2 = shared_1 / timed, shared_2 / timed

        rows, used, blur, fading = 0, 0, 0.0, 1.0
        for band in range(bands):
            totals[0, band], totals[1, band] = levels.shares[band], 1.0
        for i in range(count):
            distance = paths[i, 0]
            fading *= 1 + distance / _FADING_DEG
            node, before, after = _node(distance), _node(distance - radius_deg), _node(distance + radius_deg)
            along = np.float32((distance * NODES_PER_ROOT_DEG**2 - node * node) / (2 * node + 1))
            if values[i, HAS_TIME] > 0:
                first_row[used] = rows
                # What a straight-line estimate of the change across the patch misses, near the station.
                bend_deg = (
                    0.25 * min(radius_deg, values[i, REACH]) * radius_deg / (distance + radius_deg + 1e-9)
                )
                for choice in range(choices):
                    phase = phases[i, choice]
                    reach = max(
                        levels.reach[phase, before], levels.reach[phase, node], levels.reach[phase, after]
                    )
                    if choice > 0 and odds[i, choice] * reach == 0:
                        continue
                    reading_s = values[i, TIME_ERROR]
                    if reading_s < 0:
                        reading_s = levels.reading_error_s[phase, node]
                    own = reading_s**2 + values[i, MODEL_SHARE] * levels.model_error_s[phase, node] ** 2
                    slowness = paths[i, 3] if choice == 0 else tables[phase, node, RAY_SLOWNESS, 0]
                    widening = (slowness * bend_deg) ** 2 + _PATCH_VARIANCE * (
                        (slowness * paths[i, 1] - shared_1) ** 2 + (slowness * paths[i, 2] - shared_2) ** 2
                    )
                    precision[rows] = 1 / (own + widening)
                    if choice == 0:
                        blur = max(blur, widening / own)
                        # Blunders are as dense in time as the tail of a one-second error, or of a wider one.
                        blunder_density[used] = _BLUNDER_SHAPE / math.sqrt(max(own, 1.0) + 0.01 * widening)
                    time_s, odds_32 = np.float32(values[i, TIME]), np.float32(odds[i, choice])
                    if levels.traced:
                        for band in range(bands):
                            travel_s, _, exists, slope[rows, band] = ray(
                                medium, phase, distance, levels.depths_km[band], values[i, SENSOR_KM]
                            )
                            residual[rows, band] = values[i, TIME] - travel_s
                            chance[rows, band] = odds_32 * levels.chance[phase, node] * exists
                    for band in range(0 if levels.traced else bands):
                        near = tables[phase, node, TRAVEL_TIME, band]
                        far = tables[phase, node + 1, TRAVEL_TIME, band]
                        residual[rows, band] = time_s - near - along * (far - near)
                        slope[rows, band] = tables[phase, node, DEPTH_SLOPE, band]
                        chance[rows, band] = odds_32 * max(
                            tables[phase, before, CHANCE, band],
                            tables[phase, node, CHANCE, band],
                            tables[phase, after, CHANCE, band],
                        )
                    rows += 1
                used += 1
            if values[i, HAS_AZIMUTH] + values[i, HAS_SLOWNESS] > 0:
                blur = max(blur, _direction(i, x, y, z, distance, radius_deg, observed, tables, totals))
        first_row[used] = rows
        _sum_out_origin(
            used,
            first_row,
            residual,
            slope,
            chance,
            precision,
            blunder_density,
            levels.variances_km2,
            work,
            totals,
            typical,
        )

        total, best_band, best_fit = 1e-300, 0, 1e-300
        for band in range(bands):
            total += totals[0, band]
            best_fit = max(best_fit, totals[1, band])
            if totals[0, band] > totals[0, best_band]:
                best_band = band
        # Small events far outnumber large ones, so beyond its own width a network sees sources evenly in
        # the logarithm of distance.
        place = 1 / (nearest_deg**2 + observed.aperture_deg**2 + radius_deg**2 / 4)
        seen = _FAR_SIDE_ODDS ** min(max((nearest_deg - radius_deg - _FAR_SIDE_DEG) / 10, 0.0), 1.0)
        result[patch, LOG_DENSITY] = math.log(total * place * seen) - math.log(fading) * min(0.5, 2 / count)
        result[patch, LOG_FIT] = math.log(best_fit * seen)
        result[patch, BLUR] = math.sqrt(blur)
        result[patch, DEPTH_KM] = levels.depths_km[best_band]
    return result


@njit(cache=True, fastmath=True, error_model="numpy", inline="always")
def _sum_out_origin(
    count: int,
    first_row: Ints,
    residual: NDArray[np.float32],
    slope: NDArray[np.float32],
    chance: NDArray[np.float32],
    precision: NDArray[np.float32],
    blunder_density: NDArray[np.float32],
    variances_km2: Floats,
    work: NDArray[np.float32],
    totals: Floats,
    typical: int,
) -> None:
    """Multiply ``totals`` by the times' likelihood and fit, at each band's best origin time and depth."""
    bands = totals.shape[1]
    origin, sink, w, wg, wgg, wr, wgr, best, taken, tilt = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9
    freedom, zero, one = np.float32(FREEDOM), np.float32(0), np.float32(1)

    # Start from the reading that most others agree with: a mean would follow a blunder.
    start, most, band = 0, np.float32(-1), typical
    for i in range(count):
        agreement, here = zero, residual[first_row[i], band]
        for j in range(count):
            row = first_row[j]
            agreement += one / (freedom + (residual[row, band] - here) ** 2 * precision[row])
        if agreement > most:
            start, most = first_row[i], agreement
    for band in range(bands):
        work[origin, band], work[sink, band] = residual[start, band], zero

    for step in range(_REWEIGHTINGS + 1):
        work[w : wgr + 1] = zero
        for i in range(count):
            floor = blunder_density[i]
            work[best] = zero
            for row in range(first_row[i], first_row[i + 1]):
                peak = np.sqrt(precision[row])
                for band in range(bands):
                    miss = residual[row, band] - work[origin, band] - slope[row, band] * work[sink, band]
                    base = freedom / (freedom + miss * miss * precision[row])
                    density = chance[row, band] * peak * base * base * base
                    better = density >= work[best, band]
                    work[best, band] = density if better else work[best, band]
                    work[taken, band] = np.float32(row) if better else work[taken, band]
                    work[tilt, band] = base if better else work[tilt, band]
            for band in range(bands):
                row, density = int(work[taken, band]), work[best, band]
                weight = np.float32(1.2) * precision[row] * work[tilt, band] * density / (density + floor)
                g, r = slope[row, band], residual[row, band] - work[origin, band]
                work[w, band] += weight
                work[wg, band] += weight * g
                work[wgg, band] += weight * g * g
                work[wr, band] += weight * r
                work[wgr, band] += weight * g * r
            if step == _REWEIGHTINGS:
                per_peak = 1 / np.sqrt(precision[first_row[i]])
                for band in range(bands):
                    row = first_row[i]
                    miss = abs(residual[row, band] - work[origin, band])
                    near = 1 / (1 + miss * miss / (_NEAR_BLUNDER_S**2 + 10 / precision[row]))
                    minute = _MINUTE_SHARE / (1 + (miss - 60) ** 2 * precision[row])
                    totals[0, band] *= work[best, band] + floor * (near + minute + _STRAY_SHARE)
                    totals[1, band] *= min(max(work[best, band] * per_peak, _BLUNDER_SHAPE), 1.0)
        for band in range(bands):
            a, b = work[w, band] + 1e-6, np.float64(work[wg, band])
            c = work[wgg, band] + 1 / variances_km2[band]
            determinant = max(a * c - b * b, a / variances_km2[band])
            if step < _REWEIGHTINGS:
                limit_km = math.sqrt(3 * variances_km2[band])
                sink_km = (a * work[wgr, band] - b * work[wr, band]) / determinant
                work[sink, band] = min(max(sink_km, -limit_km), limit_km)
                work[origin, band] += (work[wr, band] - b * work[sink, band]) / a
            else:
                # Laplace's approximation to the integral over origin time and depth within the band.
                prior = _shape(work[sink, band] ** 2 / variances_km2[band])
                totals[0, band] *= prior / math.sqrt(max(determinant * variances_km2[band], 1e-4))


@njit(cache=True, fastmath=True, error_model="numpy")
def _direction(
    i: int,
    x: float,
    y: float,
    z: float,
    distance_deg: float,
    radius_deg: float,
    observed: Observed,
    tables: NDArray[np.float32],
    totals: Floats,
) -> float:
    """Multiply ``totals`` by the likelihood and fit of one back-azimuth and slowness; give their blur."""
    frames, values, phase = observed.frames, observed.values, observed.phases[i, 0]
    bands = totals.shape[1]
    crust, node = tables.shape[3] // 6, _node(distance_deg)
    east = x * frames[i, 1, 0] + y * frames[i, 1, 1] + z * frames[i, 1, 2]
    north = x * frames[i, 2, 0] + y * frames[i, 2, 1] + z * frames[i, 2, 2]
    sine = max(math.hypot(east, north), 1e-9)
    slowness = max(tables[phase, node, RAY_SLOWNESS, crust], 1e-3)
    east, north = east * slowness / sine, north * slowness / sine
    error = observed.vector_error_s_deg + observed.vector_error_share * slowness
    index = observed.bias_index[i]
    if index >= 0:
        grids, limit = observed.bias_grids, observed.bias_limits_s_deg[index]
        if max(abs(east), abs(north)) < limit:
            nodes_per_s_deg = (grids.shape[1] - 1) / (2 * limit)
            u, v = round((east + limit) * nodes_per_s_deg), round((north + limit) * nodes_per_s_deg)
            east, north, error = (
                east + grids[index, u, v, 0],
                north + grids[index, u, v, 1],
                grids[index, u, v, 2],
            )
    expected = max(math.hypot(east, north), 1e-3)
    blur = 0.0

    if values[i, HAS_AZIMUTH] > 0:
        own = (error / expected) ** 2
        if values[i, AZIMUTH_ERROR] >= 0:
            own = own / 2 + math.radians(values[i, AZIMUTH_ERROR]) ** 2
        widening = min(2 * _PATCH_VARIANCE * (math.radians(radius_deg) / sine) ** 2, 2.0)
        variance = min(own + widening, 3.0)
        chord_squared = 2 - 2 * (east * values[i, EAST] + north * values[i, NORTH]) / expected
        fit = _shape(chord_squared / variance)
        for band in range(bands):
            totals[0, band] *= fit / math.sqrt(variance) + 10 * _BLUNDER_SHAPE
            totals[1, band] *= max(fit, _BLUNDER_SHAPE)
        blur = widening / own
    if values[i, HAS_SLOWNESS] > 0:
        own = error**2
        if values[i, SLOWNESS_ERROR] >= 0:
            own = own / 2 + values[i, SLOWNESS_ERROR] ** 2
        change = tables[phase, _node(distance_deg + radius_deg), RAY_SLOWNESS, crust]
        change -= tables[phase, _node(distance_deg - radius_deg), RAY_SLOWNESS, crust]
        variance = own + _PATCH_VARIANCE * change**2 / 2
        for band in range(bands):
            miss = (
                values[i, SLOWNESS]
                - tables[phase, node, RAY_SLOWNESS, min(band, tables.shape[3] - 1)]
                - (expected - slowness)
            )
            fit = _shape(miss * miss / variance)
            totals[0, band] *= (fit + _BLUNDER_SHAPE) / math.sqrt(variance)
            totals[1, band] *= max(fit, _BLUNDER_SHAPE)
        blur = max(blur, variance / own - 1)
    return blur
