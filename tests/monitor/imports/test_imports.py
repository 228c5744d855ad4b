import io
import os

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from locator.errors import InputError
from monitor.accounts.roles import Role
from monitor.errors import TooLargeError
from monitor.events.models import Event, Pick
from monitor.imports import importers, services
from monitor.jobs.models import Job
from monitor.jobs.runner import due_jobs, run_next
from monitor.jobs.services import enqueue
from monitor.stations.models import Station
from tests.catalogue import arrivals_csv, ring_of_stations, stations_csv

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("site_dir")]

STATIONS = ring_of_stations()


def post(client, text, name="picks.csv", **options):
    body = {"file": SimpleUploadedFile(name, text.encode()), **options}
    return client.post("/api/v1/imports/", body, format="multipart")


def stage(text, name="picks.csv"):
    return services.stage(io.BytesIO(text.encode()), name)


@pytest.mark.parametrize("records_kept", [1000, 20], ids=["held in memory", "read twice"])
def test_files_posted_twice_end_as_located_events_once(client_as, run_jobs, monkeypatch, records_kept):
    monkeypatch.setattr(importers, "RECORDS_KEPT", records_kept)
    admin = client_as(Role.ADMIN)
    for _ in range(2):
        assert post(admin, stations_csv(STATIONS)).status_code == 202
        address = post(admin, arrivals_csv(STATIONS, 3))["Location"]
        run_jobs()
        assert (Station.objects.count(), Pick.objects.count()) == (8, 48)
        assert list(Event.objects.values_list("status", flat=True)) == ["located"] * 3
    job = admin.get(address).json()
    assert (job["state"], job["result"]["unchanged"], job["followers"]["open"]) == ("done", 3, 0)


def test_stations_are_for_admins_to_import_and_nothing_is_for_visitors(client, client_as):
    assert post(client_as(Role.SCIENTIST), stations_csv(STATIONS)).status_code == 403
    assert client.post("/api/v1/imports/").status_code == 401
    assert not Job.objects.exists()


def test_a_broken_file_is_refused_with_its_line_and_cause(client_as):
    answer = post(client_as(Role.ANALYST), arrivals_csv(STATIONS, 1) + "e9,XX,T01,P,noon\n")
    assert (answer.status_code, answer.json()["source"], answer.json()["line"]) == (400, "picks.csv", 18)
    assert "noon" in answer.json()["cause"]
    assert not Job.objects.exists()


def test_a_long_file_that_is_cut_short_stores_nothing(run_jobs):
    job = services.submit(stage(arrivals_csv(STATIONS, 300) + "last,XX,T01,P,2020-0"))
    run_jobs(allow_failures=True)
    job.refresh_from_db()
    assert job.error.startswith("picks.csv, line 4802: ")
    assert not Event.objects.exists()


def test_one_odd_row_of_a_long_file_is_set_aside_and_named(run_jobs):
    job = services.submit(stage(arrivals_csv(STATIONS, 2) + "last,XX,T01,P,noon\n"))
    run_jobs()
    job.refresh_from_db()
    assert job.warnings[0].startswith("picks.csv, line 34: set aside: 'noon' is not a time")
    assert Event.objects.count() == 2


def test_the_import_names_unknown_stations(run_jobs):
    services.submit(stage(stations_csv(STATIONS[1:])))
    job = services.submit(stage(arrivals_csv(STATIONS, 1)))
    run_jobs()
    job.refresh_from_db()
    assert job.warnings == ["station XX.T01 is unknown; add it to the stations"]


def test_picks_can_be_imported_loose(client_as):
    post(client_as(Role.ANALYST), arrivals_csv(STATIONS, 2) + "e1,XX,T01,Lg,\n", loose=True)
    assert "left out 1 pick with no time" in " ".join(run_next(due_jobs()).warnings)
    assert (Event.objects.count(), Pick.objects.filter(event=None).count()) == (0, 32)


def test_a_files_name_is_only_a_label(site_dir):
    file = stage("text", "..\\../up/\x1bpicks.csv")
    assert (file.name, file.path.parent) == ("picks.csv", site_dir / "uploads")
    with pytest.raises(InputError):
        services.staged(f"../uploads/{file.token}", "picks.csv")


def test_a_file_past_the_limit_leaves_nothing_behind(settings, site_dir):
    settings.MAX_UPLOAD_BYTES = 10
    with pytest.raises(TooLargeError, match="SEISLOCI_MAX_UPLOAD_MB"):
        stage("x" * 11)
    assert not list((site_dir / "uploads").iterdir())


def test_old_uploads_are_cleared_unless_a_job_could_still_need_them(run_jobs):
    old, failed, recent = stage("old"), stage("failed"), stage("recent")
    services.submit(failed)
    for file in (old, failed):
        os.utime(file.path, (0, 0))
    enqueue("clear_uploads")
    run_jobs(allow_failures=True)
    assert [file.path.exists() for file in (old, failed, recent)] == [False, True, True]
