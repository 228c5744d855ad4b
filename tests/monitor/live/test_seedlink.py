from datetime import timedelta

import numpy as np
import pytest
from django.utils import timezone

from locator.errors import InputError
from monitor.live import listener, set_aside, supervisor
from monitor.live.models import Feed, SetAside
from monitor.live.services import save_feed
from monitor.waveforms import archive, intake, sds
from monitor.waveforms.models import Segment
from tests.catalogue import TIME
from tests.processes.seedlink_server import Ring, records

SAMPLES = np.random.default_rng(1).integers(-500, 500, 600)
STREAM = "XX.T01..BHZ"


def part(number, stream=STREAM, start=TIME, **options):
    """Five seconds, which fit one record."""
    return records(
        stream, start + timedelta(seconds=5 * number), 20, SAMPLES[100 * number :][:100], **options
    )


def stored(stream=STREAM, start=TIME):
    traces = archive.fetch([stream], start, start + timedelta(minutes=1))
    return [sample for trace in traces for sample in trace.data]


@pytest.fixture(params=[3, 4])
def ring(request, site_dir, db, settings):
    settings.OUTGOING_PRIVATE_NETWORKS = ["127.0.0.0/8"]
    with Ring(request.param, stations=["XX_T01", "XX_T02"]) as ring:
        ring.hang_up_when_sent = True
        yield ring


def fill(ring, **options):
    for number in range(6):
        ring.put("XX_T01", part(number, **options))


def add_feed(ring, streams="XX.T01..BH*"):
    return save_feed(Feed(name="Ring", kind="seedlink", address=ring.address, streams=streams), None)


def connect_once():
    Feed.objects.update(held_until=timezone.now())
    (feed,) = supervisor.claim_feeds()
    listener.listen(feed)
    return Feed.objects.get()


def test_a_dropped_link_resumes_after_the_last_whole_record(ring):
    fill(ring)
    ring.hang_up_after = 3
    add_feed(ring)
    dropped = connect_once()
    assert (dropped.state, dropped.error) == ("failing", "the server hung up")
    assert supervisor.claim_feeds() == []  # it pauses first
    connect_once()
    asked = [command for command in ring.requests if command.startswith(("SELECT", "DATA"))]
    assert asked[2:] == (
        ["SELECT BH?.D", "DATA 000003"] if ring.version == 3 else ["SELECT _B_H_?", "DATA 3"]
    )
    assert stored() == SAMPLES.tolist()


def test_records_of_any_length_and_version_are_archived_as_they_came(ring):
    for number, (length, version) in enumerate(
        [(256, 2), (4096, 2), (512, 3), (128, 2), (4096, 3), (512, 2)]
    ):
        ring.put("XX_T01", part(number, length=length, version=version))
    add_feed(ring)
    connect_once()
    assert stored() == SAMPLES.tolist()
    (path,) = sds.root().rglob("*BHZ.D.2*")
    assert path.read_bytes() == b"".join(content for _, content, _ in ring.packets)
    assert Segment.objects.count() == 1


def test_stations_under_a_wildcard_resume_by_time_and_nothing_is_doubled(ring):
    fill(ring)
    add_feed(ring, "XX.T0?")
    connect_once()
    connect_once()
    assert ring.requests[-2].startswith(
        "TIME 2020,5,17,11,58,30" if ring.version == 3 else "DATA ALL 2020-05-17T11:58:30"
    )
    assert stored() == SAMPLES.tolist()


