"""Locating many events at once, each by itself, by robust least squares from a place nearby."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from locator.calibration.times import KNOWN_TIME_ERROR_S
from locator.corrections import AnyCorrections, applicable
from locator.geodesy import FLATTENING, KM_PER_DEG, Floats, from_vector
from locator.location.error_model import BLUNDER, FREEDOM, robust_weight
from locator.relocation.survey import FIRST_ARRIVALS, Hypocentres, Legs, Survey
from locator.statistics import MAD_TO_SIGMA, RADIUS_FOR_90, SIGMAS_FOR_90
from locator.traveltime import PHASES, EarthModel
from locator.traveltime.flat import ANYWHERE, FlatLayers, flat_rays
from locator.traveltime.prediction import name_branches
from locator.traveltime.rays import trace_pairs
from locator.traveltime.tables import Ints

# Each ray's time, and its derivatives by distance and by the source's depth.
Tracer = Callable[[Ints, Legs], tuple[Floats, Floats, Floats]]

# East, north, down, and the origin time.
UNKNOWNS = 4
_HELD_SIGMA = 1e-6
_FREE_TIME_S = 1e3
# No step is longer than this share of the distance to the stations.
_MAX_STEP_SHARE = 0.3
# However well they fit, residuals shrink the assumed errors no further.
_MIN_SCALE = 0.05


def in_layers(layers: FlatLayers) -> Tracer:
    def trace(waves: Ints, legs: Legs) -> tuple[Floats, Floats, Floats]:
        return flat_rays(layers, waves, ANYWHERE, legs.distance_km, legs.source_km, legs.sensor_km)[:3]

    return trace


def in_model(model: EarthModel) -> Tracer:
    def trace(waves: Ints, legs: Legs) -> tuple[Floats, Floats, Floats]:
        ends = legs.distance_km / KM_PER_DEG, legs.source_km, legs.sensor_km
        rays = trace_pairs(model, FIRST_ARRIVALS[waves], *ends)
        return rays.time_s, rays.slowness_s_deg / KM_PER_DEG, rays.depth_slope_s_km

    return trace


class Linear(NamedTuple):
    """By ray: the predicted time, without station corrections, and its derivatives by the four unknowns."""

    time_s: Floats
    slopes: Floats
    legs: Legs


def linearise(survey: Survey, tracer: Tracer, at: Hypocentres) -> Linear:
    legs = survey.legs(at)
    time_s, by_distance, by_depth = tracer(survey.wave, legs)
    # Over such distances all that the Earth's flattening does is to change the length of a degree.
    stretch = FLATTENING * (1 / 3 - at.vector[survey.event, 2] ** 2)
    time_s = time_s + stretch * by_distance * legs.distance_km + at.time_s[survey.event]
    slopes = [-by_distance * legs.east, -by_distance * legs.north, by_depth, np.ones(len(survey))]
    return Linear(time_s, np.column_stack(slopes), legs)


def corrections_s(
    survey: Survey, model: EarthModel, corrections: AnyCorrections | None, at: Hypocentres
) -> Floats:
    """What a calibration adds to each ray from these places."""
    delays_s, applied = np.zeros(len(survey)), applicable(corrections, model)
    if not applied.has_time_terms:
        return delays_s
    phases, (latitudes, longitudes) = branch_names(survey, model, at), from_vector(at.vector)
    for event, start in enumerate(survey.starts):
        rows = slice(*survey.bounds[event : event + 2])
        stations = [survey.sensors[sensor] for sensor in survey.sensor[rows].tolist()]
        place = float(latitudes[event]), float(longitudes[event]), float(at.depth_km[event])
        delays_s[rows] = applied.at(start.origin.time).time_terms(stations, phases[rows], *place)[0]
    return delays_s


def branch_names(survey: Survey, model: EarthModel, at: Hypocentres) -> list[str]:
    """The name that the locator gives each first arrival, under which its correction is looked up."""
    legs, tables, names = survey.legs(at), FIRST_ARRIVALS[survey.wave], []
    time_s = in_model(model)(survey.wave, legs)[0]
    for event, depth_km in enumerate(at.depth_km.tolist()):
        rows = slice(*survey.bounds[event : event + 2])
        ray = legs.distance_km[rows] / KM_PER_DEG, time_s[rows], depth_km, legs.sensor_km[rows]
        names += [PHASES[phase] for phase in name_branches(model, tables[rows], tables[rows], *ray).tolist()]
    return names


def error_scale(scaled: Floats, unknowns: float) -> float:
    """By how much the assumed errors must grow to match residuals from which so many unknowns were fitted."""
    spare_share = max(1 - unknowns / len(scaled), 0.1)
    return max(MAD_TO_SIGMA * float(np.median(np.abs(scaled))) / spare_share**0.5, _MIN_SCALE)


def weights_of(scaled: Floats) -> Floats:
    """Student's t's, fading faster for blunders, which should pull at nothing."""
    return robust_weight(scaled) / (1 + (scaled / BLUNDER) ** 4)


@dataclass(frozen=True, eq=False)
class Leash:
    """What is known of each event before its picks: that it lies near its start, and under the ground."""

    survey: Survey
    share: float = 1.0

    @cached_property
    def precision(self) -> Floats:
        """By event and unknown. A free event may stray by ``share`` of the distance to its stations."""
        sigmas = np.full((len(self.survey.starts), UNKNOWNS), _FREE_TIME_S)
        sigmas[:, :3] = self.share * self.survey.scale_km[:, None]
        for row, start in zip(sigmas, self.survey.starts, strict=True):
            if start.accuracy_km is not None:
                row[:2] = max(start.accuracy_km / RADIUS_FOR_90, _HELD_SIGMA)
                if start.origin.depth_km is not None:
                    row[2] = max(start.accuracy_km / SIGMAS_FOR_90, _HELD_SIGMA)
                if start.time_known:
                    row[3] = start.origin.time_uncertainty_s or KNOWN_TIME_ERROR_S
            elif start.origin.depth_fixed:
                row[2] = _HELD_SIGMA
            if start.held:
                row[:3] = _HELD_SIGMA
        return sigmas**-2

    @cached_property
    def ceiling_km(self) -> Floats:
        """The highest of an event's nearer sensors, or sea level, or its start if that is higher still."""
        survey = self.survey
        legs, ceiling_km = survey.legs(survey.origins), np.minimum(survey.origins.depth_km, 0.0)
        near = legs.distance_km <= survey.scale_km[survey.event]
        np.minimum.at(ceiling_km, survey.event[near], legs.sensor_km[near])
        return ceiling_km

    def limited(self, at: Hypocentres, step: Floats) -> Floats:
        """A step that is short enough to be nearly linear, and goes at most halfway up to the ceiling."""
        longest_km = _MAX_STEP_SHARE * self.survey.scale_km
        step = step * (longest_km / np.maximum(np.linalg.norm(step[:, :3], axis=1), longest_km))[:, None]
        step[:, 2] = np.maximum(step[:, 2], (self.ceiling_km - at.depth_km) / 2)
        return step


