"""One event's readings, model and options, and the views of them that the search and the fit take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats
from locator.location import likelihood as kernel
from locator.location.depths import SMALL_NETWORK_KM, DepthRange, FreeDepth
from locator.location.error_model import correlation, own_share, ray_places, time_errors
from locator.location.fit import Fit, refine
from locator.location.likelihood import Levels, Observed
from locator.location.options import Options
from locator.location.priors import DEPTH_EDGES_KM, DEPTH_SHARES
from locator.location.readings import PickArrays
from locator.location.sample import at_the_top, choose_rows, depth_levels, edges_about, observe, traced_levels
from locator.location.seismicity import depth_shares
from locator.traveltime import EarthModel
from locator.traveltime.rays import trace_pairs
from locator.traveltime.tables import Ints

# Patches wider than this are scored in a few thick bands of depth.
_COARSE_DEPTHS_ABOVE_DEG = 2.0
# In a small network, rays are traced for patches narrower than this.
_TRACED_UNDER_DEG = 0.06
# A basin's rays are traced if a sensor is this near the solution.
_TRACED_WITHIN_KM = 15.0
# Turns a lead's distance from the source into seconds.
_SPEED_KM_S = 8.0
# However close two stations stand, each keeps this share of the model's variance to itself.
_MIN_OWN_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Stage:
    readings: PickArrays
    model: EarthModel
    options: Options

    @cached_property
    def rows(self) -> Ints:
        """The readings that are searched with."""
        return choose_rows(self.readings)

    def free_depth(self, vector: Floats) -> FreeDepth | None:
        if self.options.depth_km is not None:
            return None
        shares = depth_shares(vector) if self.options.seismicity_prior else DEPTH_SHARES
        return FreeDepth(DepthRange(*self.options.depth_range_km), float(self.model.depths_km[0]), shares)

    def refine(self, vector: Floats, depth_km: float, off_km: float) -> Fit | None:
        """The solution nearest a place that may be so far off, with what the options hold."""
        held_km, held = self.options.depth_km, self.options.epicentre is not None
        depth_km = depth_km if held_km is None else held_km
        return refine(
            self.readings, self.model, vector, depth_km, self.free_depth(vector), off_km / _SPEED_KM_S, held
        )

    def scene(self, patch_deg: float) -> tuple[Observed, Levels]:
        """What patches of this width are scored with."""
        if patch_deg < _TRACED_UNDER_DEG and self._observed.aperture_deg * KM_PER_DEG < SMALL_NETWORK_KM:
            return self._observed, self._levels_among_sensors
        return self._observed_at_the_top, self._tabled(patch_deg > _COARSE_DEPTHS_ABOVE_DEG)

    def scene_about(self, fit: Fit) -> tuple[Observed, Levels]:
        """With a solution's corrections, and with independent errors that mimic shared ones.

        What all rays share, the origin time absorbs; what a ray shares with its neighbours alone counts once
        among them. The errors are held over the basin, or clean readings would drag it towards the stations,
        where errors are smallest.
        """
        identity, depth_km, values = fit.identity, fit.source.depth_km, self._observed.values.copy()
        timed = values[:, kernel.HAS_TIME] > 0
        rows = self.rows[timed]
        distance_deg, azimuth = identity.paths.distance_deg[rows], identity.paths.azimuth[rows]
        rise_km = depth_km - self.readings.sensor_km[rows]
        shared = correlation(ray_places(identity.phase[rows], distance_deg, azimuth, rise_km))
        common = (shared.sum() - len(rows)) / max(len(rows) * (len(rows) - 1), 1)
        counted = np.maximum(shared - common, 0.0).sum(axis=1).clip(min=_MIN_OWN_SHARE)
        counted += (own_share(identity.slant_deg[rows]) - _MIN_OWN_SHARE) * (1 - counted)
        model_variance = counted * (identity.path_error_s[rows] ** 2 + identity.region_error_s[rows] ** 2)
        values[timed, kernel.TIME] -= identity.correction_s[rows]
        values[timed, kernel.TIME_ERROR] = np.sqrt(identity.reading_error_s[rows] ** 2 + model_variance)
        values[timed, kernel.MODEL_SHARE] = 0.0

        levels, slant_km = self._tabled(False), identity.slant_deg[fit.residuals.time_used] * KM_PER_DEG
        if slant_km.min() < _TRACED_WITHIN_KM:
            edges_km = edges_about(depth_km, max(float(slant_km.min()), float(slant_km.mean()) / 3))
            levels = traced_levels(levels, fit.prior or depth_km, edges_km, self.readings.errors)
        else:
            top = trace_pairs(
                self.model, identity.table[rows], distance_deg, depth_km, self.model.depths_km[0]
            )
            values[timed, kernel.TIME] -= identity.rays.time_s[rows] - top.time_s
            if fit.prior:
                levels = levels._replace(
                    shares=fit.prior.shares_between(self._tabled_range.cut(DEPTH_EDGES_KM))
                )
        return self._observed._replace(values=values), levels

    @cached_property
    def _observed(self) -> Observed:
        return observe(self.readings, self.rows)

    @cached_property
    def _observed_at_the_top(self) -> Observed:
        return at_the_top(self._observed, self.model)

    @property
    def _tabled_range(self) -> DepthRange:
        return DepthRange(*self.options.depth_range_km).under(0.0)

    def _tabled(self, coarse: bool) -> Levels:
        if self.options.depth_km is None:
            return depth_levels(self.model, self._tabled_range, coarse, self.options.errors)
        return depth_levels(self.model, float(self.options.depth_km), False, self.options.errors)

    @cached_property
    def _levels_among_sensors(self) -> Levels:
        vectors, sensor_km = self.readings.vector[self.rows], self.readings.sensor_km[self.rows]
        distance_km = np.linalg.norm(vectors - vectors.mean(axis=0), axis=1) * EARTH_RADIUS_KM
        width_km = max(self._observed.aperture_deg * KM_PER_DEG, float(np.ptp(sensor_km)) / 2)
        free = self.free_depth(vectors[0])
        depth = free.prior(distance_km, sensor_km) if free else float(self.options.depth_km or 0.0)
        # Rounded, so that the tables of errors are made once for a network.
        errors = time_errors(self.model.local, self.options.errors, 2.0 ** round(np.log2(width_km)))
        return traced_levels(
            self._tabled(False), depth, edges_about(float(sensor_km.mean()), width_km), errors
        )
