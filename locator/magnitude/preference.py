"""Which magnitude stands for an event: the order among ours, and ours against an agency's."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

from locator import disagreement
from locator.profile import MagnitudeSettings

WELL_MEASURED_STATIONS = 3
MB_SATURATES_FROM = 6.0
DEFAULTS = MagnitudeSettings()
# How far off a published formula may be in a region that it did not come from. Amplitudes of Pn differ most,
# with the upper mantle. Durations depend on gains, noise and habits of reading.
BORROWED_ERROR = {"ML": 0.2, "mb_DTV": 0.7, "Md": 0.4}


class Measured(Protocol):
    """A magnitude, be it a dataclass or a stored row."""

    @property
    def type(self) -> str: ...

    @property
    def value(self) -> float: ...

    @property
    def station_count(self) -> int | None: ...

    @property
    def uncertainty(self) -> float | None: ...


Each = TypeVar("Each", bound=Measured)


def ranked(magnitudes: Iterable[Each], settings: MagnitudeSettings = DEFAULTS) -> list[Each]:
    """Our magnitudes of one origin, the preferred one first.

    More stations go first, counted up to three. Among equals the profile's order decides, with two
    exceptions for a well measured magnitude: Mw goes first from the size that the profile states, and Ms of
    6 or more passes the short-period scales, which saturate there. Md counts as one station unless the
    profile lists it first. A type that the profile does not list goes last, and an uncalibrated mb_DTV
    after that.
    """
    order = settings.scales

    def place(magnitude: Measured) -> tuple[int, float]:
        stations = min(magnitude.station_count or 0, WELL_MEASURED_STATIONS)
        if _is_preferred_moment(magnitude, settings):
            return -stations, -1
        if _is_uncalibrated(magnitude) and order[:1] != ("mb_DTV",):
            return 1, 0
        if magnitude.type == "Md" and order[:1] != ("Md",):
            stations = min(stations, 1)
        if magnitude.type == "Ms" and _is_well_measured(magnitude) and magnitude.value >= MB_SATURATES_FROM:
            return -stations, -0.5
        return -stations, order.index(magnitude.type) if magnitude.type in order else len(order)

    return sorted(magnitudes, key=place)


def prefer(ours: Each | None, theirs: Each | None, settings: MagnitudeSettings = DEFAULTS) -> Each | None:
    """Our preferred magnitude or an agency's, whichever is better founded.

    The agency's stays where the two are more than a unit apart.
    A moment magnitude beats any other kind, though ours must be one that the profile prefers. Our Md, our
    uncalibrated mb_DTV, or any other Mw of ours, never displaces an agency's magnitude. Otherwise the
    agency's needs more stations than ours.
    """
    if ours is None or theirs is None:
        return theirs if ours is None else ours
    if disagreement.of_magnitudes(ours, theirs):
        return theirs
    ours_is_moment = _is_preferred_moment(ours, settings)
    if not ours_is_moment and (is_moment(ours) or ours.type == "Md" or _is_uncalibrated(ours)):
        return theirs
    if ours_is_moment != is_moment(theirs):
        return ours if ours_is_moment else theirs
    return theirs if (theirs.station_count or 0) > (ours.station_count or 0) else ours


def is_moment(magnitude: Measured) -> bool:
    """Mw, under any of its names: MW, Mww, Mwc, Mwr and so on."""
    return magnitude.type.lower().startswith("mw")


def _is_preferred_moment(magnitude: Measured, settings: MagnitudeSettings) -> bool:
    return (
        is_moment(magnitude)
        and _is_well_measured(magnitude)
        and magnitude.value >= settings.mw_preferred_from
    )


def _is_well_measured(magnitude: Measured) -> bool:
    return (magnitude.station_count or 0) >= WELL_MEASURED_STATIONS


def _is_uncalibrated(magnitude: Measured) -> bool:
    """Told by the uncertainty, which reaches this where most of the stations have no term."""
    return magnitude.type == "mb_DTV" and (magnitude.uncertainty or 0) >= 0.7 * BORROWED_ERROR["mb_DTV"]
