"""Layouts of stations, and networks with sensors."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from locator.geodesy import KM_PER_DEG, destination
from locator.model import Station

Centre = tuple[float, float]  # latitude and longitude

# East and north in km of nine elements: a centre, a triangle and a pentagon, 4 km across.
NINE_ELEMENTS_KM = (
    (0.0, 0.0),
    *((0.6 * np.sin(angle), 0.6 * np.cos(angle)) for angle in np.radians([20, 140, 260])),
    *((2.1 * np.sin(angle), 2.1 * np.cos(angle)) for angle in np.radians([50, 122, 194, 266, 338])),
)
# Steps of this angle never line two stations up.
GOLDEN_ANGLE_DEG = 137.5
# Azimuth and dip of each channel.
CHANNELS = {"BHZ": (0, -90), "BHN": (0, 0), "BHE": (90, 0)}


@dataclass(frozen=True, slots=True, kw_only=True)
class Network:
    """``stations`` have three components, and the ``elements`` of the ``array`` a vertical each.

    Every sensor gives one count for each nm/s, at every frequency.
    """

    code: str
    description: str
    stations: tuple[Station, ...]
    array: Station | None = None
    elements: tuple[Station, ...] = ()
    rate_hz: float = 40.0

    @property
    def recording(self) -> tuple[Station, ...]:
        return (*self.elements, *self.stations)

    def channels(self, station: Station) -> list[str]:
        return ["BHZ"] if station in self.elements else list(CHANNELS)

    def stationxml(self) -> bytes:
        from obspy.core import inventory

        response = inventory.Response.from_paz([], [], 1e9, input_units="M/S", output_units="COUNTS")
        entries = []
        for station in self.recording:
            place = (station.latitude, station.longitude, station.elevation_m)
            channels = [
                inventory.Channel(
                    name, "", *place, 0.0, *CHANNELS[name], sample_rate=self.rate_hz, response=response
                )
                for name in self.channels(station)
            ]
            site = inventory.Site(f"Synthetic station {station.code}")
            entries.append(inventory.Station(station.code, *place, site=site, channels=channels))
        network, document = inventory.Network(self.code, entries, description=self.description), io.BytesIO()
        inventory.Inventory([network], source="Seisloci").write(document, format="STATIONXML")
        return document.getvalue()


def station_at(centre: Centre, distance_deg: float, azimuth: float, code: str, network: str = "") -> Station:
    latitude, longitude = destination(*centre, distance_deg, azimuth)
    return Station(code=code, network=network, latitude=float(latitude), longitude=float(longitude))


def rounded(station: Station, digits: int) -> Station:
    """With its position as a station file would give it."""
    return replace(
        station, latitude=round(station.latitude, digits), longitude=round(station.longitude, digits)
    )


def spiral(centre: Centre, count: int, step_deg: float, prefix: str, network: str) -> list[Station]:
    """Stations on a sunflower's spiral, which covers a disc evenly. They are numbered from 01."""
    return [
        rounded(
            station_at(
                centre, step_deg * math.sqrt(at + 0.5), GOLDEN_ANGLE_DEG * at, f"{prefix}{at + 1:02}", network
            ),
            4,
        )
        for at in range(count)
    ]


def array_stations(
    latitude: float,
    longitude: float,
    offsets_km: Sequence[tuple[float, float]] = NINE_ELEMENTS_KM,
    prefix: str = "SY",
    network: str = "XX",
) -> list[Station]:
    """Elements at these east and north offsets from a centre."""
    return [
        station_at(
            (latitude, longitude),
            math.hypot(east, north) / KM_PER_DEG,
            math.degrees(math.atan2(east, north)),
            f"{prefix}{number}",
            network,
        )
        for number, (east, north) in enumerate(offsets_km)
    ]
