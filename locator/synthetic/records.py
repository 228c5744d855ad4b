"""What a network's sensors write of a nearby source, and an array's of plane waves."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from locator.geodesy import Floats, distance_azimuth
from locator.model import Station
from locator.synthetic.network import Network
from locator.synthetic.signals import Wave, noise
from locator.synthetic.sources import Quake, arrival_time, ml_amplitude_nm
from locator.waveforms.record import Record, Sensor

_P_TO_S = 0.4
_SOUND_DECAY_S = 1.0
_INCIDENCE = math.radians(40)


@dataclass(frozen=True, slots=True, kw_only=True)
class Shaking:
    """How the waves look. ``sound`` is the size of the infrasound, as a share of S."""

    p_hz: float = 4.0
    s_hz: float = 2.5
    p_decay_s: float = 2.5
    s_decay_s: float = 4.0
    sound: float = 0.0
    noise_nm_s: float = 30.0


def network_records(
    network: Network,
    quake: Quake,
    start: datetime,
    duration_s: float,
    shaking: Shaking,
    random: np.random.Generator,
) -> Iterator[Record]:
    """Every channel in whole counts, with an S wave of about the size that the magnitude asks for."""
    seconds = np.arange(round(duration_s * network.rate_hz)) / network.rate_hz
    for station in network.recording:
        motion = _ground_velocity(quake, station, start, seconds, shaking)
        for channel in network.channels(station):
            samples = motion[channel] + shaking.noise_nm_s * noise(random, len(seconds), network.rate_hz)
            yield record_at(station, channel, start, network.rate_hz, np.rint(samples))


def _ground_velocity(
    quake: Quake, station: Station, start: datetime, seconds: Floats, shaking: Shaking
) -> dict[str, Floats]:
    """In nm/s, by channel. P moves the ground along its ray."""
    source = quake.origin
    peak_nm_s = 2 * math.pi * shaking.s_hz * ml_amplitude_nm(quake, station)
    waves = (
        ("P", _P_TO_S, shaking.p_hz, shaking.p_decay_s),
        ("S", 1.0, shaking.s_hz, shaking.s_decay_s),
        ("I", shaking.sound, shaking.p_hz, _SOUND_DECAY_S),
    )
    p, s, air = (
        Wave(time=start, amplitude=peak_nm_s * share, frequency_hz=hz, decay_s=decay_s, seed=seed).shape(
            seconds - (arrival_time(source, station, phase) - start).total_seconds()
        )
        for seed, (phase, share, hz, decay_s) in enumerate(waves)
    )
    backazimuth = distance_azimuth(source.latitude, source.longitude, station.latitude, station.longitude)[2]
    sin, cos = math.sin(math.radians(backazimuth)), math.cos(math.radians(backazimuth))
    radial, transverse = p * math.sin(_INCIDENCE) + s * 0.9, s * 1.1
    return {
        "BHZ": p * math.cos(_INCIDENCE) + 0.5 * s + air,
        "BHN": -radial * cos + transverse * sin,
        "BHE": -radial * sin - transverse * cos,
    }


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
        records.append(record_at(station, "SHZ", start, rate_hz, samples))
    return records


def record_at(station: Station, channel: str, start: datetime, rate_hz: float, samples: Floats) -> Record:
    return Record(
        network=station.network,
        station=station.code,
        channel=channel,
        start=start,
        rate_hz=rate_hz,
        samples=samples,
        sensor=Sensor(station=station),
    )
