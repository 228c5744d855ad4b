"""How far a reading may be from its prediction, and how errors are shared between readings.

Every error follows Student's t with five degrees of freedom; the figures here are its scale.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from locator.geodesy import KM_PER_DEG, Floats
from locator.profile import ErrorScales
from locator.statistics import student_density, student_weight
from locator.traveltime.phases import (
    CONSTANT_SPEED,
    CORE_P,
    CRUSTAL_P,
    CRUSTAL_S,
    DEPTH_P,
    DEPTH_S,
    FIRST_P,
    MANTLE_P,
    MANTLE_S,
    PHASE_INDEX,
    PHASES,
)
from locator.traveltime.tables import DISTANCES_DEG, Ints, along_distance

FREEDOM = 5.0
# A reading this many scales off is a blunder: it says nothing of the source.
BLUNDER = 6.0
# A cause explains a blunder when it brings the residual within this many scales.
EXPLAINED = 2.5

# Scales in seconds against distance in degrees: the reader's error, where the pick states none; the
# model's error along one path; and its error in a whole region's speed, which all paths there share.
_FIRST_ARRIVAL = (
    ((0, 0.1), (1.5, 0.5), (5, 0.8), (20, 0.9), (30, 0.7), (100, 0.7), (120, 1.0)),
    ((0, 0.15), (0.5, 0.3), (1.5, 0.6), (4, 0.85), (20, 0.9), (30, 0.8), (100, 0.8), (120, 1.0)),
    ((0, 0.0), (1, 0.4), (4, 1.2), (10, 1.7), (17, 1.7), (25, 0.7), (35, 0.0)),
)
_CRUSTAL = (
    ((0, 0.1), (1.5, 0.3), (5, 0.8), (12, 2.0)),
    ((0, 0.15), (0.5, 0.3), (1.5, 0.6), (12, 2.5)),
    ((0, 0.0), (1, 0.4), (12, 7.0)),
)
# Each phase's errors, as a multiple of one of the two patterns.
_FACTORS = {
    **dict.fromkeys((*FIRST_P, "PKPdf"), 1.0),
    **dict.fromkeys(("PKPbc", "PKPab", "PKiKP", "PcP", *DEPTH_P), 1.5),
    **dict.fromkeys((*CRUSTAL_S, "Lg"), 1.8),
    **dict.fromkeys(("PP", "ScP", "PcS"), 3.0),
    **dict.fromkeys(("Sdiff", "SKS", "ScS", *DEPTH_S), 4.0),
    "SS": 7.0,
}
_SHEAR_FACTOR = ((0, 1.7), (10, 1.8), (30, 2.2))
# Guided waves: the reader's error in seconds, and the model's as a share of the travel time.
_GUIDED = {"Rg": (0.5, 0.08), "T": (3.0, 0.003), "I": (2.0, 0.05)}
# Paths share a region's error, so the origin time absorbs part of it. This share of its scale is left.
_UNABSORBED_SHARE = 0.5
# A network's own layers leave this share of a global model's error within their reach.
_LOCAL_SHARE = ((8, 0.5), (15, 1.0))

# Phases whose rays share their errors; the first few also share a regional speed, the first two the mantle's.
_FAMILIES = (
    MANTLE_P | DEPTH_P | CORE_P,
    MANTLE_S | DEPTH_S | {"SKS"},
    CRUSTAL_P,
    CRUSTAL_S | {"Lg"},
    *({phase} for phase in ("Rg", "T", "I", "PP", "PcP", "ScP", "SS", "ScS", "PcS")),
)
REGIONAL_FAMILIES = 7
MANTLE_FAMILIES = 2
FAMILY = np.array([next(k for k, kin in enumerate(_FAMILIES) if phase in kin) for phase in PHASES])
# Families lie this far apart among the ray places, which makes them independent.
_FAMILY_SPACING = 10.0

# An uncalibrated array's error in each component of the slowness vector: s/deg, plus a share of it.
VECTOR_ERROR_S_DEG = 0.65
VECTOR_ERROR_SHARE = 0.07


class TimeErrors(NamedTuple):
    """Scales in seconds, by phase and distance node."""

    reading: Floats
    path: Floats
    region: Floats

    def sigma_s(self, phases: ArrayLike, nodes: Ints, stated_s: ArrayLike = np.nan) -> Floats:
        """The whole scale. A reading error that is stated, and so not NaN, replaces the usual one."""
        where = np.asarray(phases), nodes
        reading_s = np.where(np.isnan(stated_s), self.reading[where], stated_s)
        return np.sqrt(reading_s**2 + self.path[where] ** 2 + self.region[where] ** 2)

    def calibrated(self, phases: Ints, nodes: Ints, stated_s: Floats, model_share: Floats) -> "TimeErrors":
        """Some readings' own scales, where a calibration leaves ``model_share`` of the model's variance."""
        # The usual reading error is mostly the ground under the station, which a calibration learns too.
        onset_s = self.reading[phases, 0]
        usual_s = np.sqrt(onset_s**2 + (self.reading[phases, nodes] ** 2 - onset_s**2) * model_share)
        return TimeErrors(
            np.where(np.isnan(stated_s), usual_s, stated_s),
            self.path[phases, nodes] * np.sqrt(model_share),
            self.region[phases, nodes] * np.sqrt(model_share),
        )

    def as_independent(self) -> "TimeErrors":
        """For a solver that takes each pick by itself, and has no unknown for a region's speed."""
        return self._replace(region=_UNABSORBED_SHARE * self.region)

    @property
    def total(self) -> Floats:
        return np.sqrt(self.reading**2 + self.path**2 + self.region**2)


