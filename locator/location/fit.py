"""Refining one solution on every reading: robust least squares across, a full profile in depth."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats, east_north
from locator.location.covariance import PathCovariance
from locator.location.depths import DepthPrior
from locator.location.directions import Directions, compare_directions
from locator.location.error_model import (
    BLUNDER,
    FAMILY,
    MANTLE_FAMILIES,
    REGIONAL_FAMILIES,
    log_shape,
    ray_places,
    robust_weight,
)
from locator.location.identification import Identity, TrialSource, identify, origin_time_s
from locator.location.priors import log_depth_density
from locator.location.readings import Flags, PickArrays
from locator.traveltime import EarthModel
from locator.traveltime.rays import Paths, paths_from, trace

_ROUNDS = 4
_STEPS = 8
# A step under this share of the standard error ends the descent.
_SETTLED = 0.03
# The stated errors count as this many readings against what the residuals say of their size.
_PRIOR_READINGS = 12
_MIN_VARIANCE_SCALE = 0.6
_PROFILE_STEPS = np.array([-3.5, -2.5, -1.75, -1.1, -0.5, 0.5, 1.1, 1.75, 2.5, 3.5])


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
    """The linearised posterior: the covariance of east and north in km and time in s, and depth's density."""

    covariance: Floats
    depths_km: Floats
    density: Floats

    def depth_at(self, *shares: float) -> Floats:
        areas = np.diff(self.depths_km) * (self.density[1:] + self.density[:-1]) / 2
        return np.interp(shares, np.concatenate([[0.0], np.cumsum(areas)]), self.depths_km)


@dataclass(frozen=True, eq=False)
class Fit:
    source: TrialSource
    identity: Identity
    residuals: Residuals
    spread: Spread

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


def residuals_at(
    readings: PickArrays, model: EarthModel, source: TrialSource, identity: Identity
) -> Residuals:
    paths = paths_from(source.vector, readings.vector)
    rays = trace(model, paths.distance_deg, identity.table[:, None], np.array([source.depth_km]))
    travel_time_s, slowness = rays.time_s[:, 0, 0] + identity.correction_s, rays.slowness_s_deg[:, 0, 0]
    time_s = readings.time_s - source.time_s - travel_time_s
    directions = compare_directions(readings, paths.backazimuth, slowness)
    arrives = identity.arrives
    return Residuals(
        paths,
        travel_time_s,
        slowness,
        time_s,
        directions,
        readings.use_time & arrives & (np.abs(time_s) < BLUNDER * identity.sigma_s),
        readings.use_backazimuth & (np.abs(directions[0]) < BLUNDER * directions[1]),
        readings.use_slowness & arrives & (np.abs(directions[2]) < BLUNDER * directions[3]),
    )


def refine(
    readings: PickArrays,
    model: EarthModel,
    vector: Floats,
    depth_km: float,
    depth_prior: DepthPrior | None,
) -> Fit | None:
    """The solution nearest a lead, or ``None`` where no time fits there.

    Without a prior on depth, the depth is held.
    """
    source = TrialSource(vector, depth_km, origin_time_s(readings, model, vector, depth_km))
    identity = identify(readings, model, source, slack_s=1.0)
    depth_sigma_km = 5 + depth_km / 5
    for round_ in range(_ROUNDS):
        # The lead is rough, so at first even a large residual may be an honest one.
        descent = _Descent(readings, model, identity, source, BLUNDER * (3 if round_ == 0 else 1))
        if not descent.timed.any():
            return None
        source, spread, depth_sigma_km = descent.run(depth_prior, depth_sigma_km)
        before, identity = identity, identify(readings, model, source)
        residuals = residuals_at(readings, model, source, identity)
        changed = (before.table != identity.table) | (descent.timed != residuals.time_used)
        changed |= np.abs(before.correction_s - identity.correction_s) > 0.1 * identity.sigma_s
        changed |= np.abs(before.sigma_s / identity.sigma_s - 1) > 0.2
        if (changed & readings.use_time).sum() <= len(readings) // 200:
            break
    if not residuals.time_used.any():
        return None
    return Fit(source, identity, residuals, spread)


