"""Scoring a catalogue against a data set's reference events."""

import csv
from datetime import datetime
from typing import NamedTuple

from locator.geodesy import distance_km

# An event is found by an origin this near in time and place.
FOUND_S, FOUND_KM = 3.0, 30.0


class Reference(NamedTuple):
    time: datetime
    latitude: float
    longitude: float
    magnitude: float = 0.0


def references(folder):
    with (folder / "truth.csv").open() as stream:
        return [
            Reference(
                datetime.fromisoformat(row["time"]),
                *(float(row.get(name) or 0) for name in ("latitude", "longitude", "magnitude")),
            )
            for row in csv.DictReader(stream)
        ]


def found(truth, origins, within_s=FOUND_S, within_km=FOUND_KM):
    """Each reference event that is found, with its error in km. An origin finds one at most."""
    pairs = sorted(
        (apart_s, known, ours)
        for known, event in enumerate(truth)
        for ours, origin in enumerate(origins)
        if (apart_s := abs((origin.time - event.time).total_seconds())) <= within_s
        and distance_km(event, origin) <= within_km
    )
    errors_km, taken = {}, set()
    for _, known, ours in pairs:
        if truth[known] not in errors_km and ours not in taken:
            errors_km[truth[known]] = distance_km(truth[known], origins[ours])
            taken.add(ours)
    return errors_km


def km_from(truth, origin):
    """How far an origin lies from the nearest reference event."""
    return min(distance_km(event, origin) for event in truth)
