"""The times at which power steps up, sought at several time scales."""

import bisect
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy import ndimage

from locator.geodesy import Floats
from locator.picking.power import Power
from locator.picking.rise import Rise, evidence_curve, mean_power, pitch_hz, rise_at
from locator.waveforms.onsets import split_gains

# The seconds after and before an onset: for a near event or one in a coda, a local one, and a distant one.
WINDOWS_S = ((0.3, 1.5), (0.8, 4.0), (2.4, 12.0))
EMERGENT_S = (6.0, 30.0)
DISTANT_BELOW_HZ = 5.0

_MIN_EVIDENCE = 13.0
_STEPS_IN_WINDOW = 3
_SAME_ONSET_S = 0.2
_LEAST_AFTER_S, _LEAST_BLOCKS = 0.4, 4
# The unrest of a record is the evidence that it has passed for this share of the last half minute.
_UNREST_S, _UNREST_SHARE = 30.0, 0.15
# An onset's coda makes further steps likely, and this is how fast that fades.
_FADING_S = 3.0


class Step(NamedTuple):
    """A step at the start of ``block``, seen between windows of ``before`` and ``after`` blocks."""

    block: int
    before: int
    after: int
    evidence: float
    unrest: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Candidate:
    """``aftermath`` is the faded evidence of the onsets just before."""

    step: Step
    rise: Rise
    evidence: float
    aftermath: float
    pitch_hz: float


def find_candidates(power: Power, windows_s: Sequence[tuple[float, float]]) -> list[Candidate]:
    """In order of time. Each is measured between its neighbours, so as not to get their power."""
    found = [step for windows in windows_s for step in _steps(power, *windows)]
    found += [
        step
        for step in _steps(power, *EMERGENT_S)
        if pitch_hz(
            power, step.block, mean_power(power.values, step.block - step.before, step.block), step.after
        )
        < DISTANT_BELOW_HZ
    ]
    steps = [step for step in _distinct(power, found) if not power.is_glitch(step.block, step.after)]
    candidates: list[Candidate] = []
    for index, step in enumerate(steps):
        before, after = step.before, max(step.after, power.blocks(_LEAST_AFTER_S))
        if index + 1 < len(steps):
            after = min(after, max(steps[index + 1].block - step.block, _LEAST_BLOCKS))
        if index:
            before = min(before, max(step.block - steps[index - 1].block, _LEAST_BLOCKS))
        rise = rise_at(power.values, power.freedom, step.block, before, after)
        evidence = min(step.evidence, 1.5 * rise.evidence.sum()) if before < step.before else step.evidence
        faded = (
            other.evidence * math.exp(-age_s / _FADING_S)
            for other in candidates[-10:]
            if (age_s := (step.block - other.step.block) * power.block_s) < _UNREST_S
        )
        candidates.append(
            Candidate(
                step=step,
                rise=rise,
                evidence=evidence,
                aftermath=max(faded, default=0),
                pitch_hz=pitch_hz(power, step.block, rise.before, step.after),
            )
        )
    return candidates


def evidence_peaks(power: Power, after_s: float, before_s: float, least: float) -> list[Step]:
    """Where the evidence at one time scale passes ``least``, and is the highest within a window."""
    size = max(1, power.blocks(after_s) // _STEPS_IN_WINDOW)
    after, before = (max(1, round(power.blocks(seconds) / size)) for seconds in (after_s, before_s))
    offset = -power.first % size
    curve = evidence_curve(power.values[offset:], power.freedom, size, before, after)
    highest = np.flatnonzero((curve > least) & (curve == ndimage.maximum_filter1d(curve, 2 * after + 1)))
    history, found = power.blocks(_UNREST_S) // size, []
    for index in highest.tolist():
        past = curve[max(index - history, 0) : max(index - 2 * after, 0)]
        past = np.sort(past[past > 0])
        unrest = float(past[int((1 - _UNREST_SHARE) * len(past))]) if len(past) else least
        found.append(Step(offset + index * size, before * size, after * size, float(curve[index]), unrest))
    return found


def _steps(power: Power, after_s: float, before_s: float) -> Iterator[Step]:
    for step in evidence_peaks(power, after_s, before_s, _MIN_EVIDENCE * power.breadth):
        yield step._replace(block=sharpened(power.values, power.freedom, step.block, step.after))


@njit(cache=True, error_model="numpy")
def sharpened(values: Floats, freedom: Floats, block: int, after: int) -> int:
    """The block near this one at which all the series together step up."""
    first = max(block - 2 * after, 0)
    near = values[first : block + after]
    gains = np.zeros(len(near))
    for group in range(2):
        for band in range(values.shape[2]):
            for index, gain in enumerate(split_gains(near[:, group, band].copy())):
                gains[index] += freedom[group, band] * gain
    return first + int(gains.argmax()) if gains.max() > 0 else block


def _distinct(power: Power, steps: list[Step]) -> list[Step]:
    """An onset that several scales saw has the finest one's time, and the strongest one's evidence."""
    steps = sorted(steps, key=lambda step: (step.block, step.after))
    blocks, least = [step.block for step in steps], power.blocks(_SAME_ONSET_S)
    widest = max((step.after for step in steps), default=0) // 2 + least
    kept = []
    for step in steps:
        around = steps[
            bisect.bisect_left(blocks, step.block - widest) : bisect.bisect(blocks, step.block + widest)
        ]
        near = [
            other
            for other in around
            if abs(other.block - step.block) <= max(least, step.after // 2 if other.after < step.after else 0)
        ]
        if min(near, key=lambda other: (other.after, -other.evidence)) is step:
            strongest = max(near, key=lambda other: other.evidence)
            kept.append(step._replace(evidence=strongest.evidence, unrest=strongest.unrest))
    return kept
