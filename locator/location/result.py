"""What a location answers."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from locator import origin_methods
from locator.model import Arrival, Ellipse, Origin, Station
from locator.statistics import CONFIDENCE

Status = Literal["located", "ambiguous", "inconsistent", "underdetermined"]


@dataclass(frozen=True, slots=True, kw_only=True)
class RelativeErrors:
    """How well an event lies against the events around it, for 90%, and by how many differences."""

    cluster: int
    ellipse: Ellipse
    depth_km: float
    picked_count: int
    correlated_count: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Solution:
    """One place that fits the picks.

    ``region`` is a GeoJSON MultiPolygon, split at the 180th meridian, that holds 90% of this solution's
    probability; the ellipse and ``depth_interval_km`` are for 90% too. ``depth_profile`` lists pairs of
    depth in km and probability per km. ``arrivals`` has one entry per pick, in the picks' order.
    An epicentre that was held (``epicentre_fixed``) has an empty region. One that was found together with
    other events names that ``method``, and may have errors ``relative`` to them.
    """

    latitude: float
    longitude: float
    depth_km: float
    depth_resolved: bool
    depth_fixed: bool
    depth_interval_km: tuple[float, float]
    depth_profile: tuple[tuple[float, float], ...]
    time: datetime
    time_uncertainty_s: float
    probability: float
    rms_s: float
    region: dict[str, Any]
    area_km2: float
    ellipse: Ellipse
    gap: float
    secondary_gap: float
    station_count: int
    model: str
    arrivals: tuple[Arrival, ...]
    epicentre_fixed: bool = False
    method: str = origin_methods.SEARCH
    relative: RelativeErrors | None = None

    def to_origin(self, author: str = "seisloci") -> Origin:
        low_km, high_km = self.depth_interval_km
        return Origin(
            time=self.time,
            latitude=self.latitude,
            longitude=self.longitude,
            depth_km=self.depth_km,
            depth_fixed=self.depth_fixed,
            depth_uncertainty_km=None if self.depth_fixed else (high_km - low_km) / 2,
            time_uncertainty_s=self.time_uncertainty_s,
            ellipse=None if self.epicentre_fixed else self.ellipse,
            rms_s=self.rms_s,
            gap=self.gap,
            secondary_gap=self.secondary_gap,
            station_count=self.station_count,
            author=author,
            method=origin_methods.HELD if self.epicentre_fixed else self.method,
            depth_confidence=None if self.depth_fixed else CONFIDENCE,
            model=self.model,
            arrivals=self.arrivals,
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Conflict:
    """Picks that no one source explains together."""

    pick_indices: tuple[int, ...]
    message: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Decider:
    """A station without a pick whose first P would tell the solutions apart: its time under each."""

    station: Station
    times: tuple[datetime, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Location:
    """Every solution of an event, most probable first; there may be none.

    ``arrivals`` has one entry per pick, in the picks' order, and describes the first solution. Where the
    picks leave the source anywhere on a curve, ``curves`` holds it as GeoJSON features.
    """

    status: Status
    message: str
    solutions: tuple[Solution, ...]
    arrivals: tuple[Arrival, ...]
    warnings: tuple[str, ...] = ()
    conflicts: tuple[Conflict, ...] = ()
    deciders: tuple[Decider, ...] = ()
    curves: tuple[dict[str, Any], ...] = ()
