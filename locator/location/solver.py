"""Locating an event, and reading its picks against a given place."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from locator import origin_methods
from locator.errors import InputError
from locator.geodesy import azimuthal_gaps, from_vector, to_vector, wrap_degrees
from locator.inventory import Inventory
from locator.location.advice import find_deciders, impossible_pairs, joint_conflict
from locator.location.arrivals import describe_arrivals, unexplained_arrivals
from locator.location.basin import Basin
from locator.location.cautions import ignored_picks, one_sided
from locator.location.clocks import allowing_for_clocks
from locator.location.consistency import is_consistent, spare_lines
from locator.location.error_model import robust_weight
from locator.location.fit import Fit, Residuals, residuals_at
from locator.location.identification import TrialSource, identify, origin_time_s
from locator.location.likelihood import DEPTH_KM, score_patches
from locator.location.modes import find_modes
from locator.location.options import Options
from locator.location.readings import CROSSING_LINES, PickArrays, gather
from locator.location.result import Conflict, Location, Solution, Status
from locator.location.stage import Stage
from locator.location.uncertainty import assess
from locator.model import Origin, Pick, working_depth_km
from locator.traveltime import EarthModel

_DEFAULTS = Options()
# An event is ambiguous only while its other solutions together are more probable than this.
_MIN_DOUBT = 0.02
# An origin time that is known better than this is given to the microsecond, not the millisecond.
_SHARP_TIME_S = 0.02
# How far the first guess of the depth under a held epicentre may be off.
_HELD_OFF_KM = 5.0
_MORE_DATA = "Another station, an S−P time or a back-azimuth"
_NUMBERS = {2: "Two", 3: "Three", 4: "Four"}


@allowing_for_clocks
def locate(picks: Sequence[Pick], inventory: Inventory, options: Options = _DEFAULTS) -> Location:
    """Search the whole Earth for every place that fits the picks. The same input gives the same answer."""
    model = options.earth()
    readings = gather(picks, inventory, model, options)
    stage = Stage(readings, model, options)
    if options.epicentre:
        return _held(stage, *options.epicentre)
    lines = readings.constraints(readings.use_time, readings.use_backazimuth, readings.use_slowness)
    if lines < CROSSING_LINES:
        return _underdetermined(readings, inventory, model, options, lines)

    modes = [mode for mode in find_modes(stage) if spare_lines(mode[0]) >= 0]
    consistent = bool(modes) and is_consistent(readings, modes[0][0])
    if not consistent and lines == CROSSING_LINES:
        modes = []  # with nothing to spare, the least bad place means nothing
    total = sum(share for _, _, share in modes)
    solutions = tuple(_solution(stage, fit, basin, share / total) for fit, basin, share in modes)
    best = modes[0][0] if modes else None
    if not consistent:
        conflicts = impossible_pairs(readings, model) or [joint_conflict(readings)]
        return _inconsistent(readings, conflicts, solutions, best)
    if len(solutions) == 1:
        return _answer(readings, "located", _summary("One place fits", solutions[0]), solutions, best)
    deciders, doubt = find_deciders(readings, inventory, model, solutions), 1 - solutions[0].probability
    status: Status = "ambiguous" if doubt > _MIN_DOUBT else "located"
    if status == "ambiguous":
        message = f"{_NUMBERS.get(len(solutions), len(solutions))} places fit these arrivals."
    else:
        others = "Another fits" if len(solutions) == 2 else "Others fit"
        chance = f"{doubt:.0%}" if doubt >= 0.005 else "under 1%"
        message = (
            f"{_summary('One likely place fits', solutions[0])} {others} too, with a chance of {chance}."
        )
    stations = " or ".join(decider.station.label for decider in deciders[:3])
    message += f" {f'A P time at {stations}' if deciders else _MORE_DATA} would decide."
    return replace(_answer(readings, status, message, solutions, best), deciders=deciders)


def _held(stage: Stage, latitude: float, longitude: float) -> Location:
    """The origin time at an epicentre, and the depth unless that is held too."""
    readings, patch, fit = stage.readings, np.zeros((1, 3, 3)), None
    patch[0, 0] = to_vector(latitude, longitude)
    if readings.use_time.any():
        fit = stage.refine(patch[0, 0], score_patches(patch, *stage.scene(0.0))[0, DEPTH_KM], _HELD_OFF_KM)
    if fit is None:
        return _answer(
            readings, "underdetermined", "No pick has a time and a phase that can come from there."
        )
    solution = replace(
        _solution(stage, fit, None, 1.0), latitude=latitude, longitude=float(wrap_degrees(longitude))
    )
    held = "hypocentre" if solution.depth_fixed else "epicentre"
    used = fit.residuals.time_used
    if np.count_nonzero(readings.claimed & ~used) >= np.count_nonzero(used):
        message = f"The {held} was held where most of the picks do not fit."
        return _answer(readings, "inconsistent", message, (solution,), fit)
    return _answer(readings, "located", _summary(f"The {held} was held against", solution), (solution,), fit)


def evaluate(
    picks: Sequence[Pick],
    inventory: Inventory,
    latitude: float,
    longitude: float,
    depth_km: float,
    time: datetime | None = None,
    options: Options = _DEFAULTS,
) -> Origin:
    """The picks' phases and residuals at a given hypocentre. Without a time, the best one is found."""
    options = replace(options, depth_km=depth_km, epicentre=(latitude, longitude))
    model = options.earth()
    readings = gather(picks, inventory, model, options)
    vector, depth_km = to_vector(latitude, longitude), float(depth_km)
    if time is not None:
        source = TrialSource(vector, depth_km, (time - readings.reference).total_seconds())
    elif readings.use_time.any():
        source = _at_best_time(readings, model, TrialSource(vector, depth_km, 0.0))
    else:
        raise InputError("no pick at a known station has a time to use; give the origin time")
    identity = identify(readings, model, source)
    residuals = residuals_at(readings, source, identity)
    station_count, gap, secondary_gap = _coverage(readings, residuals)
    return Origin(
        time=time or _time_of(readings, source, float(identity.sigma_s[readings.use_time].min())),
        latitude=latitude,
        longitude=longitude,
        depth_km=depth_km,
        depth_fixed=True,
        rms_s=_rms_s(residuals) if residuals.time_used.any() else None,
        gap=gap,
        secondary_gap=secondary_gap,
        station_count=station_count,
        method=origin_methods.GIVEN,
        model=model.name,
        arrivals=describe_arrivals(readings, model, source, identity, residuals),
    )


