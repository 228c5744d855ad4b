"""How much a direction adds to a time, among picks whose directions may be no better than chance."""

import numpy as np

from locator.geodesy import Floats

BACKAZIMUTH_SIGMA = 12.0
SLOWNESS_SIGMA_S_DEG = 2.0
SLOWNESS_RANGE_S_DEG = 20.0
# The share of directions that are no better than chance.
WILD_SHARE = 0.3


def direction_odds(residual: Floats, sigma: float, span: float) -> Floats:
    """How much likelier a reading is from the source than spread evenly over ``span``; 1 where it is NaN."""
    density = np.exp(-0.5 * (residual / sigma) ** 2) / (np.sqrt(2 * np.pi) * sigma)
    return np.where(np.isnan(residual), 1.0, WILD_SHARE + (1 - WILD_SHARE) * span * density)
