"""Reading any file: each function finds the format and hands over to its module."""

import importlib
from collections.abc import Iterator
from typing import Any, Unpack

from locator.errors import InputError
from locator.formats import css, layers, layouts, profiles, table_records
from locator.formats.detection import Detected, format_of, waveform_format
from locator.formats.document import Document, ReadOptions, Source
from locator.formats.table import Table
from locator.model import ArrayReading, Event, LayeredModel, Origin, Station
from locator.profile import Profiles

# format: (what it holds, its name for people). Those that hold stations or events have a module of the
# same name with a ``read(document)``, imported when a file needs it.
FORMATS = {
    "stationxml": ("stations", "StationXML"),
    "station0": ("stations", "SEISAN's STATION0.HYP"),
    "css_site": ("stations", "a CSS3.0 site table"),
    "isf": ("events", "an IMS1.0/ISF bulletin"),
    "gse2": ("events", "a GSE2.0 bulletin"),
    "quakeml": ("events", "QuakeML"),
    "nordic": ("events", "a Nordic bulletin"),
    "nonlinloc": ("events", "a NonLinLoc phase file"),
    "css": ("events", "CSS3.0 tables"),
    "sasc": ("calibration", "an IDC SASC table"),
    "json": ("calibration", "a calibration"),
    "profiles": ("profiles", "a file of profiles"),
    "mseed": ("waveforms", "miniSEED"),
    "waveforms": ("waveforms", "a waveform file"),
}
_UNKNOWN = {
    "binary": "this is binary data of no format that can be read here; save a workbook as .xlsx or CSV",
    "other_json": "this is JSON, but no calibration or profiles; events and stations are not read from JSON",
    "other_xml": "this is XML or a web page, but neither QuakeML nor StationXML",
}
# In the order in which a table is tried when nobody says what it holds.
_TABLE_KINDS = (
    (layouts.ARRAY_READINGS, "array_readings"),
    (layouts.ARRIVALS, "events"),
    (layouts.ORIGINS, "events"),
    (layouts.STATIONS, "stations"),
    (layers.LAYOUT, "layered_model"),
)


def read_stations(source: Source, **options: Unpack[ReadOptions]) -> list[Station]:
    """The station epochs of a file, or of all the station files in a folder or zip archive."""
    return list(dict.fromkeys(_stations(Document(source, **options))))


def iter_events(source: Source, **options: Unpack[ReadOptions]) -> Iterator[Event]:
    """The events of a bulletin, a table of arrivals or origins, or a folder of such, one at a time.

    A fault is raised when it is reached, so after the events before it.
    """
    return _events(Document(source, **options))


def read_events(source: Source, **options: Unpack[ReadOptions]) -> list[Event]:
    return list(iter_events(source, **options))


def read_origins(source: Source, **options: Unpack[ReadOptions]) -> dict[str, Origin]:
    """Each event's preferred origin by its id, from a table of origins or any bulletin."""
    document = Document(source, **options)
    if format_of(document) == "table":
        events = table_records.events(Table(document, layouts.ORIGINS))
    else:
        events = _events(document)
    origins: dict[str, Origin] = {}
    for event in events:
        if event.origin and origins.setdefault(event.id, event.origin) != event.origin:
            document.warn(f"event {event.id} is listed again with another origin; the first is taken")
    return origins


def read_array_readings(
    source: Source, *, observed: bool = True, **options: Unpack[ReadOptions]
) -> list[ArrayReading]:
    """A table of array readings; with ``observed`` false it need hold only the predicted directions."""
    document = Document(source, **options)
    _expect(document, format_of(document), "array readings")
    table = Table(document, layouts.ARRAY_READINGS)
    if observed and "backazimuth" not in table.columns:
        raise document.error("the header has no backazimuth column", table.header_line)
    return table_records.array_readings(table)


def read_layered_model(source: Source, **options: Unpack[ReadOptions]) -> LayeredModel:
    """The flat layers of a table or of a STATION0.HYP."""
    document = Document(source, **options)
    name = format_of(document)
    if name == "station0":
        model: LayeredModel = _module(name).read_model(document)
        return model
    _expect(document, name, "layers")
    return layers.read_model(Table(document, layers.LAYOUT))


