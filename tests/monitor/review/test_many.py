"""The queue's filters and actions, starting an event from picks, and the curve of any pair."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
import shapely
from django.utils import timezone

from locator import model
from locator.geodesy import distance_azimuth
from locator.traveltime import load_model
from monitor.events.models import Event, Pick
from monitor.events.services import changing, ingest
from monitor.stations.services import import_stations
from tests.catalogue import LATITUDE, LONGITUDE, TIME, exact_picks, make_event, make_network
from tests.monitor.review.scenes import make_mirrored_event


@pytest.fixture
def analyst(client_as):
    return client_as("analyst")


def waiting(count, **columns):
    return [Event.objects.create(time=TIME, attention=1, status="located", **columns) for _ in range(count)]


def act(analyst, events, query="", **fields):
    fields |= {"event": [f"{each.pk}:{each.revision}" for each in events]}
    return analyst.post(
        f"/review/batch/{query}",
        {"seen": timezone.now().isoformat()} | fields,
        format="multipart",
        follow=True,
    )


def test_the_queue_takes_the_dashboards_filters(analyst):
    waiting(2, depth_km=5, place="3 km N of Koblenz"), waiting(1, depth_km=50)
    assert "2 waiting" in analyst.get("/review/?max_depth_km=10").text
    assert "2 waiting" in analyst.get("/review/?q=koblenz").text


def test_chosen_events_are_changed_and_logged_but_not_one_that_changed_meanwhile(analyst):
    first, second, untouched = waiting(3)
    with changing(second.pk, "bob", "edit") as edit:
        edit.notes.append("Something.")
    page = act(analyst, [first, second], action="rejected").text
    assert "Marked rejected: 1 event" in page and "having changed meanwhile: 1 event" in page
    assert list(Event.objects.filter(review_status="rejected")) == [first]
    assert (first.changes.get().author, untouched.changes.count()) == ("analyst", 0)


def test_all_that_match_are_those_of_the_filter_that_were_there_to_be_seen(analyst):
    small, seen = waiting(3, magnitude=1.0), timezone.now().isoformat()
    waiting(1, magnitude=1.0), waiting(1, magnitude=4.0, updated_at=TIME)
    act(
        analyst, small[:1], "?max_magnitude=2", action="type", type="quarry blast", everything="on", seen=seen
    )
    assert set(Event.objects.filter(type="quarry blast", review_status="automatic")) == set(small)


def test_an_action_without_events_or_a_type_says_what_it_lacks(analyst):
    assert "Choose some events" in act(analyst, [], action="final").text
    assert "Choose the type" in act(analyst, waiting(1), action="type").text


def test_the_api_acts_on_many_too(analyst):
    (event,) = waiting(1)
    body = {"events": [{"id": event.pk, "revision": 1}, {"id": 999, "revision": 1}], "action": "final"}
    assert analyst.post("/api/v1/review/batch/", body).json() == {"changed": [event.pk], "passed_over": [999]}


def test_a_reviewed_bulletin_that_we_agree_with_stays_out_of_the_queue(run_jobs):
    stations = make_network(6)
    for day, (name, automatic, latitude) in enumerate(
        (("agreed", False, 0), ("picker", True, 0), ("far", False, 3))
    ):
        time = TIME + timedelta(days=day)
        origin = model.Origin(time=time, latitude=LATITUDE + latitude, longitude=LONGITUDE)
        picks = tuple(replace(pick, automatic=automatic) for pick in exact_picks(stations, time=time))
        ingest.store_events([model.Event(id=name, picks=picks, origins=(origin,))])
    run_jobs()
    assert set(Event.objects.filter(attention__gt=0).values_list("public_id", flat=True)) == {"picker", "far"}


def test_an_event_starts_from_unassociated_picks_and_new_ones_but_only_once(analyst, run_jobs):
    own, *loose = exact_picks(make_network(6))
    body = {
        "picks": ingest.store_loose_picks(loose),
        "add": [{"station": own.station, "phase": "P", "time": own.time}],
    }
    event = Event.objects.get(pk=analyst.post("/api/v1/review/start/", body).json()["id"])
    assert "went to an event meanwhile" in analyst.post("/api/v1/review/start/", body).text
    assert analyst.post("/api/v1/review/start/", {}).status_code == 400
    run_jobs()
    event.refresh_from_db()
    assert (event.status, event.pick_count, Pick.objects.filter(event=None).count()) == ("located", 12, 0)
    assert analyst.get(f"/api/v1/events/{event.pk}/").json()["place"] == event.place != event.region


def test_any_pair_has_a_curve_whose_band_holds_the_sources_within_its_error(client, analyst, run_jobs):
    event = make_event(make_network(6))
    run_jobs()
    url, sheet = (
        f"/api/v1/review/{event.pk}/curve/",
        client.get(f"/api/v1/review/{event.pk}/").json()["sheet"],
    )
    first, second = [each for each in sheet["arrivals"] if each["pick"]["phase"] == "P"][:2]
    body = {"keys": [first["key"], second["key"]]}
    curve = client.post(url, body, content_type="application/json").json()
    error_s, rings = curve["properties"]["error_s"], curve["properties"]["band"]
    assert error_s == pytest.approx(1.645 * np.hypot(first["sigma_s"], second["sigma_s"]), rel=1e-3)

    origin, earth = sheet["origin"], load_model("ak135")
    north, east = np.random.default_rng(1).uniform(-0.4, 0.4, (2, 2000))
    latitudes, longitudes = origin["latitude"] + np.r_[0, north], origin["longitude"] + np.r_[0, east]
    a, b = (
        earth.travel_time(
            "P",
            distance_azimuth(latitudes, longitudes, at["latitude"], at["longitude"])[0],
            origin["depth_km"],
        )
        for at in (first, second)
    )
    misfit = np.abs((b - a) - (b - a)[0]) / error_s
    inside = sum(shapely.contains_xy(shapely.Polygon(ring), longitudes, latitudes) for ring in rings) % 2 == 1
    assert (misfit < 0.8).sum() > 20 and inside[misfit < 0.8].all() and not inside[misfit > 1.2].any()

    off = body | {"trial": {"edit": {first["key"]: {"use_time": False}}}}
    assert analyst.post(url, off).json()["geometry"]["coordinates"]
    assert client.post(url, off, content_type="application/json").status_code in (401, 403)
    assert "two stations" in analyst.post(url, {"keys": [first["key"]] * 2}).text


def test_stations_that_would_decide_are_not_a_registrys(run_jobs, monkeypatch):
    monkeypatch.setattr("monitor.events.setup.MAX_UNCROWDED", 3)
    event = make_mirrored_event()
    import_stations([model.Station(code="REG", latitude=47.0, longitude=9.0)])
    ingest.store_loose_picks(
        [model.Pick(network="XX", station="OFF", phase="P", time=TIME - timedelta(days=9))]
    )
    run_jobs()
    event.refresh_from_db()
    assert [each["station"] for each in event.location.deciders] == ["XX.OFF"]
