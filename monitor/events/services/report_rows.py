"""Turning reports into rows, which are inserted many at a time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from django.db.models import Model

from locator import model
from monitor import bulk
from monitor.events import convert, matching, summary
from monitor.events.models import (
    Arrival,
    Change,
    Event,
    FocalMechanism,
    LocationStatus,
    Magnitude,
    Origin,
    Pick,
    StationMagnitude,
)

_pick_values = attrgetter(*convert.PICK_FIELDS)


Rows = defaultdict[type[Model], list[dict[str, Any]]]


@dataclass(frozen=True, slots=True)
class Provenance:
    source: str
    author: str
    batch: str
    example: bool
    synthetic: bool


def insert_events(events: Sequence[model.Event], provenance: Provenance) -> list[int]:
    event_ids = bulk.reserve_ids(Event, len(events))
    free_picks = iter(bulk.reserve_ids(Pick, sum(len(event.picks) for event in events)))
    free_origins = iter(bulk.reserve_ids(Origin, sum(len(event.origins) for event in events)))
    free_magnitudes = iter(bulk.reserve_ids(Magnitude, sum(len(event.magnitudes) for event in events)))
    free_mechanisms = iter(bulk.reserve_ids(FocalMechanism, sum(len(event.mechanisms) for event in events)))
    rows: Rows = defaultdict(list)
    for event_id, event in zip(event_ids, events, strict=True):
        pick_ids = [next(free_picks) for _ in event.picks]
        origin_ids = [next(free_origins) for _ in event.origins]
        magnitude_ids = [next(free_magnitudes) for _ in event.magnitudes]
        mechanisms = {next(free_mechanisms): mechanism for mechanism in event.mechanisms}
        add_mechanisms(rows, event_id, event, mechanisms, origin_ids)
        rows[Event].append(
            {
                "id": event_id,
                "public_id": event.id,
                "type": event.type,
                "description": event.description,
                "comments": list(event.comments),
                "example": provenance.example,
                "synthetic": provenance.synthetic,
                "status": LocationStatus.PENDING if event.picks else LocationStatus.REPORTED,
                "preferred_origin_id": id_at(origin_ids, event.origin_index),
                "preferred_magnitude_id": id_at(magnitude_ids, event.magnitude_index),
                "preferred_mechanism_id": next(iter(mechanisms), None),
                **summary.origin_summary(event.origin),
                **summary.magnitude_summary(event.magnitude),
                "time": matching.event_time(event),
                "pick_count": len(event.picks),
            }
        )
        rows[Change].append(
            {
                "event_id": event_id,
                "revision": 1,
                "author": provenance.author,
                "action": "import",
                "summary": f"Imported from {provenance.source}." if provenance.source else "Imported.",
            }
        )
        rows[Pick] += [pick_row(pk, event_id, pick) for pk, pick in zip(pick_ids, event.picks, strict=True)]
        for index in range(len(origin_ids)):
            add_origin(rows, event_id, event, index, origin_ids, pick_ids)
        for magnitude_id, magnitude in zip(magnitude_ids, event.magnitudes, strict=True):
            add_magnitude(rows, event_id, event, magnitude, magnitude_id, origin_ids, pick_ids)
    insert_rows(rows)
    return event_ids


def id_at(ids: Sequence[int], index: int | None) -> int | None:
    return None if index is None else ids[index]


def pick_row(pick_id: int, event_id: int | None, pick: model.Pick) -> dict[str, Any]:
    return {
        "id": pick_id,
        "event_id": event_id,
        **dict(zip(convert.PICK_FIELDS, _pick_values(pick), strict=True)),
    }


def add_origin(
    rows: Rows, event_id: int, report: model.Event, index: int, origin_ids: list[int], pick_ids: list[int]
) -> None:
    origin, origin_id = report.origins[index], origin_ids[index]
    prime, depth_km = origin is report.origin, report.fixed_depth_km
    held = {"depth_km": depth_km} if prime and depth_km is not None else {}
    flags = {"reported": True, "prime": prime, "choices": held}
    rows[Origin].append({"id": origin_id, "event_id": event_id, **flags, **convert.origin_columns(origin)})
    rows[Arrival] += convert.arrival_rows(origin_id, origin, pick_ids)


def add_magnitude(
    rows: Rows,
    event_id: int,
    report: model.Event,
    magnitude: model.Magnitude,
    magnitude_id: int,
    origin_ids: list[int],
    pick_ids: list[int],
) -> None:
    rows[Magnitude].append(
        {
            "id": magnitude_id,
            "event_id": event_id,
            "origin_id": None if magnitude.origin_index is None else origin_ids[magnitude.origin_index],
            "reported": True,
            "prime": magnitude is report.magnitude,
            **convert.columns(magnitude, convert.MAGNITUDE_FIELDS),
        }
    )
    rows[StationMagnitude] += convert.station_magnitude_rows(magnitude_id, magnitude, pick_ids)


def add_mechanisms(
    rows: Rows,
    event_id: int,
    report: model.Event,
    by_id: dict[int, model.FocalMechanism],
    origin_ids: list[int],
) -> None:
    rows[FocalMechanism] += [
        {
            "id": mechanism_id,
            "event_id": event_id,
            "origin_id": None if mechanism.origin_index is None else origin_ids[mechanism.origin_index],
            "reported": True,
            "prime": mechanism is report.mechanisms[0],
            **convert.columns(mechanism, convert.MECHANISM_FIELDS),
        }
        for mechanism_id, mechanism in by_id.items()
    ]


def insert_rows(rows: Rows) -> None:
    for table in (Event, Change, Pick, Origin, Arrival, Magnitude, StationMagnitude, FocalMechanism):
        bulk.insert(table, rows[table])
