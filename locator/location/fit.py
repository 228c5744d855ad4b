"""Refining one solution on every reading: robust least squares across, a full profile in depth."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from locator.geodesy import KM_PER_DEG, Floats
from locator.location import step
from locator.location.covariance import PathCovariance
from locator.location.depths import DepthPrior, DepthProfile, FreeDepth
from locator.location.directions import Directions, compare_directions
from locator.location.error_model import (
    BLUNDER,
    log_shape,
    own_share,
    ray_places,
    robust_weight,
    shared_errors,
)
from locator.location.identification import Identity, TrialSource, identify, origin_time_s
from locator.location.readings import Flags, PickArrays
from locator.traveltime import EarthModel
from locator.traveltime.rays import Paths, paths_from, trace

_ROUNDS = 5
_STEPS = 10
# A step under this share of the standard error ends the descent: in the first round, and in the others.
_ROUGHLY_SETTLED = 1.0
_SETTLED = 0.06
# In standard errors. The outermost keep a sharp peak from leaking across the gap to the next depth.
_PROFILE_STEPS = np.array([-8, -3.8, -2.4, -1.4, -0.6, 0, 0.6, 1.4, 2.4, 3.8, 8])
_MIN_DEPTH_SIGMA_KM = 1e-5
_MAX_REACH_KM = 1500.0
# A step of the source changes its times by no more than its length over this speed.
_SLACK_KM_S = 5.0


class Residuals(NamedTuple):
    """Every reading against one source, and which observations it bears."""

    paths: Paths
    travel_time_s: Floats
    slowness_s_deg: Floats
    time_s: Floats
    directions: Directions
    time_used: Flags
    backazimuth_used: Flags
    slowness_used: Flags


class Spread(NamedTuple):
    """The linearised posterior: the covariance of east and north in km and time in s, and depth's profile.

    ``depth_pull_km2`` is what the errors that the fit does not solve for add to the depth's variance, and
    ``scale`` the factor by which the residuals changed all variances.
    """

    covariance: Floats
    profile: DepthProfile
    depth_sigma_km: float
    depth_pull_km2: float
    scale: float


@dataclass(frozen=True, eq=False)
class Fit:
    """``prior`` is ``None`` where the depth was held. ``lines`` counts the lines of position in use."""

    source: TrialSource
    identity: Identity
    residuals: Residuals
    spread: Spread
    prior: DepthPrior | None
    lines: int

    def log_fit(self, readings: PickArrays, sigma_s: Floats | None = None) -> float:
        """0 for a perfect fit. ``sigma_s`` replaces the times' own scales."""
        residuals, identity = self.residuals, self.identity
        azimuth, azimuth_sigma, slowness, slowness_sigma = residuals.directions
        times = residuals.time_s / (identity.sigma_s if sigma_s is None else sigma_s)
        scaled = (
            np.where(identity.arrives, times, BLUNDER)[readings.claimed | residuals.time_used],
            (azimuth / azimuth_sigma)[readings.use_backazimuth],
            (slowness / slowness_sigma)[readings.use_slowness],
        )
        return float(log_shape(np.concatenate(scaled)).sum())


def residuals_at(readings: PickArrays, source: TrialSource, identity: Identity) -> Residuals:
    """At the place that ``identity`` was found for, and the time of ``source``."""
    travel_time_s, slowness = identity.rays.time_s + identity.correction_s, identity.rays.slowness_s_deg
    time_s = readings.time_s - source.time_s - travel_time_s
    directions = compare_directions(readings, identity.paths.backazimuth, slowness)
    arrives = identity.arrives
    return Residuals(
        identity.paths,
        travel_time_s,
        slowness,
        time_s,
        directions,
        readings.use_time & arrives & (np.abs(time_s) < BLUNDER * identity.gate_s),
        readings.use_backazimuth & (np.abs(directions[0]) < BLUNDER * directions[1]),
        readings.use_slowness & arrives & (np.abs(directions[2]) < BLUNDER * directions[3]),
    )


