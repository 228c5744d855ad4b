"""The stations' states and the capability's contours, as GeoJSON for the map."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from django.urls import reverse

from locator.features import collection, feature, point, shape
from monitor.health.summary import STATES, StationHealth

if TYPE_CHECKING:
    from monitor.health.capability_maps import Plan

Feature = dict[str, Any]

_ERROR_LEVELS_KM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100, 200, 500)
_MAX_LEVELS = 7


def health_features(health: Sequence[StationHealth]) -> Feature:
    features = [
        _point(
            item.station,
            tone=item.tone,
            symbol=STATES[item.state][1],
            size=7,
            title=f"{item.station.label}: {', '.join([item.state, *item.remarks])}",
            url=reverse("health:station", args=[item.station.pk]),
        )
        for item in health
    ]
    present = {item.state for item in health}
    legend = [
        {"label": state, "tone": tone, "symbol": symbol}
        for state, (tone, symbol) in STATES.items()
        if state in present
    ]
    return collection(features) | {"legend": legend}


def capability_features(plan: "Plan", show_error: bool) -> Feature:
    """Nested regions, darker where the network does better, under the stations."""
    from monitor.health.capability_maps import ADDED

    groups = (
        (
            [item for item in plan.listeners if item.label != ADDED],
            {"label": "station", "tone": "text", "symbol": "triangle"},
        ),
        (plan.removed, {"label": "removed", "tone": "bad", "symbol": "cross"}),
        (
            [item for item in plan.listeners if item.label == ADDED],
            {"label": "added", "tone": "ok", "symbol": "star"},
        ),
    )
    stations = [
        _point(
            item,
            tone=style["tone"],
            symbol=style["symbol"],
            size=7,
            title=f"{item.label}, {item.noise_nm:.2g} nm",
            station=item.label,
        )
        for items, style in groups
        for item in items
    ]
    legend = [{"label": "90% error (km)" if show_error else "magnitude", "tone": "accent"}]
    return collection([*_contours(plan, show_error), *stations]) | {
        "legend": legend + [style for items, style in groups if items],
    }


def _contours(plan: "Plan", show_error: bool) -> Iterable[Feature]:
    import contourpy
    import numpy as np

    capability = plan.capability
    grid = capability.error_km if show_error else capability.magnitude
    if np.isnan(grid).all():
        return
    least, most = np.nanmin(grid), np.nanmax(grid)
    step = next((step for step in (0.1, 0.2, 0.5) if (most - least) / step <= _MAX_LEVELS), 1.0)
    levels: list[float] = list(_ERROR_LEVELS_KM) if show_error else [n * step for n in range(-50, 100)]
    inside = [level for level in levels if least < level < most]
    levels = inside[:_MAX_LEVELS] or [level for level in levels if level >= most][:1]
    contours: Any = contourpy.contour_generator(
        capability.longitudes, capability.latitudes, grid, fill_type="OuterOffset"
    )
    for level in levels:
        text = f"{level:g} km" if show_error else f"M {level:.1f}"
        polygons = [
            [ring.round(4).tolist() for ring in np.split(points, offsets[1:-1])]
            for points, offsets in zip(*contours.filled(-np.inf, level), strict=True)
        ]
        yield shape("MultiPolygon", polygons, tone="accent", opacity=0.07, width=0, title=f"{text} or less")
        for line in contours.lines(level):
            yield shape(
                "LineString",
                np.round(line, 4).tolist(),
                tone="accent",
                width=1,
                label=text if len(line) > 8 else "",
            )


def _point(place: Any, **properties: Any) -> Feature:
    return feature(point(place.latitude, place.longitude), properties)
