"""Differential times from the cross-correlation of similar waveforms."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from locator.channel_codes import is_accelerometer
from locator.errors import InputError
from locator.geodesy import Floats
from locator.model import Station
from locator.relocation.pairs import Differences
from locator.relocation.survey import Survey
from locator.traveltime.compiled import inner, kernel
from locator.traveltime.tables import Ints
from locator.waveforms.filters import USABLE_SHARE_OF_RATE, band_pass, resample
from locator.waveforms.record import Record

MIN_COEFFICIENT = 0.7
# The error of a time between two identical waveforms, until the residuals say better.
FULL_WEIGHT_S = 0.005
# The usual band runs over three octaves from this, or from the frequency that has so many cycles in the
# network's usual P time if that is higher.
_MIN_LOW_HZ = 2.0
_CYCLES_PER_PATH = 3.0
_BAND_RATIO = 8.0
_SAMPLES_PER_CYCLE = 8
# In periods of the band's low corner: the window's start before the pick, its length for P and for S, the
# greatest lag, and the record on either side that lets the filter settle.
_LEAD = 0.4
_LENGTHS = (2.0, 3.0)
_MAX_LAG = 0.5
_PAD = 3.0
# A P window ends before the S, which comes later by this share of the P's time.
_BEFORE_S = 0.65
# A peak must stand this far above the next, or it may be a cycle off.
_MIN_MARGIN = 0.1
# Each event is sought in the other, and the two lags must agree within so many samples.
_MAX_DISAGREEMENT = 1.0
_MAX_COMPONENTS = 3


class Correlations(NamedTuple):
    differences: Differences
    coefficients: Floats


class Snippets:
    """The filtered waveform round each pick. Records may be given in any batches, and are not kept."""

    def __init__(self, survey: Survey, band_hz: tuple[float, float] | None = None) -> None:
        self.survey, picked = survey, survey.pick >= 0
        p_times_s = survey.time_s / np.where(survey.wave, 1 + _BEFORE_S, 1.0)
        low_hz = max(_MIN_LOW_HZ, _CYCLES_PER_PATH / max(float(np.median(p_times_s[picked])), 1e-4))
        self.band_hz = band_hz or (low_hz, _BAND_RATIO * low_hz)
        if not 0 < self.band_hz[0] < self.band_hz[1]:
            raise InputError("a band needs a low corner above 0 and a higher one above that")
        self.rate_hz, self._period_s = _SAMPLES_PER_CYCLE * self.band_hz[1], 1 / self.band_hz[0]
        self._lag = round(_MAX_LAG * self._period_s * self.rate_hz)
        lengths_s = np.array(_LENGTHS)[survey.wave] * self._period_s
        until_s = (
            np.maximum(_BEFORE_S * np.nan_to_num(p_times_s), _LEAD * self._period_s) + _LEAD * self._period_s
        )
        self._lengths = np.rint(
            np.where(survey.wave, lengths_s, np.minimum(lengths_s, until_s)) * self.rate_hz
        ).astype(np.int64)
        self._found: dict[int, dict[tuple[str, str], np.ndarray]] = defaultdict(dict)
        # By station code: the rays, in order of the time at which their snippets start.
        starts_s = (
            np.array([start.origin.time.timestamp() for start in survey.starts])[survey.event] + survey.time_s
        )
        by_code = defaultdict(list)
        for ray in np.flatnonzero(picked)[np.argsort(starts_s[picked])].tolist():
            by_code[survey.sensors[survey.sensor[ray]].code.upper()].append(ray)
        self._by_code = {code: (np.array(rays), starts_s[rays]) for code, rays in by_code.items()}

    def __len__(self) -> int:
        return len(self._found)

    def wanted(self) -> Iterator[tuple[list[Station], datetime, datetime]]:
        """For each event, its stations and the span of record that it needs."""
        survey, margin_s = self.survey, (_PAD + _MAX_LAG + max(_LENGTHS)) * self._period_s
        for event, start in enumerate(survey.starts):
            rays = np.arange(*survey.bounds[event : event + 2])
            if len(rays := rays[survey.pick[rays] >= 0]):
                ends_s = survey.time_s[rays].min() - margin_s, survey.time_s[rays].max() + margin_s
                first, last = (start.origin.time + timedelta(seconds=float(end_s)) for end_s in ends_s)
                yield [survey.sensors[at] for at in np.unique(survey.sensor[rays]).tolist()], first, last

    def add(self, records: Iterable[Record]) -> None:
        """P is taken from vertical channels, and S from all."""
        survey = self.survey
        for record in records:
            if USABLE_SHARE_OF_RATE * record.rate_hz < 2 * self.band_hz[0]:
                continue
            # Lists such as hypoDD's join the network's code to the station's.
            for code in {
                record.station.upper(),
                (record.network + record.station).upper(),
            } & self._by_code.keys():
                rays, times_s = self._by_code[code]
                first, last = np.searchsorted(times_s, (record.start.timestamp(), record.end.timestamp()))
                for ray in rays[first:last].tolist():
                    network = survey.sensors[survey.sensor[ray]].network.upper()
                    ours = not (network and record.network) or network == record.network.upper()
                    if ours and (survey.wave[ray] or record.is_vertical):
                        self._cut(ray, record)

    def correlate(self, first: Ints, second: Ints) -> Correlations:
        """The times of those pairs of rays whose waveforms are alike."""
        rows, kept = [], []
        for i, j in zip(first.tolist(), second.tolist(), strict=True):
            if shared := _best_instrument(self._found.get(i, {}), self._found.get(j, {})):
                a, b = (np.array([self._found[ray][key] for key in shared]) for ray in (i, j))
                lag, coefficient = _lag(a, b, min(self._lengths[i], self._lengths[j]), self._lag)
                if coefficient >= MIN_COEFFICIENT:
                    time_s = self.survey.time_s[i] - self.survey.time_s[j] - lag / self.rate_hz
                    # The error grows as the waveforms' unlike part does against their like part.
                    sigma_s = FULL_WEIGHT_S * math.sqrt(1 + 20 * max(coefficient**-2 - 1, 0.0))
                    rows.append((i, j, time_s, sigma_s, True, False))
                    kept.append(coefficient)
        return Correlations(Differences.of(rows), np.array(kept))

    def _cut(self, ray: int, record: Record) -> None:
        start = self.survey.starts[self.survey.event[ray]].origin.time + timedelta(
            seconds=self.survey.time_s[ray] - _LEAD * self._period_s - self._lag / self.rate_hz
        )
        count, pad = int(self._lengths[ray]) + 2 * self._lag, timedelta(seconds=_PAD * self._period_s)
        part = record.cut(start - pad, start + timedelta(seconds=count / self.rate_hz) + pad)
        high_hz = min(self.band_hz[1], USABLE_SHARE_OF_RATE * record.rate_hz)
        samples = resample(band_pass(part, self.band_hz[0], high_hz), start, self.rate_hz, count)
        if np.isfinite(samples).all() and np.ptp(part.samples[np.isfinite(part.samples)]) > 0:
            self._found[ray][record.location, record.channel] = samples.astype(np.float32)


def _best_instrument(
    a: dict[tuple[str, str], np.ndarray], b: dict[tuple[str, str], np.ndarray]
) -> Sequence[tuple[str, str]]:
    """The channels of one instrument that both have: a seismometer before an accelerometer, and the most."""
    instruments = defaultdict(list)
    for location, channel in sorted(a.keys() & b.keys()):
        instruments[location, channel[:-1]].append((location, channel))
    best = max(
        instruments, key=lambda key: (not is_accelerometer(key[1]), len(instruments[key])), default=None
    )
    return instruments[best][:_MAX_COMPONENTS] if best else ()


@inner
def _slide(template: np.ndarray, record: np.ndarray, length: int, most: int, curve: Floats) -> None:
    """The normalised correlation, over all components, of one's middle with each stretch of the other."""
    own = 0.0
    for row in range(len(template)):
        for at in range(most, most + length):
            own += template[row, at] * np.float64(template[row, at])
    for shift in range(2 * most + 1):
        product, energy = 0.0, 0.0
        for row in range(len(template)):
            for at in range(length):
                sample = np.float64(record[row, shift + at])
                product += template[row, most + at] * sample
                energy += sample * sample
        curve[shift] = product / math.sqrt(own * energy + 1e-300)


