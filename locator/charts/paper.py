"""A chart on paper. Pairs differ in dash as well as in colour, so a black and white print reads too."""

import io
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from locator.charts.content import ChartContent, duration
from locator.charts.projection import RIM_DEG, View
from locator.geodesy import Floats, from_vector, to_vector
from locator.traveltime import load_model

SHEET_INCHES = (11.69, 8.27)
_FRAME = (0.035, 0.075, 0.93, 0.83)
_ASPECT = _FRAME[2] * SHEET_INCHES[0] / (_FRAME[3] * SHEET_INCHES[1])
_PNG_DPI = 170
_PAIR_STYLES: tuple[tuple[str, Any], ...] = (
    ("#0b5c9e", "solid"),
    ("#b8460e", (0, (6, 2))),
    ("#1d7a46", (0, (7, 1.5, 1, 1.5))),
)
_LAND, _COAST, _GRID, _INK = "#eeebe3", "#8d887b", "#b4bac2", "#1b1f24"
_LABEL_SPOTS = 120


@dataclass
class _Sheet:
    """The map frame, and the places on it that already hold writing."""

    axes: Axes
    view: View
    written: list[Floats] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.middle = self.view.project(self.view.middle)
        self.half = np.array([_ASPECT, 1.0]) * self.view.radius_deg
        low, high = self.middle - self.half, self.middle + self.half
        self.axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[])
        self.rim = Circle((0, 0), RIM_DEG, transform=self.axes.transData)

    def shows(self, points: Floats, margin: float = 0.0) -> np.ndarray:
        within = np.abs(points - self.middle) < self.half - margin * self.view.radius_deg
        return within.all(axis=-1) & (np.linalg.norm(points, axis=-1) < RIM_DEG)

    def lines(self, lines: list[Floats], **style: Any) -> None:
        self.axes.add_collection(LineCollection(lines, **style), autolim=False).set_clip_path(self.rim)

    def write(self, place: Floats, text: str, **style: Any) -> None:
        self.written.append(place)
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
        self.axes.annotate(text, tuple(place), bbox=backing, parse_math=False, **style)

    def label(self, lines: list[Floats], text: str, colour: str, size: float = 6.0) -> None:
        """Write along a curve, where it is farthest from other writing."""
        steps = np.concatenate(
            [np.stack([line[:-1], line[1:]], axis=1) for line in map(self._resampled, lines)]
        )
        steps = steps[self.shows(steps[:, 0], margin=0.12)]
        if not len(steps):
            return
        room = np.linalg.norm(steps[:, None, 0] - np.array(self.written), axis=-1).min(axis=1)
        start, end = steps[np.argmax(room)]
        angle = (np.degrees(np.arctan2(*(end - start)[::-1])) + 90) % 180 - 90
        self.write(start, text, color=colour, size=size, rotation=angle, ha="center", va="center")

    def _resampled(self, line: Floats) -> Floats:
        line = line[np.isfinite(line[:, 0])]
        if len(line) < 2:
            return line
        steps = np.linalg.norm(np.diff(line, axis=0), axis=1)
        along = np.concatenate([[0.0], np.cumsum(steps)])
        seen = np.concatenate([[0.0], np.cumsum(steps * (self.shows(line[:-1]) | self.shows(line[1:])))])
        at = np.interp(np.linspace(0, seen[-1], _LABEL_SPOTS + 2)[1:-1], seen, along)
        return np.column_stack([np.interp(at, along, line[:, 0]), np.interp(at, along, line[:, 1])])


def render(chart: ChartContent, format: str) -> bytes:
    figure = Figure(figsize=SHEET_INCHES)
    places = to_vector(*np.transpose([(station.latitude, station.longitude) for station in chart.stations]))
    sheet = _Sheet(figure.add_axes(_FRAME), View.of(places, chart.projection, chart.radius_deg))
    _draw_land(sheet)
    for station, place in zip(chart.stations, sheet.view.project(places), strict=True):
        sheet.axes.plot(*place, marker="^", color=_INK, markeredgecolor="white", markersize=10, zorder=5)
        sheet.write(place, station.code, xytext=(7, 4), textcoords="offset points", weight="bold", zorder=6)
    _draw_graticule(sheet)
    legend = [*_draw_event(sheet, chart), *_draw_families(sheet, chart)]
    figure.legend(
        handles=legend, loc="lower left", bbox_to_anchor=(0.028, 0.025), ncols=5, frameon=False, fontsize=8
    )
    for entry in figure.legends[0].get_texts():
        entry.set_parse_math(False)
    _write_margins(figure, chart, sheet.view)
    output = io.BytesIO()
    figure.savefig(output, format=format, dpi=_PNG_DPI)
    return output.getvalue()


