"""A synthetic array among five synthetic three-component stations, and their records of a known source."""

import io
import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from obspy.core import inventory as stationxml

from locator.geodesy import KM_PER_DEG, Floats, destination, distance_azimuth
from locator.model import Origin, Pick, Station
from locator.traveltime import load_model
from locator.waveforms import Record, to_trace
from locator.waveforms.synthetic import Wave, array_stations, noise
from monitor.stations.services import ensure_array, import_file

NETWORK, ARRAY = "SW", "SWAR"
CENTRE = (36.4, -114.2)
RATE_HZ = 40.0
BEFORE_S, AFTER_S = 90.0, 210.0
NOISE_NM_S = 30.0
SOUND_KM_S = 0.34
# What is wrong on purpose: an element that is wired backwards, and a station with a 16-bit digitiser.
REVERSED, CLIPPED = "SW5", "W1"

_P_HZ, _S_HZ = 4.0, 2.5
_P_TO_S = 0.4
_INCIDENCE = math.radians(40)
# Azimuth and dip of each channel.
_CHANNELS = {"BHZ": (0, -90), "BHN": (0, 0), "BHE": (90, 0)}


def _station(code: str, latitude: float | Floats, longitude: float | Floats) -> Station:
    return Station(
        network=NETWORK, code=code, latitude=round(float(latitude), 5), longitude=round(float(longitude), 5)
    )


MIDDLE = _station(ARRAY, *destination(*CENTRE, 2.0, 250.0))
ELEMENTS = [
    _station(one.code, one.latitude, one.longitude)
    for one in array_stations(MIDDLE.latitude, MIDDLE.longitude, prefix="SW")
]
STATIONS = [
    _station(f"W{number}", *destination(*CENTRE, distance_deg, azimuth))
    for number, (distance_deg, azimuth) in enumerate(
        ((0.2, 80), (0.7, 335), (0.9, 165), (1.2, 35), (1.5, 115)), 1
    )
]


def install_stations() -> None:
    """Add them as examples. Their sensors give one count for each nm/s, at every frequency."""
    response = stationxml.Response.from_paz([], [], 1e9, input_units="M/S", output_units="COUNTS")
    entries = []
    for station in (*ELEMENTS, *STATIONS):
        place = (station.latitude, station.longitude, 0.0)
        channels = [
            stationxml.Channel(
                name, "", *place, 0.0, *_CHANNELS[name], sample_rate=RATE_HZ, response=response
            )
            for name in _channels_of(station)
        ]
        site = stationxml.Site(f"Synthetic station {station.code}")
        entries.append(stationxml.Station(station.code, *place, site=site, channels=channels))
    network = stationxml.Network(
        NETWORK, entries, description="The synthetic network of the waveform examples"
    )
    document = io.BytesIO()
    stationxml.Inventory([network], source="Seisloci").write(document, format="STATIONXML")
    import_file(document.getvalue(), name="the synthetic waveform examples", example=True)
    ensure_array(
        f"{NETWORK}.{ARRAY}", [one.label for one in ELEMENTS], name="A synthetic array", example=True
    )


def arrival_time(source: Origin, station: Station, phase: str) -> datetime:
    """In ak135; sound, which is ``I``, runs along the ground."""
    distance_deg = float(
        distance_azimuth(source.latitude, source.longitude, station.latitude, station.longitude)[0]
    )
    seconds = distance_deg * KM_PER_DEG / SOUND_KM_S
    if phase != "I":
        seconds = float(load_model("ak135").travel_time(phase, distance_deg, source.depth_km or 0.0))
    return source.time + timedelta(seconds=round(seconds, 6))


def exact_pick(source: Origin, station: Station, phase: str) -> Pick:
    return Pick(
        network=NETWORK,
        station=station.code,
        channel="BHZ",
        phase=phase,
        time=arrival_time(source, station, phase),
        uncertainty_s=0.1,
        author="simulation",
    )


def traces(source: Origin, magnitude: float, *, sound: bool = False) -> Iterator[Any]:
    """Every channel's record, with an S wave of about the size that this ML asks for."""
    random = np.random.default_rng(1995)
    start = source.time - timedelta(seconds=BEFORE_S)
    seconds = np.arange(round((BEFORE_S + AFTER_S) * RATE_HZ)) / RATE_HZ
    for station in (*ELEMENTS, *STATIONS):
        distance_deg, _, backazimuth = distance_azimuth(
            source.latitude, source.longitude, station.latitude, station.longitude
        )
        range_km = math.hypot(distance_deg * KM_PER_DEG, source.depth_km or 0.0)
        peak = (
            2 * math.pi * _S_HZ * 10 ** (magnitude - 1.11 * math.log10(range_km) - 0.00189 * range_km + 2.09)
        )
        p, s, air = (
            Wave(time=source.time, amplitude=peak * share, frequency_hz=hz, decay_s=decay_s, seed=seed).shape(
                seconds - (arrival_time(source, station, phase) - start).total_seconds()
            )
            for seed, (phase, share, hz, decay_s) in enumerate(
                (("P", _P_TO_S, _P_HZ, 2.5), ("S", 1.0, _S_HZ, 4.0), ("I", 0.6 * sound, _P_HZ, 1.0))
            )
        )
        radial, transverse = p * math.sin(_INCIDENCE) + s * 0.9, s * 1.1
        sin, cos = math.sin(math.radians(backazimuth)), math.cos(math.radians(backazimuth))
        motion = {
            "BHZ": p * math.cos(_INCIDENCE) + 0.5 * s + air,
            "BHN": -radial * cos + transverse * sin,
            "BHE": -radial * sin - transverse * cos,
        }
        for channel in _channels_of(station):
            samples = np.rint(motion[channel] + NOISE_NM_S * noise(random, len(seconds), RATE_HZ))
            samples *= -1 if station.code == REVERSED else 1
            samples = samples.clip(-(2**15), 2**15 - 1) if station.code == CLIPPED else samples
            yield to_trace(
                Record(
                    network=NETWORK,
                    station=station.code,
                    channel=channel,
                    start=start,
                    rate_hz=RATE_HZ,
                    samples=samples,
                )
            )


def _channels_of(station: Station) -> list[str]:
    return ["BHZ"] if station in ELEMENTS else list(_CHANNELS)
