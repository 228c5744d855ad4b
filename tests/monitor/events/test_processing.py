import math
from dataclasses import replace
from datetime import timedelta

import pytest

import locator.location
from locator.geodesy import KM_PER_DEG, distance_azimuth
from locator.model import Magnitude, Origin, Pick
from monitor.events import convert, models, services
from monitor.events.job_requests import queue_location
from monitor.events.services import ingest
from monitor.jobs import services as jobs
from monitor.jobs.models import Job
from monitor.stations.services import import_stations
from tests.catalogue import (
    DEPTH_KM,
    LATITUDE,
    LONGITUDE,
    TIME,
    exact_picks,
    make_event,
    make_network,
    ring_of_stations,
)

pytestmark = pytest.mark.django_db

AGENCY = Origin(time=TIME, latitude=46.05, longitude=8.05, depth_km=33.0, author="agency")


def fresh(event):
    return models.Event.objects.get(pk=event.pk)


def error_km(event):
    return distance_azimuth(event.latitude, event.longitude, LATITUDE, LONGITUDE)[0] * KM_PER_DEG


def picks_of_ml(magnitude, stations):
    """Each S pick has the amplitude that IASPEI's formula gives for the magnitude."""
    picks = []
    for station in stations:
        distance_deg = distance_azimuth(LATITUDE, LONGITUDE, station.latitude, station.longitude)[0]
        range_km = math.hypot(distance_deg * KM_PER_DEG, DEPTH_KM)
        amplitude_nm = 10 ** (magnitude - 1.11 * math.log10(range_km) - 0.00189 * range_km + 2.09)
        p, s = exact_picks([station])
        picks += [p, replace(s, amplitude_nm=amplitude_nm, amplitude_scale="ML")]
    return picks


def test_an_imported_event_is_located_and_sized_beside_its_reported_origin(run_jobs):
    event = make_event(picks=picks_of_ml(3.0, make_network()), origins=[AGENCY])
    assert (event.status, event.latitude) == ("pending", 46.05)
    run_jobs()
    event = fresh(event)
    assert (event.status, event.station_count, event.attention) == ("located", 8, 0)
    assert error_km(event) < 2
    assert (event.magnitude_type, event.magnitude) == ("ML", pytest.approx(3.0, abs=0.03))
    assert list(event.origins.order_by("pk").values_list("author", "reported")) == [
        ("agency", True),
        ("seisloci", False),
    ]
    assert event.preferred_origin.arrivals.filter(time_used=True).count() == 16
    assert event.location.solutions[0]["region"]["type"] == "MultiPolygon"


@pytest.mark.parametrize(
    ("kind", "stations", "preferred"), [("Mw", None, "Mw"), ("mb", 40, "mb"), ("mb", 2, "ML")]
)
def test_an_agencys_magnitude_stays_preferred_where_it_is_better_founded(run_jobs, kind, stations, preferred):
    theirs = Magnitude(type=kind, value=3.4, station_count=stations)
    event = make_event(picks=picks_of_ml(3.0, make_network()), magnitudes=[theirs])
    run_jobs()
    assert fresh(event).magnitude_type == preferred


def test_jobs_that_run_twice_store_nothing_twice(run_jobs):
    make_event(picks=picks_of_ml(3.0, make_network()))
    run_jobs()
    Job.objects.filter(kind__in=["locate", "size"]).update(state="queued", attempts=0)
    run_jobs()
    assert [table.objects.count() for table in (models.Location, models.Origin, models.Magnitude)] == [
        1,
        1,
        1,
    ]


def test_a_pick_at_an_unknown_station_is_named_and_comes_in_with_its_station(run_jobs):
    stations = ring_of_stations()
    import_stations(stations[1:])
    event = make_event(stations)
    warnings = [warning for job in run_jobs() for warning in job.warnings]
    assert any("XX.T01" in warning for warning in warnings)
    assert (fresh(event).status, fresh(event).station_count, fresh(event).pick_count) == ("located", 7, 16)

    import_stations(stations[:1])
    run_jobs()
    assert (fresh(event).station_count, fresh(event).location.warnings) == (8, [])
    assert not models.MissingStation.objects.exists()


def test_picks_that_give_no_place_leave_the_reported_origin_preferred(run_jobs):
    event = make_event(picks=exact_picks(make_network(), phases="P")[:1], origins=[AGENCY])
    run_jobs()
    assert (fresh(event).status, fresh(event).preferred_origin.author) == ("underdetermined", "agency")


def test_a_detectors_picks_alone_do_not_outrank_a_reported_origin(run_jobs):
    event = make_event(picks=exact_picks(make_network(), automatic=True), origins=[AGENCY])
    run_jobs()
    assert (event.origins.count(), fresh(event).preferred_origin.author) == (2, "agency")


@pytest.mark.parametrize("status", ["automatic", "confirmed"])
def test_late_picks_give_a_new_origin_that_never_replaces_a_reviewed_one(run_jobs, status):
    stations = make_network()
    event = make_event(stations[:6])
    run_jobs()
    with services.changing(event.pk, "ana", "review") as edit:
        services.review(edit, status)
    ingest.store_late_picks(event.pk, exact_picks(stations), "feed")
    run_jobs()
    event = fresh(event)
    assert (event.origins.count(), event.pick_count) == (2, 16)
    assert (event.station_count, event.attention) == {"automatic": (8, 1), "confirmed": (6, 3)}[status]


