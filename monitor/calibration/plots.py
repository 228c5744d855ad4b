"""Residuals and fitted corrections as the specifications that the plot widget draws."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from django.urls import reverse

from locator.calibration import Step
from locator.calibration.calibration import UNITS, Kind
from locator.calibration.rose import SECTOR_DEG, rose
from locator.calibration.slowness import ArrayBias, ArrayField, to_polar, to_vectors
from locator.geodesy import wrap_degrees
from locator.magnitude.curve import MagnitudeCurve
from locator.magnitude.network import published_curve
from locator.statistics import SIGMAS_FOR_90
from locator.times import format_time
from monitor.calibration.models import Residual

Spec = dict[str, Any]
Value = Callable[[Residual], Any]

BACKAZIMUTH_AXIS = {"label": "True back-azimuth (°)", "domain": [0, 360], "step": 45}
MAX_ARROWS = 300
_OUTLIER_MEDIANS = 6.0
_NO_READINGS = "This version holds no readings of it."
_RESIDUAL_LABELS: dict[Kind, str] = {
    "array": "Observed − true (°)",
    "time": "Residual (s)",
    "magnitude": "Station − reference",
}


def azimuth_fit(array: ArrayBias | None, rows: Sequence[Residual], slowness_s_deg: float | None) -> Spec:
    """Without a slowness, the curve follows that of the readings from each direction."""
    marks: list[Spec] = [{"type": "rule", "y": 0, "tone": "muted"}]
    if array:
        backazimuth = np.arange(0.0, 361.0, 2.0)
        expected, _, error = array.expect(backazimuth, np.full_like(backazimuth, slowness_s_deg or np.nan))
        curve = list(
            zip(backazimuth, wrap_degrees(expected - backazimuth), SIGMAS_FOR_90 * error, strict=True)
        )
        band = [{"x": x, "low": y - half, "high": y + half} for x, y, half in curve]
        marks += [
            {"type": "band", "tone": "accent", "label": "90% band", "data": band},
            {
                "type": "line",
                "tone": "accent",
                "label": "fitted bias",
                "data": [{"x": x, "y": y} for x, y, _ in curve],
            },
        ]
    rows, note = _without_outliers(rows)
    marks.append(
        _points(rows, lambda row: row.backazimuth, lambda row: row.raw, label="reading", tone="text")
    )
    return {
        "title": f"Azimuth residual against back-azimuth{note}",
        "x": BACKAZIMUTH_AXIS,
        "y": {"label": _RESIDUAL_LABELS["array"], "symmetric": True},
        "marks": marks,
    }


def before_and_after(kind: Kind, rows: Sequence[Residual], title: str, axis: Spec, x: Value) -> Spec:
    rows, note = _without_outliers(rows)
    before = _points(rows, x, lambda row: row.raw, label="before", tone="muted", hollow=True)
    after = _points(
        rows, x, lambda row: None if row.stale else row.corrected, label="after, unseen", tone="accent"
    )
    return {
        "title": title + note,
        "x": axis,
        "y": {"label": _RESIDUAL_LABELS[kind], "symmetric": True},
        "empty": _NO_READINGS,
        "marks": [{"type": "rule", "y": 0, "tone": "muted"}, before, after] if before["data"] else [],
    }


def by_direction(kind: Kind, rows: Sequence[Residual]) -> Spec:
    return before_and_after(kind, rows, "By direction", BACKAZIMUTH_AXIS, lambda row: row.backazimuth)


def by_distance(kind: Kind, rows: Sequence[Residual]) -> Spec:
    return before_and_after(
        kind, rows, "By distance", {"label": "Distance (°)"}, lambda row: row.distance_deg
    )


def by_date(kind: Kind, rows: Sequence[Residual], steps: Sequence[Step]) -> Spec:
    axis = {"label": "Date", "time": True}
    spec = before_and_after(kind, rows, "By date", axis, lambda row: row.time and format_time(row.time))
    spec["empty"] = "These readings have no dates."
    spec["marks"] += [
        {
            "type": "rule",
            "x": format_time(step.time),
            "tone": "bad",
            "text": f"step {step.size:+.2f} {UNITS[kind]}",
        }
        for step in steps
    ]
    return spec


def scale_curves(curves: Sequence[MagnitudeCurve]) -> Spec:
    """The magnitude that one fixed reading gives at each distance, as published and as learnt."""
    scale, ranges_km = curves[0].scale, curves[0].ranges_km
    reading, published = published_curve(scale, ranges_km)

    def line(values: Any, **style: Any) -> Spec:
        data = [{"x": x, "y": y} for x, y in zip(ranges_km.tolist(), values.tolist(), strict=True)]
        return {"type": "line", "data": data, **style}

    marks = [line(published, tone="muted", label="published", dash=True)]
    marks += [
        line(each.magnitude(published, ranges_km), tone=tone, label=f"learnt, {each.region}")
        for each, tone in zip(curves, range(1, 7), strict=False)
    ]
    return {
        "title": f"{scale} of {reading}",
        "x": {"label": "Hypocentral distance (km)", "log": True},
        "y": {"label": scale},
        "marks": marks,
    }


def slowness_plane(rows: Sequence[Residual], *, corrected: bool) -> Spec:
    """An arrow from each true slowness vector to the one read, or to what the correction leaves of it."""
    placed = [row for row in rows if row.slowness_s_deg is not None and not row.stale][:MAX_ARROWS]
    arrows = []
    for row in placed:
        turn = row.corrected if corrected else row.raw
        stretch = (row.corrected_slowness_s_deg if corrected else row.raw_slowness_s_deg) or 0.0
        x, y = row.backazimuth or 0.0, row.slowness_s_deg or 0.0
        arrows.append({"x": x, "y": y, "x2": x + turn, "y2": max(y + stretch, 0.0), **_link(row)})
    title = "Slowness plane, after (unseen)" if corrected else "Slowness plane, before: true to observed"
    reach = max(
        (
            max(row.slowness_s_deg or 0, (row.slowness_s_deg or 0) + (row.raw_slowness_s_deg or 0))
            for row in placed
        ),
        default=1,
    )
    return _plane(title, arrows, "accent" if corrected else "text", reach)


def bias_field(array: ArrayBias) -> Spec:
    """The fitted bias on rings of slowness, where readings support it."""
    slowness, backazimuth = np.mgrid[3:22:3, 0:360:15].reshape(2, -1).astype(float)
    predicted = to_vectors(backazimuth, slowness)
    bias, error = array.bias(predicted)
    rows = np.column_stack([backazimuth, slowness, *to_polar(predicted + bias)])
    shown = rows[array.informed(error)] if isinstance(array, ArrayField) else rows
    arrows = [dict(zip(("x", "y", "x2", "y2"), row, strict=True)) for row in shown.tolist()]
    return _plane("Fitted bias: true to expected", arrows, "accent", shown[:, 1::2].max(initial=1))


def azimuth_rose(rows: Sequence[Residual]) -> Spec:
    petals = rose([row.backazimuth or 0.0 for row in rows], [row.raw for row in rows])
    marks = [
        {
            "type": "bars",
            "tone": tone,
            "label": label,
            "data": [
                {
                    "from": petal.backazimuth + (0 if clockwise else -SECTOR_DEG / 2),
                    "to": petal.backazimuth + (SECTOR_DEG / 2 if clockwise else 0),
                    "y": abs(petal.residual),
                    "title": f"{petal.residual:+.1f}° from {petal.count} readings",
                }
                for petal in petals
                if (petal.residual >= 0) == clockwise
            ],
        }
        for clockwise, tone, label in ((True, "4", "azimuth +"), (False, "5", "azimuth −"))
    ]
    return {
        "title": f"Median by {SECTOR_DEG}° sector",
        "polar": True,
        "x": {},
        "y": {"label": "degrees"},
        "empty": _NO_READINGS,
        "marks": marks if petals else [],
    }


def _plane(title: str, arrows: list[Spec], tone: str, reach_s_deg: float) -> Spec:
    return {
        "title": title,
        "polar": True,
        "x": {},
        "y": {"label": "s/deg", "domain": [0, float(np.ceil(reach_s_deg))]},
        "empty": _NO_READINGS,
        "marks": [{"type": "arrows", "tone": tone, "data": arrows}] if arrows else [],
    }


def _without_outliers(rows: Sequence[Residual]) -> tuple[Sequence[Residual], str]:
    """A few blunders would squeeze all the other readings into a line. Those before a step are shown."""
    limit = _OUTLIER_MEDIANS * max(float(np.median([abs(row.raw) for row in rows])), 0.1) if rows else 0.0
    kept = [
        row
        for row in rows
        if row.stale or abs(row.raw) <= limit or abs(row.corrected) < limit / _OUTLIER_MEDIANS
    ]
    return kept, f" ({len(rows) - len(kept)} outliers left out)" if len(kept) < len(rows) else ""


def _points(rows: Sequence[Residual], x: Value, y: Value, **style: Any) -> Spec:
    data = [
        {
            "x": x(row),
            "y": y(row),
            **_link(row),
            **({"symbol": "cross", "hollow": False} if row.stale else {}),
        }
        for row in rows
        if x(row) is not None and y(row) is not None
    ]
    return {"type": "points", "data": data, "size": 3.2 if len(data) < 300 else 2, **style}


def _link(row: Residual) -> Spec:
    note = "before a step" if row.stale else ""
    link = {
        "title": ", ".join(
            filter(None, (row.event, row.phase, str(row.time.date()) if row.time else "", note))
        )
    }
    return link | {"url": reverse("event", args=[row.catalogue_event_id])} if row.catalogue_event_id else link
