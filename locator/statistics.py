"""Robust spreads, and the factors between standard errors and confidence intervals."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The confidence of every region and interval that Seisloci states.
CONFIDENCE = 0.9
# That of one standard error, which is what a file means where it states none.
ONE_SIGMA = 2 * NormalDist().cdf(1) - 1
# For normal errors: the standard deviation over the median absolute deviation, and the standard error of a
# median over that of a mean.
MAD_TO_SIGMA = 1 / NormalDist().inv_cdf(0.75)
MEDIAN_TO_MEAN_ERROR = math.sqrt(math.pi / 2)


def sigmas_for(confidence: float) -> float:
    """The half-width, in standard errors, of the normal interval with this confidence."""
    return NormalDist().inv_cdf((1 + confidence) / 2)


def radius_for(confidence: float | None) -> float:
    """The same in two dimensions: the radius of an ellipse, which is 1 where no confidence is stated."""
    return math.sqrt(-2 * math.log(1 - confidence)) if confidence and 1e-6 < confidence < 1 - 1e-9 else 1.0


SIGMAS_FOR_90 = sigmas_for(CONFIDENCE)
RADIUS_FOR_90 = radius_for(CONFIDENCE)


def at_confidence(half_width: float, stated: float | None, wanted: float = CONFIDENCE) -> float:
    """A normal interval's half-width at another confidence. Where none is stated it is one standard error."""
    return half_width * (
        sigmas_for(wanted) / sigmas_for(stated if stated and 1e-6 < stated < 1 - 1e-9 else ONE_SIGMA)
    )


def decimals_for(error: float, least: int = 0, most: int = 6) -> int:
    """How many decimals show two figures of an error, and so all that is known of its value."""
    return min(max(1 - math.floor(math.log10(error)), least), most) if 0 < error < math.inf else least


def robust_sigma(values: ArrayLike) -> float:
    """The standard deviation that the values' median absolute deviation stands for."""
    values = np.asarray(values, dtype=float)
    return MAD_TO_SIGMA * float(np.median(np.abs(values - np.median(values))))


def median_error(values: ArrayLike, usual_scatter: float) -> float:
    """The standard error of the values' median.

    The usual scatter counts as two more values, so that a few which agree by chance do not claim too much.
    """
    count = np.size(values)
    variance = ((count - 1) * robust_sigma(values) ** 2 + 2 * usual_scatter**2) / (count + 1)
    return (MEDIAN_TO_MEAN_ERROR if count > 2 else 1.0) * math.sqrt(variance / count)


def student_density(scaled: NDArray[np.float64], freedom: float) -> NDArray[np.float64]:
    """Student's t, of residuals in units of its scale."""
    peak = math.gamma((freedom + 1) / 2) / math.gamma(freedom / 2) / math.sqrt(math.pi * freedom)
    return peak * (1 + scaled * scaled / freedom) ** (-(freedom + 1) / 2)


def student_weight(squared: NDArray[np.float64], freedom: float, dimensions: int = 1) -> NDArray[np.float64]:
    """The weight that makes least squares follow Student's t, from scaled residuals squared."""
    return (freedom + dimensions) / (freedom + squared)
