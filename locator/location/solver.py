"""Locating an event, and reading its picks against a given place."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from locator import origin_methods
from locator.errors import InputError
from locator.geodesy import azimuthal_gaps, from_vector, to_vector
from locator.inventory import Inventory
from locator.location.advice import find_deciders, impossible_pairs, joint_conflict
from locator.location.arrivals import describe_arrivals, unexplained_arrivals
from locator.location.clocks import allowing_for_clocks
from locator.location.consistency import is_consistent, spare_lines
from locator.location.depths import DepthRange
from locator.location.error_model import robust_weight
from locator.location.fit import Residuals, residuals_at
from locator.location.identification import TrialSource, identify, origin_time_s
from locator.location.modes import Mode, find_modes
from locator.location.options import Options
from locator.location.readings import CHECKABLE_TIMES, CROSSING_LINES, PickArrays, gather
from locator.location.result import Conflict, Location, Solution, Status
from locator.model import Origin, Pick
from locator.traveltime import EarthModel, load_model

_DEFAULTS = Options()
# A depth is resolved when its 90% interval is narrower than this, plus a share of the depth, and
# rests on times: slowness alone gives a depth that is only as good as the model's top layer.
_RESOLVED_KM = 10.0
_RESOLVED_SHARE = 0.5
# An interval that fills more of the allowed range than this is narrow only because the range is.
_MAX_RANGE_SHARE = 0.5
_CURVE_DEPTH_KM = 10.0
_MORE_DATA = "Another station, an S−P time or a back-azimuth"
_NUMBERS = {2: "Two", 3: "Three", 4: "Four"}


@allowing_for_clocks
def locate(picks: Sequence[Pick], inventory: Inventory, options: Options = _DEFAULTS) -> Location:
    """Search the whole Earth for every place that fits the picks. The same input gives the same answer."""
    model = load_model(options.model)
    readings = gather(picks, inventory, model, options)
    lines = readings.constraints(readings.use_time, readings.use_backazimuth, readings.use_slowness)
    if lines < CROSSING_LINES:
        return _underdetermined(readings, inventory, model, options, lines)

    modes = [pair for pair in find_modes(readings, model, options) if spare_lines(readings, pair[0].fit) >= 0]
    consistent = bool(modes) and is_consistent(readings, modes[0][0].fit)
    if not consistent and lines == CROSSING_LINES:
        modes = []  # with nothing to spare, the least bad place means nothing
    total = sum(probability for _, probability in modes)
    solutions = tuple(_solution(readings, model, options, mode, share / total) for mode, share in modes)
    if not consistent:
        return _inconsistent(
            readings, impossible_pairs(readings, model) or [joint_conflict(readings)], solutions
        )
    if len(solutions) == 1:
        return _answer(readings, "located", _summary(solutions[0]), solutions)
    deciders = find_deciders(readings, inventory, model, solutions)
    message = f"{_NUMBERS.get(len(solutions), len(solutions))} places fit these arrivals. "
    if deciders:
        message += (
            f"A P time at {' or '.join(decider.station.label for decider in deciders[:3])} would decide."
        )
    else:
        message += f"{_MORE_DATA} would decide."
    return replace(_answer(readings, "ambiguous", message, solutions), deciders=deciders)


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
    if not (abs(latitude) <= 90 and np.isfinite(longitude)):
        raise InputError(f"latitude {latitude:g}, longitude {longitude:g} is no place on Earth")
    options = replace(options, depth_km=depth_km)
    model = load_model(options.model)
    readings = gather(picks, inventory, model, options)
    vector, depth_km = to_vector(latitude, longitude), float(depth_km)
    if time is not None:
        source = TrialSource(vector, depth_km, (time - readings.reference).total_seconds())
    elif readings.use_time.any():
        source = _at_best_time(readings, model, TrialSource(vector, depth_km, 0.0))
    else:
        raise InputError("no pick at a known station has a time to use; give the origin time")
    identity = identify(readings, model, source)
    residuals = residuals_at(readings, model, source, identity)
    station_count, gap, secondary_gap = _coverage(readings, residuals)
    return Origin(
        time=time or _time_of(readings, source),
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
    implied_s = residuals_at(readings, model, source, identity).time_s[readings.use_time] + source.time_s
    sigma_s = identity.sigma_s[readings.use_time]
    for _ in range(8):
        time_s = float(
            np.average(implied_s, weights=robust_weight((implied_s - time_s) / sigma_s) / sigma_s**2)
        )
    return source._replace(time_s=time_s)


def _solution(
    readings: PickArrays, model: EarthModel, options: Options, mode: Mode, probability: float
) -> Solution:
    source, spread, residuals = mode.fit.source, mode.fit.spread, mode.fit.residuals
    fixed = options.depth_km is not None
    low_km, high_km = spread.depth_at(0.05, 0.95).tolist()
    top_km, bottom_km = DepthRange.within(*options.depth_range_km)
    widest_km = min(_RESOLVED_KM + _RESOLVED_SHARE * source.depth_km, _MAX_RANGE_SHARE * (bottom_km - top_km))
    # A depth that presses on a limit which the user set is that limit's, not the picks'.
    limits = [at for at, usual in zip((0, -1), DepthRange(), strict=True) if spread.depths_km[at] != usual]
    narrow = high_km - low_km < widest_km and (spread.density[limits] < spread.density.max() / 2).all()
    latitude, longitude = from_vector(source.vector)
    region = mode.region(options.errors.model)
    station_count, gap, secondary_gap = _coverage(readings, residuals)
    return Solution(
        latitude=float(latitude),
        longitude=float(longitude),
        depth_km=float(source.depth_km),
        depth_resolved=bool(narrow and not fixed and residuals.time_used.sum() >= CHECKABLE_TIMES),
        depth_fixed=fixed,
        depth_interval_km=(low_km, high_km),
        depth_profile=()
        if fixed
        else tuple(zip(spread.depths_km.tolist(), spread.density.tolist(), strict=True)),
        time=_time_of(readings, source),
        time_uncertainty_s=float(np.sqrt(spread.covariance[2, 2])),
        probability=probability,
        rms_s=_rms_s(residuals),
        region=region.geometry,
        area_km2=region.area_km2,
        ellipse=region.ellipse,
        gap=gap,
        secondary_gap=secondary_gap,
        station_count=station_count,
        model=model.name,
        arrivals=describe_arrivals(readings, model, source, mode.fit.identity, residuals),
    )


def _time_of(readings: PickArrays, source: TrialSource) -> datetime:
    time = readings.reference + timedelta(seconds=source.time_s + 0.0005)
    return time.replace(microsecond=time.microsecond // 1000 * 1000)


def _rms_s(residuals: Residuals) -> float:
    return float(np.sqrt(np.mean(residuals.time_s[residuals.time_used] ** 2)))


def _coverage(readings: PickArrays, residuals: Residuals) -> tuple[int, float, float]:
    """The number of stations used, their gap and their secondary gap."""
    used = residuals.time_used | residuals.backazimuth_used | residuals.slowness_used
    first_of_site = np.unique(readings.site[used], return_index=True)[1]
    return len(first_of_site), *azimuthal_gaps(residuals.paths.azimuth[used][first_of_site])


def _summary(solution: Solution) -> str:
    stations = f"{solution.station_count} station{'s' * (solution.station_count > 1)}"
    message = f"One place fits the arrivals at {stations}."
    if not (solution.depth_resolved or solution.depth_fixed):
        message += " They do not resolve the depth."
    if suspects := sum(arrival.suspect for arrival in solution.arrivals):
        message += f" {suspects} {'is' if suspects == 1 else 'are'} suspect."
    return message


def _answer(
    readings: PickArrays, status: Status, message: str, solutions: tuple[Solution, ...] = ()
) -> Location:
    return Location(
        status=status,
        message=message,
        solutions=solutions,
        arrivals=solutions[0].arrivals if solutions else unexplained_arrivals(readings),
        warnings=(*dict.fromkeys(readings.unplaced.values()), *readings.corrections.warnings),
    )


def _inconsistent(
    readings: PickArrays, conflicts: list[Conflict], solutions: tuple[Solution, ...]
) -> Location:
    message = " ".join(conflict.message for conflict in conflicts[:2])
    if solutions:
        message += " The solutions are the nearest fits; check the readings before trusting them."
    location = _answer(readings, "inconsistent", message, solutions)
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
        return _inconsistent(readings, conflicts, ())
    depth_km = _CURVE_DEPTH_KM if options.depth_km is None else options.depth_km
    curves = event_curves(readings.picks, inventory, model=model, depth_km=depth_km)["features"]
    if lines:
        message = f"The source may lie anywhere along one curve. {_MORE_DATA} would cross it."
    elif readings.use_time.any():
        message = "One time says nothing of where the source is. Add stations, an S time or a back-azimuth."
    else:
        message = "No pick at a known station has a time and a phase that locates."
    return replace(_answer(readings, "underdetermined", message), curves=tuple(curves))
