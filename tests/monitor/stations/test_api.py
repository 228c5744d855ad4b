from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from locator import model
from monitor.events.models import Event, Pick
from monitor.stations import queries, services
from monitor.stations.models import Channel, Station
from tests.catalogue import LATITUDE, TIME, make_event, make_network, ring_of_stations

STATIONS = "/api/v1/stations/"
REVISIONS = "/api/v1/station-revisions/"
ALP = {"network": "CH", "code": "ALP", "latitude": 46.5, "longitude": 8.5, "elevation_m": 1500}


@pytest.fixture
def api(keeper):
    client = APIClient()
    client.force_login(keeper)
    return client


def url_of(code):
    return f"{STATIONS}{Station.objects.get(code=code).pk}/"


def latest_revision(api):
    return api.get(REVISIONS).json()["results"][0]


@pytest.mark.parametrize(
    ("query", "codes"),
    [
        ("min_longitude=170&max_longitude=-170", ["EAST", "WEST"]),
        ("latitude=-17&longitude=179.9&radius_km=300", ["EAST", "WEST"]),
        ("network=--", ["OLD"]),
        ("code=east,OLD", ["EAST", "OLD"]),
        ("q=fj.w", ["WEST"]),
        ("q=suva", ["WEST"]),
        ("time=2020-01-01", ["EAST", "WEST"]),
        ("in_use=true", ["EAST"]),
        ("in_use=false", ["OLD", "WEST"]),
    ],
)
def test_filters(api, query, codes):
    services.import_file(
        b"network,station,latitude,longitude,end,name\n"
        b"FJ,WEST,-18,178.5,,Suva\nFJ,EAST,-17,-179,,\n,OLD,50,10,1970-01-01,\n"
    )
    make_event(
        picks=[
            model.Pick(station=code, network="FJ" if code == "EAST" else "ZZ", time=TIME)
            for code in ("EAST", "WEST")
        ]
    )
    assert [station["code"] for station in api.get(f"{STATIONS}?{query}").json()["results"]] == codes


@pytest.mark.parametrize(
    ("route", "queries"), [("stations", 4), ("arrays", 6), ("networks", 4), ("station-revisions", 4)]
)
def test_lists_take_a_fixed_number_of_queries(api, django_assert_num_queries, route, queries):
    make_network(12)
    for number in range(1, 6):
        services.ensure_array(f"A{number}", [f"T{number:02}", f"T{number + 1:02}"])
    with django_assert_num_queries(queries):
        assert api.get(f"/api/v1/{route}/").json()["count"] >= 1


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (
            {"latitude": 120},
            "Latitude 120 is impossible: it runs from −90 to 90. Are latitude and longitude swapped?",
        ),
        ({"longitude": 400}, "Longitude 400 is impossible"),
        ({"elevation_m": 15000}, "elevation of 15000 m is impossible"),
        ({"start": "2010-01-01T00:00Z", "end": "2000-01-01T00:00Z"}, "must end after it starts"),
        ({"code": "alp", "network": "ch"}, "exists already"),
        ({"name": "bell\a"}, "control character"),
        ({"epochs": []}, "at least one epoch"),
        ({"epochs": [{"name": "nowhere"}]}, "needs a latitude"),
        (
            {
                "epochs": [
                    {"latitude": 1, "longitude": 1},
                    {"latitude": 1, "longitude": 1, "start": "2010-01-01T00:00Z"},
                ]
            },
            "overlaps",
        ),
        (
            {"epochs": [{"latitude": 1, "longitude": 1, "channels": [{"code": "BHZ", "dip": 100}]}]},
            "dip of 100°",
        ),
        (
            {"epochs": [{"latitude": 1, "longitude": 1, "channels": [{"code": "BHZ"}] * 2}]},
            "BHZ without dates overlaps",
        ),
    ],
)
def test_the_impossible_is_refused_even_if_confirmed(api, change, reason):
    assert api.post(STATIONS, ALP).status_code == 201
    response = api.post(STATIONS, ALP | {"code": "NEW", "confirm": True} | change)
    assert response.status_code == 400
    assert reason in response.json()["detail"]
    assert Station.objects.count() == 1


@pytest.mark.parametrize(
    ("change", "question"),
    [
        ({"latitude": 8.5, "longitude": 46.5}, "swapped"),
        ({"latitude": 47.4}, "is 100.1 km from where the station stood"),
        ({"elevation_m": 1.5}, "meaning 1500 m"),
    ],
)
def test_a_likely_slip_is_stored_only_once_confirmed(api, change, question):
    api.post(STATIONS, ALP)
    response = api.patch(url_of("ALP"), change)
    assert response.status_code == 409
    assert question in response.json()["questions"][0]
    assert api.get(url_of("ALP")).json().items() >= ALP.items()
    assert api.patch(url_of("ALP"), change | {"confirm": True}).json().items() >= change.items()


def test_sending_back_what_was_read_changes_only_what_differs(api, bavaria):
    services.import_file(bavaria)
    station, revision = api.get(url_of("RJOB")).json(), latest_revision(api)
    assert api.put(url_of("RJOB"), station).json() == station
    assert latest_revision(api) == revision
    station["epochs"][-1]["latitude"] += 0.001
    station["epochs"][0]["channels"][0]["azimuth"] = 7
    stored = api.put(url_of("RJOB"), station).json()
    assert (
        stored["latitude"]
        == stored["epochs"][-1]["channels"][0]["latitude"]
        == station["epochs"][-1]["latitude"]
    )
    assert len(latest_revision(api)["changes"]) == 2
    assert not Channel.objects.filter(stage_count=0).exists()


