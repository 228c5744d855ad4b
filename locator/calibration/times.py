"""Learning stations' travel-time terms from residuals at reference origins."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from locator.calibration.calibration import Calibration
from locator.calibration.reading_groups import group_indices
from locator.calibration.regression import ROUNDS, Series, Variances, improve, start
from locator.calibration.terms import NEAR_FIELD_KM, TimeTerm, ray_points
from locator.corrections import ModelId
from locator.geodesy import KM_PER_DEG, Floats
from locator.model import Station

# A term learnt in one place fades out over half the path's length, or this distance if that is less.
REGION_SHARE = 0.5
REGION_KM = 600.0
DETAIL_PER_REGION = 5
# The broadest part reaches this many times the spread of the sources: it becomes a plain station delay
# only where they lie all round.
REACH_PER_SPREAD = 6.0
# And at least so far. A short path's delay arises mostly under the station. If it had to fade within half
# the path, its size would imply steep slopes inside a cluster, which then push epicentres about.
LOCAL_KM = 100.0
# As shares of the variance that the locator assumes.
PRIOR = Variances(powers=(0.05, 0.2, 0.4), noise=0.1)
MAX_NODES = 200
# A term varies with depth if it has so many readings, all from sources of known depth.
MIN_READINGS_FOR_DEPTH = 10
# The error of a reference origin's time: where it is given, until the readings say better; where it is not.
KNOWN_TIME_ERROR_S = 0.3
UNKNOWN_TIME_ERROR_S = 10.0
# An event's median residual stands for the error of its origin time from this many readings on.
MIN_READINGS_FOR_MEDIAN = 3


@dataclass(frozen=True, slots=True, kw_only=True)
class TimeReading:
    """An uncalibrated residual, with the error that the locator assumes for it.

    Where the origin time is not known, only the differences within the event mean anything.
    ``model`` is the one that the residual is against, and ``place_error_s`` is what the reference
    epicentre's own error may add to it.
    """

    event: str
    station: Station
    phase: str
    reported_as: str
    time: datetime
    distance_deg: float
    backazimuth: float
    residual_s: float
    sigma_s: float
    origin_time_known: bool = True
    place_error_s: float = 0.0
    # Not in the repr, by whose hash a site knows the readings that it has learnt from.
    model: ModelId = field(default=ModelId(), repr=False)
    depth_km: float | None = field(default=None, repr=False)


def fit(readings: Sequence[TimeReading]) -> Calibration:
    """Terms by station and phase, fitted together with a shift of each event's origin time.

    Stations share the variances of a phase, so that one with few readings learns from the others how far to
    trust them.
    """
    residual_s = np.array([reading.residual_s for reading in readings])
    events = list(group_indices(reading.event for reading in readings).values())
    event = np.empty(len(readings), dtype=np.intp)
    for number, rows in enumerate(events):
        event[rows] = number
    known = np.array([readings[rows[0]].origin_time_known for rows in events])
    groups = group_indices((reading.station.label, reading.phase) for reading in readings)
    paths = [_Path([readings[i] for i in rows], rows) for rows in groups.values()]
    phases = {
        phase: [paths[i].series for i in rows]
        for phase, rows in group_indices(p.phase for p in paths).items()
    }
    variances = {phase: start(series, PRIOR) for phase, series in phases.items()}
    time_variance = KNOWN_TIME_ERROR_S**2
    delay_s, precision = np.zeros(len(readings)), np.zeros(len(readings))
    for _ in range(ROUNDS):
        variances = {phase: improve(series, variances[phase], PRIOR) for phase, series in phases.items()}
        for path in paths:
            delay_s[path.rows], precision[path.rows] = path.expected(variances[path.phase])
        prior_precision = 1 / np.where(known, time_variance, UNKNOWN_TIME_ERROR_S**2)
        shift_variance = 1 / (np.bincount(event, precision) + prior_precision)
        shift_s = np.bincount(event, precision * (residual_s - delay_s)) * shift_variance
        time_variance = ((shift_s**2 + shift_variance)[known].sum() + KNOWN_TIME_ERROR_S**2) / (
            known.sum() + 1
        )
        shifted_s = residual_s - shift_s[event]
        for path in paths:
            path.series.values[:, 0] = shifted_s[path.rows] / path.sigma_s
    return Calibration(times=tuple(path.term(variances[path.phase]) for path in paths))


def residuals(calibration: Calibration, readings: Sequence[TimeReading]) -> Floats:
    """Corrected residuals less their event's median: a shift that all stations share moves no epicentre."""
    residual_s = np.array([reading.residual_s for reading in readings])
    distance_deg, backazimuth = _directions(readings)
    for (station, phase), rows in group_indices(
        (each.station.label, each.phase) for each in readings
    ).items():
        sources = distance_deg[rows], backazimuth[rows], _depths_km([readings[row] for row in rows])
        residual_s[rows] -= calibration.delays(station, phase, *sources)[0]
    for rows in group_indices(reading.event for reading in readings).values():
        if len(rows) >= MIN_READINGS_FOR_MEDIAN:
            residual_s[rows] -= np.median(residual_s[rows])
    return residual_s[:, None]