def _at_best_time(readings: PickArrays, model: EarthModel, source: TrialSource) -> TrialSource:
    time_s = origin_time_s(readings, model, source.vector, source.depth_km)
    identity = identify(readings, model, source._replace(time_s=time_s))
    implied_s = residuals_at(readings, source, identity).time_s[readings.use_time] + source.time_s
    sigma_s = identity.gate_s[readings.use_time]
    for _ in range(8):
        time_s = float(
            np.average(implied_s, weights=robust_weight((implied_s - time_s) / sigma_s) / sigma_s**2)
        )
    return source._replace(time_s=time_s)


def _solution(stage: Stage, fit: Fit, basin: Basin | None, probability: float) -> Solution:
    readings, source, residuals = stage.readings, fit.source, fit.residuals
    doubt = assess(readings, stage.options, fit, basin)
    profile = doubt.depth_profile
    latitude, longitude = from_vector(source.vector)
    station_count, gap, secondary_gap = _coverage(readings, residuals)
    return Solution(
        latitude=float(latitude),
        longitude=float(longitude),
        depth_km=float(source.depth_km),
        depth_resolved=doubt.depth_resolved,
        depth_fixed=profile is None,
        depth_interval_km=doubt.depth_interval_km,
        depth_profile=tuple(zip(*(part.tolist() for part in profile), strict=True)) if profile else (),
        time=_time_of(readings, source, doubt.time_s),
        time_uncertainty_s=doubt.time_s,
        probability=probability,
        rms_s=_rms_s(residuals),
        region=doubt.region.geometry,
        area_km2=doubt.region.area_km2,
        ellipse=doubt.region.ellipse,
        gap=gap,
        secondary_gap=secondary_gap,
        station_count=station_count,
        model=stage.model.name,
        arrivals=describe_arrivals(readings, stage.model, source, fit.identity, residuals),
        epicentre_fixed=stage.options.epicentre is not None,
    )


