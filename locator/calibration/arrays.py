"""Learning an array's bias from its readings of reference events."""

import math
from collections.abc import Sequence

import numpy as np

from locator.calibration.calibration import Calibration
from locator.calibration.reading_groups import group_indices
from locator.calibration.regression import ROUNDS, Series, Variances, improve, start
from locator.calibration.slowness import TYPICAL_SLOWNESS_S_DEG, ArrayField, to_vectors
from locator.geodesy import Floats, wrap_degrees
from locator.model import ArrayReading

# In s/deg: one source region, a sector of the sky, and structure as broad as a dipping Moho. The readings
# decide how much of the bias each part carries.
REACHES_S_DEG = (3.0, 8.0, 20.0)
PRIOR = Variances(powers=(0.1, 0.3, 1.0), noise=0.5)
# Rock bends rays, but does not swap their order: detail whose slope passes 1 would fold the plane. These hold
# its standard deviation to 0.5. The broad part is free, since a turned sensor is as large as it likes.
MAX_POWERS = (*((0.5 * reach) ** 2 / 20 for reach in REACHES_S_DEG[:-1]), math.inf)
CELL_S_DEG = 0.1
MAX_NODES = 600


def fit(readings: Sequence[ArrayReading]) -> Calibration:
    groups = group_indices(reading.array for reading in readings)
    return Calibration(
        arrays=tuple(_fit_array(name, [readings[i] for i in rows]) for name, rows in groups.items())
    )


def expect(calibration: Calibration, readings: Sequence[ArrayReading]) -> tuple[Floats, Floats, Floats]:
    """The back-azimuth and slowness that each reading's array should read, and that azimuth's error.

    An array that the calibration does not know reads what is predicted, with an error of NaN. The expected
    slowness is NaN where none was predicted.
    """
    predicted_backazimuth, predicted_slowness, _, slowness = _columns(readings).T
    expected = np.stack([predicted_backazimuth % 360.0, predicted_slowness, np.full(len(readings), np.nan)])
    position = np.where(np.isnan(predicted_slowness), slowness, predicted_slowness)
    for name, rows in group_indices(reading.array for reading in readings).items():
        if array := calibration.array(name):
            expected[:, rows] = array.expect(predicted_backazimuth[rows], position[rows])
    return expected[0], np.where(np.isnan(predicted_slowness), np.nan, expected[1]), expected[2]


def residuals(calibration: Calibration, readings: Sequence[ArrayReading]) -> Floats:
    """Observed minus expected: a column of back-azimuths and one of slownesses."""
    _, _, backazimuth, slowness = _columns(readings).T
    expected_backazimuth, expected_slowness, _ = expect(calibration, readings)
    return np.column_stack([wrap_degrees(backazimuth - expected_backazimuth), slowness - expected_slowness])


def _columns(readings: Sequence[ArrayReading]) -> Floats:
    rows = [
        (each.predicted_backazimuth, each.predicted_slowness_s_deg, each.backazimuth, each.slowness_s_deg)
        for each in readings
    ]
    return np.array(rows, dtype=float).reshape(-1, 4)


def _fit_array(name: str, readings: Sequence[ArrayReading]) -> ArrayField:
    predicted_backazimuth, predicted_slowness, backazimuth, slowness = _columns(readings).T
    turn = np.radians(wrap_degrees(backazimuth - predicted_backazimuth))
    complete = ~np.isnan(predicted_slowness + slowness)
    # Without a predicted slowness, the observed one still says where in the plane the reading belongs.
    position = np.where(np.isnan(predicted_slowness), slowness, predicted_slowness)
    position = np.nan_to_num(position, nan=TYPICAL_SLOWNESS_S_DEG)
    if complete.any():
        length = np.where(complete, slowness, position)
        values = np.column_stack([length * np.sin(turn), length * np.cos(turn) - position])
    else:
        values = (position * turn)[:, None]
    series = Series(
        to_vectors(predicted_backazimuth, position),
        values,
        1 / np.array([reading.count for reading in readings], dtype=float),
        reaches=REACHES_S_DEG,
        cell=CELL_S_DEG,
        max_nodes=MAX_NODES,
    )
    variances = start([series], PRIOR).at_most(MAX_POWERS)
    for _ in range(ROUNDS):
        variances = improve([series], variances, PRIOR).at_most(MAX_POWERS)
        if complete.any():
            # An azimuth alone says nothing of the vector's length, so it takes the one that others expect.
            length = np.hypot(series.predicted[:, 0], position + series.predicted[:, 1])
            filled = np.column_stack([length * np.sin(turn), length * np.cos(turn) - position])
            values[~complete] = filled[~complete]
    # A binned table has lost the scatter of its single readings, so that of a typical row stands in.
    noise_s_deg = float(np.sqrt(variances.noise * np.median(series.relative_noise)))
    return ArrayField(
        station=name, count=len(readings), field=series.field(variances), noise_s_deg=noise_s_deg
    )
