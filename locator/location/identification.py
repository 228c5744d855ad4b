"""Taking each reading for a phase, from a trial source, and what follows: corrections and errors."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from locator.geodesy import Floats, from_vector
from locator.location.error_model import BLUNDER, EXPLAINED, FREEDOM, time_errors
from locator.location.priors import chance_of_being_read
from locator.location.rays import Paths, paths_from, trace
from locator.location.readings import Flags, PickArrays
from locator.traveltime import PHASES, EarthModel
from locator.traveltime.corrections import elevation_s, ellipticity_s
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.tables import Ints

# The names that a first arrival takes where it is one of these waves, in order of preference.
_BRANCHES = np.tile(np.arange(len(PHASES))[:, None], 4)
_FIRST = np.arange(len(PHASES))
for _wave in "PS":
    _BRANCHES[PHASE_INDEX[_wave]] = [PHASE_INDEX[_wave + branch] for branch in ("diff", "n", "b", "g")]
    _FIRST[_BRANCHES[PHASE_INDEX[_wave], 1:]] = PHASE_INDEX[_wave]
_SAME_WAVE_S = 0.08
_FAR_FETCHED_ODDS = 0.1
# From deeper than this, the first arrival is P or S at any distance.
_DEEPEST_LID_SOURCE_KM = 120.0


class TrialSource(NamedTuple):
    """A trial hypocentre: a unit vector, a depth, and seconds after the readings' reference time."""

    vector: Floats
    depth_km: float
    time_s: float


@dataclass(frozen=True, eq=False)
class Identity:
    """For each reading: the table that predicts it, the phase's full name, its corrections and its errors.

    The errors are those of :func:`time_errors`; ``model_share`` is what a calibration left of their variance.
    """

    table: Ints
    phase: Ints
    arrives: Flags
    correction_s: Floats
    calibration_s: Floats
    model_share: Floats
    reading_error_s: Floats
    path_error_s: Floats
    region_error_s: Floats
    sigma_s: Floats


def identify(readings: PickArrays, model: EarthModel, source: TrialSource, slack_s: float = 0.0) -> Identity:
    """The most probable meaning of each name. ``slack_s`` allows for a source that is only roughly known."""
    paths, depth_km = paths_from(source.vector, readings.vector), np.array([source.depth_km])
    rays = trace(model, paths.distance_deg, readings.phases, depth_km)
    errors, where = time_errors(model.local), (readings.phases, paths.node[:, None])
    stated = readings.time_error_s[:, None]
    reading_error_s = np.where(np.isnan(stated), errors.reading[where], stated)
    sigma_s = np.sqrt(reading_error_s**2 + errors.path[where] ** 2 + errors.region[where] ** 2 + slack_s**2)
    scaled = (readings.time_s[:, None] - source.time_s - rays.time_s[..., 0]) / sigma_s
    odds = readings.odds * chance_of_being_read()[where] * (rays.exists[..., 0] >= 0.5)
    density = np.where(np.abs(scaled) < BLUNDER, odds / sigma_s / (1 + scaled**2 / FREEDOM) ** 3, 0.0)
    # Where a slipped minute explains a pick as well as a far-fetched meaning does, trust neither.
    slipped = np.abs(np.abs(scaled[:, :1]) - 60 / sigma_s[:, :1]) < EXPLAINED
    density[slipped & (odds[:, :1] > 0) & (readings.odds < _FAR_FETCHED_ODDS)] = 0.0
    # A reading that fits no meaning keeps the likeliest one.
    choice = np.where(density.any(axis=1), density.argmax(axis=1), odds.argmax(axis=1))
    chosen = np.arange(len(readings)), choice
    table, time_s = readings.phases[chosen], rays.time_s[..., 0][chosen]
    phase = _full_names(readings, model, paths, table, time_s, depth_km)

    latitude, longitude = from_vector(source.vector)
    correction_s = elevation_s(model, table, rays.slowness_s_deg[..., 0][chosen], readings.elevation_m)
    correction_s += ellipticity_s(table, paths.distance_deg, paths.azimuth, float(latitude), source.depth_km)
    calibration_s, model_share = np.zeros(len(readings)), np.ones(len(readings))
    if readings.corrections is not None:
        names = [PHASES[index] for index in phase]
        terms = readings.corrections.time_terms(readings.stations, names, float(latitude), float(longitude))
        calibration_s, model_share = terms
    # The usual reading error is mostly the ground under the station, which a calibration learns too.
    onset_s = errors.reading[table, 0]
    usual_s = np.sqrt(onset_s**2 + (errors.reading[table, paths.node] ** 2 - onset_s**2) * model_share)
    reading_error_s = np.where(np.isnan(readings.time_error_s), usual_s, readings.time_error_s)
    path_error_s = errors.path[table, paths.node] * np.sqrt(model_share)
    region_error_s = errors.region[table, paths.node] * np.sqrt(model_share)
    return Identity(
        table=table,
        phase=phase,
        arrives=readings.named & (odds[chosen] > 0),
        correction_s=correction_s + calibration_s,
        calibration_s=calibration_s,
        model_share=model_share,
        reading_error_s=reading_error_s,
        path_error_s=path_error_s,
        region_error_s=region_error_s,
        sigma_s=np.sqrt(reading_error_s**2 + path_error_s**2 + region_error_s**2),
    )


def origin_time_s(readings: PickArrays, model: EarthModel, vector: Floats, depth_km: float) -> float:
    """The origin time on which most readings agree, whichever of its meanings each has."""
    timed = readings.use_time
    paths = paths_from(vector, readings.vector[timed])
    phases, odds = readings.phases[timed], readings.odds[timed]
    rays = trace(model, paths.distance_deg, phases, np.array([depth_km]))
    implied_s = readings.time_s[timed, None] - rays.time_s[..., 0]
    odds = odds * (rays.exists[..., 0] >= 0.5)
    trials_s = implied_s[np.arange(len(odds)), odds.argmax(axis=1)]
    trials_s = trials_s[:: len(trials_s) // 30 + 1]
    errors, where = time_errors(model.local), (phases, paths.node[:, None])
    sigma_s = np.fmax(2 * errors.path[where] + errors.reading[where], readings.time_error_s[timed, None])
    scaled = (implied_s - trials_s[:, None, None]) / sigma_s
    return float(trials_s[(np.sqrt(odds) / (1 + scaled**2)).max(axis=2).sum(axis=1).argmax()])


def _full_names(
    readings: PickArrays, model: EarthModel, paths: Paths, table: Ints, time_s: Floats, depth_km: Floats
) -> Ints:
    """Name each first arrival by its branch, keeping the reported name where that is the same wave."""
    reported = [
        PHASE_INDEX.get(name, index) for name, index in zip(readings.names, table.tolist(), strict=True)
    ]
    candidates = np.column_stack([_BRANCHES[table], np.array(reported, dtype=int)])
    rays = trace(model, paths.distance_deg, candidates, depth_km)
    same = (rays.exists[..., 0] >= 0.5) & (np.abs(rays.time_s[..., 0] - time_s[:, None]) < _SAME_WAVE_S)
    same[:, 1] &= depth_km[0] <= _DEEPEST_LID_SOURCE_KM
    branch = np.where(same[:, :4].any(axis=1), candidates[np.arange(len(table)), same.argmax(axis=1)], table)
    keeps_name = same[:, 4] & (candidates[:, 4] != table) & (_FIRST[candidates[:, 4]] == table)
    return np.where(keeps_name, candidates[:, 4], branch)
