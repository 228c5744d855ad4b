"""What was understood of uploaded files, for their owner to see before anything is stored."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from locator.errors import InputError
from locator.features import collection, feature, point
from locator.formats import AmbiguousDateError, AmbiguousWeightsError, detect, iter_events, read_stations
from locator.formats.decisions import onset_names
from locator.formats.readers import describe_columns, format_title, has_events_too, model_beside_stations
from locator.inventory import Inventory
from locator.model import Event, Pick, Station
from locator.traveltime.phases import unknown_phases
from monitor.accounts.roles import Role
from monitor.imports import services as imports
from monitor.imports.registry import ImportFile
from monitor.stations.errors import Refused
from monitor.stations.queries import inventory
from monitor.stations.services import preview_file
from monitor.text import count

MAX_SAMPLE_ROWS = 8
MAX_MAPPED_POINTS = 2000
# A page must not keep its reader waiting. The import's job reads the whole file before it stores any of it.
MAX_PREVIEWED_RECORDS = 200_000
MAX_CHECKED_BYTES = 50_000_000


@dataclass
class Bulletin:
    """Counts and samples of a file's events. ``first_picks`` holds one pick of each station."""

    counts: Counter[str] = field(default_factory=Counter)
    phases: Counter[str] = field(default_factory=Counter)
    events: list[Event] = field(default_factory=list)
    picks: list[Pick] = field(default_factory=list)
    first_picks: dict[tuple[str, str], Pick] = field(default_factory=dict)
    span: tuple[datetime, datetime] | None = None
    whole: bool = True
    unknown_stations: list[str] = field(default_factory=list)

    def add(self, event: Event) -> None:
        self.counts.update(
            events=1,
            picks=len(event.picks),
            origins=len(event.origins),
            magnitudes=len(event.magnitudes),
            amplitudes=sum(pick.amplitude is not None for pick in event.picks),
        )
        self.phases.update(onset_names(event.picks))
        self.events += [event][: MAX_SAMPLE_ROWS - len(self.events)]
        self.picks += event.picks[: MAX_SAMPLE_ROWS - len(self.picks)]
        for pick in event.picks:
            self.first_picks.setdefault((pick.network, pick.station), pick)
        times = [event.origin.time] if event.origin else [pick.time for pick in event.picks if pick.time]
        if times := [*times, *(self.span or ())]:
            self.span = (min(times), max(times))


@dataclass
class Preview:
    file: imports.Staged
    title: str = ""
    order: int = 0
    role: Role = Role.ANALYST
    summary: str = ""
    error: InputError | None = None
    warnings: list[str] = field(default_factory=list)
    columns: list[tuple[str, str]] = field(default_factory=list)
    stations: list[Station] = field(default_factory=list)
    bulletin: Bulletin | None = None
    points: list[dict[str, Any]] = field(default_factory=list)

    @property
    def key(self) -> str:
        return file_key(self.file)

    @property
    def needs_date_order(self) -> bool:
        return isinstance(self.error, AmbiguousDateError)

    @property
    def needs_weights(self) -> bool:
        return isinstance(self.error, AmbiguousWeightsError)

    @property
    def sample_stations(self) -> list[Station]:
        return self.stations[:MAX_SAMPLE_ROWS]

    @property
    def features(self) -> dict[str, Any]:
        return collection(self.points)


def file_key(file: imports.Staged) -> str:
    """How the preview's address names a staged file."""
    return f"{file.token}:{file.name}"


def preview_files(files: Sequence[imports.Staged], **options: Any) -> list[Preview]:
    """In the order in which they would be stored. ``options`` are fields of an import's ``ImportFile``."""
    previews = sorted((_preview(file, options) for file in files), key=lambda preview: preview.order)
    coming = Inventory(station for preview in previews if not preview.error for station in preview.stations)
    for preview in previews:
        if preview.bulletin:
            preview.bulletin.unknown_stations = _unknown(list(preview.bulletin.first_picks.values()), coming)
    return previews


def _preview(file: imports.Staged, options: dict[str, Any]) -> Preview:
    preview, source = Preview(file), file.source(**options)
    try:
        detected = detect(source.path, **source.read_options)
        preview.title = format_title(detected)
        preview.columns = describe_columns(source.path, **source.read_options)
        importer = imports.importer(file, **options)
        preview.order, preview.role = importer.order, importer.role
        if detected.kind == "events":
            _read_bulletin(preview, source)
        elif source.path.stat().st_size > MAX_CHECKED_BYTES:
            preview.summary = "This large file is read in full when it is stored."
        elif detected.kind == "stations":
            _read_stations(preview, source)
        else:
            preview.summary = importer.check(source)
    except InputError as error:
        preview.error = error
    preview.warnings = list(dict.fromkeys(source.warnings))
    return preview


def _read_bulletin(preview: Preview, source: ImportFile) -> None:
    bulletin = Bulletin()
    for event in iter_events(source.path, **source.read_options):
        if bulletin.counts.total() > MAX_PREVIEWED_RECORDS:
            bulletin.whole = False
            break
        bulletin.add(event)
        if event.origin and len(preview.points) < MAX_MAPPED_POINTS:
            preview.points.append(_point(event.origin.latitude, event.origin.longitude, event.id, "circle"))
    if not bulletin.counts:
        raise InputError("there is no event in it", source.name)
    source.warnings.extend(filter(None, [unknown_phases(bulletin.phases)]))
    preview.bulletin = bulletin


def _read_stations(preview: Preview, source: ImportFile) -> None:
    plan = preview_file(source.path, **source.read_options)
    if plan.refusals:
        raise Refused(plan.refusals, source.name)
    preview.summary = f"If stored: {plan.summary}."
    if layers := model_beside_stations(source.path, **source.read_options):
        preview.summary += f" Its velocity model of {count(len(layers.tops_km), 'layer')} is kept too."
    if has_events_too(source.path, **source.read_options):
        _read_bulletin(preview, source)
    source.warnings.extend(plan.questions)
    preview.stations = read_stations(source.path, **source.read_options | {"warn": None})
    shown = preview.stations[:: len(preview.stations) // MAX_MAPPED_POINTS + 1]
    preview.points = [_point(each.latitude, each.longitude, each.label, "triangle") for each in shown]


def _point(latitude: float, longitude: float, title: str, symbol: str) -> dict[str, Any]:
    return feature(
        point(latitude, longitude), {"title": title, "symbol": symbol, "tone": "accent", "size": 4}
    )


def _unknown(picks: Sequence[Pick], coming: Inventory) -> list[str]:
    stored = inventory({pick.station for pick in picks})
    lost = (pick for pick in picks if not (stored.of(pick) or coming.of(pick)))
    return sorted(pick.label for pick in lost)
