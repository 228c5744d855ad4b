"""Correlation and lag matrices, and the plane wave that fits them (Tibuleac, Herrin and Golden 1995).

Pairs run in the order of ``np.triu_indices``. The lag of a pair (i, j) is the time at i minus that at j.
Every function works on many windows at once, along the first axis.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from locator.arrays.geometry import Geometry
from locator.geodesy import Floats

# The paper interpolates 40 Hz eightfold for a band up to 10 Hz: 32 samples to the shortest period.
SAMPLES_PER_PERIOD = 32
_MAX_INTERPOLATION = 8
_TAPERED_SHARE = 0.2
_L1_ITERATIONS = 12


@dataclass(frozen=True, slots=True, eq=False)
class Correlations:
    """``values[window, pair, lag]``, with zero lag in the middle and ``step_s`` between lags."""

    values: NDArray[np.float32]
    step_s: float

    def peaks(self, limits_s: Floats) -> tuple[Floats, Floats]:
        """Each pair's greatest correlation within its limit, and the lag at which it lies."""
        middle = self.values.shape[-1] // 2
        lags_s = np.arange(-middle, middle + 1) * self.step_s
        barred = np.where(np.abs(lags_s) > limits_s[:, None] + self.step_s, np.float32(4), np.float32(0))
        index = (self.values - barred).argmax(axis=-1).clip(1, 2 * middle - 1)
        before, top, after = (self._take(index + offset) for offset in (-1, 0, 1))
        bend = np.minimum(before - 2 * top + after, -1e-12)
        shift = (0.5 * (before - after) / bend).clip(-1, 1)
        return top, (index - middle + shift) * self.step_s

    def at(self, lags_s: Floats) -> Floats:
        """The correlation at these lags; zero beyond those computed."""
        middle = self.values.shape[-1] // 2
        index = np.rint(lags_s / self.step_s).astype(np.intp)
        return np.where(np.abs(index) <= middle, self._take(index.clip(-middle, middle) + middle), 0.0)

    def _take(self, index: NDArray[np.intp]) -> Floats:
        return np.take_along_axis(self.values, index[..., None], axis=-1)[..., 0].astype(float)


def taper(length: int) -> Floats:
    return signal.windows.tukey(length, _TAPERED_SHARE)


def normalised(windows: Floats) -> Floats:
    """Tapered, and scaled to unit energy so that no channel's gain matters."""
    tapered = windows * taper(windows.shape[-1])
    norms = np.linalg.norm(tapered, axis=-1, keepdims=True)
    return tapered / np.where(norms > 0, norms, 1.0)


def interpolation_factor(rate_hz: float, high_hz: float, samples_per_period: int = SAMPLES_PER_PERIOD) -> int:
    return int(np.clip(np.ceil(samples_per_period * high_hz / rate_hz), 1, _MAX_INTERPOLATION))


def correlate(windows: Floats, rate_hz: float, longest_lag_s: float, factor: int) -> Correlations:
    """All pairs of ``windows[window, element, time]``, Fourier-interpolated by ``factor``.

    Padding the cross-spectrum is the same as interpolating both records first, and far cheaper.
    """
    reach = int(np.ceil(longest_lag_s * rate_hz)) + 2
    size = fft.next_fast_len(max(windows.shape[-1], reach + 1) + reach, real=True)
    spectra = fft.rfft(normalised(windows).astype(np.float32), size)
    first, second = np.triu_indices(windows.shape[1], 1)
    circular = fft.irfft(spectra[:, first] * (spectra.conj() * np.float32(factor))[:, second], size * factor)
    reach *= factor
    values = np.concatenate([circular[..., -reach:], circular[..., : reach + 1]], axis=-1)
    return Correlations(values, 1 / (rate_hz * factor))


def pair_differences(values: Floats) -> Floats:
    """From a value per element, on the last axis, to the first's minus the second's for each pair."""
    first, second = np.triu_indices(values.shape[-1], 1)
    return values[..., first] - values[..., second]


def lag_matrix(lags_s: Floats, count: int) -> Floats:
    """The skew-symmetric matrix of the pairs' lags."""
    first, second = np.triu_indices(count, 1)
    matrix = np.zeros((len(lags_s), count, count))
    matrix[:, first, second], matrix[:, second, first] = lags_s, -lags_s
    return matrix


def consistent_lags(lags_s: Floats, count: int) -> Floats:
    """Each pair's lag as the median over its routes through every element: lag(i, k) + lag(k, j).

    A pair that locked on the wrong cycle is outvoted by the others.
    """
    matrix = lag_matrix(lags_s, count).astype(np.float32)
    first, second = np.triu_indices(count, 1)
    routes = np.sort(matrix[:, first] - matrix[:, second], axis=-1)
    return (routes[..., (count - 1) // 2] + routes[..., count // 2]).astype(float) / 2


def fit_plane_wave(
    lags_s: Floats, geometry: Geometry, surface_velocity_km_s: float, softness: float = 0.02
) -> Floats:
    """The slowness vector with the least sum of absolute lag residuals, by reweighted least squares.

    The elevation correction depends on the slowness, so it is renewed in each round. Residuals under
    ``softness`` times their mean count by their squares (Huber 1964).
    """
    design = -pair_differences(geometry.plan_km.T).T
    products = (design[:, :, None] * design[:, None, :]).reshape(-1, 4)
    slowness = lags_s @ np.linalg.pinv(design).T
    for _ in range(_L1_ITERATIONS):
        level = lags_s - pair_differences(geometry.climb_s(slowness, surface_velocity_km_s))
        misses = np.abs(level - slowness @ design.T)
        weights = 1 / np.maximum(misses, softness * misses.mean(axis=-1, keepdims=True) + 1e-9)
        normal = (weights @ products).reshape(-1, 2, 2)
        slowness = np.linalg.solve(normal, ((weights * level) @ design)[..., None])[..., 0]
    return slowness