def _time_of(readings: PickArrays, source: TrialSource, error_s: float) -> datetime:
    if error_s < _SHARP_TIME_S:
        return readings.reference + timedelta(seconds=source.time_s)
    time = readings.reference + timedelta(seconds=source.time_s + 0.0005)
    return time.replace(microsecond=time.microsecond // 1000 * 1000)


def _rms_s(residuals: Residuals) -> float:
    return float(np.sqrt(np.mean(residuals.time_s[residuals.time_used] ** 2)))


def _coverage(readings: PickArrays, residuals: Residuals) -> tuple[int, float, float]:
    """The number of stations used, their gap and their secondary gap."""
    used = residuals.time_used | residuals.backazimuth_used | residuals.slowness_used
    first_of_site = np.unique(readings.site[used], return_index=True)[1]
    return len(first_of_site), *azimuthal_gaps(residuals.paths.azimuth[used][first_of_site])


def _summary(opening: str, solution: Solution) -> str:
    stations = f"{solution.station_count} station{'s' * (solution.station_count > 1)}"
    message = f"{opening} the arrivals at {stations}."
    if solution.station_count > 1 and not solution.epicentre_fixed:
        message += one_sided(solution.gap, solution.ellipse.major_km)
    if not (solution.depth_resolved or solution.depth_fixed):
        message += " They do not resolve the depth."
    if suspects := sum(arrival.suspect for arrival in solution.arrivals):
        message += f" {suspects} {'is' if suspects == 1 else 'are'} suspect."
    return message


def _answer(
    readings: PickArrays,
    status: Status,
    message: str,
    solutions: tuple[Solution, ...] = (),
    fit: Fit | None = None,
) -> Location:
    return Location(
        status=status,
        message=message,
        solutions=solutions,
        arrivals=solutions[0].arrivals if solutions else unexplained_arrivals(readings),
        warnings=(
            *dict.fromkeys(readings.unplaced.values()),
            *readings.corrections.warnings,
            *ignored_picks(readings, fit),
        ),
    )


def _inconsistent(
    readings: PickArrays,
    conflicts: list[Conflict],
    solutions: tuple[Solution, ...] = (),
    fit: Fit | None = None,
) -> Location:
    message = " ".join(conflict.message for conflict in conflicts[:2])
    if solutions:
        message += " The solutions are the nearest fits; check the readings before trusting them."
    location = _answer(readings, "inconsistent", message, solutions, fit)
    arrivals = list(location.arrivals)
    if not solutions:
        # The picks that every conflict shares are the likely culprits.
        members = [set(conflict.pick_indices) for conflict in conflicts]
        for index in set.intersection(*members) or set.union(*members):
            note = next(conflict.message for conflict in conflicts if index in conflict.pick_indices)
            arrivals[index] = replace(arrivals[index], suspect=True, note=note)
    return replace(location, arrivals=tuple(arrivals), conflicts=tuple(conflicts))


def _underdetermined(
    readings: PickArrays, inventory: Inventory, model: EarthModel, options: Options, lines: int
) -> Location:
    from locator.location.curves import event_curves

    if conflicts := impossible_pairs(readings, model):
        return _inconsistent(readings, conflicts)
    depth_km = working_depth_km(options.depth_km)
    curves = event_curves(readings.picks, inventory, model=model, depth_km=depth_km)["features"]
    if lines:
        message = f"The source may lie anywhere along one curve. {_MORE_DATA} would cross it."
    elif readings.use_time.any():
        message = "One time says nothing of where the source is. Add stations, an S time or a back-azimuth."
    else:
        message = "No pick at a known station has a time and a phase that locates."
    return replace(_answer(readings, "underdetermined", message), curves=tuple(curves))
