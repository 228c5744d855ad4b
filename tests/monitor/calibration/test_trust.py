"""Each kind of correction earns its place alone, and ground truth is marked in bulk."""

from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from locator.formats import read_array_readings, read_events, read_origins, read_stations
from monitor.accounts.roles import Role
from monitor.calibration import queries
from monitor.calibration.models import Mark, Version
from monitor.calibration.services import references, training
from monitor.events.models import Event
from monitor.events.services.ingest import store_events
from monitor.stations.services import import_stations
from tests.locator.calibration.simulation import shots
from tests.monitor.calibration.shots import store_shots

pytestmark = pytest.mark.django_db
API = "/api/v1/calibrations/"


def in_force():
    version = queries.active_version()
    return {part: version and version.source_of(part) for part in ("array", "time", "magnitude")}


def learn_from_shots(run_jobs, count, **options):
    store_shots(count, **options)
    references.save_policy({"agencies": ["truth"]}, None)
    run_jobs()
    return queries.whole_versions().first()


def test_a_good_array_table_does_not_carry_unproved_station_corrections(data_dir, run_jobs):
    references.import_readings(read_array_readings(data_dir / "calibration/spits.csv")[:400], "spits")
    import_stations(read_stations(data_dir / "bulletins/rhineland-STATION0.HYP"))
    added = store_events(read_events(data_dir / "bulletins/rhineland.nordic")[:3], locate=False).added
    for event in Event.objects.filter(pk__in=added):
        references.mark_reference(event, event.preferred_origin, "sam")
    [job] = [job for job in run_jobs() if job.kind == "calibrate"]
    learnt = Version.objects.get(pk=job.result["version"])
    assert learnt.calibration.times and learnt.error_left < 0.9
    assert in_force() == {"array": learnt.pk, "time": None, "magnitude": None}
    assert not queries.active_version().calibration.times
    assert job.result["summary"].endswith("Its array corrections are now active.")


def test_one_kind_is_taken_back_held_and_activated_while_the_others_stay(run_jobs, client_as):
    first, scientist = learn_from_shots(run_jobs, 8), client_as(Role.SCIENTIST)
    assert in_force() == dict.fromkeys(in_force(), first.pk)
    assert scientist.post(f"{API}roll-back/", {"kind": "time"}, format="json").json()["held_parts"] == [
        "time"
    ]
    assert in_force() == {"array": first.pk, "time": None, "magnitude": first.pk}
    assert scientist.post(f"{API}roll-back/", {"kind": "time"}, format="json").status_code == 409
    assert queries.active_version().residuals.filter(kind="array").count() == 8

    second = learn_from_shots(run_jobs, 4, first_day=9, seed=2)
    assert second != first and in_force()["time"] is None
    scientist.post("/calibration/activate/", {"kind": "time", "version": second.pk}, format="multipart")
    assert (in_force()["time"], queries.current_activation().held_parts) == (second.pk, [])
    assert "Roll back the station corrections" in scientist.get("/calibration/").text


def test_the_slower_of_two_learners_says_why_it_is_not_activated(run_jobs, monkeypatch):
    first = learn_from_shots(run_jobs, 8)
    store_shots(1, first_day=9, seed=2)
    # It starts before the other's version is in force.
    answers = iter([None])
    monkeypatch.setattr(training.queries, "active_version", lambda: next(answers, first))
    [job] = [job for job in run_jobs() if job.kind == "calibrate"]
    assert Version.objects.get(pk=job.result["version"]).rival == first
    assert "Station corrections leave" in job.result["summary"]


def test_origins_without_an_author_are_marked_by_filter_or_come_again_with_one(run_jobs, client_as):
    reports = shots(3)
    for author in ("", "truth"):
        store_events(
            [replace(each, origins=(replace(each.origin, author=author),)) for each in reports], locate=False
        )
        if not author:
            body = {"filter": "", "accuracy_km": 0.5}
            assert client_as(Role.ANALYST).post(f"{API}marks/bulk/", body, format="json").status_code == 403
            assert client_as(Role.SCIENTIST).post(f"{API}marks/bulk/", body, format="json").status_code == 202
            run_jobs()
    assert list(Mark.objects.values_list("accuracy_km", "origin__author")) == [(0.5, "")] * 3
    assert Event.objects.filter(origins__author="truth").count() == Event.objects.count() == 3


def test_a_file_of_shots_trains_and_the_preview_tells_them_from_the_unseen(data_dir, run_jobs, client_as):
    folder, scientist = data_dir / "locate/nevada", client_as(Role.SCIENTIST)
    truth = read_origins(folder / "truth.csv")
    import_stations(read_stations(folder / "stations.csv"))
    events = read_events(folder / "arrivals.csv")[:24]
    store_events([replace(each, origins=(truth[each.id],) * (n % 2)) for n, each in enumerate(events)])
    run_jobs()
    header, *rows = (folder / "truth.csv").read_text().splitlines()
    names = {event.id for event in events[::2]}
    chosen = [row for row in rows if row.split(",")[0] in names] + rows[-1:]
    upload = SimpleUploadedFile("truth.csv", "\n".join([header, *chosen]).encode())
    form = {
        "mark": "",
        "truth-file": upload,
        "truth-origin": "imported",
        "truth-accuracy_km": 0,
        "truth-time_known": "on",
    }
    assert scientist.post("/calibration/references/", form, format="multipart").status_code == 302
    [job] = [job for job in run_jobs() if job.kind == "mark-references"]
    assert job.result["summary"] == "Marked 12 events. 1 could not be."
    assert "no event with picks fits" in job.warnings[0]

    started = scientist.post(
        f"{API}relocations/", {"version": queries.active_version().pk}, format="json"
    ).json()
    run_jobs()
    unseen, seen = scientist.get(f"{API}relocations/{started['id']}/").json()["summary"]["groups"]
    assert [(each["name"], each["known_count"]) for each in (unseen, seen)] == [
        ("unseen", 12),
        ("used in training", 12),
    ]
    assert unseen["error_after_km"] < unseen["error_before_km"]
