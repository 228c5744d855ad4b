"""What the scales share: an amplitude at its distance, and the ranges in which a formula holds."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from locator.channel_codes import is_horizontal
from locator.errors import StationLookupError
from locator.geodesy import KM_PER_DEG, distance_azimuth
from locator.inventory import Inventory
from locator.model import Arrival, Origin, Pick
from locator.profile.tables import read_table

_ONSET_PREFIX = re.compile(r"^[ieq]\s*(?=[PSLMR])|^[IE]\s*(?=[PSL])")


@dataclass(frozen=True, slots=True, kw_only=True)
class AmplitudeAtDistance:
    """A pick's amplitude, seen from one origin. ``phase`` is in upper case, without its onset letter."""

    pick: Pick
    phase: str
    amplitude_nm: float
    distance_deg: float
    depth_km: float

    @property
    def distance_km(self) -> float:
        return self.distance_deg * KM_PER_DEG

    @property
    def log_velocity(self) -> float:
        """log(A/T), for the scales that demand a period."""
        assert self.pick.period_s
        return math.log10(self.amplitude_nm / self.pick.period_s)


@dataclass(frozen=True, slots=True, kw_only=True)
class Scale:
    """A magnitude scale. ``branch`` names the phase that a station's term belongs to, where it matters."""

    type: str
    phases: frozenset[str]
    formula: Callable[[AmplitudeAtDistance], float]
    distance_deg: tuple[float, float]
    max_depth_km: float
    period_s: tuple[float, float] = (0.0, math.inf)
    needs_period: bool = False
    vertical: bool = True
    branch: Callable[[AmplitudeAtDistance], str] = lambda _: ""

    def objection(self, amplitude: AmplitudeAtDistance) -> str:
        """Why this scale cannot use the amplitude, or ``""``."""
        near, far = self.distance_deg
        if not near <= amplitude.distance_deg <= far:
            return f"{self.type} holds at {near:.3g}–{far:.3g}°, not at {amplitude.distance_deg:.1f}°"
        if amplitude.depth_km > self.max_depth_km:
            return (
                f"{self.type} holds to a depth of {self.max_depth_km:g} km, not {amplitude.depth_km:.0f} km"
            )
        if self.vertical and _horizontal(amplitude):
            return f"{self.type} is read on the vertical component"
        period_s = amplitude.pick.period_s
        if period_s is None or period_s <= 0:
            return f"{self.type} needs the period" if self.needs_period else ""
        short, long = self.period_s
        if not short <= period_s <= long:
            return f"{self.type} holds for periods of {short:g}–{long:g} s, not {period_s:g} s"
        return ""


def table_reach_deg(table: str, published_deg: tuple[float, float]) -> tuple[float, float]:
    """A profile's table holds as far as it goes. Its first value serves anything nearer."""
    return (published_deg[0], read_table(table)[0][-1] / KM_PER_DEG) if table else published_deg


def amplitude_phase(name: str) -> str:
    """A reported phase name in the form that the scales list."""
    return _ONSET_PREFIX.sub("", name.strip()).upper()


def gives_magnitude(pick: Pick) -> bool:
    """Whether the pick holds a reading that some scale could use."""
    return pick.amplitude_nm is not None or pick.duration_s is not None


def with_distances(picks: Sequence[Pick], inventory: Inventory, origin: Origin) -> Origin:
    """``origin`` with one arrival per pick, holding the distance and azimuth that magnitudes need.

    A pick at an unknown station keeps the distance that the origin came with, if any.
    """
    reported = {arrival.pick_index: arrival for arrival in origin.arrivals}
    arrivals = []
    for index, pick in enumerate(picks):
        arrival = reported.get(index, Arrival(pick_index=index))
        if gives_magnitude(pick):
            try:
                station = inventory.sensor_of(pick, origin.time)
            except StationLookupError as error:
                arrival = replace(arrival, note=str(error))
            else:
                distance_deg, azimuth, _ = distance_azimuth(
                    origin.latitude, origin.longitude, station.latitude, station.longitude
                )
                arrival = replace(arrival, distance_deg=float(distance_deg), azimuth=float(azimuth))
        arrivals.append(arrival)
    return replace(origin, arrivals=tuple(arrivals))


def _horizontal(amplitude: AmplitudeAtDistance) -> bool:
    return amplitude.phase in {"LN", "LE"} or is_horizontal(amplitude.pick.channel)
