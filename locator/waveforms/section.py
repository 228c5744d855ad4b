"""The span and alignment on which a record section opens."""

from collections.abc import Iterable

# Beyond this distance a section opens lined up on P, since one axis would squeeze every wave to a line.
_LINE_UP_FROM_DEG = 8.0
_ABOUT_A_PHASE_S = (-30.0, 90.0)
_WITHOUT_PHASES_S = 80.0
_SETTLING_PERIODS = 10
_MAX_SETTLING_S = 600.0


def usual_alignment(distances_deg: Iterable[float]) -> str:
    return "P" if max(distances_deg, default=0.0) > _LINE_UP_FROM_DEG else "origin"


def usual_span_s(alignment: str, travel_times_s: Iterable[float]) -> tuple[float, float]:
    """Seconds from the phase that is lined up, or from the origin until the last phase's coda."""
    if alignment != "origin":
        return _ABOUT_A_PHASE_S
    length_s = 1.25 * max(travel_times_s, default=_WITHOUT_PHASES_S) + 10
    return -round(length_s / 15, 1), round(length_s, 1)


def settling_s(low_hz: float | None, high_hz: float | None) -> float:
    """How much earlier a record must start for this filter to have settled."""
    return min(_SETTLING_PERIODS / (low_hz or high_hz or 1.0), _MAX_SETTLING_S)
