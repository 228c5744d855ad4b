"""How much of a period a channel's data cover."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta


@dataclass(frozen=True, slots=True, kw_only=True)
class Continuity:
    """``stretches`` are the runs without a gap. Time missing at either end counts as a gap too."""

    availability: float
    gap_count: int
    longest_gap_s: float
    stretches: tuple[tuple[datetime, datetime], ...]


def measure_continuity(
    spans: Iterable[tuple[datetime, datetime]], start: datetime, end: datetime, tolerance_s: float = 0.0
) -> Continuity:
    """Spans may overlap and come in any order. A break of up to ``tolerance_s`` is no gap."""
    tolerance = timedelta(seconds=tolerance_s)
    stretches: list[tuple[datetime, datetime]] = []
    for first, last in sorted((max(first, start), min(last, end)) for first, last in spans):
        if last <= first:
            continue
        if stretches and first - stretches[-1][1] <= tolerance:
            earlier = stretches.pop()
            first, last = earlier[0], max(earlier[1], last)
        stretches.append((first, last))
    edges = [start, *(time for stretch in stretches for time in stretch), end]
    gaps = [gap for a, b in zip(edges[::2], edges[1::2], strict=True) if (gap := b - a) > tolerance]
    return Continuity(
        availability=1 - sum(gaps, timedelta()) / (end - start) if stretches else 0.0,
        gap_count=len(gaps),
        longest_gap_s=max(gaps, default=timedelta()).total_seconds(),
        stretches=tuple(stretches),
    )