@inner
def _peak(curve: Floats) -> tuple[float, float]:
    """The place and height of a parabola through the peak; a height of 0 where it is not clearly the best."""
    best, second = 0, -1.0
    for at in range(len(curve)):
        if curve[at] > curve[best]:
            best = at
    for at in range(1, len(curve) - 1):
        if at != best and curve[at - 1] < curve[at] >= curve[at + 1]:
            second = max(second, curve[at])
    if best == 0 or best == len(curve) - 1 or curve[best] - second < _MIN_MARGIN:
        return 0.0, 0.0
    slope = (curve[best + 1] - curve[best - 1]) / 2
    offset = slope / (2 * curve[best] - curve[best - 1] - curve[best + 1])
    return best + offset - (len(curve) - 1) / 2, min(curve[best] + slope * offset / 2, 1.0)


@kernel
def _lag(a: np.ndarray, b: np.ndarray, length: int, most: int) -> tuple[float, float]:
    """By how many samples the wave lies later in ``b`` than in ``a``, and how alike they are."""
    curve = np.empty(2 * most + 1)
    _slide(a, b, length, most, curve)
    forth, height = _peak(curve)
    if height < MIN_COEFFICIENT - _MIN_MARGIN:
        return 0.0, 0.0
    _slide(b, a, length, most, curve)
    back, back_height = _peak(curve)
    if back_height == 0 or abs(forth + back) > _MAX_DISAGREEMENT:
        return 0.0, 0.0
    return (forth - back) / 2, (height + back_height) / 2
