"""Where our result is so far from the reporter's that one of the two must be at fault.

The usual causes are a misread unit, a wrong station position, or the picks of two events. Until somebody has
looked, the reporter's result stays preferred.
"""

from statistics import median
from typing import Protocol

from locator.geodesy import KM_PER_DEG, distance_km
from locator.model import Origin

MAX_MAGNITUDE_DIFFERENCE = 1.0
# Two models alone put the same picks this far apart, or by the stations' median distance if that is less.
MODEL_SHIFT_KM = (1.0, 10.0)
# Agencies mostly state one standard error, and leave the model's error out of it.
THEIR_AXES = 3.0
OUR_AXES = 2.0
# A vague solution of ours is no reason to set the reporter's aside, so its size counts only this far.
MAX_OUR_ALLOWANCE_KM = 50.0


class Sized(Protocol):
    @property
    def type(self) -> str: ...

    @property
    def value(self) -> float: ...


def of_magnitudes(ours: Sized | None, theirs: Sized | None) -> str:
    """A sentence if the two differ by more than one unit, else nothing."""
    if ours is None or theirs is None or abs(ours.value - theirs.value) <= MAX_MAGNITUDE_DIFFERENCE:
        return ""
    return (
        f"The amplitudes give {ours.type} {ours.value:.1f}, but {theirs.type} {theirs.value:.1f} was "
        "reported, which stays preferred. Check the amplitudes' unit and the epicentre."
    )


def of_epicentres(ours: Origin | None, theirs: Origin | None) -> str:
    """A sentence if ours lies far outside the reported one's uncertainty, else nothing."""
    if ours is None or theirs is None:
        return ""
    nearest_km, farthest_km = MODEL_SHIFT_KM
    paths_km = [each.distance_deg * KM_PER_DEG for each in ours.arrivals if each.used and each.distance_deg]
    shift_km = min(max(median(paths_km or [farthest_km]), nearest_km), farthest_km)
    allowed_km = max(shift_km, THEIR_AXES * theirs.ellipse.major_km if theirs.ellipse else 0.0)
    allowed_km += min(OUR_AXES * ours.ellipse.major_km if ours.ellipse else 0.0, MAX_OUR_ALLOWANCE_KM)
    if (apart_km := distance_km(ours, theirs)) <= allowed_km:
        return ""
    return (
        f"The picks locate {apart_km:,.0f} km from the reported epicentre, which stays preferred. "
        "Check the picks, the stations' positions and the model."
    )
