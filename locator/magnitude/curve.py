"""A scale as a calibration has learnt it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from locator.geodesy import Floats, distance_azimuth

# Keeps the logarithm finite for a station on top of a surface source.
MIN_RANGE_KM = 0.1


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class MagnitudeCurve:
    """M = ``gain`` × the published formula + a correction that varies with hypocentral distance.

    It takes the place of the profile's formula. The corrections are linear in log distance between their
    nodes, and constant beyond. The gain is 1 except for Md. For mb_DTV, ``per_log_period`` × log T is added.
    It holds for epicentres within ``radius_deg`` of its centre. ``error`` is how far off an event's magnitude
    is when its stations have no terms, or the curve uses none.
    """

    scale: str
    gain: float
    ranges_km: Floats
    corrections: Floats
    count: int
    event_count: int
    per_log_period: float = 0.0
    error: float = 0.0
    uses_terms: bool = True
    latitude: float = 0.0
    longitude: float = 0.0
    radius_deg: float = 180.0

    def __post_init__(self) -> None:
        if (
            self.ranges_km.ndim != 1
            or self.ranges_km.shape != self.corrections.shape
            or not self.ranges_km.size
        ):
            raise ValueError("a curve needs one correction for each distance")
        if self.ranges_km[0] <= 0 or (np.diff(self.ranges_km) <= 0).any():
            raise ValueError("a curve's distances must be above zero and rise")

    def magnitude(self, published: ArrayLike, range_km: ArrayLike, log_period: ArrayLike = 0.0) -> Floats:
        log_range = np.log10(np.maximum(range_km, MIN_RANGE_KM))
        correction = np.interp(log_range, np.log10(self.ranges_km), self.corrections)
        return self.gain * np.asarray(published) + correction + self.per_log_period * np.asarray(log_period)

    @property
    def region(self) -> str:
        if self.radius_deg >= 180:
            return "worldwide"
        return f"within {self.radius_deg:.0f}° of {self.latitude:.1f}°, {self.longitude:.1f}°"


def curve_for(
    curves: Iterable[MagnitudeCurve], scale: str, latitude: float, longitude: float
) -> tuple[MagnitudeCurve | None, bool]:
    """The curve of the smallest region that holds an epicentre, and whether station terms apply there.

    Terms that were learnt with curves do not apply beyond them.
    """
    own = [each for each in curves if each.scale == scale]
    away_deg = [
        float(distance_azimuth(each.latitude, each.longitude, latitude, longitude)[0]) for each in own
    ]
    holding = [
        (each.radius_deg, away_deg[n], n) for n, each in enumerate(own) if away_deg[n] <= each.radius_deg
    ]
    if not holding:
        return None, not own
    curve = own[min(holding)[-1]]
    return curve, curve.uses_terms
