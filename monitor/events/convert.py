"""Between the catalogue's rows and the dataclasses of :mod:`locator`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

from django.db.models import QuerySet

from locator import model
from locator.location.result import Location, Solution
from locator.times import format_time
from monitor import bulk
from monitor.events import models
from monitor.profiles.queries import agency as site_agency


def _names(dataclass: type, *left_out: str) -> tuple[str, ...]:
    return tuple(field.name for field in fields(dataclass) if field.name not in left_out)


PICK_FIELDS = _names(model.Pick)
SWITCH_FIELDS = (
    "use_time",
    "use_backazimuth",
    "use_slowness",
    "use_amplitude",
    "use_polarity",
    "use_duration",
    "phase_fixed",
    "differences_only",
)
ARRIVAL_FIELDS = _names(model.Arrival, "pick_index")
ORIGIN_FIELDS = _names(model.Origin, "ellipse", "arrivals")
MAGNITUDE_FIELDS = _names(model.Magnitude, "origin_index", "station_magnitudes")
STATION_MAGNITUDE_FIELDS = _names(model.StationMagnitude, "pick_index")
MECHANISM_FIELDS = _names(model.FocalMechanism, "origin_index")

EVENTS_PER_QUERY = 100


def columns(source: object, names: Iterable[str]) -> dict[str, Any]:
    """The named attributes, with NaN as the missing number that it stands for."""
    return {name: value if (value := getattr(source, name)) == value else None for name in names}


def to_pick(row: models.Pick) -> model.Pick:
    return model.Pick(**columns(row, PICK_FIELDS))


def current_picks(event: models.Event) -> tuple[list[models.Pick], list[model.Pick]]:
    """The event's picks that have not been removed, as rows and as dataclasses in the same order."""
    rows = list(models.Pick.objects.filter(event=event, removed=False).order_by("pk"))
    return rows, [to_pick(row) for row in rows]


def to_origin(row: models.Origin, picks: Sequence[models.Pick] = ()) -> model.Origin:
    """An origin, with its arrivals for those of ``picks`` that it explains."""
    arrivals = models.Arrival.objects.filter(origin=row).values("pick_id", *ARRIVAL_FIELDS) if picks else ()
    return _origin(row, arrivals, {pick.pk: index for index, pick in enumerate(picks)})


def to_event(event: models.Event, *, removed_picks: bool = False) -> model.Event:
    return next(iter_events([event], removed_picks=removed_picks))


def iter_events(
    events: QuerySet[models.Event] | Iterable[models.Event],
    *,
    picks: bool = True,
    all_origins: bool = True,
    removed_picks: bool = False,
) -> Iterator[model.Event]:
    """Whole events in the order given, in bounded memory, with one query and up to six more per hundred.

    Without ``all_origins`` each has only its preferred origin. An event's picks are in the order of
    :func:`current_picks`; arrivals of removed picks are left out unless ``removed_picks`` is set.
    """
    rows = events.iterator(EVENTS_PER_QUERY) if isinstance(events, QuerySet) else iter(events)
    agency = site_agency()
    for chunk in bulk.batches(rows, EVENTS_PER_QUERY):
        origins = models.Origin.objects.filter(event__in=chunk)
        if not all_origins:
            origins = origins.filter(pk__in=[event.preferred_origin_id for event in chunk])
        origin_rows = list(origins.order_by("pk"))
        magnitude_rows = list(models.Magnitude.objects.filter(event__in=chunk).order_by("pk"))
        solved = [event for event in chunk if event.preferred_mechanism_id]
        mechanism_rows = list(
            models.FocalMechanism.objects.filter(event__in=solved, superseded=False).order_by("pk")
        )
        signed: list[models.Origin | models.Magnitude | models.FocalMechanism]
        signed = [*origin_rows, *magnitude_rows, *mechanism_rows]
        for row in signed:
            row.agency = row.agency if row.reported else agency
        pick_rows = models.Pick.objects.filter(event__in=chunk if picks else [])
        pick_rows = pick_rows if removed_picks else pick_rows.filter(removed=False)
        arrivals = models.Arrival.objects.filter(origin__in=origin_rows if picks else [])
        readings = models.StationMagnitude.objects.filter(magnitude__in=magnitude_rows if picks else [])

        picks_of = _grouped(pick_rows, "event_id", "id", *PICK_FIELDS)
        arrivals_of = _grouped(arrivals, "origin_id", "pick_id", *ARRIVAL_FIELDS)
        readings_of = _grouped(readings, "magnitude_id", "pick_id", *STATION_MAGNITUDE_FIELDS)
        for event in chunk:
            yield _event(
                event,
                agency,
                picks_of[event.pk],
                [(row, arrivals_of[row.pk]) for row in origin_rows if row.event_id == event.pk],
                [(row, readings_of[row.pk]) for row in magnitude_rows if row.event_id == event.pk],
                [row for row in mechanism_rows if row.event_id == event.pk],
            )


def origin_columns(origin: model.Origin) -> dict[str, Any]:
    values = columns(origin, ORIGIN_FIELDS)
    if ellipse := origin.ellipse:
        values |= {
            "major_km": ellipse.major_km,
            "minor_km": ellipse.minor_km,
            "major_azimuth": ellipse.azimuth,
            "ellipse_confidence": ellipse.confidence,
        }
    return values


