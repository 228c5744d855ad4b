"""FDSN StationXML, as station epochs and the depths of their channels."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import groupby

from locator.errors import InputError
from locator.formats.dates import parse_time
from locator.formats.document import Document
from locator.formats.values import check_latitude, check_longitude
from locator.formats.xmlstream import DECLARATION, Node, branch, leaf, records
from locator.inventory import burial_m, buried
from locator.model import ChannelDepth, Station

NAMESPACE = "http://www.fdsn.org/xml/station/1"
# StationXML needs a network for every station; this one stands for none.
NO_NETWORK = {"code": "XX", "alternateCode": "no network"}


def read(document: Document) -> list[Station]:
    stations = []
    for node in records(document, "Station"):
        with document.row(node.element.sourceline):
            stations.append(_station(node))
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
    code, elevation_m = node.attribute("code"), node.number("Elevation") or 0.0
    latitude, longitude = node.number("Latitude"), node.number("Longitude")
    if not code or latitude is None or longitude is None:
        raise InputError(f"station {code or 'element'} needs a code, a Latitude and a Longitude")
    network = dict(node.element.getparent().attrib)
    return Station(
        code=code,
        network="" if NO_NETWORK.items() <= network.items() else network.get("code", "").strip(),
        latitude=check_latitude(latitude),
        longitude=check_longitude(longitude),
        elevation_m=elevation_m,
        start=_date(node, "startDate"),
        end=_date(node, "endDate"),
        name=node.text("Site", "Name"),
        channel_depths=buried(_depth(channel, elevation_m) for channel in node.children("Channel")),
    )


def _depth(channel: Node, ground_m: float) -> ChannelDepth:
    return ChannelDepth(
        channel=channel.attribute("code"),
        location=channel.attribute("locationCode"),
        depth_m=burial_m(ground_m, channel.number("Elevation"), channel.number("Depth")),
        start=_date(channel, "startDate"),
        end=_date(channel, "endDate"),
    )


def _date(node: Node, name: str) -> datetime | None:
    return parse_time(text) if (text := node.attribute(name)) else None


def _channel_xml(station: Station, sensor: ChannelDepth) -> str:
    return branch(
        "Channel",
        leaf("Latitude", station.latitude),
        leaf("Longitude", station.longitude),
        leaf("Elevation", station.elevation_m - sensor.depth_m),
        leaf("Depth", sensor.depth_m),
        code=sensor.channel,
        locationCode=sensor.location,
        startDate=sensor.start,
        endDate=sensor.end,
    )


def _station_xml(station: Station) -> str:
    element = branch(
        "Station",
        leaf("Latitude", station.latitude),
        leaf("Longitude", station.longitude),
        leaf("Elevation", station.elevation_m),
        branch("Site", leaf("Name", station.name) or "<Name/>"),
        *(_channel_xml(station, sensor) for sensor in station.channel_depths),
        code=station.code,
        startDate=station.start,
        endDate=station.end,
    )
    return element + "\n"
