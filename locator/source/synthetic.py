"""Synthetic records of known sources, for tests, benchmarks and examples. Their network code is ``SY``."""

from collections.abc import Mapping
from datetime import timedelta

import numpy as np
from scipy import signal

from locator.geodesy import KM_PER_DEG, Floats, destination
from locator.model import Origin, Station
from locator.traveltime import load_model
from locator.waveforms import Record, Sensor

NETWORK = "SY"
LEAD_S = 120.0


def pulse(times_s: Floats, frequency_hz: float = 1.0) -> Floats:
    """The ground velocity of a critically damped source that starts at time 0; its peak is 1."""
    phase = 2 * np.pi * frequency_hz * np.maximum(times_s, 0.0)
    return phase * (2 - phase) * np.exp(-phase) / 0.4612


def noise(
    rng: np.random.Generator, count: int, rate_hz: float, band_hz: tuple[float, float] = (0.3, 3.0)
) -> Floats:
    """Gaussian noise of unit variance in a band."""
    sos = signal.butter(2, band_hz, "bandpass", fs=rate_hz, output="sos")
    settling = round(10 * rate_hz)
    samples = signal.sosfilt(sos, rng.normal(size=count + settling))[settling:]
    return samples / samples.std()


def ghost_record(
    rng: np.random.Generator, delay_s: float, coefficient: float, snr: float, rate_hz: float = 20.0
) -> tuple[Floats, float]:
    """45 s from the onset of a pulse with one ghost, and the noise's RMS; ``snr`` is over the first 2 s."""
    times_s = np.arange(0.0, 45.0, 1 / rate_hz)
    primary = pulse(times_s)
    noise_rms = float(primary[times_s < 2].std()) / snr
    return primary + coefficient * pulse(times_s - delay_s) + noise_rms * noise(
        rng, len(times_s), rate_hz
    ), noise_rms


def teleseismic_code(index: int) -> str:
    return f"T{index:02}"


def teleseism(
    rng: np.random.Generator,
    origin: Origin,
    *,
    count: int = 8,
    distances_deg: tuple[float, float] = (32.0, 85.0),
    phases: Mapping[str, float] | None = None,
    second_source_s: float | None = None,
    coda: float = 0.08,
    noise_rms: float = 0.02,
    rate_hz: float = 20.0,
) -> list[Record]:
    """Vertical records of P, its echoes and a decaying coda, relative to a P of 1,000 counts.

    ``phases`` gives each phase's typical size. An echo takes either sign and varies from station to station.
    """
    phases = {"P": 1.0, "pP": 0.7, "sP": 0.6} if phases is None else phases
    model = load_model("ak135")
    times_s = np.arange(-LEAD_S, 300.0, 1 / rate_hz)
    records = []
    for index, distance_deg in enumerate(np.linspace(*distances_deg, count)):
        p_s = float(model.travel_time("P", distance_deg, origin.depth_km or 0.0))
        samples = noise_rms * noise(rng, len(times_s), rate_hz)
        samples += (
            coda * noise(rng, len(times_s), rate_hz) * (times_s > 0.5) * np.exp(-times_s.clip(min=0) / 60)
        )
        for phase, size in phases.items():
            delay_s = float(model.travel_time(phase, distance_deg, origin.depth_km or 0.0)) - p_s
            if phase == "P":
                samples += size * pulse(times_s)
            elif np.isfinite(delay_s):
                size *= rng.choice([-1, 1]) * rng.uniform(0.5, 1.3)
                samples += size * pulse(times_s - delay_s - rng.normal(0, 0.2))
        if second_source_s:
            samples += 0.8 * pulse(times_s - second_source_s)
        records.append(
            _record(
                origin, teleseismic_code(index), distance_deg, 137.5 * index, p_s - LEAD_S, rate_hz, samples
            )
        )
    return records


def regional(
    rng: np.random.Generator,
    origin: Origin,
    *,
    band_hz: tuple[float, float],
    firing_delay_s: float | None = None,
    sound_km_s: float | None = None,
    distances_km: tuple[float, ...] = (60.0, 90.0, 120.0),
) -> list[Record]:
    """Scattered Pg and Lg in a band, of one shot or of five delayed, with sound or none."""
    rate_hz = 100.0
    times_s = np.arange(-30.0, 480.0, 1 / rate_hz)
    records = []
    for index, distance_km in enumerate(distances_km):
        envelope = sum(
            size * (times_s > distance_km / speed) * np.exp(-np.abs(times_s - distance_km / speed) / 12)
            for size, speed in ((0.5, 6.0), (1.0, 3.6))
        )
        waves = envelope * (noise(rng, len(times_s), rate_hz, band_hz) + 0.05 * rng.normal(size=len(times_s)))
        if firing_delay_s:
            waves = sum(np.roll(waves, round(shot * firing_delay_s * rate_hz)) for shot in range(5)) / 2
        if sound_km_s:
            waves += 0.1 * pulse(times_s - distance_km / sound_km_s, 2.0)
        samples = waves + 0.002 * rng.normal(size=len(times_s))
        records.append(
            _record(origin, f"R{index:02}", distance_km / KM_PER_DEG, 137.5 * index, -30, rate_hz, samples)
        )
    return records


def _record(
    origin: Origin,
    code: str,
    distance_deg: float,
    azimuth: float,
    start_s: float,
    rate_hz: float,
    samples: Floats,
) -> Record:
    latitude, longitude = destination(origin.latitude, origin.longitude, distance_deg, azimuth)
    station = Station(code=code, network=NETWORK, latitude=float(latitude), longitude=float(longitude))
    return Record(
        station=code,
        network=NETWORK,
        channel="BHZ",
        start=origin.time + timedelta(seconds=start_s),
        rate_hz=rate_hz,
        samples=1000 * samples,
        sensor=Sensor(station=station),
    )
