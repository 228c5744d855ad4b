"""GeoJSON's features and their collections."""

from collections.abc import Iterable, Mapping
from typing import Any

Json = dict[str, Any]


def feature(geometry: Json | None, properties: Mapping[str, Any]) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": dict(properties)}


def point(latitude: float, longitude: float) -> Json:
    return {"type": "Point", "coordinates": [longitude, latitude]}


def collection(features: Iterable[Json]) -> Json:
    return {"type": "FeatureCollection", "features": list(features)}


def shape(kind: str, coordinates: Any, **properties: Any) -> Json:
    """A feature of any kind of geometry, from coordinates that have longitude first."""
    return feature({"type": kind, "coordinates": coordinates}, properties)
