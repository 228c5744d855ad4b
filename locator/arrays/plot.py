"""The four panels of Tibuleac, Herrin and Golden (1995): beam, velocity, back-azimuth and residual."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from locator.arrays.result import Analysis
from locator.errors import InputError
from locator.times import format_time

_INK, _ACCENT = "#1f3a56", "#c2410c"
_VELOCITY_TICKS = (0.3, 1, 3, 6, 10, 20, 50, 100)


def save_plot(analysis: Analysis, path: str | Path) -> None:
    """The file's ending chooses the format."""
    figure = Figure(figsize=(8.5, 9), layout="constrained")
    if Path(path).suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise InputError("name the plot's file .png, .pdf or .svg", str(path))
    beam, best, windows = analysis.beam, analysis.best, analysis.windows
    axes = top, velocity, azimuth, fit = figure.subplots(4, sharex=True)
    seconds = [(window.time - beam.start).total_seconds() for window in windows]
    top.plot(np.arange(len(beam.samples)) / beam.rate_hz, beam.samples, color=_INK, linewidth=0.7)
    top.set_ylabel("Beam (counts)")
    by_fk = analysis.settings.method == "fk"
    series = (
        (
            velocity,
            "Apparent velocity (km/s)",
            [window.velocity_km_s for window in windows],
            best.velocity_km_s,
        ),
        (azimuth, "Back-azimuth (°)", [window.backazimuth for window in windows], best.backazimuth),
        (fit, "Coherence", [window.coherence for window in windows], best.coherence)
        if by_fk
        else (fit, "Mean lag residual (s)", [window.residual_s for window in windows], best.residual_s),
    )
    for axis, label, values, chosen in series:
        dots = axis.scatter(
            seconds, np.array(values, dtype=float), c=[window.coherence for window in windows], s=9,
            cmap="viridis_r", vmin=0, vmax=1, linewidths=0,
        )  # fmt: skip
        axis.set_ylabel(label)
        if chosen:
            axis.axhline(chosen, color=_ACCENT, linewidth=0.8, linestyle="--")
    velocity.set(yscale="log", ylim=(0.2, 120), yticks=_VELOCITY_TICKS)
    velocity.yaxis.set_major_formatter(ScalarFormatter())
    velocity.yaxis.set_minor_formatter(NullFormatter())
    azimuth.set(ylim=(0, 360), yticks=range(0, 361, 90))
    fit.set(
        yscale="linear" if by_fk else "log",
        xlabel=f"Start of the window, in s after {format_time(beam.start)}",
    )
    first_s = (best.time - beam.start).total_seconds()
    for axis in axes:
        axis.axvspan(first_s, first_s + best.duration_s, color=_ACCENT, alpha=0.12, linewidth=0)
        axis.grid(alpha=0.25)
        axis.margins(x=0)
    figure.colorbar(dots, ax=axes[1:], label="Coherence", aspect=45)
    figure.suptitle(
        f"{best.summary}\n{len(analysis.streams)} elements, {analysis.settings.summary}",
        fontsize=10,
        parse_math=False,
    )
    figure.savefig(path, dpi=130)
