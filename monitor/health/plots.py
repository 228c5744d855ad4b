"""A station's history and its noise, as plots."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from django.template.defaultfilters import pluralize

from locator import health
from monitor.health import queries
from monitor.health.models import StationDay
from monitor.health.summary import Period, StationHealth

Plot = dict[str, Any]

_DB_RANGE, _DB_STEP = (-200, -60), 2


def noise_plot(days: Sequence[StationDay]) -> Plot:
    """The probability density of the hourly spectra, between Peterson's models."""
    spectra = [spectrum for row in days for spectrum in row.spectra.values()]
    notes = [row.noise_note for row in days if row.noise_note]
    marks: list[Plot] = []
    if spectra:
        edges = np.arange(_DB_RANGE[0], _DB_RANGE[1] + 1, _DB_STEP)
        density = health.spectral_density(spectra, edges)
        half_step = (health.PERIODS_S[1] / health.PERIODS_S[0]) ** 0.5
        periods_s = [health.PERIODS_S[0] / half_step, health.PERIODS_S[-1] * half_step]
        low_db, high_db = health.peterson_models()
        marks = [
            {
                "type": "heatmap",
                "x": periods_s,
                "y": _DB_RANGE,
                "values": (100 * density).round().tolist(),
                "label": "% of hours",
            },
            _spectrum(health.typical_spectrum(spectra), label="median", tone="2", width=2),
            _spectrum(low_db, label="Peterson's models", tone="text", dash=True),
            _spectrum(high_db, tone="text", dash=True),
        ]
    return {
        "title": f"Noise, from {len(spectra)} hour{pluralize(len(spectra))}",
        "x": {"label": "Period (s)", "log": True},
        "y": {"label": "dB re 1 (m/s²)²/Hz", "domain": _DB_RANGE},
        "marks": marks,
        "empty": f"No noise: {notes[-1]}." if notes else "Noise needs waveforms and the station's response.",
    }


def history_plots(days: Sequence[StationDay], period: Period, summary: StationHealth | None) -> list[Plot]:
    times = queries.counted_events(period.first, period.last).values_list("time", flat=True)
    events = Counter(time.date() for time in times if time)
    domain = [time.timestamp() * 1000 for time in queries.day_span(period.first, period.last)]
    by_day = {row.day: row for row in days}
    sampled = min((row.day for row in days if row.channel), default=None)

    def plot(title: str, value: Callable[[StationDay], float | None], **axis: Any) -> Plot:
        rows = (
            by_day.get(day) or StationDay(day=day, availability=0.0 if sampled and day > sampled else None)
            for day in (period.first + timedelta(days=n) for n in range(period.days))
        )
        points = [{"x": f"{row.day}T12:00:00Z", "y": y} for row in rows if (y := value(row)) is not None]
        return {
            "title": title,
            "x": {"time": True, "domain": domain},
            "y": axis,
            "marks": [{"type": "points", "data": points, "tone": "accent", "size": 3}] if points else [],
            "empty": "Nothing was measured in this period.",
        }

    residuals = plot("Median P residual", lambda row: row.residual_s, label="s", symmetric=True)
    if summary and (drift := summary.drift):
        ends = (period.first, 0), (period.last, period.days - 1)
        line = [{"x": f"{day}T12:00:00Z", "y": drift.intercept_s + drift.rate_s_day * n} for day, n in ends]
        style = (
            {"label": "drift", "tone": "bad"}
            if drift.significant
            else {"label": "no clear drift", "tone": "muted", "dash": True}
        )
        residuals["marks"].append({"type": "line", "data": line} | style)
    return [
        plot(
            "Availability",
            lambda row: row.availability and 100 * row.availability,
            label="%",
            domain=[0, 105],
        ),
        plot("Gaps", lambda row: row.gap_count if row.channel else None, label="a day", zero=True),
        plot("Greatest latency", lambda row: row.latency_s and row.latency_s / 60, label="min", zero=True),
        plot("Noise at 1–5 Hz", lambda row: row.noise_nm, label="nm", log=True),
        plot(
            "Events picked",
            lambda row: 100 * row.events_picked / events[row.day] if events[row.day] else None,
            label="%",
            domain=[0, 105],
        ),
        residuals,
    ]


def _spectrum(power_db: Any, **style: Any) -> Plot:
    points = [
        {"x": x, "y": None if np.isnan(y) else y}
        for x, y in zip(health.PERIODS_S.tolist(), power_db.tolist(), strict=True)
    ]
    return {"type": "line", "data": points, **style}
