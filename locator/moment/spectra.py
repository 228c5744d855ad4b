"""One station's records as a spectrum of seismic moment, with its noise."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from scipy import fft, signal

from locator.errors import InputError, SeislociError
from locator.geodesy import Floats
from locator.moment.rock import RockColumn, Wave
from locator.waveforms import Record, counts_per_nm, is_clipped, is_dead
from locator.waveforms.components import instruments
from locator.waveforms.filters import USABLE_SHARE_OF_RATE, runs

BINS_PER_DECADE = 12
MIN_SIGNAL_TO_NOISE = 3.0
# Half a decade.
MIN_BINS = 6
# A window lasts this share of the wave's travel time, which takes in scattering and, far away, Lg.
WINDOW_SHARE = 0.5
MIN_WINDOW_SAMPLES = 256

# The lowest frequency has this many cycles in the window.
_MIN_CYCLES = 2.0
_MIN_SAMPLES = 40
_LEAD_SHARE, _PREDICTION_ERROR_SHARE = 0.08, 0.06
_MIN_NOISE_SHARE = 0.1
# A sensor's band ends where its gain falls to these shares of its best, in velocity and in acceleration.
_MIN_VELOCITY_GAIN, _MIN_ACCELERATION_GAIN = 0.05, 0.2
_RESPONSE_POINTS = 100


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class StationSpectrum:
    """log10 of moment in N m by frequency, for the wave less its noise, and for the noise.

    ``usable`` marks the band that stands above the noise. Where there is none, ``reason`` says why.
    ``range_km`` is the distance from the hypocentre.
    """

    station: str
    range_km: float
    travel_time_s: float
    channels: str = ""
    start: datetime | None = None
    length_s: float = 0.0
    frequencies_hz: Floats = field(default_factory=lambda: np.empty(0))
    log_moment: Floats = field(default_factory=lambda: np.empty(0))
    log_noise: Floats = field(default_factory=lambda: np.empty(0))
    usable: slice = field(default_factory=lambda: slice(0, 0))
    reason: str = ""


class Onsets(NamedTuple):
    """When the wave left, and when P and S arrive. ``picked`` names the waves whose times were read."""

    origin: datetime
    p: datetime
    s: datetime
    picked: str = ""

    def of(self, wave: Wave) -> datetime:
        return self.p if wave == "P" else self.s

    def travel_time_s(self, wave: Wave) -> float:
        return (self.of(wave) - self.origin).total_seconds()


def window_length_s(onsets: Onsets, wave: Wave, rate_hz: float, min_length_s: float = 0.0) -> float:
    """From the onset. A window of P ends before S."""
    length_s = max(WINDOW_SHARE * onsets.travel_time_s(wave), MIN_WINDOW_SAMPLES / rate_hz, min_length_s)
    return min(length_s, 0.9 * (onsets.s - onsets.p).total_seconds()) if wave == "P" else length_s


def station_spectrum(
    records: Sequence[Record],
    station: str,
    range_km: float,
    onsets: Onsets,
    rock: RockColumn,
    wave: Wave,
    min_length_s: float = 0.0,
) -> StationSpectrum:
    """From the station's sensor with the widest usable band, such as its accelerometer if the rest clip."""
    blank = StationSpectrum(station=station, range_km=range_km, travel_time_s=onsets.travel_time_s(wave))
    found = []
    for group in instruments(records):
        try:
            found.append(_sensor_spectrum(blank, group, onsets, rock, wave, min_length_s))
        except SeislociError as error:
            found.append(replace(blank, reason=f"{group[0].channel[:-1]}?: {error}"))
    return max(found, key=lambda each: (not each.reason, each.usable.stop - each.usable.start), default=blank)


