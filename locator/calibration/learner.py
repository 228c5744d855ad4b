"""From readings to a calibration: cross-validate, look for steps, and fit what is current."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import compress
from typing import Any

import numpy as np

from locator.calibration import arrays, magnitudes, times
from locator.calibration.calibration import Calibration, Step, stale_stations
from locator.calibration.magnitudes import MagnitudeReading
from locator.calibration.reading_groups import group_indices
from locator.calibration.steps import find_steps
from locator.calibration.times import TimeReading
from locator.calibration.validation import FOLDS, Mask, Residual, folds, score
from locator.corrections import ModelId
from locator.errors import InputError
from locator.geodesy import Floats
from locator.mechanism import FirstMotion
from locator.mechanism.reversals import find_reversals
from locator.model import ArrayReading, LayeredModel

# An array is fitted by itself, which is quick enough to leave out each of this many events in turn.
ARRAY_LEAVE_ONE_OUT = 50


@dataclass(frozen=True, slots=True, kw_only=True)
class Readings:
    """What reference events show of each kind of bias.

    ``layers`` are those that the times are against, if the model is flat.
    """

    arrays: Sequence[ArrayReading] = ()
    times: Sequence[TimeReading] = ()
    magnitudes: Sequence[MagnitudeReading] = ()
    polarities: Sequence[tuple[datetime, Sequence[FirstMotion]]] = ()
    layers: LayeredModel | None = None


@dataclass(frozen=True, slots=True)
class _Batch:
    """Readings that are fitted together, each with a residual that has yet to get its values."""

    readings: Sequence[Any]
    blanks: list[Residual]
    fit: Callable[[Sequence[Any]], Calibration]
    residuals: Callable[[Calibration, Sequence[Any]], Floats]
    leave_one_out_up_to: int = FOLDS

    def select(self, mask: Mask) -> list[Any]:
        return list(compress(self.readings, mask))


def learn(
    readings: Readings,
    *,
    model: str = "",
    source: str = "",
    progress: Callable[[int, int], None] | None = None,
) -> tuple[Calibration, list[Residual]]:
    """A calibration, and each reading's residual under one learnt without that reading's event.

    The time terms belong to the model that the readings were observed in; ``model`` gives it another name.
    ``source`` is kept as provenance. ``progress`` hears how many parts of how many are done.
    """
    models = {reading.model.key: reading.model for reading in readings.times if reading.model.key}
    if len(models) > 1:
        names = " and ".join(each.name for each in models.values())
        raise InputError(f"the times were observed in several models ({names}); learn from each apart")
    learnt_in = next(iter(models.values()), ModelId())
    calibration, residuals = Calibration(), []
    batches = list(_batches(readings))
    for done, batch in enumerate(batches, start=1):
        part, validated = _learn(batch)
        calibration = calibration.updated(part)
        residuals += validated
        if progress:
            progress(done, len(batches))
    return replace(
        calibration,
        scores=score(residuals),
        reversals=find_reversals(readings.polarities),
        events=tuple(dict.fromkeys(each.event for each in residuals if each.event)),
        model=(model or learnt_in.name) if calibration.times else "",
        model_key=learnt_in.key,
        layers=readings.layers if calibration.times else None,
        source=source,
        created=datetime.now(UTC),
    ), residuals


def residuals_under(calibration: Calibration, readings: Readings) -> list[Residual]:
    """Each reading's residual under a given calibration, in the order that :func:`learn` returns them."""
    return [
        residual
        for batch in _batches(readings)
        for residual in _filled(
            batch, batch.residuals(calibration, batch.readings), _is_stale(batch, calibration.steps)
        )
    ]


def _learn(batch: _Batch) -> tuple[Calibration, list[Residual]]:
    stale = np.zeros(len(batch.readings), dtype=bool)
    validated = _cross_validate(batch, stale)
    # Steps are sought in what the fields leave, or a move of the sources would pass for one.
    steps = _steps(batch, validated[:, 0])
    if steps:
        stale = _is_stale(batch, steps)
        validated = _cross_validate(batch, stale)
    return replace(batch.fit(batch.select(~stale)), steps=steps), _filled(batch, validated, stale)


