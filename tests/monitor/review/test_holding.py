"""Held epicentres, depth ranges, and what the site says of doubtful regions."""

from dataclasses import replace
from datetime import timedelta

import pytest

from locator.model import Origin, Station
from monitor.accounts.roles import Role
from monitor.events import setup
from monitor.events.job_requests import queue_location
from monitor.source.services import epicentre_to_hold
from monitor.stations.services import import_stations
from tests.catalogue import DEPTH_KM, LATITUDE, LONGITUDE, TIME, exact_picks, make_event, make_network
from tests.monitor.review.scenes import make_mirrored_event

pytestmark = pytest.mark.django_db
HERE = {"latitude": LATITUDE + 0.01, "longitude": LONGITUDE}


@pytest.fixture
def post(client_as):
    client = client_as(Role.ANALYST)

    def post(event, route, expect=200, **body):
        response = client.post(f"/api/v1/review/{event.pk}/{route}/", body)
        assert response.status_code == expect, response.content
        return response.json()

    return post


def test_a_held_epicentre_leaves_the_depth_free_and_stays_until_it_is_freed(post, run_jobs):
    event = make_event(make_network())
    run_jobs()
    event.refresh_from_db()
    trial = {"hold_epicentre": HERE}
    record = post(event, "commit", revision=event.revision, review_status="confirmed", trial=trial)
    origin, (solution,) = record["sheet"]["origin"], record["sheet"]["solutions"]
    assert (origin["latitude"], origin["depth_fixed"], origin["ellipse"]) == (HERE["latitude"], False, None)
    assert solution["depth_interval_km"][0] < DEPTH_KM < solution["depth_interval_km"][1]
    assert record["origins"][0]["depth_interval_km"] == solution["depth_interval_km"]
    assert "Epicentre held at 46.0100, 8.0000." in record["changes"][0]["summary"]

    queue_location([event.pk])
    run_jobs()
    assert event.locations.count() == 2
    both = post(event, "trial", depth_km=3)
    assert (both["origin"]["latitude"], both["origin"]["depth_km"]) == (HERE["latitude"], 3)
    assert both["options"]["epicentre"] == list(HERE.values())
    free = post(event, "trial", hold_epicentre=None)
    assert free["origin"]["latitude"] == pytest.approx(LATITUDE, abs=0.004)
    assert "epicentre" not in free["options"]
    post(event, "trial", 400, hold_epicentre={"latitude": 91, "longitude": 0})


def test_depth_phases_keep_an_agency_s_epicentre_but_not_the_site_s_own(run_jobs):
    reported = make_event(
        name="far", origins=[Origin(time=TIME - timedelta(days=1), latitude=-14, longitude=-74)]
    )
    ours = make_event(make_network())
    run_jobs()
    for event in (reported, ours):
        event.refresh_from_db()
    assert (epicentre_to_hold(reported), epicentre_to_hold(ours)) == ([-14, -74], None)


def test_the_list_gives_an_unresolved_depth_as_a_number_with_its_range(client_as, run_jobs):
    event = make_event(make_network(4), phases="P")
    run_jobs()
    event.refresh_from_db()
    low_km, high_km = event.preferred_origin.depth_interval_km
    page = client_as(Role.VIEWER).get("/").content.decode()
    assert event.preferred_origin.depth_resolved is False
    assert f"{event.depth_km:.0f} <small" in page
    assert f'do not resolve the depth">{low_km:z.0f} to {high_km:.0f}<' in page


@pytest.mark.parametrize("late_s", [0.0, 1.2])
def test_steady_station_residuals_are_announced_on_the_dashboard_the_event_and_the_api(
    client_as, run_jobs, late_s
):
    stations = [
        replace(
            each,
            latitude=46 + (each.latitude - 46) / 4,
            longitude=8 + (each.longitude - 8) / 4,
            code=f"N{at}",
        )
        for at, each in enumerate(make_network(10))
    ]
    import_stations(stations)
    for day in range(6):
        picks = exact_picks(stations, time=TIME + timedelta(days=day), phases="P")
        picks = [
            replace(pick, time=pick.time + timedelta(seconds=late_s * (at % 2)))
            for at, pick in enumerate(picks)
        ]
        event = make_event(picks=picks, name=f"e{day}")
    run_jobs()
    client = client_as(Role.VIEWER)
    for url in ("/", f"/events/{event.pk}/warnings/", f"/api/v1/events/{event.pk}/"):
        assert (b"too small until the network is calibrated" in client.get(url).content) == bool(late_s)


def test_stations_that_would_decide_are_the_network_s_own_and_not_the_registry_s(run_jobs, monkeypatch):
    monkeypatch.setattr(setup, "MAX_OWN_STATIONS", 6)
    import_stations([Station(code=f"REG{at}", latitude=45.9, longitude=8.8 + at / 5) for at in range(3)])
    event = make_mirrored_event()
    run_jobs()
    event.refresh_from_db()
    assert [decider["station"] for decider in event.location.deciders] == ["XX.OFF"]
