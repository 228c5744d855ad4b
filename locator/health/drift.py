"""A steady change in a station's residuals, as from a clock that has lost its reference."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

MIN_DAYS = 6
# High, since a network is many stations and each is tested again every day.
CONFIDENCE = 0.99
# A smaller change over the period is within what a shift of the seismicity causes.
MIN_CHANGE_S = 0.3


@dataclass(frozen=True, slots=True, kw_only=True)
class Drift:
    """The residual on day ``d`` is ``intercept_s + rate_s_day * d``."""

    rate_s_day: float
    intercept_s: float
    significant: bool


def measure_drift(days: Sequence[float], residuals_s: Sequence[float]) -> Drift | None:
    """The Theil–Sen line through daily residuals, which a few wild days cannot tilt."""
    from scipy import stats

    if len(set(days)) < MIN_DAYS:
        return None
    rate, intercept, low, high = stats.theilslopes(residuals_s, days, alpha=CONFIDENCE, method="joint")
    significant = low * high > 0 and abs(rate) * np.ptp(days) >= MIN_CHANGE_S
    return Drift(rate_s_day=float(rate), intercept_s=float(intercept), significant=bool(significant))
