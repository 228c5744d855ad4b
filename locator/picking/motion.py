"""One instrument's components on one time axis, as the pickers take them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, Self

import numpy as np

from locator.geodesy import Floats
from locator.model import Pick
from locator.waveforms.filters import resample, runs
from locator.waveforms.onsets import Onset
from locator.waveforms.quality import is_dead
from locator.waveforms.record import Record

EPOCH = datetime(2000, 1, 1, tzinfo=UTC)

# A digitiser that repeats one value this often, and for this long, is filling an outage.
_FLAT_SAMPLES, _FLAT_S = 50, 1.0
# miniSEED states times to 0.1 ms. The offset keeps a time that is on a sample away from where it rounds.
_TIME_STEP_US, _ROUNDING_US = 100, 47
# The second letter of SEED's codes for what is no motion of the ground: pressure, mass position, weather.
_NO_GROUND_MOTION = frozenset("DMKIOWCEQRVF")


class Reading(NamedTuple):
    probability: float
    uncertainty_s: float
    polarity: str


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Motion:
    """``samples`` has a row for each of ``records``, the vertical first if there is one. A gap is NaN.

    ``first`` counts the samples from :data:`EPOCH` to the first here. Blocks and windows are laid out by that
    count, so they fall on the same samples wherever a record was cut.
    """

    records: tuple[Record, ...]
    samples: Floats
    start: datetime
    rate_hz: float
    first: int

    @classmethod
    def of(cls, records: Sequence[Record], start: datetime, end: datetime, rate_hz: float = 0.0) -> Self:
        """The live components between two times, at ``rate_hz`` or else at the fastest one's rate."""
        chosen = [without_outages(record.cut(start, end)) for record in components(records, start, end)]
        leader = max(chosen, key=lambda record: round(record.rate_hz, 1))
        rate_hz = rate_hz or leader.rate_hz
        start = min(record.start for record in chosen)
        # Times on the leader's own samples spare an interpolation, where the rates allow it.
        multiple = leader.rate_hz / rate_hz
        offset_s = _offset_s(leader) if multiple == round(multiple) else 0.0
        first = math.ceil(((start - EPOCH).total_seconds() - offset_s) * rate_hz - 0.01)
        start = EPOCH + timedelta(seconds=first // rate_hz) + timedelta(seconds=first % rate_hz / rate_hz)
        start += timedelta(seconds=offset_s)
        if multiple == 1:
            start = leader.time_at(round((start - leader.start).total_seconds() * rate_hz))
        count = max(round((max(record.end for record in chosen) - start).total_seconds() * rate_hz), 0)
        samples = np.array([_on_grid(record, start, rate_hz, count) for record in chosen])
        return cls(records=tuple(chosen), samples=samples, start=start, rate_hz=rate_hz, first=first)

    @property
    def has_vertical(self) -> bool:
        return self.records[0].is_vertical

    def row(self, index: int) -> Record:
        return replace(
            self.records[index], start=self.start, rate_hz=self.rate_hz, samples=self.samples[index]
        )

    def index_at(self, time: datetime) -> float:
        return (time - self.start).total_seconds() * self.rate_hz

    def time_at(self, index: float) -> datetime:
        time = self.start + timedelta(seconds=index / self.rate_hz, microseconds=_ROUNDING_US)
        return time - timedelta(microseconds=time.microsecond % _TIME_STEP_US)

    def pick(self, index: float, phase: str, method: str, reading: Reading) -> Pick:
        """P is credited to the vertical and S to a horizontal, of those that have data there."""
        there = self.samples[:, min(round(index), self.samples.shape[1] - 1)].tolist()
        held = [record for record, value in zip(self.records, there, strict=True) if not math.isnan(value)]
        record = min(held or self.records, key=lambda record: record.is_vertical == (phase == "S"))
        onset = Onset(
            time=self.time_at(index),
            uncertainty_s=float(f"{reading.uncertainty_s:.2g}"),
            polarity=reading.polarity,
        )
        return Pick(
            station=record.station,
            network=record.network,
            location=record.location,
            channel=record.channel,
            phase=phase,
            time=onset.time,
            uncertainty_s=onset.uncertainty_s,
            polarity=onset.polarity,
            onset=onset.sharpness,
            probability=round(reading.probability, 2),
            author=method,
            method=method,
            automatic=True,
        )


def components(records: Sequence[Record], start: datetime, end: datetime) -> list[Record]:
    """An instrument's vertical and up to two other components, of those that are alive in this time."""
    alive: dict[str, Record] = {}
    for record in sorted(records, key=lambda record: (record.channel[-1:] == "E", record.channel)):
        senses = len(record.channel) != 3 or record.channel[1].upper() not in _NO_GROUND_MOTION
        if (senses or record.is_vertical) and not is_dead(record, start, end):
            alive.setdefault(record.channel, record)
    verticals = [record for record in alive.values() if record.is_vertical]
    others = [record for record in alive.values() if not record.is_vertical]
    return verticals[:1] + others[: 2 if verticals else 3]


def _offset_s(record: Record) -> float:
    """How long after the ticks of its own rate, counted from the epoch, a record's samples are taken."""
    elapsed, step_s = record.start - EPOCH, 1 / record.rate_hz
    whole_s = elapsed.days * 86_400 + elapsed.seconds
    ticks = (whole_s * record.rate_hz) % 1 + elapsed.microseconds * 1e-6 * record.rate_hz
    # Clocks favour whole and half ticks, so the seam lies at neither.
    return ((ticks + 0.2371) % 1 - 0.2371) * step_s


def _on_grid(record: Record, start: datetime, rate_hz: float, count: int) -> Floats:
    """At one rate, components are taken to be sampled together, whatever their time stamps' last digits."""
    if record.rate_hz != rate_hz:
        return resample(record, start, rate_hz, count)
    shift = round((record.start - start).total_seconds() * rate_hz)
    values = np.full(count, np.nan)
    part = record.samples[max(-shift, 0) : max(count - shift, 0)]
    values[max(shift, 0) : max(shift, 0) + len(part)] = part
    return values


def without_outages(record: Record) -> Record:
    """With a gap wherever the digitiser repeats one value."""
    samples = record.samples
    fewest = max(_FLAT_SAMPLES, round(_FLAT_S * record.rate_hz))
    # Any such run covers a whole one of these blocks, which are far fewer than the repeats of a quiet record.
    size = fewest // 2
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    flat = runs((blocks == blocks[:, :1]).all(axis=1))
    if flat:
        samples = samples.copy()
    for run in flat:
        first = max(run.start - 1, 0) * size
        near = record.samples[first : (run.stop + 1) * size]
        for same in runs(near[1:] == near[:-1]):
            if same.stop - same.start + 1 >= fewest:
                samples[first + same.start : first + same.stop + 1] = np.nan
    return record.with_samples(samples)
