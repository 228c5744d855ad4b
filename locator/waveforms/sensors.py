"""Matching records to their positions, orientations and responses."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Unpack

from locator.errors import StationLookupError
from locator.formats import ReadOptions, read_stations
from locator.formats.document import Document
from locator.inventory import Inventory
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
        return Sensor(station=self._stations.find(record.station, middle, record.network))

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
    """From a station table, StationXML, or a folder of such files."""
    stations = read_stations(path, **options)
    document = Document(path)
    parts = document.parts() if document.is_collection else [document]
    return Sensors(stations, [_read_channels(part) for part in parts if _is_stationxml(part)])


def _is_stationxml(document: Document) -> bool:
    return b"FDSNStationXML" in document.head_bytes.replace(b"\0", b"")


def _read_channels(document: Document) -> Any:
    from obspy import read_inventory

    # The text is decoded already, so a declaration of another encoding would mislead the parser.
    text = re.sub(r"\A\s*<\?xml[^>]*>", "", "".join(document.chunks()))
    try:
        with warnings.catch_warnings(action="ignore"):
            return read_inventory(io.BytesIO(text.encode()), format="STATIONXML")
    except Exception as error:  # ObsPy's reader raises whatever it trips over
        raise document.error(f"its channels cannot be read: {error}") from error


def _sensor(network: Any, station: Any, channel: Any) -> Sensor:
    place = Station(
        code=station.code,
        network=network.code,
        latitude=float(channel.latitude),
        longitude=float(channel.longitude),
        elevation_m=float(channel.elevation),
        start=_time(channel.start_date),
        end=_time(channel.end_date),
    )
    return Sensor(
        station=place,
        azimuth=None if channel.azimuth is None else float(channel.azimuth),
        dip=None if channel.dip is None else float(channel.dip),
        response=None if channel.response is None else Response(channel.response),
    )


def _time(time: Any) -> datetime | None:
    return None if time is None else time.datetime.replace(tzinfo=UTC)
