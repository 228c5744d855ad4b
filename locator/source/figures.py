"""The figures of each report, described as data, so that a page and a file show the same thing.

A figure has a ``title``, axes ``x`` and ``y``, and ``marks``, which
:mod:`locator.source.figure_files` lists.
"""

import math
from collections.abc import Sequence
from typing import Any

from locator.source.reports import Report
from locator.source.screening import EARTHQUAKE_POLE_HZ, EXPLOSION_POLE_HZ, MS_MB_OFFSET, STRONG_POLE
from locator.source.spectra import SLOPE_BAND_HZ
from locator.source.yields import Relation

Figure = dict[str, Any]

_MAX_TRACES = 30
_PHASES = (("pP", "2", "circle"), ("sP", "3", "diamond"))
_WINDOWS = (("p", "P", "1", "circle"), ("coda", "coda", "2", "square"))


def depth_figures(report: Report) -> list[Figure]:
    """The stack, and the records before and after each one's ghost is taken out."""
    stations = [station for station in report["stations"] if station.get("curves")]
    if not stations:
        return []
    shown = stations[:: -(-len(stations) // _MAX_TRACES)]
    stack = report["stack"]
    marks: list[Figure] = [
        {"type": "line", "x0": 0, "dx": stack["step_km"], "values": stack["score"], "tone": "accent"},
        {"type": "rule", "y": 0},
    ]
    for candidate in report["candidates"] if any(station["echoes"] for station in stations) else ():
        depth_km, uncertainty_km = candidate["depth_km"], candidate["uncertainty_km"]
        marks += [
            {"type": "span", "from": max(depth_km - uncertainty_km, 0), "to": depth_km + uncertainty_km},
            {"type": "rule", "x": depth_km, "text": f"{depth_km:.0f} km, {candidate['probability']:.0%}"},
        ]
    return [
        _figure("Stack of pP and sP over depth", "Depth (km)", "Log Bayes factor", marks),
        _section("Records", shown, "before"),
        _section("Records after deghosting", shown, "after"),
    ]


def ghost_figures(station: Report) -> list[Figure]:
    """One station's record before and after deghosting, and its score over delay and coefficient."""
    curves, ghost = station["curves"], station["ghost"]
    lines = [
        {"type": "line", "x0": 0, "dx": curves["step_s"], "values": curves[key], "label": key, **style}
        for key, style in (("before", {"tone": "muted"}), ("after", {"tone": "accent"}))
    ]
    rules = [{"type": "rule", "x": echo["delay_s"], "text": echo["phase"]} for echo in station["echoes"]]
    # No ghost at all leaves the record as it is, which is the row between the two signs.
    rows, middle = curves["concentration"], len(curves["concentration"]) // 2
    values = [*rows[:middle], [1.0] * len(rows[0]), *rows[middle:]]
    # The pulse's own ringing scores highest, at the shortest delays, and would leave all else pale.
    ceiling = max(2.0, ghost["concentration"] if ghost else 0.0)
    values = [[min(value, ceiling) for value in row] for row in values]
    score: list[Figure] = [
        {
            "type": "heatmap",
            "x": curves["delays_s"],
            "y": [-1.05, 1.05],
            "values": values,
            "label": "concentration",
        }
    ]
    if ghost:
        point = {"x": ghost["delay_s"], "y": ghost["coefficient"]}
        score.append(
            {"type": "points", "data": [point], "tone": "bad", "symbol": "diamond", "label": "best ghost"}
        )
    return [
        _figure(
            f"{station['label']} before and after deghosting", "Time after P (s)", "Amplitude", lines + rules
        ),
        _figure(f"{station['label']}: score of each ghost", "Delay (s)", "Reflection coefficient", score),
    ]


def coda_figures(report: Report) -> list[Figure]:
    """The stations' magnitudes and slopes."""
    magnitudes: list[Figure] = []
    for key, label, tone, symbol in _WINDOWS:
        points = [
            {
                "x": s["distance_deg"],
                "y": s[f"{key}_magnitude"],
                "title": s["label"],
                "hollow": not s[f"{key}_used"],
            }
            for s in report["stations"]
            if s[f"{key}_magnitude"] is not None
        ]
        if points:
            magnitudes.append(
                {"type": "points", "data": points, "label": label, "tone": tone, "symbol": symbol}
            )
        if (value := report[f"{key}_magnitude"]) is not None:
            magnitudes.append({"type": "rule", "y": value, "tone": tone})
    slopes = [
        {
            "x": s["distance_deg"],
            "y": s["slope"],
            "low": s["slope"] - s["slope_error"],
            "high": s["slope"] + s["slope_error"],
            "title": s["label"],
        }
        for s in report["stations"]
        if s["slope"] is not None
    ]
    slope_marks: list[Figure] = [
        {"type": "points", "data": slopes, "tone": "accent"},
        {"type": "rule", "y": 0},
    ]
    return [
        _figure(
            "Station magnitudes", "Distance (°)", "Magnitude", magnitudes, "No station gives a magnitude."
        ),
        _figure(
            "Slope of P/coda", "Distance (°)", "log₁₀ per Hz", slope_marks if slopes else [], "No slope."
        ),
    ]


def spectrum_figures(report: Report, station: Report) -> list[Figure]:
    """One station's noise-corrected spectra and their ratio."""
    spectra = station["log_spectra"]

    def line(values: Sequence[float | None], **style: Any) -> Figure:
        points = [{"x": x, "y": y} for x, y in zip(report["frequencies_hz"], values, strict=True)]
        return {"type": "line", "data": points, **style}

    styles = (("p", "P", "1", False), ("coda", "coda", "2", False), ("noise", "noise", "muted", True))
    lines = [
        line(spectra[key], label=label, tone=tone, dash=dash)
        for key, label, tone, dash in styles
        if key in spectra
    ]
    ratio: list[Figure] = []
    if station["slope"] is not None:
        values = [
            None if p is None or c is None else p - c
            for p, c in zip(spectra["p"], spectra["coda"], strict=True)
        ]
        ratio = [
            {"type": "span", "from": SLOPE_BAND_HZ[0], "to": SLOPE_BAND_HZ[1]},
            line(values, tone="accent"),
        ]
    name, hertz = station["label"], "Frequency (Hz)"
    return [
        _figure(f"{name}: spectra", hertz, f"log₁₀ amplitude ({station['unit']})", lines),
        _figure(f"{name}: P over coda", hertz, "log₁₀ ratio", ratio, "The ratio needs both windows."),
    ]


def screening_figures(report: Report, catalogue: Sequence[Report] = ()) -> list[Figure]:
    """``catalogue`` holds other events as points: mb as ``x``, Ms as ``y``, and whether an ``explosion``."""
    line = [{"x": mb, "y": mb - MS_MB_OFFSET} for mb in (3.0, 7.0)]
    ms_mb: list[Figure] = [
        {"type": "line", "data": line, "dash": True, "tone": "text", "label": "Ms = mb − 0.64"}
    ]
    for explosion, label, tone, symbol in (
        (False, "catalogue", "muted", "circle"),
        (True, "explosions", "warn", "square"),
    ):
        if points := [point for point in catalogue if point["explosion"] == explosion]:
            ms_mb.append(
                {
                    "type": "points",
                    "data": points,
                    "label": label,
                    "tone": tone,
                    "symbol": symbol,
                    "size": 2.5,
                }
            )
    if report["mb"] is not None and report["ms"] is not None:
        point = {"x": report["mb"], "y": report["ms"]}
        ms_mb.append(
            {
                "type": "points",
                "data": [point],
                "label": "this event",
                "tone": "bad",
                "symbol": "star",
                "size": 8,
            }
        )
    figures = [_figure("Ms against mb", "mb", "Ms", ms_mb)]
    if report["poles"]:
        points = [
            {"x": pole["frequency_hz"], "y": pole["radius"], "title": pole["station"]}
            for pole in report["poles"]
        ]
        poles: list[Figure] = [
            {"type": "span", "from": EXPLOSION_POLE_HZ, "to": EARTHQUAKE_POLE_HZ},
            {"type": "rule", "y": STRONG_POLE, "text": "strong"},
            {"type": "points", "data": points, "tone": "accent"},
        ]
        figure = _figure("Poles of Lg: explosions lie upper left", "Frequency (Hz)", "Radius", poles)
        figure["x"]["domain"], figure["y"]["domain"] = [0, 20], [0, 1]
        figures.append(figure)
    if report["modulations"]:
        ripples = [
            {
                "type": "line",
                "data": [{"x": x, "y": y} for x, y in zip(m["frequencies_hz"], m["ripple"], strict=True)],
                "label": m["station"],
                "tone": str(index + 1),
            }
            for index, m in enumerate(report["modulations"][:6])
        ]
        figures.append(
            _figure("Spectral ripple, mean of all windows", "Frequency (Hz)", "log₁₀ power", ripples)
        )
    return figures


def relation_figure(relation: Relation) -> Figure:
    """A fitted relation through its shots."""
    yields_kt = [kt for _, kt in relation.shots]
    line = [
        {"x": kt, "y": relation.intercept + relation.slope * math.log10(kt)}
        for kt in (min(yields_kt), max(yields_kt))
    ]
    marks: list[Figure] = [
        {"type": "line", "data": line, "tone": "accent", "label": relation.formula},
        {
            "type": "points",
            "data": [{"x": kt, "y": mb} for mb, kt in relation.shots],
            "tone": "2",
            "label": "shots",
        },
    ]
    figure = _figure(relation.name, "Yield (kt)", "mb", marks)
    figure["x"]["log"] = True
    return figure


def _section(title: str, stations: Sequence[Report], key: str) -> Figure:
    marks: list[Figure] = [
        {
            "type": "line",
            "x0": 0,
            "dx": station["curves"]["step_s"],
            "values": [round(row + 0.7 * value, 2) for value in station["curves"][key]],
            "tone": "text",
            "width": 0.7,
        }
        for row, station in enumerate(stations, 1)
    ]
    for phase, tone, symbol in _PHASES:
        points = [
            {"x": echo["delay_s"], "y": row, "title": f"{station['label']} {phase}"}
            for row, station in enumerate(stations, 1)
            for echo in station["echoes"]
            if echo["phase"] == phase
        ]
        if points:
            marks.append(
                {"type": "points", "data": points, "label": phase, "tone": tone, "symbol": symbol, "size": 3}
            )
    return _figure(title, "Time after P (s)", "Stations, nearest first", marks)


def _figure(title: str, x: str, y: str, marks: Sequence[Figure], empty: str = "") -> Figure:
    return {"title": title, "x": {"label": x}, "y": {"label": y}, "marks": list(marks), "empty": empty}
