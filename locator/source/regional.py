"""Discriminants measured on one regional record: Lg's poles, ripple-fire modulation and infrasound."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from scipy import ndimage, signal

from locator.geodesy import KM_PER_DEG, Floats
from locator.source.onsets import Site, UnusableRecordError, power_ratio
from locator.waveforms import Record, band_pass, is_clipped, resample
from locator.waveforms.filters import USABLE_SHARE_OF_RATE

# The paper's records were made at 200 km and 40 samples a second. A pole's radius depends on the rate, and
# far beyond that distance attenuation pulls every pole below 5 Hz.
LG_RATE_HZ, LG_RANGE_KM, LG_SPEEDS_KM_S = 40.0, (20.0, 500.0), (3.6, 3.0)
RIPPLE_RANGE_KM = (0.0, 700.0)
# Distance over travel time for sound, by way of the ground or the stratosphere.
SOUND_RANGE_KM, SOUND_CELERITIES_KM_S = (1.0, 300.0), (0.36, 0.28)

_MIN_RATE_HZ = 35.0
_MICROSEISM_HZ = 1.0
_NOISE_S, _MIN_NOISE_S, _MIN_WINDOW_S = 20.0, 3.0, 3.0
# No P is faster than this at regional distances; the noise is taken before it could come.
_MAX_P_KM_S = 8.5
_RIPPLE_WINDOW_S, _RIPPLE_BAND_HZ, _RIPPLE_TREND_HZ = 2.0, (2.0, 40.0), 3.0
# Sound is sought over minutes, so it must stand higher above the noise than an expected P.
_SOUND_POWER_RATIO = 8.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Pole:
    """The complex pole of Lg's third-order autoregression. A ``radius`` near 1 is a strong resonance."""

    station: str
    frequency_hz: float
    radius: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Modulation:
    """How alike the spectral ripple is from window to window, and the firing delay that it implies."""

    station: str
    correlation: float
    error: float
    delay_s: float
    frequencies_hz: Floats
    ripple: Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class Sound:
    """The sharpest arrival at the time of infrasound; ``celerity_km_s`` is ``None`` without one."""

    station: str
    celerity_km_s: float | None
    distance_km: float = 0.0


def burg(samples: Floats, order: int) -> Floats:
    """The prediction-error filter, 1 first, by Burg's maximum-entropy recursion."""
    forward, backward, taps = samples[1:], samples[:-1], np.ones(1)
    for _ in range(order):
        reflection = -2 * (forward @ backward) / (forward @ forward + backward @ backward)
        taps = np.append(taps, 0.0) + reflection * np.append(0.0, taps[::-1])
        forward, backward = (forward + reflection * backward)[1:], (backward + reflection * forward)[:-1]
    return taps


def lg_pole(site: Site, origin_time: datetime) -> Pole:
    distance_km = _distance_km(site, LG_RANGE_KM)
    start_s, end_s = (distance_km / speed for speed in LG_SPEEDS_KM_S)
    record, _ = _signal(site, origin_time, start_s, max(end_s, start_s + _MIN_WINDOW_S))
    count = int(len(record.samples) * LG_RATE_HZ / record.rate_hz) - 1
    samples = resample(record, record.start, LG_RATE_HZ, count)
    poles = np.roots(burg(samples - samples.mean(), 3))
    pole = poles[poles.imag.argmax()]
    if pole.imag <= 0:
        raise UnusableRecordError("Lg's spectrum has no resonance")
    frequency_hz = float(np.angle(pole) * LG_RATE_HZ / (2 * np.pi))
    return Pole(station=site.station.label, frequency_hz=frequency_hz, radius=float(abs(pole)))


def ripple_modulation(site: Site, origin_time: datetime) -> Modulation:
    """Delayed charges scallop the spectrum of every phase alike; scattering scallops each window anew."""
    distance_km = _distance_km(site, RIPPLE_RANGE_KM)
    start_s = distance_km / 6.0
    record, noise = _signal(
        site, origin_time, start_s, distance_km / LG_SPEEDS_KM_S[1] + 5 * _RIPPLE_WINDOW_S
    )
    frequencies_hz, power = _spectrogram(record)
    noise_power = _spectrogram(noise)[1].mean(axis=0)
    power = power[np.median(power / (noise_power + 1e-12 * power.max()), axis=1) > 2]
    if len(power) < 3:
        raise UnusableRecordError("too little of the record stands above the noise")
    step_hz = frequencies_hz[1] - frequencies_hz[0]
    levels = np.log10(power + 1e-12 * power.max())
    # A local parabola follows the smooth spectrum's peak and fall, which would otherwise count as ripple.
    width = min(2 * round(2 * _RIPPLE_TREND_HZ / step_hz) + 1, len(frequencies_hz))
    ripples = levels - signal.savgol_filter(levels, width, 2, axis=1)
    # Machines near the station hum in every window too.
    hum = noise_power > 4 * ndimage.median_filter(noise_power, 9)
    ripples[:, ndimage.binary_dilation(hum)] = 0.0
    count = len(ripples)
    correlation = (np.corrcoef(ripples).sum() - count) / (count * (count - 1))
    # The taper leaves one independent value in two.
    error = 1 / np.sqrt(len(frequencies_hz) / 2 * count * (count - 1) / 2)
    ripple = ripples.mean(axis=0)
    cepstrum = np.abs(np.fft.rfft(ripple, 1024))
    return Modulation(
        station=site.station.label,
        correlation=float(correlation),
        error=float(error),
        delay_s=float(np.fft.rfftfreq(1024, step_hz)[cepstrum.argmax()]),
        frequencies_hz=frequencies_hz,
        ripple=ripple,
    )