def _cross_validate(batch: _Batch, stale: Mask) -> Floats:
    validated = batch.residuals(Calibration(), batch.readings)
    for held_out in folds([blank.event for blank in batch.blanks], batch.leave_one_out_up_to):
        if training := batch.select(~held_out & ~stale):
            validated[held_out] = batch.residuals(batch.fit(training), batch.select(held_out))
    return validated


def _steps(batch: _Batch, values: Floats) -> tuple[Step, ...]:
    steps = []
    for (kind, station), rows in group_indices((each.kind, each.station) for each in batch.blanks).items():
        dated = [(time, row) for row in rows if (time := batch.blanks[row].time)]
        dated.sort()
        # The phases of one event share its errors, so the first stands for them all.
        events = group_indices(batch.blanks[row].event or row for _, row in dated).values()
        firsts = [dated[indices[0]] for indices in events]
        chosen = [row for _, row in firsts]
        sources = np.array(
            [(batch.blanks[row].distance_deg, batch.blanks[row].backazimuth) for row in chosen], dtype=float
        )
        steps += find_steps(kind, station, [time for time, _ in firsts], values[chosen], sources)
    return tuple(steps)


def _is_stale(batch: _Batch, steps: Sequence[Step]) -> Mask:
    by_station = group_indices(step.station for step in steps)
    return np.array(
        [
            each.time is not None
            and each.station in by_station
            and (each.kind, each.station)
            in stale_stations((steps[i] for i in by_station[each.station]), each.time)
            for each in batch.blanks
        ]
    )


def _filled(batch: _Batch, corrected: Floats, stale: Mask) -> list[Residual]:
    raw = batch.residuals(Calibration(), batch.readings)
    corrected = np.where(stale[:, None], raw, corrected)
    return [
        replace(
            blank,
            raw=before[0],
            corrected=after[0],
            raw_slowness_s_deg=_second(before),
            corrected_slowness_s_deg=_second(after),
            stale=is_stale,
        )
        for blank, before, after, is_stale in zip(
            batch.blanks, raw.tolist(), corrected.tolist(), stale.tolist(), strict=True
        )
    ]


def _second(columns: list[float]) -> float | None:
    return columns[1] if len(columns) > 1 and math.isfinite(columns[1]) else None


def _batches(readings: Readings) -> Iterator[_Batch]:
    observed = [reading for reading in readings.arrays if reading.backazimuth is not None]
    for rows in group_indices(reading.array.upper() for reading in observed).values():
        name = observed[rows[0]].array
        group = [replace(observed[row], array=name) for row in rows]
        yield _Batch(group, list(map(_array_blank, group)), arrays.fit, arrays.residuals, ARRAY_LEAVE_ONE_OUT)
    if readings.times:
        yield _Batch(readings.times, list(map(_time_blank, readings.times)), times.fit, times.residuals)
    if readings.magnitudes:
        blanks = list(map(_magnitude_blank, readings.magnitudes))
        yield _Batch(readings.magnitudes, blanks, magnitudes.fit, magnitudes.residuals)


def _array_blank(reading: ArrayReading) -> Residual:
    return Residual(
        kind="array",
        station=reading.array,
        phase=reading.phase,
        event=reading.event,
        time=reading.time,
        backazimuth=reading.predicted_backazimuth,
        slowness_s_deg=reading.predicted_slowness_s_deg or reading.slowness_s_deg,
    )


def _time_blank(reading: TimeReading) -> Residual:
    return Residual(
        kind="time",
        station=reading.station.label,
        phase=reading.phase,
        event=reading.event,
        time=reading.time,
        backazimuth=reading.backazimuth,
        distance_deg=reading.distance_deg,
    )


def _magnitude_blank(reading: MagnitudeReading) -> Residual:
    return Residual(
        kind="magnitude",
        station=reading.station,
        phase=f"{reading.scale} {reading.phase}".strip(),
        event=reading.event,
        time=reading.time,
        backazimuth=reading.backazimuth,
        distance_deg=reading.distance_deg,
    )
