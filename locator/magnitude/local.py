"""IASPEI's local magnitude: ML = log A + 1.11 log R + 0.00189 R − 2.09.

A is in nm on a Wood-Anderson of gain 1, and R is the hypocentral distance in km.
"""

import math

from locator.geodesy import KM_PER_DEG
from locator.magnitude.scale import AmplitudeAtDistance, Scale

# Keeps the logarithm finite for a station on top of a surface source.
MIN_RANGE_KM = 0.1


def _formula(amplitude: AmplitudeAtDistance) -> float:
    range_km = max(math.hypot(amplitude.distance_km, amplitude.depth_km), MIN_RANGE_KM)
    return math.log10(amplitude.amplitude_nm) + 1.11 * math.log10(range_km) + 0.00189 * range_km - 2.09


ML = Scale(
    type="ML",
    phases=frozenset({"IAML", "AML", "ML", "S", "SG", "SB", "S*", "SN", "LG", "SMAX"}),
    formula=_formula,
    distance_deg=(0.0, 1000 / KM_PER_DEG),
    max_depth_km=80.0,
    vertical=False,
)
