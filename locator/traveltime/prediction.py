"""The one predicted time: a model's, from a source at depth, with every correction.

:func:`predict` serves whoever has an origin. The locator and the associator, which move a trial source, call
its parts: :func:`name_branches`, :func:`correct` and :func:`takeoff_angles`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from locator.corrections import AnyCorrections, Applied, applicable
from locator.errors import InputError
from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats, to_vector
from locator.model import DEFAULT_DEPTH_KM, Station, working_depth_km
from locator.traveltime.compiled import kernel
from locator.traveltime.corrections import ellipticity_s
from locator.traveltime.loader import ModelChoice, load_model
from locator.traveltime.mantle_paths import mantle_s
from locator.traveltime.phases import BRANCHES, CONSTANT_SPEED, LEAVES_AS_S, PHASE_INDEX, PHASES, phase_index
from locator.traveltime.rays import Rays, paths_from, trace, trace_pairs
from locator.traveltime.tables import EarthModel, Ints

# Two branches whose times differ by less are one wave.
_SAME_WAVE_S = 0.08
# From deeper than this, the first arrival is P or S at any distance.
_MAX_LID_SOURCE_KM = 120.0
# From here on the diffracted P is too weak to be read, and the wave through the core comes first.
_MIN_CORE_DEG = 114.0
# The sine of a take-off angle beyond which the sine says little of the angle.
_MAX_STEEP_SINE = 0.97

# The names that a first arrival takes where it is one of these waves, in order of preference.
_NAMES = np.tile(np.arange(len(PHASES))[:, None], 4)
_FIRST = np.arange(len(PHASES))
for _wave, _branches in BRANCHES.items():
    _NAMES[PHASE_INDEX[_wave]] = [PHASE_INDEX[branch] for branch in reversed(_branches)]
    _FIRST[_NAMES[PHASE_INDEX[_wave], 1:]] = PHASE_INDEX[_wave]
_LEAVES_AS_S = np.array([phase in LEAVES_AS_S for phase in PHASES])
_GUIDED = np.array([phase in CONSTANT_SPEED for phase in PHASES])


class Focus(Protocol):
    """Where and when an event began: an origin or a solution."""

    @property
    def latitude(self) -> float: ...

    @property
    def longitude(self) -> float: ...

    @property
    def depth_km(self) -> float | None: ...

    @property
    def time(self) -> datetime: ...


class Delays(NamedTuple):
    """What is added to a table's time, and the share of the model error's variance that is then left."""

    ellipticity_s: Floats
    elevation_s: Floats
    calibration_s: Floats
    model_share: Floats
    mantle_s: Floats

    @property
    def total_s(self) -> Floats:
        return self.ellipticity_s + self.elevation_s + self.calibration_s + self.mantle_s


@dataclass(frozen=True, eq=False, kw_only=True)
class Prediction:
    """Arrays by station, and then by phase if several were asked for.

    ``travel_time_s`` is the sum of ``model_s`` and the four corrections. It, ``slowness_s_deg`` and
    ``takeoff_angle`` (degrees from straight down) are NaN unless the phase ``exists``. ``phase`` names a
    first arrival by its branch. ``warnings`` says why a calibration's time terms were left out.
    """

    origin_time: datetime
    phase: NDArray[np.str_]
    exists: NDArray[np.bool_]
    distance_deg: Floats
    azimuth: Floats
    backazimuth: Floats
    travel_time_s: Floats
    model_s: Floats
    ellipticity_s: Floats
    elevation_s: Floats
    mantle_s: Floats
    calibration_s: Floats
    slowness_s_deg: Floats
    takeoff_angle: Floats
    warnings: tuple[str, ...]

    def time(self, *index: int) -> datetime | None:
        """The arrival time at a station's index, and a phase's; ``None`` where nothing arrives."""
        if not self.exists[index]:
            return None
        return self.origin_time + timedelta(seconds=float(self.travel_time_s[index]))


def predict(
    model: ModelChoice,
    corrections: AnyCorrections | None,
    source: Focus,
    stations: Sequence[Station],
    phases: str | Sequence[str] = "P",
) -> Prediction:
    """One phase, or each of several, at every station. ``P`` and ``S`` are the first direct waves."""
    if isinstance(phases, str):
        return predict_pairs(model, corrections, source, stations, [phases] * len(stations))
    repeated = [station for station in stations for _ in phases]
    flat = predict_pairs(model, corrections, source, repeated, list(phases) * len(stations))
    shaped: dict[str, Any] = {
        field.name: part.reshape(len(stations), len(phases))
        for field in fields(flat)
        if isinstance(part := getattr(flat, field.name), np.ndarray)
    }
    return replace(flat, **shaped)


def predict_first(
    model: ModelChoice,
    corrections: AnyCorrections | None,
    source: Focus,
    stations: Sequence[Station],
    wave: Literal["P", "S"] = "P",
) -> Prediction:
    """The first P or S that can be read at each station: PKPdf or SKS where the core's wave is that."""
    core = {"P": "PKPdf", "S": "SKS"}[wave]
    model = load_model(model)
    both = predict(model, None, source, stations, (wave, core))
    takes_over = both.distance_deg[:, 0] >= _MIN_CORE_DEG
    takes_over |= ~(both.travel_time_s[:, 0] <= both.travel_time_s[:, 1])
    phases = np.where(takes_over & both.exists[:, 1], core, wave).tolist()
    return predict_pairs(model, corrections, source, stations, phases)


