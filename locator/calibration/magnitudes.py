"""Learning stations' magnitude terms, the constant of mb_DTV among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from locator.calibration.calibration import Calibration
from locator.calibration.reading_groups import group_indices
from locator.calibration.terms import MagnitudeTerm
from locator.geodesy import Floats
from locator.magnitude.network import median_error

# The size that a term may be expected to have; TXAR's constant for Pn is −0.35.
PRIOR_SIZE = 0.5
ROUNDS = 5


@dataclass(frozen=True, slots=True, kw_only=True)
class MagnitudeReading:
    """A station's uncorrected magnitude. Without a ``reference``, the event's stations together are one."""

    event: str
    station: str
    scale: str
    phase: str
    time: datetime
    distance_deg: float | None
    backazimuth: float | None
    value: float
    reference: float | None


def fit(readings: Sequence[MagnitudeReading]) -> Calibration:
    """Each term is the median misfit of its readings, drawn towards zero as far as it is uncertain."""
    values = np.array([reading.value for reading in readings])
    groups = group_indices((each.station, each.scale, each.phase) for each in readings)
    corrections = np.zeros(len(readings))
    for _ in range(ROUNDS):
        shortfall = _references(readings, values + corrections) - values
        terms = [_term(*key, shortfall[rows].tolist()) for key, rows in groups.items()]
        for term, rows in zip(terms, groups.values(), strict=True):
            corrections[rows] = term.value
    return Calibration(magnitudes=tuple(terms))


def residuals(calibration: Calibration, readings: Sequence[MagnitudeReading]) -> Floats:
    """Corrected station magnitudes less their references."""
    values = np.array(
        [each.value + calibration.magnitude_term(each.station, each.scale, each.phase) for each in readings]
    )
    return np.asarray(values - _references(readings, values))[:, None]


def _references(readings: Sequence[MagnitudeReading], values: Floats) -> Floats:
    references = np.array([reading.reference for reading in readings], dtype=float)
    for rows in group_indices((each.event, each.scale) for each in readings).values():
        if readings[rows[0]].reference is None:
            references[rows] = np.median(values[rows])
    return references


def _term(station: str, scale: str, phase: str, shortfalls: list[float]) -> MagnitudeTerm:
    error = median_error(shortfalls)
    trust = PRIOR_SIZE**2 / (PRIOR_SIZE**2 + error**2)
    return MagnitudeTerm(
        station=station,
        scale=scale,
        phase=phase,
        count=len(shortfalls),
        value=trust * float(np.median(shortfalls)),
        uncertainty=trust**0.5 * error,
    )