def during_the_search(monkeypatch, action):
    real = locator.location.locate

    def locate(picks, *arguments):
        if picks[0].network == "XX":
            action(picks)
        return real(picks, *arguments)

    monkeypatch.setattr("locator.location.by_profile.locate", locate)


def test_a_review_made_during_the_search_is_not_overwritten(run_jobs, monkeypatch):
    event = make_event(make_network(), origins=[AGENCY])

    def review(picks):
        with services.changing(event.pk, "ana", "review") as edit:
            services.review(edit, "final")

    during_the_search(monkeypatch, review)
    run_jobs()
    assert (fresh(event).review_status, fresh(event).preferred_origin.author) == ("final", "agency")


def test_a_location_whose_picks_changed_during_the_search_is_done_again(run_jobs, monkeypatch):
    stations = make_network()
    event = make_event(stations[:6])
    during_the_search(
        monkeypatch, lambda picks: ingest.store_late_picks(event.pk, exact_picks(stations), "feed")
    )
    run_jobs()
    assert [origin.station_count for origin in event.origins.all()] == [8]


def test_a_poisonous_event_fails_alone_and_can_be_retried(run_jobs, monkeypatch):
    stations = make_network()
    events = [make_event(stations, name=str(n), time=TIME + timedelta(days=n)) for n in range(3)]
    Job.objects.all().delete()
    (job,) = queue_location([event.pk for event in events])
    during_the_search(monkeypatch, lambda picks: 1 / (picks[0].time.day - TIME.day - 1))
    run_jobs(allow_failures=True)
    job.refresh_from_db()
    assert [fresh(event).status for event in events] == ["located", "failed", "located"]
    assert (job.state, job.error) == ("failed", f"event {events[1].pk}: ZeroDivisionError: division by zero")

    monkeypatch.undo()
    jobs.retry(job)
    run_jobs()
    assert [(fresh(event).status, event.origins.count()) for event in events] == [("located", 1)] * 3


def test_a_batch_that_lost_its_worker_is_split_so_that_the_culprit_stands_alone(run_jobs):
    events = [make_event(name=str(n), picks=[Pick(station=f"S{n}")]) for n in range(2)]
    Job.objects.all().delete()
    (job,) = queue_location([event.pk for event in events])
    Job.objects.update(attempts=1)
    run_jobs()
    assert sorted(follower.arguments["event_ids"] for follower in job.followers.all()) == [
        [e.pk] for e in events
    ]
    assert {fresh(event).status for event in events} == {"underdetermined"}


def test_a_new_preferred_origin_is_sized_again(run_jobs):
    event = make_event(picks=picks_of_ml(3.0, make_network()), origins=[AGENCY])
    run_jobs()
    reported = event.origins.get(reported=True)
    with services.changing(event.pk, "ana", "prefer") as edit:
        services.prefer_origin(edit, reported)
    run_jobs()
    assert fresh(event).preferred_magnitude.origin == reported
    assert len(convert.to_event(fresh(event)).magnitudes) == 2


def test_a_reported_epicentre_far_from_ours_stays_preferred_and_the_event_is_flagged(run_jobs, client_as):
    event = make_event(picks=picks_of_ml(3.0, make_network()), origins=[replace(AGENCY, latitude=47.0)])
    run_jobs()
    event = fresh(event)
    assert (event.latitude, event.origins.count(), event.attention) == (47.0, 2, 5)
    assert "111 km from the reported epicentre" in event.disagreements["epicentre"]
    assert "km from the reported epicentre" in client_as("analyst").get("/review/").text
    with services.changing(event.pk, "ana", "prefer") as edit:
        services.prefer_origin(edit, event.origins.get(reported=False))
    assert (fresh(event).disagreements, fresh(event).attention) == ({}, 0)


@pytest.mark.parametrize(("theirs", "preferred"), [(1.9, 1.9), (2.1, 3.0), (4.2, 4.2)])
def test_a_reported_magnitude_over_a_unit_from_ours_stays_preferred(run_jobs, theirs, preferred):
    size = Magnitude(type="ML", value=theirs, station_count=2)
    event = make_event(picks=picks_of_ml(3.0, make_network()), origins=[AGENCY], magnitudes=[size])
    run_jobs()
    assert fresh(event).magnitude == pytest.approx(preferred, abs=0.03)
    assert list(fresh(event).disagreements) == ["magnitude"] * (preferred == theirs)


def test_a_depth_that_the_reporter_fixed_is_held(run_jobs):
    fixed = replace(AGENCY, depth_km=7.0, depth_fixed=True)
    event = make_event(picks=picks_of_ml(3.0, make_network()), origins=[fixed])
    run_jobs()
    ours = fresh(event).preferred_origin
    assert (ours.reported, ours.depth_km, ours.depth_fixed) == (False, 7.0, True)
