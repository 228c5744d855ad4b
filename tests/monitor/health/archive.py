"""Synthetic stations and samples for the archive."""

import io

import numpy as np
from obspy import Inventory, Trace, UTCDateTime
from obspy.core.inventory import Channel, Network, Station

from locator.waveforms import to_trace
from monitor.stations.services import import_file
from monitor.waveforms import archive
from tests.locator.source.sources import velocity_response


def store_noise(code, start, seconds, channel="BHZ", rms=100.0, rate_hz=20.0):
    samples = np.random.default_rng(0).normal(0, rms, round(seconds * rate_hz)).astype(np.int32)
    header = {"network": "XX", "station": code, "channel": channel, "sampling_rate": rate_hz}
    archive.store([Trace(samples, header | {"starttime": UTCDateTime(start)})], scan=False)


def store_sensors(stations):
    """Each station gets a BHZ channel that gives one count for 1 nm/s."""
    sites = [
        Station(
            s.code, s.latitude, s.longitude, 0,
            channels=[Channel("BHZ", "", s.latitude, s.longitude, 0, 0, response=velocity_response())],
        )
        for s in stations
    ]  # fmt: skip
    content = io.BytesIO()
    Inventory([Network(stations[0].network, sites)]).write(content, "STATIONXML")
    import_file(content.getvalue(), name="synthetic.xml")


def store_records(records):
    store_sensors([record.sensor.station for record in records])
    archive.store(map(to_trace, records), scan=False)
