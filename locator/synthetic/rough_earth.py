"""An Earth that differs from its model, and what a network reads in it."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats, to_vector
from locator.model import Origin, Pick, Station
from locator.traveltime import EarthModel, predict

_WAVES = 24
_SAMPLES = (np.arange(60) + 0.5) / 60
# A ray that is longer than this runs in the mantle, and bottoms at this share of its length.
_MIN_DIVING_KM = 150.0
_SAG = 0.12
# Turns a depth into a point of the field, so that layers are thinner than lumps are wide.
_FLATTER = np.array([0.0, 0.0, 1.5])


@dataclass(frozen=True, slots=True, kw_only=True)
class Roughness:
    """Slowness departs from the model's by ``share`` (RMS) at wavelengths within ``wavelengths_km``.

    The layers themselves are as far off. Both fade with depth over ``fading_km``. That of S is P's and a
    third as much again of its own. Each station is late by ``station_s`` (RMS),
    and each P is read to ``pick_s``.
    """

    share: float
    wavelengths_km: tuple[float, float]
    fading_km: float
    station_s: float
    pick_s: float


def rough_picks(
    random: np.random.Generator,
    model: EarthModel,
    roughness: Roughness,
    source: Origin,
    stations: list[Station],
    phases: tuple[str, ...],
) -> list[Pick]:
    """Picks through a newly drawn Earth. Each states its reading error, and knows nothing of the rest."""
    expected = predict(model, None, source, stations, phases)
    points_km, depths_km = _along_rays(source, stations, expected.distance_deg[:, 0] * KM_PER_DEG)
    fading = roughness.share / (1 + np.maximum(depths_km, 0.0) / roughness.fading_km)
    common, shear = ((_field(random, roughness, points_km) * fading).mean(axis=1) for _ in range(2))
    # The model's layers are wrong too, alike under every station.
    common += (_field(random, roughness, depths_km[..., None] * _FLATTER) * fading).mean(axis=1)
    late_s, picks = random.normal(0, roughness.station_s, len(stations)), []
    for column, phase in enumerate(phases):
        is_s = phase.startswith("S")
        factor = np.sqrt(3) if is_s else 1.0
        times_s = expected.travel_time_s[:, column] * (1 + common + is_s * shear / 3)
        times_s += factor * (late_s + roughness.pick_s * random.standard_t(5, len(stations)))
        picks += [
            Pick(
                station=station.code,
                phase=phase,
                time=source.time + timedelta(seconds=time_s),
                uncertainty_s=factor * roughness.pick_s,
            )
            for station, time_s in zip(stations, times_s.tolist(), strict=True)
            if np.isfinite(time_s)
        ]
    return picks


def _along_rays(source: Origin, stations: list[Station], distance_km: Floats) -> tuple[Floats, Floats]:
    """Points by station and sample, from the Earth's centre, and their depths. The rays are sketches."""
    ends = to_vector([each.latitude for each in stations], [each.longitude for each in stations])
    start, along = to_vector(source.latitude, source.longitude), _SAMPLES[:, None]
    vectors = start * (1 - along) + ends[:, None] * along
    sensor_km = np.array([[-each.elevation_m / 1000] for each in stations])
    sag_km = _SAG * np.maximum(distance_km - _MIN_DIVING_KM, 0.0)[:, None] * np.sin(np.pi * _SAMPLES)
    depths_km = (source.depth_km or 0.0) * (1 - _SAMPLES) + sensor_km * _SAMPLES + sag_km
    radii = (EARTH_RADIUS_KM - depths_km) / np.linalg.norm(vectors, axis=2)
    return vectors * radii[..., None], depths_km


def _field(random: np.random.Generator, roughness: Roughness, points_km: Floats) -> Floats:
    """A sum of plane waves whose RMS is 1, with equal power in each octave."""
    ways = random.normal(size=(3, _WAVES))
    shortest, longest = np.log(roughness.wavelengths_km).tolist()
    wavelengths_km = np.exp(random.uniform(shortest, longest, _WAVES))
    numbers = 2 * np.pi * ways / np.linalg.norm(ways, axis=0) / wavelengths_km
    return np.sqrt(2 / _WAVES) * np.cos(points_km @ numbers + random.uniform(0, 2 * np.pi, _WAVES)).sum(
        axis=-1
    )