def predict_pairs(
    model: ModelChoice,
    corrections: AnyCorrections | None,
    source: Focus,
    stations: Sequence[Station],
    phases: Sequence[str],
) -> Prediction:
    """Each station's own phase, as for a list of picks."""
    if len(stations) != len(phases):
        raise InputError(f"{len(stations)} stations need as many phases, not {len(phases)}")
    model = load_model(model)
    depth_km = DEFAULT_DEPTH_KM if source.depth_km is None else source.depth_km
    if not (abs(source.latitude) <= 90 and np.isfinite([source.longitude, depth_km]).all()):
        raise InputError(
            f"latitude {source.latitude:g}, longitude {source.longitude:g}, depth {depth_km:g} km "
            "is no place in the Earth"
        )
    # Agencies put a few sources just under the tables' floor.
    depth_km = working_depth_km(depth_km)
    table = np.array([phase_index(phase) for phase in phases], dtype=np.int64)
    places = to_vector([each.latitude for each in stations], [each.longitude for each in stations])
    paths = paths_from(to_vector(source.latitude, source.longitude), places)
    sensor_km = sensor_depths_km(stations)
    rays = trace_pairs(model, table, paths.distance_deg, depth_km, sensor_km)
    slowness, exists = rays.slowness_s_deg, rays.exists >= 0.5
    branch = name_branches(model, table, table, paths.distance_deg, rays.time_s, depth_km, sensor_km)
    applied = applicable(corrections, model).at(source.time)
    place = source.latitude, source.longitude, depth_km
    delays = correct(
        model, applied, place, stations, table, branch, paths.distance_deg, paths.azimuth, slowness
    )
    model_s = rays.time_s - delays.elevation_s
    return Prediction(
        origin_time=source.time,
        phase=np.array(PHASES)[branch],
        exists=exists,
        distance_deg=paths.distance_deg,
        azimuth=paths.azimuth,
        backazimuth=paths.backazimuth,
        travel_time_s=np.where(exists, model_s + delays.total_s, np.nan),
        model_s=np.where(exists, model_s, np.nan),
        ellipticity_s=delays.ellipticity_s,
        elevation_s=delays.elevation_s,
        mantle_s=delays.mantle_s,
        calibration_s=delays.calibration_s,
        slowness_s_deg=np.where(exists, slowness, np.nan),
        takeoff_angle=np.where(exists, takeoff_angles(model, table, rays, depth_km), np.nan),
        warnings=applied.warnings,
    )


def sensor_depths_km(stations: Sequence[Station]) -> Floats:
    """Below sea level."""
    return np.array([station.elevation_m for station in stations], dtype=float) / -1000


