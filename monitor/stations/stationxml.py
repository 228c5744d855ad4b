"""StationXML out as it came in: the stored fragments, with only what an admin has changed written over."""

import io
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from django.db.models import Q, QuerySet
from lxml import etree

from locator.errors import InputError
from locator.formats import parse_time
from locator.formats.stationxml import NAMESPACE, NO_NETWORK, heading
from locator.times import format_time
from monitor.stations import store
from monitor.stations.models import MAX_NAME_LENGTH, Channel, Epoch, Fragment, Network

if TYPE_CHECKING:
    import obspy

LEVELS = ("network", "station", "channel", "response")

# The schema's order of children, as far as it matters for those that are written here.
_ORDER = [
    *("Description", "Identifier", "Comment", "DataAvailability", "ExternalReference"),
    *("Latitude", "Longitude", "Elevation", "Depth", "Azimuth", "Dip", "Site", "WaterLevel", "Type"),
    *("SampleRate", "SampleRateRatio", "ClockDrift", "CalibrationUnits", "Sensor"),
]
_ORDER_WITHIN = {"Site": ["Name"], "Sensor": ["Type", "Description"]}


def write(
    epochs: QuerySet[Epoch], *, level: str = "response", channels: Q | None = None, agency: str = ""
) -> bytes:
    """These epochs down to ``level``; ``channels`` chooses among their channels."""
    if level not in LEVELS:
        raise InputError(f"the level is one of {', '.join(LEVELS)}")
    wanted = Epoch.objects.filter(pk__in=epochs.values("pk"))
    by_epoch: dict[int, list[Any]] = defaultdict(list)
    if level in ("channel", "response"):
        for channel in Channel.objects.filter(channels or Q(), epoch__in=wanted).select_related("fragment"):
            by_epoch[channel.epoch_id].append(_channel(channel, with_stages=level == "response"))
    networks = Network.objects.select_related("fragment").in_bulk()
    members: dict[tuple[int, str | None], list[Epoch]] = defaultdict(list)
    ordered = wanted.order_by("station__network__code", "station__code", *Epoch._meta.ordering or ())
    for epoch in ordered.select_related("station", "fragment"):
        members[epoch.station.network_id, epoch.network_fragment_id].append(epoch)

    root = etree.Element(_tag("FDSNStationXML"), schemaVersion="1.2", nsmap={None: NAMESPACE})
    for name, text in heading(agency):
        etree.SubElement(root, _tag(name)).text = text
    etree.SubElement(root, _tag("Created")).text = format_time(datetime.now(UTC))
    for (network_id, fragment_id), group in members.items():
        element = _network(networks[network_id], fragment_id)
        if level != "network":
            _adopt(element, [_station(epoch, by_epoch[epoch.pk], level) for epoch in group], "Stations")
        root.append(element)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def obspy_inventory(codes: Iterable[str] | None = None, *, time: datetime | None = None) -> "obspy.Inventory":
    """Stations with their channels and responses; with ``time``, only the epochs that cover it."""
    import obspy

    covering = store.covering(time) if time else Q()
    epochs = Epoch.objects.filter(covering, station__in=store.with_codes(codes))
    return obspy.read_inventory(io.BytesIO(write(epochs, channels=covering)), format="STATIONXML")


def _network(network: Network, reused_fragment_id: str | None) -> Any:
    if reused_fragment_id:
        element = _element("Network", Fragment.objects.get(pk=reused_fragment_id))
    else:
        element = _element("Network", network.fragment)
        _put_dates(element, network)
        _put(element, "Description", network.description or None)
    element.attrib.update({"code": network.code} if network.code else NO_NETWORK)
    return element


def _station(epoch: Epoch, channels: list[Any], level: str) -> Any:
    element = _element("Station", epoch.fragment)
    element.set("code", epoch.station.code)
    _put_place(element, epoch)
    _put(_child(element, "Site"), "Name", epoch.name)
    if level != "station":
        _adopt(element, channels, "Channels")
    return element


def _channel(channel: Channel, *, with_stages: bool) -> Any:
    element = _element("Channel", channel.fragment)
    element.set("code", channel.code)
    if element.get("locationCode", "\0").strip() != channel.location:
        element.set("locationCode", channel.location)
    _put_place(element, channel)
    _put(element, "Depth", channel.depth_m)
    _put(element, "Azimuth", channel.azimuth)
    _put(element, "Dip", channel.dip)
    if _put(element, "SampleRate", channel.sample_rate_hz):
        _put(element, "SampleRateRatio", None)
    if channel.sensor or element.find(_tag("Sensor")) is not None:
        _put(_child(element, "Sensor"), "Description", channel.sensor or None)
    if not with_stages:
        etree.strip_elements(element, _tag("Stage"))
    return element


def _element(name: str, fragment: Fragment | None) -> Any:
    return etree.fromstring(fragment.xml) if fragment else etree.Element(_tag(name))


def _adopt(element: Any, children: list[Any], kind: str) -> None:
    element.extend(children)
    if (selected := element.find(_tag(f"SelectedNumber{kind}"))) is not None:
        selected.text = str(len(children))


def _put_place(element: Any, row: Epoch | Channel) -> None:
    _put_dates(element, row)
    _put(element, "Latitude", row.latitude)
    _put(element, "Longitude", row.longitude)
    _put(element, "Elevation", row.elevation_m)


def _put_dates(element: Any, row: Network | Epoch | Channel) -> None:
    for attribute, time in (("startDate", row.start), ("endDate", row.end)):
        text = element.get(attribute, "").strip()
        if time is None:
            element.attrib.pop(attribute, None)
        elif not text or parse_time(text) != time:
            element.set(attribute, format_time(time))


def _put(parent: Any, name: str, value: str | float | None) -> bool:
    """Give a child this value, or remove it for None. One that has the value keeps its spelling."""
    element = parent.find(_tag(name))
    text = None if element is None else (element.text or "").strip()
    if value is None:
        if element is None or not (text or len(element)):
            return False
        parent.remove(element)
    elif text is not None and _says(text, value):
        return False
    else:
        _child(parent, name).text = value if isinstance(value, str) else repr(value)
    return True


def _says(text: str, value: str | float) -> bool:
    if isinstance(value, str):
        return text == value or (len(value) == MAX_NAME_LENGTH and text.startswith(value))
    try:
        return float(text) == value
    except ValueError:
        return False


def _child(parent: Any, name: str) -> Any:
    element = parent.find(_tag(name))
    if element is None:
        order = _ORDER_WITHIN.get(etree.QName(parent).localname, _ORDER)
        earlier = {_tag(each) for each in order[: order.index(name)]}
        # Extensions in other namespaces stand between an element's comments and its coordinates.
        foreign = order is _ORDER and name != "Description"
        ahead = takewhile(lambda c: c.tag in earlier or (foreign and not c.tag.startswith(_tag(""))), parent)
        parent.insert(len(list(ahead)), element := etree.Element(_tag(name)))
    return element


def _tag(name: str) -> str:
    return f"{{{NAMESPACE}}}{name}"
