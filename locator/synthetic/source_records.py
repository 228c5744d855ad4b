"""Records that tell a source's depth and kind. Their network code is ``SY``."""

from collections.abc import Mapping
from datetime import timedelta

import numpy as np

from locator.geodesy import KM_PER_DEG, Floats
from locator.model import Origin, Station
from locator.synthetic.network import GOLDEN_ANGLE_DEG, station_at
from locator.synthetic.records import record_at
from locator.synthetic.signals import band_noise, pulse
from locator.synthetic.sources import travel_time_s
from locator.waveforms import Record

NETWORK = "SY"
LEAD_S = 120.0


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
    """Vertical records of P, its depth phases and a decaying coda, relative to a P of 1,000 counts.

    ``phases`` gives each phase's typical size. A depth phase takes either sign, and varies by station.
    """
    phases = {"P": 1.0, "pP": 0.7, "sP": 0.6} if phases is None else phases
    times_s = np.arange(-LEAD_S, 300.0, 1 / rate_hz)
    records = []
    for index, distance_deg in enumerate(np.linspace(*distances_deg, count)):
        station = _station(origin, teleseismic_code(index), distance_deg, index)
        p_s = travel_time_s(origin, station, "P")
        samples = noise_rms * band_noise(rng, len(times_s), rate_hz)
        samples += (
            coda
            * band_noise(rng, len(times_s), rate_hz)
            * (times_s > 0.5)
            * np.exp(-times_s.clip(min=0) / 60)
        )
        for phase, size in phases.items():
            delay_s = travel_time_s(origin, station, phase) - p_s
            if phase == "P":
                samples += size * pulse(times_s)
            elif np.isfinite(delay_s):
                size *= rng.choice([-1, 1]) * rng.uniform(0.5, 1.3)
                samples += size * pulse(times_s - delay_s - rng.normal(0, 0.2))
        if second_source_s:
            samples += 0.8 * pulse(times_s - second_source_s)
        records.append(_record(origin, station, p_s - LEAD_S, rate_hz, samples))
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
        waves = envelope * (
            band_noise(rng, len(times_s), rate_hz, band_hz) + 0.05 * rng.normal(size=len(times_s))
        )
        if firing_delay_s:
            waves = sum(np.roll(waves, round(shot * firing_delay_s * rate_hz)) for shot in range(5)) / 2
        if sound_km_s:
            waves += 0.1 * pulse(times_s - distance_km / sound_km_s, 2.0)
        samples = waves + 0.002 * rng.normal(size=len(times_s))
        station = _station(origin, f"R{index:02}", distance_km / KM_PER_DEG, index)
        records.append(_record(origin, station, -30, rate_hz, samples))
    return records


def _station(origin: Origin, code: str, distance_deg: float, index: int) -> Station:
    centre = origin.latitude, origin.longitude
    return station_at(centre, distance_deg, GOLDEN_ANGLE_DEG * index, code, NETWORK)


def _record(origin: Origin, station: Station, start_s: float, rate_hz: float, samples: Floats) -> Record:
    return record_at(station, "BHZ", origin.time + timedelta(seconds=start_s), rate_hz, 1000 * samples)