def arrival_rows(origin_id: int, origin: model.Origin, pick_ids: Sequence[int]) -> list[dict[str, Any]]:
    return [
        {"origin_id": origin_id, "pick_id": pick_ids[arrival.pick_index], **columns(arrival, ARRIVAL_FIELDS)}
        for arrival in origin.arrivals
    ]


def station_magnitude_rows(
    magnitude_id: int, magnitude: model.Magnitude, pick_ids: Sequence[int]
) -> list[dict[str, Any]]:
    return [
        {
            "magnitude_id": magnitude_id,
            "pick_id": pick_ids[reading.pick_index],
            **columns(reading, STATION_MAGNITUDE_FIELDS),
        }
        for reading in magnitude.station_magnitudes
    ]


def location_columns(location: Location, pick_ids: Sequence[int]) -> dict[str, Any]:
    """A location as the JSON columns of its row, with picks named by id."""
    return {
        "status": location.status,
        "message": location.message,
        "solutions": [_solution_json(solution) for solution in location.solutions],
        "warnings": list(location.warnings),
        "conflicts": [
            {"pick_ids": [pick_ids[index] for index in conflict.pick_indices], "message": conflict.message}
            for conflict in location.conflicts
        ],
        "deciders": [
            {
                "station": decider.station.label,
                "latitude": decider.station.latitude,
                "longitude": decider.station.longitude,
                "times": [format_time(time) for time in decider.times],
            }
            for decider in location.deciders
        ],
        "curves": list(location.curves),
        "notes": {
            str(pick_ids[arrival.pick_index]): arrival.note for arrival in location.arrivals if arrival.note
        },
    }


def _solution_json(solution: Solution) -> dict[str, Any]:
    return columns(solution, _names(Solution, "arrivals")) | {
        "time": format_time(solution.time),
        "ellipse": asdict(solution.ellipse),
        "relative": solution.relative and asdict(solution.relative),
    }


def _grouped(rows: QuerySet[Any], key: str, *names: str) -> dict[int, list[dict[str, Any]]]:
    groups = defaultdict(list)
    for row in rows.order_by("pk").values(key, *names):
        groups[row.pop(key)].append(row)
    return groups


def _indexed(rows: Iterable[Mapping[str, Any]], index_of: Mapping[int, int]) -> Iterator[dict[str, Any]]:
    """The rows that belong to known picks, with the pick's index in place of its id."""
    for row in rows:
        values = dict(row)
        if (index := index_of.get(values.pop("pick_id"))) is not None:
            yield values | {"pick_index": index}


def _origin(
    row: models.Origin, arrivals: Iterable[Mapping[str, Any]], index_of: Mapping[int, int]
) -> model.Origin:
    ellipse = None
    if row.major_km is not None and row.minor_km is not None:
        ellipse = model.Ellipse(
            major_km=row.major_km,
            minor_km=row.minor_km,
            azimuth=row.major_azimuth or 0.0,
            confidence=row.ellipse_confidence,
        )
    return model.Origin(
        **columns(row, ORIGIN_FIELDS),
        ellipse=ellipse,
        arrivals=tuple(model.Arrival(**values) for values in _indexed(arrivals, index_of)),
    )


def _event(
    event: models.Event,
    agency: str,
    picks: list[dict[str, Any]],
    origins: list[tuple[models.Origin, list[dict[str, Any]]]],
    magnitudes: list[tuple[models.Magnitude, list[dict[str, Any]]]],
    mechanisms: list[models.FocalMechanism],
) -> model.Event:
    magnitudes = [
        (row, readings)
        for row, readings in magnitudes
        if not row.superseded or row.pk == event.preferred_magnitude_id
    ]
    pick_index = {pick.pop("id"): index for index, pick in enumerate(picks)}
    origin_index: dict[int | None, int] = {row.pk: index for index, (row, _) in enumerate(origins)}
    magnitude_index: dict[int | None, int] = {row.pk: index for index, (row, _) in enumerate(magnitudes)}
    return model.Event(
        id=event.public_id or str(event.pk),
        picks=tuple(model.Pick(**pick) for pick in picks),
        origins=tuple(_origin(row, arrivals, pick_index) for row, arrivals in origins),
        magnitudes=tuple(
            model.Magnitude(
                **columns(row, MAGNITUDE_FIELDS),
                origin_index=origin_index.get(row.origin_id),
                station_magnitudes=tuple(model.StationMagnitude(**v) for v in _indexed(readings, pick_index)),
            )
            for row, readings in magnitudes
        ),
        preferred_origin_index=origin_index.get(event.preferred_origin_id),
        preferred_magnitude_index=magnitude_index.get(event.preferred_magnitude_id),
        type=event.type,
        description=event.description,
        comments=tuple(event.comments),
        agency=agency,
        mechanisms=tuple(
            model.FocalMechanism(
                **columns(row, MECHANISM_FIELDS), origin_index=origin_index.get(row.origin_id)
            )
            for row in sorted(mechanisms, key=lambda row: row.pk != event.preferred_mechanism_id)
        ),
    )
