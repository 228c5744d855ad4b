"""The local magnitude: ML = log A + a log R + b R + c, with IASPEI's curve or a network's own.

A is in nm on a Wood-Anderson of gain 1, and R is the hypocentral distance in km.
"""

import math
from functools import partial

from locator.geodesy import KM_PER_DEG
from locator.magnitude.scale import AmplitudeAtDistance, Scale
from locator.profile import MagnitudeSettings

# Keeps the logarithm finite for a station on top of a surface source.
MIN_RANGE_KM = 0.1


def _formula(curve: MagnitudeSettings, amplitude: AmplitudeAtDistance) -> float:
    range_km = max(math.hypot(amplitude.distance_km, amplitude.depth_km), MIN_RANGE_KM)
    return (
        math.log10(amplitude.amplitude_nm)
        + curve.ml_spreading * math.log10(range_km)
        + curve.ml_attenuation_per_km * range_km
        + curve.ml_constant
    )


def local_scale(curve: MagnitudeSettings) -> Scale:
    return Scale(
        type="ML",
        phases=frozenset({"IAML", "AML", "ML", "S", "SG", "SB", "S*", "SN", "LG", "SMAX"}),
        formula=partial(_formula, curve),
        distance_deg=(0.0, 1000 / KM_PER_DEG),
        max_depth_km=80.0,
        vertical=False,
    )