def sound_arrival(site: Site, origin_time: datetime, others: Sequence[Site] = ()) -> Sound:
    """An onset that ``others`` see within the time that a seismic wave needs is another earthquake's."""
    distance_km = _distance_km(site, SOUND_RANGE_KM)
    start, end = (origin_time + timedelta(seconds=distance_km / speed) for speed in SOUND_CELERITIES_KM_S)
    if not site.record.covers(start, end):
        raise UnusableRecordError("the record does not cover the time that infrasound would take")
    if site.record.rate_hz < 10 * _MICROSEISM_HZ:
        raise UnusableRecordError(f"{site.record.rate_hz:g} samples a second are too few")
    time, ratio = _sharpest(site.record, start, end)
    heard = ratio >= _SOUND_POWER_RATIO and not any(_shares_onset(other, site, time) for other in others)
    celerity = distance_km / (time - origin_time).total_seconds()
    return Sound(
        station=site.station.label, celerity_km_s=celerity if heard else None, distance_km=distance_km
    )


def _sharpest(record: Record, start: datetime, end: datetime) -> tuple[datetime, float]:
    """The time of the greatest rise in power, and its ratio."""
    part = record.cut(start - timedelta(seconds=_NOISE_S), end + timedelta(seconds=_MIN_WINDOW_S))
    ratio = power_ratio(band_pass(part, _MICROSEISM_HZ, None, causal=True).samples, part.rate_hz)
    span = part.span(start, end)
    peak = span.start + int(ratio[span].argmax())
    return part.time_at(peak), float(ratio[peak])


def _shares_onset(other: Site, site: Site, time: datetime) -> bool:
    reach = timedelta(seconds=site.apart_km(other) / LG_SPEEDS_KM_S[1] + _MIN_WINDOW_S)
    # Sound itself comes to two stations at once if they are as far from the source.
    lag = timedelta(
        seconds=abs(other.distance_deg - site.distance_deg) * KM_PER_DEG / SOUND_CELERITIES_KM_S[0]
    )
    if lag <= reach or other.record.rate_hz < 10 * _MICROSEISM_HZ:
        return False
    covered = other.record.covers(time - reach, time + reach)
    return covered and _sharpest(other.record, time - reach, time + reach)[1] >= _SOUND_POWER_RATIO / 2


def _distance_km(site: Site, range_km: tuple[float, float]) -> float:
    distance_km = site.distance_deg * KM_PER_DEG
    if not range_km[0] <= distance_km <= range_km[1]:
        raise UnusableRecordError(f"the station is not within {range_km[0]:g}–{range_km[1]:g} km")
    return distance_km


def _signal(site: Site, origin_time: datetime, start_s: float, end_s: float) -> tuple[Record, Record]:
    """The window, so many seconds after the origin, and the noise before P, both above the microseisms."""
    record = site.record
    if record.rate_hz < _MIN_RATE_HZ:
        raise UnusableRecordError(f"it needs {LG_RATE_HZ:g} samples a second")
    start, end = (origin_time + timedelta(seconds=seconds) for seconds in (start_s, end_s))
    quiet_end = origin_time + timedelta(seconds=site.distance_deg * KM_PER_DEG / _MAX_P_KM_S - 1)
    if not record.covers(quiet_end - timedelta(seconds=_MIN_NOISE_S), end):
        raise UnusableRecordError("the record does not cover the window and the noise before P")
    if is_clipped(record, start, end):
        raise UnusableRecordError("the window is clipped")
    part = record.cut(quiet_end - timedelta(seconds=_NOISE_S), end)
    filtered = band_pass(part, _MICROSEISM_HZ, None, causal=True, order=2)
    window, noise = filtered.cut(start, end), filtered.cut(None, quiet_end)
    noise = noise.with_samples(noise.samples[np.isfinite(noise.samples)])
    if window.samples.std() <= 2 * noise.samples.std():
        raise UnusableRecordError("the window is not twice as strong as the noise")
    return window, noise


def _spectrogram(record: Record) -> tuple[Floats, Floats]:
    """Frequencies, and the power in each of the windows, which do not overlap."""
    size = round(_RIPPLE_WINDOW_S * record.rate_hz)
    frequencies_hz, _, power = signal.spectrogram(record.samples, record.rate_hz, "hann", size, noverlap=0)
    low_hz, high_hz = _RIPPLE_BAND_HZ
    kept = (frequencies_hz >= low_hz) & (
        frequencies_hz <= min(high_hz, USABLE_SHARE_OF_RATE * record.rate_hz)
    )
    return frequencies_hz[kept], power[kept].T
