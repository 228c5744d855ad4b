"""Sources of known place and size, and when and how strongly their waves reach a station."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from locator.geodesy import Floats, destination, distance_azimuth, distance_km
from locator.model import Origin, Station
from locator.profile import MagnitudeSettings
from locator.profile.settings import ml_correction
from locator.traveltime import EarthModel, load_model

SOUND_KM_S = 0.34
_FAULT_WIDTH_DEG = 0.03


@dataclass(frozen=True, slots=True)
class Quake:
    """``magnitude`` is ML."""

    origin: Origin
    magnitude: float


@dataclass(frozen=True, slots=True)
class FaultZone:
    latitude: float
    longitude: float
    strike: float
    half_length_deg: float

    def epicentre(self, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Anywhere along it, and a little to either side."""
        along_deg = random.uniform(-self.half_length_deg, self.half_length_deg)
        along = destination(self.latitude, self.longitude, along_deg, self.strike)
        return destination(*along, random.normal(0, _FAULT_WIDTH_DEG), self.strike + 90)


def travel_time_s(source: Origin, station: Station, phase: str, model: str | EarthModel = "ak135") -> float:
    """NaN where the model has no such phase. Infrasound, which is ``I``, runs along the ground."""
    if phase == "I":
        return distance_km(source, station) / SOUND_KM_S
    distance_deg = distance_azimuth(source.latitude, source.longitude, station.latitude, station.longitude)[0]
    return float(load_model(model).travel_time(phase, distance_deg, source.depth_km or 0.0))


def arrival_time(
    source: Origin,
    station: Station,
    phase: str,
    *,
    late_s: float = 0.0,
    digits: int = 6,
    model: str | EarthModel = "ak135",
) -> datetime:
    """The travel time, with ``late_s`` added, is rounded to so many decimal ``digits``."""
    seconds = travel_time_s(source, station, phase, model) + late_s
    return source.time + timedelta(seconds=round(seconds, digits))


def ml_amplitude_nm(quake: Quake, station: Station) -> float:
    """IASPEI's ML, solved for the amplitude."""
    range_km = math.hypot(distance_km(quake.origin, station), quake.origin.depth_km or 0.0)
    return 10 ** (quake.magnitude - ml_correction(MagnitudeSettings(), range_km))
