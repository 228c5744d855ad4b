from dataclasses import replace
from datetime import timedelta

import pytest

from locator.model import Origin
from locator.profile import AssociationSettings, Profile, Profiles, Region
from locator.times import format_time
from monitor.accounts.roles import Role
from monitor.accounts.services import create_user
from monitor.association.models import Stretch
from monitor.association.services import decide
from monitor.events import services
from monitor.events.models import Event, Pick
from monitor.stations.services import import_stations
from tests.catalogue import LATITUDE, LONGITUDE, TIME, exact_picks, make_event, ring_of_stations


def test_posted_picks_become_a_located_event_and_a_stray_one_stays_loose(stations, client, run_jobs):
    picks = [*exact_picks(stations), *exact_picks(stations[:1], time=TIME + timedelta(minutes=4), phases="P")]
    client.force_login(create_user("ana", Role.ANALYST))
    body = [{"station": pick.station, "phase": pick.phase, "time": format_time(pick.time)} for pick in picks]
    assert client.post("/api/v1/picks/", body, "application/json").status_code == 201
    run_jobs()
    event = Event.objects.get()
    assert (event.status, event.pick_count, event.synthetic) == ("located", 16, False)
    assert (event.latitude, event.longitude) == pytest.approx((LATITUDE, LONGITUDE), abs=0.02)
    assert Pick.objects.filter(event=None).count() == 1
    assert not Stretch.objects.exists()


def test_a_late_pick_joins_its_event_and_a_new_origin_follows(stations, send):
    send(exact_picks(stations[:7]))
    first = Event.objects.get().preferred_origin
    send(exact_picks(stations[7:], phases="P"))
    event = Event.objects.get()
    assert (first.station_count, event.preferred_origin.station_count) == (7, 8)


def test_a_late_pick_leaves_a_reviewed_solution_preferred(stations, send):
    send(exact_picks(stations[:7]))
    reviewed = Event.objects.get()
    with services.changing(reviewed.pk, "ana", "commit") as edit:
        services.review(edit, "confirmed")
    send(exact_picks(stations[7:]))
    event = Event.objects.get()
    assert (event.pick_count, event.origins.count()) == (16, 2)
    assert event.preferred_origin == reviewed.preferred_origin


def test_a_second_agency_s_picks_of_the_same_earthquake_join_the_first_s_event(stations, send):
    make_event(stations[:4])
    send(
        [
            replace(pick, time=pick.time + timedelta(seconds=0.15), author="B")
            for pick in exact_picks(stations[2:])
        ]
    )
    assert Event.objects.get().pick_count == 8 + 12


def test_picks_join_an_event_that_an_agency_reported_without_any(stations, send):
    make_event(
        picks=(), origins=[Origin(time=TIME + timedelta(seconds=2), latitude=46.1, longitude=8.1, author="B")]
    )
    send(exact_picks(stations))
    assert Event.objects.get().pick_count == 16


def test_an_agency_s_report_joins_the_event_that_was_associated(stations, send):
    send(exact_picks(stations))
    make_event(picks=(), origins=[Origin(time=TIME, latitude=46.1, longitude=8.1, author="B")])
    assert Event.objects.get().origins.filter(author="B").exists()


def test_two_early_halves_of_one_event_are_merged_once_more_picks_show_it(stations, send):
    for half in (stations[:3], stations[3:6]):
        services.create_event(exact_picks(half), "seisloci")
    send(exact_picks(stations[6:]))
    assert Event.objects.get().pick_count == 16


def test_a_detector_s_second_onsets_are_renamed_and_not_stored_twice(stations, send):
    picks = [replace(pick, phase="P", automatic=True) for pick in exact_picks(stations)]
    send(picks)
    send(picks)
    phases = Event.objects.get().picks.filter(removed=False).values_list("phase", flat=True)
    assert sorted(phase[0] for phase in phases) == ["P"] * 8 + ["S"] * 8


def test_events_hours_apart_and_across_a_run_s_edge_are_each_found_once(stations, send):
    offsets = [timedelta(), timedelta(minutes=9, seconds=45), timedelta(minutes=70), timedelta(days=400)]
    send([pick for offset in offsets for pick in exact_picks(stations, time=TIME + offset)])
    assert list(Event.objects.values_list("pick_count", flat=True)) == [16] * 4


def test_picks_wait_for_their_stations(db, send, run_jobs):
    send(exact_picks(ring_of_stations()))
    assert not Event.objects.exists()
    import_stations(ring_of_stations())
    run_jobs()
    assert Event.objects.get().status == "located"


@pytest.mark.parametrize(("latitude", "events"), [(LATITUDE, 0), (-LATITUDE, 1)])
def test_the_profile_where_it_lies_sets_what_an_event_needs(stations, send, monkeypatch, latitude, events):
    strict = Profile(
        region=Region.circle(latitude, LONGITUDE, 400), association=AssociationSettings(min_stations=9)
    )
    monkeypatch.setattr(decide, "current_profiles", lambda: Profiles(regional=(strict,)))
    send(exact_picks(stations))
    assert Event.objects.count() == events
