import io
from socketserver import BaseRequestHandler

import numpy as np
import obspy
import pytest
from django.utils import timezone

from monitor.live import listener
from monitor.live.models import Feed
from monitor.live.services import save_feed
from monitor.waveforms import archive
from tests.catalogue import TIME

SAMPLES = np.arange(600, dtype=np.int32)


def record(number):
    header = {"network": "XX", "station": "T01", "channel": "BHZ", "sampling_rate": 20}
    start = obspy.UTCDateTime(TIME) + 5 * number
    stream = io.BytesIO()
    obspy.Trace(SAMPLES[100 * number :][:100], header | {"starttime": start}).write(
        stream, "MSEED", reclen=512
    )
    return b"SL%06X" % (number + 40) + stream.getvalue()


class SeedLink(BaseRequestHandler):
    """Version 3 of the protocol, with six records. It hangs up in the middle of a connection's fourth."""

    def handle(self):
        first = 0
        for command in iter(self.command, ""):
            self.server.requests.append(command)
            word, *arguments = command.split()
            if word == "END":
                self.request.sendall(b"".join(map(record, range(first, 6)))[: 3 * 520 + 100])
                if self.server.stays:
                    self.request.recv(1)
                return
            if word == "DATA" and arguments:
                first = int(arguments[0], 16) - 40
            known = word != "STATION" or arguments[0] in ("T01", "T0?")
            hello = b"SeedLink v3.1 (test)\r\nA test\r\n"
            self.request.sendall(hello if word == "HELLO" else b"OK\r\n" if known else b"ERROR\r\n")

    def command(self):
        return b"".join(iter(lambda: self.request.recv(1) or b"\r", b"\r")).decode()


@pytest.fixture
def server(serve, site_dir, db):
    server = serve(SeedLink)
    server.stays = False
    return server


def add_feed(server, streams="XX.T01..BH*"):
    return save_feed(Feed(name="Ring", kind="seedlink", address=server.address, streams=streams), None)


def connect_once():
    Feed.objects.update(held_until=timezone.now())
    (feed,) = listener.claim_feeds()
    listener.listen(feed)
    return Feed.objects.get()


def test_a_dropped_link_resumes_after_the_last_whole_record(server):
    add_feed(server)
    dropped = connect_once()
    assert (dropped.state, dropped.error) == ("failing", "the server hung up")
    assert listener.claim_feeds() == []  # it pauses first
    connect_once()
    assert "SELECT BH?.D" in server.requests
    assert [command.split()[:2] for command in server.requests if "DATA" in command] == [
        ["DATA"],
        ["DATA", "0x2b"],
    ]
    (trace,) = archive.fetch(["XX.T01..BHZ"], TIME, TIME.replace(minute=1)).merge()
    assert trace.data.tolist() == SAMPLES.tolist()


def test_stations_under_a_wildcard_resume_by_time(server):
    add_feed(server, "XX.T0?")
    connect_once()
    connect_once()
    assert "TIME 2020,5,17,11,58,10" in server.requests


def test_one_listener_holds_a_feed_and_lets_go_when_it_is_changed(server, monkeypatch):
    server.stays = True
    monkeypatch.setattr(listener, "FLUSH_S", 0)
    add_feed(server)
    (held,) = listener.claim_feeds()
    assert listener.claim_feeds() == []
    save_feed(Feed.objects.get(), None)
    listener.listen(held)  # returns, although the server stays
    assert (Feed.objects.get().error, len(listener.claim_feeds())) == ("", 1)


def test_a_silent_server_is_given_up(server, monkeypatch):
    server.stays = True
    monkeypatch.setattr(listener, "SILENCE_S", 0.4)
    add_feed(server)
    feed = connect_once()
    assert "has sent nothing" in feed.error
    assert feed.sequences["XX.T01"] == 42


def test_records_that_could_not_be_archived_are_asked_for_again(server, monkeypatch):
    def full_disk(traces):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(archive, "store", full_disk)
    add_feed(server)
    feed = connect_once()
    assert (feed.error, feed.sequences) == ("No space left on device", {})


def test_unknown_stations_are_reported(server):
    add_feed(server, "XX.NONE")
    assert "no stations accepted" in connect_once().error


def test_each_reconnection_passes_the_guard(server, settings):
    add_feed(server)
    settings.OUTGOING_PRIVATE_NETWORKS = []
    assert "private address" in connect_once().error
    assert server.requests == []
