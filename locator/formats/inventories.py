"""The formats that describe channels and responses, read through ObsPy and handed on as StationXML.

They are dataless SEED, SeisComP's inventory, RESP, and SAC's poles and zeros.
"""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from lxml import etree

from locator.errors import InputError, brief
from locator.formats import limits, sacpz, seiscomp, stationxml
from locator.formats.document import Document
from locator.formats.xmlstream import elements
from locator.inventory import Inventory
from locator.model import Station

# Any version of SeisComP's schema is read as one that ObsPy lists; their inventories differ little.
_SEISCOMP_VERSIONS = re.compile(rb"http://geofon\.gfz(?:-potsdam)?\.de/ns/seiscomp3?-schema/[\d.]+")
_SEISCOMP_NAMESPACE = b"http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12"
_SEED_DATA = b"DRQM"


def read(document: Document, name: str) -> Any:
    """The ObsPy inventory of a file in StationXML or one of these formats."""
    with _through_obspy(document):
        return _READERS[name](document)


def read_stations(document: Document, name: str) -> list[Station]:
    return stationxml.read(as_stationxml(document, read(document, name)))


def as_stationxml(document: Document, inventory: Any) -> Document:
    buffer = io.BytesIO()
    for network in inventory:
        if not network.code:
            network.code, network.alternate_code = stationxml.NO_NETWORK.values()
    with _through_obspy(document):
        inventory.write(buffer, "STATIONXML")
    return document.child(buffer.getvalue(), document.name)


def placed(document: Document, responses: Any, known: Inventory) -> Any:
    """Responses that came without a position, each under the epoch of its station in ``known``."""
    from obspy import UTCDateTime
    from obspy.core.inventory import Inventory as ObspyInventory
    from obspy.core.inventory import Network
    from obspy.core.inventory import Station as ObspyStation

    networks = []
    for network, station, channel in ((n, s, c) for n in responses for s in n for c in s):
        start, end = to_time(channel.start_date), to_time(channel.end_date)
        epochs = [
            epoch
            for epoch in known.epochs_of(station.code, network.code)
            if not (start and epoch.end and epoch.end <= start)
            and not (end and epoch.start and end <= epoch.start)
        ]
        if not epochs:
            document.warn(f"{network.code}.{station.code} is unknown then, so its response is left out")
        for epoch in epochs:
            place = epoch.latitude, epoch.longitude, epoch.elevation_m
            own = channel.copy()
            own.latitude, own.longitude, own.elevation, own.depth = (*place, 0.0)
            own.location_code = channel.location_code.strip("?- ")
            dates = {
                "start_date": epoch.start and UTCDateTime(epoch.start),
                "end_date": epoch.end and UTCDateTime(epoch.end),
            }
            networks.append(Network(epoch.network, [ObspyStation(epoch.code, *place, [own], **dates)]))
    return ObspyInventory(networks)


def to_time(time: Any) -> datetime | None:
    return None if time is None else time.datetime.replace(tzinfo=UTC)


def has_data_records(document: Document) -> bool:
    """Whether a SEED volume is a full one. Each record has a number, and a letter for its kind."""
    exponent = re.search(rb"010.{8}(\d\d)", document.head_bytes[:4096], re.DOTALL)
    size = 2 ** min(max(int(exponent[1]), 8), 16) if exponent else 4096
    with document.open() as stream:
        while record := stream.read(size):
            if record[:6].isdigit() and record[6:7] in _SEED_DATA and record[7:8] in (b" ", b"\0"):
                return True
    return False


@contextmanager
def _through_obspy(document: Document) -> Iterator[None]:
    try:
        with warnings.catch_warnings(record=True, action="always") as complaints:
            yield
    except InputError:
        raise
    except Exception as error:  # ObsPy's readers raise whatever they trip over
        raise document.error(
            f"its channels cannot be read: {brief(error) or type(error).__name__}"
        ) from error
    for complaint in complaints or ():
        if re.search(
            "(?i)response.*(skip|omit|ignor|fail)|(skip|omit|ignor|fail).*response", str(complaint.message)
        ):
            document.warn(brief(complaint.message))


def _obspy(content: bytes, name: str) -> Any:
    from obspy import read_inventory

    return read_inventory(io.BytesIO(content), format=name)


def _whole(document: Document) -> bytes:
    with document.open() as stream:
        content = stream.read(limits.MAX_INVENTORY_BYTES + 1)
    if len(content) > limits.MAX_INVENTORY_BYTES:
        raise document.error(f"the inventory is larger than {limits.MAX_INVENTORY_BYTES >> 20} MiB; split it")
    return content


def _root(document: Document, *records: str) -> Any:
    """By our parser, so that its limits hold and ObsPy is handed no entity and no other encoding."""
    _whole(document)
    for root in elements(document, *records):  # noqa: B007
        pass
    return root


def _stationxml(document: Document) -> Any:
    return _obspy(etree.tostring(_root(document, "Station")), "STATIONXML")


def _xseed(document: Document) -> Any:
    return _obspy(etree.tostring(_root(document, "station_control_header")), "XSEED")


def _seiscomp(document: Document) -> Any:
    root = _root(document, *seiscomp.RECORDS)
    if root.find("{*}Inventory") is None:
        raise document.error("this SeisComP XML holds no Inventory, but stations are needed here")
    for station in root.iterfind("{*}Inventory/{*}network/{*}station"):
        # A sensor without a position stands at its station, where ObsPy would put it at 0, 0.
        for sensor in station.iterfind("{*}sensorLocation"):
            for own in (station.find(f"{{*}}{name}") for name in ("latitude", "longitude", "elevation")):
                if own is not None and sensor.find(own.tag) is None:
                    etree.SubElement(sensor, own.tag).text = own.text
        if not all(station.findtext(f"{{*}}{name}") for name in ("latitude", "longitude")):
            with document.row(station.sourceline):
                station.getparent().remove(station)
                raise InputError(f"station {station.get('code')} needs a latitude and a longitude")
        elif station.find("{*}elevation") is None:
            etree.SubElement(station, station.tag.replace("}station", "}elevation")).text = "0"
    return _obspy(
        _SEISCOMP_VERSIONS.sub(_SEISCOMP_NAMESPACE, etree.tostring(root)),
        "SCML" if _knows_scml() else "SC3ML",
    )


def _knows_scml() -> bool:
    """ObsPy 1.5 renamed the format."""
    from obspy.core.util.base import ENTRY_POINTS

    return "SCML" in ENTRY_POINTS["inventory"]


def _resp(document: Document) -> Any:
    _whole(document)
    return _obspy(
        "\n".join(line.rstrip() for _, line in document.lines() if line.strip()).encode("ascii", "replace"),
        "RESP",
    )


_READERS: dict[str, Callable[[Document], Any]] = {
    "stationxml": _stationxml,
    "seiscomp": _seiscomp,
    "seiscomp_inventory": _seiscomp,
    "dataless": lambda document: _obspy(_whole(document), "SEED"),
    "seed": lambda document: _obspy(_whole(document), "SEED"),
    "xseed": _xseed,
    "resp": _resp,
    "sacpz": sacpz.inventory,
    "sacpz_unplaced": sacpz.inventory,
}
FORMATS = frozenset(_READERS)
