"""Whether a place fits the picks."""

from locator.location.fit import Fit
from locator.location.readings import CROSSING_LINES, PickArrays

# Picks are inconsistent when their log fit is under minus this, less an allowance for each spare reading.
POOR_FIT = 4.0
_POOR_FIT_PER_READING = 2.5
# With more spare lines than this, a poor fit speaks of the model, not of a conflict.
_MANY_SPARE = 10


def spare_lines(fit: Fit) -> int:
    return fit.lines - CROSSING_LINES


def is_consistent(readings: PickArrays, fit: Fit) -> bool:
    """Whether the picks fit, but for blunders that the remaining picks are numerous enough to convict."""
    used, spare = fit.residuals.time_used, spare_lines(fit)
    rejected = int((readings.claimed & ~used).sum())
    if rejected:
        return spare > 0 and rejected < used.sum()
    if spare > _MANY_SPARE:
        return True
    observations = sum(int(use.sum()) for use in (used, readings.use_backazimuth, readings.use_slowness))
    allowance = _POOR_FIT_PER_READING * max(observations - 1 - CROSSING_LINES, 0)
    return fit.log_fit(readings) > -POOR_FIT - allowance
