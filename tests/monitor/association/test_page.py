from dataclasses import replace
from datetime import timedelta

import pytest

from locator.profile import AssociationSettings, Profile, Profiles
from monitor.accounts.roles import Role
from monitor.association import views
from monitor.association.services import decide
from monitor.events.models import Event
from monitor.events.services.ingest import store_loose_picks
from tests.catalogue import TIME, exact_picks

SPAN = {"start": "2020-05-17 11:59", "end": "2020-05-17 12:15"}


@pytest.fixture
def viewer(stations, send, client_as):
    stray = exact_picks(stations[:1], time=TIME + timedelta(minutes=8), phases="P")[0]
    send(
        [
            *exact_picks(stations),
            stray,
            replace(stray, station="<b>X"),
            replace(stray, station="T02", use_time=False),
        ]
    )
    return client_as(Role.VIEWER)


def reasons(page):
    return {pick.station: name for pick, name, _ in page.context["page"]}


def test_each_pick_has_its_event_or_its_reason(viewer, django_assert_max_num_queries):
    with django_assert_max_num_queries(20):
        page = viewer.get("/picks/", SPAN)
    assert reasons(page) == {"XX.T01": "too few stations", "XX.<b>X": "unknown station", "XX.T02": "not used"}
    assert "<b>X" not in page.text
    marks = {mark.get("label"): mark for mark in page.context["plot"]["marks"]}
    assert [point["url"] for point in marks["in an event"]["data"]] == [
        Event.objects.get().get_absolute_url()
    ] * 16
    assert reasons(viewer.get("/picks/", SPAN | {"reason": "station"})) == {"XX.<b>X": "unknown station"}
    assert viewer.get("/picks/", SPAN | {"stations": "xx.t01, T03"}).context["count"] == 5


def test_the_latest_picks_are_shown_first_and_new_ones_as_waiting(viewer, stations):
    store_loose_picks(exact_picks(stations[:1], time=TIME + timedelta(days=3), phases="P"))
    assert reasons(viewer.get("/picks/")) == {"XX.T01": "waiting"}


@pytest.mark.parametrize("span", [SPAN, {"start": "1000-01-01", "end": "9000-01-01"}])
def test_too_many_picks_are_counted_instead(viewer, monkeypatch, span):
    monkeypatch.setattr(views, "MAX_PICKS_DRAWN", 10)
    inside, outside = viewer.get("/picks/", span).context["plot"]["marks"]
    assert (len(inside["data"]), len(outside["data"])) == (8, 3)
    assert viewer.get(inside["data"][0]["url"]).context["associated"] == 16


@pytest.mark.parametrize(
    "query",
    [
        "start=soon",
        "start=2020-05-17&end=2020-05-16",
        "end=0001-01-01",
        "around=9999-12-31",
        "stations=" + "A+" * 201,
    ],
)
def test_a_bad_span_is_refused_in_the_form(viewer, query):
    page = viewer.get(f"/picks/?{query}")
    assert page.status_code == 200
    assert page.context["form"].errors


def test_an_analyst_can_associate_a_span_again_under_new_settings(viewer, client_as, run_jobs, monkeypatch):
    strict = Profiles(default=Profile(association=AssociationSettings(min_stations=9)))
    monkeypatch.setattr(decide, "current_profiles", lambda: strict)
    assert viewer.post("/picks/again/", SPAN).status_code == 403
    assert client_as(Role.ANALYST).post("/picks/again/", SPAN, "multipart").url.startswith("/jobs/")
    run_jobs()
    assert not Event.objects.exists()
    assert viewer.get("/picks/", SPAN).context["count"] == 19
