"""A synthetic network whose biases are known."""

import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from locator.geodesy import destination, distance_azimuth
from locator.model import ArrayReading, Event, Origin
from locator.synthetic.network import station_at
from locator.synthetic.picks import exact_pick
from locator.synthetic.sources import Quake, ml_amplitude_nm

CENTRE = (46.0, 8.0)
START = datetime(2020, 1, 1, tzinfo=UTC)
DELAYS_S = {"T1": 0.9, "T2": 0.6, "T5": -0.7}
GAINS = {"T3": 0.4}
ARRAY, TURN = "T4", 12.0
MAGNITUDE = 3.0

STATIONS = [
    station_at(CENTRE, 0.5 + 0.15 * (index % 3), 10 + 45 * index, f"T{index + 1}") for index in range(8)
]


def shots(count, *, seed=0, first_day=0, centre=CENTRE, radius_deg=0.08, delays_s=DELAYS_S):
    """One event a day near a place, each with its true origin."""
    random = np.random.default_rng(seed)
    events = []
    for day in range(first_day, first_day + count):
        place = destination(*centre, radius_deg * math.sqrt(random.uniform()), random.uniform(0, 360))
        latitude, longitude = map(float, place)
        origin = Origin(
            time=START + timedelta(days=day),
            latitude=latitude,
            longitude=longitude,
            depth_km=8.0,
            author="truth",
        )
        picks = []
        for station in STATIONS:
            backazimuth = float(distance_azimuth(station.latitude, station.longitude, *place)[1])
            size = MAGNITUDE + GAINS.get(station.code, 0) + random.normal(0, 0.03)
            more = {
                "P": {"backazimuth": (backazimuth + TURN + random.normal()) % 360}
                if station.code == ARRAY
                else {},
                "S": {"amplitude_nm": ml_amplitude_nm(Quake(origin, size), station)},
            }
            for phase in "PS":
                late_s = delays_s.get(station.code, 0) + random.normal(0, 0.03)
                picks.append(
                    replace(exact_pick(origin, station, phase, late_s=late_s, digits=3), **more[phase])
                )
        events.append(Event(id=f"shot-{day}", picks=tuple(picks), origins=(origin,)))
    return events


def array_readings(count, turn, *, azimuths=(0, 360), stretch=0.0, seed=0, first_day=0, noise=1.0):
    """Readings whose azimuth is off by ``turn(true azimuth)`` and whose slowness by ``stretch``."""
    random = np.random.default_rng(seed)
    return [
        ArrayReading(
            array="ARR",
            predicted_backazimuth=azimuth % 360,
            predicted_slowness_s_deg=slowness,
            backazimuth=(azimuth + turn(azimuth) + noise * random.normal()) % 360,
            slowness_s_deg=slowness + stretch + noise * random.normal(0, 0.15),
            time=START + timedelta(days=first_day + day),
        )
        for day, (azimuth, slowness) in enumerate(
            random.uniform((azimuths[0], 7), (azimuths[1], 10), (count, 2))
        )
    ]
