"""A second Seisloci, in a process of its own, as the FDSN server that is pulled."""

from datetime import timedelta

import obspy
import pytest
from django.utils import timezone

from locator.formats import write_events, write_stations
from locator.model import Event as Report
from locator.model import Origin
from monitor.events.models import Event
from monitor.jobs.services import enqueue
from monitor.live.models import Feed
from monitor.live.services import save_feed
from monitor.stations.models import Station
from monitor.waveforms import archive
from tests.catalogue import LATITUDE, LONGITUDE, exact_picks, ring_of_stations
from tests.processes.site import Site


def test_stations_events_and_waveforms_come_from_a_peer(tmp_path, site_dir, settings, run_jobs):
    time, stations = timezone.now().replace(microsecond=0) - timedelta(minutes=20), ring_of_stations()
    origin = Origin(time=time, latitude=LATITUDE + 0.08, longitude=LONGITUDE, depth_km=10, author="peer")
    report = Report(id="one", picks=tuple(exact_picks(stations, time=time)), origins=(origin,))
    with (tmp_path / "stations").open("w") as stream:
        write_stations(stations, "stationxml", stream)
    with (tmp_path / "events").open("w") as stream:
        write_events([report], "quakeml", stream)
    trace = obspy.read()[0]
    trace.id, trace.stats.starttime = "XX.T01..EHZ", obspy.UTCDateTime(time - timedelta(minutes=10))
    trace.write(tmp_path / "waveforms", "MSEED")

    settings.OUTGOING_PRIVATE_NETWORKS = ["127.0.0.0/8"]
    with Site(tmp_path / "peer") as peer:
        peer.run("import", *(tmp_path / name for name in ("stations", "events", "waveforms")))
        peer.serve("--workers", "0", "--no-examples")
        for kind in ("stations", "events", "waveforms"):
            feed = Feed(name=kind, kind=kind, address=peer.address, streams="XX.T*", lookback_hours=1)
            save_feed(feed, None)
        for _ in range(2):
            Feed.objects.update(due_at=timezone.now())
            enqueue("start_pulls")
            run_jobs()

    # The peer's waveforms end half an hour ago.
    assert [feed.state for feed in Feed.objects.all()] == ["working", "working", "lagging"]
    assert Station.objects.count() == len(stations)
    event = Event.objects.get()
    assert (event.status, event.pick_count) == ("located", 16)
    assert event.latitude == pytest.approx(LATITUDE, abs=0.02)
    assert event.origins.get(reported=True).latitude == pytest.approx(origin.latitude)
    (fetched,) = archive.fetch([trace.id], time - timedelta(hours=1), time).merge()
    assert fetched.data == pytest.approx(trace.data)
