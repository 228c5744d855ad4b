"""Azimuth residuals as GeoJSON for the map."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.http import urlencode

from locator.calibration.reading_groups import group_indices
from locator.calibration.rose import Petal, rose
from locator.features import collection, shape
from locator.geodesy import destination, distance_azimuth, wrap_degrees
from locator.model import Station
from monitor.calibration.models import Version
from monitor.events.models import Arrival, Event
from monitor.stations.queries import inventory

Feature = dict[str, Any]

PETAL_DEG = 6.0
MAX_EVENT_ARRAYS = 12
# An event's wedges stay near their arrays, clear of the solutions and the δt curves.
WEDGE_SHARE, MAX_WEDGE_DEG = 0.3, 12.0
MAX_LABELS = 12
_TURNS = (
    {"label": "azimuth +", "tone": "4"},
    {"label": "azimuth −", "tone": "5"},
)


def array_url(station: str, version: Version | None = None) -> str:
    query = {"name": station} | ({"version": str(version.pk)} if version else {})
    return f"{reverse('calibration:array')}?{urlencode(query)}"


def roses(version: Version | None, only: str | None = None) -> dict[str, Any]:
    """At each array, a wedge per sector from the true direction (dashed) to the one that it reads."""
    petals = _petals(version, version.created_at) if version else {}
    petals = {name: each for name, each in petals.items() if only in (None, name)}
    known = inventory(name.rpartition(".")[2] for name in petals)
    features: list[Feature] = []
    for name, sectors in petals.items():
        if station := known.latest(name):
            features += _rose(name, station, sectors, array_url(name, version), len(petals) <= MAX_LABELS)
    return _collection(features, list(_TURNS) if features else [])


def directions(event: Event) -> list[dict[str, Any]]:
    """For each array that read the event, its first direction beside the true one, the nearest first."""
    origin = event.preferred_origin
    if origin is None:
        return []
    picks = list(event.picks.filter(removed=False, backazimuth__isnull=False).order_by("time", "pk"))
    left = dict(
        Arrival.objects.filter(origin=origin, pick__in=picks).values_list("pick", "backazimuth_residual")
    )
    known = inventory(pick.station for pick in picks)
    found: dict[str, dict[str, Any]] = {}
    for pick in picks:
        station = known.get(pick.station, pick.time or origin.time, pick.network)
        if station is None:
            continue  # the event's page names the stations that it lacks
        distance_deg, true, _ = map(
            float, distance_azimuth(station.latitude, station.longitude, origin.latitude, origin.longitude)
        )
        row = {
            "station": station,
            "phase": pick.phase,
            "distance_deg": distance_deg,
            "true": true,
            "observed": pick.backazimuth,
            "raw": float(wrap_degrees((pick.backazimuth or 0.0) - true)),
            "calibrated": left.get(pick.pk) if origin.calibration else None,
            "url": array_url(station.label),
        }
        found.setdefault(station.label, row)
    return sorted(found.values(), key=lambda row: row["distance_deg"])


def event_wedges(event: Event) -> dict[str, Any]:
    features = []
    for row in directions(event)[:MAX_EVENT_ARRAYS]:
        title = (
            f"{row['station'].label} read {row['observed']:.1f}°, {row['raw']:+.1f}° from the true direction"
        )
        length_deg = min(WEDGE_SHARE * row["distance_deg"], MAX_WEDGE_DEG)
        features += _wedge(row["station"], row["true"], row["raw"], length_deg, title, row["url"])
    return _collection(features, list(_TURNS) if features else [])


@lru_cache(maxsize=2)
def _petals(version: Version, created_at: object) -> dict[str, list[Petal]]:
    """The time is part of the key because a restored site may use a number again."""
    rows = list(
        version.residuals.filter(kind="array", stale=False).values_list("station", "backazimuth", "raw")
    )
    return {
        name: rose([rows[index][1] or 0.0 for index in indices], [rows[index][2] for index in indices])
        for name, indices in group_indices(row[0] for row in rows).items()
    }


def _rose(name: str, station: Station, petals: list[Petal], url: str, labelled: bool) -> Iterator[Feature]:
    for petal in petals:
        title = f"{name} from {petal.backazimuth:.0f}°: {petal.residual:+.1f}° (n = {petal.count})"
        yield from _wedge(station, petal.backazimuth, petal.residual, PETAL_DEG, title, url)
    place = [station.longitude, station.latitude]
    yield shape(
        "Point",
        place,
        symbol="diamond",
        tone="text",
        size=5,
        title=name,
        label=name if labelled else "",
        url=url,
    )


def _wedge(
    station: Station, true: float, turn: float, length_deg: float, title: str, url: str
) -> list[Feature]:
    """The true ray, the observed one, and the arc between their ends."""
    along = np.linspace(0.0, length_deg, int(length_deg) + 2)

    def places(distance_deg: Any, azimuth: Any) -> list[list[float]]:
        latitude, longitude = destination(station.latitude, station.longitude, distance_deg, azimuth)
        return np.column_stack([longitude, latitude]).round(4).tolist()

    ray, arc = places(along, true), places(length_deg, np.linspace(true, true + turn, int(abs(turn) / 3) + 2))
    read = places(along[::-1], true + turn)
    style = {"tone": _TURNS[turn < 0]["tone"], "title": title, "url": url}
    return [
        shape("Polygon", [ray + arc + read], width=0, opacity=0.5, **style),
        shape("LineString", ray, tone="muted", dash=True, width=1),
        shape("LineString", read, width=1.5, **style),
    ]


def _collection(features: list[Feature], legend: list[Any]) -> dict[str, Any]:
    return collection(features) | {"legend": legend}