def read_profiles(source: Source, *, model_files: bool = True, **options: Unpack[ReadOptions]) -> Profiles:
    """A network's profiles. A model given as a path is found from the folder of this file.

    With ``model_files`` false, as for a file that a site's user sent, such a model is refused.
    """
    document = Document(source, **options)
    name = format_of(document)
    if name not in ("profiles", "other_json"):
        title = FORMATS[name][1] if name in FORMATS else "no JSON object"
        raise document.error(f"this is {title}, but a file of profiles is needed here")
    return profiles.read(document, model_files)


def detect(source: Source, **options: Unpack[ReadOptions]) -> Detected:
    """What a file holds and in which format, told from its first lines."""
    return _detect(Document(source, **options))


def describe_columns(source: Source, **options: Unpack[ReadOptions]) -> list[tuple[str, str]]:
    """Each header of a table with the column that it is read as, or nothing if it is ignored."""
    document = Document(source, **options)
    if format_of(document) != "table":
        return []
    table = _any_table(document)
    meanings = {
        position: name if factor == 1 else f"{name} × {factor:.6g}"
        for name, (position, factor) in table.columns.items()
    }
    return [(header, meanings.get(position, "")) for position, header in enumerate(table.header) if header]


def format_title(detected: Detected) -> str:
    """A format's name for people."""
    if detected.format in FORMATS:
        return FORMATS[detected.format][1]
    container = {"csv": "a table", "xlsx": "a worksheet", "collection": "an archive"}.get(detected.format)
    return f"{container or detected.format.upper()} of {detected.kind.replace('_', ' ')}"


def _any_table(document: Document) -> Table:
    return Table(document, *(layout for layout, _ in _TABLE_KINDS))


def _detect(document: Document) -> Detected:
    name = format_of(document)
    if name in FORMATS:
        return Detected(FORMATS[name][0], name)
    if name == "collection":
        kinds = {kind for _, kind in _known_parts(document)}
        for kind in ("events", "waveforms", "stations"):
            if kind in kinds:
                return Detected(kind, name)
        raise document.error("there is no file of events, waveforms or stations in it")
    if name == "table":
        found = _any_table(document).layout
        kind = next(kind for layout, kind in _TABLE_KINDS if layout is found)
        return Detected(kind, "xlsx" if document.is_workbook else "csv")
    if name == "binary" and (waveforms := waveform_format(document)):
        return Detected("waveforms", waveforms)
    raise document.error(_UNKNOWN[name])


def _stations(document: Document) -> list[Station]:
    name = format_of(document)
    if name == "collection":
        return [station for part in _parts_with(document, "stations") for station in _stations(part)]
    if name == "css_site":
        return css.read_stations(document)
    if _expect(document, name, "stations") == "table":
        return table_records.stations(Table(document, layouts.STATIONS))
    return list(_module(name).read(document))


def _events(document: Document) -> Iterator[Event]:
    name = format_of(document)
    if name == "collection":
        tables = []
        for part in _parts_with(document, "events"):
            if format_of(part) == "css":
                tables.append(part)
            else:
                yield from _events(part)
        yield from css.read_database(tables)
    elif _expect(document, name, "events") == "table":
        yield from table_records.events(Table(document, layouts.ARRIVALS, layouts.ORIGINS))
    else:
        yield from _module(name).read(document)


def _expect(document: Document, name: str, kind: str) -> str:
    """The format's name, if it can hold this kind of thing."""
    if name in _UNKNOWN:
        raise document.error(_UNKNOWN[name])
    held, title = FORMATS.get(name, ("", "a folder or archive"))
    if name != "table" and held != kind:
        raise document.error(f"this is {title}, but {kind} are needed here")
    return name


def _known_parts(document: Document) -> Iterator[tuple[Document, str]]:
    for part in document.parts():
        try:
            kind = "" if format_of(part) == "binary" else _detect(part).kind
        except InputError as error:
            document.warn(f"{part.name} was passed over: {error.cause}")
        else:
            yield part, kind


def _parts_with(document: Document, kind: str) -> Iterator[Document]:
    found = False
    for part, held in _known_parts(document):
        if held == kind:
            found = True
            yield part
        elif held and not document.is_folder:
            document.warn(f"{part.name} holds {held.replace('_', ' ')}, and must be given by itself")
    if not found:
        raise document.error(f"no file in it holds {kind}")


def _module(name: str) -> Any:
    return importlib.import_module(f"locator.formats.{name}")
