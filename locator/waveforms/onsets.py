"""Finding onsets: the STA/LTA of Allen (1978), and the split of a record into noise and signal."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numba import njit
from numpy.typing import NDArray

from locator.geodesy import Floats
from locator.waveforms.record import Record

# Splits whose criterion is within this of the best are about as likely.
_LIKELY_AIC = 8.0
_CLEAR_FIRST_MOTION = 4.0
_IMPULSIVE_WITHIN_S = 0.1


@dataclass(frozen=True, slots=True, kw_only=True)
class Onset:
    time: datetime
    uncertainty_s: float
    polarity: str

    @property
    def sharpness(self) -> str:
        return "impulsive" if self.uncertainty_s <= _IMPULSIVE_WITHIN_S else "emergent"


def sta_lta(power: Floats, short: int, long: int, min_long: int) -> tuple[Floats, Floats]:
    """The mean power of the ``short`` values that end at each one, and that of the ``long`` before those.

    Neither window reaches over a gap. The long one makes do with ``min_long`` values, and is NaN with fewer.
    """
    return trailing_mean(power, short), delayed(trailing_mean(power, long, min_long), short)


def refine_onset(record: Record, start: datetime, end: datetime) -> Onset:
    """The split into two stretches of steady variance that Akaike's criterion prefers (Maeda 1985).

    The record must be filtered causally, or not at all.
    """
    part = record.cut(start, end)
    samples = np.nan_to_num(part.samples)
    count = len(samples)
    if count < 8:
        return Onset(time=start + (end - start) / 2, uncertainty_s=(end - start).total_seconds(), polarity="")
    splits = np.arange(3, count - 2)
    gains = split_gains(samples**2)[splits]
    best = int(gains.argmax())
    likely = splits[gains >= gains[best] - _LIKELY_AIC]
    signal = samples[splits[best] :]
    swing = signal[: int(np.argmax(np.sign(signal) != np.sign(signal[0]))) or len(signal)]
    polarity = "positive" if (swing[0] > 0) != record.points_down else "negative"
    return Onset(
        time=part.time_at(splits[best] - 0.5),
        uncertainty_s=round(float(np.ptp(likely) / 2 + 1) / part.rate_hz, 3),
        polarity=polarity
        if np.abs(swing).max() > _CLEAR_FIRST_MOTION * np.sqrt(np.mean(samples[: splits[best]] ** 2))
        else "undecidable",
    )


@njit(cache=True, error_model="numpy")
def split_gains(powers: Floats) -> Floats:
    """How much a step up in variance before each value lowers Akaike's criterion.

    For k values of mean b before the step, n − k of mean a after it, and a mean m of all, it is
    n ln m − k ln b − (n − k) ln a (Maeda 1985). A step down gains nothing, nor does a series with a gap.
    """
    count, total = len(powers), 0.0
    for value in powers:
        total += value
    gains, energy, floor = np.zeros(count), 0.0, 1e-12 * total / count
    for split in range(1, count):
        energy += powers[split - 1]
        before, after = energy / split + floor, (total - energy) / (count - split) + floor
        if after > before:
            mean = total / count + floor
            gains[split] = split * math.log(mean / before) + (count - split) * math.log(mean / after)
    return gains


def trailing_mean(values: Floats, length: int, fewest: int | None = None) -> Floats:
    """The mean of each value and those before it, back to the last NaN; NaN where they are too few."""
    missing, ends = np.isnan(values), np.arange(1, len(values) + 1)
    counts = np.minimum(length, ends - np.maximum.accumulate(np.where(missing, ends, 0)))
    sums = np.append(0, np.cumsum(np.where(missing, 0, values)))
    return np.where(
        counts >= (fewest or length), (sums[1:] - sums[ends - counts]) / np.maximum(counts, 1), np.nan
    )


def first_of_bursts(on: NDArray[np.bool_], quiet: int) -> list[int]:
    """Where a trigger comes on after being off for ``quiet`` steps."""
    indices = np.flatnonzero(on)
    return indices[np.diff(indices, prepend=-quiet - 1) > quiet].tolist()


def delayed(values: Floats, steps: int) -> Floats:
    """The values so many steps later, or earlier if negative; NaN where none moves in."""
    shifted = np.roll(values, steps)
    shifted[slice(steps) if steps > 0 else slice(steps, None)] = np.nan
    return shifted