def _directions(readings: Sequence[TimeReading]) -> tuple[Floats, Floats]:
    return np.array([each.distance_deg for each in readings]), np.array(
        [each.backazimuth for each in readings]
    )


def _depths_km(readings: Sequence[TimeReading]) -> Floats | None:
    depths_km = np.array([each.depth_km for each in readings], dtype=float)
    return depths_km if np.isfinite(depths_km).all() else None


class _Path:
    """One station's readings of one phase, in units of the error that the locator assumes."""

    def __init__(self, readings: Sequence[TimeReading], rows: list[int]) -> None:
        self.station, self.phase, self.rows = readings[-1].station, readings[-1].phase, np.array(rows)
        [(self.reported_as, _)] = Counter(reading.reported_as for reading in readings).most_common(1)
        sigmas_s = np.array([reading.sigma_s for reading in readings])
        self.sigma_s = float(np.median(sigmas_s))
        place_errors_s = np.array([reading.place_error_s for reading in readings])
        # References often share their error, so no number of them takes it out of a term.
        self.place_error_s = float(np.quantile(place_errors_s, 0.25))
        distance_deg, backazimuth = _directions(readings)
        points = ray_points(distance_deg, backazimuth)
        path_km = float(np.median(distance_deg)) * KM_PER_DEG + NEAR_FIELD_KM
        region = min(REGION_SHARE, REGION_KM / path_km)
        broad = max(region, LOCAL_KM / path_km)
        spread = float(np.median(np.linalg.norm(points - np.median(points, axis=0), axis=1)))
        depths_km = _depths_km(readings) if len(readings) >= MIN_READINGS_FOR_DEPTH else None
        if depths_km is not None and np.ptp(depths_km) > 0:
            points = ray_points(distance_deg, backazimuth, depths_km)
        self.series = Series(
            points,
            np.array([[reading.residual_s / self.sigma_s] for reading in readings]),
            (sigmas_s**2 + (place_errors_s**2 - self.place_error_s**2).clip(min=0) / PRIOR.noise)
            / self.sigma_s**2,
            reaches=(region / DETAIL_PER_REGION, region, max(broad, REACH_PER_SPREAD * spread)),
            cell=region / 100,
            max_nodes=MAX_NODES,
        )

    def expected(self, variances: Variances) -> tuple[Floats, Floats]:
        """Each reading's delay according to the others, and the weight of what it differs by."""
        series = self.series
        variance = (variances.noise * series.relative_noise + series.predicted_variance) * self.sigma_s**2
        return series.predicted[:, 0] * self.sigma_s, series.weights(variances.noise) / variance

    def term(self, variances: Variances) -> TimeTerm:
        field, scale = self.series.field(variances), self.sigma_s
        return TimeTerm(
            station=self.station.label,
            phase=self.phase,
            reported_as=self.reported_as,
            latitude=self.station.latitude,
            longitude=self.station.longitude,
            count=len(self.rows),
            field=replace(
                field,
                values=field.values * scale,
                variances=field.variances * scale**2,
                powers=tuple(power * scale**2 for power in field.powers),
            ),
            noise_s=float(np.hypot(variances.noise**0.5 * scale, self.place_error_s)),
            model_error_s=scale,
            elevation_m=self.station.elevation_m,
        )
