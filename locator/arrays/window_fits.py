"""A plane wave for every position of a sliding window, and the choice of the best."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial.distance import pdist

from locator.arrays import lags
from locator.arrays.gather import Gather
from locator.geodesy import Floats

# Sound in cold air, against the wind: nothing that crosses an array is slower.
MAX_SLOWNESS_S_KM = 3.6
# Beyond this share of a window, two records overlap too little to be compared.
MAX_LAG_SHARE = 0.6

_VALUES_PER_BATCH = 2_000_000
_CANDIDATES = 3
# The best window is sought among those with at least this share of the strongest coherent amplitude,
# since noise too can cross a small array as a steady plane wave.
WEAKEST_SHARE = 0.3


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Track:
    """One row per window, which starts at sample ``firsts`` of the gather.

    ``coherence`` is the pairs' mean correlation at the plane wave's lags, ``residual_s`` the mean absolute
    miss of the measured lags (NaN for f-k), and ``amplitude`` the median element's RMS.
    """

    firsts: NDArray[np.intp]
    length: int
    slowness: Floats
    coherence: Floats
    residual_s: Floats
    amplitude: Floats

    def head(self, count: int) -> Self:
        rows = ("firsts", "slowness", "coherence", "residual_s", "amplitude")
        return replace(self, **{name: getattr(self, name)[:count] for name in rows})


def window_batches(gather: Gather, firsts: NDArray[np.intp], length: int, cost: int) -> Iterator[Floats]:
    """The windows, a few at a time, where each needs ``cost`` values of working memory."""
    size = max(1, _VALUES_PER_BATCH // cost)
    for index in range(0, len(firsts), size):
        yield gather.windows(firsts[index : index + size], length)


def median_amplitude(windows: Floats) -> Floats:
    return np.median(np.sqrt((windows**2).mean(axis=-1)), axis=-1)


def crossing_window_s(aperture_km: float, slowness_s_km: float) -> float:
    """The shortest window in which a wave this slow can be followed across the array."""
    return aperture_km * slowness_s_km / MAX_LAG_SHARE


def lag_limits_s(gather: Gather, length: int) -> Floats:
    """The longest lag that each pair may show."""
    crossing_s = pdist(gather.geometry.offsets_km) * MAX_SLOWNESS_S_KM + 1 / gather.rate_hz
    return np.minimum(crossing_s, MAX_LAG_SHARE * length / gather.rate_hz)


def correlation_track(
    gather: Gather, firsts: NDArray[np.intp], length: int, samples_per_period: int = lags.SAMPLES_PER_PERIOD
) -> Track:
    count = len(gather.geometry)
    limits_s = lag_limits_s(gather, length)
    factor = lags.interpolation_factor(gather.rate_hz, gather.band_hz[1], samples_per_period)
    rows = []
    for windows in window_batches(gather, firsts, length, len(limits_s) * (2 * length * factor + count)):
        correlations = lags.correlate(windows, gather.rate_hz, limits_s.max(), factor)
        _, measured = correlations.peaks(limits_s)
        consistent = lags.consistent_lags(measured, count)
        slowness = lags.fit_plane_wave(consistent, gather.geometry, gather.surface_velocity_km_s)
        predicted = lags.pair_differences(gather.delays_s(slowness))
        coherence = correlations.at(predicted).mean(axis=-1)
        rows.append(
            (slowness, coherence, np.abs(measured - predicted).mean(axis=-1), median_amplitude(windows))
        )
    slowness, coherence, residual_s, amplitude = map(np.concatenate, zip(*rows, strict=True))
    return Track(
        firsts=firsts, length=length, slowness=slowness, coherence=coherence, residual_s=residual_s,
        amplitude=amplitude,
    )  # fmt: skip


def best_windows(track: Track, gather: Gather) -> list[int]:
    """The window that is stable and fits best, and then the best that lie clear of it.

    A window's cost is the sum of three variances of a lag. They stand for the plane's misfit, for the wander
    of the estimate among the neighbouring windows, and for the incoherent part of the records.
    """
    coherence = track.coherence.clip(1e-3, 1.0)
    spacing = np.median(np.diff(track.firsts)) if len(track.firsts) > 1 else track.length
    reach = max(1, round(track.length / 8 / spacing))
    neighbours = np.lib.stride_tricks.sliding_window_view(
        np.pad(track.slowness, ((reach, reach), (0, 0)), mode="reflect"), 2 * reach + 1, axis=0
    )
    wander = np.linalg.norm(neighbours - track.slowness[..., None], axis=1).mean(axis=-1)
    angular_hz = 2 * np.pi * np.sqrt(gather.band_hz[0] * gather.band_hz[1])
    variance = (
        np.nan_to_num(track.residual_s) ** 2
        + (wander * pdist(gather.geometry.plan_km).mean()) ** 2
        + (1 - coherence) / coherence / angular_hz**2
    )
    strength = track.amplitude * coherence**2
    variance = ndimage.uniform_filter1d(np.log(variance + 1e-12), reach | 1, mode="nearest")
    cost = np.where(strength >= WEAKEST_SHARE * strength.max(), variance, np.inf)
    chosen: list[int] = []
    while len(chosen) < _CANDIDATES and np.isfinite(cost).any():
        chosen.append(int(cost.argmin()))
        cost[np.abs(track.firsts - track.firsts[chosen[-1]]) < track.length / 4] = np.inf
    return chosen
