"""Automatic picks at one station: an STA/LTA trigger, then the onset that best splits noise from signal.

A trigger depends only on the ``LEAD`` before it and the ``TAIL`` after it. A long record can therefore be
scanned in pieces of any length, each with that much extra, and gives the same picks as in one piece.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from locator.errors import InputError
from locator.geodesy import Floats
from locator.model import Pick
from locator.waveforms.filters import USABLE_SHARE_OF_RATE, band_pass
from locator.waveforms.quality import is_dead
from locator.waveforms.record import Record

LEAD = timedelta(seconds=180)
TAIL = timedelta(seconds=60)
AUTHOR = "sta/lta"

_HOLD_S = 3.0
# While a trigger is on, only a leap of the power by this factor in one short window is a new onset.
_LEAP_RATIO = 30.0
# An onset is sought from this many short windows before the trigger to one after it.
_SEARCH_WINDOWS = 4
# Splits whose criterion is within this of the best are about as likely.
_LIKELY_AIC = 8.0
_CLEAR_FIRST_MOTION = 4.0
_IMPULSIVE_WITHIN_S = 0.1
# A wave must still be above the background a little later.
_SUSTAINED_RATIO = 1.5
_GLITCH_SHARE = 0.8
# An S wave shakes the ground sideways, and follows its P wave within this time.
_SIDEWAYS_RATIO = 2.0
_S_WITHIN_S = 60.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Trigger:
    """``ratio`` compares the mean power in the short window with that in the long one before it."""

    band_hz: tuple[float, float] = (1.5, 12.0)
    short_s: float = 0.8
    long_s: float = 20.0
    ratio: float = 6.0

    def __post_init__(self) -> None:
        if not 0 < self.band_hz[0] < self.band_hz[1]:
            raise InputError("the band needs a low corner above zero and a high corner above that")
        if not 0 < self.short_s <= min(self.long_s, 10) or self.long_s > 90 or not self.ratio > 1:
            raise InputError(
                "a trigger needs a short window up to 10 s, a longer one up to 90 s, and a ratio above 1"
            )


@dataclass(frozen=True, slots=True, kw_only=True)
class Onset:
    time: datetime
    uncertainty_s: float
    polarity: str

    @property
    def sharpness(self) -> str:
        return "impulsive" if self.uncertainty_s <= _IMPULSIVE_WITHIN_S else "emergent"


def detect_onsets(
    records: Sequence[Record], start: datetime, end: datetime, trigger: Trigger | None = None
) -> list[Pick]:
    """Picks of the triggers from ``start`` until ``end`` on one instrument's vertical.

    Its horizontals, if given, tell S from P.
    """
    trigger = trigger or Trigger()
    raw = _vertical(records, start, end, trigger)
    if raw is None:
        return []
    vertical = band_pass(raw, *trigger.band_hz, causal=True, order=2)
    short, long = (max(2, round(seconds * raw.rate_hz)) for seconds in (trigger.short_s, trigger.long_s))
    power = trailing_mean(vertical.samples**2, short)
    background = _delayed(trailing_mean(vertical.samples**2, long, long // 3), short)
    # A flat stretch is an outage, and whatever follows it is no onset.
    alive = (
        _delayed(
            trailing_mean((np.diff(raw.samples, prepend=np.nan) != 0).astype(float), long, long // 3), short
        )
        > 0.2
    )
    sustained = _delayed(power, -3 * short // 2) > _SUSTAINED_RATIO * background
    on = alive & sustained & (power > trigger.ratio * background)
    triggers = first_of_bursts(on, round(_HOLD_S * raw.rate_hz))
    leaps = first_of_bursts(on & (power > _LEAP_RATIO * _delayed(power, short)), short)
    triggers = sorted(
        [*triggers, *(leap for leap in leaps if all(abs(leap - one) > short for one in triggers))]
    )
    picks = []
    for previous, index in zip([-np.inf, *triggers], triggers, strict=False):
        if not start <= raw.time_at(index) < end or _is_glitch(raw.samples[index - short : index + short]):
            continue
        first = int(max(index - _SEARCH_WINDOWS * short, previous + short))
        onset = refine_onset(vertical, vertical.time_at(first), vertical.time_at(index + short))
        follows = index - previous < _S_WITHIN_S * raw.rate_hz
        is_s = follows and _is_sideways(vertical, records, onset.time, trigger)
        picks.append(
            Pick(
                station=raw.station,
                network=raw.network,
                location=raw.location,
                channel=raw.channel,
                phase="S" if is_s else "P",
                time=onset.time,
                uncertainty_s=onset.uncertainty_s,
                polarity="" if is_s else onset.polarity,
                onset=onset.sharpness,
                author=AUTHOR,
                automatic=True,
            )
        )
    return picks


def can_trigger(records: Sequence[Record], start: datetime, end: datetime, trigger: Trigger) -> bool:
    """Whether one instrument has a live vertical that is sampled fast enough."""
    return _vertical(records, start, end, trigger) is not None


def _vertical(records: Sequence[Record], start: datetime, end: datetime, trigger: Trigger) -> Record | None:
    for record in records:
        fast_enough = trigger.band_hz[0] < USABLE_SHARE_OF_RATE * record.rate_hz
        if record.is_vertical and fast_enough and not is_dead(record, start, end):
            return record
    return None


def refine_onset(record: Record, start: datetime, end: datetime) -> Onset:
    """The split into two stretches of steady variance that Akaike's criterion prefers (Maeda 1985).

    The record must be filtered causally, or not at all.
    """
    part = record.cut(start, end)
    samples = np.nan_to_num(part.samples)
    count = len(samples)
    if count < 8:
        return Onset(time=start + (end - start) / 2, uncertainty_s=(end - start).total_seconds(), polarity="")
    energy = np.cumsum(samples**2) + 1e-12 * (samples**2).max() * np.arange(1, count + 1) + 1e-300
    splits = np.arange(3, count - 2)
    before, after = energy[splits - 1] / splits, (energy[-1] - energy[splits - 1]) / (count - splits)
    criterion = splits * np.log(before) + (count - splits) * np.log(np.maximum(after, 1e-300))
    criterion[after <= before] = criterion.max()
    best = int(criterion.argmin())
    likely = splits[criterion <= criterion[best] + _LIKELY_AIC]
    signal = samples[splits[best] :]
    swing = signal[: int(np.argmax(np.sign(signal) != np.sign(signal[0]))) or len(signal)]
    upright = record.orientation is None or record.orientation[1] <= 0
    polarity = "positive" if (swing[0] > 0) == upright else "negative"
    return Onset(
        time=part.time_at(splits[best] - 0.5),
        uncertainty_s=round(float(np.ptp(likely) / 2 + 1) / part.rate_hz, 3),
        polarity=polarity
        if np.abs(swing).max() > _CLEAR_FIRST_MOTION * np.sqrt(before[best])
        else "undecidable",
    )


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


def _delayed(values: Floats, steps: int) -> Floats:
    shifted = np.roll(values, steps)
    shifted[slice(steps) if steps > 0 else slice(steps, None)] = np.nan
    return shifted


def _is_glitch(samples: Floats) -> bool:
    """A spike or a step has all its change in a sample or two, however long the filter rings after it."""
    changes = np.sort(np.nan_to_num(np.diff(samples)) ** 2)
    return bool(changes[-2:].sum() > _GLITCH_SHARE * changes.sum())


def _is_sideways(vertical: Record, records: Sequence[Record], time: datetime, trigger: Trigger) -> bool:
    end = time + timedelta(seconds=2 * trigger.short_s)
    powers = [
        np.mean(
            band_pass(record.cut(time - TAIL, end), *trigger.band_hz, causal=True, order=2)
            .cut(time, end)
            .samples
            ** 2
        )
        for record in records
        if not record.is_vertical and record.covers(time, end)
    ]
    return bool(powers) and bool(
        max(powers) > _SIDEWAYS_RATIO * np.mean(vertical.cut(time, end).samples ** 2)
    )
