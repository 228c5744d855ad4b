"""A station's travel-time and magnitude terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from locator.calibration.field import Field, predict_each
from locator.geodesy import KM_PER_DEG, Floats, destination, distance_azimuth
from locator.traveltime.phases import BRANCHES, CRUSTAL_P, CRUSTAL_S, DIFFRACTED, MANTLE_P, MANTLE_S

# Nearer than about a crust's thickness, rays from all sides share the rock under the station.
NEAR_FIELD_KM = 30.0
# The share of a delay's variance that a kindred branch's term leaves unknown.
KIN_UNKNOWN = 0.25
# Terms are looked up so many at a time, which bounds the memory.
_BLOCK = 500
_KIN = (CRUSTAL_P, CRUSTAL_S, MANTLE_P, MANTLE_S)
_FIRST_ARRIVALS = {wave: {wave, *branches} - DIFFRACTED for wave, branches in BRANCHES.items()}


def ray_points(distance_deg: ArrayLike, backazimuth: ArrayLike, depth_km: ArrayLike | None = None) -> Floats:
    """Sources as points whose separation is the sources' own, as a share of the length of their paths."""
    distance_km, angle = np.asarray(distance_deg) * KM_PER_DEG, np.radians(backazimuth)
    radius = distance_km / (distance_km + NEAR_FIELD_KM)
    parts = [radius * np.sin(angle), radius * np.cos(angle), np.log1p(distance_km / NEAR_FIELD_KM)]
    return np.stack(parts if depth_km is None else [*parts, depth_km / (distance_km + NEAR_FIELD_KM)], -1)


@dataclass(frozen=True, eq=False, kw_only=True)
class TimeTerm:
    """The delay of one phase at one station, in seconds, as a field over :func:`ray_points`.

    ``phase`` is the one taken, and ``reported_as`` the name that most of its picks bore. ``noise_s`` is the
    scatter left among neighbouring sources, and ``model_error_s`` the error assumed without a calibration.
    """

    station: str
    phase: str
    reported_as: str
    latitude: float
    longitude: float
    count: int
    field: Field
    noise_s: float
    model_error_s: float
    elevation_m: float | None = None

    def __post_init__(self) -> None:
        shape = self.field.points.shape[1], self.field.values.shape[1]
        if shape not in ((3, 1), (4, 1)) or self.model_error_s <= 0:
            raise ValueError(
                "a station correction needs points of three or four numbers, values of one, a positive error"
            )
        if self.count < 1:
            raise ValueError("a station correction is learnt from at least one reading")

    def delay(
        self, distance_deg: Floats, backazimuth: Floats, depth_km: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """The delay to add to the predicted time, and its standard error.

        Without a depth, a term that varies with it takes that of its usual source.
        """
        if self.field.points.shape[1] == 3:
            depth_km = None
        elif depth_km is None:
            depth_km = self.usual_depth_km
        mean, variance = self.field.predict(ray_points(distance_deg, backazimuth, depth_km))
        return mean[:, 0], np.sqrt(variance)

    def delay_from(
        self, latitude: ArrayLike, longitude: ArrayLike, depth_km: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        distance_deg, backazimuth, _ = distance_azimuth(self.latitude, self.longitude, latitude, longitude)
        return self.delay(np.atleast_1d(distance_deg), np.atleast_1d(backazimuth), depth_km)

    def variance_share(self, unknown: float) -> float:
        """The share of the model error's variance that is left, given the share of the field's that is."""
        expected = unknown * max(self.field.power, self.model_error_s**2) + self.noise_s**2
        return min(expected / self.model_error_s**2, 1.0)

    def serves(self, phase: str) -> bool:
        """Whether one pick may be taken for this term's phase or for ``phase``, as the depth varies."""
        first_arrivals = _FIRST_ARRIVALS.get(self.reported_as, set())
        return any(self.phase in kin and phase in kin for kin in (*_KIN, first_arrivals))

    def sources(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes of the places that the term was learnt at."""
        east, north, log_distance = self.field.points.T[:3]
        distance_deg = np.expm1(log_distance) * NEAR_FIELD_KM / KM_PER_DEG
        return destination(self.latitude, self.longitude, distance_deg, np.degrees(np.arctan2(east, north)))

    @cached_property
    def usual_depth_km(self) -> float:
        return float(np.median(self.source_depths_km()))

    def source_depths_km(self) -> Floats:
        """Those places' depths; NaN if the term does not vary with depth."""
        points = self.field.points
        if points.shape[1] == 3:
            return np.full(len(points), np.nan)
        return np.asarray(points[:, 3] * np.exp(points[:, 2]) * NEAR_FIELD_KM)

    def typical_delay(self) -> tuple[float, float]:
        """The mean delay over the training sources, and the spread about it, its own error included."""
        mean, variance = self.field.predict(self.field.points)
        weights = 1 / self.field.variances
        delay_s = np.average(mean[:, 0], weights=weights)
        return float(delay_s), float(
            np.sqrt(np.average((mean[:, 0] - delay_s) ** 2 + variance, weights=weights))
        )


def best_delays(
    terms: Sequence[Sequence[TimeTerm]],
    phases: Sequence[str],
    distance_deg: Floats,
    backazimuth: Floats,
    depth_km: ArrayLike | None = None,
) -> tuple[Floats, Floats]:
    """For each ray, from its station's terms: its phase's delay, and the share of model variance left.

    Where its own term knows little, a kindred branch's stands in. Otherwise a trial source would lose the
    correction on crossing from Pg to Pb, and the locator would take that for evidence on its depth.
    """
    delays_s, shares, least_unknown = np.zeros(len(phases)), np.ones(len(phases)), [1.0] * len(phases)
    offers = [
        (ray, term)
        for ray, (own, phase) in enumerate(zip(terms, phases, strict=True))
        for term in own
        if term.phase == phase or term.serves(phase)
    ]
    for first in range(0, len(offers), _BLOCK):
        rays, offered = zip(*offers[first : first + _BLOCK], strict=True)
        if depth_km is None:
            depths_km = np.array([term.usual_depth_km for term in offered])
        else:
            depths_km = np.broadcast_to(depth_km, len(phases))[list(rays)]
        points = ray_points(distance_deg[list(rays)], backazimuth[list(rays)], depths_km)
        means, variances = predict_each([term.field for term in offered], points)
        for ray, term, delay_s, variance in zip(
            rays, offered, means.tolist(), variances.tolist(), strict=True
        ):
            unknown = variance / term.field.power
            if term.phase != phases[ray]:
                unknown = KIN_UNKNOWN + (1 - KIN_UNKNOWN) * unknown
            if unknown < least_unknown[ray] - 1e-9:
                delays_s[ray], shares[ray], least_unknown[ray] = (
                    delay_s,
                    term.variance_share(unknown),
                    unknown,
                )
    return delays_s, shares


@dataclass(frozen=True, slots=True, kw_only=True)
class MagnitudeTerm:
    """What is added to a station's magnitude. For mb_DTV it is the constant C, and ``phase`` is Pn or Pm."""

    station: str
    scale: str
    phase: str
    count: int
    value: float
    uncertainty: float
