"""A chart as layers for the map."""

from typing import Any

from locator.charts import Chart
from locator.charts.content import ChartCurve, duration
from locator.features import Json, collection, feature, point
from locator.location.classical import Epicentre
from locator.location.lines import to_geometry
from locator.model import Station
from monitor.pages.templatetags.pages import latitude, longitude


def families(chart: Chart) -> Json:
    features, legend = [], []
    for tone, (i, j) in enumerate(chart.pairs, start=1):
        features += [_line(curve, tone=tone, width=0.7, dash=True) for curve in chart.family(i, j)]
        name = f"{chart.stations[i].code} and {chart.stations[j].code}, every {duration(chart.step_s)}"
        legend.append({"label": name, "tone": tone})
    return collection(features) | {"legend": legend}


def event(chart: Chart) -> dict[str, Any]:
    """The stations, the typed curves and their crossings, and what they say in words."""
    curves, crossings = chart.observed(), chart.crossings()
    tones = {(chart.stations[i], chart.stations[j]): tone for tone, (i, j) in enumerate(chart.pairs, start=1)}
    places = [f"{latitude(place.latitude)} {longitude(place.longitude)}" for place in crossings]
    points = [_point(station, station.code, symbol="triangle", tone="text") for station in chart.stations]
    points += [
        _point(*pair, symbol="star", tone="warn", size=10) for pair in zip(crossings, places, strict=True)
    ]
    lines = [
        _line(curve, tone=tones[curve.pair], width=2.5, label=curve.label) for curve in curves if curve.paths
    ]
    further = range(1, len(chart.stations))
    return {
        "curves": collection(lines),
        "points": collection(points),
        "places": places,
        "limits_s": [[-chart.greatest_delay_s(at, 0), chart.greatest_delay_s(0, at)] for at in further],
        "message": _message(chart, curves, len(places)),
    }


def _message(chart: Chart, curves: list[ChartCurve], crossings: int) -> str:
    if impossible := [curve.label for curve in curves if not curve.paths]:
        return (
            f"No source at {chart.depth_km:g} km depth gives {' or '.join(impossible)}. Check the readings."
        )
    if not curves:
        return "Type a time difference, or move its slider."
    if len(curves) == 1:
        return "The source lies on this curve. A third station's time narrows it to a place or two."
    if not crossings:
        return "The curves do not meet. If they nearly do, the source is there; if not, a reading is wrong."
    if crossings == 1:
        return "The curves meet in one place."
    return f"The curves meet in {crossings} places. A fourth station, an S−P time or an azimuth decides."


def _line(curve: ChartCurve, **style: Any) -> Json:
    return feature(to_geometry(curve.paths), {"title": curve.label, **style})


def _point(place: Station | Epicentre, label: str, **style: Any) -> Json:
    return feature(point(place.latitude, place.longitude), {"label": label, "title": label, **style})
