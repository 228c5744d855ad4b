"""From records to a gather: one filtered channel per element, on one time grid."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from locator.arrays.geometry import MIN_ELEMENTS, Geometry, compact_group
from locator.errors import InputError
from locator.geodesy import Floats, distance_km
from locator.model import Station
from locator.times import format_time, from_seconds, to_seconds
from locator.waveforms.filters import band_pass, resample
from locator.waveforms.quality import is_dead
from locator.waveforms.record import Fault, Record
from locator.waveforms.traces import SAME_RATE

# Sensors of one station that stand closer than this are one element.
_SAME_PLACE_KM = 0.001
# Samples per shortest period that are kept; more only cost time.
_SAMPLES_PER_PERIOD = 5
_SHIFT_MARGIN = 32


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Gather:
    """``samples[element, time]`` is zero wherever ``present`` is false."""

    records: tuple[Record, ...]
    geometry: Geometry
    start: datetime
    rate_hz: float
    band_hz: tuple[float, float]
    samples: Floats
    present: NDArray[np.bool_]
    surface_velocity_km_s: float

    def time_at(self, index: float) -> datetime:
        return self.start + timedelta(seconds=index / self.rate_hz)

    def index_at(self, time: datetime) -> int:
        return round((time - self.start).total_seconds() * self.rate_hz)

    def delays_s(self, slowness: Floats) -> Floats:
        return self.geometry.delays_s(slowness, self.surface_velocity_km_s)

    def without(self, streams: Collection[str]) -> Self:
        keep = [index for index, record in enumerate(self.records) if record.stream not in streams]
        records = tuple(self.records[index] for index in keep)
        return replace(
            self, records=records, geometry=geometry_of(records), samples=self.samples[keep],
            present=self.present[keep],
        )  # fmt: skip

    def windows(self, firsts: NDArray[np.intp], length: int) -> Floats:
        """The same stretches of every element: ``[window, element, time]``."""
        return np.lib.stride_tricks.sliding_window_view(self.samples, length, axis=1)[:, firsts].swapaxes(
            0, 1
        )

    def steered(self, first: int, length: int, delays_s: Floats) -> Floats:
        """A stretch of each element, taken later by its delay to a fraction of a sample."""
        shifts = delays_s * self.rate_hz
        whole = np.rint(shifts).astype(np.intp)
        size = fft.next_fast_len(length + 2 * _SHIFT_MARGIN, real=True)
        indices = first - _SHIFT_MARGIN + whole[:, None] + np.arange(size)
        inside = indices.clip(0, self.samples.shape[1] - 1)
        stretch = np.take_along_axis(self.samples, inside, axis=1) * (inside == indices)
        phase = np.exp(2j * np.pi * fft.rfftfreq(size) * (shifts - whole)[:, None])
        return fft.irfft(fft.rfft(stretch) * phase, size)[:, _SHIFT_MARGIN : _SHIFT_MARGIN + length]


def place_of(record: Record) -> Station:
    if record.sensor is None:
        raise InputError(f"{record.stream} has no position; attach its station first")
    return record.sensor.station


def geometry_of(records: Sequence[Record]) -> Geometry:
    return Geometry.of([place_of(record) for record in records])


def choose_elements(
    records: Sequence[Record], start: datetime, end: datetime
) -> tuple[list[Record], list[Fault]]:
    """One live channel per element, and why each other one was left out. Horizontals are passed over."""
    upright = [record for record in records if record.is_vertical]
    if len(upright) < MIN_ELEMENTS:
        upright = [record for record in records if record.is_vertical or record.orientation is None]
    live, dropped = [], []
    for record in upright:
        if not is_dead(record, start, end):
            live.append(record)
        elif np.isnan(record.cut(start, end).samples).all():
            dropped.append(Fault(record.stream, "gap", "no data in this time"))
        else:
            dropped.append(Fault(record.stream, "dead", "dead: its samples do not change"))
    # Like instruments give like waveforms, so the commonest kind of channel goes first.
    kinds = Counter(record.channel for record in live)
    live.sort(key=lambda one: (not one.covers(start, end), -kinds[one.channel], -one.rate_hz, one.stream))
    chosen: list[Record] = []
    for record in live:
        twin = next((other for other in chosen if _same_element(record, other)), None)
        if twin is None:
            chosen.append(record)
        else:
            dropped.append(Fault(record.stream, "duplicate", f"{twin.stream} is used for this element"))
    streams = {record.stream for record in chosen}
    return sorted(chosen, key=lambda one: one.stream), [one for one in dropped if one.stream not in streams]


def drop_distant(records: Sequence[Record]) -> tuple[list[Record], list[Fault]]:
    """Keep the array, where a file also holds other stations."""
    members = compact_group([place_of(record) for record in records])
    kept = [records[index] for index in members]
    dropped = []
    for record in records:
        if record not in kept:
            apart_km = min(distance_km(place_of(record), place_of(member)) for member in kept)
            reason = f"{apart_km:.0f} km from the nearest element, so not part of this array"
            dropped.append(Fault(record.stream, "distant", reason))
    return kept, dropped


def drop_broken(
    records: Sequence[Record], start: datetime, end: datetime
) -> tuple[list[Record], list[Fault]]:
    """Leave out channels with gaps, unless most have them: then windows go round the gaps."""
    whole = [record for record in records if record.covers(start, end)]
    if len(whole) < max(MIN_ELEMENTS, len(records) / 2):
        return list(records), []
    dropped = []
    for record in records:
        if record not in whole:
            held_s = np.isfinite(record.cut(start, end).samples).sum() / record.rate_hz
            missing_s = (end - start).total_seconds() - held_s
            dropped.append(Fault(record.stream, "gap", f"a gap of {missing_s:.3g} s in this time"))
    return whole, dropped


def drop_slow(records: Sequence[Record], high_hz: float) -> tuple[list[Record], list[Fault]]:
    """Leave out channels whose sampling rate cannot carry the band."""
    return [record for record in records if record.rate_hz >= 2 * high_hz], [
        Fault(record.stream, "rate", f"sampled at {record.rate_hz:g} Hz, too slowly for {high_hz:g} Hz")
        for record in records
        if record.rate_hz < 2 * high_hz
    ]


def common_rate_hz(records: Sequence[Record]) -> float:
    """The middle one of the records' rates; 39.99999 counts as 40."""
    rate_hz = sorted(record.rate_hz for record in records)[(len(records) - 1) // 2]
    nominal = float(f"{rate_hz:.3g}")
    return nominal if abs(nominal / rate_hz - 1) < SAME_RATE else rate_hz


def require_elements(records: Sequence[Record], dropped: Sequence[Fault], start: datetime) -> None:
    if len(records) < MIN_ELEMENTS:
        reasons = "".join(f"; {fault}" for fault in dropped[:6])
        raise InputError(
            f"an array needs {MIN_ELEMENTS} vertical or pressure channels at different places, and "
            f"{len(records)} can be used at {format_time(start)}{reasons}"
        )


def build_gather(
    records: Sequence[Record],
    start: datetime,
    end: datetime,
    band_hz: tuple[float, float],
    surface_velocity_km_s: float,
    *,
    causal: bool = False,
) -> Gather:
    """Filter the records and put them on a grid that depends on their rate alone, not on ``start``."""
    rate_hz = common_rate_hz(records)
    rate_hz /= max(1, int(rate_hz / (_SAMPLES_PER_PERIOD * band_hz[1])))
    start = from_seconds(np.floor(to_seconds(start) * rate_hz) / rate_hz)
    count = int((end - start).total_seconds() * rate_hz) + 2
    samples = np.empty((len(records), count))
    for row, record in zip(samples, records, strict=True):
        filtered = band_pass(record.cut(start, end), *band_hz, causal=causal)
        row[:] = resample(filtered, start, rate_hz, count, anti_alias=False)
        if record.points_down:
            row *= -1
    present = ~np.isnan(samples)
    samples[~present] = 0.0
    return Gather(
        records=tuple(records),
        geometry=geometry_of(records),
        start=start,
        rate_hz=rate_hz,
        band_hz=band_hz,
        samples=samples,
        present=present,
        surface_velocity_km_s=surface_velocity_km_s,
    )


def central_element(records: Sequence[Record], centre: Station) -> list[Record]:
    """The records of the element nearest the centre that is not flat, which stands for the array."""
    live = [record for record in records if not is_dead(record)] or records
    nearest = min(live, key=lambda record: distance_km(centre, place_of(record)))
    return [record for record in records if record.station == nearest.station]


def _same_element(a: Record, b: Record) -> bool:
    return a.station == b.station and distance_km(place_of(a), place_of(b)) < _SAME_PLACE_KM
