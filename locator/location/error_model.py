"""How far a reading may be from its prediction, and how errors are shared between readings.

Every error follows Student's t with five degrees of freedom; the figures here are its scale.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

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
from locator.traveltime.tables import DISTANCES_DEG, Ints

FREEDOM = 5.0
# A reading this many scales off is a blunder: it says nothing of the source.
BLUNDER = 6.0
# A cause explains a blunder when it brings the residual within this many scales.
EXPLAINED = 2.5

# Scales in seconds against the straight distance to the sensor in degrees: the reader's error, where the
# pick states none; the model's error along one path; and its error in a whole region's speed, which all
# paths there share. The model's grow from nothing, and onsets are sharp near the source.
_SHORT_READING = ((0, 0.004), (0.009, 0.02), (0.09, 0.1))
_SHORT_PATH = ((0, 0.0), (0.09, 0.14))
_SHORT_REGION = ((0, 0.0), (0.09, 0.1))
_FIRST_ARRIVAL = (
    (*_SHORT_READING, (1.5, 0.5), (5, 0.8), (20, 0.9), (30, 0.7), (100, 0.7), (120, 1.0)),
    (*_SHORT_PATH, (0.5, 0.3), (1.5, 0.6), (4, 0.85), (20, 0.9), (30, 0.8), (100, 0.8), (120, 1.0)),
    (*_SHORT_REGION, (1, 0.4), (4, 1.2), (10, 1.7), (17, 1.7), (25, 0.7), (35, 0.0)),
)
_CRUSTAL = (
    (*_SHORT_READING, (1.5, 0.3), (5, 0.8), (12, 2.0)),
    (*_SHORT_PATH, (0.5, 0.3), (1.5, 0.6), (12, 2.5)),
    (*_SHORT_REGION, (1, 0.4), (12, 7.0)),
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
# For whoever knows only the distance along the surface, the source lies this far under the sensor.
USUAL_RISE_KM = 10.0
# Of a path's variance, this share is its own, whatever other path lies beside it. Nearby that is much,
# since the ground under the sensor then counts for more than the way there.
_OWN_SHARE = ((0.2, 0.5), (1.0, 0.1))
# A crust of unknown thickness delays every P that leaves it by this much, in a global and a local model.
CRUST_ERROR_S = {False: 0.5, True: 0.25}
VP_VS = 1.75

# Structure round the source shifts all rays as a shift of the source would, so no residual reveals it. Rock
# that is a few per cent faster on one side moves the source by that share of the distance to the nearer
# stations, until the rays dive under it; then the mantle does the same. Each pair is a share and a limit
# in km, for the crust and for the mantle.
_HIDDEN_ACROSS = ((0.06, 0.9), (0.012, 7.0))
_HIDDEN_DOWN = ((0.08, 2.0), (0.025, 6.0))
NEARER_STATIONS = 8

# Phases whose rays share their errors; the first few also share a regional speed, the first two the mantle's.
_FAMILIES = (
    MANTLE_P | DEPTH_P | CORE_P,
    MANTLE_S | DEPTH_S | {"SKS"},
    CRUSTAL_P,
    CRUSTAL_S | {"Lg"},
    *({phase} for phase in ("Rg", "T", "I", "PP", "PcP", "ScP", "SS", "ScS", "PcS")),
)
_REGIONAL_FAMILIES = 7
_MANTLE_FAMILIES = 2
FAMILY = np.array([next(k for k, kin in enumerate(_FAMILIES) if phase in kin) for phase in PHASES])
# By phase: its share in each region's speed, and then in the delay of the crust.
_SHARES = np.column_stack(
    [FAMILY[:, None] == np.arange(_REGIONAL_FAMILIES), (FAMILY == 0) + VP_VS * (FAMILY == 1)]
)
# The mantle's speeds and the crust's delay stay the model's, as agencies keep them, so that catalogues agree.
# So do all the speeds of a network's own model, which many events have fitted better than one can.
_HELD = np.append(np.arange(_REGIONAL_FAMILIES) < _MANTLE_FAMILIES, True)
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


@lru_cache(maxsize=32)
def time_errors(
    local_model: bool, scales: ErrorScales = USUAL_SCALES, rise_km: float = USUAL_RISE_KM
) -> TimeErrors:
    """Along the surface, for rays that also rise by ``rise_km``; with 0, along the straight line."""
    errors = np.zeros((3, len(PHASES), len(DISTANCES_DEG)))
    slant_deg = np.hypot(DISTANCES_DEG, rise_km / KM_PER_DEG)

    def along(knots: tuple[tuple[float, float], ...]) -> Floats:
        return np.interp(slant_deg, *np.array(knots).T)

    for phase, index in PHASE_INDEX.items():
        if phase in _GUIDED:
            reading_s, share = _GUIDED[phase]
            error_s = share * DISTANCES_DEG * KM_PER_DEG / CONSTANT_SPEED[phase][0] / np.sqrt(2)
            errors[:, index] = np.full_like(error_s, reading_s), error_s, error_s
        else:
            pattern = _CRUSTAL if FAMILY[index] in (2, 3) else _FIRST_ARRIVAL
            factor = _FACTORS.get(phase) or along(_SHEAR_FACTOR)
            errors[:, index] = [factor * along(knots) for knots in pattern]
            if local_model:
                errors[1:, index] *= along(_LOCAL_SHARE)
    return TimeErrors(errors[0] * scales.reading, errors[1] * scales.model, errors[2] * scales.model)


def own_share(slant_deg: Floats) -> Floats:
    distances_deg, shares = np.transpose(_OWN_SHARE)
    return np.asarray(np.interp(slant_deg, distances_deg, shares))


def shared_errors(
    phases: Ints, region_error_s: Floats, crust_error_s: Floats, local_model: bool
) -> tuple[Floats, NDArray[np.bool_]]:
    """A column of delays for each error that many rays share, and which of them a fit must not solve for."""
    columns = _SHARES[phases]
    columns[:, :-1] *= region_error_s[:, None]
    columns[:, -1] *= crust_error_s
    present = columns.any(axis=0)
    return np.ascontiguousarray(columns[:, present]), _HELD[present] | local_model


def hidden_shift_km(distance_km: float) -> tuple[float, float]:
    """Standard errors across and down that no residual reveals, at this distance from the nearer stations."""
    across_km, down_km = (
        math.hypot(*(-limit_km * math.expm1(-share * distance_km / limit_km) for share, limit_km in parts))
        for parts in (_HIDDEN_ACROSS, _HIDDEN_DOWN)
    )
    return across_km, down_km


def log_shape(scaled: Floats) -> Floats:
    """The log of the error density against its peak, which a blunder lowers no further."""
    return -(FREEDOM + 1) / 2 * np.log1p(np.minimum(scaled * scaled, BLUNDER**2) / FREEDOM)


def time_density(residual_s: Floats, sigma_s: Floats) -> Floats:
    """The probability per second of a residual."""
    return student_density(residual_s / sigma_s, FREEDOM) / sigma_s


def robust_weight(scaled: Floats) -> Floats:
    """The weight that makes least squares follow Student's t."""
    return student_weight(scaled * scaled, FREEDOM)


