"""A synthetic regional network, and a month of synthetic earthquakes under it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
from django.db import transaction
from django.utils import timezone

from locator.geodesy import KM_PER_DEG, destination, distance_azimuth
from locator.model import Event, Origin, Pick, Station
from locator.traveltime import load_model
from monitor.events import models
from monitor.events.job_requests import queue_location
from monitor.events.services.ingest import store_events
from monitor.jobs.models import Priority
from monitor.stations.services import import_stations

NETWORK = "SY"
CENTRE = (39.0, -117.0)
STATION_COUNT, EVENT_COUNT, DAYS = 12, 60, 30
SEED = 1964
# Latitude, longitude, strike and half-length in degrees of the faults that the events lie along.
FAULTS = ((39.5, -118.1, 15.0, 0.5), (38.2, -117.8, 125.0, 0.35), (39.2, -116.1, 170.0, 0.25))
PICK_ERROR_S = {"P": 0.08, "S": 0.18}
STATION_DELAY_S = 0.2
STATION_GAIN = 0.15  # in magnitude units
NOISE_NM = 4.0


def load() -> None:
    if models.Event.objects.filter(example=True, public_id="synthetic-01").exists():
        return
    random = np.random.default_rng(SEED)
    start = timezone.now().replace(microsecond=0) - timedelta(days=DAYS)
    stations = [_station(index, start - timedelta(days=365)) for index in range(STATION_COUNT)]
    import_stations(stations, source="the synthetic examples", example=True)
    events = _events(stations, start, random)
    with transaction.atomic():
        stored = store_events(events, source="a simulation", example=True, synthetic=True, locate=False)
        # Not as bulk work: a newcomer is waiting for these.
        queue_location(stored.added, priority=Priority.NORMAL)


def _station(index: int, start: datetime) -> Station:
    """On a sunflower spiral, which covers a disc evenly."""
    latitude, longitude = destination(*CENTRE, 0.52 * math.sqrt(index + 0.5), 137.5 * index)
    return Station(
        network=NETWORK,
        code=f"S{index + 1:02}",
        name=f"Synthetic station {index + 1}",
        latitude=round(float(latitude), 4),
        longitude=round(float(longitude), 4),
        start=start,
    )


def _events(stations: list[Station], start: datetime, random: np.random.Generator) -> Iterator[Event]:
    delays_s = random.normal(0, STATION_DELAY_S, len(stations))
    gains = random.normal(0, STATION_GAIN, len(stations))
    for number, day in enumerate(np.sort(random.uniform(0, DAYS - 0.01, EVENT_COUNT)), 1):
        latitude, longitude, strike, half_length = FAULTS[random.integers(len(FAULTS))]
        along = destination(latitude, longitude, random.uniform(-half_length, half_length), strike)
        place = destination(*along, random.normal(0, 0.03), strike + 90)
        source = Origin(
            time=start + timedelta(seconds=round(day * 86400, 2)),
            latitude=round(float(place[0]), 4),
            longitude=round(float(place[1]), 4),
            depth_km=round(random.uniform(3, 16), 1),
            author="simulation",
            method="the true source of this synthetic event",
        )
        magnitude = 1.6 + random.exponential(0.65)
        picks = [
            pick
            for station, delay_s, gain in zip(stations, delays_s, gains, strict=True)
            for pick in _readings(station, delay_s, source, magnitude + gain, random)
        ]
        description = "A synthetic earthquake."
        if number % 12 == 0:
            picks[2] = replace(picks[2], time=(picks[2].time or start) + timedelta(minutes=1))
            description = "A synthetic earthquake, with one pick a minute late."
        yield Event(
            id=f"synthetic-{number:02}", picks=tuple(picks), origins=(source,), description=description
        )


def _readings(
    station: Station, delay_s: float, source: Origin, magnitude: float, random: np.random.Generator
) -> Iterator[Pick]:
    depth_km = source.depth_km or 0.0
    distance_deg = float(
        distance_azimuth(source.latitude, source.longitude, station.latitude, station.longitude)[0]
    )
    range_km = math.hypot(distance_deg * KM_PER_DEG, depth_km)
    # IASPEI's ML, solved for the amplitude.
    amplitude_nm = 10 ** (
        magnitude + random.normal(0, 0.15) - 1.11 * math.log10(range_km) - 0.00189 * range_km + 2.09
    )
    if amplitude_nm < NOISE_NM:
        return
    for phase, error_s in PICK_ERROR_S.items():
        travel_s = float(load_model("ak135").travel_time(phase, distance_deg, depth_km))
        yield Pick(
            network=NETWORK,
            station=station.code,
            channel="HHZ" if phase == "P" else "HHE",
            phase=phase,
            time=source.time + timedelta(seconds=round(travel_s + delay_s + random.normal(0, error_s), 2)),
            uncertainty_s=error_s,
            amplitude_nm=round(amplitude_nm, 1) if phase == "S" else None,
            amplitude_scale="ML" if phase == "S" else "",
            author="simulation",
        )
