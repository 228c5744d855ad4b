"""Which magnitude stands for an event: the order among ours, and ours against an agency's."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

from locator import disagreement
from locator.profile import MagnitudeSettings

WELL_MEASURED_STATIONS = 3
MB_SATURATES_FROM = 6.0
DEFAULTS = MagnitudeSettings()


class Measured(Protocol):
    """A magnitude, be it a dataclass or a stored row."""

    @property
    def type(self) -> str: ...

    @property
    def value(self) -> float: ...

    @property
    def station_count(self) -> int | None: ...


Each = TypeVar("Each", bound=Measured)


def ranked(magnitudes: Iterable[Each], settings: MagnitudeSettings = DEFAULTS) -> list[Each]:
    """Our magnitudes of one origin, the preferred one first.

    More stations go first, counted up to three. Among equals the profile's order decides, except that a
    well measured Ms of 6 or more passes the short-period scales, which saturate there. Of the types that
    the profile does not list, a moment magnitude goes before those that it does, and any other after them.
    """
    order = settings.scales

    def place(magnitude: Measured) -> tuple[int, float]:
        stations = min(magnitude.station_count or 0, WELL_MEASURED_STATIONS)
        if magnitude.type == "Ms" and _is_well_measured(magnitude) and magnitude.value >= MB_SATURATES_FROM:
            return -stations, -0.5
        if magnitude.type in order:
            return -stations, order.index(magnitude.type)
        return -stations, -1 if is_moment(magnitude) else len(order)

    return sorted(magnitudes, key=place)


def prefer(ours: Each | None, theirs: Each | None) -> Each | None:
    """Our preferred magnitude or an agency's, whichever is better founded.

    The agency's stays where the two are more than a unit apart.
    A moment magnitude beats any other kind, though ours must be well measured to do so. Otherwise the
    agency's needs more stations than ours.
    """
    if ours is None or theirs is None:
        return theirs if ours is None else ours
    if disagreement.of_magnitudes(ours, theirs):
        return theirs
    ours_is_moment = is_moment(ours) and _is_well_measured(ours)
    if ours_is_moment != is_moment(theirs):
        return ours if ours_is_moment else theirs
    return theirs if (theirs.station_count or 0) > (ours.station_count or 0) else ours


def is_moment(magnitude: Measured) -> bool:
    """Mw, under any of its names: MW, Mww, Mwc, Mwr and so on."""
    return magnitude.type.lower().startswith("mw")


def _is_well_measured(magnitude: Measured) -> bool:
    return (magnitude.station_count or 0) >= WELL_MEASURED_STATIONS
