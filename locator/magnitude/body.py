"""IASPEI's body-wave magnitude: mb = log(A/T) + Q(Δ, h) − 3, with A in nm."""

from functools import cache
from pathlib import Path

import numpy as np

from locator.geodesy import Floats
from locator.magnitude.scale import AmplitudeAtDistance, Scale

# The first P wave, and the names under which agencies report its largest swing.
P_AMPLITUDES = frozenset({"P", "PN", "PM", "PDIF", "PDIFF", "IAMB", "AMB", "PMAX", "PMZ", "AMP"})


@cache
def _table() -> Floats:
    return np.loadtxt(Path(__file__).with_name("gutenberg_richter_q.txt"))


def gutenberg_richter_q(distance_deg: float, depth_km: float) -> float:
    """Q, interpolated linearly in distance and depth."""
    table = _table()
    row = min(max(int(distance_deg - table[1, 0]), 0) + 1, len(table) - 2)
    near, far = table[row], table[row + 1]
    at_distance = near + (far - near) * (distance_deg - near[0])
    return float(np.interp(depth_km, table[0, 1:], at_distance[1:]))


def _formula(amplitude: AmplitudeAtDistance) -> float:
    return amplitude.log_velocity + gutenberg_richter_q(amplitude.distance_deg, amplitude.depth_km) - 3.0


MB = Scale(
    type="mb",
    phases=P_AMPLITUDES,
    formula=_formula,
    distance_deg=(20.0, 100.0),
    max_depth_km=700.0,
    period_s=(0.0, 3.0),
    needs_period=True,
)
