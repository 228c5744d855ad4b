"""A synthetic network under which a synthetic earthquake happens every minute.

The ground's motion is a function of the clock alone, so two replays that overlap record the same.
"""

import io
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
import obspy
from obspy.core import inventory as stationxml

from locator.geodesy import KM_PER_DEG, Floats, destination, distance_azimuth
from locator.model import Origin
from locator.times import from_seconds, to_seconds
from locator.traveltime import load_model
from locator.waveforms.synthetic import Wave
from monitor.stations.services import import_file

NETWORK = "SR"
CENTRE = (42.5, -113.5)
STATION_COUNT = 7
RATE_HZ = 40
# The end of every minute is this quiet, which lets a detector learn the noise.
QUIET = timedelta(seconds=20)
# Azimuth and dip of each channel.
CHANNELS = {"BHZ": (0, -90), "BHN": (0, 0), "BHE": (90, 0)}
NOISE_NM_S = 40.0
P_HZ, S_HZ = 6.0, 4.0
P_TO_S = 0.35


@dataclass(frozen=True, slots=True)
class Quake:
    origin: Origin
    magnitude: float


def _places() -> dict[str, tuple[float, float]]:
    numbers = np.arange(STATION_COUNT)
    places = np.transpose(destination(*CENTRE, 0.2 * np.sqrt(numbers + 0.5), 137.5 * numbers)).round(4)
    return {f"R{number:02}": (float(lat), float(lon)) for number, (lat, lon) in enumerate(places, 1)}


def install_stations() -> None:
    """Add the network as an example. Its sensors give one count for each nm/s, at every frequency."""
    response = stationxml.Response.from_paz([], [], 1e9, input_units="M/S", output_units="COUNTS")
    stations = [
        stationxml.Station(
            code,
            *place,
            0.0,
            site=stationxml.Site(f"Synthetic station {code} of the replay"),
            channels=[
                stationxml.Channel(
                    name, "", *place, 0.0, 0.0, azimuth, dip, sample_rate=RATE_HZ, response=response
                )
                for name, (azimuth, dip) in CHANNELS.items()
            ],
        )
        for code, place in _places().items()
    ]
    network = stationxml.Network(NETWORK, stations, description="The synthetic network of seisloci replay")
    document = io.BytesIO()
    stationxml.Inventory([network], source="Seisloci").write(document, format="STATIONXML")
    import_file(document.getvalue(), name="the synthetic demonstration", example=True)


def quake(minute: int) -> Quake:
    """The earthquake of this minute since 1970."""
    random = np.random.default_rng(minute)
    latitude, longitude = destination(*CENTRE, random.uniform(0, 0.3), random.uniform(0, 360))
    origin = Origin(
        time=from_seconds(60 * minute + random.uniform(5, 15)),
        latitude=float(latitude),
        longitude=float(longitude),
        depth_km=random.uniform(4, 14),
    )
    return Quake(origin, random.uniform(2.2, 3.6))


def traces(start: datetime, end: datetime) -> list[obspy.Trace]:
    """Every channel from ``start`` until just before ``end``."""
    first, last = (int(np.ceil(round(to_seconds(time) * RATE_HZ, 3))) for time in (start, end))
    per_minute = 60 * RATE_HZ
    minutes = range(first // per_minute, last // per_minute + 1)
    cut = slice(first - minutes[0] * per_minute, last - minutes[0] * per_minute)
    header = {
        "network": NETWORK,
        "sampling_rate": RATE_HZ,
        "starttime": obspy.UTCDateTime(ns=first * 10**9 // RATE_HZ),
    }
    return [
        obspy.Trace(
            np.concatenate([_minute(minute)[code, channel] for minute in minutes])[cut]
            .round()
            .astype(np.int32),
            header | {"station": code, "channel": channel},
        )
        for code in _places()
        for channel in CHANNELS
    ]


@lru_cache(maxsize=4)
def _minute(minute: int) -> dict[tuple[str, str], Floats]:
    """A minute of each channel. Its earthquake has died away before the minute ends."""
    source, random, model = quake(minute), np.random.default_rng([minute, 1]), load_model("ak135")
    origin, depth_km = source.origin, source.origin.depth_km or 0.0
    seconds = 60 * minute - to_seconds(origin.time) + np.arange(60 * RATE_HZ) / RATE_HZ
    motion = {}
    for code, place in _places().items():
        distance_deg, _, backazimuth = distance_azimuth(origin.latitude, origin.longitude, *place)
        range_km = np.hypot(distance_deg * KM_PER_DEG, depth_km)
        # IASPEI's ML, solved for the amplitude, and turned from displacement into velocity.
        peak_nm_s = (
            2
            * np.pi
            * S_HZ
            * 10 ** (source.magnitude - 1.11 * np.log10(range_km) - 0.00189 * range_km + 2.09)
        )
        p, s = (
            Wave(
                time=origin.time,
                amplitude=float(peak_nm_s * share),
                frequency_hz=hz,
                seed=int(random.integers(2**31)),
            ).shape(seconds - model.travel_time(phase, distance_deg, depth_km))
            for phase, share, hz in (("P", P_TO_S, P_HZ), ("S", 1.0, S_HZ))
        )
        away = np.radians(backazimuth + 180)
        parts = (p + 0.2 * s, 0.6 * np.cos(away) * p + s, 0.6 * np.sin(away) * p - s)
        for channel, part in zip(CHANNELS, parts, strict=True):
            motion[code, channel] = part + random.normal(0, NOISE_NM_S, len(seconds))
    return motion
