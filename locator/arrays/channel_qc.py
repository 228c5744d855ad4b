"""Finding the channels that do not show the wave that the others agree on, and saying why."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from locator.arrays import lags
from locator.arrays.coherent_span import focus
from locator.arrays.gather import Gather
from locator.arrays.geometry import MIN_ELEMENTS
from locator.arrays.steered_fit import dominant_period_s, refine
from locator.arrays.window_fits import best_windows, correlation_track, lag_limits_s
from locator.geodesy import Floats
from locator.statistics import MAD_TO_SIGMA
from locator.waveforms.record import Fault

# Clock errors up to this long are recognised as such; a longer one looks like noise.
CLOCK_SEARCH_S = 3.0

# Unless the median channel matches the beam this well, there is no wave to judge a channel by.
_CLEAR_WAVE = 0.6
# A channel is noisy below this share of the median match or, on a very coherent array, at this many
# times its mismatch: in a narrow band, noise can match a wave fairly well by chance.
_NOISY_SHARE = 0.65
_NOISY_MISMATCH = 10.0
_NEVER_NOISY = 0.8
# The ground under an element delays a wave by up to about this share of its period.
_ON_PLANE_PERIODS = 1 / 8
_OFF_PLANE_PERIODS = 1 / 4
_SIGMAS = 4.0
_WHOLE_SECOND_WITHIN_S = 0.2
# Turning or shifting a record explains it if it then matches nearly as the others do, and far better.
_CURED_SHARE = 0.85
_CURED_MISMATCH = 0.5
_MAX_TRIPLES = 300
_SPARSE = 4
_ROUNDS = 3
_FACTOR = 4


@dataclass(frozen=True, slots=True)
class Spoilt:
    """A fault, and the change of sign or time that undoes it, if one does."""

    fault: Fault
    sign: int = 1
    late_s: float = 0.0

    @property
    def mendable(self) -> bool:
        return self.sign != 1 or self.late_s != 0


def screen(gather: Gather, firsts: NDArray[np.intp], length: int) -> tuple[Gather, tuple[Fault, ...]]:
    """The gather with its spoilt channels mended or left out, and what was wrong with each."""
    if len(gather.geometry) == MIN_ELEMENTS:
        return gather, ()
    # A sparse track is enough to find the wave that the channels are judged by.
    track = correlation_track(gather, firsts[::_SPARSE], length)
    candidates = {*best_windows(track, gather), int(track.amplitude.argmax())}
    _, slowness, suspects = max(
        (_consensus(gather, int(track.firsts[index]), length) for index in sorted(candidates)),
        key=lambda found: found[0],
    )
    spoilt: list[Spoilt] = []
    for _ in range(_ROUNDS):
        sound = gather.without(suspects)
        wave = focus(gather if sound.geometry.is_line else sound, firsts, length, [slowness], refine)
        # The comparison starts early enough to hold the onset, which tells one cycle from the next.
        lead = max(wave.length // 2, 2 * length // 3)
        spoilt = _diagnose(gather, wave.first - lead, wave.length + lead, wave.slowness)
        if suspects == (suspects := {one.fault.stream for one in spoilt}):
            break
    mended = _mend(gather, spoilt)
    return (gather, ()) if mended.geometry.is_line else (mended, tuple(one.fault for one in spoilt))


def _consensus(gather: Gather, first: int, length: int) -> tuple[float, Floats, set[str]]:
    """The plane through three elements that the most pairs support, its score, and who disagrees.

    An L1 fit gives way to bad elements at the rim of a small array; this does not.
    """
    count = len(gather.geometry)
    limits_s = lag_limits_s(gather, length)
    correlations = lags.correlate(
        gather.windows(np.array([first]), length), gather.rate_hz, limits_s.max(), _FACTOR
    )
    matrix = lags.lag_matrix(correlations.peaks(limits_s)[1], count)[0]
    if math.comb(count, 3) <= _MAX_TRIPLES:
        triples = np.array(list(combinations(range(count), 3)))
    else:
        triples = np.random.default_rng(0).random((_MAX_TRIPLES, count)).argsort(axis=1)[:, :3]
    corner, others = triples[:, :1], triples[:, 1:]
    sides_km = gather.geometry.plan_km[corner] - gather.geometry.plan_km[others]
    planes = (np.linalg.pinv(sides_km) @ matrix[others, corner][..., None])[..., 0]
    support = correlations.at(lags.pair_differences(gather.delays_s(planes))).clip(0.0)
    scores = (support**2).sum(axis=1)
    best = int(scores.argmax())
    agreement = np.abs(lags.lag_matrix(support[[best]], count)[0]).sum(axis=1)
    doubtful = np.argsort(agreement)[: _most_spoilt(count)]
    weak = _NOISY_SHARE * np.median(agreement)
    return (
        scores[best],
        planes[best],
        {gather.records[row].stream for row in doubtful if agreement[row] < weak},
    )


def _most_spoilt(count: int) -> int:
    """The sound channels must be the majority, and enough for a direction."""
    return min(count - MIN_ELEMENTS, (count - 1) // 2)


def _diagnose(gather: Gather, first: int, length: int, slowness: Floats) -> list[Spoilt]:
    """Compare each element, at every shift and upside down, with the beam of the others."""
    count = len(gather.geometry)
    reach = round(max(CLOCK_SEARCH_S, 1 / gather.band_hz[0]) * gather.rate_hz)
    stretches = gather.steered(first - reach, length + 2 * reach, gather.delays_s(slowness))
    windows = lags.normalised(stretches[:, reach:-reach])
    trusted = np.ones(count, dtype=bool)
    for _ in range(2):
        matches = _sliding_match(stretches, windows[trusted].sum(axis=0) - windows * trusted[:, None])
        shifts_s = (np.arange(matches.shape[1]) / _FACTOR - reach) / gather.rate_hz
        period_s = dominant_period_s(windows[trusted], gather.rate_hz)
        near = np.abs(shifts_s) <= _OFF_PLANE_PERIODS * period_s
        in_place = matches[:, near].max(axis=1)
        trusted = in_place >= min(np.median(in_place), np.sort(in_place)[-MIN_ELEMENTS])
    typical = float(np.median(in_place))
    if typical < _CLEAR_WAVE:
        return []
    flipped, shifted, late_s = (
        -matches[:, near].min(axis=1),
        matches.max(axis=1),
        shifts_s[matches.argmax(axis=1)],
    )
    late_s -= np.median(late_s)
    scatter_s = max(_SIGMAS * MAD_TO_SIGMA * np.median(np.abs(late_s)), _ON_PLANE_PERIODS * period_s)
    noisy_below = min(
        max(_NOISY_SHARE * typical, min(_NEVER_NOISY, 1 - _NOISY_MISMATCH * (1 - typical))),
        typical - _SIGMAS * MAD_TO_SIGMA * np.median(np.abs(in_place - typical)),
    )
    found = []
    for index in np.argsort(in_place):
        stream, best = gather.records[index].stream, max(flipped[index], shifted[index])
        cured = best >= _CURED_SHARE * typical and 1 - best < _CURED_MISMATCH * (1 - in_place[index])
        if cured and flipped[index] > shifted[index]:
            found.append(
                Spoilt(Fault(stream, "polarity", "reversed polarity; a copy turned over is used"), sign=-1)
            )
        elif cured and abs(late_s[index]) > max(scatter_s, _OFF_PLANE_PERIODS * period_s):
            found.append(_mistimed(stream, float(late_s[index]), scatter_s))
        elif in_place[index] < noisy_below:
            reason = f"noisy: it matches the beam by {in_place[index]:.2f}, the others by {typical:.2f}"
            found.append(Spoilt(Fault(stream, "noisy", reason)))
    return found[: _most_spoilt(count)]


def _mend(gather: Gather, spoilt: Sequence[Spoilt]) -> Gather:
    samples, present = gather.samples.copy(), gather.present.copy()
    rows = {record.stream: row for row, record in enumerate(gather.records)}
    for one in spoilt:
        if one.mendable:
            row = rows[one.fault.stream]
            samples[row] = one.sign * gather.steered(0, samples.shape[1], np.full(len(rows), one.late_s))[row]
            present[row] = np.roll(present[row], -round(one.late_s * gather.rate_hz))
    mended = replace(gather, samples=samples, present=present)
    return mended.without({one.fault.stream for one in spoilt if not one.mendable})


def _mistimed(stream: str, late_s: float, scatter_s: float) -> Spoilt:
    """Clocks slip by whole seconds, and only such a slip is known well enough to be undone."""
    way, whole_s = "late" if late_s > 0 else "early", round(late_s)
    if whole_s and abs(late_s - whole_s) <= min(scatter_s, _WHOLE_SECOND_WITHIN_S):
        reason = f"its times are {abs(whole_s)} s {way}; a copy with the clock set right is used"
        return Spoilt(Fault(stream, "clock", reason), late_s=whole_s)
    return Spoilt(
        Fault(stream, "clock", f"the wave is {abs(late_s):.2f} s {way}; check its clock and position")
    )


def _sliding_match(stretches: Floats, beams: Floats) -> Floats:
    """The correlation coefficient of each beam with its longer stretch, at every shift."""
    stretches, beams = (signal.resample(rows, rows.shape[1] * _FACTOR, axis=1) for rows in (stretches, beams))
    weights = lags.taper(beams.shape[1])
    products = signal.fftconvolve(stretches, (beams * weights)[:, ::-1], "valid", axes=1)
    energies = signal.fftconvolve(stretches**2, weights[None] ** 2, "valid", axes=1)
    energies = np.maximum(energies, 1e-6 * energies.max(axis=1, keepdims=True))
    return products / np.sqrt(energies * (beams**2).sum(axis=1, keepdims=True) + 1e-300)
