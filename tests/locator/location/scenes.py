"""Synthetic events with known sources."""

from datetime import UTC, datetime, timedelta

import numpy as np
import shapely

from locator.geodesy import KM_PER_DEG, destination, distance_azimuth
from locator.inventory import Inventory
from locator.model import Pick, Station
from locator.traveltime import load_model

ORIGIN_TIME = datetime(2020, 3, 4, 5, 6, 7, tzinfo=UTC)


class Scene:
    """A source, and stations placed by their distance in degrees and azimuth from it."""

    def __init__(self, latitude, longitude, depth_km, layout, model="ak135"):
        self.latitude, self.longitude, self.depth_km = latitude, longitude, depth_km
        self.model = load_model(model)
        places = zip(*destination(latitude, longitude, *np.array(layout, dtype=float).T), strict=True)
        self.stations = [
            Station(code=f"S{at}", latitude=float(lat), longitude=float(lon))
            for at, (lat, lon) in enumerate(places)
        ]
        self.inventory = Inventory(self.stations)

    def pick(self, at, phase="P", late_s=0.0, label=None, direction=False, **fields):
        station = self.stations[at]
        distance, _, backazimuth = distance_azimuth(
            self.latitude, self.longitude, station.latitude, station.longitude
        )
        seconds = float(self.model.travel_time(phase, distance, self.depth_km)) + late_s
        if direction:
            slowness = float(self.model.slowness(phase, distance, self.depth_km))
            fields = {"backazimuth": float(backazimuth), "slowness_s_deg": slowness} | fields
        time = ORIGIN_TIME + timedelta(seconds=seconds)
        return Pick(station=station.code, phase=phase if label is None else label, time=time, **fields)

    def picks(self, *phases):
        return [self.pick(at, phase) for at in range(len(self.stations)) for phase in phases or "P"]

    def error_km(self, solution):
        return (
            KM_PER_DEG
            * distance_azimuth(self.latitude, self.longitude, solution.latitude, solution.longitude)[0]
        )

    def is_inside(self, *solutions):
        source = shapely.Point((self.longitude + 180) % 360 - 180, self.latitude)
        return any(shapely.geometry.shape(solution.region).covers(source) for solution in solutions)


def random_scene(rng):
    """A network from 10 km wide to global, often at a pole or the 180th meridian, often beside its source."""
    latitude = rng.choice(
        [np.degrees(np.arcsin(rng.uniform(-1, 1))), rng.uniform(89, 90), rng.uniform(-90, -89)]
    )
    longitude = rng.choice([rng.uniform(-180, 180), rng.uniform(179.9, 180.1)])
    radius_deg = np.exp(rng.uniform(np.log(0.045), np.log(60)))
    offset_deg = min(radius_deg * rng.choice([0.3, 1.0, 3.0]), 90 - radius_deg)
    centre = destination(latitude, longitude, offset_deg, rng.uniform(0, 360))
    count = rng.integers(3, 13)
    places = destination(
        *centre, radius_deg * np.sqrt(rng.uniform(0.02, 1, count)), rng.uniform(0, 360, count)
    )
    layout = np.column_stack(distance_azimuth(latitude, longitude, *places)[:2])
    return Scene(latitude, longitude, rng.uniform(1, min(30, 5 + radius_deg * 100)), layout)
