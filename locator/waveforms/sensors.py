"""Matching records to their positions, orientations and responses."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from locator.errors import StationLookupError
from locator.formats import ReadOptions, inventories, read_stations
from locator.formats.detection import format_of
from locator.formats.document import Document
from locator.formats.registry import FORMATS
from locator.inventory import MIN_BURIAL_M, Inventory, burial_m
from locator.model import Station
from locator.waveforms.record import Fault, Record, Sensor
from locator.waveforms.response import Response


class Sensors:
    """Stations, and the channels of whichever ObsPy inventories describe them."""

    def __init__(self, stations: Iterable[Station] = (), inventories: Iterable[Any] = ()) -> None:
        self._stations = Inventory(stations)
        self._channels: dict[tuple[str, str], list[tuple[str, Sensor]]] = defaultdict(list)
        for inventory in inventories:
            for network in inventory:
                for station in network:
                    for channel in station:
                        key = (station.code.upper(), channel.code.upper())
                        self._channels[key].append(
                            (channel.location_code, _sensor(network, station, channel))
                        )

    def find(self, record: Record) -> Sensor:
        """The channel's sensor, or else its station's position alone; raises ``StationLookupError``."""
        middle = record.time_at(len(record.samples) / 2)
        matches = [
            (location, sensor)
            for location, sensor in self._channels.get((record.station.upper(), record.channel.upper()), [])
            if sensor.station.covers(middle)
            and record.network.upper() in ("", sensor.station.network.upper())
        ]
        exact = [
            sensor for location, sensor in matches if location.strip("- ") == record.location.strip("- ")
        ]
        # Formats such as SEISAN and GSE2 carry no location code; that is no doubt if only one would fit.
        fitting = exact or ([] if record.location else [sensor for _, sensor in matches])
        if len({sensor.station.network for sensor in fitting}) == 1 and (exact or len(fitting) == 1):
            return fitting[-1]
        return Sensor(
            station=self._stations.find(
                record.station, middle, record.network, record.location, record.channel
            )
        )

    def attach(self, records: Iterable[Record]) -> tuple[list[Record], list[Fault]]:
        """The records whose station is known, each with its sensor, and a fault for each of the others."""
        placed, faults = [], []
        for record in records:
            try:
                placed.append(replace(record, sensor=self.find(record)))
            except StationLookupError as error:
                faults.append(Fault(record.stream, "station", str(error)))
        return placed, faults


def read_sensors(path: str | Path, **options: Unpack[ReadOptions]) -> Sensors:
    """From any station file, or a folder of such; responses in RESP or SAC's form may lie beside them."""
    stations = read_stations(path, **options)
    document = Document(path, **options)
    document.ledger.is_kept = True  # the reading of the stations has named the odd ones
    described = []
    for part in document.parts() if document.is_collection else [document]:
        name = format_of(part) if part.head.strip() else ""
        if name in inventories.FORMATS and (
            part is document or FORMATS[name].kind in ("stations", "responses")
        ):
            channels = inventories.read(part, name)
            if FORMATS[name].kind == "responses":
                channels = inventories.placed(part, channels, Inventory(stations))
            described.append(channels)
    return Sensors(stations, described)


def _sensor(network: Any, station: Any, channel: Any) -> Sensor:
    ground_m, elevation_m = float(station.elevation), float(channel.elevation)
    depth_m = burial_m(ground_m, elevation_m, float(channel.depth or 0))
    place = Station(
        code=station.code,
        network=network.code,
        latitude=float(channel.latitude),
        longitude=float(channel.longitude),
        elevation_m=ground_m - depth_m if depth_m >= MIN_BURIAL_M else elevation_m,
        start=inventories.to_time(channel.start_date),
        end=inventories.to_time(channel.end_date),
    )
    return Sensor(
        station=place,
        azimuth=None if channel.azimuth is None else float(channel.azimuth),
        dip=None if channel.dip is None else float(channel.dip),
        response=None if channel.response is None else Response(channel.response),
    )
