"""Drawing figures into a file. The marks are line, points, rule, span and heatmap."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Sheet

from locator.source.figures import Figure

# Okabe and Ito's colours, which readers with any colour vision can tell apart.
_COLOURS = {
    "1": "#0072b2", "2": "#e69f00", "3": "#009e73", "4": "#cc79a7", "5": "#56b4e9", "6": "#d55e00",
    "accent": "#0072b2", "warn": "#e69f00", "bad": "#d55e00", "muted": "#999999", "text": "#222222",
}  # fmt: skip
_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "star": "*"}


def draw(path: Path, heading: str, rows: Sequence[Sequence[Figure]], notes: Sequence[str] = ()) -> None:
    """Lay the figures out in rows under a heading and its notes. The file's suffix gives the format."""
    rows = [row for row in rows if row]
    lines = [line for note in notes if note for line in textwrap.wrap(_literal(note), 160)]
    heights = [0.5 + 0.2 * len(lines), *(6.0 if _is_section(row[0]) else 3.2 for row in rows)]
    sheet = Sheet(figsize=(12, sum(heights)), layout="constrained")
    top, *parts = sheet.subfigures(len(heights), 1, squeeze=False, height_ratios=heights, hspace=0)[:, 0]
    top.text(0.01, 1 - 0.1 / heights[0], _literal(heading), va="top", size=13, weight="bold")
    top.text(0.01, 1 - 0.4 / heights[0], "\n".join(lines), va="top", size=9.5, linespacing=1.4)
    for part, row in zip(parts, rows, strict=True):
        for axes, figure in zip(part.subplots(1, len(row), squeeze=False)[0], row, strict=True):
            _draw_figure(axes, figure)
    sheet.savefig(path, dpi=110)


def _is_section(figure: Figure) -> bool:
    return sum(mark["type"] == "line" for mark in figure["marks"]) > 8


def _literal(text: str) -> str:
    """Matplotlib would read a name between dollar signs as a formula."""
    return text.replace("$", r"\$")


def _draw_figure(axes: Axes, figure: Figure) -> None:
    axes.set_title(_literal(figure["title"]), size=11)
    axes.set(xlabel=figure["x"]["label"], ylabel=figure["y"]["label"])
    for mark in figure["marks"]:
        _draw_mark(axes, mark)
    if not figure["marks"]:
        axes.text(0.5, 0.5, figure["empty"], ha="center", transform=axes.transAxes)
    axes.set(**{f"{name}lim": figure[name]["domain"] for name in "xy" if "domain" in figure[name]})
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8, loc="upper right" if _is_section(figure) else "best")


def _draw_mark(axes: Axes, mark: Figure) -> None:
    colour = _COLOURS[mark.get("tone", "muted")]
    style: dict[str, Any] = {"color": colour, "label": _literal(mark.get("label", ""))}
    x, y = (np.array([point[name] for point in mark.get("data", ())], dtype=float) for name in "xy")
    match mark["type"]:
        case "line":
            if "values" in mark:
                y = np.array(mark["values"], dtype=float)
                x = mark["x0"] + mark["dx"] * np.arange(len(y))
            axes.plot(x, y, "--" if mark.get("dash") else "-", linewidth=mark.get("width", 1.2), **style)
        case "points":
            faces = ["none" if point.get("hollow") else colour for point in mark["data"]]
            marker, area = _MARKERS[mark.get("symbol", "circle")], (1.6 * mark.get("size", 4)) ** 2
            axes.scatter(
                x, y, area, marker=marker, facecolors=faces, edgecolors=colour, zorder=3, label=style["label"]
            )
            for point in mark["data"]:
                if "low" in point:
                    axes.vlines(point["x"], point["low"], point["high"], colour, linewidth=0.8)
        case "rule" if "x" in mark:
            axes.axvline(mark["x"], linewidth=0.8, **style)
            axes.text(
                mark["x"], 0.97, f" {mark.get('text', '')}", va="top", transform=axes.get_xaxis_transform()
            )
        case "rule":
            axes.axhline(mark["y"], linewidth=0.8, **style)
            axes.text(
                0.99,
                mark["y"],
                mark.get("text", ""),
                ha="right",
                va="bottom",
                transform=axes.get_yaxis_transform(),
            )
        case "span":
            axes.axvspan(mark["from"], mark["to"], alpha=0.2, linewidth=0, **style)
        case "heatmap":
            extent = (*mark["x"], *mark["y"])
            image = axes.imshow(mark["values"], "Blues", origin="lower", aspect="auto", extent=extent)
            axes.figure.colorbar(image, ax=axes, label=mark["label"])
