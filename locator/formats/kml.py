"""Events and stations as KML placemarks."""

import html
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from locator.formats.table_writer import station_summary, summary
from locator.formats.xmlstream import DECLARATION, branch, leaf
from locator.model import Event, Station
from locator.times import format_time


def events(items: Iterable[Event]) -> Iterator[str]:
    return _document("Events", map(_event, items))


def stations(items: Iterable[Station]) -> Iterator[str]:
    return _document("Stations", (_placemark(station.label, station_summary(station)) for station in items))


def _event(event: Event) -> str:
    origin, magnitude = event.origin, event.magnitude
    size = f"{magnitude.type} {magnitude.value:.1f} " if magnitude else ""
    name = size + (format_time(origin.time)[:16].replace("T", " ") if origin else event.id)
    stamp = branch("TimeStamp", leaf("when", origin.time)) if origin else ""
    scale = round(min(max(0.25 * magnitude.value, 0.4), 2.5), 2) if magnitude else 0.4
    return _placemark(name, summary(event), stamp, branch("Style", branch("IconStyle", leaf("scale", scale))))


def _document(name: str, placemarks: Iterable[str]) -> Iterator[str]:
    yield f'{DECLARATION}<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{leaf("name", name)}\n'
    yield from (placemark + "\n" for placemark in placemarks)
    yield "</Document></kml>\n"


def _placemark(name: str, facts: Mapping[str, Any], *more: str) -> str:
    values = {key: leaf("value", _as_text(value)) for key, value in facts.items()}
    place = "" if facts["latitude"] is None else f"{facts['longitude']},{facts['latitude']}"
    return branch(
        "Placemark",
        leaf("name", _as_text(name)),
        *more,
        branch("ExtendedData", *(branch("Data", value, name=key) for key, value in values.items() if value)),
        branch("Point", leaf("coordinates", place)),
    )


def _as_text(value: Any) -> Any:
    """Viewers put names and values into a balloon as HTML, so markup is escaped for that too."""
    return html.escape(value, quote=False) if isinstance(value, str) and "<" in value else value
