"""One compiled step of the fit: linear in epicentre and time, and a whole profile in depth.

Columns stand for the unknowns (east, north, origin time, then the errors that whole families of rays share)
and then for the residuals at each trial depth.
"""

import math

import numpy as np
from numpy.typing import NDArray

from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats
from locator.location.error_model import FREEDOM
from locator.traveltime.compiled import inner, kernel

# The stated errors count as this many readings against what the residuals say of their size.
_PRIOR_READINGS = 12
_MIN_VARIANCE_SCALE = 0.6
# The precision that holds an unknown at nought.
HELD = 1e14
# Depths whose density is this far under the peak's, in the logarithm, need no second look.
_HOPELESS = 16.0


@kernel
def time_columns(
    observed_s: Floats,
    time_s: Floats,
    slowness_s_deg: Floats,
    azimuth: Floats,
    shared: Floats,
    sigma_s: Floats,
    slack_s: float,
    here: int,
) -> tuple[Floats, Floats]:
    """The columns, and the variance to add to each reading so that least squares follows Student's t."""
    unknowns = 3 + shared.shape[1]
    columns, doubt = np.empty((len(time_s), unknowns + time_s.shape[1])), np.empty(len(time_s))
    for i in range(len(time_s)):
        per_km, bearing = -slowness_s_deg[i, here] / KM_PER_DEG, math.radians(azimuth[i])
        columns[i, 0], columns[i, 1], columns[i, 2] = (
            per_km * math.sin(bearing),
            per_km * math.cos(bearing),
            1.0,
        )
        for j in range(shared.shape[1]):
            columns[i, 3 + j] = shared[i, j]
        for j in range(time_s.shape[1]):
            columns[i, unknowns + j] = observed_s[i] - time_s[i, j]
        doubt[i] = max(columns[i, unknowns + here] ** 2 - sigma_s[i] ** 2 - slack_s**2, 0.0) / (FREEDOM + 1)
        doubt[i] *= sigma_s[i] ** 2 / (sigma_s[i] ** 2 + slack_s**2)
    return columns, doubt


@inner
def _invert(matrix: Floats) -> None:
    """In place, by Gauss and Jordan; a positive definite matrix needs no pivoting."""
    for k in range(len(matrix)):
        pivot, matrix[k, k] = 1 / matrix[k, k], 1.0
        for j in range(len(matrix)):
            matrix[k, j] *= pivot
        for i in range(len(matrix)):
            if i != k:
                ratio, matrix[i, k] = matrix[i, k], 0.0
                for j in range(len(matrix)):
                    matrix[i, j] -= ratio * matrix[k, j]


@inner
def _place_of(values: Floats, value: float) -> tuple[int, float]:
    """The index before a value among rising ones, and the share of the way to the next."""
    at = 0
    while at < len(values) - 2 and values[at + 1] < value:
        at += 1
    return at, min(max((value - values[at]) / max(values[at + 1] - values[at], 1e-300), 0.0), 1.0)


@inner
def _between(values: Floats, at: int, share: float) -> float:
    return values[at] + share * (values[at + 1] - values[at])


