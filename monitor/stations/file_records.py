"""A station file as records. Of StationXML nothing is lost: what no column holds is kept as fragments."""

import hashlib
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Unpack

from lxml import etree

from locator import model
from locator.errors import InputError
from locator.formats import css, inventories, parse_time
from locator.formats.detection import format_of
from locator.formats.document import Document, ReadOptions, Source
from locator.formats.readers import parts_with, stations_in
from locator.formats.registry import FORMATS
from locator.formats.stationxml import NAMESPACE, NO_NETWORK
from locator.formats.xmlstream import Node, elements
from locator.inventory import Inventory
from monitor.stations.models import MAX_NAME_LENGTH, Network
from monitor.stations.queries import inventory
from monitor.stations.records import ChannelRecord, EpochRecord, StationRecord, wrapped

NAMESPACES = {"x": NAMESPACE}
_PLACE = ("latitude", "longitude", "elevation_m", "start", "end")


@dataclass(slots=True)
class Incoming:
    """What a file holds: a record of one epoch for each entry, and its networks, unsaved.

    ``responses_only`` has the digests of channels whose file said nothing of their depth and orientation.
    """

    source: str
    entries: list[StationRecord] = field(default_factory=list)
    networks: list[Network] = field(default_factory=list)
    fragments: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    responses_only: set[str] = field(default_factory=set)

    def add(self, stations: Iterable[model.Station]) -> None:
        for station in stations:
            epoch = EpochRecord(
                latitude=station.latitude,
                longitude=station.longitude,
                elevation_m=station.elevation_m,
                start=station.start,
                end=station.end,
                name=station.name[:MAX_NAME_LENGTH],
            )
            channels = (
                epoch.new_channel(
                    code=each.channel,
                    location=each.location,
                    depth_m=each.depth_m,
                    elevation_m=station.elevation_m - each.depth_m,
                    start=each.start,
                    end=each.end,
                )
                for each in station.channel_depths
            )
            epoch = replace(epoch, channels=tuple(channels))
            self.entries.append(
                StationRecord(network=station.network, code=station.code, epochs=(wrapped(epoch),))
            )

    def keep(self, element: Any) -> str:
        """Hold an element as a fragment, and give its digest."""
        element = deepcopy(element)
        for descendant in element.iter():
            descendant.tail = None
            if len(descendant) and not (descendant.text or "").strip():
                descendant.text = None
        etree.cleanup_namespaces(element)
        xml = etree.tostring(element, encoding="unicode")
        digest = hashlib.sha256(xml.encode()).hexdigest()
        self.fragments[digest] = xml
        return digest


def read_file(source: Source, **options: Unpack[ReadOptions]) -> Incoming:
    """A file in any station format, or a folder or an archive of such files."""
    remarks: list[str] = []
    options["warn"] = remarks.append
    document = Document(source, **options)
    incoming = Incoming(document.name, remarks=remarks)
    responses = []
    with document.accounted():
        parts = list(parts_with(document, "stations", "responses")) if document.is_collection else [document]
        named = [(part, format_of(part)) for part in parts]
        incoming.add(
            css.read_sites(part for part, name in named if name == "css_site" and part is not document)
        )
        for part, name in named:
            if name == "stationxml":
                _read_stationxml(part, incoming)
            elif name in inventories.FORMATS and FORMATS[name].kind == "responses":
                responses.append((part, inventories.read(part, name)))
            elif name in inventories.FORMATS:
                _read_stationxml(inventories.as_stationxml(part, inventories.read(part, name)), incoming)
            elif name != "css_site" or part is document:
                incoming.add(dict.fromkeys(stations_in(part)))
        for part, channels in responses:
            _add_responses(part, channels, incoming)
    if responses and not incoming.entries:
        raise document.error("none of these responses is of a known station; import the stations first")
    return incoming


def count_responses(source: Source, **options: Unpack[ReadOptions]) -> int:
    document = Document(source, **options)
    with document.accounted():
        parts = parts_with(document, "responses") if document.is_collection else [document]
        return sum(
            len(station)
            for part in parts
            for net in inventories.read(part, format_of(part))
            for station in net
        )


def _add_responses(document: Document, responses: Any, incoming: Incoming) -> None:
    """Channels that bring nothing but their responses, for stations of this file or of the site."""
    listed = [
        model.Station(
            code=entry.code, network=entry.network, **{name: getattr(epoch, name) for name in _PLACE}
        )
        for entry in incoming.entries
        for epoch in entry.epochs
    ]
    stored = inventory(station.code for network in responses for station in network)
    coming = {station.label for station in listed}
    known = Inventory([*listed, *(station for station in stored if station.label not in coming)])
    if not (placed := inventories.placed(document, responses, known)).networks:
        return
    found = Incoming(incoming.source)
    _read_stationxml(inventories.as_stationxml(document, placed), found)
    for entry in found.entries:
        (epoch,) = entry.epochs
        bare = epoch.edited(name="", fragment_id=None, network_fragment_id=None)
        incoming.entries.append(entry.with_epochs([bare]))
        for channel in epoch.channels:
            digest = channel.fragment_id or ""
            incoming.fragments[digest] = found.fragments[digest]
            incoming.responses_only.add(digest)


