"""Reading any file: each function finds the format and hands over to its module."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Unpack

from locator.errors import InputError
from locator.formats import (
    amplitudes,
    css,
    foreign,
    layers,
    layouts,
    nonlinloc_control,
    profiles,
    station0,
    table_records,
)
from locator.formats.detection import Detected, format_of
from locator.formats.document import Document, ReadOptions, Source
from locator.formats.drafts import with_distinct_ids
from locator.formats.registry import FORMATS, reader
from locator.formats.table import Layout, Table
from locator.formats.waveform_probe import format_in
from locator.mantle import MantleModel
from locator.model import ArrayReading, Event, LayeredModel, Origin, Station
from locator.profile import Profiles

_UNKNOWN = {
    "binary": "this is binary data of no format that can be read here; save a workbook as .xlsx or CSV",
    "other_json": "this is JSON, but no calibration or profiles; events and stations are not read from JSON",
    "other_xml": "this is XML or a web page, but neither QuakeML nor StationXML nor SeisComP's",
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
    document = Document(source, **options)
    with _naming_foreign(document), document.accounted():
        return list(dict.fromkeys(stations_in(document)))


def iter_events(source: Source, **options: Unpack[ReadOptions]) -> Iterator[Event]:
    """The events of a bulletin, a table of arrivals or origins, or a folder of such, one at a time.

    A fault is raised when it is reached, so after the events before it.
    """
    return _accounted_events(Document(source, **options))


def read_events(source: Source, **options: Unpack[ReadOptions]) -> list[Event]:
    return list(iter_events(source, **options))


def read_origins(source: Source, **options: Unpack[ReadOptions]) -> dict[str, Origin]:
    """Each event's preferred origin by its id, from a table of origins or any bulletin."""
    document = Document(source, **options)
    origins: dict[str, Origin] = {}
    with _naming_foreign(document), document.accounted():
        if format_of(document) == "table":
            events = table_records.events(_table(document, layouts.ORIGINS))
        else:
            events = _named_events(document)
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
    table = _table(document, layouts.ARRAY_READINGS)
    if observed and "backazimuth" not in table.columns:
        raise document.error("the header has no backazimuth column", table.header_line)
    with document.accounted():
        return table_records.array_readings(table)


def read_layered_model(source: Source, **options: Unpack[ReadOptions]) -> LayeredModel:
    """The flat layers of a table, or of a locator's model or control file."""
    document = Document(source, **options)
    name = _expect(document, format_of(document), "layered_model")
    with document.accounted():
        if name == "table":
            return layers.read_model(_table(document, layers.LAYOUT))
        model: LayeredModel = reader(name, "layered_model")(document)
        return model


def model_beside_stations(source: Source, **options: Unpack[ReadOptions]) -> LayeredModel | None:
    """The layers that a station file holds too, as a STATION0.HYP does. Faulty ones are only a warning."""
    document = Document(source, **options)
    name = format_of(document)
    if name not in FORMATS or "layered_model" not in FORMATS[name].readers:
        return None
    if not (station0 if name in ("station0", "hypo71_deck") else nonlinloc_control).has_model(document):
        return None
    try:
        return read_layered_model(source, **options)
    except InputError as error:
        document.warn(f"{error.cause}; so its velocity model was not taken", error.line)
        return None


def has_events_too(source: Source, **options: Unpack[ReadOptions]) -> bool:
    """Whether a station file holds events as well, as HYPO71's input and SeisComP's dumps may."""
    document = Document(source, **options | ReadOptions(warn=None))
    name = format_of(document)
    if name == "seiscomp_inventory":
        from locator.formats.seiscomp import has_events

        return has_events(document)
    return name == "hypo71_deck"


def read_mantle_model(source: Source, **options: Unpack[ReadOptions]) -> MantleModel:
    """A 3-D model of P speed, from NetCDF in the layout of IRIS's Earth Model Collaboration."""
    model: MantleModel = reader("emc", "mantle_model")(Document(source, **options))
    return model


def read_profiles(source: Source, *, model_files: bool = True, **options: Unpack[ReadOptions]) -> Profiles:
    """A network's profiles. A model given as a path is found from the folder of this file.

    With ``model_files`` false, as for a file that a site's user sent, such a model is refused.
    """
    document = Document(source, **options)
    name = format_of(document)
    if name not in ("profiles", "other_json"):
        title = FORMATS[name].title if name in FORMATS else "no JSON object"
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
        for name, (position, factor, _) in table.columns.items()
    }
    return [(header, meanings.get(position, "")) for position, header in enumerate(table.header) if header]


