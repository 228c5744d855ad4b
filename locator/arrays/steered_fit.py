"""A closer look at one window, with each element's stretch moved to follow the wave.

Windows cut at one time hold different parts of a wave that is still crossing, which pulls the lags towards
zero. Steered windows hold the same part, and what then differs between them is noise.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, stats
from scipy.spatial.distance import squareform

from locator.arrays import lags
from locator.arrays.gather import Gather
from locator.geodesy import Floats
from locator.statistics import CONFIDENCE, SIGMAS_FOR_90

_ROUNDS = 2
# Pure L1 jumps when an element comes or goes. Once the bad ones are out, small residuals count by squares.
_SOFTNESS = 2.0
# The interpolated peak of a correlation is no better than this, in samples.
_FINEST_LAG = 0.002
_PLANE_PARAMETERS = 3
# The noise round the best window is trusted up to this many times its own, since another wave may lie there.
_MAX_LUCK = 2.5
# A search tries many windows, and in each many slownesses.
_CHANCE = 1e-7
_COHERENT_BETWEEN = (0.3, 0.9)


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class SteeredFit:
    """``spread`` is the slowness covariance, scaled so that its square roots are 90% half-widths.

    The matrices are those of the steered window; ``lags_s`` has the steering added back.
    """

    first: int
    length: int
    slowness: Floats
    spread: Floats
    coherence: float
    residual_s: float
    period_s: float
    coherent: bool
    element_residuals_s: Floats
    correlations: Floats
    lags_s: Floats


def dominant_period_s(windows: Floats, rate_hz: float) -> float:
    """From the RMS frequency of the beam."""
    power = np.abs(fft.rfft(lags.normalised(windows).mean(axis=0))) ** 2 + 1e-30
    return float(np.sqrt(power.sum() / (power @ fft.rfftfreq(windows.shape[-1], 1 / rate_hz) ** 2)))


def refine(gather: Gather, first: int, length: int, slowness: Floats) -> Floats:
    """The paper's chain again, on steered windows."""
    for _ in range(_ROUNDS):
        delays_s = gather.delays_s(slowness)
        _, _, left_s = _remaining_lags(gather, gather.steered(first, length, delays_s))
        lags_s = lags.consistent_lags(left_s, len(delays_s)) + lags.pair_differences(delays_s)
        (slowness,) = lags.fit_plane_wave(lags_s, gather.geometry, gather.surface_velocity_km_s, _SOFTNESS)
    return slowness


def assess(gather: Gather, first: int, length: int, slowness: Floats) -> SteeredFit:
    """How well a plane wave fits, and how well it is known.

    There are two estimates of the elements' timing errors. The noise that is left when the beam is taken
    from each record gives one, even for three elements. The scatter about the plane gives the other, which
    also sees the ground under each element but rests on few numbers. The larger is taken.
    """
    delays_s = gather.delays_s(slowness)
    count = len(delays_s)
    windows = gather.steered(first, length, delays_s)
    correlations, peaks, left_s = _remaining_lags(gather, windows)
    residuals_s = lags.lag_matrix(lags.consistent_lags(left_s, count), count)[0].mean(axis=1)
    variances = (
        _noise_variances_s2(windows, gather.rate_hz)
        * _luck(gather, first, length, delays_s)
        * SIGMAS_FOR_90**2
    )
    if freedom := count - _PLANE_PARAMETERS:
        scatter = (residuals_s**2).sum() / freedom
        if scatter * SIGMAS_FOR_90**2 > variances.mean():
            # The more the scatter exceeds the noise, the more the error rests on its few degrees of freedom.
            unexplained = 1 - variances.mean() / (scatter * SIGMAS_FOR_90**2)
            quantile = stats.t.ppf(0.5 + CONFIDENCE / 2, freedom / unexplained**2)
            variances = variances + scatter * quantile**2 - variances.mean()
    coherence = float(correlations.at(np.zeros_like(left_s)).mean())
    time_bandwidth = length / gather.rate_hz * _bandwidth_hz(windows, gather.rate_hz)
    return SteeredFit(
        first=first,
        length=length,
        slowness=slowness,
        spread=gather.geometry.slowness_covariance(variances),
        coherence=coherence,
        residual_s=float(np.abs(left_s).mean()),
        period_s=dominant_period_s(windows, gather.rate_hz),
        coherent=coherence >= chance_coherence(count, time_bandwidth),
        element_residuals_s=residuals_s,
        correlations=squareform(peaks[0]) + np.eye(count),
        lags_s=lags.lag_matrix(left_s + lags.pair_differences(delays_s), count)[0],
    )


def chance_coherence(count: int, time_bandwidth: float) -> float:
    """The mean correlation that independent noise reaches once in ``1 / _CHANCE`` tries.

    Beam power over residual power follows Fisher's distribution (Blandford 1974).
    """
    freedom = max(2 * time_bandwidth, 1.0)
    ratio = stats.f.isf(_CHANCE, freedom, freedom * (count - 1))
    return float(np.clip((ratio - 1) / (ratio + count - 1), *_COHERENT_BETWEEN))


def _remaining_lags(gather: Gather, windows: Floats) -> tuple[lags.Correlations, Floats, Floats]:
    """Correlations of steered windows, with each pair's peak on the cycle nearest the plane wave."""
    reach_s = dominant_period_s(windows, gather.rate_hz) / 2
    factor = lags.interpolation_factor(gather.rate_hz, gather.band_hz[1], 2 * lags.SAMPLES_PER_PERIOD)
    correlations = lags.correlate(windows[None], gather.rate_hz, reach_s, factor)
    return correlations, *correlations.peaks(np.full(correlations.values.shape[1], reach_s))


def _bandwidth_hz(windows: Floats, rate_hz: float) -> float:
    """The width of the flat spectrum that has as many independent values as the records'."""
    power = (np.abs(fft.rfft(lags.normalised(windows))) ** 2).mean(axis=0) + 1e-30
    power = ndimage.uniform_filter1d(power, 3)
    return float(power.sum() ** 2 / (power**2).sum() * rate_hz / windows.shape[-1])


def _luck(gather: Gather, first: int, length: int, delays_s: Floats) -> float:
    """The best window is best partly by chance: this is how much noisier the records are round it."""
    around = gather.steered(first - length, 3 * length, delays_s)
    around /= np.linalg.norm(around[:, length:-length], axis=1, keepdims=True) + 1e-300
    noise = around.var(axis=0)
    own = np.average(noise[length:-length], weights=lags.taper(length) ** 2)
    return float(np.clip(noise.mean() / (own + 1e-300), 1.0, _MAX_LUCK))


def _noise_variances_s2(windows: Floats, rate_hz: float) -> Floats:
    """Each element's timing variance: noise n shifts a correlation's peak by ⟨n, s′⟩ / ⟨s′, s′⟩."""
    count, length = windows.shape
    spectra = fft.rfft(lags.normalised(windows))
    beam = spectra.mean(axis=0)
    noise = ndimage.uniform_filter1d(np.abs(spectra - beam) ** 2, 3, axis=-1) * count / (count - 1)
    weights = (2 * np.pi * fft.rfftfreq(length, 1 / rate_hz)) ** 2
    power = np.abs(beam) ** 2
    curvature = max(weights @ (power - noise.mean(axis=0) / count), 0.05 * weights @ power, 1e-30)
    # The noise is itself estimated from the elements; in simulations this margin makes up for that.
    margin = count / (count - 1)
    return margin * noise @ (weights * power) / (2 * curvature**2) + (_FINEST_LAG / rate_hz) ** 2