def test_history_names_who_and_what_and_reverts(api):
    api.post(STATIONS, ALP)
    api.patch(url_of("ALP"), {"elevation_m": 1520, "comment": "New survey"})
    revision = latest_revision(api)
    assert (revision["author"], revision["comment"]) == ("keeper", "New survey")
    assert revision["changes"] == ["Epoch without dates: elevation (m) 1500 → 1520"]
    reverted = api.post(f"{REVISIONS}{revision['id']}/revert/").json()
    assert reverted["changes"] == ["Epoch without dates: elevation (m) 1520 → 1500"]
    assert Station.objects.get().elevation_m == 1500


def test_a_deleted_station_comes_back_with_its_responses(api, bavaria):
    services.import_file(bavaria)
    url = url_of("FUR")
    before = api.get(f"{STATIONS}export/stationxml/").content.partition(b"<Network")[2]
    assert api.delete(url).status_code == 204
    assert api.post(f"{REVISIONS}{latest_revision(api)['id']}/revert/").status_code == 200
    assert api.get(url).json()["code"] == "FUR"
    assert api.get(f"{STATIONS}export/stationxml/").content.partition(b"<Network")[2] == before


def test_a_station_with_picks_is_deleted_only_by_naming_it(api):
    make_event(make_network())
    url = url_of("T01")
    for attempt in (url, f"{url}?confirm=true"):
        assert "2 picks cannot be used without XX.T01" in api.delete(attempt).json()["detail"]
    assert api.delete(f"{url}?confirm=t01").status_code == 204
    assert Pick.objects.filter(station="T01").count() == 2


@pytest.mark.parametrize("change", [{"code": "T99"}, {"network": "YY"}, {"end": "2019-01-01T00:00Z"}])
def test_leaving_picks_without_their_station_is_questioned(api, change):
    make_event(make_network())
    assert "2 of its picks" in api.patch(url_of("T01"), change).json()["questions"][0]


def test_a_move_lists_the_events_of_its_time_and_relocates_them_on_request(api, run_jobs):
    true = ring_of_stations(4)
    make_network(4)
    make_event(true, name="earlier", time=TIME - timedelta(days=400))
    make_event(true[1:], name="elsewhere", time=TIME + timedelta(days=1))
    event = make_event(true)
    place = {"latitude": true[0].latitude, "longitude": true[0].longitude}
    epochs = [
        place | {"end": "2020-01-01T00:00Z"},
        place | {"start": "2020-01-01T00:00Z", "latitude": place["latitude"] + 0.08},
    ]
    assert api.patch(url_of("T01"), {"epochs": epochs}).status_code == 200
    run_jobs()
    wrong = Event.objects.get(pk=event.pk)

    api.patch(url_of("T01"), place)
    assert not [job for job in run_jobs() if job.kind == "locate"]
    revision = f"{REVISIONS}{latest_revision(api)['id']}/"
    assert [(row["event"], row["relocated"]) for row in api.get(f"{revision}events/").json()["results"]] == [
        (event.pk, False)
    ]
    assert api.post(f"{revision}relocate/").status_code == 202
    run_jobs()
    (row,) = api.get(f"{revision}events/").json()["results"]
    assert row["relocated"]
    assert row["shift_km"] > 0.5
    assert abs(Event.objects.get(pk=event.pk).latitude - LATITUDE) < abs(wrong.latitude - LATITUDE)


def test_an_import_previews_asks_and_lists_the_events_that_it_affects(api):
    event = make_event(make_network())

    def send(route, **more):
        table = SimpleUploadedFile("s.csv", b"network,station,latitude,longitude\nXX,T01,47.4,8.1\n")
        return api.post(f"{STATIONS}{route}/", {"file": table, **more}, format="multipart")

    assert [change["station"] for change in send("preview").json()["changed"]] == ["XX.T01"]
    assert send("import").status_code == 409
    revision = send("import", confirm=True).json()["revision"]
    assert [row["event"] for row in api.get(f"{REVISIONS}{revision}/events/").json()["results"]] == [event.pk]


def test_an_array_gets_a_station_at_its_middle_even_across_the_180th_meridian(api):
    services.import_file(
        b"network,station,latitude,longitude\nFJ,A1,-17,179.99\nFJ,A2,-17,-179.97\nFJ,A3,-17,179.9\n"
    )
    array = api.post("/api/v1/arrays/", {"code": "FIJI", "elements": ["A1", "fj.a2"]}).json()
    assert array["elements"] == ["FJ.A1", "FJ.A2"]
    assert queries.inventory().find("FIJI").longitude == pytest.approx(-179.99)
    assert "part of the array FIJI" in api.delete(url_of("A1")).json()["detail"]
    url = f"/api/v1/arrays/{array['id']}/"
    assert "no station A9" in api.patch(url, {"elements": ["A9"]}).json()["detail"]
    api.patch(url, {"elements": ["A1", "A3"]})
    assert latest_revision(api)["changes"] == ["Added FJ.A3", "Removed FJ.A2"]
    api.delete(url)
    api.post(f"{REVISIONS}{latest_revision(api)['id']}/revert/")
    assert api.get(url).json()["elements"] == ["FJ.A1", "FJ.A3"]


def test_a_network_with_stations_keeps_its_code_and_cannot_be_deleted(api):
    api.post(STATIONS, ALP)
    url = f"/api/v1/networks/{Station.objects.get().network_id}/"
    assert api.patch(url, {"code": "XY"}).status_code == api.delete(url).status_code == 400
    assert api.patch(url, {"description": "Swiss"}).json()["description"] == "Swiss"
    api.post(f"{REVISIONS}{latest_revision(api)['id']}/revert/")
    assert api.get(url).json()["description"] == ""


def test_a_formula_in_a_name_stays_text_in_csv(api):
    api.post(STATIONS, ALP | {"name": "=1+1"})
    assert "'=1+1" in api.get(f"{STATIONS}export/csv/").text
