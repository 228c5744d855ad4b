"""Each pick as one source explains it, with the likely cause where it does not."""

import math

import numpy as np

from locator.location.error_model import EXPLAINED
from locator.location.fit import Residuals
from locator.location.identification import Identity, TrialSource
from locator.location.readings import PickArrays
from locator.model import Arrival, Pick
from locator.traveltime import PHASES, EarthModel
from locator.traveltime.phases import ARRIVES_AS_S, CONSTANT_SPEED, PHASE_INDEX, alternatives
from locator.traveltime.prediction import takeoff_angles
from locator.traveltime.rays import trace

_SLIPS_S = (("day", 86400.0, 366), ("hour", 3600.0, 23), ("minute", 60.0, 10))
_BODY_WAVES = np.array([[PHASE_INDEX[phase] for phase in PHASES if phase not in CONSTANT_SPEED]])
# These name a kind of wave, not a branch, so taking one for a branch corrects nobody.
_GENERIC = ("", "P", "S", "PKPdf")


def describe_arrivals(
    readings: PickArrays, model: EarthModel, source: TrialSource, identity: Identity, residuals: Residuals
) -> tuple[Arrival, ...]:
    arrivals = list(unexplained_arrivals(readings, only_unplaced=True))
    paths, directions = residuals.paths, residuals.directions
    # The ray's time to the model's top, and that of the wave which the name first suggests.
    phases, depths_km = np.column_stack([identity.table, readings.phases[:, 0]]), np.array([source.depth_km])
    top_s, named_s = trace(model, paths.distance_deg, phases, depths_km).time_s[..., 0].T
    timing = np.where(
        identity.arrives,
        [
            residuals.travel_time_s,
            residuals.time_s,
            identity.sigma_s,
            residuals.travel_time_s - top_s,
            identity.calibration_s,
            residuals.slowness_s_deg,
            directions.slowness_residual,
            takeoff_angles(model, identity.table, identity.rays, source.depth_km),
        ],
        np.nan,
    )
    geometry = [paths.distance_deg, paths.azimuth, paths.backazimuth, directions.backazimuth_residual]
    numbers = [
        [None if math.isnan(value) else value for value in row]
        for row in np.vstack([geometry, timing]).T.tolist()
    ]
    renamed = ((np.abs(named_s - top_s) > EXPLAINED * identity.sigma_s) & residuals.time_used).tolist()
    names = [PHASES[index] for index in identity.phase.tolist()]
    uses = np.array([residuals.time_used, residuals.backazimuth_used, residuals.slowness_used]).T.tolist()
    arrives, claimed = identity.arrives.tolist(), readings.claimed.tolist()
    for row, index in enumerate(readings.pick_index.tolist()):
        distance, azimuth, backazimuth, turn, travel, residual, sigma, correction, term, slowness, excess = (
            numbers[row][:-1]
        )
        pick = readings.picks[index]
        phase = names[row] if arrives[row] else readings.names[row] or pick.phase
        used, faults = uses[row], _direction_faults(readings, residuals, row) if readings.directed else []
        if claimed[row] and not used[0]:
            faults.insert(0, _time_fault(readings, model, source, identity, residuals, row))
        elif renamed[row] and _misnamed(readings.names[row], phase) and phase not in alternatives(pick.phase):
            faults.insert(0, f"reported as {pick.phase}, but fits {phase}")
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
                time_used=used[0],
                backazimuth_used=used[1],
                slowness_used=used[2],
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
    residual_s, sigma_s = residuals.time_s[row], identity.gate_s[row]
    distance_deg = residuals.paths.distance_deg[row : row + 1]
    sense = "late" if residual_s > 0 else "early"
    causes = []
    for unit, length_s, most in _SLIPS_S if identity.arrives[row] else ():
        count = round(abs(residual_s) / length_s)
        if 1 <= count <= most and abs(abs(residual_s) - count * length_s) < min(EXPLAINED * sigma_s, 10):
            causes.append(f"{count} {unit}{'s' * (count > 1)} {sense}: check the {unit} or the clock")
    rays = trace(
        model, distance_deg, _BODY_WAVES, np.array([source.depth_km]), readings.sensor_km[row : row + 1]
    )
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
    size = f"{abs(residual_s):.{1 if abs(residual_s) >= 1 else 3}f}"
    return f"{size} s {sense}: a misread onset, a wrong clock or another event"


def _direction_faults(readings: PickArrays, residuals: Residuals, row: int) -> list[str]:
    faults = []
    if readings.use_backazimuth[row] and not residuals.backazimuth_used[row]:
        off = abs(residuals.directions.backazimuth_residual[row])
        faults.append(f"back-azimuth {off:.0f}° off" + (": it may be reversed" if off > 160 else ""))
    if readings.use_slowness[row] and not residuals.slowness_used[row]:
        faults.append(f"slowness {abs(residuals.directions.slowness_residual[row]):.1f} s/deg off")
    return faults
