"""Each pick as one source explains it, with the likely cause where it does not."""

import math

import numpy as np

from locator.location.error_model import EXPLAINED
from locator.location.fit import Residuals
from locator.location.identification import Identity, TrialSource
from locator.location.readings import PickArrays
from locator.model import Arrival, Pick
from locator.traveltime import PHASES, EarthModel
from locator.traveltime.phases import ARRIVES_AS_S, CONSTANT_SPEED, PHASE_INDEX
from locator.traveltime.prediction import sensor_depths_km, takeoff_angles
from locator.traveltime.rays import trace, trace_pairs

_SLIPS_S = (("day", 86400.0, 366), ("hour", 3600.0, 23), ("minute", 60.0, 10))
_BODY_WAVES = np.array([[PHASE_INDEX[phase] for phase in PHASES if phase not in CONSTANT_SPEED]])
# These name a kind of wave, not a branch, so taking one for a branch corrects nobody.
_GENERIC = ("", "P", "S", "PKPdf")


def describe_arrivals(
    readings: PickArrays, model: EarthModel, source: TrialSource, identity: Identity, residuals: Residuals
) -> tuple[Arrival, ...]:
    arrivals = list(unexplained_arrivals(readings, only_unplaced=True))
    paths, directions = residuals.paths, residuals.directions
    rays = trace_pairs(
        model, identity.table, paths.distance_deg, source.depth_km, sensor_depths_km(readings.stations)
    )
    timing = np.where(
        identity.arrives,
        [
            residuals.travel_time_s,
            residuals.time_s,
            identity.sigma_s,
            identity.correction_s,
            identity.calibration_s,
            residuals.slowness_s_deg,
            directions.slowness_residual,
            takeoff_angles(model, identity.table, rays, source.depth_km),
        ],
        np.nan,
    )
    geometry = [paths.distance_deg, paths.azimuth, paths.backazimuth, directions.backazimuth_residual]
    numbers = [
        [None if math.isnan(value) else value for value in row]
        for row in np.vstack([geometry, timing]).T.tolist()
    ]
    first_guess = trace(model, paths.distance_deg, readings.phases[:, :1], np.array([source.depth_km]))
    renamed = np.abs(first_guess.time_s[:, 0, 0] + identity.correction_s - residuals.travel_time_s)
    renamed = (renamed > EXPLAINED * identity.sigma_s) & residuals.time_used
    for row, index in enumerate(readings.pick_index.tolist()):
        distance, azimuth, backazimuth, turn, travel, residual, sigma, correction, term, slowness, excess = (
            numbers[row][:-1]
        )
        pick = readings.picks[index]
        phase = PHASES[identity.phase[row]] if identity.arrives[row] else readings.names[row] or pick.phase
        faults = _direction_faults(readings, residuals, row)
        if readings.use_time[row] and not residuals.time_used[row] and readings.names[row]:
            faults.insert(0, _time_fault(readings, model, source, identity, residuals, row))
        elif renamed[row] and _misnamed(readings.names[row], phase):
            faults.insert(0, f"reported as {pick.phase}, but fits {phase}")
        used = residuals.time_used[row], residuals.backazimuth_used[row], residuals.slowness_used[row]
        arrivals.append(
            Arrival(
                pick_index=index,
                phase=phase,
                distance_deg=distance,
                azimuth=azimuth,
                travel_time_s=travel,
                residual_s=residual,
                sigma_s=sigma,
                correction_s=correction,
                calibration_s=term,
                predicted_backazimuth=backazimuth,
                predicted_slowness_s_deg=slowness,
                backazimuth_residual=turn,
                slowness_residual_s_deg=excess,
                takeoff_angle=numbers[row][-1],
                time_used=bool(used[0]),
                backazimuth_used=bool(used[1]),
                slowness_used=bool(used[2]),
                suspect=bool(faults),
                note="; ".join(faults) or ("" if any(used) else _why_idle(pick, bool(readings.named[row]))),
            )
        )
    return tuple(sorted(arrivals, key=lambda arrival: arrival.pick_index))


def unexplained_arrivals(readings: PickArrays, only_unplaced: bool = False) -> tuple[Arrival, ...]:
    """Arrivals with no source to compare them with."""
    indices = readings.unplaced if only_unplaced else range(len(readings.picks))
    return tuple(
        Arrival(pick_index=index, phase=readings.picks[index].phase, note=readings.unplaced.get(index, ""))
        for index in indices
    )


def _misnamed(name: str, phase: str) -> bool:
    return name not in (phase, *_GENERIC) or (
        bool(name) and (name in ARRIVES_AS_S) != (phase in ARRIVES_AS_S)
    )


def _why_idle(pick: Pick, named: bool) -> str:
    if not named:
        return f"{pick.phase} is not a phase that locates" if pick.phase else "an amplitude reading"
    if pick.time is None:
        return "has no time"
    return "fits no phase" if pick.use_time else "switched off"


def _time_fault(
    readings: PickArrays,
    model: EarthModel,
    source: TrialSource,
    identity: Identity,
    residuals: Residuals,
    row: int,
) -> str:
    residual_s, sigma_s = residuals.time_s[row], identity.sigma_s[row]
    distance_deg = residuals.paths.distance_deg[row : row + 1]
    sense = "late" if residual_s > 0 else "early"
    causes = []
    for unit, length_s, most in _SLIPS_S if identity.arrives[row] else ():
        count = round(abs(residual_s) / length_s)
        if 1 <= count <= most and abs(abs(residual_s) - count * length_s) < min(EXPLAINED * sigma_s, 10):
            causes.append(f"{count} {unit}{'s' * (count > 1)} {sense}: check the {unit} or the clock")
    rays = trace(model, distance_deg, _BODY_WAVES, np.array([source.depth_km]))
    misses_s = np.abs(readings.time_s[row] - source.time_s - rays.time_s[0, :, 0])
    misses_s[rays.exists[0, :, 0] < 0.5] = np.inf
    if misses_s.min() < EXPLAINED * sigma_s:
        causes.append(
            f"reported as {readings.names[row]}, but fits {PHASES[_BODY_WAVES[0, misses_s.argmin()]]}"
        )
    if causes:
        return "; or ".join(causes)
    if not identity.arrives[row]:
        return (
            f"no {readings.names[row]} arrives at {distance_deg[0]:.1f}° from {source.depth_km:.0f} km deep"
        )
    return f"{abs(residual_s):.1f} s {sense}: a misread onset, a wrong clock or another event"


def _direction_faults(readings: PickArrays, residuals: Residuals, row: int) -> list[str]:
    faults = []
    if readings.use_backazimuth[row] and not residuals.backazimuth_used[row]:
        off = abs(residuals.directions.backazimuth_residual[row])
        faults.append(f"back-azimuth {off:.0f}° off" + (": it may be reversed" if off > 160 else ""))
    if readings.use_slowness[row] and not residuals.slowness_used[row]:
        faults.append(f"slowness {abs(residuals.directions.slowness_residual[row]):.1f} s/deg off")
    return faults
