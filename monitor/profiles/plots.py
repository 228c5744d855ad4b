"""A layered model as a plot of speed by depth."""

from collections.abc import Mapping, Sequence
from typing import Any

from locator.model import LayeredModel


def layers_plot(layers: LayeredModel, before: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """``before`` has the speeds that the same layers had, to be drawn dashed."""
    tops_km = layers.tops_km
    bottoms_km = (*tops_km[1:], tops_km[-1] + (0.2 * (tops_km[-1] - tops_km[0]) or 10))

    def line(speeds_km_s: Sequence[float], **style: Any) -> dict[str, Any]:
        steps = zip(speeds_km_s, tops_km, bottoms_km, strict=True)
        data = [{"x": speed, "y": depth_km} for speed, *ends_km in steps for depth_km in ends_km]
        return {"type": "line", "data": data, **style}

    marks = []
    if before:
        marks.append(line(before["vp_km_s"], label="before", tone="muted", dash="4 3"))
        marks.append(line(before["vs_km_s"], tone="muted", dash="4 3"))
    marks.append(line(layers.vp_km_s, label="P", tone="1", width=2))
    marks.append(line(layers.vs_km_s, label="S", tone="2", width=2))
    interfaces = {"Moho": layers.moho_km, "Conrad": layers.conrad_km}
    marks += [{"type": "rule", "y": km, "text": name} for name, km in interfaces.items() if km is not None]
    return {
        "title": f"Speed by depth in {layers.name}",
        "x": {"label": "Speed (km/s)", "zero": True},
        "y": {"label": "Depth (km)", "reverse": True},
        "marks": marks,
    }