def refine(
    readings: PickArrays,
    model: EarthModel,
    vector: Floats,
    depth_km: float,
    free: FreeDepth | None,
    slack_s: float,
    hold_epicentre: bool = False,
) -> Fit | None:
    """The solution nearest a lead, or ``None`` where no time fits there.

    Unless it is ``free``, the depth is held. The lead's times may be off by ``slack_s``.
    """
    source = TrialSource(vector, float(depth_km), origin_time_s(readings, model, vector, depth_km, slack_s))
    identity = identify(readings, model, source, slack_s)
    # The lead is rough, so at first even a large residual may be an honest one.
    missed_s = readings.time_s - source.time_s - identity.rays.time_s - identity.correction_s
    timed = readings.use_time & identity.arrives & (np.abs(missed_s) < 1.5 * BLUNDER * identity.gate_s)
    depth_sigma_km = min(5 + abs(depth_km) / 5, float(identity.slant_deg.mean()) * KM_PER_DEG / 4)
    for round_ in range(_ROUNDS):
        if not timed.any():
            return None
        distance_km = identity.paths.distance_deg[timed] * KM_PER_DEG
        prior = free.prior(distance_km, readings.sensor_km[timed]) if free else None
        descent = _Descent(readings, model, identity, timed, source, hold_epicentre)
        source, spread = descent.run(source, prior, depth_sigma_km, 0.0 if round_ else slack_s)
        before, identity = identity, identify(readings, model, source)
        residuals, depth_sigma_km = residuals_at(readings, source, identity), spread.depth_sigma_km
        changed = (before.table != identity.table) | (timed != residuals.time_used)
        changed |= np.abs(before.correction_s - identity.correction_s) > 0.1 * identity.sigma_s
        changed |= np.abs(before.gate_s / identity.gate_s - 1) > 0.25
        timed = residuals.time_used
        if round_ and np.count_nonzero(changed & readings.use_time) <= len(readings) // 30:
            break
    lines = readings.constraints(timed, residuals.backazimuth_used, residuals.slowness_used)
    return Fit(source, identity, residuals, spread, prior, lines) if timed.any() else None


