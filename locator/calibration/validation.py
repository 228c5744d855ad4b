"""Scoring a calibration on events that it did not see."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from locator.calibration.calibration import Kind, Score
from locator.calibration.reading_groups import group_indices

Mask = NDArray[np.bool_]

FOLDS = 5
# A residual counts at most this much in a comparison, so that wild readings do not decide it.
WORST_ERROR: dict[Kind, float] = {"array": 90.0, "time": 5.0, "magnitude": 1.0}


@dataclass(frozen=True, slots=True, kw_only=True)
class Residual:
    """One reading, observed minus predicted: ``raw``, and ``corrected`` by a calibration.

    The unit is degrees of back-azimuth, seconds or magnitude, by ``kind``; an array's residuals in slowness
    stand beside them. ``backazimuth`` and ``slowness_s_deg`` are the predicted ones. A ``stale`` reading lies
    before a step, so it is neither trained on nor corrected.
    """

    kind: Kind
    station: str
    phase: str
    event: str
    time: datetime | None
    backazimuth: float | None
    distance_deg: float | None = None
    slowness_s_deg: float | None = None
    raw: float = 0.0
    corrected: float = 0.0
    raw_slowness_s_deg: float | None = None
    corrected_slowness_s_deg: float | None = None
    stale: bool = False


def folds(events: Sequence[str], leave_one_out_up_to: int) -> list[Mask]:
    """Masks of the readings to hold out in turn.

    An event's readings stay together, and one without an event stands alone. The order of a file does not
    decide which fold an event falls in.
    """
    groups = group_indices(event or f"reading {index}" for index, event in enumerate(events))
    count = len(groups) if len(groups) <= leave_one_out_up_to else FOLDS
    fold = np.empty(len(events), dtype=int)
    for rank, name in enumerate(sorted(groups, key=lambda name: zlib.crc32(name.encode()))):
        fold[groups[name]] = rank % count
    return [fold == number for number in range(count)]


def score(residuals: Sequence[Residual]) -> tuple[Score, ...]:
    """One score per kind and station."""
    current = [residual for residual in residuals if not residual.stale]
    scores = []
    for (kind, station), rows in group_indices((each.kind, each.station) for each in current).items():
        errors = np.abs([(current[row].raw, current[row].corrected) for row in rows])
        raw_rms, validated_rms = np.sqrt((errors**2).mean(axis=0)).tolist()
        raw_median, validated_median = np.median(errors, axis=0).tolist()
        scores.append(
            Score(
                kind=kind,
                station=station,
                count=len(rows),
                raw_rms=raw_rms,
                validated_rms=validated_rms,
                raw_median=raw_median,
                validated_median=validated_median,
            )
        )
    return tuple(scores)


def error_left(residuals: Iterable[Residual]) -> float:
    """The mean absolute residual after correction, as a share of that before: under 1 is a gain.

    Each kind has its own share, and counts by its number of readings.
    """
    current = [residual for residual in residuals if not residual.stale]
    weighted = 0.0
    for kind, rows in group_indices(residual.kind for residual in current).items():
        errors = np.abs([(current[row].raw, current[row].corrected) for row in rows])
        raw, corrected = np.minimum(errors, WORST_ERROR[kind]).sum(axis=0)
        weighted += len(rows) * (float(corrected / raw) if raw else 1.0)
    return weighted / len(current) if current else 1.0
