"""Azimuth residuals as GeoJSON for the map."""

from functools import lru_cache
from typing import Any

from django.urls import reverse
from django.utils.http import urlencode

from locator.calibration.reading_groups import group_indices
from locator.calibration.rose import Petal, rose
from locator.features import collection, shape
from locator.geodesy import distance_azimuth, wrap_degrees
from locator.model import Station
from monitor.calibration.models import Version
from monitor.events.models import Arrival, Event
from monitor.stations.queries import inventory

Feature = dict[str, Any]

_LEGEND = {"label": "azimuth residual, true (dashed) to read", "tone": "4", "patch": True}


def array_url(station: str, version: Version | None = None) -> str:
    query = {"name": station} | ({"version": str(version.pk)} if version else {})
    return f"{reverse('calibration:array')}?{urlencode(query)}"


def roses(version: Version | None, only: str | None = None) -> dict[str, Any]:
    """At each array, a wedge per sector from the true direction (dashed) to the one that it reads."""
    petals = _petals(version, version.created_at) if version else {}
    petals = {name: each for name, each in petals.items() if only in (None, name)}
    known = inventory(name.rpartition(".")[2] for name in petals)
    features = []
    # Where arrays crowd, the map keeps those that come first.
    for name, sectors in sorted(petals.items(), key=lambda each: -sum(petal.count for petal in each[1])):
        if sectors and (station := known.latest(name)):
            lines = [
                f"from {each.backazimuth:.0f}°: {_degrees(each.residual)} (n = {each.count})"
                for each in sectors
            ]
            fullest = max(sectors, key=lambda each: each.count)
            features.append(
                _marker(
                    station,
                    [(each.backazimuth, each.residual) for each in sectors],
                    label=f"{station.code} {_degrees(fullest.residual)} from {fullest.backazimuth:.0f}°",
                    title="\n".join([name, *lines]),
                    url=array_url(name, version),
                )
            )
    return _collection(features)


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
            "drawn": pick.use_backazimuth or pick.slowness_s_deg is not None,
        }
        found.setdefault(station.label, row)
    return sorted(found.values(), key=lambda row: row["distance_deg"])


def event_wedges(event: Event) -> dict[str, Any]:
    """Of arrays, and of single stations where their direction is in use."""
    return _collection(
        [
            _marker(
                row["station"],
                [(row["true"], row["raw"])],
                label=f"{row['station'].code} {_degrees(row['raw'])}",
                title=f"{row['station'].label} read {row['observed']:.1f}° for {row['true']:.1f}°",
            )
            for row in directions(event)
            if row["drawn"]
        ]
    )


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


def _marker(station: Station, wedges: list[tuple[float, float]], **properties: Any) -> Feature:
    """A wedge is a true back-azimuth and its residual. The map draws it at one size, whatever the zoom."""
    rounded = [[round(true, 1), round(residual, 1)] for true, residual in wedges]
    place = [station.longitude, station.latitude]
    return shape("Point", place, wedges=rounded, tone="4", symbol="diamond", size=3, **properties)


def _degrees(residual: float) -> str:
    return f"{residual:+.1f}°".replace("-", "−")


def _collection(features: list[Feature]) -> dict[str, Any]:
    return collection(features) | {"legend": [_LEGEND] if features else []}