class _Descent:
    """Gauss–Newton steps with the phases held. Unknowns: east, north, origin time, and shared errors."""

    def __init__(
        self,
        readings: PickArrays,
        model: EarthModel,
        identity: Identity,
        timed: Flags,
        source: TrialSource,
        hold_epicentre: bool,
    ) -> None:
        self.readings, self.model, self.identity = readings, model, identity
        self.vectors, self.sensor_km = readings.vector[timed], readings.sensor_km[timed]
        self.table, self.sigma_s = identity.table[timed, None], identity.widening * identity.sigma_s[timed]
        self.observed_s = (readings.time_s - identity.correction_s)[timed]
        phase, slant_deg, path_s = (
            identity.phase[timed],
            identity.slant_deg[timed],
            identity.path_error_s[timed],
        )
        paths, rise_km = identity.paths, source.depth_km - self.sensor_km
        places = ray_places(phase, paths.distance_deg[timed], paths.azimuth[timed], rise_km)
        own = own_share(slant_deg)
        self.covariance = PathCovariance(places, path_s * np.sqrt(1.1 - own) + 1e-9)
        self.own_variance = identity.reading_error_s[timed] ** 2 + own * path_s**2
        crust_s = readings.crust_error_s * np.sqrt(identity.model_share[timed])
        self.shared, held = shared_errors(
            phase, identity.region_error_s[timed], crust_s * (source.depth_km < model.moho_km), model.local
        )
        self.held = np.concatenate([np.zeros(3, bool), held])
        # How far the times stay nearly linear.
        middle_deg = float(np.sort(slant_deg)[len(slant_deg) // 2])
        self.reach_km = min(max(middle_deg * KM_PER_DEG / 3, 1e-3), _MAX_REACH_KM)
        across = step.HELD if hold_epicentre else self.reach_km**-2
        self.precision = np.array([across, across, 1e-8, *(1.0 for _ in held)])

    def run(
        self, source: TrialSource, prior: DepthPrior | None, sigma_km: float, slack_s: float
    ) -> tuple[TrialSource, Spread]:
        """With slack, the weights begin as those of plain least squares and grow robust step by step."""
        settled = _ROUGHLY_SETTLED if slack_s else _SETTLED
        damping, last = 1.0, (0.0, 0.0, 0.0)
        depths_km, log_prior, here = np.array([source.depth_km]), np.zeros(1), 0
        if prior:
            limits, profile_km = prior.range, prior.depths_km
            source = source._replace(depth_km=min(max(source.depth_km, limits.top_km), limits.bottom_km))
        for _ in range(_STEPS):
            if prior:
                depths_km = limits.cut(source.depth_km + sigma_km * _PROFILE_STEPS, profile_km)
                log_prior = np.interp(depths_km, prior.depths_km, prior.log_density)
                here = min(int(depths_km.searchsorted(source.depth_km - 1e-6)), len(depths_km) - 1)
            rows, count = self._normal_rows(source, depths_km, here, slack_s)
            covariance, density, move, (found_km, pull_km2, scale, from_km, to_km) = step.solve(
                rows, self.precision, self.held, count, depths_km, log_prior
            )
            east_km, north_km, depth_km, later_s = move
            sharpened = found_km < sigma_km / 3
            sigma_km = max(found_km, sigma_km / 5, _MIN_DEPTH_SIGMA_KM)
            if prior:
                profile_km = prior.depths_km.clip(from_km, to_km)
            scaled = (
                east_km / math.sqrt(abs(covariance[0, 0]) + 1e-12),
                north_km / math.sqrt(abs(covariance[1, 1]) + 1e-12),
                (depth_km - source.depth_km) / sigma_km,
            )
            size = max(map(abs, scaled))
            if size > 0.5 * max(map(abs, last)) and sum(a * b for a, b in zip(scaled, last, strict=True)) < 0:
                damping *= 0.5
            share, last = damping * min(1.0, self.reach_km / (math.hypot(east_km, north_km) + 1e-12)), scaled
            source = TrialSource(
                step.moved(source.vector, share * east_km, share * north_km),
                source.depth_km + share * (depth_km - source.depth_km),
                source.time_s + share * later_s,
            )
            slack_s = min(slack_s, math.hypot(east_km, north_km) / _SLACK_KM_S) / 2
            if damping * size < settled and not (prior and sharpened):
                break
        return source, Spread(covariance, DepthProfile(depths_km, density), sigma_km, pull_km2, scale)

    def _normal_rows(
        self, source: TrialSource, depths_km: Floats, here: int, slack_s: float
    ) -> tuple[Floats, int]:
        """As :meth:`PathCovariance.normal_rows`, with the number of observations."""
        paths, k = paths_from(source.vector, self.vectors), len(self.held)
        rays = trace(self.model, paths.distance_deg, self.table, depths_km, self.sensor_km)
        observed_s = self.observed_s - source.time_s
        columns, doubt = step.time_columns(
            observed_s,
            rays.time_s[:, 0],
            rays.slowness_s_deg[:, 0],
            paths.azimuth,
            self.shared,
            self.sigma_s,
            slack_s,
            here,
        )
        rows, count = self.covariance.normal_rows(columns, self.own_variance + doubt, k), len(columns)
        if self.readings.directed:
            more = self._direction_columns(source, depths_km, here)
            rows, count = (
                rows + np.vstack([more[:, :k].T @ more, (more * more).sum(axis=0)]),
                count + len(more),
            )
        return rows, count

    def _direction_columns(self, source: TrialSource, depths_km: Floats, here: int) -> Floats:
        readings, k, table = self.readings, len(self.held), self.identity.table[:, None]
        paths = paths_from(source.vector, readings.vector)
        slowness = trace(self.model, paths.distance_deg, table, depths_km, readings.sensor_km).slowness_s_deg[
            :, 0
        ]
        bearing, span_deg = np.radians(paths.azimuth), 1.0 + paths.distance_deg / 20
        away = np.column_stack([np.sin(bearing), np.cos(bearing)]) / -KM_PER_DEG  # degrees per km moved
        residual, sigma, slowness_residual, slowness_sigma = compare_directions(
            readings, paths.backazimuth, slowness[:, here]
        )
        turning = np.zeros((len(readings), k + len(depths_km)))
        turning[:, :2] = (
            away[:, ::-1] * (1, -1) / np.maximum(np.sin(np.radians(paths.distance_deg)), 1e-7)[:, None]
        )
        turning[:, k:] = residual[:, None]

        # Slowness steps at every triplication, so its slope is taken over a span.
        ends_deg = np.clip([paths.distance_deg - span_deg, paths.distance_deg + span_deg], 0.0, 180.0)
        depth_km = depths_km[here : here + 1]
        near, far = (trace(self.model, end, table, depth_km).slowness_s_deg[:, 0, 0] for end in ends_deg)
        steepening = np.zeros_like(turning)
        steepening[:, :2] = away * ((far - near) / (ends_deg[1] - ends_deg[0]))[:, None]
        steepening[:, k:] = (slowness_residual + slowness[:, here])[:, None] - slowness

        use = np.concatenate([readings.use_backazimuth, readings.use_slowness & self.identity.arrives])
        rows = (np.concatenate([turning, steepening]) / np.concatenate([sigma, slowness_sigma])[:, None])[use]
        scaled = rows[:, k + here]
        return (rows * np.sqrt(robust_weight(scaled))[:, None])[np.abs(scaled) < BLUNDER]
