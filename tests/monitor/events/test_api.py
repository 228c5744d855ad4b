from datetime import timedelta

import pytest

from locator.model import Event, Magnitude, Origin, Pick
from locator.times import format_time
from monitor.accounts.roles import Role
from monitor.events import convert, models
from monitor.events.services.ingest import store_events
from tests.catalogue import TIME, exact_picks, make_event, make_network

pytestmark = pytest.mark.django_db


def reported(name, days, latitude, longitude, depth_km, magnitude):
    return Event(
        id=name,
        picks=(Pick(station=name.upper(), time=TIME),),
        origins=(
            Origin(time=TIME + timedelta(days), latitude=latitude, longitude=longitude, depth_km=depth_km),
        ),
        magnitudes=() if magnitude is None else (Magnitude(type="mb", value=magnitude),),
    )


@pytest.fixture
def catalogue():
    store_events(
        [
            reported("fiji", 0, -18.0, 179.5, 600.0, 6.0),
            reported("tonga", 1, -18.0, -179.5, 30.0, 4.5),
            reported("alps", 2, 46.0, 8.0, 0.0, None),
        ]
    )


def listed(client, query):
    return [event["public_id"] for event in client.get(f"/api/v1/events/?{query}").json()["results"]]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", "alps tonga fiji"),
        ("start=2020-05-18", "alps tonga"),
        ("end=2020-05-17T12:00:00Z", "fiji"),
        ("min_magnitude=5", "fiji"),
        ("max_magnitude=4.5", "tonga"),
        ("max_depth_km=0", "alps"),
        ("min_depth_km=10&max_depth_km=100", "tonga"),
        ("min_longitude=170&max_longitude=-170", "tonga fiji"),
        ("min_latitude=0", "alps"),
        ("latitude=-18&longitude=179.9&radius_km=100", "tonga fiji"),
        ("latitude=-18&longitude=179.9&radius_deg=0.5", "fiji"),
        ("polygon=0,40;20,40;10,50", "alps"),
        ("q=switzerland", "alps"),
        ("station=tonga", "tonga"),
        ("last_days=1", ""),
        ("ordering=-magnitude", "fiji tonga alps"),
        ("ordering=magnitude", "tonga fiji alps"),
        ("page_size=2&page=2", "fiji"),
    ],
)
def test_filters(client, catalogue, query, expected):
    assert listed(client, query) == expected.split()


@pytest.mark.parametrize(
    "query",
    [
        "start=yesterday",
        "min_magnitude=inf",
        "latitude=95&longitude=0&radius_km=1",
        "radius_km=5",
        "polygon=1,2,3",
    ],
)
def test_a_filter_that_cannot_be_applied_is_refused_not_ignored(client, query):
    assert client.get(f"/api/v1/events/?{query}").status_code == 400


def test_an_event_comes_with_its_solutions_origins_arrivals_and_history(client, run_jobs):
    event = make_event(make_network())
    run_jobs()
    body = client.get(f"/api/v1/events/{event.pk}/").json()
    assert (body["status"], len(body["picks"]), len(body["arrivals"])) == ("located", 16, 16)
    assert body["location"]["solutions"][0]["latitude"] == body["origins"][0]["latitude"] == body["latitude"]
    assert client.get(f"/api/v1/origins/{body['preferred_origin']}/").json()["arrivals"] == body["arrivals"]
    changes = client.get(f"/api/v1/events/{event.pk}/changes/").json()["results"]
    assert [change["action"] for change in changes] == ["locate", "import"]


def test_posted_picks_need_a_login_and_are_stored_once(client, client_as):
    picks = [{"station": "A", "phase": "P", "time": "2020-05-17T12:00:00.25Z"}]
    assert client.post("/api/v1/picks/", picks, "application/json").status_code == 401
    analyst = client_as(Role.ANALYST)
    assert len(analyst.post("/api/v1/picks/", picks).json()["added"]) == 1
    assert analyst.post("/api/v1/picks/", {"picks": picks}).json() == {"added": [], "known": 1}
    assert analyst.post("/api/v1/picks/", {"station": "A"}).status_code == 400
    assert [pick["author"] for pick in client.get("/api/v1/picks/?loose=true").json()["results"]] == [
        "analyst"
    ]


def test_late_picks_posted_to_an_event_lead_to_a_new_origin(client_as, run_jobs):
    stations = make_network()
    event = make_event(stations[:7])
    run_jobs()
    late = [
        {"station": p.station, "phase": p.phase, "time": format_time(p.time)}
        for p in exact_picks(stations[7:])
    ]
    assert client_as(Role.ANALYST).post(f"/api/v1/events/{event.pk}/picks/", late).status_code == 201
    run_jobs()
    assert models.Event.objects.get().station_count == 8


def test_only_an_admin_deletes_an_event(client_as):
    address = f"/api/v1/events/{make_event().pk}/"
    assert client_as(Role.SCIENTIST).delete(address).status_code == 403
    assert client_as(Role.ADMIN).delete(address).status_code == 204
    assert not models.Event.objects.exists()


@pytest.mark.parametrize("address", ["/api/v1/events/", "/api/v1/picks/"])
def test_a_list_costs_two_queries(client, catalogue, django_assert_num_queries, address):
    with django_assert_num_queries(2):
        assert client.get(address).json()["count"] == 3


def test_whole_events_are_read_in_a_fixed_number_of_queries(catalogue, django_assert_num_queries):
    with django_assert_num_queries(7):
        assert [event.id for event in convert.iter_events(models.Event.objects.all())] == [
            "alps",
            "tonga",
            "fiji",
        ]
