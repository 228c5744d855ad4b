"""Health means that work moves."""

import shutil
from datetime import timedelta

import pytest
from django.utils import timezone

from monitor.accounts.roles import Role
from monitor.alerts import watchdog
from monitor.alerts.models import Alert
from monitor.jobs import upkeep
from monitor.jobs.models import Job, Priority
from monitor.jobs.runner import process_name
from monitor.jobs.services import enqueue
from monitor.live.models import Feed
from monitor.operations.diagnosis import diagnose
from monitor.waveforms.models import File, Segment, Unscanned

pytestmark = pytest.mark.usefixtures("db", "site_dir")


def ago(minutes):
    return timezone.now() - timedelta(minutes=minutes)


def complaints():
    return " ".join(finding.text for finding in diagnose() if finding.level != "ok")


def open_alerts():
    watchdog.look()
    return list(Alert.objects.filter(resolved_at=None).values_list("title", flat=True))


@pytest.fixture
def feed():
    upkeep.make_round()
    times = {"reached_at": ago(0), "data_until": ago(0), "held_until": ago(-1)}
    feed = Feed.objects.create(name="Secret ring", kind="seedlink", address="ring", streams="XX.*", **times)
    feed.receptions.create(network="XX", station="A", newest=ago(0))
    feed.receptions.create(network="XX", station="B", newest=ago(20))
    return feed


def test_a_worker_that_is_alive_but_takes_no_due_job_is_not_well(client):
    upkeep.make_round()
    Job.objects.filter(pk=enqueue("scan", priority=Priority.FRESH).pk).update(run_after=ago(2))
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()["workers"]) == (503, "stalled")
    assert "due jobs do not start" in complaints()
    Job.objects.filter(pk=enqueue("look").pk).update(state="running", moved_at=ago(0))
    assert client.get("/healthz").status_code == 200


def test_a_job_that_makes_no_progress_is_found_stuck():
    job = Job.objects.filter(pk=enqueue("look").pk)
    job.update(state="running", worker=process_name(), moved_at=ago(9))
    assert upkeep.stuck_job() is None
    job.update(moved_at=ago(11))
    assert upkeep.stuck_job() == job.get()


def test_lag_by_feed_and_station_is_told_everywhere_and_raises_an_alert(client, client_as, feed):
    assert (
        client.get("/healthz").json().items() >= {"status": "ok", "stations": 2, "late_stations": 1}.items()
    )
    assert ("XX.B (20 min)" in complaints(), open_alerts()) == (True, [])

    Feed.objects.update(data_until=ago(10))
    told = client.get("/healthz")
    assert (told.json()["status"], told.json()["feeds"]) == ("degraded", {"lagging": 1})
    assert told.json()["feed_lag_s"] == pytest.approx(600, abs=30)
    assert (told.status_code, client.get("/healthz?strict").status_code) == (200, 503)
    assert "Secret ring: its data are 10 minutes late" in complaints()
    admin = client_as(Role.ADMIN)
    assert 'seisloci_feed_lag_seconds{feed="Secret ring"} 6' in admin.get("/metrics").text
    assert 'seisloci_station_lag_seconds{station="XX.B"} 12' in client.get("/metrics").text
    assert "Secret" not in client.get("/metrics").text + told.text
    assert "20 min" in admin.get("/feeds/").text
    assert open_alerts() == [f"Feed {feed.pk} is lagging"]

    Feed.objects.update(data_until=ago(0))
    assert open_alerts() == []


def test_data_that_come_in_and_are_not_picked_are_told(client, feed):
    Unscanned.objects.create(
        station="A", start=ago(7), end=ago(6), created_at=ago(6), streamed=True, fresh=True
    )
    assert client.get("/healthz").json().items() >= {"status": "degraded", "picking": "late"}.items()
    assert open_alerts() == ["Picking has fallen behind"]


def test_a_disk_that_has_room_for_under_a_week_is_warned_of(client, feed, site_dir):
    file = File.objects.create(path="day", size=shutil.disk_usage(site_dir).free // 5)
    Segment.objects.create(file=file, station="A", start=ago(1440), end=ago(1439), rate_hz=1)
    assert client.get("/healthz").json()["disk"] == "low"
    assert "5 days of waveforms" in complaints()
    assert open_alerts() == ["The disk is nearly full"]