USUAL_SCALES = ErrorScales()


@lru_cache(maxsize=16)
def time_errors(local_model: bool, scales: ErrorScales = USUAL_SCALES) -> TimeErrors:
    errors = np.zeros((3, len(PHASES), len(DISTANCES_DEG)))
    for phase, index in PHASE_INDEX.items():
        if phase in _GUIDED:
            reading_s, share = _GUIDED[phase]
            error_s = share * DISTANCES_DEG * KM_PER_DEG / CONSTANT_SPEED[phase][0] / np.sqrt(2)
            errors[:, index] = np.full_like(error_s, reading_s), error_s, error_s
        else:
            pattern = _CRUSTAL if FAMILY[index] in (2, 3) else _FIRST_ARRIVAL
            factor = _FACTORS.get(phase) or along_distance(_SHEAR_FACTOR)
            errors[:, index] = [factor * along_distance(knots) for knots in pattern]
            if local_model:
                errors[1:, index] *= along_distance(_LOCAL_SHARE)
    return TimeErrors(errors[0] * scales.reading, errors[1] * scales.model, errors[2] * scales.model)


def log_shape(scaled: Floats) -> Floats:
    """The log of the error density against its peak, which a blunder lowers no further."""
    return -(FREEDOM + 1) / 2 * np.log1p(np.minimum(scaled * scaled, BLUNDER**2) / FREEDOM)


def time_density(residual_s: Floats, sigma_s: Floats) -> Floats:
    """The probability per second of a residual."""
    return student_density(residual_s / sigma_s, FREEDOM) / sigma_s


def robust_weight(scaled: Floats) -> Floats:
    """The weight that makes least squares follow Student's t."""
    return student_weight(scaled * scaled, FREEDOM)


def ray_places(phases: Ints, distance_deg: Floats, azimuth: Floats) -> Floats:
    """Points whose separation s gives the correlation exp(−s) of two paths' errors.

    Bondár and McLaughlin (2009) correlate by the distance between stations. Measuring it as the source sees
    it, in azimuth and in the logarithm of range, lets one rule serve a quarry network and a global one.
    """
    radius, bearing = np.minimum(1 + distance_deg / 8, 8.0), np.radians(azimuth)
    along = 0.7 * np.log(distance_deg + 0.1) + distance_deg / 8
    return np.stack(
        [radius * np.sin(bearing), radius * np.cos(bearing), along, _FAMILY_SPACING * FAMILY[phases]], axis=1
    )


def correlation(places: Floats) -> Floats:
    squares = (places * places).sum(axis=1)
    return np.exp(-np.sqrt(np.maximum(squares[:, None] + squares - 2 * places @ places.T, 0.0)))