def test_bad_records_are_set_aside_and_the_rest_goes_on(ring):
    (good,) = part(0, "XX.T01..BHN")
    ring.put("XX_T01", part(0))
    ring.put("XX_T01", [good[:8] + b"T/../" + good[13:], b"\xff" * 512, good[:64] + b"\xaa" * 448])
    ring.put("XX_T01", part(0, "XX.T01..BHE", start=TIME.replace(year=2099)) * 2)
    for number in range(1, 6):
        ring.put("XX_T01", part(number))
    add_feed(ring)
    connect_once()
    assert stored() == SAMPLES.tolist()
    items = {item.label: item for item in SetAside.objects.all()}
    assert items.keys() == {"XX.T/../..BHN", "a record", "XX.T01..BHE"}
    assert (items["XX.T01..BHE"].count, items["XX.T01..BHE"].cause) == (
        2,
        "its time lies in the future, in 2099",
    )
    for item in items.values():
        with pytest.raises(InputError):
            set_aside.retry(item, "anna")


def test_records_from_a_clock_that_ran_ahead_can_be_taken_later(ring, monkeypatch):
    start = timezone.now().replace(microsecond=0) + timedelta(hours=2)
    fill(ring, start=start)
    add_feed(ring)
    connect_once()
    monkeypatch.setattr(set_aside, "MAX_AHEAD", timedelta(hours=3))
    set_aside.retry(SetAside.objects.get(), "anna")
    assert (stored(start=start), SetAside.objects.count()) == (SAMPLES.tolist(), 0)


def test_only_the_blank_location_is_kept_when_that_is_asked_for(ring):
    ring.put("XX_T01", part(0) + part(0, "XX.T01.10.BHZ"))
    add_feed(ring, "XX.T01.--.BHZ")
    connect_once()
    assert [segment.stream for segment in Segment.objects.all()] == [STREAM]


def test_stations_that_the_server_lacks_or_that_send_nothing_are_named(ring):
    fill(ring)
    add_feed(ring, "XX.T01 XX.T02 XX.NONE")
    lacking, sending, silent = connect_once().receptions.all()
    assert "refuses STATION" in lacking.note
    assert (sending.newest, silent.newest, silent.note) == (TIME + timedelta(seconds=30), None, "")


@pytest.mark.parametrize(("age_s", "state"), [(None, "empty"), (40, "working"), (630, "lagging")])
def test_a_feed_is_working_only_while_fresh_data_come(ring, monkeypatch, age_s, state):
    if age_s:
        fill(ring, start=timezone.now() - timedelta(seconds=age_s))
    ring.hang_up_when_sent, states = False, []
    monkeypatch.setattr(listener, "FLUSH_S", 0.2)
    add_feed(ring)

    def look():
        if (feed := Feed.objects.get()).reached_at and (feed.data_until or not age_s):
            states.append(feed.state)
            save_feed(feed, None)

    (held,) = supervisor.claim_feeds()
    assert supervisor.claim_feeds() == []
    listener.listen(held, look)  # returns since the feed was changed, although the server stays
    assert (states, Feed.objects.get().error, len(supervisor.claim_feeds())) == ([state], "", 1)


@pytest.mark.parametrize(("muted", "said"), [(False, "has sent nothing"), (True, "has not answered")])
def test_a_silent_server_and_a_cut_link_are_given_up(ring, monkeypatch, muted, said):
    ring.hang_up_when_sent, ring.muted = False, muted
    for name, seconds in {"FLUSH_S": 0.02, "KEEP_ALIVE_S": 0.05, "CUT_S": 0.7, "SILENCE_S": 1.0}.items():
        monkeypatch.setattr(listener, name, seconds)
    add_feed(ring)
    assert said in connect_once().error


def test_records_that_could_not_be_archived_are_asked_for_again(ring, monkeypatch):
    def full_disk(records):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(intake, "append", full_disk)
    fill(ring)
    add_feed(ring)
    feed = connect_once()
    assert (feed.error, feed.sequences) == ("No space left on device", {})


def test_unknown_stations_are_reported(ring):
    add_feed(ring, "XX.NONE")
    assert "no stations accepted" in connect_once().error


def test_each_reconnection_passes_the_guard(ring, settings):
    add_feed(ring)
    settings.OUTGOING_PRIVATE_NETWORKS = []
    assert "private address" in connect_once().error
    assert ring.requests == []
