"""An onset's time to the sample, its uncertainty, and its first motion."""

import math
from dataclasses import replace

import numpy as np

from locator.geodesy import Floats
from locator.model import Pick
from locator.picking.motion import Motion
from locator.picking.power import HORIZONTAL, VERTICAL, Power, band_passed, band_sections
from locator.picking.rise import rise_at
from locator.waveforms.onsets import Onset, split_gains

Band = tuple[float, float]

# A band is used if it holds this share of the best band's evidence, and the vertical if it does of all.
_TELLING_SHARE = 0.25
_SETTLING_PERIODS = 3.0
_EDGE_SAMPLES = 3
# An onset that barely clears the noise is read late by a part of a period, which no split can show.
_PERIOD_SHARE = 0.15
# The first swing counts from this many times the noise. An earlier one of the other sign, and of this many
# times the noise, leaves it in doubt.
_CLEAR_SWING, _DOUBTFUL_SWING = 4.0, 2.5


def timed_pick(
    power: Power, phase: str, method: str, block: int, before: int, after: int, earliest: int = 0
) -> Pick:
    """The pick of a rise near ``block``, timed on the components and in the bands that show it.

    It is sought from twice ``after`` before the block, but not before block ``earliest``, to ``after`` past
    it.
    """
    motion = power.motion
    rows, band = telling_part(power, phase, block, min(before, block - earliest), after)
    delay = round(0.5 / band[0] * motion.rate_hz)
    first = max(power.sample_at(block - 2 * after) - delay, power.sample_at(earliest))
    index, uncertainty_s = best_onset(motion, rows, band, first, power.sample_at(block + after))
    return described(
        motion.pick(index, phase, method),
        uncertainty_s,
        first_motion(motion, index, band) if phase == "P" else "",
    )


def described(pick: Pick, uncertainty_s: float, polarity: str) -> Pick:
    assert pick.time
    onset = Onset(time=pick.time, uncertainty_s=float(f"{uncertainty_s:.2g}"), polarity=polarity)
    return replace(pick, uncertainty_s=onset.uncertainty_s, polarity=polarity, onset=onset.sharpness)


def telling_part(power: Power, phase: str, block: int, before: int, after: int) -> tuple[list[int], Band]:
    """The rows of the motion, and the band, in which a wave stands out.

    The band reaches an octave higher than the evidence, which shortens the filter's delay.
    """
    evidence = rise_at(power.values, power.freedom, block, max(before, 1), after).evidence
    group = HORIZONTAL if phase == "S" else VERTICAL
    records = power.motion.records
    if evidence[group].sum() > _TELLING_SHARE * evidence.sum():
        rows = [row for row, record in enumerate(records) if record.is_vertical == (group == VERTICAL)]
        by_band = evidence[group]
    else:
        rows, by_band = list(range(len(records))), evidence.sum(axis=0)
    telling = np.flatnonzero(by_band >= _TELLING_SHARE * by_band.max())
    edges = power.edges_hz
    return rows, (float(edges[telling[0]]), float(edges[min(telling[-1] + 2, len(edges) - 1)]))


def best_onset(motion: Motion, rows: list[int], band: Band, first: int, last: int) -> tuple[float, float]:
    """The sample between two at which the variance most likely steps up, and its standard error in seconds.

    The error is the spread of all the splits, each weighed by its likelihood.
    """
    first, last = max(first, 0), min(last, motion.samples.shape[1])
    traces = np.array([_filtered(motion, row, band, first, last) for row in rows])
    there = np.flatnonzero(~np.isnan(traces).all(axis=0))
    if len(there) <= 2 * _EDGE_SAMPLES:
        return (first + last) / 2, max(last - first, 1) / 2 / motion.rate_hz
    gains = split_gains(traces[:, there] ** 2)[_EDGE_SAMPLES:-_EDGE_SAMPLES]
    best = int(gains.argmax())
    # Half the gain is a log likelihood for independent samples, of which a band holds 2 B a second.
    odds = np.exp((gains - gains[best]) * (band[1] - band[0]) / motion.rate_hz / 2)
    spread = math.sqrt(odds @ (np.arange(len(gains)) - best) ** 2 / odds.sum() + 1) / motion.rate_hz
    period_s = 1 / math.sqrt(band[0] * band[1])
    return first + int(there[best + _EDGE_SAMPLES]) - 0.5, math.hypot(spread, _PERIOD_SHARE * period_s)


def first_motion(motion: Motion, index: float, band: Band) -> str:
    """Whether the ground first moved up, from the vertical's first clear swing; "" without a vertical."""
    if not motion.has_vertical:
        return ""
    onset, period = math.ceil(index), motion.rate_hz / math.sqrt(band[0] * band[1])
    first, early = max(onset - round(10 * period) - 20, 0), max(round(period / 4), 1)
    trace = _filtered(motion, 0, band, first, onset + round(period) + 3)
    noise, signal = np.split(trace, [max(onset - early - first, 0)])
    if len(noise) < _EDGE_SAMPLES or np.isnan(trace).any():
        return "undecidable"
    signal = signal / max(math.sqrt(np.mean(noise**2)), 1e-300)
    clear = np.flatnonzero(np.abs(signal) > _CLEAR_SWING)
    if not len(clear):
        return "undecidable"
    sign = np.sign(signal[clear[0]])
    if (-sign * signal[: clear[0]] > _DOUBTFUL_SWING).any():
        return "undecidable"
    orientation = motion.records[0].orientation
    return "positive" if (sign > 0) == (orientation is not None and orientation[1] < 0) else "negative"


def _filtered(motion: Motion, row: int, band: Band, first: int, last: int) -> Floats:
    lead = min(first, round(_SETTLING_PERIODS * motion.rate_hz / band[0]))
    return band_passed(motion.samples[row, first - lead : last], band_sections(*band, motion.rate_hz))[lead:]
