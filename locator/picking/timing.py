"""An onset's time to the sample, its uncertainty, and its first motion."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from locator.geodesy import Floats
from locator.model import Pick
from locator.picking.motion import Motion, Reading
from locator.picking.power import HORIZONTAL, VERTICAL, Power, band_passed, band_sections
from locator.picking.rise import rise_at
from locator.waveforms.onsets import split_gains

Band = tuple[float, float]

# A band is used if it holds this share of the best band's evidence, and the phase's own components if they
# hold this share of all.
_TELLING_SHARE = 0.25
_SETTLING_PERIODS = 3.0
_EDGE_SAMPLES = 3
# An onset that barely clears the noise is read late by a part of a period, which no split can show.
_PERIOD_SHARE = 0.15
# The first swing counts from this many times the noise. An earlier one of the other sign, and of this many
# times the noise, leaves it in doubt.
_CLEAR_SWING, _DOUBTFUL_SWING = 4.0, 2.2


class Named(NamedTuple):
    """An onset near ``block``, and not before block ``earliest``, with the windows that showed it."""

    phase: str
    block: int
    before: int
    after: int
    earliest: int
    probability: float


def timed_pick(power: Power, named: Named, method: str) -> Pick:
    """Timed on the components and bands that show it, from two windows before its block to one after."""
    motion, (phase, block, before, after, earliest, probability) = power.motion, named
    rows, band = telling_part(power, phase, block, min(before, block - earliest), after)
    delay = round(0.5 / band[0] * motion.rate_hz)
    first = max(power.sample_at(block - 2 * after) - delay, power.sample_at(earliest))
    index, uncertainty_s = best_onset(motion, rows, band, first, power.sample_at(block + after))
    polarity = first_motion(motion, index, uncertainty_s, band) if phase == "P" else ""
    return motion.pick(index, phase, method, Reading(probability, uncertainty_s, polarity))


def telling_part(power: Power, phase: str, block: int, before: int, after: int) -> tuple[list[int], Band]:
    """The rows of the motion, and the band, in which a wave stands out.

    The band reaches an octave higher than the evidence, which shortens the filter's delay.
    """
    evidence = rise_at(power.values, power.freedom, block, max(before, 1), after).evidence.tolist()
    group, records = HORIZONTAL if phase == "S" else VERTICAL, power.motion.records
    rows, by_band = list(range(len(records))), [sum(pair) for pair in zip(*evidence, strict=True)]
    if sum(evidence[group]) > _TELLING_SHARE * sum(by_band):
        rows, by_band = (
            [row for row in rows if records[row].is_vertical == (group == VERTICAL)],
            evidence[group],
        )
    least, edges = _TELLING_SHARE * max(by_band), power.edges_hz.tolist()
    telling = [band for band, value in enumerate(by_band) if value >= least]
    return rows, (edges[telling[0]], edges[min(telling[-1] + 2, len(edges) - 1)])


def best_onset(motion: Motion, rows: list[int], band: Band, first: int, last: int) -> tuple[float, float]:
    """The sample between two at which the variance most likely steps up, and its standard error in seconds.

    The error is the spread of all the splits, each weighed by its likelihood.
    """
    first, last = max(first, 0), min(last, motion.samples.shape[1])
    if last - first <= 2 * _EDGE_SAMPLES:
        return (first + last) / 2, _EDGE_SAMPLES / motion.rate_hz
    traces = np.array([_filtered(motion, row, band, first, last) for row in rows])
    # A band holds 2 B independent values a second. Waves are less steady than the model, hence half of that.
    best, spread = _best_split(traces, (band[1] - band[0]) / motion.rate_hz / 2)
    return first + best - 0.5, math.hypot(
        spread / motion.rate_hz, _PERIOD_SHARE / math.sqrt(band[0] * band[1])
    )


def first_motion(motion: Motion, index: float, uncertainty_s: float, band: Band) -> str:
    """Whether the ground first moved up, from the vertical's first clear swing; "" without a vertical.

    An onset that might be a swing earlier or later has none.
    """
    if not motion.has_vertical:
        return ""
    onset, period = math.ceil(index), motion.rate_hz / math.sqrt(band[0] * band[1])
    first, early = max(onset - round(10 * period) - 20, 0), onset - max(round(period), 2)
    if early - first < _EDGE_SAMPLES or uncertainty_s * motion.rate_hz > period / 4 + 1:
        return "undecidable"
    sign = _first_swing(_filtered(motion, 0, band, first, onset + round(period) + 2), early - first)
    if not sign:
        return "undecidable"
    return "positive" if (sign > 0) != motion.records[0].points_down else "negative"


def _filtered(motion: Motion, row: int, band: Band, first: int, last: int) -> Floats:
    lead = min(first, round(_SETTLING_PERIODS * motion.rate_hz / band[0]))
    return band_passed(motion.samples[row, first - lead : last], band_sections(*band, motion.rate_hz))[lead:]


@njit(cache=True, error_model="numpy")
def _best_split(traces: Floats, weight: float) -> tuple[int, float]:
    """The best split of the traces' longest stretch without a gap, and the spread about it, in samples."""
    first = last = start = 0
    for index in range(traces.shape[1]):
        if np.isnan(traces[:, index]).all():
            start = index + 1
        elif index + 1 - start > last - first:
            first, last = start, index + 1
    gains = np.zeros(last - first)
    for trace in traces:
        for index, gain in enumerate(split_gains(trace[first:last] ** 2)):
            gains[index] += gain if _EDGE_SAMPLES <= index < len(gains) - _EDGE_SAMPLES else 0.0
    if not gains.any():
        return traces.shape[1] // 2, traces.shape[1] / 2
    best, moment, total = gains.argmax(), 0.0, 0.0
    for index, gain in enumerate(gains):
        odds = math.exp((gain - gains[best]) * weight)
        moment, total = moment + odds * (index - best) ** 2, total + odds
    return first + int(best), math.sqrt(moment / total + 1)


@njit(cache=True, error_model="numpy")
def _first_swing(trace: Floats, quiet: int) -> int:
    """The sign of the first clear swing after the ``quiet`` samples; 0 for none, or a doubtful one."""
    noise, highest, lowest = math.sqrt(np.mean(trace[:quiet] ** 2)), 0.0, 0.0
    for value in trace[quiet:]:
        if value > _CLEAR_SWING * noise:
            return 1 if -lowest <= _DOUBTFUL_SWING * noise else 0
        if -value > _CLEAR_SWING * noise:
            return -1 if highest <= _DOUBTFUL_SWING * noise else 0
        highest, lowest = max(highest, value), min(lowest, value)
    return 0
