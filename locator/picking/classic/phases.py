"""Naming the onsets: the sequence of P−S pairs, lone P and lone S that explains them best.

A score is a sum of terms on the scale of log odds, one for each trait that an analyst would weigh, and each
bounded so that no trait decides alone. The weights are judgements, not fitted values. Seconds and hertz are
those of a local network's pace.
"""

import bisect
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from locator.picking.classic.onsets import DISTANT_BELOW_HZ, Candidate
from locator.picking.classic.shear import Shear, find_shear, log_ratio
from locator.picking.power import Power
from locator.picking.timing import Named

# The evidence at which an onset is as likely as not: out of steady noise, and as the S of a known P.
_EVEN_EVIDENCE, _EVEN_S_EVIDENCE = 26.0, 8.0
# The unrest of Gaussian noise.
_STEADY_UNREST = 3.0
# No onset that scores less as a P can be made good by its S.
_HOPELESS = -3.0
# An S−P of this is about 100 km.
_DISTANT_DELAY_S = 12.0


class _Reading(NamedTuple):
    """One way to read the blocks from ``onset`` to ``last`` as one event."""

    onset: Candidate
    last: int
    phase: str
    onset_score: float
    shear: Shear | None = None
    shear_score: float = 0.0

    @property
    def score(self) -> float:
        return self.onset_score + self.shear_score


def name_phases(power: Power, candidates: Sequence[Candidate], *, distant_only: bool = False) -> list[Named]:
    """In order of time. A P is the likelier for having an S, and an S is no likelier than its pair."""
    readings = [reading for onset in candidates for reading in _readings(power, onset) if reading.score > 0]
    named: list[Named] = []
    for reading in _best_sequence(readings):
        if distant_only and not _is_distant(power, reading):
            continue
        step, shear = reading.onset.step, reading.shear
        earliest = named[-1].block + 2 if named else 0
        belief = _probability(reading.onset_score + min(reading.shear_score / 2, 2))
        named.append(Named(reading.phase, step.block, step.before, step.after, earliest, belief))
        if shear:
            belief = _probability(min(reading.shear_score + 1, reading.score))
            named.append(
                Named("S", step.block + shear.delay, shear.before, shear.after, step.block + 2, belief)
            )
    return named


def _readings(power: Power, onset: Candidate) -> Iterator[_Reading]:
    block, rise = onset.step.block, onset.rise
    restless = 1.5 * _within(onset.step.unrest - _STEADY_UNREST, 0, 10) + min(0.3 * onset.aftermath, 15)
    real = _strength(onset.evidence, _EVEN_EVIDENCE * power.breadth + restless)
    # Even S moves the vertical a little. Where a wave does not, the vertical is broken and tells nothing.
    directed = rise.steepness != 0 and rise.steepness > -4
    steep = _within(0.7 * (rise.steepening + rise.steepness + 0.5), -3, 3) if directed else 0.0
    # In a coda, a new event brings back the high frequencies. Other steps there are the same event's.
    fresh = min(onset.aftermath / 10, 1) * _within(2 * rise.brightening, -1, 1)
    as_p = real + min(steep, 0.7 + 0.3 * steep) + fresh - 1.5 * min(onset.aftermath / 60, 1)
    yield _Reading(onset, block + power.blocks(max(0.5, 6 / onset.pitch_hz)), "P", as_p)

    size = log_ratio(rise.after, rise.before, rise.weights)
    if directed or not power.motion.has_vertical:
        # The P of an S that stands far above the noise would have been seen.
        unheralded = 1.5 + max(size - 3.5, 0)
        yield _Reading(onset, block + power.blocks(1), "S", real - 0.7 * steep - unheralded)

    for shear in find_shear(power, onset) if as_p > _HOPELESS else ():
        score = _shear_score(shear, shear.delay * power.block_s, size, onset.pitch_hz)
        if score > 0 and not power.is_glitch(block + shear.delay, shear.after):
            last = block + shear.delay + shear.delay // 4 + power.blocks(0.4)
            yield _Reading(onset, last, "P", as_p, shear, score)


def _shear_score(shear: Shear, delay_s: float, p_size: float, pitch_hz: float) -> float:
    if shear.steepness:
        sideways = _within(-0.7 * shear.steepening, -3, 1.5) + _within(-0.5 * (shear.steepness + 0.3), -2, 1)
        # At regional distances a later wave that moves the ground as the first did is Pg after Pn.
        sideways -= 2 * _within(shear.steepening + 0.5, 0, 1) * min(delay_s / 5, 1)
        largest = _within(shear.growth, -3, 1) - 2 * max(shear.growth - 4.5, 0)
    else:
        # A lone component cannot tell S from a distant event's pP, nor from a P that follows a blip of noise.
        sideways = -0.5 - 6 * _within(math.log(6 / pitch_hz), 0, 1) - _within(2 * (0.7 - shear.coda), 0, 2)
        largest = _within(shear.growth, -3, 1) / 2 - 2 * max(shear.growth - 3, 0)
    duller = _within(-2 * shear.brightening, -2, 1)
    # The coda of a P lasts until its S.
    faded = _within(0.35 * p_size - shear.coda - 0.3, 0, 3) * min(delay_s / 3, 1)
    # A P that has kept its high frequencies has not come far, and one that has lost them has.
    late = 0.7 * math.log1p((delay_s / max(8, 120 / pitch_hz)) ** 2)
    early = 3 * max(math.log(max(0.45, (6.5 / pitch_hz) ** 2.5) / delay_s), 0)
    against = min(shear.outdone, 3) + faded + late + early
    return 0.5 + _strength(shear.evidence, _EVEN_S_EVIDENCE) + sideways + duller + largest - against


def _best_sequence(readings: list[_Reading]) -> list[_Reading]:
    """The readings of highest total score that do not overlap, by dynamic programming."""
    readings = sorted(readings, key=lambda reading: reading.last)
    lasts = [reading.last for reading in readings]
    totals, earlier = [0.0], []
    for index, reading in enumerate(readings):
        earlier.append(bisect.bisect(lasts, reading.onset.step.block, 0, index))
        totals.append(max(totals[-1], totals[earlier[-1]] + reading.score))
    chosen, count = [], len(readings)
    while count:
        if totals[count] > totals[count - 1]:
            chosen.append(readings[count - 1])
            count = earlier[count - 1]
        else:
            count -= 1
    return chosen[::-1]


def _is_distant(power: Power, reading: _Reading) -> bool:
    if reading.shear and reading.shear.delay * power.block_s > _DISTANT_DELAY_S:
        return True
    return reading.phase == "P" and reading.onset.pitch_hz < DISTANT_BELOW_HZ


def _strength(evidence: float, even: float) -> float:
    score = 3 * math.log(max(evidence, 1e-3) / even)
    return min(score, 1.2 + 0.4 * score)


def _probability(score: float) -> float:
    """Halfway is a score of 1.5: the traits are not independent, and were chosen from many tries."""
    return 1 / (1 + math.exp(1 - score / 1.5))


def _within(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value
