from dataclasses import replace

import numpy as np
import pytest
from django.urls import reverse

from locator.geodesy import distance_azimuth
from locator.synthetic.scenes import recorded
from locator.synthetic.sources import arrival_time
from locator.traveltime import predict
from monitor.accounts.roles import Role
from monitor.accounts.services import create_user
from monitor.events.models import Event, Pick
from monitor.stations.models import Array
from monitor.stations.services import import_file, import_stations
from monitor.waveforms import archive, examples, sds
from tests.monitor.waveforms.sites import ARRAY, SOURCE, STATIONS, at, recorded_event, traces

PLACE = {"time": SOURCE.time.isoformat(), "latitude": 36.4, "longitude": -114.2, "depth_km": 9}
SECTION = "/api/v1/waveforms/section/"


@pytest.fixture
def analyst(client):
    client.force_login(create_user("ana", Role.ANALYST))
    return client


def channels(answer):
    return {one["stream"]: one for station in answer.json()["stations"] for one in station["channels"]}


def test_a_section_has_envelopes_in_order_of_distance_with_phases_and_faults(analyst):
    recorded_event()
    answer = analyst.get(SECTION, PLACE | {"points": 200})
    stations = answer.json()["stations"]
    assert [station["station"] for station in stations] == ["W1", "W2", "W3", "W4", "W5", "SWAR"]
    flattening_s = float(predict("ak135", None, SOURCE, STATIONS[1:2]).ellipticity_s[0])
    expected = arrival_time(SOURCE, STATIONS[1], "P", late_s=flattening_s)
    assert stations[1]["phases"]["P"][:22] == expected.isoformat()[:22]
    first = channels(answer)["SW.W1..BHZ"]
    assert 150 < len(first["low"]) == len(first["high"]) <= 200
    assert max(*first["high"], *(-value for value in first["low"])) == 1000
    assert [fault["kind"] for fault in first["faults"]] == ["clipped"]
    assert len(channels(analyst.get(SECTION, PLACE | {"elements": True}))) == 14
    element = Array.objects.get().elements.last().code
    assert list(channels(analyst.get(SECTION, PLACE | {"stations": element}))) == [f"SW.{element}..BHZ"]


def test_zoomed_in_it_sends_the_samples_and_rotation_puts_p_on_the_radial(analyst):
    recorded_event("W2")
    view = {"align": "P", "from_s": -1, "to_s": 2, "components": "ZRT", "low_hz": 1}
    up, radial, transverse = channels(analyst.get(SECTION, PLACE | view)).values()
    assert (radial["stream"], radial["high"], len(radial["low"])) == ("SW.W2..BHR", None, 120)
    assert np.corrcoef(up["low"], radial["low"])[0, 1] > 0.99
    assert transverse["peak"] < 0.05 * radial["peak"]


@pytest.mark.parametrize("components", ["Z", "ZNE"])
def test_a_vertical_that_points_down_shows_the_ground_s_motion(analyst, components):
    recorded_event("W2")
    view = PLACE | {"align": "P", "from_s": -1, "to_s": 2, "components": components}
    upright = channels(analyst.get(SECTION, view))["SW.W2..BHZ"]
    import_file(recorded.NETWORK.stationxml().replace(b">-90.0</Dip>", b">90.0</Dip>"), name="down.xml")
    turned = channels(analyst.get(SECTION, view))["SW.W2..BHZ"]
    assert np.corrcoef(upright["low"], turned["low"])[0, 1] < -0.99
    assert [fault["kind"] for fault in turned["faults"]] == ["turned over"] * (components == "Z")


def test_a_gap_and_an_unknown_station_show_and_are_named(analyst):
    archive.store([*traces("W2", last_s=0), *traces("W2", first_s=10)], scan=False)
    (one,) = channels(analyst.get(SECTION, {"time": PLACE["time"], "from_s": -10, "to_s": 20})).values()
    assert one["low"].count(None) == 400
    assert [fault["kind"] for fault in one["faults"]] == ["gap", "station"]


