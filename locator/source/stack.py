"""Stacking the stations' echoes over trial depth.

Each station's echoes become Bayes factors against its own coda. The stack weighs three accounts of them: a
depth whose pP and sP they are, one arrival at a fixed delay (a second source or a reflector), and nothing.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import signal, special, stats

from locator.geodesy import Floats

# The root-mean-square size of an echo relative to P, over the focal sphere.
ECHO_RMS = 0.5
# How far a station's delay strays from the model's: the bounce point's crust and the change of pulse shape.
DELAY_ERROR_S, DELAY_ERROR_SHARE = 0.4, 0.01
# The share of the stations that show a phase, and how likely each share is. Bulletins hold more pP than sP.
SHARES = (0.1, 0.5, 0.9)
SHARE_PRIORS = {"pP": (0.1, 0.3, 0.6), "sP": (0.3, 0.3, 0.4)}
PRIOR_DEPTH, PRIOR_STRAY, PRIOR_NOTHING = 0.5, 0.25, 0.25
# Real coda has heavier tails than Gaussian noise, so its level never counts as known better than this.
_MAX_DEGREES_OF_FREEDOM = 10.0
# A spike or another event may put a perfect false echo at about one delay in 300, which bounds any one's
# weight.
_MAX_FACTOR = 300.0
_LEVEL_HALF_WIDTH_S = (6.0, 20.0)
_GRID_S = 0.25


@dataclass(frozen=True, slots=True, kw_only=True)
class Echoes:
    """The peaks of one station's echo strength that are more like an echo than like its coda.

    Delays outside ``reach_s`` were not seen. ``contrast`` is strength over coda level at steps of
    ``_GRID_S``.
    """

    delays_s: Floats
    strengths: Floats
    log_factors: Floats
    reach_s: tuple[float, float]
    spacing_s: float
    contrast: Floats

    def match(self, delays_s: Floats) -> tuple[Floats, NDArray[np.intp]]:
        """For predicted delays: the Bayes factor of an echo there, and the peak that gives it, or −1."""
        factor, peak = np.zeros(len(delays_s)), np.full(len(delays_s), -1)
        if len(self.delays_s):
            error_s = delay_error(delays_s)
            misfit = np.nan_to_num((delays_s - self.delays_s[:, None]) / error_s, nan=np.inf)
            # A wide tolerance takes in several chances for the coda to peak.
            chances = np.fmax(error_s * np.sqrt(2 * np.pi) / self.spacing_s, 1.0)
            factors = np.exp(self.log_factors[:, None] - misfit**2 / 2) / chances
            factor = factors.max(axis=0)
            peak = np.where(factor > 1, factors.argmax(axis=0), -1)
        seen = (delays_s >= self.reach_s[0]) & (delays_s <= self.reach_s[1])
        return np.where(seen, factor, 1.0), np.where(seen, peak, -1)


@dataclass(frozen=True, slots=True, kw_only=True)
class Stack:
    """``probability`` by depth, ``stray`` and ``nothing`` sum to 1. ``score`` is a log Bayes factor."""

    depths_km: Floats
    score: Floats
    probability: Floats
    stray: float
    stray_delay_s: float
    nothing: float
    independent_stations: float


def delay_error(delay_s: Floats) -> Floats:
    return DELAY_ERROR_S + DELAY_ERROR_SHARE * delay_s


def find_echoes(
    strength: Floats, rate_hz: float, pulse_s: float, other_phases_s: Sequence[float] = ()
) -> Echoes:
    """Judge each peak against the coda around it; those at other phases' delays are dropped."""
    delays_s = np.arange(len(strength)) / rate_hz
    grid_s = np.arange(0.0, delays_s[-1], _GRID_S)
    coarse = np.interp(grid_s, delays_s, strength)
    half_widths_s = np.clip(grid_s / 2, *_LEVEL_HALF_WIDTH_S)
    starts = np.searchsorted(grid_s, np.maximum(grid_s - half_widths_s, pulse_s)).clip(max=len(grid_s) - 1)
    stops = np.maximum(np.searchsorted(grid_s, grid_s + half_widths_s), starts + 1)
    medians = np.array([np.median(coarse[start:stop]) for start, stop in zip(starts, stops, strict=True)])
    # The envelope of Gaussian noise has a squared median of ln 2 times its mean square.
    coda_power = np.maximum(medians, 1e-3) ** 2 / np.log(2)

    peaks, _ = signal.find_peaks(strength)
    spacing_s = max(delays_s[-1] / max(len(peaks), 1), _GRID_S)
    peaks = peaks[delays_s[peaks] >= pulse_s]
    for other_s in other_phases_s:
        peaks = peaks[~(np.abs(delays_s[peaks] - other_s) < 1.0 + 0.03 * other_s)]
    power = np.interp(delays_s[peaks], grid_s, coda_power)
    # The coda's level is itself estimated, by a median that is half as efficient as a mean: hence F, not χ².
    window_s = np.interp(delays_s[peaks], grid_s, (stops - starts) * _GRID_S)
    freedom = np.clip(window_s / spacing_s / 2, 1.0, _MAX_DEGREES_OF_FREEDOM)
    ratio, gain = strength[peaks] ** 2 / power / freedom, 1 + ECHO_RMS**2 / power
    log_factors = (freedom + 1) * (np.log1p(ratio) - np.log1p(ratio / gain)) - np.log(gain)
    likely = log_factors > 0
    return Echoes(
        delays_s=delays_s[peaks[likely]],
        strengths=strength[peaks[likely]],
        log_factors=log_factors[likely].clip(max=np.log(_MAX_FACTOR)),
        reach_s=(pulse_s, float(delays_s[-1])),
        spacing_s=spacing_s,
        contrast=np.where(grid_s >= pulse_s, coarse / np.sqrt(coda_power), np.nan),
    )


