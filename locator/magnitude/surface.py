"""IASPEI's surface-wave magnitude Ms_20: Ms = log(A/T) + 1.66 log Δ + 0.3, with A in nm and Δ in degrees."""

import math

from locator.magnitude.scale import AmplitudeAtDistance, Scale


def _formula(amplitude: AmplitudeAtDistance) -> float:
    return amplitude.log_velocity + 1.66 * math.log10(amplitude.distance_deg) + 0.3


MS = Scale(
    type="Ms",
    phases=frozenset({"IAMS_20", "IAMS", "AMS", "LR", "MLR", "LRZ", "LZ", "LN", "LE", "L", "M", "LMAX"}),
    formula=_formula,
    distance_deg=(20.0, 160.0),
    max_depth_km=60.0,
    period_s=(18.0, 22.0),
    needs_period=True,
)
