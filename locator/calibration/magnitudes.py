"""Learning stations' magnitude terms, the constant of mb_DTV among them, about each scale's curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import compress

import numpy as np

from locator.calibration.calibration import Calibration
from locator.calibration.magnitude_curves import fit_curves
from locator.calibration.reading_groups import group_indices
from locator.calibration.terms import MagnitudeTerm
from locator.calibration.validation import Mask
from locator.geodesy import Floats
from locator.magnitude.curve import curve_for
from locator.magnitude.network import STATION_SCATTER
from locator.statistics import median_error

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
    published: float | None = None
    range_km: float | None = None
    log_period: float = 0.0
    latitude: float = 0.0
    longitude: float = 0.0


def fit(readings: Sequence[MagnitudeReading]) -> Calibration:
    """Each term is the median misfit of its readings, drawn towards zero as far as it is uncertain."""
    scales = group_indices(reading.scale for reading in readings)
    fitted = (fit_curves(scale, [readings[row] for row in rows]) for scale, rows in scales.items())
    curves = Calibration(curves=tuple(curve for each in fitted for curve in each))
    values, reached = _on_curves(curves, readings)
    values, readings = values[reached], list(compress(readings, reached))
    groups = group_indices((each.station, each.scale, each.phase) for each in readings)
    corrections = np.zeros(len(readings))
    for _ in range(ROUNDS):
        shortfall = _references(readings, values + corrections) - values
        terms = [_term(*key, shortfall[rows].tolist()) for key, rows in groups.items()]
        for term, rows in zip(terms, groups.values(), strict=True):
            corrections[rows] = term.value
    return Calibration(magnitudes=tuple(terms), curves=curves.curves)


def residuals(calibration: Calibration, readings: Sequence[MagnitudeReading]) -> Floats:
    """Corrected station magnitudes less their references."""
    terms = [calibration.magnitude_term(each.station, each.scale, each.phase) for each in readings]
    values, reached = _on_curves(calibration, readings)
    values += np.where(reached, terms, 0.0)
    return np.asarray(values - _references(readings, values))[:, None]


def _on_curves(calibration: Calibration, readings: Sequence[MagnitudeReading]) -> tuple[Floats, Mask]:
    """Each reading's magnitude, and whether station terms hold for it."""
    columns = [(each.value, each.published, each.range_km, each.log_period) for each in readings]
    values, published, range_km, log_period = np.array(columns, dtype=float).reshape(-1, 4).T
    reached = np.ones(len(readings), dtype=bool)
    places = group_indices((each.scale, each.latitude, each.longitude) for each in readings)
    for (scale, latitude, longitude), rows in places.items():
        curve, reached[rows] = curve_for(calibration.curves, scale, latitude, longitude)
        if curve:
            learnt = curve.magnitude(published[rows], range_km[rows], log_period[rows])
            values[rows] = np.where(np.isnan(learnt), values[rows], learnt)
    return np.asarray(values), reached


def _references(readings: Sequence[MagnitudeReading], values: Floats) -> Floats:
    references = np.array([reading.reference for reading in readings], dtype=float)
    for rows in group_indices((each.event, each.scale) for each in readings).values():
        if readings[rows[0]].reference is None:
            references[rows] = np.median(values[rows])
    return references


def _term(station: str, scale: str, phase: str, shortfalls: list[float]) -> MagnitudeTerm:
    error = median_error(shortfalls, STATION_SCATTER)
    trust = PRIOR_SIZE**2 / (PRIOR_SIZE**2 + error**2)
    return MagnitudeTerm(
        station=station,
        scale=scale,
        phase=phase,
        count=len(shortfalls),
        value=trust * float(np.median(shortfalls)),
        uncertainty=trust**0.5 * error,
    )