class _Descent:
    """Gauss–Newton steps with the phases held. Unknowns: east, north, origin time, each region's speed."""

    def __init__(
        self, readings: PickArrays, model: EarthModel, identity: Identity, source: TrialSource, limit: float
    ) -> None:
        self.readings, self.model, self.identity, self.source = readings, model, identity, source
        start = residuals_at(readings, model, source, identity)
        timed = readings.use_time & identity.arrives & (np.abs(start.time_s) < limit * identity.sigma_s)
        self.timed = timed
        self.directed = bool(readings.use_backazimuth.any() or readings.use_slowness.any())
        places = ray_places(
            identity.phase[timed], start.paths.distance_deg[timed], start.paths.azimuth[timed]
        )
        self.covariance = PathCovariance(places, identity.path_error_s[timed]) if timed.any() else None
        in_family = FAMILY[identity.phase[timed], None] == np.arange(REGIONAL_FAMILIES)
        self.speeds = in_family[:, in_family.any(axis=0)] * identity.region_error_s[timed, None]
        # The mantle's speeds stay the model's, as agencies keep them, so that catalogues agree; their
        # doubt still widens the region.
        self.held = np.flatnonzero(in_family.any(axis=0)) < MANTLE_FAMILIES
        self.unknowns = 3 + self.speeds.shape[1]
        # How far the times stay nearly linear.
        self.reach_km = float(np.clip(np.median(start.paths.distance_deg) * KM_PER_DEG / 3, 3.0, 1500.0))

    def run(self, depth_prior: DepthPrior | None, depth_sigma_km: float) -> tuple[TrialSource, Spread, float]:
        source, damping, last = self.source, 1.0, np.zeros(3)
        profile_km = depth_prior.range.profile_depths() if depth_prior else np.empty(0)
        for _ in range(_STEPS):
            depths_km = np.array([source.depth_km])
            if depth_prior is not None:
                nearby_km = source.depth_km + depth_sigma_km * _PROFILE_STEPS
                depths_km = depth_prior.range.cut(np.concatenate([depths_km, nearby_km, profile_km]))
            spread, shifts = self._solve(source, depths_km, depth_prior)
            depth_km = source.depth_km
            if depth_prior is not None:
                low_km, depth_km, high_km = spread.depth_at(0.25, 0.5, 0.75)
                if np.interp(depth_km, depths_km, spread.density) < spread.density.max() / 4:
                    depth_km = depths_km[spread.density.argmax()]  # the median lies between two peaks
                depth_sigma_km = max((high_km - low_km) / 1.35, depth_sigma_km / 4, 0.05)
            east_km, north_km, later_s = (np.interp(depth_km, depths_km, shift) for shift in shifts)
            sigmas_km = np.sqrt([*spread.covariance.diagonal()[:2], depth_sigma_km**2])
            step = np.array([east_km, north_km, depth_km - source.depth_km]) / sigmas_km
            damping *= 0.5 if step @ last < 0 else 1.0
            share, last = damping * min(1.0, self.reach_km / (np.hypot(east_km, north_km) + 1e-9)), step
            east, north = east_north(source.vector)
            vector = source.vector + share * (east_km * east + north_km * north) / EARTH_RADIUS_KM
            source = TrialSource(
                vector / np.sqrt(vector @ vector),
                source.depth_km + share * (depth_km - source.depth_km),
                source.time_s + share * later_s,
            )
            if damping * np.abs(step).max() < _SETTLED:
                break
        return source, spread, depth_sigma_km

    def _solve(
        self, source: TrialSource, depths_km: Floats, depth_prior: DepthPrior | None
    ) -> tuple[Spread, Floats]:
        """The posterior about ``source``, and for each depth the best shift east, north and in time."""
        normal, count = self._normal_matrix(source, depths_km)
        k = self.unknowns
        prior = np.array([self.reach_km**-2, self.reach_km**-2, 1e-8, *np.where(self.held, 1e9, 1.0)])
        inverse = np.linalg.inv(normal[:k, :k] + np.diag(prior))
        shifts = inverse @ normal[:k, k:]
        misfit = np.maximum(normal.diagonal()[k:] - (normal[:k, k:] * shifts).sum(axis=0), 0.0)
        scale = max(
            (_PRIOR_READINGS + misfit.min()) / (_PRIOR_READINGS + max(count - 3, 0)), _MIN_VARIANCE_SCALE
        )
        pull = inverse[:3] @ normal[:k, 3:k][:, self.held]
        covariance = scale * inverse[:3, :3] + pull @ pull.T
        if depth_prior is None:
            return Spread(covariance, depths_km, np.ones(1)), shifts[:3]
        log_density = log_depth_density(depths_km, depth_prior.shares) - misfit / (2 * scale)
        density = np.exp(log_density - log_density.max())
        widths_km = np.diff(depths_km)
        shares = density * (np.append(widths_km, 0.0) + np.append(0.0, widths_km)) / 2
        about_mean = shifts[:3] - (shifts[:3] @ shares / shares.sum())[:, None]
        covariance += (about_mean * shares) @ about_mean.T / shares.sum()
        return Spread(covariance, depths_km, density / shares.sum()), shifts[:3]

    def _normal_matrix(self, source: TrialSource, depths_km: Floats) -> tuple[Floats, int]:
        """Over the unknowns and then the residuals at each depth; with the number of observations."""
        readings, identity, timed, k = self.readings, self.identity, self.timed, self.unknowns
        paths = paths_from(source.vector, readings.vector)
        rays = trace(self.model, paths.distance_deg, identity.table[:, None], depths_km)
        here = int(np.searchsorted(depths_km, source.depth_km))
        bearing = np.radians(paths.azimuth)
        away = np.column_stack([np.sin(bearing), np.cos(bearing)]) / -KM_PER_DEG  # degrees per km moved
        slowness = rays.slowness_s_deg[:, 0]

        columns = np.empty((len(self.speeds), k + len(depths_km)))
        columns[:, :2] = (away * slowness[:, here, None])[timed]
        columns[:, 2] = 1.0
        columns[:, 3:k] = self.speeds
        columns[:, k:] = (readings.time_s - source.time_s - identity.correction_s)[timed, None]
        columns[:, k:] -= rays.time_s[timed, 0]
        sigma_s = identity.sigma_s[timed]
        doubt = np.maximum(1 / robust_weight(columns[:, k + here] / sigma_s) - 1, 0.0)
        assert self.covariance is not None
        normal = self.covariance.normal_matrix(
            columns, identity.reading_error_s[timed] ** 2 + doubt * sigma_s**2
        )
        count = len(columns)
        if self.directed:
            rows = self._direction_rows(paths, away, slowness, here, depths_km)
            normal, count = normal + rows.T @ rows, count + len(rows)
        return normal, count

    def _direction_rows(
        self, paths: Paths, away: Floats, slowness: Floats, here: int, depths_km: Floats
    ) -> Floats:
        readings, k, span_deg = self.readings, self.unknowns, 1.0 + paths.distance_deg / 20
        residual, sigma, slowness_residual, slowness_sigma = compare_directions(
            readings, paths.backazimuth, slowness[:, here]
        )
        turning = np.zeros((len(readings), k + len(depths_km)))
        turning[:, :2] = (
            away[:, ::-1] * (1, -1) / np.maximum(np.sin(np.radians(paths.distance_deg)), 1e-5)[:, None]
        )
        turning[:, k:] = residual[:, None]

        # Slowness steps at every triplication, so its slope is taken over a span.
        ends_deg = np.clip([paths.distance_deg - span_deg, paths.distance_deg + span_deg], 0.0, 180.0)
        table, depth_km = self.identity.table[:, None], depths_km[here : here + 1]
        near, far = (trace(self.model, end, table, depth_km).slowness_s_deg[:, 0, 0] for end in ends_deg)
        steepening = np.zeros_like(turning)
        steepening[:, :2] = away * ((far - near) / (ends_deg[1] - ends_deg[0]))[:, None]
        steepening[:, k:] = (slowness_residual + slowness[:, here])[:, None] - slowness

        use = np.concatenate([readings.use_backazimuth, readings.use_slowness & self.identity.arrives])
        rows = (np.concatenate([turning, steepening]) / np.concatenate([sigma, slowness_sigma])[:, None])[use]
        scaled = rows[:, k + here]
        return (rows * np.sqrt(robust_weight(scaled))[:, None])[np.abs(scaled) < BLUNDER]
