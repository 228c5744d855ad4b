"""The duration magnitude: Md = a + b log τ + c Δ, with τ in s from the P onset and Δ in km."""

import math
from dataclasses import replace

from locator.errors import InputError
from locator.model import Pick
from locator.profile import MagnitudeSettings

# The phase name of a pick at the end of the coda.
CODA_END = "END"
MAX_DISTANCE_KM = 500.0
# S follows P by about a second for every so many km. A signal that ends sooner has no coda.
_KM_PER_S_MINUS_P = 8.5


def duration_magnitude(duration_s: float, distance_km: float, settings: MagnitudeSettings) -> float:
    return (
        settings.md_constant
        + settings.md_duration * math.log10(duration_s)
        + settings.md_distance_per_km * distance_km
    )


def objection(duration_s: float, distance_km: float) -> str:
    """Why Md cannot use the duration, or ``""``."""
    if distance_km > MAX_DISTANCE_KM:
        return f"Md holds to {MAX_DISTANCE_KM:g} km, not at {distance_km:.0f} km"
    return "the duration ends before S arrives" if duration_s <= distance_km / _KM_PER_S_MINUS_P else ""


def timed_from(end: Pick, p: Pick | None) -> Pick:
    """A pick of the coda's end, with its duration from the station's first P."""
    if not (p and p.time and end.time and p.time < end.time):
        raise InputError(f"the end of the coda at {end.station} needs a P pick before it")
    return replace(end, duration_s=round((end.time - p.time).total_seconds(), 3), use_time=False)
