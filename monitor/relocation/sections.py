"""A relocation's hypocentres before and after, in plan and in two sections."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from locator.geodesy import EARTH_RADIUS_KM, Floats, east_north, to_vector
from monitor.relocation.models import Move

# Events that spread wider than this are better seen on the map.
MAX_RADIUS_KM = 300.0
MIN_EVENTS = 3


def plots(moves: Iterable[Move]) -> list[dict[str, Any]]:
    """The sections run along and across the line that best fits the new epicentres."""
    shown = [
        m for m in moves if m.depth_km is not None and m.old_origin and m.old_origin.depth_km is not None
    ]
    if len(shown) < MIN_EVENTS:
        return []
    places: list[Any] = [*(move.old_origin for move in shown), *shown]
    vectors = to_vector([each.latitude for each in places], [each.longitude for each in places])
    centre = np.median(vectors[len(shown) :], axis=0)
    apart_km = EARTH_RADIUS_KM * (vectors - centre)
    if np.linalg.norm(apart_km, axis=1).max() > MAX_RADIUS_KM:
        return []
    east_km, north_km = (apart_km @ axis for axis in east_north(centre))
    way = np.linalg.eigh(np.cov(east_km[len(shown) :], north_km[len(shown) :]))[1][:, 1]
    strike = np.arctan2(*way) % np.pi
    turned_km = (north_km + 1j * east_km) * np.exp(-1j * strike)
    depth_km, degrees = np.array([each.depth_km for each in places]), round(np.degrees(strike))

    def plot(title: str, x_label: str, x: Floats, y_axis: dict[str, Any], y: Floats) -> dict[str, Any]:
        points = [
            {
                "x": round(across, 4),
                "y": round(up, 4),
                "title": str(move.event),
                "url": move.event.get_absolute_url(),
            }
            for move, across, up in zip(2 * shown, x.tolist(), y.tolist(), strict=True)
        ]
        style = {"type": "points", "size": 3 if len(shown) < 100 else 2}
        marks = [
            style | {"data": points[: len(shown)], "label": "before", "tone": "muted", "hollow": True},
            style | {"data": points[len(shown) :], "label": "after", "tone": "accent"},
        ]
        return {"title": title, "x": {"label": x_label}, "y": y_axis, "equal": True, "marks": marks}

    down = {"label": "Depth (km)", "reverse": True}
    return [
        plot("Plan", "East (km)", east_km, {"label": "North (km)"}, north_km),
        plot("Section along the strike", f"Towards {degrees}° (km)", turned_km.real, down, depth_km),
        plot("Section across the strike", f"Towards {degrees + 90}° (km)", turned_km.imag, down, depth_km),
    ]
