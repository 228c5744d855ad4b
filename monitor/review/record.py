"""An event's whole record, as JSON: its sheet, origins, magnitudes, history and neighbours."""

from datetime import timedelta
from typing import Any

from locator.geodesy import KM_PER_DEG, distance_azimuth
from monitor.events import convert
from monitor.events.models import Event, Origin
from monitor.review.sheet import Json, origin_json, stored_sheet

# Longer than any body wave takes to cross the Earth, so that it spans the picks of one source.
NEIGHBOURHOOD = timedelta(minutes=30)
MOST_NEIGHBOURS = 10

_EVENT_FIELDS = (
    *("id", "public_id", "type", "description", "comments", "example", "synthetic", "time", "region"),
    *("place", "magnitude", "magnitude_type"),
    *("status", "review_status", "reviewed_by", "reviewed_at", "revision", "updated_at", "magnitude_chosen"),
    *("preferred_origin_id", "preferred_magnitude_id"),
)
_MAGNITUDE_FIELDS = (
    "id",
    "origin_id",
    "type",
    "value",
    "uncertainty",
    "station_count",
    "author",
    "reported",
    "rejected",
)
_NEIGHBOUR_FIELDS = ("id", "time", "region", "place", "magnitude", "magnitude_type", "pick_count")


def event_record(event: Event) -> Json:
    changes = list(event.changes.values("revision", "time", "author", "action", "summary", "details"))
    magnitudes = [
        row
        for row in event.magnitudes.order_by("-origin", "pk")
        if not row.superseded or row.pk == event.preferred_magnitude_id
    ]
    return {
        "event": convert.columns(event, _EVENT_FIELDS),
        "sheet": stored_sheet(event),
        "origins": [
            _origin(event, row)
            for row in event.origins.select_related("profile_version", "location").order_by("-pk")
        ],
        "magnitudes": [convert.columns(row, _MAGNITUDE_FIELDS) for row in magnitudes],
        "changes": changes,
        "neighbours": _neighbours(event),
    }


def _origin(event: Event, row: Origin) -> Json:
    own = convert.columns(
        row, ("id", "reported", "prime", "depth_resolved", "probability", "calibration", "created_at")
    )
    own["depth_interval_km"] = row.depth_interval_km
    own["profile"] = row.profile_version and str(row.profile_version)
    return origin_json(convert.to_origin(row)) | own | {"offset_km": _offset_km(event, row)}


def _neighbours(event: Event) -> list[Json]:
    """The events nearest in time: those that this one might be merged with."""
    time = event.time
    if time is None:
        return []
    others = Event.objects.exclude(pk=event.pk)
    earlier = others.filter(time__range=(time - NEIGHBOURHOOD, time)).order_by("-time")[:MOST_NEIGHBOURS]
    later = others.filter(time__gt=time, time__lte=time + NEIGHBOURHOOD).order_by("time")[:MOST_NEIGHBOURS]
    listed: list[Json] = [
        convert.columns(other, _NEIGHBOUR_FIELDS)
        | {"offset_s": (other.time - time).total_seconds(), "offset_km": _offset_km(event, other)}
        for other in (*earlier, *later)
        if other.time
    ]
    return sorted(listed, key=lambda other: abs(other["offset_s"]))[:MOST_NEIGHBOURS]


def _offset_km(a: Any, b: Any) -> float | None:
    if a.latitude is None or b.latitude is None:
        return None
    return float(distance_azimuth(a.latitude, a.longitude, b.latitude, b.longitude)[0] * KM_PER_DEG)
