"""SeisComP XML's events, each put together as the QuakeML that it nearly is.

ObsPy's conversion would lose what an author decided: an arrival whose time is not used comes out without a
weight, and an amplitude without its unit. Picks, origins and events are listed apart, so all are held.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from copy import deepcopy
from itertools import chain, pairwise
from typing import Any

from lxml import etree

from locator.formats.document import Document
from locator.formats.drafts import UNASSIGNED
from locator.formats.quakeml import event_of
from locator.formats.values import number_or_none, scaled
from locator.formats.xmlstream import Node, elements
from locator.model import Event

RECORDS = ("pick", "amplitude", "origin", "event", "station", "responseFIR")
NETWORK = re.compile(r"<(\w+:)?network\b")

_KILOMETRES = (
    *(f"{{*}}depth/{{*}}{name}" for name in ("value", "uncertainty", "lowerUncertainty", "upperUncertainty")),
    *(f"{{*}}uncertainty/{{*}}{name}orizontalUncertainty" for name in ("h", "minH", "maxH")),
)
_USES = {
    "timeUsed": "timeWeight",
    "backazimuthUsed": "backazimuthWeight",
    "horizontalSlownessUsed": "horizontalSlownessWeight",
}


def read(document: Document) -> Iterator[Event]:
    for last in elements(document, *RECORDS):
        root = Node(last, document)
    if not root.child("EventParameters"):
        raise document.error("this SeisComP XML holds no EventParameters, but events are needed here")
    if "EventParameters" in document.head and not NETWORK.search(document.head):
        networks = sum(len(each.children("network")) for each in root.children("Inventory"))
        document.omit("networks of an inventory, which must be given by itself", networks)
    for parameters in root.children("EventParameters"):
        yield from _Parameters(parameters).events()


def has_events(document: Document) -> bool:
    """They may follow an inventory of any length."""
    return any(
        re.search(r"<(\w+:)?origin\b", a[-20:] + b) for a, b in pairwise(chain([""], document.chunks()))
    )


class _Parameters:
    def __init__(self, node: Node) -> None:
        self._node, self._document = node, node.document
        self._by_id = {
            name: {each.attribute("publicID"): each for each in node.children(name)}
            for name in ("pick", "amplitude", "origin", "focalMechanism")
        }
        self._amplitudes_of: dict[str, list[str]] = defaultdict(list)
        for key, amplitude in self._by_id["amplitude"].items():
            self._amplitudes_of[amplitude.text("pickID")].append(key)
        self._left = {name: dict.fromkeys(nodes) for name, nodes in self._by_id.items()}
        self._count = 0

    def events(self) -> Iterator[Event]:
        """An origin that no event names is an event by itself, as a locator writes it."""
        for event in self._node.children("event"):
            origins = [*_texts(event, "originReference"), event.text("preferredOriginID")]
            planes = [*_texts(event, "focalMechanismReference"), event.text("preferredFocalMechanismID")]
            yield self._event(deepcopy(event.element), origins, planes)
        for key in list(self._left["origin"]):
            yield self._event(etree.Element("event", publicID=key), [key])
        if self._left["pick"] and (self._document.options.get("loose") or not self._count):
            yield self._event(etree.Element("event", publicID=UNASSIGNED), [], picks=list(self._left["pick"]))
        for name, nouns in (
            ("pick", "picks"),
            ("amplitude", "amplitudes"),
            ("focalMechanism", "focal mechanisms"),
        ):
            self._document.omit(f"{nouns} of no event", len(self._left[name]))

    def _event(self, element: Any, origin_ids: list[str], planes: Any = (), picks: Any = ()) -> Event:
        origins = self._taken("origin", origin_ids)
        sizes = [each for origin in origins for each in origin.children("stationMagnitude")]
        pick_ids = [
            *picks,
            *(each.text("pickID") for origin in origins for each in origin.children("arrival")),
        ]
        named = [size.text("amplitudeID") for size in sizes]
        on_picks = [key for pick_id in pick_ids if pick_id for key in self._amplitudes_of.get(pick_id, ())]
        amplitudes = self._taken("amplitude", [*named, *on_picks])
        pick_ids += [amplitude.text("pickID") for amplitude in amplitudes]
        element.extend(deepcopy(each.element) for each in self._taken("pick", pick_ids))
        element.extend(deepcopy(each.element) for each in self._taken("focalMechanism", planes))
        element.extend(
            _renamed(deepcopy(each.element), "amplitude", "genericAmplitude") for each in amplitudes
        )
        for origin in origins:
            element.extend(_origin_and_magnitudes(deepcopy(origin.element)))
        self._count += 1
        return event_of(Node(element, self._document), self._count)

    def _taken(self, name: str, keys: list[str]) -> list[Node]:
        found = [key for key in dict.fromkeys(keys) if key in self._by_id[name]]
        for key in found:
            self._left[name].pop(key, None)
        return [self._by_id[name][key] for key in found]


def _texts(node: Node, name: str) -> list[str]:
    return [(child.element.text or "").strip() for child in node.children(name)]


def _renamed(element: Any, old: str, new: str) -> Any:
    for child in element.findall(f"{{*}}{old}"):
        child.tag = new
    return element


def _origin_and_magnitudes(origin: Any) -> list[Any]:
    """Lengths go from km to metres, and magnitudes out of their origin."""
    for length in (each for path in _KILOMETRES for each in origin.findall(path)):
        if (km := number_or_none((length.text or "").strip())) is not None and abs(km) < 1e300:
            length.text = repr(scaled(km, 1000))
    for arrival in origin.findall("{*}arrival"):
        weightless = number_or_none((arrival.findtext("{*}weight") or "").strip()) == 0
        for flag, weight in _USES.items():
            used = (arrival.findtext(f"{{*}}{flag}") or "").strip()
            if used or weightless or (flag == "timeUsed" and arrival.find("{*}weight") is not None):
                etree.SubElement(arrival, weight).text = "0" if weightless or used in ("false", "0") else "1"
        if angle := arrival.findtext("{*}takeOffAngle"):
            etree.SubElement(etree.SubElement(arrival, "takeoffAngle"), "value").text = angle
    sizes = [*origin.findall("{*}stationMagnitude"), *origin.findall("{*}magnitude")]
    for size in sizes:
        if size.find("{*}originID") is None:
            etree.SubElement(size, "originID").text = origin.get("publicID", "")
        _renamed(size, "magnitude", "mag")
    return [_renamed(origin, "uncertainty", "originUncertainty"), *sizes]
