"""Synthetic plane waves with known answers."""

from datetime import UTC, datetime, timedelta

from locator.geodesy import wrap_degrees
from locator.synthetic.network import NINE_ELEMENTS_KM, array_stations
from locator.synthetic.records import array_records
from locator.synthetic.signals import Wave

ONSET = datetime(2020, 2, 3, 4, 5, tzinfo=UTC)
BACKAZIMUTH, SLOWNESS_S_DEG = 231.0, 13.75


def at(seconds):
    return ONSET + timedelta(seconds=seconds)


def records(offsets_km=NINE_ELEMENTS_KM, place=(29.3, -103.7), seed=0, rate_hz=40.0, **wave):
    """90 s round a Pn wave of twenty times the noise, unless the arguments say otherwise."""
    wave = {
        "amplitude": 20,
        "backazimuth": BACKAZIMUTH,
        "slowness_s_deg": SLOWNESS_S_DEG,
        "seed": seed,
    } | wave
    stations = array_stations(*place, offsets_km)
    return array_records(stations, at(-40), 90, [Wave(time=ONSET, **wave)], seed=seed, rate_hz=rate_hz)


def miss(found, backazimuth=BACKAZIMUTH):
    return abs(float(wrap_degrees(found.backazimuth - backazimuth)))