def test_a_station_whose_epoch_starts_later_says_so(analyst):
    archive.store(traces("W2", "W3"), scan=False)
    import_stations([replace(STATIONS[1], start=at(86_400))])
    stations = analyst.get(SECTION, PLACE).json()["stations"]
    assert {each["station"]: each["unplaced"] for each in stations} == {
        "W2": "no epoch at this time",
        "W3": "unknown station",
    }


def test_an_analysis_gives_a_pick_and_a_ray_through_the_source(analyst):
    recorded_event("SW")
    url = reverse("api:array-analysis", args=[Array.objects.get().pk])
    onset = arrival_time(SOURCE, ARRAY, "P")
    answer = analyst.get(url, {"around": at(35).isoformat()}).json()
    assert answer["pick"]["time"][:21] == onset.isoformat()[:21]
    assert [(fault["station"], fault["mended"]) for fault in answer["dropped"]] == [("SW5", True)]
    longitude, latitude = answer["ray"]["features"][0]["geometry"]["coordinates"][0][-1]
    to_end, to_source = distance_azimuth(
        ARRAY.latitude, ARRAY.longitude, [latitude, 36.4], [longitude, -114.2]
    )[1]
    assert to_end == pytest.approx(to_source, abs=0.3)
    chosen = {
        "start": at(30).isoformat(),
        "end": at(70).isoformat(),
        "at": at(58.5).isoformat(),
        "method": "fk",
    }
    assert analyst.get(url, chosen | {"low_hz": 1, "high_hz": 4}).json()["pick"]["phase"] == "S"
    assert "no records" in analyst.get(url, {"around": "2001-01-01"}).json()["detail"]


@pytest.mark.parametrize(
    "query",
    [
        {"time": "0001-01-01T00:00:00"},
        {"from_s": 0},
        {"from_s": 0, "to_s": 86400},
        {"low_hz": 5, "high_hz": 1},
        {"model": "/etc/hosts"},
        {"latitude": 91},
    ],
    ids=str,
)
def test_a_bad_view_is_refused(analyst, query):
    assert analyst.get(SECTION, PLACE | query).status_code == 400


def test_a_layout_twice_as_wide_is_twice_as_precise_and_a_line_is_refused(client):
    def ask(*places):
        elements = [{"east_km": east, "north_km": north} for east, north in places]
        return client.post("/api/v1/array-response/", {"elements": elements}, "application/json")

    small, large = (ask((0, 0), (size, 0), (0, size)).json()["slowness_errors_s_deg"] for size in (1, 2))
    assert small == pytest.approx([2 * error for error in large])
    assert "one line" in ask((0, 0), (1, 1), (2, 2)).json()["detail"]


def test_the_index_is_listed_and_a_scan_can_be_asked_for(analyst, run_jobs):
    archive.store([*traces("W3", last_s=100), *traces("W3", first_s=130)], scan=False)
    assert (
        analyst.get("/api/v1/waveforms/", {"channel": "bhz", "start": at(120).isoformat()}).json()["count"]
        == 1
    )
    row = analyst.get("/waveforms/").context["rows"]["SW.W3..BHZ"]
    assert (row["gaps"], row["percent"]) == (1, 90)
    assert (
        analyst.post(
            "/api/v1/waveforms/scan/", {"start": "2001-01-01", "end": "2001-01-02"}, "application/json"
        ).status_code
        == 400
    )
    assert (
        analyst.post("/waveforms/", {"scan-start": "2022-06-01", "scan-end": "2022-06-02"}).status_code == 302
    )
    run_jobs()
    assert Pick.objects.count() == 2


def test_the_examples_are_located_one_by_a_single_array_and_leave_no_file_behind(run_jobs):
    examples.load()
    run_jobs()
    blast = Event.objects.get(public_id=examples.BLAST)
    distance_deg, azimuth, _ = distance_azimuth(
        ARRAY.latitude, ARRAY.longitude, blast.latitude, blast.longitude
    )
    assert (blast.status, blast.station_count, blast.synthetic) == ("located", 1, True)
    assert (distance_deg, azimuth) == (pytest.approx(0.3, abs=0.03), pytest.approx(140, abs=2))
    examples.remove()
    assert not [path for path in sds.root().rglob("*") if path.is_file()]