@kernel
def solve(
    rows: Floats,
    precision: Floats,
    held: NDArray[np.bool_],
    count: int,
    depths_km: Floats,
    log_prior: Floats,
) -> tuple[Floats, Floats, tuple[float, float, float, float], tuple[float, float, float, float, float]]:
    """The posterior, from the normal equations' ``rows`` of ``count`` observations.

    A ``held`` unknown stays at nought, but its standard error of 1 still widens the result. Returned are:
    the covariance of east, north and time; the density at each depth; the move east, north, to a depth and
    in time; and the depth's standard error, what the held unknowns add to its variance, the scale of the
    variances, and the least and greatest depth that deserve another look.
    """
    k, m = len(precision), len(depths_km)
    inverse, shifts, density = np.empty((k, k)), np.zeros((k, m)), np.empty(m)
    for i in range(k):
        for j in range(k):
            inverse[i, j] = rows[i, j] + (0.0 if i != j else HELD if held[i] else precision[i])
    _invert(inverse)
    least = math.inf
    for z in range(m):
        density[z] = rows[k, k + z]
        for i in range(k):
            for j in range(k):
                shifts[i, z] += inverse[i, j] * rows[j, k + z]
            density[z] -= shifts[i, z] * rows[i, k + z]
        least = min(least, density[z])
    scale = (_PRIOR_READINGS + max(least, 0.0)) / (_PRIOR_READINGS + max(count - 3, 0))
    scale = max(scale, _MIN_VARIANCE_SCALE)

    covariance = np.empty((3, 3))
    for a in range(3):
        for b in range(3):
            covariance[a, b] = scale * inverse[a, b]
    for i in range(k):
        if held[i]:
            for a in range(3):
                for b in range(3):
                    covariance[a, b] += inverse[a, i] * inverse[b, i] * HELD**2
    if m == 1:
        density[0] = 1.0
        move = shifts[0, 0], shifts[1, 0], depths_km[0], shifts[2, 0]
        return covariance, density, move, (0.0, 0.0, scale, depths_km[0], depths_km[0])

    peak = 0
    for z in range(m):
        density[z] = log_prior[z] - (density[z] - least) / (2 * scale)
        if density[z] > density[peak]:
            peak = z
    highest, first, last = density[peak], peak, peak
    above, shares, means = np.zeros(m), np.zeros(m), np.zeros(k)
    for z in range(m):
        if density[z] > highest - _HOPELESS:
            first, last = min(first, z), max(last, z)
        density[z] = math.exp(density[z] - highest)
        if z:
            half_km = (depths_km[z] - depths_km[z - 1]) / 2
            above[z] = above[z - 1] + half_km * (density[z - 1] + density[z])
            shares[z - 1] += half_km * density[z - 1]
            shares[z] += half_km * density[z]
    total = above[m - 1]
    for z in range(m):
        for i in range(k):
            means[i] += shares[z] / total * shifts[i, z]
    at, along = _place_of(above, total / 2)
    if _between(density, at, along) < 0.25:  # the median lies between two peaks
        at, along = _place_of(depths_km, depths_km[peak])
    depth_km = _between(depths_km, at, along)
    move = (
        _between(shifts[0], at, along),
        _between(shifts[1], at, along),
        depth_km,
        _between(shifts[2], at, along),
    )
    pull_km2 = 0.0
    for i in range(k):
        pull_km = 0.0
        for z in range(m):
            about = shares[z] / total * (shifts[i, z] - means[i])
            pull_km += about * depths_km[z] * HELD / scale
            for b in range(3 if i < 3 else 0):
                covariance[i, b] += about * (shifts[b, z] - means[b])
        pull_km2 += pull_km**2 if held[i] else 0.0
    for z in range(m):
        density[z] /= total
    at, along = _place_of(above, 0.25 * total)
    sigma_km = -_between(depths_km, at, along)
    at, along = _place_of(above, 0.75 * total)
    sigma_km = (sigma_km + _between(depths_km, at, along)) / 1.35
    return (
        covariance,
        density,
        move,
        (sigma_km, pull_km2, scale, depths_km[max(first - 1, 0)], depths_km[min(last + 1, m - 1)]),
    )


@kernel
def moved(vector: Floats, east_km: float, north_km: float) -> Floats:
    x, y, z = vector[0], vector[1], vector[2]
    radius = math.sqrt(x * x + y * y)
    cosine, sine = (x / radius, y / radius) if radius > 0 else (1.0, 0.0)
    east, north = east_km / EARTH_RADIUS_KM, north_km / EARTH_RADIUS_KM
    x, y, z = x - east * sine - north * z * cosine, y + east * cosine - north * z * sine, z + north * radius
    result, length = np.empty(3), math.sqrt(x * x + y * y + z * z)
    result[0], result[1], result[2] = x / length, y / length, z / length
    return result
