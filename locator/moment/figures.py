"""A station's spectrum and fit, described for the site's plots."""

from collections.abc import Mapping, Sequence
from typing import Any


def spectrum_figure(station: Mapping[str, Any]) -> dict[str, Any]:
    """From one station of a report with curves. The shaded band is the one that was fitted."""
    curves = station["curves"]
    frequencies_hz, (first, stop) = curves["frequencies_hz"], curves["usable"]

    def line(values: Sequence[float], **style: Any) -> dict[str, Any]:
        data = [{"x": x, "y": y} for x, y in zip(frequencies_hz, values, strict=True)]
        return {"type": "line", "data": data, **style}

    fitted = curves["log_moment"][first:stop]
    return {
        "title": "log M (N m) by Hz",
        "x": {"log": True, "domain": [frequencies_hz[0], frequencies_hz[-1]]},
        "y": {"domain": [min(fitted) - 1.5, max(fitted) + 0.7]},
        "marks": [
            {"type": "span", "from": frequencies_hz[first], "to": frequencies_hz[stop - 1], "tone": "muted"},
            line(curves["log_noise"], tone="muted", width=1, label="noise"),
            line(curves["log_moment"], tone="1" if station["used"] else "muted", label="signal"),
            line(curves["fit"], tone="2", dash=True, label="Brune fit"),
        ],
    }
