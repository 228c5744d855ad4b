import io
from datetime import timedelta

import obspy
import pytest
from obspy.clients.fdsn import Client

from locator.model import Arrival, Event, Magnitude, Origin, Pick, Station
from monitor.events.services.ingest import store_events
from monitor.stations.services import import_file, import_stations
from tests.catalogue import TIME


@pytest.fixture
def fdsn(live_server, transactional_db, monkeypatch):
    """ObsPy's client, with discovery, on a server that this test has started."""
    monkeypatch.setenv("no_proxy", "*")
    return Client(live_server.url)


@pytest.fixture
def events(db):
    """Five events; the three in the middle have one origin time. The last has no origin."""

    def event(name, hours, latitude, longitude, depth_km, size, kind=""):
        time = TIME + timedelta(hours=hours)
        place = {"time": time, "latitude": latitude, "longitude": longitude}
        arrival = Arrival(pick_index=0, phase="Pn", residual_s=0.4, time_used=True)
        return Event(
            id=name,
            type=kind,
            picks=(Pick(station="FUR", network="GR", phase="P", time=time + timedelta(seconds=30)),),
            origins=(
                Origin(**place, author="BBB"),
                Origin(**place, depth_km=depth_km, author="AAA", arrivals=(arrival,)),
            ),
            magnitudes=(
                Magnitude(type="Ms", value=size + 1),
                Magnitude(type="mb", value=size, origin_index=1),
            ),
            preferred_origin_index=1,
            preferred_magnitude_index=1,
        )

    catalogue = [
        event("alps", 0, 46.0, 8.0, 10.0, 3.0, "frost quake"),
        event("fiji", 1, -18.0, 179.5, 600.0, 6.0, "earthquake"),
        event("tonga", 1, -18.0, -179.5, 100.0, 5.0, "earthquake"),
        event("null", 1, 0.0, 0.0, -1.2, 4.0),
        Event(id="unlocated", picks=(Pick(station="FUR", phase="P", time=TIME + timedelta(days=1)),)),
    ]
    store_events(catalogue, source="a test", locate=False)


@pytest.fixture
def stations(db):
    """ObsPy's example of GR.FUR, GR.WET and three epochs of BW.RJOB, and two stations without a network."""
    document = io.BytesIO()
    obspy.read_inventory().write(document, "STATIONXML")
    import_file(document.getvalue(), name="example.xml")
    import_stations(
        [
            Station(code="EAST", latitude=-18, longitude=179),
            Station(code="WEST", latitude=-18, longitude=-179),
        ]
    )
