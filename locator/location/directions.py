"""What an array should read from a trial source, its bias applied forward."""

from typing import NamedTuple

import numpy as np

from locator.corrections import SlownessBias
from locator.geodesy import Floats, wrap_degrees
from locator.location.error_model import VECTOR_ERROR_S_DEG, VECTOR_ERROR_SHARE
from locator.location.readings import PickArrays


class Directions(NamedTuple):
    """Residuals and error scales, in degrees and s/deg; a residual is NaN where nothing was observed."""

    backazimuth_residual: Floats
    backazimuth_sigma: Floats
    slowness_residual: Floats
    slowness_sigma: Floats


def compare_directions(readings: PickArrays, backazimuth: Floats, slowness_s_deg: Floats) -> Directions:
    backazimuth, slowness = backazimuth.copy(), np.maximum(slowness_s_deg, 1e-3)
    error = VECTOR_ERROR_S_DEG + VECTOR_ERROR_SHARE * slowness
    for row, bias in readings.biases.items():
        bearing = np.radians(backazimuth[row])
        vector = slowness[row] * np.array([np.sin(bearing), np.cos(bearing)])
        if np.abs(vector).max() < bias.limit_s_deg:
            *shift, error[row] = _bias_at(bias, vector)
            east, north = vector + shift
            backazimuth[row], slowness[row] = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    return Directions(
        wrap_degrees(readings.backazimuth - backazimuth),
        _with_stated(np.minimum(np.degrees(error / slowness), 100.0), readings.backazimuth_error),
        readings.slowness_s_deg - slowness,
        _with_stated(error, readings.slowness_error_s_deg),
    )


def _bias_at(bias: SlownessBias, vector: Floats) -> Floats:
    place = (vector + bias.limit_s_deg) * (len(bias.grid) - 1) / (2 * bias.limit_s_deg)
    (i, j), (u, v) = place.astype(int), place % 1
    return np.einsum("i,j,ijk->k", [1 - u, u], [1 - v, v], bias.grid[i : i + 2, j : j + 2])


def _with_stated(usual: Floats, stated: Floats) -> Floats:
    """Half of the usual variance is the reading's own, and gives way to the one that the pick states."""
    return np.where(np.isnan(stated), usual, np.sqrt(usual**2 / 2 + stated**2))
