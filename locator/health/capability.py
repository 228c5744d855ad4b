"""What a network can do: the smallest event it would detect at each place, and the error to expect."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.errors import InputError
from locator.geodesy import KM_PER_DEG, Floats, distance_azimuth, from_vector, to_vector
from locator.location.error_model import correlation, ray_places, time_errors
from locator.magnitude.body import MB, gutenberg_richter_q
from locator.magnitude.preference import DEFAULTS
from locator.profile.settings import ml_correction
from locator.statistics import RADIUS_FOR_90
from locator.traveltime import load_model
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.tables import DISTANCES_DEG

DEPTH_KM = 10.0
# P is detected where its peak is this many times the noise's RMS.
DETECTION_RATIO = 5.0
# About halfway between Peterson's models.
NOMINAL_NOISE_NM = 1.0
# Three times give an epicentre, so fewer cannot be asked for.
MIN_STATIONS = 3

# ML is read on S, which is about three times P.
_S_OVER_P = 0.5
# More rays than this add little, since neighbours share their errors.
_MAX_RAYS = 24
# A crustal depth is known this well without any reading.
_DEPTH_ERROR_KM = 15.0
_GRID_NODES = 41


@dataclass(frozen=True, slots=True, kw_only=True)
class Listener:
    """A station, with the RMS of its ground displacement at 1–5 Hz."""

    label: str
    latitude: float
    longitude: float
    noise_nm: float = NOMINAL_NOISE_NM


@dataclass(frozen=True, slots=True, kw_only=True)
class Area:
    """``west`` to ``east`` may run past 180°."""

    south: float
    north: float
    west: float
    east: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Capability:
    """Grids with a row per latitude and a column per longitude, NaN where too few stations would see P.

    ``error_km`` is the major semi-axis of the 90% ellipse, from P times alone.
    """

    latitudes: Floats
    longitudes: Floats
    magnitude: Floats
    error_km: Floats

    @property
    def median_magnitude(self) -> float | None:
        return _median(self.magnitude)

    @property
    def median_error_km(self) -> float | None:
        return _median(self.error_km)


def _median(grid: Floats) -> float | None:
    """A place without a value counts as the worst, so there is no median unless half have one."""
    median = float(np.median(np.where(np.isnan(grid), np.inf, grid)))
    return median if math.isfinite(median) else None


def area_around(listeners: Sequence[Listener]) -> Area:
    """The stations and half as far again; the whole Earth for a network wider than a continent."""
    latitudes, longitudes = np.array([(item.latitude, item.longitude) for item in listeners]).T
    latitude, longitude = (
        float(value) for value in from_vector(to_vector(latitudes, longitudes).sum(axis=0))
    )
    reach_deg = max(1.5 * float(distance_azimuth(latitude, longitude, latitudes, longitudes)[0].max()), 0.2)
    if reach_deg > 45:
        return Area(south=-85.0, north=85.0, west=-180.0, east=180.0)
    half_width = (
        min(reach_deg / math.cos(math.radians(latitude)), 180.0) if abs(latitude) + reach_deg < 90 else 180.0
    )
    return Area(
        south=max(latitude - reach_deg, -90.0),
        north=min(latitude + reach_deg, 90.0),
        west=longitude - half_width,
        east=longitude + half_width,
    )


def threshold(distance_deg: Floats, noise_nm: Floats | float) -> Floats:
    """The magnitude whose P one station just detects; infinite in the core's shadow.

    It follows ML out to 200 km, the Denny–Taylor–Vergino scale from 300 to 1,500 km and mb from 20°.
    """
    near_km, regional_km = np.geomspace(DEPTH_KM, 200.0, 20), np.array([300.0, 1500.0])
    far_deg = np.arange(MB.distance_deg[0], MB.distance_deg[1] + 1)
    knots_km = np.concatenate([near_km, regional_km, far_deg * KM_PER_DEG])
    corrections = np.concatenate(
        [
            [ml_correction(DEFAULTS, km) + _S_OVER_P for km in near_km],
            DEFAULTS.dtv_spreading * np.log10(regional_km) + DEFAULTS.dtv_constant,
            [gutenberg_richter_q(distance, DEPTH_KM) - 3 for distance in far_deg],
        ]
    )
    range_km = np.hypot(distance_deg * KM_PER_DEG, DEPTH_KM)
    correction = np.interp(np.log(range_km), np.log(knots_km), corrections, right=np.inf)
    return np.log10(DETECTION_RATIO * noise_nm) + correction


def map_capability(
    listeners: Sequence[Listener],
    *,
    area: Area | None = None,
    stations_needed: int = 4,
    magnitude: float | None = None,
) -> Capability:
    """The location error is for an event of ``magnitude``, or else for one that all stations see."""
    if stations_needed < MIN_STATIONS:
        raise InputError(f"an event needs at least {MIN_STATIONS} stations")
    if len(listeners) < stations_needed:
        raise InputError(f"an event needs {stations_needed} stations, but there are only {len(listeners)}")
    area = area or area_around(listeners)
    latitudes = np.linspace(area.south, area.north, _GRID_NODES)
    longitudes = np.linspace(
        area.west, area.east, _GRID_NODES if area.east - area.west < 180 else 2 * _GRID_NODES
    )
    station_latitudes, station_longitudes, noises_nm = np.array(
        [(item.latitude, item.longitude, item.noise_nm) for item in listeners]
    ).T
    smallest, errors_km = (np.full((len(latitudes), len(longitudes)), np.nan) for _ in range(2))
    for row, latitude in enumerate(latitudes):
        distances_deg, azimuths, _ = distance_azimuth(
            latitude, longitudes[:, None], station_latitudes, station_longitudes
        )
        thresholds = threshold(distances_deg, noises_nm)
        smallest[row] = np.sort(thresholds, axis=1)[:, stations_needed - 1]
        detects = np.isfinite(thresholds) if magnitude is None else thresholds <= magnitude
        for column in np.flatnonzero(detects.sum(axis=1) >= stations_needed):
            seen = detects[column]
            errors_km[row, column] = location_error_km(distances_deg[column, seen], azimuths[column, seen])
    smallest[np.isinf(smallest)] = np.nan
    return Capability(latitudes=latitudes, longitudes=longitudes, magnitude=smallest, error_km=errors_km)


def location_error_km(distances_deg: Floats, azimuths: Floats) -> float:
    """The major semi-axis of the linearised 90% ellipse, under the locator's own errors of a first P."""
    if len(distances_deg) > _MAX_RAYS:
        # The nearest half, and the rest spread evenly round the compass.
        order = np.argsort(distances_deg)
        near, far = order[: _MAX_RAYS // 2], order[_MAX_RAYS // 2 :]
        turns = (
            azimuths[far] - np.linspace(0, 360, _MAX_RAYS // 2, endpoint=False)[:, None] + 180
        ) % 360 - 180
        kept = np.union1d(near, far[np.abs(turns).argmin(axis=1)])
        distances_deg, azimuths = distances_deg[kept], azimuths[kept]
    phase = PHASE_INDEX["P"]
    reading_s, path_s, region_s = (
        np.interp(distances_deg, DISTANCES_DEG, table[phase]) for table in time_errors(False)
    )
    places = ray_places(np.full(len(distances_deg), phase), distances_deg, azimuths)
    covariance = (
        np.diag(reading_s**2) + np.outer(path_s, path_s) * correlation(places) + np.outer(region_s, region_s)
    )

    model = load_model("ak135")
    slowness_s_km = model.slowness("P", distances_deg, DEPTH_KM) / KM_PER_DEG
    upper_s, lower_s = model.travel_time("P", distances_deg, np.array([[DEPTH_KM - 1], [DEPTH_KM + 1]]))
    bearing = np.radians(azimuths)
    design = np.column_stack(
        [
            slowness_s_km * np.sin(bearing),
            slowness_s_km * np.cos(bearing),
            (lower_s - upper_s) / 2,
            np.ones(len(bearing)),
        ]
    )
    # No epicentre is further off than the far side of the Earth.
    priors = np.diag([(180 * KM_PER_DEG / RADIUS_FOR_90) ** -2] * 2 + [_DEPTH_ERROR_KM**-2, 0.0])
    epicentre = np.linalg.inv(design.T @ np.linalg.solve(covariance, design) + priors)[:2, :2]
    return float(RADIUS_FOR_90 * np.sqrt(np.linalg.eigvalsh(epicentre)[-1]))
