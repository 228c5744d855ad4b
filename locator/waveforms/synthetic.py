"""Synthetic records with known answers, for examples, tests and benchmarks."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from scipy import fft

from locator.geodesy import KM_PER_DEG, Floats, destination, distance_azimuth
from locator.model import Station
from locator.waveforms.record import Record, Sensor

# East and north in km of nine elements: a centre, a triangle and a pentagon, 4 km across.
NINE_ELEMENTS_KM = (
    (0.0, 0.0),
    *((0.6 * np.sin(angle), 0.6 * np.cos(angle)) for angle in np.radians([20, 140, 260])),
    *((2.1 * np.sin(angle), 2.1 * np.cos(angle)) for angle in np.radians([50, 122, 194, 266, 338])),
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Wave:
    """A burst that starts sharply at ``time`` and dies away. ``amplitude`` is its peak."""

    time: datetime
    amplitude: float
    backazimuth: float = 0.0
    slowness_s_deg: float = 0.0
    frequency_hz: float = 3.0
    decay_s: float = 1.5
    seed: int = 0

    def shape(self, seconds: Floats) -> Floats:
        """The motion at these times after the onset; its first swing has the amplitude's sign."""
        random = np.random.default_rng(self.seed)
        frequencies = self.frequency_hz * np.exp(random.uniform(-0.8, 0.6, 12))
        phases = random.uniform(0, 2 * np.pi, 12)

        def burst(times: Floats) -> Floats:
            cycles = times * self.frequency_hz
            coda = np.sin(2 * np.pi * np.outer(times, frequencies) + phases).sum(axis=1) / 5
            pulse = np.sin(2 * np.pi * cycles) * np.exp(-cycles) * 3
            return (pulse + coda * -np.expm1(-(cycles**2)) * np.exp(-times / self.decay_s)) * -np.expm1(
                -6 * cycles
            )

        peak = np.abs(burst(np.linspace(0, 12 / self.frequency_hz, 600))).max()
        motion = np.zeros(len(seconds))
        lasting = (seconds > 0) & (seconds < 12 * max(self.decay_s, 1 / self.frequency_hz))
        motion[lasting] = burst(seconds[lasting]) * self.amplitude / peak
        return motion


def array_stations(
    latitude: float,
    longitude: float,
    offsets_km: Sequence[tuple[float, float]] = NINE_ELEMENTS_KM,
    prefix: str = "SY",
) -> list[Station]:
    """Elements at these east and north offsets from a centre."""
    stations = []
    for number, (east, north) in enumerate(offsets_km):
        distance_deg, azimuth = np.hypot(east, north) / KM_PER_DEG, np.degrees(np.arctan2(east, north))
        lat, lon = destination(latitude, longitude, distance_deg, azimuth)
        stations.append(
            Station(code=f"{prefix}{number}", network="XX", latitude=float(lat), longitude=float(lon))
        )
    return stations


def noise(random: np.random.Generator, count: int, rate_hz: float) -> Floats:
    """Of unit RMS, and stronger at low frequencies, as the ground's is."""
    spectrum = fft.rfft(random.standard_normal(count))
    samples = fft.irfft(spectrum / np.sqrt(1 + fft.rfftfreq(count, 1 / rate_hz)), count)
    return samples / samples.std()


def array_records(
    stations: Sequence[Station],
    start: datetime,
    duration_s: float,
    waves: Sequence[Wave],
    *,
    rate_hz: float = 40.0,
    noise_rms: float = 1.0,
    seed: int = 0,
) -> list[Record]:
    """Vertical records of plane waves, timed at the first station, with independent noise."""
    random = np.random.default_rng(seed)
    seconds = np.arange(round(duration_s * rate_hz)) / rate_hz
    records = []
    for station in stations:
        distance_deg, azimuth, _ = distance_azimuth(
            stations[0].latitude, stations[0].longitude, station.latitude, station.longitude
        )
        samples = noise_rms * noise(random, len(seconds), rate_hz)
        for wave in waves:
            early_s = wave.slowness_s_deg * distance_deg * np.cos(np.radians(azimuth - wave.backazimuth))
            samples += wave.shape(seconds - (wave.time - start).total_seconds() + early_s)
        records.append(
            Record(
                network=station.network, station=station.code, channel="SHZ", start=start, rate_hz=rate_hz,
                samples=samples, sensor=Sensor(station=station),
            )
        )  # fmt: skip
    return records
