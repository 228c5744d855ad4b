"""The duration of a local event's signal: from the P onset until the coda has sunk into the noise."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
from scipy import ndimage

from locator.channel_codes import is_accelerometer
from locator.errors import InputError
from locator.magnitude.duration import CODA_END
from locator.model import Pick
from locator.waveforms.amplitudes import AUTHOR, MARGIN, Path
from locator.waveforms.filters import USABLE_SHARE_OF_RATE, band_pass
from locator.waveforms.quality import is_dead
from locator.waveforms.record import Record

# The band of the short-period records on which duration scales were defined.
BAND_HZ = (1.0, 10.0)
# The coda ends where its root mean square falls to this multiple of the noise's.
END_SIGNAL_TO_NOISE = 2.0
# That of about Md 4, above which other scales serve better.
MAX_DURATION = MARGIN

_NOISE, _MIN_NOISE_S = timedelta(seconds=30), 4.0
_SMOOTHING_S = 2.0
_MIN_PEAK_TO_END = 2.0
# A coda that rises to this multiple of its lowest level so far has met another event.
_MAX_RISE = 3.0


class CodaRunsOnError(InputError):
    """The record ends before the coda does; more of it may yet arrive."""


def measure_duration(records: Sequence[Record], path: Path) -> Pick:
    """A pick of phase END, on the fastest vertical record. It needs no response, and clipping does no harm.

    Raises ``InputError`` with the reason where there is none to be read.
    """
    verticals = sorted((each for each in records if each.is_vertical), key=lambda each: -each.rate_hz)
    if not verticals or USABLE_SHARE_OF_RATE * verticals[0].rate_hz < 2 * BAND_HZ[0]:
        raise InputError("there is no short-period vertical record")
    # An accelerometer's own noise would cut the coda short.
    record = next((each for each in verticals if not is_accelerometer(each.channel)), verticals[0])
    part = record.cut(path.p_time - _NOISE, path.p_time + MAX_DURATION)
    if is_dead(part):
        raise InputError("the record is dead")
    filtered = band_pass(part, BAND_HZ[0], min(BAND_HZ[1], USABLE_SHARE_OF_RATE * part.rate_hz), causal=True)
    level = _envelope(filtered)
    noise = level[part.span(None, path.p_time - timedelta(seconds=_SMOOTHING_S))]
    if np.isfinite(noise).sum() < _MIN_NOISE_S * part.rate_hz:
        raise InputError("the record holds too little noise before P")
    end = _coda_end(part, level, END_SIGNAL_TO_NOISE * np.nanmedian(noise), path)
    return Pick(
        station=record.station,
        network=record.network,
        location=record.location,
        channel=record.channel,
        phase=CODA_END,
        time=end,
        use_time=False,
        duration_s=round((end - path.p_time).total_seconds(), 2),
        author=AUTHOR,
        automatic=True,
    )


def _envelope(record: Record) -> np.ndarray:
    size, missing = max(round(_SMOOTHING_S * record.rate_hz), 1), np.isnan(record.samples)
    power = ndimage.uniform_filter1d(np.where(missing, 0.0, record.samples) ** 2, size)
    return np.where(ndimage.maximum_filter1d(missing, size), np.nan, np.sqrt(power.clip(min=0)))


def _coda_end(record: Record, level: np.ndarray, threshold: float, path: Path) -> datetime:
    s_time = path.s_time or path.p_time
    # The direct waves have passed, and the coda has begun, by twice the travel time of S.
    direct = record.span(s_time, s_time + (s_time - path.origin_time) + timedelta(seconds=_SMOOTHING_S))
    if not np.isfinite(level[direct]).any():
        raise CodaRunsOnError("the record does not reach S")
    peak = direct.start + int(np.nanargmax(level[direct]))
    if level[peak] < _MIN_PEAK_TO_END * threshold:
        raise InputError("the signal hardly stands above the noise")
    coda = level[peak:]
    stops = np.flatnonzero(~(coda > threshold))
    end = int(stops[0]) if len(stops) else len(coda)
    if (coda[:end] > _MAX_RISE * np.minimum.accumulate(coda[:end])).any():
        raise InputError("another signal interrupts the coda")
    if end == len(coda) or np.isnan(coda[end]):
        raise CodaRunsOnError("the coda outlasts the record")
    return record.time_at(peak + end)
