"""The shift that all events located with a calibration share, and that no residual can reveal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.geodesy import EARTH_RADIUS_KM, Floats, from_vector, to_vector

MAX_SHIFTS = 60


@dataclass(frozen=True, slots=True, kw_only=True)
class CommonShift:
    """Its standard errors at one place, with the correlation of east and north."""

    latitude: float
    longitude: float
    east_km: float
    north_km: float
    correlation: float
    down_km: float

    def __post_init__(self) -> None:
        if min(self.east_km, self.north_km, self.down_km) < 0 or abs(self.correlation) > 1:
            raise ValueError("a common shift has errors from zero up, and a correlation within ±1")

    @property
    def covariance_km2(self) -> Floats:
        """Of east, north and down."""
        covariance = np.diag([self.east_km, self.north_km, self.down_km]) ** 2
        covariance[0, 1] = covariance[1, 0] = self.correlation * self.east_km * self.north_km
        return covariance


def summarise(vectors: Floats, covariances_km2: Floats, spacing_km: float) -> tuple[CommonShift, ...]:
    """The median of events' covariances, at places that cover them and are at least so far apart."""
    centres, apart_km = [0], np.linalg.norm(vectors - vectors[0], axis=1) * EARTH_RADIUS_KM
    while len(centres) < MAX_SHIFTS and apart_km.max() > spacing_km:
        centres.append(int(apart_km.argmax()))
        apart_km = np.minimum(
            apart_km, np.linalg.norm(vectors - vectors[centres[-1]], axis=1) * EARTH_RADIUS_KM
        )
    nearest, shifts = np.linalg.norm(vectors[:, None] - vectors[centres], axis=2).argmin(axis=1), []
    for members in (nearest == centre for centre in range(len(centres))):
        latitude, longitude = from_vector(vectors[members].mean(axis=0))
        covariance = np.median(covariances_km2[members], axis=0)
        east_km, north_km, down_km = np.sqrt(covariance.diagonal()[:3]).tolist()
        shifts.append(
            CommonShift(
                latitude=float(latitude),
                longitude=float(longitude),
                east_km=east_km,
                north_km=north_km,
                correlation=float(np.clip(covariance[0, 1] / max(east_km * north_km, 1e-30), -1, 1)),
                down_km=down_km,
            )
        )
    return tuple(shifts)


def nearest_shift(shifts: Sequence[CommonShift], latitude: float, longitude: float) -> CommonShift:
    vectors = to_vector([each.latitude for each in shifts], [each.longitude for each in shifts])
    return shifts[int(np.linalg.norm(vectors - to_vector(latitude, longitude), axis=1).argmin())]
