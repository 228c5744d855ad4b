"""Stored synthetic events with their records."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from locator.synthetic import source_records
from tests.catalogue import exact_picks, make_event
from tests.locator.source.sources import ORIGIN, teleseism
from tests.monitor.health.archive import store_records


def deep_event(depth_km=120):
    """Its P picks leave the depth open; its records have pP and sP."""
    records = teleseism(depth_km)
    store_records(records)
    stations = [record.sensor.station for record in records[1:]]
    return make_event(
        picks=exact_picks(stations, ORIGIN.latitude, ORIGIN.longitude, depth_km, ORIGIN.time, "P")
    )


def shot(day=0, magnitudes=(), loud_station=1.0):
    origin = replace(ORIGIN, time=ORIGIN.time + timedelta(days=day), depth_km=0.0)
    records = source_records.teleseism(np.random.default_rng(day), origin, count=5, phases={"P": 1})
    records[0].samples[:] *= loud_station
    store_records(records)
    return make_event(name=f"shot {day}", picks=[], origins=[origin], magnitudes=magnitudes)