def correct(
    model: EarthModel,
    applied: Applied,
    place: tuple[float, float, float],
    stations: Sequence[Station],
    table: Ints,
    branch: Ints,
    distance_deg: Floats,
    azimuth: Floats,
    slowness_s_deg: Floats,
    at_sensors: bool = False,
) -> Delays:
    """Every correction of the rays from ``place``: a latitude, a longitude and a depth in km.

    Each ray has a station, the phase whose ``table`` gives its time, and the ``branch`` that it is named by.
    Rays that were traced to the sensors themselves (``at_sensors``) need no correction for elevation.
    """
    latitude, _, depth_km = place
    elevation_s = np.zeros(len(table))
    if not at_sensors:
        rays = model, distance_deg, table[:, None], np.array([float(depth_km)])
        exact = trace(*rays, sensor_depths_km(stations))
        elevation_s, slowness_s_deg = (
            (exact.time_s - trace(*rays).time_s)[:, 0, 0],
            exact.slowness_s_deg[:, 0, 0],
        )
    calibration_s, model_share = applied.time_terms(stations, [PHASES[at] for at in branch.tolist()], *place)
    ray = table, distance_deg, azimuth, slowness_s_deg
    # A calibration is learnt against the 1-D model, so as far as it reaches it holds the mantle's delay.
    lateral_s = model_share * mantle_s(model.mantle, place, *ray) if model.mantle else np.zeros(len(table))
    return Delays(
        ellipticity_s(model, *ray, latitude, depth_km), elevation_s, calibration_s, model_share, lateral_s
    )


def name_branches(
    model: EarthModel,
    table: Ints,
    reported: Ints,
    distance_deg: Floats,
    time_s: Floats,
    depth_km: float,
    sensor_km: Floats | None = None,
) -> Ints:
    """Name each first arrival by its branch, keeping the reported name where that is the same wave."""
    candidates = np.column_stack([_NAMES[table], reported])
    rays = trace(model, distance_deg, candidates, np.array([float(depth_km)]), sensor_km)
    has_lid = bool(depth_km <= _MAX_LID_SOURCE_KM)
    return _same_waves(table, candidates, _FIRST[reported], rays.time_s, rays.exists, time_s, has_lid)


@kernel
def _same_waves(
    table: Ints, candidates: Ints, first: Ints, times_s: Floats, exists: Floats, time_s: Floats, has_lid: bool
) -> Ints:
    """The last candidate is the reported name, of which ``first`` is the first arrival."""
    branch = table.copy()
    for i in range(len(table)):
        for j in (3, 2, 1, 0, 4):
            same = exists[i, j, 0] >= 0.5 and abs(times_s[i, j, 0] - time_s[i]) <= min(
                _SAME_WAVE_S, 0.01 * time_s[i]
            )
            if same and (has_lid or j != 1) and (j < 4 or candidates[i, j] != table[i] == first[i]):
                branch[i] = candidates[i, j]
    return branch


def takeoff_angles(model: EarthModel, phases: Ints, rays: Rays, depth_km: float) -> Floats:
    """Degrees from straight down at the source; NaN for a guided wave, which has no ray.

    At the source's radius r the horizontal slowness is p / r = sin(i) / v, and the vertical one is
    −∂T/∂z = cos(i) / v. A table's slope is an average between its depths, so a steep ray takes v instead.
    """
    horizontal = rays.slowness_s_deg / KM_PER_DEG / (1 if model.local else 1 - depth_km / EARTH_RADIUS_KM)
    vp_km_s, vs_km_s = model.speeds_at(depth_km)
    whole = 1 / np.where(_LEAVES_AS_S[phases], vs_km_s, vp_km_s)
    exact = np.copysign(np.sqrt(np.maximum(whole**2 - horizontal**2, 0.0)), -rays.depth_slope_s_km)
    vertical = np.where(horizontal < _MAX_STEEP_SINE * whole, exact, -rays.depth_slope_s_km)
    return np.where(_GUIDED[phases], np.nan, np.degrees(np.arctan2(horizontal, vertical)))
