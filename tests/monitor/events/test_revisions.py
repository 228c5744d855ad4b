"""An agency's later accounts of an event under one id."""

import io
from dataclasses import replace
from datetime import timedelta

import pytest

from locator import model
from locator.formats import read_events, write_events
from monitor.events import services
from monitor.events.models import Event
from monitor.events.services import ingest
from tests.catalogue import TIME

pytestmark = pytest.mark.django_db


def account(mb=5.0, type="earthquake", minutes=None, id="us7000abcd", author="us", **origin):
    place = model.Origin(
        **{"time": TIME, "latitude": 10, "longitude": 20, "depth_km": 30, "author": author} | origin
    )
    return model.Event(
        id=id,
        type=type,
        origins=(place,),
        magnitudes=(model.Magnitude(type="mb", value=mb, author=author),),
        updated=minutes and TIME + timedelta(minutes=minutes),
    )


def take(*accounts):
    for each in accounts:
        ingest.store_events([each], source="agency")
    return Event.objects.get()


@pytest.mark.parametrize("moved", [{"latitude": 11.1}, {"time": TIME + timedelta(seconds=12)}])
def test_an_event_that_is_moved_far_stays_one(moved):
    event = take(account(), account(**moved))
    assert {name: getattr(event, name) for name in moved} == moved


def test_tables_that_count_their_events_do_not_share_them():
    ingest.store_events([account(id="7")])
    ingest.store_events([account(id="7", latitude=40)])
    assert Event.objects.count() == 2


def test_a_magnitude_and_a_depth_that_go_there_and_back_end_at_the_latest():
    assert take(account(), account(mb=5.4, depth_km=60)).magnitude == 5.4
    event = take(account())
    assert (event.magnitude, event.depth_km) == (5.0, 30)
    assert take(account()).revision == event.revision


@pytest.mark.parametrize(("author", "latest"), [("admin", 5.4), ("feed USGS", 5.0)])
def test_the_same_undated_file_again_counts_only_from_a_feed(author, latest):
    for mb in (5.0, 5.4, 5.0):
        ingest.store_events([account(mb)], author=author, batch=f"the file that says {mb}")
    assert Event.objects.get().magnitude == latest


def test_dated_accounts_count_in_the_order_that_they_were_made():
    first, second, third = (
        account(minutes=1),
        account(5.4, "explosion", 2, depth_km=0),
        account(5.2, minutes=3),
    )
    event = take(first, third, second, first)
    assert (event.magnitude, event.type, event.depth_km, event.reported_origin.depth_km) == (
        5.2,
        "earthquake",
        30,
        30,
    )
    assert take(account(5.2, minutes=4, latitude=10.005)).latitude == 10.005


def test_quakeml_gives_the_time_of_the_latest_change():
    write_events([account()], "quakeml", text := io.StringIO())
    dated = text.getvalue().replace(
        "<creationInfo>", "<creationInfo><creationTime>2021-02-03T04:05:06Z</creationTime>"
    )
    (event,) = read_events(dated.encode())
    assert event.updated.isoformat() == "2021-02-03T04:05:06+00:00"


def test_a_new_type_a_withdrawal_and_a_return_are_followed():
    assert take(account(), account(type="quarry blast")).type == "quarry blast"
    assert take(model.Event(id="us7000abcd", type="not existing")).review_status == "rejected"
    event = take(account())
    assert (event.review_status, event.type) == ("automatic", "earthquake")


@pytest.mark.parametrize("status", ["confirmed", "automatic"])
def test_an_analyst_s_decision_is_never_overwritten(status):
    with services.changing(take(account()).pk, "anna", "review") as edit:
        services.review(edit, status, event_type="landslide")
    event = take(account(type="explosion"), account(type="not existing"))
    assert (event.review_status, event.type) == (status, "landslide")


def test_an_event_that_another_agency_still_reports_is_not_withdrawn():
    theirs = account(id="gfz2020abcd", author="GFZ", latitude=10.1)
    event = take(account(), theirs, replace(theirs, type="not existing"))
    assert (event.review_status, event.comments) == (
        "automatic",
        ["gfz2020abcd was withdrawn by its agency."],
    )
