"""From the search's leads to the distinct solutions, each with its share of the probability."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from locator.geodesy import EARTH_RADIUS_KM, Floats
from locator.location import likelihood as kernel
from locator.location.basin import Basin, map_basin
from locator.location.consistency import POOR_FIT, is_consistent, spare_lines
from locator.location.fit import Fit, refine, residuals_at
from locator.location.priors import chance_of_being_read
from locator.location.readings import CROSSING_LINES, Flags, PickArrays
from locator.location.search import search
from locator.location.seismicity import log_seismicity
from locator.location.shortcut import only_solution
from locator.location.stage import Stage
from locator.traveltime import EarthModel

_MAX_LEADS = 10
# A lead is followed if its patch's fit or its probability comes this near the best, in the logarithm.
_FIT_WORTH_A_LOOK = 2.5
_MASS_WORTH_A_LOOK = 6.0
_STEPPED_OVER = 3.0
# A wide lead is one whose times hardly change across it, so it counts as no farther off than this.
_MAX_OFF_KM = 8.0
# A solution is listed if it is this probable, or if it fits within this much of the first.
_MIN_PROBABILITY = 0.05
_AS_GOOD_A_FIT = 0.5
# When the search saw only some readings, a solution that the rest fit this much worse is dropped.
_REFUTED = 10.0
# A standard error from which the seismic belts say as much as the readings.
_BROAD_KM = 200.0


@dataclass(frozen=True, eq=False)
class Mode:
    fit: Fit
    basin: Basin


def find_modes(stage: Stage) -> list[tuple[Fit, Basin | None, float]]:
    """The solutions worth listing, most probable first, each with its basin and its probability."""
    readings, model, options = stage.readings, stage.model, stage.options
    if fit := only_solution(stage):
        return [(fit, None, 1.0)]
    modes = _follow_leads(stage)
    if len(modes) > 1 and len(stage.rows) < readings.usable.sum():
        fits = [mode.fit.log_fit(readings) for mode in modes]
        modes = [mode for mode, fit in zip(modes, fits, strict=True) if fit > max(fits) - _REFUTED]
    if options.seismicity_prior:
        modes = [_with_seismicity(readings, model, mode) for mode in modes]
    if options.region and modes:
        modes = _fitting_inside(readings, modes, options.region.holds) or modes
    return [(mode.fit, mode.basin, share) for mode, share in _rank(readings, modes)] if modes else []


def _fitting_inside(readings: PickArrays, modes: list[Mode], holds: Callable[[Floats], Flags]) -> list[Mode]:
    """The modes in a region that fit the picks, and not far worse than a place outside it does."""
    fits = [mode.fit.log_fit(readings) for mode in modes]
    return [
        mode
        for mode, fit in zip(modes, fits, strict=True)
        if holds(mode.fit.source.vector[None])[0]
        and fit > max(fits) - POOR_FIT
        and spare_lines(mode.fit) >= 0
        and is_consistent(readings, mode.fit)
    ]


def _follow_leads(stage: Stage) -> list[Mode]:
    """Refine the most probable and the best fitting leads in turn, until basins cover them all."""
    options, leads = stage.options, search(stage.scene)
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
        off_km = min(leads.widths[lead] * EARTH_RADIUS_KM, _MAX_OFF_KM)
        fit = stage.refine(start, leads.scores[lead, kernel.DEPTH_KM], off_km)
        if fit is None or any(mode.basin.holds(fit.source.vector) for mode in modes):
            continue
        covariance_km2 = fit.spread.covariance[:2, :2]
        basin = map_basin(*stage.scene_about(fit), fit.source.vector, covariance_km2)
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
        moved = refine(times_only, model, basin.middle(), fit.source.depth_km, None, 1.0)
        if moved is not None and basin.holds(moved.source.vector):
            residuals = residuals_at(readings, moved.source, moved.identity)
            fit = replace(fit, source=moved.source, identity=moved.identity, residuals=residuals)
    return Mode(fit, basin)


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
