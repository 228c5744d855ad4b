"""Where the S wave of a P onset might be.

The later S comes, the farther it has travelled and the slower it builds up. So each delay is tried with
windows in proportion to it, which never reach back past the P.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import njit

from locator.geodesy import Floats
from locator.picking.classic.onsets import Candidate
from locator.picking.power import HORIZONTAL, VERTICAL, Power
from locator.picking.rise import Rise, rise_at, step_evidence

MIN_DELAY_S, MAX_DELAY_S = 0.3, 60.0

_DELAYS = 260
_APART = 7
_MIN_EVIDENCE = 4.0
# The vertical's share in the evidence beside horizontals, and the weight that makes up for having none.
_BESIDE, _ALONE = 0.3, 1.6


class Shear(NamedTuple):
    """A step ``delay`` blocks after a P, between windows of ``before`` and ``after`` blocks.

    ``growth`` is the logarithm of its power over the strongest since the P, and ``outdone`` that of the
    strongest within as long again over its own. ``coda`` is the logarithm of the power just before it over
    that before the P.
    """

    delay: int
    before: int
    after: int
    evidence: float
    steepening: float
    steepness: float
    brightening: float
    growth: float
    outdone: float
    coda: float


def find_shear(power: Power, onset: Candidate) -> list[Shear]:
    delays, befores, afters = _trials(power.block_s)
    values = power.values[onset.step.block :][: 7 * delays[-1] // 4]
    return _search(values, power.freedom, delays, befores, afters, onset.rise)


@lru_cache(maxsize=32)
def _trials(block_s: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    delays = np.unique(np.ceil(np.geomspace(MIN_DELAY_S, MAX_DELAY_S, _DELAYS) / block_s - 1e-6))
    befores, afters = np.minimum(delays, 0.3 / block_s + 0.4 * delays), 0.25 / block_s + 0.15 * delays
    return delays.astype(np.int64), np.ceil(befores).astype(np.int64), np.ceil(afters).astype(np.int64)


@njit(cache=True, error_model="numpy")
def _search(
    values: Floats, freedom: Floats, delays: np.ndarray, befores: np.ndarray, afters: np.ndarray, p: Rise
) -> list[Shear]:
    bands = values.shape[2]
    sums = np.zeros((len(values) + 1, 2, bands))
    for block in range(len(values)):
        for group in range(2):
            for band in range(bands):
                sums[block + 1, group, band] = sums[block, group, band] + values[block, group, band]
    curve = np.zeros(len(delays))
    for index, delay in enumerate(delays):
        before, after = befores[index], afters[index]
        if delay + after > len(values):
            break
        for band in range(bands):
            sideways = sums[delay + after, HORIZONTAL, band] > 0
            for group in range(2):
                at, free = sums[delay, group, band], freedom[group, band]
                ratio = (sums[delay + after, group, band] - at) / (at - sums[delay - before, group, band])
                weight = 1.0 if group == HORIZONTAL else _BESIDE if sideways else _ALONE
                curve[index] += weight * step_evidence(ratio * before / after, free * before, free * after)
    found = []
    for index, delay in enumerate(delays):
        if (
            curve[index] > _MIN_EVIDENCE
            and curve[index] == curve[max(index - _APART, 0) : index + _APART + 1].max()
        ):
            before, after = befores[index], afters[index]
            rise = rise_at(values, freedom, delay, before, after)
            growth, outdone = _standing(sums, rise, delay, after, 13 * delays[0])
            turn = rise.steepening, rise.steepness, rise.brightening
            found.append(
                Shear(
                    delay,
                    before,
                    after,
                    curve[index],
                    *turn,
                    growth,
                    outdone,
                    log_ratio(rise.before, p.before, p.weights),
                )
            )
    return found


@njit(cache=True, error_model="numpy")
def log_ratio(power: Floats, other: Floats, weights: Floats) -> float:
    """The mean over the components, and over the bands by their weights."""
    total = weight = 0.0
    for group in range(2):
        for band in range(len(weights)):
            ratio = power[group, band] / other[group, band]
            if ratio > 0:
                total, weight = total + weights[band] * math.log(ratio), weight + weights[band]
    return total / weight if weight else 0.0


@njit(cache=True, error_model="numpy")
def _standing(sums: Floats, rise: Rise, delay: int, after: int, horizon: int) -> tuple[float, float]:
    group = HORIZONTAL if sums[delay + after, HORIZONTAL, -1] > 0 else VERTICAL
    early = here = late = 1e-30
    for first in range(
        0, min(min(3 * delay + horizon, delay + 8 * horizon), len(sums) - after), max(after // 3, 1)
    ):
        level = 0.0
        for band in range(sums.shape[2]):
            share = (sums[first + after, group, band] - sums[first, group, band]) / rise.after[group, band]
            level += rise.weights[band] * share if share > 0 else 0.0
        if first == 0 or first + after <= delay:
            early = max(early, level)
        elif first <= delay + 1.5 * after:
            here = max(here, level)
        else:
            late = max(late, level)
    return math.log(here / early), max(math.log(late / here), 0.0)
