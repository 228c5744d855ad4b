"""How far a true pick may miss its prediction, and how much a direction adds to a time."""

import numpy as np
from numpy.typing import ArrayLike

from locator.geodesy import Floats

# A one-dimensional model's error in first P: small nearby, largest in the upper mantle.
_DISTANCES_DEG = (0.0, 1.0, 3.0, 20.0, 30.0, 100.0, 120.0)
_SIGMAS_S = (0.25, 0.7, 1.3, 1.6, 1.0, 1.1, 1.5)
LATER_PHASE_FACTOR = 1.8

BACKAZIMUTH_SIGMA = 12.0
SLOWNESS_SIGMA_S_DEG = 2.0
SLOWNESS_RANGE_S_DEG = 20.0
# The share of directions that are no better than chance.
WILD_SHARE = 0.3


def model_sigma_s(distance_deg: ArrayLike) -> Floats:
    return np.interp(np.asarray(distance_deg), _DISTANCES_DEG, _SIGMAS_S)


def time_density(residual_s: Floats, sigma_s: Floats) -> Floats:
    """Student's t with four degrees of freedom."""
    return 0.375 / sigma_s * (1 + (residual_s / sigma_s) ** 2 / 4) ** -2.5


def direction_odds(residual: Floats, sigma: float, span: float) -> Floats:
    """How much likelier a reading is from the source than spread evenly over ``span``; 1 where it is NaN."""
    density = np.exp(-0.5 * (residual / sigma) ** 2) / (np.sqrt(2 * np.pi) * sigma)
    return np.where(np.isnan(residual), 1.0, WILD_SHARE + (1 - WILD_SHARE) * span * density)
