"""A catalogue's magnitude of completeness, and the b-value of log₁₀ N = a − bM above it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

BIN = 0.1
# The most frequent magnitude lies below completeness, by about this much (Woessner and Wiemer 2005).
CURVATURE_CORRECTION = 0.2
MIN_EVENTS = 30

_RESAMPLES = 200


@dataclass(frozen=True, slots=True, kw_only=True)
class Fit:
    """Errors are one standard deviation. ``count`` events are at least as large as ``completeness``.

    With fewer than ``MIN_EVENTS`` of them there is no b-value.
    """

    completeness: float
    completeness_error: float | None
    count: int
    a: float | None = None
    b: float | None = None
    b_error: float | None = None


def fit(magnitudes: ArrayLike, counts: ArrayLike = 1, completeness: float | None = None) -> Fit | None:
    """The fit to magnitudes, each of which ``counts`` events have; ``None`` if there are none.

    Completeness is by maximum curvature (Wiemer and Wyss 2000) unless it is given. Its error is the scatter
    under resampling, and at least a bin. For magnitudes in bins of ΔM, the likeliest b is
    ln(1 + ΔM / (M̄ − Mc)) / (ΔM ln 10) (Tinti and Mulargia 1987), and its error is
    ln 10 · b² · √(Σ(M − M̄)² / (n (n − 1))) (Shi and Bolt 1982).
    """
    bins = _bin_of(magnitudes)
    weights = np.broadcast_to(counts, bins.shape)
    if not weights.sum():
        return None
    first = int(bins.min())
    histogram = np.bincount(bins - first, weights)
    error = None
    if completeness is None:
        completeness = (first + int(histogram.argmax())) * BIN + CURVATURE_CORRECTION
        draws = np.random.default_rng(0).multinomial(histogram.sum(), histogram / histogram.sum(), _RESAMPLES)
        error = max(float(draws.argmax(axis=1).std()), 1.0) * BIN
    least = int(_bin_of(completeness))
    above = (first + np.arange(len(histogram)) - least) * BIN
    above, numbers = above[above >= 0], histogram[above >= 0]
    count, completeness = int(numbers.sum()), round(least * BIN, 6)
    if count < MIN_EVENTS or np.count_nonzero(numbers) < 2:
        return Fit(completeness=completeness, completeness_error=error, count=count)
    mean = float(above @ numbers) / count
    b = math.log1p(BIN / mean) / (BIN * math.log(10))
    spread = math.sqrt(float((above - mean) ** 2 @ numbers) / (count * (count - 1)))
    return Fit(
        completeness=completeness,
        completeness_error=error,
        count=count,
        a=math.log10(count) + b * completeness,
        b=b,
        b_error=math.log(10) * b**2 * spread,
    )


def _bin_of(magnitudes: ArrayLike) -> np.ndarray:
    """A half goes up, also where it is not exact in binary."""
    return np.floor(np.asarray(magnitudes, dtype=float) / BIN + 0.5 + 1e-6).astype(int)
