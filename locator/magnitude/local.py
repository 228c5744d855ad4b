"""The local magnitude: ML = log A + a log R + b R + c, with IASPEI's curve or a network's own.

A is in nm on a Wood-Anderson of gain 1, and R is the hypocentral distance in km.
"""

import math
from functools import partial

import numpy as np

from locator.formats.values import WOOD_ANDERSON_GAIN
from locator.geodesy import KM_PER_DEG
from locator.magnitude.curve import MIN_RANGE_KM
from locator.magnitude.scale import AmplitudeAtDistance, Scale, table_reach_deg
from locator.profile import MagnitudeSettings
from locator.profile.settings import ml_correction
from locator.profile.tables import read_table


def _formula(curve: MagnitudeSettings, amplitude: AmplitudeAtDistance) -> float:
    range_km = max(math.hypot(amplitude.distance_km, amplitude.depth_km), MIN_RANGE_KM)
    if curve.ml_table:
        log_a0 = float(np.interp(range_km, *read_table(curve.ml_table)))
        return math.log10(amplitude.amplitude_nm * WOOD_ANDERSON_GAIN * 1e-6) - log_a0
    return math.log10(amplitude.amplitude_nm) + ml_correction(curve, range_km)


def local_scale(curve: MagnitudeSettings) -> Scale:
    return Scale(
        type="ML",
        phases=frozenset({"IAML", "AML", "ML", "S", "SG", "SB", "S*", "SN", "LG", "SMAX"}),
        formula=partial(_formula, curve),
        distance_deg=table_reach_deg(curve.ml_table, (0.0, 1000 / KM_PER_DEG)),
        max_depth_km=80.0,
        vertical=False,
    )
