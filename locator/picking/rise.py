"""The evidence that power has stepped up, and what kind of wave the step looks like."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from locator.geodesy import Floats
from locator.picking.power import HORIZONTAL, VERTICAL, Power

# The envelopes of real noise and coda wander by about this much in the logarithm of power, however long the
# window. It keeps a wide band or a long window from claiming more certainty than that.
_WANDER = 0.25
# A band that holds this many independent values says as much of the spectrum's slope as any.
_ENOUGH_VALUES = 4.0
_LEAST_ADDED = 0.3
# Components whose power differs by more than this are not both recording the ground.
_MAX_IMBALANCE = 200.0
_PITCH_S = 1.5


class Rise(NamedTuple):
    """The power after a time against that before it. Arrays are (vertical, horizontal) × bands.

    ``weights`` is each band's share of the evidence. The other three are logarithms that are positive for P
    and negative for S: ``steepening`` of the vertical's rise over the horizontals', ``steepness`` of the
    vertical power that was added over the horizontal, and ``brightening`` of the rise's growth per octave.
    """

    before: Floats
    after: Floats
    evidence: Floats
    weights: Floats
    steepening: float
    steepness: float
    brightening: float


@njit(cache=True, error_model="numpy")
def step_evidence(ratio: float, free_before: float, free_after: float) -> float:
    """The log likelihood ratio of a step up in mean power against none; 0 where it falls or is unknown.

    With n independent values before and m after, and a ratio r of their means, it is
    (n + m) ln((n + m r) / (n + m)) − m ln r.
    """
    if not ratio > 1:
        return 0.0
    n, m = 1 / (1 / free_before + _WANDER**2), 1 / (1 / free_after + _WANDER**2)
    return (n + m) * math.log((n + m * ratio) / (n + m)) - m * math.log(ratio)


@njit(cache=True, error_model="numpy")
def evidence_curve(values: Floats, freedom: Floats, size: int, before: int, after: int) -> Floats:
    """The evidence at the start of every ``size`` blocks, summed over bands and components.

    The windows are counted in steps of that size. The window after must be whole, and a third of the one
    before will do.
    """
    blocks, free = values.reshape(len(values), freedom.size), freedom.ravel() * size
    series, curve = np.zeros((len(values) // size, len(free))), np.zeros(len(values) // size)
    for block in range(len(series) * size):
        for one in range(len(free)):
            series[block // size, one] += blocks[block, one]
    earlier, counts, later = np.empty(len(free)), np.empty(len(free)), np.empty(len(free))
    for block in range(1, len(series) - after + 1):
        earlier[:], counts[:], later[:] = 0.0, 0.0, 0.0
        for other in range(max(block - before, 0), block):
            for one in range(len(free)):
                there = series[other, one] > 0
                earlier[one] += series[other, one] if there else 0.0
                counts[one] += 1.0 if there else 0.0
        for other in range(block, block + after):
            for one in range(len(free)):
                later[one] += series[other, one]
        for one in range(len(free)):
            if 3 * counts[one] >= before:
                ratio = later[one] / after * counts[one] / earlier[one]
                curve[block] += step_evidence(ratio, free[one] * counts[one], free[one] * after)
    return curve


@njit(cache=True, error_model="numpy")
def mean_power(values: Floats, first: int, last: int) -> Floats:
    """Of the blocks that are there."""
    means = np.empty(values.shape[1:])
    for group in range(2):
        for band in range(values.shape[2]):
            total, count = 0.0, 0.0
            for block in range(max(first, 0), min(last, len(values))):
                if values[block, group, band] > 0:
                    total, count = total + values[block, group, band], count + 1
            means[group, band] = total / count
    return means


@njit(cache=True, error_model="numpy")
def rise_at(values: Floats, freedom: Floats, block: int, before: int, after: int) -> Rise:
    earlier, later = mean_power(values, block - before, block), mean_power(values, block, block + after)
    bands = values.shape[2]
    evidence, weights = np.zeros((2, bands)), np.zeros(bands)
    steepening = steepness = total = 0.0
    # Sums for a weighted straight line through the logarithm of the rise against the band's number.
    sw = sx = sy = sxx = sxy = 0.0
    for band in range(bands):
        vertical, horizontal = later[VERTICAL, band], later[HORIZONTAL, band]
        old_vertical, old_horizontal = earlier[VERTICAL, band], earlier[HORIZONTAL, band]
        for group in range(2):
            ratio, free = later[group, band] / earlier[group, band], freedom[group, band]
            evidence[group, band] = step_evidence(ratio, free * before, free * after)
            if ratio > 0:
                w, y = min(freedom[VERTICAL, band] * after, _ENOUGH_VALUES), math.log(ratio)
                sw, sx, sy, sxx, sxy = (
                    sw + w,
                    sx + w * band,
                    sy + w * y,
                    sxx + w * band**2,
                    sxy + w * band * y,
                )
        weights[band] = evidence[VERTICAL, band] + evidence[HORIZONTAL, band] + 1e-9
        total += weights[band]
        turn = vertical / old_vertical * old_horizontal / horizontal
        if turn > 0 and 1 / _MAX_IMBALANCE < old_vertical / old_horizontal < _MAX_IMBALANCE:
            steepening += weights[band] * math.log(turn)
            steepness += weights[band] * math.log(
                max(vertical - old_vertical, _LEAST_ADDED * old_vertical)
                / max(horizontal - old_horizontal, _LEAST_ADDED * old_horizontal)
            )
    for band in range(bands):
        weights[band] /= total
    spread = sw * sxx - sx * sx
    brightening = (sw * sxy - sx * sy) / spread if spread > 1e-9 else 0.0
    return Rise(earlier, later, evidence, weights, steepening / total, steepness / total, brightening)


def pitch_hz(power: Power, block: int, before: Floats, after: int) -> float:
    """The mean frequency of the acceleration that an onset adds, at a local network's pace.

    The Earth takes the high frequencies out of a wave as it travels, so this falls with distance.
    """
    added = np.fmax(
        mean_power(power.values, block, block + max(after, power.blocks(_PITCH_S))) - 3 * before, 0
    ).sum(axis=0)
    squares = power.edges_hz[:-1] * power.edges_hz[1:] / power.pace**2
    weights = added * squares + 1e-300
    return math.exp(weights @ np.log(squares) / weights.sum() / 2)
