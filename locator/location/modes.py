"""From the search's leads to the distinct solutions, each with its share of the probability."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats
from locator.location import likelihood as kernel
from locator.location.basin import Basin, map_basin
from locator.location.consistency import POOR_FIT, is_consistent, spare_lines
from locator.location.depths import DepthPrior, DepthRange, shares_between
from locator.location.error_model import correlation, ray_places
from locator.location.fit import Fit, refine, residuals_at
from locator.location.options import Options
from locator.location.priors import DEPTH_EDGES_KM, DEPTH_SHARES, chance_of_being_read
from locator.location.readings import CROSSING_LINES, Flags, PickArrays
from locator.location.region import Region, basin_region, normal_region
from locator.location.sample import choose_rows, depth_levels, observe
from locator.location.search import search
from locator.location.seismicity import depth_shares, log_seismicity
from locator.traveltime import EarthModel
from locator.traveltime.tables import Ints

_MAX_LEADS = 10
# A lead is followed if its patch's fit or its probability comes this near the best, in the logarithm.
_FIT_WORTH_A_LOOK = 2.5
_MASS_WORTH_A_LOOK = 6.0
_STEPPED_OVER = 3.0
# A solution is listed if it is this probable, or if it fits within this much of the first.
_MIN_PROBABILITY = 0.05
_AS_GOOD_A_FIT = 0.5
# When the search saw only some readings, a solution that the rest fit this much worse is dropped.
_REFUTED = 10.0
# With this many times, and a spread this small against the distances, the posterior is normal.
_MANY_TIMES = 13
_LINEAR_SHARE = 0.05
# Structure near the source shifts every ray alike, which no residual reveals. The shift is taken as this
# share of the distance to the nearer stations, up to a limit.
_HIDDEN_SHIFT_SHARE = 0.01
_HIDDEN_SHIFT_KM = 4.5
# However close two stations stand, each keeps this share of the model's variance to itself.
_MIN_OWN_SHARE = 0.1
# A standard error from which the seismic belts say as much as the readings.
_BROAD_KM = 200.0


@dataclass(frozen=True, eq=False)
class Mode:
    fit: Fit
    basin: Basin

    def region(self, model_error_scale: float) -> Region:
        used = self.fit.residuals.time_used
        distance_km = np.sort(self.fit.residuals.paths.distance_deg[used]) * KM_PER_DEG
        covariance = self.fit.spread.covariance[:2, :2]
        linear = np.sqrt(covariance.trace()) < _LINEAR_SHARE * distance_km[len(distance_km) // 2]
        if len(distance_km) < _MANY_TIMES or not linear:
            return basin_region(self.basin, self.fit.source.vector)
        shift_km = model_error_scale * min(_HIDDEN_SHIFT_SHARE * distance_km[:8].mean(), _HIDDEN_SHIFT_KM)
        hidden_km2 = shift_km**2 * self.fit.identity.model_share[used].mean()
        return normal_region(self.fit.source.vector, covariance + hidden_km2 * np.eye(2))


def find_modes(readings: PickArrays, model: EarthModel, options: Options) -> list[tuple[Mode, float]]:
    """The solutions worth listing and their probabilities, most probable first."""
    rows = choose_rows(readings)
    modes = _follow_leads(readings, rows, model, options)
    if len(modes) > 1 and len(rows) < readings.usable.sum():
        fits = [mode.fit.log_fit(readings) for mode in modes]
        modes = [mode for mode, fit in zip(modes, fits, strict=True) if fit > max(fits) - _REFUTED]
    if options.seismicity_prior:
        modes = [_with_seismicity(readings, model, mode) for mode in modes]
    if options.region and modes:
        modes = _fitting_inside(readings, modes, options.region.holds) or modes
    return _rank(readings, modes) if modes else []


def _fitting_inside(readings: PickArrays, modes: list[Mode], holds: Callable[[Floats], Flags]) -> list[Mode]:
    """The modes in a region that fit the picks, and not far worse than a place outside it does."""
    fits = [mode.fit.log_fit(readings) for mode in modes]
    return [
        mode
        for mode, fit in zip(modes, fits, strict=True)
        if holds(mode.fit.source.vector[None])[0]
        and fit > max(fits) - POOR_FIT
        and spare_lines(readings, mode.fit) >= 0
        and is_consistent(readings, mode.fit)
    ]


def _follow_leads(readings: PickArrays, rows: Ints, model: EarthModel, options: Options) -> list[Mode]:
    """Refine the most probable and the best fitting leads in turn, until basins cover them all."""
    observed = observe(readings, rows)
    depth = (
        DepthRange.within(*options.depth_range_km) if options.depth_km is None else float(options.depth_km)
    )
    leads = search(observed, model, depth, options.errors)
    log_density, log_fit = leads.scores[:, kernel.LOG_DENSITY], leads.scores[:, kernel.LOG_FIT]
    log_mass = log_density + 2 * np.log(leads.widths * EARTH_RADIUS_KM)
    well_fitting = log_fit > log_fit.max() - _FIT_WORTH_A_LOOK
    inside = options.region.holds(leads.vectors) if options.region else np.zeros(len(log_fit), bool)
    inside &= log_fit > log_fit.max() - POOR_FIT
    well_fitting |= inside
    pending = well_fitting | (log_mass > log_mass.max() - _MASS_WORTH_A_LOOK)

    modes: list[Mode] = []
    for attempt in range(_MAX_LEADS):
        if not pending.any():
            break
        # The best lead of all comes first, since those in the region are judged against it.
        choice = pending & inside if attempt and (pending & inside).any() else pending
        lead = np.argmax(np.where(choice, log_fit if attempt % 2 else log_density, -np.inf))
        start = leads.vectors[lead]
        pending &= leads.vectors @ start < np.cos(2.5 * leads.widths[lead])
        levels = depth_levels(model, depth, False, options.errors)
        if isinstance(depth, DepthRange):
            prior = DepthPrior(depth_shares(start) if options.seismicity_prior else DEPTH_SHARES, depth)
            levels = levels._replace(shares=shares_between(depth.cut(DEPTH_EDGES_KM), prior.shares))
            fit = refine(readings, model, start, leads.scores[lead, kernel.DEPTH_KM], prior)
        else:
            fit = refine(readings, model, start, depth, None)
        if fit is None or any(mode.basin.holds(fit.source.vector) for mode in modes):
            continue
        covariance_km2 = fit.spread.covariance[:2, :2]
        basin = map_basin(_as_fitted(observed, rows, fit), levels, fit.source.vector, covariance_km2)
        # A small lead much denser than the basin under it is a peak that the basin's grid stepped over.
        under, small = basin.log_density_at(leads.vectors), leads.widths * EARTH_RADIUS_KM < basin.finest_km
        pending &= np.isinf(under) | (small & (log_density > under + _STEPPED_OVER))
        for mode in modes:
            basin = basin.apart_from(mode.basin)
        modes.append(Mode(fit, basin))
        pending &= well_fitting | (log_mass > basin.log_mass - _MASS_WORTH_A_LOOK - 1)
    return modes


def _with_seismicity(readings: PickArrays, model: EarthModel, mode: Mode) -> Mode:
    """The mode under the seismicity prior.

    Where the times give one curve at most and rough directions choose along it, the best fit is a poor
    guess. The solution then moves to the point of that curve nearest the middle of the probability.
    """
    fit, basin = mode.fit, mode.basin.weighted(log_seismicity)
    none = np.zeros(len(readings), bool)
    broad = fit.spread.covariance[:2, :2].trace() > _BROAD_KM**2
    if broad and readings.constraints(readings.use_time, none, none) < CROSSING_LINES:
        times_only = replace(readings, use_backazimuth=none, use_slowness=none)
        moved = refine(times_only, model, basin.middle(), fit.source.depth_km, None)
        if moved is not None and basin.holds(moved.source.vector):
            residuals = residuals_at(readings, model, moved.source, moved.identity)
            fit = replace(fit, source=moved.source, identity=moved.identity, residuals=residuals)
    return Mode(fit, basin)


def _as_fitted(observed: kernel.Observed, rows: Ints, fit: Fit) -> kernel.Observed:
    """The observations with a solution's corrections, and with independent errors that mimic shared ones.

    What all rays share, the origin time absorbs; what a ray shares with its neighbours alone counts once
    among them. The errors are held over the basin, or clean readings would drag it towards the stations,
    where errors are smallest.
    """
    identity, paths, values = fit.identity, fit.residuals.paths, observed.values.copy()
    timed = values[:, kernel.HAS_TIME] > 0
    rows = rows[timed]
    shared = correlation(ray_places(identity.phase[rows], paths.distance_deg[rows], paths.azimuth[rows]))
    common = (shared.sum() - len(rows)) / max(len(rows) * (len(rows) - 1), 1)
    model_variance = identity.path_error_s[rows] ** 2 + identity.region_error_s[rows] ** 2
    model_variance *= np.maximum(shared - common, 0.0).sum(axis=1).clip(min=_MIN_OWN_SHARE)
    values[timed, kernel.TIME] -= identity.correction_s[rows]
    values[timed, kernel.TIME_ERROR] = np.sqrt(identity.reading_error_s[rows] ** 2 + model_variance)
    values[timed, kernel.MODEL_SHARE] = 0.0
    return observed._replace(values=values)


def _rank(readings: PickArrays, modes: list[Mode]) -> list[tuple[Mode, float]]:
    modes = sorted(modes, key=lambda mode: -mode.basin.log_mass)
    masses = np.exp([mode.basin.log_mass - modes[0].basin.log_mass for mode in modes])
    listed = [
        (mode, mass)
        for mode, mass in zip(modes, masses.tolist(), strict=True)
        if mass >= _MIN_PROBABILITY * masses.sum() or _fits_as_well(readings, mode.fit, modes[0].fit)
    ]
    return [(mode, mass / sum(mass for _, mass in listed)) for mode, mass in listed]


def _fits_as_well(readings: PickArrays, fit: Fit, first: Fit) -> bool:
    """Judged on one scale, since errors grow with distance, and only where the phases are read."""
    sigma_s = np.minimum(fit.identity.sigma_s, first.identity.sigma_s)

    def score(one: Fit) -> float:
        chance = chance_of_being_read()[one.identity.table, one.residuals.paths.node][one.residuals.time_used]
        return one.log_fit(readings, sigma_s) + np.log(chance).sum()

    return score(fit) >= score(first) - _AS_GOOD_A_FIT
