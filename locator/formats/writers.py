"""Writing any format. Each writer yields text piece by piece, so that nothing need be held whole."""

import importlib
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any, NamedTuple

from locator.errors import InputError
from locator.model import Event, Station


class OutputFormat(NamedTuple):
    """``writer`` names the module and function; ``with_picks`` is false where only a summary is written."""

    title: str
    extension: str
    media_type: str
    writer: str
    with_picks: bool = False


_KML = "application/vnd.google-earth.kml+xml"

EVENT_FORMATS: Mapping[str, OutputFormat] = {
    "quakeml": OutputFormat("QuakeML", "xml", "application/xml", "quakeml_writer.write", True),
    "isf": OutputFormat("IMS1.0 / ISF", "isf", "text/plain", "isf_writer.write", True),
    "nordic": OutputFormat("Nordic", "nordic", "text/plain", "nordic_writer.write", True),
    "csv": OutputFormat("CSV of origins", "csv", "text/csv", "table_writer.origins"),
    "arrivals": OutputFormat("CSV of arrivals", "csv", "text/csv", "table_writer.arrivals", True),
    "text": OutputFormat("FDSN event text", "txt", "text/plain", "fdsn_text.events"),
    "geojson": OutputFormat("GeoJSON", "geojson", "application/geo+json", "geojson.events"),
    "kml": OutputFormat("KML", "kml", _KML, "kml.events"),
}
STATION_FORMATS: Mapping[str, OutputFormat] = {
    "stationxml": OutputFormat("StationXML", "xml", "application/xml", "stationxml.write"),
    "csv": OutputFormat("CSV", "csv", "text/csv", "table_writer.stations"),
    "text": OutputFormat("FDSN station text", "txt", "text/plain", "fdsn_text.stations"),
    "geojson": OutputFormat("GeoJSON", "geojson", "application/geo+json", "geojson.stations"),
    "kml": OutputFormat("KML", "kml", _KML, "kml.stations"),
}


def event_chunks(events: Iterable[Event], format: str) -> Iterator[str]:
    """The text of a file in one of ``EVENT_FORMATS``, piece by piece; encode it as UTF-8."""
    return _chunks(EVENT_FORMATS, format, events)


def station_chunks(stations: Iterable[Station], format: str, *, agency: str = "") -> Iterator[str]:
    """The text of a file in one of ``STATION_FORMATS``, piece by piece; encode it as UTF-8.

    Only StationXML has a place for the agency.
    """
    return _chunks(STATION_FORMATS, format, stations, *([agency] if format == "stationxml" else []))


def write_events(events: Iterable[Event], format: str, stream: IO[str]) -> None:
    stream.writelines(event_chunks(events, format))


def write_stations(stations: Iterable[Station], format: str, stream: IO[str], *, agency: str = "") -> None:
    stream.writelines(station_chunks(stations, format, agency=agency))


def _chunks(formats: Mapping[str, OutputFormat], format: str, *arguments: Any) -> Iterator[str]:
    if format not in formats:
        raise InputError(f"there is no format {format!r}; choose from {', '.join(formats)}")
    module, function = formats[format].writer.split(".")
    chunks: Iterator[str] = getattr(importlib.import_module(f"locator.formats.{module}"), function)(
        *arguments
    )
    return chunks
