"""Taking each reading for a phase, from a trial source, and what follows: corrections and errors."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locator.geodesy import KM_PER_DEG, Floats, from_vector
from locator.location.error_model import BLUNDER, EXPLAINED, FREEDOM
from locator.location.priors import MIN_LG_DEG, chance_of_being_read
from locator.location.readings import Flags, PickArrays
from locator.traveltime import EarthModel
from locator.traveltime.compiled import inner, kernel
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.prediction import correct, name_branches
from locator.traveltime.rays import Paths, Rays, paths_from, trace
from locator.traveltime.tables import NODES_PER_ROOT_DEG, Ints

# Under these odds a meaning is another wave than the one named, far-fetched, and a slip of the pen.
_OTHER_WAVE_ODDS = 0.45
_FAR_FETCHED_ODDS = 0.1
_SWAP_ODDS = 0.005
# Soft ground or a wrong depth can delay a wave by this much, so a smaller misfit never makes P an S.
_MIN_SWAP_S = 1.5
_LG = PHASE_INDEX["Lg"]
# The origin time is only as good as the usual reading, so this share of that one's error is in every gate.
_COMMON_SHARE = 0.4
# Where the median residual is over this many scales, the errors are understated and the gates widen.
_USUAL_MEDIAN = 0.9
# By how much at most, and from how many times on.
_MAX_WIDENING = 3.0
_MIN_COUNT = 10
_MAX_TRIALS = 30


class TrialSource(NamedTuple):
    """A trial hypocentre: a unit vector, a depth, and seconds after the readings' reference time."""

    vector: Floats
    depth_km: float
    time_s: float


@dataclass(frozen=True, eq=False)
class Identity:
    """For each reading: the table that predicts it, the phase's full name, its ray, corrections and errors.

    The rays end at the sensors. The errors are those of :func:`time_errors`, and ``model_share`` is what a
    calibration left of their variance. A residual is judged against ``gate_s``: its own scale with the origin
    time's, times ``widening`` if most readings fit badly.
    """

    paths: Paths
    rays: Rays
    slant_deg: Floats
    table: Ints
    phase: Ints
    arrives: Flags
    correction_s: Floats
    calibration_s: Floats
    model_share: Floats
    reading_error_s: Floats
    path_error_s: Floats
    region_error_s: Floats
    sigma_s: Floats
    gate_s: Floats
    widening: float


def identify(readings: PickArrays, model: EarthModel, source: TrialSource, slack_s: float = 0.0) -> Identity:
    """The meaning of each name. A name stands unless it misfits, and another meaning is more probable.

    ``slack_s`` allows for a source that is only roughly known.
    """
    paths, rays, slant_deg, errors = _meanings(readings, model, source.vector, source.depth_km)
    latitude, longitude = from_vector(source.vector)
    place = float(latitude), float(longitude), float(source.depth_km)
    seen_s = readings.time_s - source.time_s
    has_lg = math.isfinite(model.moho_km)
    choice, arrives = _choose(
        seen_s,
        readings.use_time,
        readings.phases,
        readings.odds,
        rays[0],
        rays[2],
        errors,
        paths.distance_deg,
        chance_of_being_read(),
        has_lg,
        slack_s,
    )
    rows = np.arange(len(readings))
    table, taken = readings.phases[rows, choice], Rays(*rays[:, rows, choice])
    reported = np.where(readings.reported < 0, table, readings.reported)
    phase = name_branches(
        model, table, reported, paths.distance_deg, taken.time_s, source.depth_km, readings.sensor_km
    )
    ray = table, phase, paths.distance_deg, paths.azimuth, taken.slowness_s_deg
    delays = correct(model, readings.corrections, place, readings.stations, *ray, at_sensors=True)
    correction_s, arrives = delays.total_s, arrives & readings.named
    reading_s, path_s, region_s, sigma_s, gate_s, widening = _errors(
        errors[rows, choice],
        readings.onset_error_s[table],
        readings.time_error_s,
        delays.model_share,
        seen_s - taken.time_s - correction_s,
        readings.use_time & arrives,
        slack_s,
    )
    return Identity(
        paths=paths,
        rays=taken,
        slant_deg=slant_deg,
        table=table,
        phase=phase,
        arrives=arrives,
        correction_s=correction_s,
        calibration_s=delays.calibration_s,
        model_share=delays.model_share,
        reading_error_s=reading_s,
        path_error_s=path_s,
        region_error_s=region_s,
        sigma_s=sigma_s,
        gate_s=gate_s,
        widening=widening,
    )


