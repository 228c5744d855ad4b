"""Filtering, resampling and removal of the instrument. Gaps stay gaps."""

from collections.abc import Callable
from datetime import datetime

import numpy as np
from scipy import fft, ndimage, signal

from locator.errors import InputError
from locator.geodesy import Floats
from locator.waveforms.record import Record
from locator.waveforms.response import ResponseError, Spectrum

# The highest corner, as a share of the sampling rate, that digitisers' own filters leave alone.
USABLE_SHARE_OF_RATE = 0.4
_SPLINE_ORDER = 5
# The inverse response is not allowed to amplify more than this, relative to its least gain in the band.
_WATER_LEVEL = 1e-4


def runs(mask: np.ndarray) -> list[slice]:
    """The stretches in which a mask is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(int(first), int(last)) for first, last in zip(edges[::2], edges[1::2], strict=True)]


def band_pass(
    record: Record, low_hz: float | None, high_hz: float | None, *, causal: bool = False, order: int = 3
) -> Record:
    """A Butterworth filter; ``None`` leaves a side open. Unless ``causal``, it runs both ways."""
    nyquist_hz = record.rate_hz / 2
    if low_hz and low_hz >= min(nyquist_hz, high_hz or np.inf):
        raise InputError(
            f"the band's low corner, {low_hz:g} Hz, must lie below its high corner and below "
            f"{nyquist_hz:g} Hz, half the sampling rate of {record.stream}"
        )
    if high_hz and high_hz >= 0.99 * nyquist_hz:
        high_hz = None
    if not low_hz and not high_hz:
        return record
    kind = "bandpass" if low_hz and high_hz else "highpass" if low_hz else "lowpass"
    corners = (low_hz, high_hz) if kind == "bandpass" else low_hz or high_hz
    sos = signal.butter(order, corners, kind, fs=record.rate_hz, output="sos")
    settling = round(3 * record.rate_hz / (low_hz or high_hz or 1.0))

    def apply(samples: Floats) -> Floats:
        if causal:
            return signal.sosfilt(sos, samples, zi=signal.sosfilt_zi(sos) * samples[0])[0]
        return signal.sosfiltfilt(sos, samples, padlen=min(settling, len(samples) - 1))

    return record.with_samples(_between_gaps(record.samples, apply))


def resample(
    record: Record, start: datetime, rate_hz: float, count: int, *, anti_alias: bool = True
) -> Floats:
    """The record's values at ``count`` times from ``start``; NaN where it has none."""
    if anti_alias and rate_hz < 0.99 * record.rate_hz:
        record = band_pass(record, None, USABLE_SHARE_OF_RATE * rate_hz, order=8)
    offset = (start - record.start).total_seconds() * record.rate_hz
    positions = offset + np.arange(count) * (record.rate_hz / rate_hz)
    values = np.full(count, np.nan)
    for run in runs(~np.isnan(record.samples)):
        inside = slice(*np.searchsorted(positions, (run.start - 0.5, run.stop - 0.5)))
        local = positions[inside] - run.start
        nearest = np.rint(local).astype(np.intp).clip(0, run.stop - run.start - 1)
        if np.abs(local - nearest).max(initial=0.0) < 1e-3:
            values[inside] = record.samples[run][nearest]
        else:
            values[inside] = ndimage.map_coordinates(
                record.samples[run], [local], order=_SPLINE_ORDER, mode="nearest"
            )
    return values


def counts_per_nm(record: Record, frequencies_hz: Floats) -> Spectrum:
    """The record's response to displacement; raises :class:`ResponseError` where there is none to use."""
    if record.sensor is None or record.sensor.response is None:
        raise ResponseError("it has no instrument response; import its StationXML")
    return record.sensor.response.counts_per_nm(frequencies_hz)


def displacement(
    record: Record, low_hz: float, high_hz: float, simulate: Callable[[Floats], Spectrum] | None = None
) -> Record:
    """Ground displacement in nm, exact between the corners and tapered off within an octave of them.

    ``simulate`` gives, for frequencies in Hz, the response of an instrument to see it through. The first and
    last ``1 / low_hz`` seconds of each stretch between gaps are tapered.
    """
    nyquist_hz = record.rate_hz / 2
    high_hz = min(high_hz, USABLE_SHARE_OF_RATE * record.rate_hz)
    if low_hz >= high_hz:
        raise ResponseError(f"at {record.rate_hz:g} samples a second it holds nothing above {low_hz:g} Hz")
    corners = (low_hz / 2, low_hz, high_hz, min(2 * high_hz, 0.95 * nyquist_hz))

    def apply(samples: Floats) -> Floats:
        size = fft.next_fast_len(2 * len(samples), real=True)
        frequencies = fft.rfftfreq(size, 1 / record.rate_hz)
        weights = np.sin(np.pi / 2 * np.interp(frequencies, corners, (0, 1, 1, 0))) ** 2
        band = weights > 1e-12
        transfer = np.zeros(len(frequencies), dtype=complex)
        if band.any():
            response = counts_per_nm(record, frequencies[band])
            per_velocity = np.abs(response) / frequencies[band]
            floor = _WATER_LEVEL * per_velocity.max() * frequencies[band]
            transfer[band] = (
                weights[band] * np.exp(-1j * np.angle(response)) / np.maximum(abs(response), floor)
            )
            if simulate is not None:
                transfer[band] *= simulate(frequencies[band])
        taper = signal.windows.tukey(len(samples), min(1.0, 2 * record.rate_hz / low_hz / len(samples)))
        return fft.irfft(fft.rfft(signal.detrend(samples) * taper, size) * transfer, size)[: len(samples)]

    return record.with_samples(_between_gaps(record.samples, apply))


def _between_gaps(samples: Floats, apply: Callable[[Floats], Floats]) -> Floats:
    result = np.full(len(samples), np.nan)
    for run in runs(~np.isnan(samples)):
        if run.stop - run.start > 1:
            result[run] = apply(samples[run])
    return result
