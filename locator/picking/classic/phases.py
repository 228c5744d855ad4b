"""Naming the onsets: the sequence of P−S pairs, lone P and lone S that explains them best.

Every score is a sum of log odds, one for each trait that an analyst would weigh, and none may count for more
than a few. They are judgements, not fitted values.
"""

import bisect
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from locator.picking.classic.onsets import Candidate
from locator.picking.classic.shear import Shear, find_shear, log_ratio
from locator.picking.power import Power

C = {"P0": 24, "un": 1.0, "coda": 0.3, "S0": 8, "lone": 1.0, "pair": 0.5, "dt0": 8.0, "sun": 0.0, "ft": 20}


@dataclass(frozen=True, slots=True, kw_only=True)
class Named:
    """An onset near ``block``, and not before block ``earliest``, with the windows that showed it."""

    phase: str
    block: int
    before: int
    after: int
    earliest: int
    probability: float
    distant: bool


@dataclass(frozen=True, slots=True)
class _Reading:
    """One way to read the blocks from ``first`` to ``last`` as one event."""

    first: int
    last: int
    score: float
    onset: Candidate
    phase: str
    shear: Shear | None = None
    shear_score: float = 0.0


def name_phases(power: Power, candidates: Sequence[Candidate]) -> list[Named]:
    readings = [reading for onset in candidates for reading in _readings(power, onset) if reading.score > 0]
    named: list[Named] = []
    for reading in _best_sequence(readings):
        step, shear = reading.onset.step, reading.shear
        distant = (
            shear.delay * power.block_s > 12
            if shear
            else reading.phase == "P" and _top_hz(power, reading.onset) <= 6
        )
        named.append(
            Named(
                phase=reading.phase,
                block=step.block,
                before=step.before,
                after=step.after,
                distant=distant,
                earliest=named[-1].block + 2 if named else 0,
                probability=_probability(reading.score - reading.shear_score / 2),
            )
        )
        if shear:
            named.append(
                Named(
                    phase="S",
                    block=step.block + shear.delay,
                    before=shear.before,
                    after=shear.after,
                    distant=distant,
                    earliest=step.block + 2,
                    probability=_probability(min(reading.shear_score + 1, reading.score)),
                )
            )
    return named


def _readings(power: Power, onset: Candidate) -> Iterator[_Reading]:
    block, rise = onset.step.block, onset.rise
    needed = C["P0"] + C["un"] * max(onset.step.unrest - 4, 0) + min(C["coda"] * onset.aftermath, 15)
    real = _strength(onset.evidence, needed)
    steep = _within(0.7 * (rise.steepening + rise.steepness + 0.5), -3, 3)
    as_p = (
        real
        + min(steep, 0.7 + 0.3 * steep)
        + _within(2 * rise.brightening, -1, 1) * min(onset.aftermath / 10, 1)
    )
    yield _Reading(block, block + power.blocks(0.3), as_p, onset, "P")
    if rise.steepness or not power.motion.has_vertical:
        yield _Reading(block, block + power.blocks(1), real - C["lone"] - 0.7 * steep, onset, "S")
    if as_p < -3:
        return
    size = log_ratio(rise.after, rise.before, rise.weights)
    top_hz = _top_hz(power, onset)
    for shear in find_shear(power, onset):
        score = _shear_score(shear, shear.delay * power.block_s, size, top_hz, onset.step.unrest)
        if score > 0:
            last = block + shear.delay + shear.delay // 4 + power.blocks(0.4)
            yield _Reading(block, last, as_p + score, onset, "P", shear, score)


def _top_hz(power: Power, onset: Candidate) -> float:
    by_band = onset.rise.evidence.sum(axis=0)
    return float(power.edges_hz[np.flatnonzero(by_band >= 0.25 * by_band.max())[-1] + 1]) / power.pace


def _shear_score(shear: Shear, delay_s: float, p_size: float, top_hz: float, unrest: float) -> float:
    sideways = _within(-0.7 * shear.steepening, -3, 1.5) + _within(-0.5 * (shear.steepness + 0.3), -2, 1)
    duller = _within(-2 * shear.brightening, -2, 1)
    largest = _within(shear.growth, -3, 1) * (1 if shear.steepness else 0.5) - min(shear.outdone, 2)
    too_large = max(shear.growth - 4.5, 0)
    faded = _within(0.35 * p_size - shear.coda - 0.3, 0, 3) * min(delay_s / 3, 1)
    late = 0.7 * math.log1p((delay_s / max(C["dt0"], 150 / top_hz)) ** 2)
    early = 2 * max(math.log(max(0.5, C["ft"] / top_hz**1.5) / delay_s), 0)
    strength = _strength(shear.evidence, C["S0"] + C["sun"] * max(unrest - 4, 0))
    return C["pair"] + strength + sideways + duller + largest - too_large - faded - late - early


def _best_sequence(readings: list[_Reading]) -> list[_Reading]:
    """The readings of highest total score that do not overlap, by dynamic programming."""
    readings = sorted(readings, key=lambda reading: reading.last)
    lasts = [reading.last for reading in readings]
    totals, earlier = [0.0], []
    for index, reading in enumerate(readings):
        earlier.append(bisect.bisect(lasts, reading.first, 0, index))
        totals.append(max(totals[-1], totals[earlier[-1]] + reading.score))
    chosen, count = [], len(readings)
    while count:
        if totals[count] > totals[count - 1]:
            chosen.append(readings[count - 1])
            count = earlier[count - 1]
        else:
            count -= 1
    return chosen[::-1]


def _strength(evidence: float, needed: float) -> float:
    score = 3 * math.log(max(evidence, 1e-3) / needed)
    return min(score, 1.2 + 0.4 * score)


def _probability(score: float) -> float:
    return round(1 / (1 + math.exp(-(score - 1.5) / 1.5)), 2)


def _within(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
