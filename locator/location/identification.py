"""Taking each reading for a phase, from a trial source, and what follows: corrections and errors."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from locator.geodesy import Floats, from_vector
from locator.location.error_model import BLUNDER, EXPLAINED, FREEDOM
from locator.location.priors import chance_of_being_read
from locator.location.readings import Flags, PickArrays
from locator.traveltime import EarthModel
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.prediction import correct, name_branches
from locator.traveltime.rays import paths_from, trace
from locator.traveltime.tables import Ints

_FAR_FETCHED_ODDS = 0.1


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
    where = readings.phases, paths.node[:, None]
    sigma_s = np.hypot(readings.errors.sigma_s(*where, readings.time_error_s[:, None]), slack_s)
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
    reported = np.array(
        [PHASE_INDEX.get(name, index) for name, index in zip(readings.names, table.tolist(), strict=True)],
        dtype=int,
    )
    phase = name_branches(model, table, reported, paths.distance_deg, time_s, source.depth_km)

    latitude, longitude = from_vector(source.vector)
    delays = correct(
        model,
        readings.corrections,
        (float(latitude), float(longitude), float(source.depth_km)),
        readings.stations,
        table,
        phase,
        paths.distance_deg,
        paths.azimuth,
        rays.slowness_s_deg[..., 0][chosen],
    )
    errors = readings.errors.calibrated(table, paths.node, readings.time_error_s, delays.model_share)
    return Identity(
        table=table,
        phase=phase,
        arrives=readings.named & (odds[chosen] > 0),
        correction_s=delays.total_s,
        calibration_s=delays.calibration_s,
        model_share=delays.model_share,
        reading_error_s=errors.reading,
        path_error_s=errors.path,
        region_error_s=errors.region,
        sigma_s=errors.total,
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
    errors, where = readings.errors, (phases, paths.node[:, None])
    sigma_s = np.fmax(2 * errors.path[where] + errors.reading[where], readings.time_error_s[timed, None])
    scaled = (implied_s - trials_s[:, None, None]) / sigma_s
    return float(trials_s[(np.sqrt(odds) / (1 + scaled**2)).max(axis=2).sum(axis=1).argmax()])
