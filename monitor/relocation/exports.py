"""A relocation's new places as a table."""

from collections.abc import Iterator
from typing import Any

from locator.formats import table_lines
from monitor.relocation.models import Move, Relocation

_OWN = ("latitude", "longitude", "depth_km", "rms_s", "area_km2", "shift_km", "model", "outcome")
_OLD = ("latitude", "longitude", "depth_km")
_ELLIPSE = ("major_km", "minor_km", "azimuth")
_COUNTS = ("picked_count", "correlated_count")
HEADER = (
    *("event", "time", *_OWN),
    *(f"old_{name}" for name in _OLD),
    *("cluster", *(f"relative_{name}" for name in (*_ELLIPSE, "depth_km")), *_COUNTS),
)


def csv_lines(relocation: Relocation) -> Iterator[str]:
    moves = relocation.moves.filter(latitude__isnull=False).select_related("event", "old_origin")
    return table_lines(HEADER, map(_row, moves.order_by("event__time", "pk").iterator()))


def _row(move: Move) -> list[Any]:
    errors = move.relative or {}
    return [
        *(str(move.event), move.event.time, *(getattr(move, name) for name in _OWN)),
        *(getattr(move.old_origin, name, None) for name in _OLD),
        errors.get("cluster"),
        *(errors.get("ellipse", {}).get(name) for name in _ELLIPSE),
        *(errors.get(name) for name in ("depth_km", *_COUNTS)),
    ]