def format_title(detected: Detected) -> str:
    """A format's name for people."""
    if detected.format in FORMATS:
        return FORMATS[detected.format].title
    container = {"csv": "a table", "xlsx": "a worksheet", "collection": "an archive"}.get(detected.format)
    return f"{container or detected.format.upper()} of {detected.kind.replace('_', ' ')}"


def _any_table(document: Document) -> Table:
    return _table(document, *(layout for layout, _ in _TABLE_KINDS))


def _detect(document: Document) -> Detected:
    name = format_of(document)
    if name in FORMATS:
        return Detected(FORMATS[name].kind, name)
    if name == "collection":
        kinds = {kind for _, kind in _known_parts(document)}
        for kind in ("events", "waveforms", "stations", "responses"):
            if kind in kinds:
                return Detected(kind, name)
        raise document.error("there is no file of events, waveforms or stations in it")
    if name == "table":
        found = _any_table(document).layout
        kind = next(kind for layout, kind in _TABLE_KINDS if layout is found)
        return Detected(kind, "xlsx" if document.is_workbook else "csv")
    if name == "binary" and (waveforms := format_in(document)):
        return Detected("waveforms", waveforms.lower())
    raise document.error(foreign.refusal(document) or _UNKNOWN[name])


def stations_in(document: Document) -> list[Station]:
    name = format_of(document)
    if name == "collection":
        parts = [(part, format_of(part)) for part in parts_with(document, "stations")]
        sites = css.read_sites(part for part, name in parts if name == "css_site")
        return sites + [
            station for part, name in parts if name != "css_site" for station in stations_in(part)
        ]
    if _expect(document, name, "stations") == "table":
        return table_records.stations(_table(document, layouts.STATIONS))
    return list(reader(name, "stations")(document))


def _accounted_events(document: Document) -> Iterator[Event]:
    with _naming_foreign(document), document.accounted():
        for event in _named_events(document):
            settled = amplitudes.settled(event, document)
            document.ledger.count_decisions(settled)
            yield settled


def _named_events(document: Document) -> Iterator[Event]:
    """Most formats call an event by its time or a count, which can repeat. QuakeML's ids are left alone."""
    events = _events(document)
    return events if format_of(document) == "quakeml" else with_distinct_ids(events, document.warn)


def _events(document: Document) -> Iterator[Event]:
    name = format_of(document)
    if name == "collection":
        databases = defaultdict(list)
        for part in parts_with(document, "events"):
            if format_of(part) == "css":
                databases[css.database_name(part.name)].append(part)
            else:
                yield from _events(part)
        for tables in databases.values():
            yield from css.read_database(tables)
    elif _expect(document, name, "events") == "table":
        yield from table_records.events(_table(document, layouts.ARRIVALS, layouts.ORIGINS))
    else:
        yield from reader(name, "events")(document)


def _table(document: Document, *wanted: Layout) -> Table:
    with _naming_foreign(document):
        return Table(document, *wanted)


@contextmanager
def _naming_foreign(document: Document) -> Iterator[None]:
    """A file of a format that is not read may look like one that is, until none of its rows fits."""
    try:
        yield
    except InputError:
        mostly_read = document.ledger.good_rows > document.ledger.odd_count
        if not (mostly_read or document.is_collection) and (cause := foreign.refusal(document)):
            raise document.error(cause) from None
        raise


def _expect(document: Document, name: str, kind: str) -> str:
    """The format's name, if it can hold this kind of thing."""
    if name in _UNKNOWN:
        raise document.error(foreign.refusal(document) or _UNKNOWN[name])
    if name == "table" or (name in FORMATS and kind in FORMATS[name].readers):
        return name
    title = FORMATS[name].title if name in FORMATS else "a folder or archive"
    if name in FORMATS and (FORMATS[name].kind, kind) == ("responses", "stations"):
        raise document.error(
            f"this is {title}, which places no station; put it in a folder with a station file"
        )
    raise document.error(
        f"this is {title}, but {'layers' if kind == 'layered_model' else kind} are needed here"
    )


def _known_parts(document: Document) -> Iterator[tuple[Document, str]]:
    for part in document.parts():
        try:
            kind = "" if format_of(part) == "binary" else _detect(part).kind
        except InputError as error:
            cause = error.cause.partition(" (")[0] if "no known format" in error.cause else error.cause
            document.warn(f"{part.name} was passed over: {cause}")
        else:
            yield part, kind


def parts_with(document: Document, *kinds: str) -> Iterator[Document]:
    """The files of a folder or archive that hold one of these kinds."""
    found = False
    for part, held in _known_parts(document):
        if held in kinds:
            found = True
            yield part
        elif held and not document.is_folder and (held, *kinds) != ("responses", "stations"):
            document.warn(f"{part.name} holds {held.replace('_', ' ')}, and must be given by itself")
    if not found:
        raise document.error(f"no file in it holds {kinds[0]}")
