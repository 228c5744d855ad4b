"""Pulls from a server that misbehaves on request. A real peer is in tests/processes."""

import gzip
import io
from datetime import timedelta
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.utils import timezone

from locator.formats import parse_time, write_events, write_stations
from locator.model import Event as Report
from locator.model import Origin
from monitor.events.models import Event
from monitor.jobs.services import enqueue
from monitor.live import fdsn_client
from monitor.live.models import Feed
from monitor.live.services import queue_pull, save_feed
from monitor.stations.models import Station
from tests.catalogue import TIME, ring_of_stations


def written(write, items, format):
    stream = io.StringIO()
    write(items, format, stream)
    return stream.getvalue().encode()


def quakeml():
    return written(
        write_events, [Report(id="a", origins=(Origin(time=TIME, latitude=1, longitude=2),))], "quakeml"
    )


class Service(BaseHTTPRequestHandler):
    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.server.requests.append(
            query | {"path": urlsplit(self.path).path, "token": self.headers["Authorization"]}
        )
        status, body, *headers = self.server.answer(query)
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | dict(headers)).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(serve, site_dir, db):
    return serve(Service)


@pytest.fixture
def pull(server, run_jobs):
    def pull(answer, **settings):
        server.answer = answer
        settings = {
            "name": "Peer",
            "kind": "events",
            "address": f"http://{server.address}/fdsnws/",
        } | settings
        feed = Feed.objects.first() or save_feed(Feed(**settings), None)
        queue_pull(feed)
        run_jobs(allow_failures=True)
        return Feed.objects.get()

    return pull


def test_a_second_pull_asks_only_for_changes_and_adds_nothing_twice(server, pull):
    def answer(query):
        return 200, gzip.compress(quakeml()), ("Content-Encoding", "gzip")

    first = pull(answer, query="minmagnitude=4", token="abc")
    assert pull(answer).state == "working"
    assert Event.objects.count() == 1
    before, after = server.requests
    assert (before["path"], before["minmagnitude"], before["token"]) == (
        "/fdsnws/event/1/query",
        "4",
        "Bearer abc",
    )
    assert "updatedafter" not in before
    assert parse_time(after["updatedafter"]) == first.complete_until - fdsn_client.OVERLAP


def test_a_server_without_arrivals_is_asked_again_without_them(pull):
    pull(lambda query: (400, b"unknown parameter") if "includearrivals" in query else (200, quakeml()))
    assert Event.objects.count() == 1


def test_a_span_that_is_too_much_is_fetched_in_parts(server, pull):
    def length(query):
        return parse_time(query["endtime"]) - parse_time(query["starttime"])

    assert pull(lambda query: (413 if length(query) > timedelta(hours=7) else 204, b"")).state == "working"
    assert [length(query) for query in server.requests].count(timedelta(hours=6)) == 4


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda _: (503, b"Down for\nrepairs"), "answered 503: Down for repairs"),
        (lambda _: (200, b"<html><body>Welcome</body></html>"), "Peer"),
        (lambda _: (200, quakeml()[:300], ("Content-Length", 9000)), "broke off"),
        (
            lambda _: (200, written(write_stations, ring_of_stations(), "stationxml")),
            "sent stations where events",
        ),
    ],
)
def test_a_bad_answer_stores_nothing_and_keeps_the_feed_s_place(pull, answer, cause):
    feed = pull(answer)
    assert (feed.state, feed.complete_until) == ("failing", None)
    assert cause in feed.error
    assert not Event.objects.exists() and not Station.objects.exists()
    assert pull(lambda _: (200, quakeml())).state == "working"


def test_waveforms_are_caught_up_an_hour_at_a_time(server, pull):
    pull(lambda _: (204, b""), kind="waveforms", streams="xx.T01..BH?", lookback_hours=3)
    assert fdsn_client.due_feeds().exists()
    pull(lambda _: (204, b""))
    first, second = server.requests
    assert [first[name] for name in ("network", "station", "location", "channel")] == [
        "XX",
        "T01",
        "--",
        "BH?",
    ]
    assert parse_time(first["endtime"]) - parse_time(second["starttime"]) == fdsn_client.OVERLAP


def test_only_feeds_that_are_on_and_due_are_pulled(server, run_jobs):
    server.answer = lambda _: (204, b"")
    for name, state in {
        "due": {},
        "off": {"enabled": False},
        "later": {"due_at": timezone.now() + timedelta(hours=1)},
    }.items():
        Feed.objects.create(
            name=name, kind="events", address=f"http://{server.address}", query=f"catalog={name}", **state
        )
    for _ in range(2):
        enqueue("start_pulls")
        run_jobs()
    assert [query["catalog"] for query in server.requests] == ["due"]


def test_a_private_server_is_not_reached_once_the_setting_no_longer_allows_it(server, pull, settings):
    pull(lambda _: (204, b""))
    settings.OUTGOING_PRIVATE_NETWORKS = []
    assert "private address" in pull(lambda _: (204, b"")).error
    assert len(server.requests) == 1
