"""The synthetic network of the examples, with an earthquake under it."""

from datetime import UTC, datetime, timedelta

from locator.model import Origin
from locator.synthetic.scenes import recorded
from monitor.examples.services import install_network
from monitor.waveforms import archive
from tests.catalogue import make_event

SOURCE = Origin(time=datetime(2022, 6, 1, 8, tzinfo=UTC), latitude=36.4, longitude=-114.2, depth_km=9.0)
ARRAY, STATIONS = recorded.ARRAY, recorded.STATIONS


def at(seconds):
    return SOURCE.time + timedelta(seconds=seconds)


def traces(*codes, first_s=-90, last_s=210):
    """Of the stations whose codes begin with any of these."""
    chosen = (trace for trace in recorded.traces(SOURCE, 3.6) if trace.stats.station.startswith(codes or ""))
    return [
        trace.slice(trace.stats.starttime + first_s + 90, trace.stats.starttime + last_s + 89.975)
        for trace in chosen
    ]


def picks(stations, phases="P"):
    return [recorded.pick(SOURCE, station, phase) for station in stations for phase in phases]


def recorded_event(*codes, picked=STATIONS[:4], **options):
    """An event with exact P picks, whose records are in the archive and are not to be scanned."""
    install_network(recorded.NETWORK)
    archive.store(traces(*codes), scan=False)
    return make_event(picks=picks(picked), **options)