def origin_time_s(
    readings: PickArrays, model: EarthModel, vector: Floats, depth_km: float, slack_s: float = 0.0
) -> float:
    """The origin time on which most readings agree, whichever of its meanings each has."""
    _, rays, _, errors = _meanings(readings, model, vector, depth_km)
    return _agreed_time_s(
        readings.time_s, readings.use_time, readings.odds, rays[0], rays[2], errors, slack_s
    )


def _meanings(
    readings: PickArrays, model: EarthModel, vector: Floats, depth_km: float
) -> tuple[Paths, Floats, Floats, Floats]:
    """The paths; the parts of the rays, by reading and meaning; the straight distances; and the errors."""
    paths = paths_from(vector, readings.vector)
    rays = trace(model, paths.distance_deg, readings.phases, np.array([float(depth_km)]), readings.sensor_km)
    slant_deg = np.hypot(paths.distance_deg, (depth_km - readings.sensor_km) / KM_PER_DEG)
    errors = _errors_along(readings.path_errors, readings.phases, slant_deg, readings.time_error_s)
    return paths, np.array(rays)[..., 0], slant_deg, errors


@kernel
def _errors_along(tables: Floats, phases: Ints, slant_deg: Floats, stated_s: Floats) -> Floats:
    """By reading and meaning: the reader's, the path's and the region's error, and the whole."""
    errors = np.empty((phases.shape[0], phases.shape[1], 4))
    for i in range(phases.shape[0]):
        node = min(int(math.sqrt(slant_deg[i]) * NODES_PER_ROOT_DEG), tables.shape[2] - 2)
        along = (slant_deg[i] * NODES_PER_ROOT_DEG**2 - node * node) / (2 * node + 1)
        for j in range(phases.shape[1]):
            for part in range(3):
                near, far = tables[part, phases[i, j], node], tables[part, phases[i, j], node + 1]
                errors[i, j, part] = near + along * (far - near)
            if not math.isnan(stated_s[i]):
                errors[i, j, 0] = stated_s[i]
            errors[i, j, 3] = math.sqrt(errors[i, j, 0] ** 2 + errors[i, j, 1] ** 2 + errors[i, j, 2] ** 2)
    return errors


@inner
def _median(values: Floats, count: int) -> float:
    """Of the first ``count`` values, which it reorders (Hoare's selection)."""
    low, high, middle = 0, count - 1, (count - 1) // 2
    while low < high:
        pivot, i, j = values[middle], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = i if j < middle else low, j if middle < i else high
    return values[middle] if count else 0.0


@kernel
def _gates(
    residual_s: Floats, sigma_s: Floats, counts: NDArray[np.bool_], slack_s: float
) -> tuple[Floats, float]:
    work, count = np.empty((2, len(sigma_s))), 0
    for i in range(len(sigma_s)):
        if counts[i]:
            work[0, count], work[1, count] = sigma_s[i], abs(residual_s[i]) / math.hypot(sigma_s[i], slack_s)
            count += 1
    common_s2, widening = (_COMMON_SHARE * _median(work[0], count)) ** 2 + slack_s**2, 1.0
    if count >= _MIN_COUNT:
        widening = min(max(_median(work[1], count) / _USUAL_MEDIAN, 1.0), _MAX_WIDENING)
    gate_s = np.empty(len(sigma_s))
    for i in range(len(sigma_s)):
        gate_s[i] = widening * math.sqrt(sigma_s[i] ** 2 + common_s2)
    return gate_s, widening


@inner
def _likeliest(odds: Floats, exists: Floats) -> int:
    """The meaning that a name has before its time is looked at. A slip of the pen is none."""
    best = -1
    for j in range(len(odds)):
        if exists[j] >= 0.5 and odds[j] > _SWAP_ODDS and (best < 0 or odds[j] > odds[best]):
            best = j
    return best