def ray_places(
    phases: Ints, distance_deg: Floats, azimuth: Floats, rise_km: Floats | float = USUAL_RISE_KM
) -> Floats:
    """Points whose separation s gives the correlation exp(−s) of two paths' errors.

    Bondár and McLaughlin (2009) correlate by the distance between stations. Measuring it as the source sees
    it, in direction and in the logarithm of range, lets one rule serve a mine's network and a global one.
    """
    rise_deg, bearing = rise_km / KM_PER_DEG, np.radians(azimuth)
    slant_deg = np.hypot(distance_deg, rise_deg) + 1e-7
    radius = np.minimum(1 + distance_deg / 8, 8.0) * distance_deg / slant_deg
    places = np.empty((len(bearing), 5))
    places[:, 0], places[:, 1] = radius * np.sin(bearing), radius * np.cos(bearing)
    places[:, 2], places[:, 3] = rise_deg / slant_deg, 0.7 * np.log(slant_deg) + distance_deg / 8
    places[:, 4] = _FAMILY_SPACING * FAMILY[phases]
    return places


def correlation(places: Floats) -> Floats:
    squares = (places * places).sum(axis=1)
    return np.exp(-np.sqrt(np.maximum(squares[:, None] + squares - 2 * places @ places.T, 0.0)))
