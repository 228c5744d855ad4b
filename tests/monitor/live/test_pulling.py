"""Pulls from a server that misbehaves on request. A real peer is in tests/processes."""

import gzip
import io
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import obspy
import pytest
from django.utils import timezone

from locator.formats import parse_time, write_events, write_stations
from locator.model import Event as Report
from locator.model import Origin
from monitor.accounts.roles import Role
from monitor.events.models import Event
from monitor.jobs.services import enqueue
from monitor.live import pulls, set_aside
from monitor.live.models import Feed, Gap, SetAside
from monitor.live.services import queue_pull, save_feed
from monitor.stations.models import Station
from monitor.waveforms import archive
from monitor.waveforms.models import Segment
from tests.catalogue import TIME, ring_of_stations
from tests.processes.seedlink_server import records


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
        if self.path.endswith(".wadl"):
            return self.reply(200, getattr(self.server, "wadl", b""))
        self.server.agent = self.headers["User-Agent"]
        self.server.requests.append(
            query | {"path": urlsplit(self.path).path, "token": self.headers["Authorization"]}
        )
        return self.reply(*self.server.answer(query))

    def reply(self, status, body, *headers):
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
    assert parse_time(after["updatedafter"]) == first.complete_until - pulls.OVERLAP


def test_a_server_without_arrivals_is_asked_again_without_them(pull):
    pull(lambda query: (400, b"unknown parameter") if "includearrivals" in query else (200, quakeml()))
    assert Event.objects.count() == 1


@pytest.mark.parametrize(
    "refusal", [(413, b""), (400, b"31007 matching events exceeds search limit of 20000.")]
)
def test_a_span_that_is_too_much_is_fetched_in_parts(server, pull, refusal):
    def length(query):
        return parse_time(query["endtime"]) - parse_time(query["starttime"])

    assert (
        pull(lambda query: refusal if length(query) > timedelta(hours=7) else (204, b"")).state == "working"
    )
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
    assert pulls.due_feeds().exists()
    pull(lambda _: (204, b""))
    first, second = server.requests
    assert [first[name] for name in ("network", "station", "location", "channel")] == [
        "XX",
        "T01",
        "--",
        "BH?",
    ]
    assert parse_time(first["endtime"]) - parse_time(second["starttime"]) == pulls.OVERLAP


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


def test_a_server_that_asks_for_patience_gets_it_and_is_told_who_asks(server, pull):
    feed = pull(lambda _: (429, b"", ("Retry-After", "3600")))
    assert feed.due_at - timezone.now() > timedelta(minutes=59)
    assert "left alone until" in pull(lambda _: (204, b"")).error
    assert (len(server.requests), server.agent.partition("/")[0]) == (1, "Seisloci")


@pytest.mark.parametrize("good_count", [0, 2, 60])
def test_an_impossible_event_is_set_aside_and_the_others_are_stored(pull, good_count):
    origins = [
        Origin(time=TIME + timedelta(hours=n), latitude=1 if n else 77, longitude=2)
        for n in range(1 + good_count)
    ]
    content = written(
        write_events, [Report(id=f"e{n}", origins=(one,)) for n, one in enumerate(origins)], "quakeml"
    )
    assert pull(lambda _: (200, content.replace(b">77", b">91"))).state == "working"
    assert Event.objects.count() == good_count
    item = SetAside.objects.get()
    assert (item.label.endswith("e0"), "91" in item.cause) == (True, True)


def test_events_that_the_service_has_deleted_are_withdrawn(server, pull):
    name = "quakeml:earthquake.usgs.gov/fdsnws/event/1/query?eventid=us7000abcd&format=quakeml"
    content = written(
        write_events, [Report(id=name, origins=(Origin(time=TIME, latitude=1, longitude=2),))], "quakeml"
    )
    pull(lambda _: (200, content))
    server.wadl = b'<param name="includedeleted" style="query"/>'
    table = f"time,id,status\n{TIME.isoformat()},us7000abcd,deleted\n{TIME.isoformat()},us7000none,deleted\n"
    pull(lambda query: (200, table.encode()) if query.get("includedeleted") == "only" else (204, b""))
    assert Event.objects.values_list("review_status", "type").get() == ("rejected", "not existing")


def recorded(query, until=None):
    """A sample each second, whose value is its time."""
    start, end = parse_time(query["starttime"]), min(parse_time(query["endtime"]), until or timezone.now())
    seconds = np.arange(np.ceil(start.timestamp()), end.timestamp())
    if not len(seconds):
        return 204, b""
    first = datetime.fromtimestamp(seconds[0], UTC)
    return 200, b"".join(records(f"XX.{query['station']}..LHZ", first, 1, seconds % 1000))


def test_a_station_that_is_refused_is_set_aside_until_it_is_served(pull, run_jobs, server):
    def answer(query):
        return (403, b"restricted") if query["station"] == "T01" else recorded(query)

    assert pull(answer, kind="waveforms", streams="XX.T01 XX.T02", lookback_hours=1).state == "working"
    assert str(SetAside.objects.get()) == "XX.T01: the server answered 403: restricted"
    server.answer = recorded
    set_aside.retry(SetAside.objects.get(), "anna")
    run_jobs()
    assert not SetAside.objects.exists()
    assert set(Segment.objects.values_list("station", flat=True)) == {"T01", "T02"}


def test_a_server_that_lags_is_said_to_and_nothing_is_skipped(pull):
    behind = timezone.now() - timedelta(minutes=25)
    feed = pull(lambda query: recorded(query, behind), kind="waveforms", streams="XX.T01", lookback_hours=1)
    assert (feed.state, feed.trouble) == ("lagging", "its data are 25 minutes late")
    assert pull(recorded).state == "working"
    assert len(list(archive.availability(Segment.objects.all()))) == 1


def test_a_seedlink_feed_s_gaps_are_filled_from_the_source_that_is_named(server, run_jobs):
    feed = Feed(
        name="Ring",
        kind="seedlink",
        address=server.address,
        streams="XX.T01",
        fill_from=f"http://{server.address}",
    )
    save_feed(feed, None).receptions.create(network="XX", station="T01")
    start = timezone.now().replace(microsecond=0) - timedelta(hours=1)
    for minutes in (0, 20):
        first = start + timedelta(minutes=minutes)
        _, content = recorded(
            {"station": "T01", "starttime": str(first), "endtime": str(first + timedelta(minutes=5))}
        )
        archive.store(obspy.read(io.BytesIO(content)), scan=False)

    def fill(answer):
        server.answer = answer
        enqueue("fill_gaps")
        run_jobs()
        return len(server.requests), len(list(archive.availability(Segment.objects.all())))

    assert fill(lambda _: (204, b"")) == (1, 2)
    assert fill(recorded) == (1, 2)  # it is not asked for again at once
    Gap.objects.update(due_at=timezone.now())
    assert fill(recorded) == (2, 1)


def test_only_admins_read_the_feeds_jobs(pull, client, client_as):
    pull(lambda _: (200, quakeml()))
    pull(lambda _: (503, b"Down for repairs"))
    for reader, may in ((client, False), (client_as(Role.ANALYST), False), (client_as(Role.ADMIN), True)):
        for text in (reader.get(url).text for url in ("/api/v1/jobs/", "/jobs/")):
            assert ("Peer" in text) == may
        assert ("repairs" in reader.get("/api/v1/jobs/").text) == may
