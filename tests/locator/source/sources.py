"""Sources and instruments that the tests share."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
from obspy.core.inventory import Response as ObspyResponse

from locator.model import Origin
from locator.synthetic import source_records
from locator.waveforms import Response

ORIGIN = Origin(time=datetime(2020, 1, 1, 12, tzinfo=UTC), latitude=-15.0, longitude=179.5)


def at_depth(depth_km):
    return replace(ORIGIN, depth_km=depth_km)


def teleseism(depth_km, seed=1, **options):
    return source_records.teleseism(np.random.default_rng(seed), at_depth(depth_km), **options)


def regional(seed=1, **options):
    return source_records.regional(np.random.default_rng(seed), ORIGIN, **options)


def velocity_response(counts_per_nm_s=1.0):
    return ObspyResponse.from_paz([], [], counts_per_nm_s * 1e9, input_units="M/S", output_units="COUNTS")


def with_response(records, counts_per_nm_s=1.0):
    response = Response(velocity_response(counts_per_nm_s))
    return [replace(record, sensor=replace(record.sensor, response=response)) for record in records]
