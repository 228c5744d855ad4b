"""FDSN StationXML, at the level of station epochs."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import groupby

from locator.errors import InputError
from locator.formats.dates import parse_time
from locator.formats.document import Document
from locator.formats.values import check_latitude, check_longitude
from locator.formats.xmlstream import DECLARATION, Node, branch, leaf, records
from locator.model import Station

NAMESPACE = "http://www.fdsn.org/xml/station/1"
# StationXML needs a network for every station; this one stands for none.
NO_NETWORK = {"code": "XX", "alternateCode": "no network"}


def read(document: Document) -> list[Station]:
    stations = []
    for node in records(document, "Station"):
        try:
            stations.append(_station(node))
        except InputError as error:
            raise node.placed(error) from None
    return stations


def heading(agency: str) -> list[tuple[str, str]]:
    """The elements that open a document and say whose it is."""
    return (
        [("Source", agency), ("Sender", agency), ("Module", "Seisloci")]
        if agency
        else [("Source", "Seisloci")]
    )


def write(stations: Iterable[Station], agency: str = "") -> Iterator[str]:
    yield f'{DECLARATION}<FDSNStationXML xmlns="{NAMESPACE}" schemaVersion="1.2">\n'
    yield "".join(leaf(*each) for each in heading(agency)) + leaf("Created", datetime.now(UTC)) + "\n"
    ordered = sorted(stations, key=lambda station: station.network)
    for network, members in groupby(ordered, lambda station: station.network):
        codes = {"code": network} if network else NO_NETWORK
        yield branch("Network", "\n", *map(_station_xml, members), **codes) + "\n"
    yield "</FDSNStationXML>\n"


def _station(node: Node) -> Station:
    code, start, end = (node.attribute(name) for name in ("code", "startDate", "endDate"))
    latitude, longitude = node.number("Latitude"), node.number("Longitude")
    if not code or latitude is None or longitude is None:
        raise InputError(f"station {code or 'element'} needs a code, a Latitude and a Longitude")
    network = dict(node.element.getparent().attrib)
    return Station(
        code=code,
        network="" if NO_NETWORK.items() <= network.items() else network.get("code", "").strip(),
        latitude=check_latitude(latitude),
        longitude=check_longitude(longitude),
        elevation_m=node.number("Elevation") or 0.0,
        start=parse_time(start) if start else None,
        end=parse_time(end) if end else None,
        name=node.text("Site", "Name"),
    )


def _station_xml(station: Station) -> str:
    element = branch(
        "Station",
        leaf("Latitude", station.latitude),
        leaf("Longitude", station.longitude),
        leaf("Elevation", station.elevation_m),
        branch("Site", leaf("Name", station.name) or "<Name/>"),
        code=station.code,
        startDate=station.start,
        endDate=station.end,
    )
    return element + "\n"