def _draw_land(sheet: _Sheet) -> None:
    land = Path.make_compound_path(*(Path(ring, closed=True) for ring in sheet.view.land()))
    sheet.axes.add_artist(PathPatch(land, facecolor=_LAND, linewidth=0, zorder=0)).set_clip_path(sheet.rim)
    sheet.lines(sheet.view.borders(), color=_COAST, linewidth=0.2, zorder=1)
    sheet.lines(sheet.view.coasts(), color=_COAST, linewidth=0.4, zorder=1)


def _draw_graticule(sheet: _Sheet) -> None:
    latitude, longitude = (float(angle) for angle in from_vector(sheet.view.middle))
    reach = 2 * sheet.view.radius_deg
    south, north = max(latitude - reach, -90.0), min(latitude + reach, 90.0)
    span = 180.0 if 90 in (-south, north) else min(reach / np.cos(np.radians(max(-south, north))), 180.0)
    west, east = (-180.0, 180.0) if span == 180 else (longitude - span, longitude + span)
    parallels, meridians = _round_values(south, north), _round_values(west, east)
    latitudes, longitudes = np.linspace(south, north, 181), np.linspace(west, east, 361)
    named = [(to_vector(at, longitudes), _angle(at, "NS")) for at in parallels if abs(at) < 90]
    named += [
        (to_vector(latitudes, at), _angle(180 - (180 - at) % 360, "EW"))
        for at in meridians
        if at != -180 or span < 180
    ]
    sheet.lines([sheet.view.line(points) for points, _ in named], color=_GRID, linewidth=0.35, zorder=1)
    for points, text in named:
        sheet.label([sheet.view.line(points)], text, "#6b727c")


def _round_values(low: float, high: float) -> Floats:
    values = np.asarray(MaxNLocator(18, steps=[1, 2, 5, 10]).tick_values(low, high))
    return values[(values >= low) & (values <= high)]


def _angle(value: float, hemispheres: str) -> str:
    value = round(value, 6)
    return f"{abs(value):g}°" + (hemispheres[int(value < 0)] if value % 180 else "")


def _draw_families(sheet: _Sheet, chart: ChartContent) -> list[Line2D]:
    legend = []
    for (i, j), (colour, dash) in zip(chart.pairs, _PAIR_STYLES, strict=False):
        for curve in chart.family(i, j):
            lines = [sheet.view.line(path) for path in curve.paths]
            sheet.lines(
                lines, color=colour, linestyle=dash, linewidth=0.7 if curve.seconds else 1.4, zorder=2
            )
            sheet.label(lines, curve.label, colour)
        name = f"{chart.stations[i].code} and {chart.stations[j].code}"
        legend.append(Line2D([], [], color=colour, linestyle=dash, label=f"Pair {name}"))
    return legend


def _draw_event(sheet: _Sheet, chart: ChartContent) -> list[Line2D]:
    for place in chart.crossings():
        point = sheet.view.project(to_vector(place.latitude, place.longitude))
        sheet.axes.plot(*point, marker="*", color="#f2c230", markeredgecolor=_INK, markersize=14, zorder=5)
        text = f"{_angle(round(place.latitude, 2), 'NS')} {_angle(round(place.longitude, 2), 'EW')}"
        sheet.write(point, text, xytext=(8, -11), textcoords="offset points", size=8, zorder=6)
    curves = [curve for curve in chart.observed() if curve.paths]
    for curve in curves:
        lines = [sheet.view.line(path) for path in curve.paths]
        sheet.lines(lines, color=_INK, linewidth=1.6, zorder=2.5)
        sheet.label(lines, curve.label, _INK, size=7)
    return [Line2D([], [], color=_INK, linewidth=1.6, label="The event")] if curves else []


def _write_margins(figure: Figure, chart: ChartContent, view: View) -> None:
    title = "δt chart: " + ", ".join(station.label for station in chart.stations)
    settings = (
        f"{chart.phase} in {load_model(chart.model).name}, source at {chart.depth_km:g} km. A curve every "
        f"{duration(chart.step_s)}, named by the later station less the earlier."
    )
    centre = "the pole" if view.polar else "the stations"
    credit = f"Azimuthal equidistant projection about {centre}. Coasts and borders: Natural Earth."
    figure.text(_FRAME[0], 0.95, title, size=15, weight="bold", color=_INK, parse_math=False)
    figure.text(_FRAME[0], 0.92, settings, size=9, color=_INK, parse_math=False)
    figure.text(_FRAME[0] + _FRAME[2], 0.02, credit, size=7, color=_COAST, ha="right")