def match_phases(echoes: Echoes, pp_s: Floats, sp_s: Floats) -> dict[str, tuple[Floats, NDArray[np.intp]]]:
    """As :meth:`Echoes.match` for both phases, where one peak can stand for only one of them."""
    (pp_factor, pp_peak), (sp_factor, sp_peak) = echoes.match(pp_s), echoes.match(sp_s)
    shared = (pp_peak == sp_peak) & (pp_peak >= 0)
    pp_loses, sp_loses = shared & (pp_factor < sp_factor), shared & (pp_factor >= sp_factor)
    return {
        "pP": (np.where(pp_loses, 1.0, pp_factor), np.where(pp_loses, -1, pp_peak)),
        "sP": (np.where(sp_loses, 1.0, sp_factor), np.where(sp_loses, -1, sp_peak)),
    }


def stack_echoes(
    stations: Sequence[Echoes], depths_km: Floats, pp_s: Floats, sp_s: Floats, prior: Floats
) -> Stack:
    """``pp_s`` and ``sp_s`` hold the predicted delays, a row per station and a column per depth."""
    weights = _weights(stations)
    matches = [match_phases(*row) for row in zip(stations, pp_s, sp_s, strict=True)]
    score = sum(
        (
            _log_factor(np.array([match[phase][0] for match in matches]), weights, share_priors)
            for phase, share_priors in SHARE_PRIORS.items()
        ),
        start=np.zeros(len(depths_km)),
    )
    stray_s = np.arange(1.0, max(2.0, *(echoes.reach_s[1] for echoes in stations)), _GRID_S / 2)
    stray_score = _log_factor(
        np.array([echoes.match(stray_s)[0] for echoes in stations]), weights, SHARE_PRIORS["pP"]
    )
    # Half are second sources and crustal reflections, which come within seconds; half come at any time.
    early = (stray_s + 5.0) ** -2
    stray_prior = early / early.sum() + 1 / len(stray_s)
    posterior = special.softmax(
        np.concatenate(
            [
                score + np.log(PRIOR_DEPTH * prior / prior.sum()),
                stray_score + np.log(PRIOR_STRAY * stray_prior / stray_prior.sum()),
                [np.log(PRIOR_NOTHING)],
            ]
        )
    )
    stray = posterior[len(depths_km) : -1]
    return Stack(
        depths_km=depths_km,
        score=score,
        probability=posterior[: len(depths_km)],
        stray=float(stray.sum()),
        stray_delay_s=float(stray_s[stray.argmax()]),
        nothing=float(posterior[-1]),
        independent_stations=float(weights.sum()),
    )


def _log_factor(factors: Floats, weights: Floats, share_priors: Sequence[float]) -> Floats:
    """All stations' Bayes factor for one phase, summed over the share of them that show it."""
    by_share = [weights @ np.log(1 - share + share * factors) for share in SHARES]
    return special.logsumexp(by_share, axis=0, b=np.array(share_priors)[:, None])


def _weights(stations: Sequence[Echoes]) -> Floats:
    """Stations that share their coda share one vote. Ranks keep the few true echoes out of the likeness."""
    ranks = [stats.rankdata(echoes.contrast, nan_policy="omit") for echoes in stations]
    ranks = [(rank - np.nanmean(rank)) / max(np.nanstd(rank), 1.0) for rank in ranks]
    likeness = np.eye(len(stations))
    for i, j in itertools.combinations(range(len(stations)), 2):
        count = min(len(ranks[i]), len(ranks[j]))
        products = ranks[i][:count] * ranks[j][:count]
        likeness[i, j] = likeness[j, i] = np.nansum(products) / max(np.isfinite(products).sum(), 1)
    return 1 / likeness.sum(axis=1).clip(min=1.0)
