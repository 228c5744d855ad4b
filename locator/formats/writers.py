"""Writing any format. Each writer yields text piece by piece, so that nothing need be held whole."""

import importlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import IO, Any, NamedTuple

from locator.errors import InputError
from locator.formats.ledger import Ledger
from locator.model import Event, Station

Warn = Callable[[str], object] | None


class OutputFormat(NamedTuple):
    """``writer`` names the module and function; ``with_picks`` is false where only a summary is written.

    The writer of a format that is ``narrow`` takes a function to tell what it has no room for.
    """

    title: str
    extension: str
    media_type: str
    writer: str
    with_picks: bool = False
    narrow: bool = False


_KML = "application/vnd.google-earth.kml+xml"

EVENT_FORMATS: Mapping[str, OutputFormat] = {
    "quakeml": OutputFormat("QuakeML", "xml", "application/xml", "quakeml_writer.write", True),
    "isf": OutputFormat("IMS1.0 / ISF", "isf", "text/plain", "isf_writer.write", True),
    "nordic": OutputFormat("Nordic", "nordic", "text/plain", "nordic_writer.write", True),
    "nonlinloc": OutputFormat("NonLinLoc phases", "obs", "text/plain", "nonlinloc_writer.events", True, True),
    "hypodd": OutputFormat("hypoDD phases", "pha", "text/plain", "hypodd.write_phases", True, True),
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
    "nonlinloc": OutputFormat("NonLinLoc stations", "in", "text/plain", "nonlinloc_writer.stations"),
    "hypodd": OutputFormat("hypoDD stations", "dat", "text/plain", "hypodd.write_stations"),
    "geojson": OutputFormat("GeoJSON", "geojson", "application/geo+json", "geojson.stations"),
    "kml": OutputFormat("KML", "kml", _KML, "kml.stations"),
}


def event_chunks(events: Iterable[Event], format: str, *, warn: Warn = None) -> Iterator[str]:
    """The text of a file in one of ``EVENT_FORMATS``, piece by piece; encode it as UTF-8.

    ``warn`` is told at the end of the events and readings that the format has no room for.
    """
    if format not in EVENT_FORMATS or not EVENT_FORMATS[format].narrow:
        return _chunks(EVENT_FORMATS, format, events)
    return _narrow_chunks(events, format, warn)


def _narrow_chunks(events: Iterable[Event], format: str, warn: Warn) -> Iterator[str]:
    ledger = Ledger()
    yield from _chunks(EVENT_FORMATS, format, events, lambda nouns: ledger.unused.update([nouns]))
    for remark in ledger.remarks(EVENT_FORMATS[format].title):
        if warn:
            warn(remark)


def station_chunks(stations: Iterable[Station], format: str, *, agency: str = "") -> Iterator[str]:
    """The text of a file in one of ``STATION_FORMATS``, piece by piece; encode it as UTF-8.

    Only StationXML has a place for the agency.
    """
    return _chunks(STATION_FORMATS, format, stations, *([agency] if format == "stationxml" else []))


def write_events(events: Iterable[Event], format: str, stream: IO[str], *, warn: Warn = None) -> None:
    stream.writelines(event_chunks(events, format, warn=warn))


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
