import io
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from monitor.accounts.roles import Role
from monitor.accounts.services import create_user
from monitor.calibration import queries
from monitor.calibration.models import Version
from tests.locator.calibration.simulation import STATIONS, TURN
from tests.monitor.calibration.shots import store_shots

API = "/api/v1/calibrations/"
READINGS = "array,predicted_backazimuth,backazimuth\n" + "".join(
    f"<b>A</b>,{az},{az + 9}\n" for az in range(10, 90, 8)
)


def sasc(name):
    return f"# {name}, 20000106 09:56:35\n0.5 -1.0 1.9\n0\n"


def post(client, path, body=None):
    return client.post(API + path, body or {}, content_type="application/json")


@pytest.fixture
def upload(scientist, run_jobs, site_dir):
    def upload(name, content):
        content = content if isinstance(content, bytes) else content.encode()
        response = scientist.post("/api/v1/imports/", {"file": SimpleUploadedFile(name, content)})
        assert response.status_code == 202, response.content
        run_jobs()

    return upload


@pytest.fixture
def events(scientist, run_jobs):
    events = store_shots(5)
    response = scientist.patch(f"{API}policy/", {"agencies": ["truth"]}, content_type="application/json")
    assert response.json() == {"min_stations": 5, "max_gap": 180, "agencies": ["truth"]}
    assert post(scientist, "learn/").status_code == 202
    run_jobs()
    return events


def test_the_api_lists_scores_activates_and_relocates(scientist, events, run_jobs):
    [listed] = scientist.get(API).json()["results"]
    number, detail = listed["id"], scientist.get(listed["url"]).json()
    assert listed["active"] and len(detail["events"]) == 5
    assert [
        (each["station"], round(each["raw_rms"])) for each in detail["scores"] if each["kind"] == "array"
    ] == [("T4", pytest.approx(TURN, abs=1))]
    assert scientist.get(f"{API}{number}/residuals/?station=T1&kind=time").json()["count"] == 10
    assert post(scientist, "roll-back/").json()["version"] is None
    assert post(scientist, "roll-back/").status_code == 409
    assert post(scientist, f"{number}/activate/", {"hold": True}).json()["held"]
    assert scientist.get(f"{API}activations/").json()["count"] == 3

    relocation = post(scientist, "relocations/", {"version": number, "filter": "end=2020-01-02T12:00"}).json()
    run_jobs()
    assert scientist.get(f"{API}relocations/{relocation['id']}/moves/").json()["count"] == 2
    assert post(scientist, f"relocations/{relocation['id']}/commit/").status_code == 202
    run_jobs()
    assert scientist.get(f"{API}relocations/{relocation['id']}/").json()["summary"]["outcomes"] == {
        "moved": 2
    }
    assert post(scientist, "deactivate/").json()["version"] is None


def test_an_export_imports_again_without_loss_and_only_once(scientist, events, upload):
    learnt = queries.active_version()
    exported = scientist.get(f"{API}{learnt.pk}/export/?to=json").content
    upload("ours.json", exported)
    upload("again.json", exported)
    imported = Version.objects.get(imported=True)
    assert scientist.get(f"{API}{imported.pk}/export/").content == exported
    assert queries.active_version() == learnt
    assert b"LOCDELAY T1 P 5 0." in scientist.get(f"/calibration/{learnt.pk}/export/locdelay/").content
    assert scientist.get(f"{API}{learnt.pk}/export/?to=pdf").status_code == 400


def test_sasc_tables_add_up_and_outlive_the_next_learning(scientist, upload):
    upload("sasc.ONE", sasc("ONE"))
    upload("sasc.TWO", sasc("TWO"))
    upload("readings.csv", READINGS)
    upload("readings again.csv", READINGS)
    version = queries.active_version()
    assert not version.imported and scientist.get(f"{API}tables/").json()["count"] == 1
    archive = zipfile.ZipFile(io.BytesIO(scientist.get(f"{API}{version.pk}/export/?to=sasc").getvalue()))
    assert archive.namelist() == ["sasc.ONE", "sasc.TWO", "sasc._b_A__b_"]
    for page in ("arrays/", "array/?name=<b>A</b>", f"{version.pk}/"):
        html = scientist.get(f"/calibration/{page}").content.decode()
        assert "&lt;b&gt;A" in html and "<b>A" not in html
    assert "came from a table" in scientist.get("/calibration/array/?name=ONE").content.decode()


def test_marks_are_set_and_removed_by_scientists_only(scientist, events):
    first, second, *_ = events
    assert post(scientist, "marks/", {"event": first.pk}).json()["origin"] is None
    known = {
        "event": second.pk,
        "known_source": {"latitude": 46, "longitude": 8, "time": "2020-01-02T00:00:00Z"},
    }
    assert post(scientist, "marks/", known).json()["time_known"]
    assert (
        post(scientist, "marks/", {"event": first.pk, "origin": second.origins.first().pk}).status_code == 404
    )
    assert "4 reference events" in scientist.get("/calibration/references/").content.decode()
    assert scientist.delete(f"{API}marks/{first.pk}/").status_code == 204
    assert first.changes.first().summary == "Left to the calibration's policy again."
    scientist.force_login(create_user("ana", Role.ANALYST))
    assert (
        post(scientist, "marks/", {"event": first.pk}).status_code
        == post(scientist, "learn/").status_code
        == 403
    )


def test_the_maps_show_observed_against_true_direction(scientist, events):
    array = STATIONS[3]
    for path in ("roses/", f"events/{events[0].pk}/azimuths/"):
        features = scientist.get(f"/calibration/{path}").json()["features"]
        assert features[0]["geometry"]["coordinates"] == [array.longitude, array.latitude]
        assert features[0]["properties"]["wedges"][0][1] == pytest.approx(TURN, abs=2.5)
        assert features[0]["properties"]["label"].startswith(f"{array.code} ")


def test_each_point_of_a_plot_leads_to_its_event(scientist, events):
    for page in ("array/?name=T4", "station/?name=T3"):
        html = scientist.get(f"/calibration/{page}").content.decode()
        assert all(f'"url": "{event.get_absolute_url()}"' in html for event in events)


@pytest.mark.parametrize(
    "page", ["", "arrays/", "array/?name=X", "stations/", "station/?name=X", "references/", "relocations/"]
)
def test_an_empty_site_says_what_to_do_next(scientist, page):
    assert 'class="empty"' in scientist.get(f"/calibration/{page}").content.decode()
    assert scientist.get("/calibration/arrays/?version=x").status_code == 404


@pytest.mark.parametrize("path", [API, "/calibration/", "/calibration/references/", "/calibration/stations/"])
def test_a_lists_queries_do_not_grow_with_it(
    scientist, events, run_jobs, path, django_assert_num_queries, django_assert_max_num_queries
):
    scientist.get(path)
    with django_assert_max_num_queries(20) as few:
        scientist.get(path)
    count = len(few)
    store_shots(3, first_day=9, seed=2)
    run_jobs()
    scientist.get(path)
    with django_assert_num_queries(count):
        scientist.get(path)


def test_a_single_station_s_unused_direction_gets_no_wedge(scientist, events):
    def wedges():
        return scientist.get(f"/calibration/events/{events[0].pk}/azimuths/").json()["features"]

    events[0].picks.update(use_backazimuth=False, slowness_s_deg=8.0)
    assert wedges()
    events[0].picks.update(slowness_s_deg=None)
    assert not wedges()