def normal_blocks(survey: Survey, slopes: Floats, weights: Floats, precision: Floats) -> Floats:
    """Each event's 4 × 4 normal matrix."""
    blocks = precision[:, :, None] * np.eye(UNKNOWNS)
    for i, j in zip(*np.triu_indices(UNKNOWNS), strict=True):
        blocks[:, i, j] += survey.sum_by_event(weights * slopes[:, i] * slopes[:, j])
        blocks[:, j, i] = blocks[:, i, j]
    return blocks


def gradients(survey: Survey, slopes: Floats, pulls: Floats) -> Floats:
    return np.column_stack([survey.sum_by_event(pulls * column) for column in slopes.T])


def settle(
    leash: Leash, tracer: Tracer, at: Hypocentres, delays_s: Floats, sigma_s: Floats, steps: int
) -> tuple[Hypocentres, Linear]:
    """Levenberg and Marquardt's steps for every event. One that would fit worse stays, and is damped."""
    survey, observed_s = leash.survey, leash.survey.time_s - delays_s

    def misfit(place: Hypocentres, linear: Linear) -> Floats:
        squares = ((observed_s - linear.time_s) / sigma_s) ** 2
        strain = (leash.precision * place.offsets_from(survey.origins) ** 2).sum(axis=1)
        return (FREEDOM + 1) * survey.sum_by_event(np.log1p(squares / FREEDOM)) + strain

    linear, damping = linearise(survey, tracer, at), np.full(len(survey.starts), 1e-3)
    cost = misfit(at, linear)
    for _ in range(steps):
        residual_s = observed_s - linear.time_s
        weights = robust_weight(residual_s / sigma_s) / sigma_s**2
        blocks = normal_blocks(survey, linear.slopes, weights, leash.precision)
        blocks[:, range(3), range(3)] *= 1 + damping[:, None]
        pull = gradients(survey, linear.slopes, weights * residual_s)
        pull -= leash.precision * at.offsets_from(survey.origins)
        step = leash.limited(at, np.asarray(np.linalg.solve(blocks, pull[..., None]), dtype=float)[..., 0])
        tried = at.moved(step)
        trial = linearise(survey, tracer, tried)
        trial_cost = misfit(tried, trial)
        better = trial_cost <= cost
        at, cost = at.moved(step * better[:, None]), np.minimum(cost, trial_cost)
        damping = np.where(better, damping / 4, np.maximum(10 * damping, 0.05))
        rows = better[survey.event]
        for kept, new in zip((*linear[:2], *linear.legs), (*trial[:2], *trial.legs), strict=True):
            kept[rows] = new[rows]
    return at, linear
