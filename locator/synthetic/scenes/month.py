"""A regional network, and the picks of a month of earthquakes under it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from locator.model import Event, Origin, Station
from locator.synthetic.network import spiral
from locator.synthetic.picks import AUTHOR, noisy_picks
from locator.synthetic.sources import FaultZone, Quake

NETWORK = "SY"
CENTRE = (39.0, -117.0)
STATION_COUNT, DAYS = 12, 30
SEED = 1964
FAULTS = (
    FaultZone(39.5, -118.1, 15.0, 0.5),
    FaultZone(38.2, -117.8, 125.0, 0.35),
    FaultZone(39.2, -116.1, 170.0, 0.25),
)
STATION_DELAY_S = 0.2
STATION_GAIN = 0.15  # in magnitude units


def stations(since: datetime) -> list[Station]:
    return [
        replace(station, name=f"Synthetic station {number}", start=since)
        for number, station in enumerate(spiral(CENTRE, STATION_COUNT, 0.52, "S", NETWORK), 1)
    ]


def events(stations: Sequence[Station], start: datetime, count: int) -> Iterator[Event]:
    """Each has its true source as an origin. Every twelfth has a timing error."""
    random = np.random.default_rng(SEED)
    delays_s = random.normal(0, STATION_DELAY_S, len(stations))
    gains = random.normal(0, STATION_GAIN, len(stations))
    for number, day in enumerate(np.sort(random.uniform(0, DAYS - 0.01, count)), 1):
        place = FAULTS[random.integers(len(FAULTS))].epicentre(random)
        source = Origin(
            time=start + timedelta(seconds=round(day * 86400, 2)),
            latitude=round(float(place[0]), 4),
            longitude=round(float(place[1]), 4),
            depth_km=round(random.uniform(3, 16), 1),
            author=AUTHOR,
            method="the true source of this synthetic event",
        )
        quake = Quake(source, 1.6 + random.exponential(0.65))
        picks = [
            pick
            for station, delay_s, gain in zip(stations, delays_s, gains, strict=True)
            for pick in noisy_picks(quake, station, random, delay_s, gain)
        ]
        description = "A synthetic earthquake."
        if number % 12 == 0:
            picks[2] = replace(picks[2], time=(picks[2].time or start) + timedelta(minutes=1))
            description = "A synthetic earthquake, with one pick a minute late."
        yield Event(
            id=f"synthetic-{number:02}", picks=tuple(picks), origins=(source,), description=description
        )
