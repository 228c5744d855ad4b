"""An array among five three-component stations, and their records of a known source."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from locator.model import Origin, Pick, Station
from locator.synthetic.network import Network, array_stations, rounded, station_at
from locator.synthetic.picks import AUTHOR, exact_pick
from locator.synthetic.records import Shaking, network_records
from locator.synthetic.sources import Quake
from locator.waveforms import to_trace

CODE = "SW"
CENTRE = (36.4, -114.2)
BEFORE_S, AFTER_S = 90.0, 210.0
# What is wrong on purpose: an element that is wired backwards, and a station with a 16-bit digitiser.
REVERSED, CLIPPED = "SW5", "W1"

ARRAY = rounded(station_at(CENTRE, 2.0, 250.0, "SWAR", CODE), 5)
ELEMENTS = tuple(
    rounded(element, 5)
    for element in array_stations(ARRAY.latitude, ARRAY.longitude, prefix=CODE, network=CODE)
)
STATIONS = tuple(
    rounded(station_at(CENTRE, *place, f"W{number}", CODE), 5)
    for number, place in enumerate(((0.2, 80), (0.7, 335), (0.9, 165), (1.2, 35), (1.5, 115)), 1)
)
NETWORK = Network(
    code=CODE,
    description="The synthetic network of the waveform examples",
    stations=STATIONS,
    array=ARRAY,
    elements=ELEMENTS,
)


def pick(source: Origin, station: Station, phase: str) -> Pick:
    return replace(exact_pick(source, station, phase), channel="BHZ", uncertainty_s=0.1, author=AUTHOR)


def traces(source: Origin, magnitude: float, *, sound: bool = False) -> Iterator[Any]:
    """Every channel's record, as an ObsPy trace."""
    start, shaking = source.time - timedelta(seconds=BEFORE_S), Shaking(sound=0.6 * sound)
    for record in network_records(
        NETWORK, Quake(source, magnitude), start, BEFORE_S + AFTER_S, shaking, np.random.default_rng(1995)
    ):
        samples = -record.samples if record.station == REVERSED else record.samples
        samples = samples.clip(-(2**15), 2**15 - 1) if record.station == CLIPPED else samples
        yield to_trace(record.with_samples(samples))
