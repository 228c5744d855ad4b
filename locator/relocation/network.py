"""A calibration from picks alone: a minimum 1-D model, station corrections, and a fair test of both."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from locator.calibration import Calibration, Residual, times
from locator.calibration.references import at_latest_sites
from locator.calibration.shifts import summarise
from locator.calibration.validation import FOLDS, folds, score
from locator.calibration.verdicts import Verdict, judge
from locator.corrections import ModelId
from locator.errors import InputError
from locator.geodesy import Floats, distance_azimuth, from_vector
from locator.inventory import Inventory
from locator.location import Options
from locator.model import LayeredModel
from locator.relocation.hypocentres import Leash, branch_names, corrections_s, in_model, linearise, settle
from locator.relocation.joint import MIN_EVENTS, PATH_SHARE, Joint, invert
from locator.relocation.layers import starting_layers
from locator.relocation.survey import MAX_DISTANCE_KM, MIN_TIMES, WAVES, Hypocentres, Start, Survey, survey_of
from locator.traveltime import EarthModel, load_model
from locator.traveltime.phases import canonical_phase

# Folds of events are held out until so many have been tested, and no fold tests more than the second number.
_ENOUGH_TESTED = 30
_MAX_TESTED = 300
_STEPS = 8


@dataclass(frozen=True, eq=False)
class NetworkCalibration:
    """``calibration.layers`` is the new model, and ``speed_errors`` are its shares by wave and layer.

    ``residuals`` are those of unseen picks of unseen events, before and after, and ``verdict`` sums them up.
    ``before`` and ``after`` are the places of the ``calibration.events``.
    """

    calibration: Calibration
    start: LayeredModel
    speed_errors: Floats
    residuals: list[Residual]
    verdict: Verdict
    before: Hypocentres
    after: Hypocentres


def calibrate_network(
    starts: Sequence[Start],
    inventory: Inventory,
    options: Options,
    *,
    name: str = "minimum-1d",
    source: str = "",
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> NetworkCalibration:
    """Solve for hypocentres, corrections and layers, from the model of ``options``.

    The result is scored against that model with the corrections of ``options``.
    """
    model = load_model(options.model)
    survey = survey_of(starts, inventory, model)
    survey = survey.events(np.diff(survey.bounds) >= MIN_TIMES)
    if len(survey.starts) < MIN_EVENTS:
        raise InputError(
            f"a network needs {MIN_EVENTS} located events with {MIN_TIMES} P or S picks within"
            f" {MAX_DISTANCE_KM:.0f} km, and has {len(survey.starts)}"
        )
    start, residuals = starting_layers(model), list[Residual]()
    held_out = folds([each.event for each in survey.starts], FOLDS)
    held_out = held_out[: int(np.ceil(_ENOUGH_TESTED / held_out[0].sum()))]
    for done, fold in enumerate(held_out):
        progress(done, len(held_out) + 1)
        testable = fold & (np.diff(survey.bounds) > MIN_TIMES)
        if (tested := testable & (testable.cumsum() % (testable.sum() // _MAX_TESTED + 1) == 0)).any():
            trained = _learn(survey.events(~fold), replace(start, name=name), options)[1]
            residuals += _test(survey.events(tested), model, trained, options)
    progress(len(held_out), len(held_out) + 1)
    joint, calibration = _learn(survey, replace(start, name=name), options)
    calibration = replace(
        calibration,
        shifts=summarise(joint.at.vector, joint.common_covariance, float(np.median(survey.nearer_km)) / 2),
        scores=score(residuals),
        events=tuple(each.event for each in survey.starts),
        source=source,
        created=datetime.now(UTC),
    )
    untested = Verdict(kind="time", event_count=0, error_left=1.0, rival_error_left=1.0, chance=1.0)
    verdict = next(iter(judge(residuals)), untested)
    return NetworkCalibration(
        calibration, start, joint.speed_errors, residuals, verdict, survey.origins, joint.at
    )


def _learn(survey: Survey, layers: LayeredModel, options: Options) -> tuple[Joint, Calibration]:
    """The corrections are learnt at the joint hypocentres, as if those were ground truth."""
    joint = invert(survey, layers, options.errors)
    model = load_model(joint.layers)
    residual_s = survey.time_s - linearise(survey, in_model(model), joint.at).time_s
    sigma_s, readings = survey.sigma_s(options.errors, 1.0).tolist(), []
    for ray, (event, pick, station, phase, distance_deg, backazimuth) in enumerate(
        _rays(survey, model, joint.at)
    ):
        start = survey.starts[event]
        readings.append(
            times.TimeReading(
                event=start.event,
                station=survey.sensors[station],
                phase=phase,
                reported_as=canonical_phase(start.picks[pick].phase),
                time=start.origin.time,
                distance_deg=distance_deg,
                backazimuth=backazimuth,
                residual_s=float(residual_s[ray]),
                sigma_s=sigma_s[ray],
                model=ModelId(model.name, model.key),
                depth_km=float(joint.at.depth_km[event]),
            )
        )
    terms = times.fit(at_latest_sites(readings))
    return joint, replace(terms, model=model.name, model_key=model.key, layers=joint.layers)


def _test(survey: Survey, model: EarthModel, trained: Calibration, options: Options) -> Iterator[Residual]:
    assert trained.layers
    before = _unseen_residuals_s(survey, model, options)
    after = _unseen_residuals_s(survey, load_model(trained.layers), replace(options, corrections=trained))
    for ray, (event, _, sensor, _, distance_deg, backazimuth) in enumerate(
        _rays(survey, model, survey.origins)
    ):
        yield Residual(
            kind="time",
            station=survey.sensors[sensor].label,
            phase=WAVES[survey.wave[ray]],
            event=survey.starts[event].event,
            time=survey.starts[event].origin.time,
            backazimuth=backazimuth,
            distance_deg=distance_deg,
            raw=float(before[ray]),
            corrected=float(after[ray]),
        )


def _unseen_residuals_s(survey: Survey, model: EarthModel, options: Options) -> Floats:
    """Each pick's residual when its event is located without it, and without a fifth of the others."""
    tracer, at, sigma_s = in_model(model), survey.origins, survey.sigma_s(options.errors, PATH_SHARE)
    for _ in range(2):
        delays_s = corrections_s(survey, model, options.corrections, at)
        at, _ = settle(Leash(survey), tracer, at, delays_s, sigma_s, _STEPS)
    residual_s = np.empty(len(survey))
    for fold in (np.arange(len(survey)) % FOLDS == number for number in range(FOLDS)):
        found, _ = settle(Leash(survey.rays(~fold)), tracer, at, delays_s[~fold], sigma_s[~fold], _STEPS)
        residual_s[fold] = (survey.time_s - delays_s - linearise(survey, tracer, found).time_s)[fold]
    return residual_s


def _rays(
    survey: Survey, model: EarthModel, at: Hypocentres
) -> Iterator[tuple[int, int, int, str, float, float]]:
    """Each ray's event, pick, sensor, branch, distance and back-azimuth."""
    sensors, sources = from_vector(survey.sensor_vectors[survey.sensor]), from_vector(at.vector[survey.event])
    distance_deg, backazimuth, _ = distance_azimuth(*sensors, *sources)
    numbers = (each.tolist() for each in (survey.event, survey.pick, survey.sensor))
    return zip(
        *numbers, branch_names(survey, model, at), distance_deg.tolist(), backazimuth.tolist(), strict=True
    )
