import pytest
from django.apps import apps

from locator.geodesy import KM_PER_DEG, distance_azimuth
from locator.model import Pick
from monitor.accounts.roles import Role
from monitor.events.models import Event
from monitor.examples import month, worked
from monitor.examples.services import load_examples
from monitor.stations.models import Station
from tests.catalogue import make_event, make_network

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("site_dir")]


def test_the_worked_events_come_out_as_in_the_papers(run_jobs):
    worked.load()
    run_jobs()
    events = {event.public_id: event for event in Event.objects.all()}
    crossings = [(s["latitude"], s["longitude"]) for s in events["alaska-1964"].location.solutions]
    for place in [(61.05, -147.07), (74.57, -164.65)]:
        assert min(distance_azimuth(*place, *crossing)[0] for crossing in crossings) < 2
    assert [events[name].status for name in ("alaska-1964", "1913-03-18")] == ["ambiguous", "inconsistent"]
    assert events["840268"].origins.filter(reported=True).count() == 6
    assert not any(event.synthetic for event in events.values())


def test_synthetic_events_are_labelled_and_found_near_their_sources(run_jobs, monkeypatch):
    monkeypatch.setattr(month, "EVENT_COUNT", 4)
    month.load()
    run_jobs()
    assert Event.objects.count() == 4
    for event in Event.objects.all():
        source = event.origins.get(reported=True)
        assert (event.synthetic, event.status, event.magnitude_type) == (True, "located", "ML")
        assert (
            distance_azimuth(source.latitude, source.longitude, event.latitude, event.longitude)[0]
            < 10 / KM_PER_DEG
        )


def test_an_example_station_does_not_stand_in_for_a_users_own(run_jobs):
    worked.load()
    Event.objects.all().delete()
    event = make_event(picks=[Pick(station="COL", phase="P", time=worked.START)])
    run_jobs()
    assert [station.code for station in event.missing_stations.all()] == ["COL"]


def test_examples_load_once_and_go_in_one_step_leaving_the_users_data(client_as):
    def rows():
        tables = [table for table in apps.get_models() if table._meta.app_label in ("events", "stations")]
        return {table.__name__: table.objects.count() for table in tables if table.__name__ != "Fragment"}

    mine = make_event(make_network())
    load_examples()
    loaded = rows()
    load_examples()
    assert rows() == loaded

    assert client_as(Role.ADMIN).post("/examples/").status_code == 302
    assert list(Event.objects.all()) == [mine]
    assert {station.network.code for station in Station.objects.all()} == {"XX"}
