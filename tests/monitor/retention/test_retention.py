import os
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from django.utils import timezone

from locator import model
from locator.waveforms import miniseed
from monitor.accounts.roles import Role
from monitor.events.models import Event, Location, Origin, Pick
from monitor.events.services import ingest
from monitor.jobs.models import Job
from monitor.relocation.models import Relocation
from monitor.retention import services
from monitor.retention.models import Policy
from monitor.waveforms import archive, intake, sds
from monitor.waveforms.models import File, Segment, Unscanned
from tests.catalogue import exact_picks, make_event, make_network, ring_of_stations
from tests.processes.seedlink_server import records

pytestmark = pytest.mark.usefixtures("db", "site_dir")

FIRST = datetime(2021, 3, 1, tzinfo=UTC)
SAMPLES = np.random.default_rng(0).integers(-999, 999, 86_400)
STREAMS = ("XX.A..LHZ", "XX.B..LHZ")


def record_day(day):
    """As a feed brings it; it has been scanned, and has lain for two days."""
    start = FIRST + timedelta(days=day)
    intake.append(
        (one, miniseed.parse(record)) for one in STREAMS for record in records(one, start, 1, SAMPLES)
    )
    Unscanned.objects.all().delete()
    for one in STREAMS:
        os.utime(sds.root() / sds.day_path(one, start.date()), (0, FIRST.timestamp()))
    return start


def add_event(time):
    origin = model.Origin(time=time, latitude=1, longitude=2)
    picks = (model.Pick(station="A", phase="P", time=time + timedelta(seconds=20)),)
    ingest.store_events([model.Event(id=str(time), origins=(origin,), picks=picks)], locate=False)


def disk_bytes():
    return sum(path.stat().st_size for path in sds.root().rglob("*") if path.is_file())


def test_nothing_goes_without_a_policy_or_before_its_preview(client_as, run_jobs):
    record_day(0)
    admin, size = client_as(Role.ADMIN), disk_bytes()

    def post(**fields):
        answer = admin.post("/retention/", {"before_s": 1, "after_s": 1, **fields}, format="multipart")
        run_jobs()
        services.prune()
        return answer.text

    page = post(waveform_days=30)
    assert "in 2 day files" in page
    mark = re.search(r'name="previewed" value="([^"]+)"', page)[1]
    post(waveform_days=5, previewed=mark)
    assert (disk_bytes(), Policy.objects.count()) == (size, 0)
    post(waveform_days=30, previewed=mark)
    assert (disk_bytes(), File.objects.count()) == (0, 0)


@pytest.mark.parametrize(("picked_only", "streams"), [(False, STREAMS), (True, STREAMS[:1])])
def test_the_window_of_an_event_stays_even_across_midnight(picked_only, streams):
    record_day(0)
    time = record_day(1) + timedelta(seconds=30)
    add_event(time)
    Policy.objects.create(waveform_days=1, picked_only=picked_only)
    foreseen, size = services.preview(services.current_policy()), disk_bytes()
    assert (
        services.prune().freed_bytes == size - disk_bytes() == pytest.approx(foreseen.freed_bytes, rel=0.01)
    )
    assert disk_bytes() < 0.01 * size
    window = archive.fetch(STREAMS, time - timedelta(seconds=120), time + timedelta(seconds=319)).merge()
    expected = [*SAMPLES[-90:], *SAMPLES[:350]]
    assert [(trace.id, trace.data.tolist()) for trace in window] == [(one, expected) for one in streams]
    assert services.prune().files == 0


def test_a_limit_on_size_takes_the_oldest_and_spares_what_is_new_or_unscanned():
    starts = [record_day(day) for day in range(5)]
    Unscanned.objects.create(station="A", start=starts[0], end=starts[1])
    (sds.root() / sds.day_path(STREAMS[1], starts[0].date())).touch()
    Policy.objects.create(waveform_gb=0.61 * disk_bytes() / 1e9)
    services.prune()
    assert sorted(set(Segment.objects.values_list("start", flat=True))) == [starts[0], *starts[3:]]


def test_only_the_workers_superseded_origins_go(run_jobs):
    make_network()
    picks = exact_picks(ring_of_stations())
    event = make_event(picks=picks[:8])
    for pick in picks[8:11]:
        run_jobs()
        ingest.store_late_picks(event.pk, [replace(pick)], "seisloci")
    run_jobs()
    _, by_person, undone, last = Location.objects.order_by("pk")
    Location.objects.filter(pk=by_person.pk).update(author="anna")
    Relocation.objects.create().moves.create(event=event, old_origin=undone.origins.get())
    Location.objects.update(created_at=FIRST)
    Policy.objects.create(origin_days=30)
    assert services.prune().locations == 1
    assert set(Location.objects.all()) == {by_person, undone, last}
    assert (Origin.objects.count(), Event.objects.get().preferred_origin.location) == (3, last)


def test_a_simulated_month_leaves_tables_and_disk_level(monkeypatch):
    """Each day brings waveforms, jobs and unassociated picks, and an event whose window stays."""
    Policy.objects.create(waveform_days=7, pick_days=7, job_days=7, origin_days=7)
    sizes = []
    for day in range(30):
        start = record_day(day)
        monkeypatch.setattr(timezone, "now", lambda start=start: start + timedelta(days=1))
        add_event(start + timedelta(hours=12))
        Pick.objects.bulk_create(Pick(station="B", time=start, created_at=start) for _ in range(50))
        Job.objects.all().filter(state="queued").delete()
        ended = {"state": "done", "finished_at": start}
        Job.objects.bulk_create(
            Job(kind=kind, periodic=kind == "look", **ended) for kind in ["look", "locate"] * 50
        )
        services.prune()
        whole = Segment.objects.filter(file__kept_size=None)
        sizes.append(
            (Job.objects.count(), Pick.objects.filter(event=None).count(), whole.count(), disk_bytes())
        )
    assert {size[:3] for size in sizes[8:]} == {(350, 350, 14)}
    a_day = sizes[0][3]
    assert 0 < sizes[-1][3] - sizes[-2][3] < 0.01 * a_day