@kernel
def _choose(
    seen_s: Floats,
    timed: NDArray[np.bool_],
    phases: Ints,
    odds: Floats,
    time_s: Floats,
    exists: Floats,
    errors: Floats,
    distance_deg: Floats,
    chance: Floats,
    has_lg: bool,
    slack_s: float,
) -> tuple[Ints, NDArray[np.bool_]]:
    """Each reading's meaning, and whether it arrives."""
    count = len(seen_s)
    choice, arrives, counts = np.empty(count, np.int64), np.empty(count, np.bool_), np.empty(count, np.bool_)
    residual_s, sigma_s = np.empty(count), np.empty(count)
    for i in range(count):
        choice[i] = _likeliest(odds[i], exists[i])
        arrives[i], choice[i] = choice[i] >= 0, max(choice[i], 0)
        residual_s[i], sigma_s[i] = seen_s[i] - time_s[i, choice[i]], errors[i, choice[i], 3]
        counts[i] = timed[i] and arrives[i]
    gate_s, widening = _gates(residual_s, sigma_s, counts, slack_s)
    for i in range(count):
        first, best = choice[i], 0.0
        miss = abs(residual_s[i]) / gate_s[i] if arrives[i] else math.inf
        # Where a slipped minute explains a pick as well as a far-fetched meaning does, trust neither.
        slipped = arrives[i] and abs(abs(residual_s[i]) - 60) < EXPLAINED * gate_s[i]
        node = min(int(math.sqrt(distance_deg[i]) * NODES_PER_ROOT_DEG), chance.shape[1] - 1)
        for j in range(odds.shape[1]):
            scale_s = math.sqrt(gate_s[i] ** 2 + widening**2 * (errors[i, j, 3] ** 2 - sigma_s[i] ** 2))
            scaled = abs(seen_s[i] - time_s[i, j]) / scale_s
            if not (exists[i, j] >= 0.5 and scaled < BLUNDER):
                continue
            if j != first and (
                (odds[i, j] < _OTHER_WAVE_ODDS * odds[i, first] and miss < EXPLAINED)
                or (odds[i, j] < _FAR_FETCHED_ODDS and slipped)
                or (odds[i, j] < _SWAP_ODDS and (miss < BLUNDER or scaled > EXPLAINED))
                or (odds[i, j] < _SWAP_ODDS and abs(residual_s[i]) < _MIN_SWAP_S)
                or (phases[i, j] == _LG and not (has_lg and distance_deg[i] >= MIN_LG_DEG))
            ):
                continue
            density = odds[i, j] * chance[phases[i, j], node] / scale_s / (1 + scaled**2 / FREEDOM) ** 3
            if density > best:
                choice[i], arrives[i], best = j, True, density
    return choice, arrives


@kernel
def _errors(
    errors: Floats,
    onset_s: Floats,
    stated_s: Floats,
    model_share: Floats,
    residual_s: Floats,
    counts: NDArray[np.bool_],
    slack_s: float,
) -> tuple[Floats, Floats, Floats, Floats, Floats, float]:
    """The errors that a calibration leaves, as in ``TimeErrors.calibrated``; their sum; and the gates."""
    left = np.empty((4, len(errors)))
    for i in range(len(errors)):
        own_s2 = errors[i, 0] ** 2
        if math.isnan(stated_s[i]):
            own_s2 -= max(own_s2 - onset_s[i] ** 2, 0.0) * (1 - model_share[i])
        left[0, i] = math.sqrt(own_s2)
        left[1, i] = errors[i, 1] * math.sqrt(model_share[i])
        left[2, i] = errors[i, 2] * math.sqrt(model_share[i])
        left[3, i] = math.sqrt(own_s2 + left[1, i] ** 2 + left[2, i] ** 2)
    gate_s, widening = _gates(residual_s, left[3], counts, slack_s)
    return left[0], left[1], left[2], left[3], gate_s, widening


@kernel
def _agreed_time_s(
    seen_s: Floats,
    timed: NDArray[np.bool_],
    odds: Floats,
    time_s: Floats,
    exists: Floats,
    errors: Floats,
    slack_s: float,
) -> float:
    count, seen = 0, 0
    for i in range(len(timed)):
        count += timed[i]
    agreed_s, most = 0.0, -1.0
    for trial in range(len(timed)):
        seen += timed[trial]
        if not timed[trial] or (seen - 1) % (count // _MAX_TRIALS + 1):
            continue
        trial_s, support = seen_s[trial] - time_s[trial, max(_likeliest(odds[trial], exists[trial]), 0)], 0.0
        for i in range(len(timed)):
            best = 0.0
            for j in range(odds.shape[1] if timed[i] else 0):
                if exists[i, j] >= 0.5:
                    scaled = (seen_s[i] - time_s[i, j] - trial_s) / (
                        2 * errors[i, j, 1] + errors[i, j, 0] + slack_s
                    )
                    best = max(best, math.sqrt(odds[i, j]) / (1 + scaled * scaled))
            support += best
        if support > most:
            agreed_s, most = trial_s, support
    return agreed_s