def _sensor_spectrum(
    blank: StationSpectrum,
    records: Sequence[Record],
    onsets: Onsets,
    rock: RockColumn,
    wave: Wave,
    min_length_s: float,
) -> StationSpectrum:
    rate_hz = min(record.rate_hz for record in records)
    usual_s, onset = window_length_s(onsets, wave, rate_hz), onsets.of(wave)
    lead_s, noise_lead_s = (_lead_s(onsets, each, usual_s) for each in (wave, "P"))
    start, noise_end = onset - timedelta(seconds=lead_s), onsets.p - timedelta(seconds=noise_lead_s)
    least_end = onset + timedelta(seconds=usual_s / 2)
    live = [record for record in records if not is_dead(record, start, least_end)]
    if not (whole := [record for record in live if record.covers(start, least_end)]):
        covered = any(record.covers(start, least_end) for record in records)
        raise InputError("it is dead" if covered else f"the record does not cover the {wave} wave")
    wanted = onset + timedelta(seconds=window_length_s(onsets, wave, rate_hz, min_length_s))
    end = min(_unbroken(record, start, wanted, onset)[1] for record in whole)
    if any(is_clipped(record, start, end) for record in whole):
        raise InputError("it is clipped")
    length_s = (end - start).total_seconds()
    if length_s * rate_hz < _MIN_SAMPLES:
        raise InputError(f"the window of {wave} is too short for its sampling rate")

    low, high = np.log10([_MIN_CYCLES / length_s, USABLE_SHARE_OF_RATE * rate_hz]) * BINS_PER_DECADE
    edges_hz = 10 ** (np.arange(np.floor(low), np.floor(high) + 1) / BINS_PER_DECADE)
    frequencies_hz = np.sqrt(edges_hz[:-1] * edges_hz[1:])
    power, noise, in_band = np.zeros(len(frequencies_hz)), np.zeros(len(frequencies_hz)), True
    for record in whole:
        before = record.cut(*_unbroken(record, noise_end - (end - start), noise_end, noise_end))
        noise_s = len(before.samples) / record.rate_hz
        if noise_s < _MIN_NOISE_SHARE * usual_s or len(before.samples) < _MIN_SAMPLES / 2:
            raise InputError("the record holds too little noise before P")
        nodes_hz = np.geomspace(edges_hz[0], edges_hz[-1], _RESPONSE_POINTS)
        gain = np.abs(counts_per_nm(record, nodes_hz)).clip(min=1e-30)
        power += _binned_power(record.cut(start, end), lead_s / 2, edges_hz, nodes_hz, gain)
        noise += _binned_power(before, noise_s / 20, edges_hz, nodes_hz, gain) * length_s / noise_s
        in_band &= np.interp(frequencies_hz, nodes_hz, _pass_band(nodes_hz, gain)) == 1

    # A missing component is taken to hold as much as the others, except that P is mostly vertical.
    completion = 1.0 if wave == "P" and any(each.is_vertical for each in whole) else max(3 / len(whole), 1.0)
    scale = np.log10(rock.moment_per_nm_s(wave, blank.range_km, frequencies_hz) * np.sqrt(completion))
    clear = in_band & (power >= MIN_SIGNAL_TO_NOISE**2 * noise)
    # A single bin that dips into the noise does not break the band.
    clear[1:-1] |= clear[:-2] & clear[2:] & (power > 2 * noise)[1:-1]
    usable = max(runs(clear), key=lambda run: run.stop - run.start, default=slice(0, 0))
    floor = 1e-20 * power.max()
    return replace(
        blank,
        channels=" ".join(sorted(record.channel for record in whole)),
        start=start,
        length_s=length_s,
        frequencies_hz=frequencies_hz,
        log_moment=scale + np.log10(np.where(clear, power - noise, power) + floor) / 2,
        log_noise=scale + np.log10(noise + floor) / 2,
        usable=usable,
        reason=""
        if usable.stop - usable.start >= MIN_BINS
        else "too little of its band stands above the noise",
    )


def _lead_s(onsets: Onsets, wave: Wave, length_s: float) -> float:
    """How long before an onset its window opens: for the taper, and for the error of a predicted time."""
    lead_s = _LEAD_SHARE * length_s
    if wave not in onsets.picked:
        lead_s += _PREDICTION_ERROR_SHARE * onsets.travel_time_s(wave)
    return min(lead_s, (onsets.s - onsets.p).total_seconds() / 2) if wave == "S" else lead_s


def _unbroken(record: Record, start: datetime, end: datetime, about: datetime) -> tuple[datetime, datetime]:
    """The part of a span that has no gap and reaches to ``about``; it is empty where there is none."""
    part = record.cut(start, end)
    at = part.index_at(about)
    run = next((run for run in runs(~np.isnan(part.samples)) if run.start <= at <= run.stop), slice(0, 0))
    return part.time_at(run.start), part.time_at(run.stop)


def _binned_power(record: Record, taper_s: float, edges_hz: Floats, nodes_hz: Floats, gain: Floats) -> Floats:
    """The mean square of the displacement's Fourier transform, in (nm s)², between each pair of edges.

    The transform is of the counts, whose spectrum is far flatter than the displacement's and so leaks less.
    """
    count = len(record.samples)
    taper = signal.windows.tukey(count, min(2 * taper_s * record.rate_hz / count, 1.0))
    # Enough padding to put a frequency in the narrowest bin.
    size = fft.next_fast_len(int(max(count, 2 * record.rate_hz / (edges_hz[1] - edges_hz[0]))) + 1, real=True)
    frequencies_hz = fft.rfftfreq(size, 1 / record.rate_hz)
    bounds = np.searchsorted(frequencies_hz, edges_hz)
    inside = slice(bounds[0], bounds[-1])
    amplitude = (
        np.abs(fft.rfft((record.samples - np.median(record.samples)) * taper, size)[inside]) / record.rate_hz
    )
    amplitude /= np.exp(np.interp(np.log(frequencies_hz[inside]), np.log(nodes_hz), np.log(gain)))
    return np.asarray(np.add.reduceat(amplitude**2, bounds[:-1] - bounds[0]) / np.diff(bounds))


def _pass_band(frequencies_hz: Floats, gain: Floats) -> Floats:
    velocity, acceleration = gain / frequencies_hz, gain / frequencies_hz**2
    inside = velocity >= _MIN_VELOCITY_GAIN * velocity.max()
    return np.asarray(inside | (acceleration >= _MIN_ACCELERATION_GAIN * acceleration.max()), dtype=float)