def _read_stationxml(document: Document, incoming: Incoming) -> None:
    # A network's own fields are known only at its end, so its stations wait until then.
    waiting: list[tuple[str, EpochRecord]] = []
    for element in elements(document, "Station", "Network"):
        parent = element.getparent()
        if parent is None or element.tag not in (f"{{{NAMESPACE}}}Station", f"{{{NAMESPACE}}}Network"):
            continue
        node = Node(element, document)
        if element.tag.endswith("Station"):
            with document.row(element.sourceline):
                waiting.append((node.attribute("code"), _epoch(node, incoming)))
        else:
            code = "" if NO_NETWORK.items() <= dict(element.attrib).items() else node.attribute("code")
            digest = incoming.keep(element)
            incoming.networks.append(
                Network(code=code, description=node.text("Description"), fragment_id=digest, **_dates(node))
            )
            incoming.entries += [
                StationRecord(network=code, code=station, epochs=(epoch.edited(network_fragment_id=digest),))
                for station, epoch in waiting
            ]
            waiting.clear()
        parent.remove(element)
    if waiting or not incoming.networks:
        raise document.error(f"no Network element in the namespace {NAMESPACE} holds these stations")


def _epoch(node: Node, incoming: Incoming) -> EpochRecord:
    latitude, longitude = node.number("Latitude"), node.number("Longitude")
    if not node.attribute("code") or latitude is None or longitude is None:
        raise node.placed(InputError("a Station needs a code, a Latitude and a Longitude"))
    _upgrade(node.element)
    site: dict[str, Any] = {
        "latitude": latitude,
        "longitude": longitude,
        "elevation_m": node.number("Elevation") or 0.0,
    }
    channels = []
    for channel in node.children("Channel"):
        channels.append(_channel(channel, site, incoming))
        node.element.remove(channel.element)
    epoch = EpochRecord(
        **site,
        **_dates(node),
        name=node.text("Site", "Name")[:MAX_NAME_LENGTH],
        channels=tuple(channels),
        fragment_id=incoming.keep(node.element),
    )
    return wrapped(epoch)


def _channel(node: Node, site: dict[str, float], incoming: Incoming) -> ChannelRecord:
    response = node.child("Response")
    gain = response.child("InstrumentSensitivity")
    own = {
        "latitude": node.number("Latitude"),
        "longitude": node.number("Longitude"),
        "elevation_m": node.number("Elevation"),
    }
    position: dict[str, Any] = {name: site[name] if value is None else value for name, value in own.items()}
    channel = ChannelRecord(
        **position,
        **_dates(node),
        code=node.attribute("code"),
        location=node.attribute("locationCode"),
        depth_m=node.number("Depth") or 0.0,
        azimuth=node.number("Azimuth"),
        dip=node.number("Dip"),
        sample_rate_hz=node.number("SampleRate"),
        sensor=node.text("Sensor", "Description")[:MAX_NAME_LENGTH],
        sensitivity=gain.number("Value"),
        sensitivity_frequency_hz=gain.number("Frequency"),
        sensitivity_unit=gain.text("InputUnits", "Name")[:MAX_NAME_LENGTH],
        stage_count=len(response.children("Stage")),
        fragment_id=incoming.keep(node.element),
    )
    return wrapped(channel)


def _dates(node: Node) -> dict[str, Any]:
    def read(attribute: str) -> datetime | None:
        text = node.attribute(attribute)
        try:
            return parse_time(text) if text else None
        except InputError as error:
            raise node.placed(error) from error

    return {"start": read("startDate"), "end": read("endDate")}


def _upgrade(station: Any) -> None:
    """Rewrite the three things that StationXML 1.0 allowed and its later versions do not."""
    outdated = (
        "x:Channel/x:StorageFormat | x:Channel/x:Response/x:Stage[x:Polynomial]/*[not(self::x:Polynomial)]"
    )
    for element in station.xpath(outdated, namespaces=NAMESPACES):
        if element.tag.startswith(f"{{{NAMESPACE}}}"):
            element.getparent().remove(element)
    for agency in reversed(station.xpath("x:Operator/x:Agency[position() > 1]", namespaces=NAMESPACES)):
        shared = agency.getparent()
        shared.addnext(operator := station.makeelement(shared.tag))
        operator.append(agency)
