"""A relocation's moves as GeoJSON for the map."""

from collections.abc import Iterable

from locator.features import Json, collection, feature, point
from monitor.relocation.models import Move

_LEGEND = [
    {"label": "before", "tone": "muted", "symbol": "circle", "hollow": True},
    {"label": "after", "tone": "accent", "symbol": "circle"},
]


def shifts(moves: Iterable[Move]) -> Json:
    features = []
    for move in moves:
        if move.latitude is None or move.longitude is None:
            continue
        new = point(move.latitude, move.longitude)
        link = {"title": str(move.event), "url": move.event.get_absolute_url(), "size": 4}
        if move.old_origin:
            old = point(move.old_origin.latitude, move.old_origin.longitude)
            line = {"type": "LineString", "coordinates": [old["coordinates"], new["coordinates"]]}
            link["title"] = f"{move.event}: {move.shift_km:.1f} km"
            features.append(feature(line, {"tone": "muted", "geodesic": True}))
            features.append(feature(old, link | {"tone": "muted", "hollow": True}))
        features.append(feature(new, link | {"tone": "accent"}))
    return collection(features) | {"legend": _LEGEND}
