"""The workbench's routes, on synthetic events whose sources are known."""

from datetime import timedelta

import pytest
from django.test import Client

from locator.model import Magnitude, Origin
from locator.times import format_time
from monitor.accounts.roles import Role
from monitor.accounts.services import create_user
from monitor.events.job_requests import queue_location
from monitor.events.models import Change, Event, Pick
from monitor.events.models import Origin as StoredOrigin
from tests.catalogue import LATITUDE, LONGITUDE, TIME, exact_picks, make_event, make_network, ring_of_stations
from tests.monitor.review.scenes import MIRRORED_LONGITUDE, TRUE_LONGITUDE, make_mirrored_event

pytestmark = pytest.mark.django_db


class Analyst:
    def __init__(self, name):
        self.client = Client()
        self.client.force_login(create_user(name, Role.ANALYST))

    def read(self, event):
        return self.client.get(f"/api/v1/review/{event.pk}/").json()

    def post(self, event, route, expect=200, **body):
        response = self.client.post(f"/api/v1/review/{event.pk}/{route}/", body, "application/json")
        assert response.status_code == expect, response.content
        return response.json()

    def store(self, event, route, expect=200, **body):
        event.refresh_from_db()
        return self.post(event, route, expect, **{"revision": event.revision} | body)

    def commit(self, event, expect=200, **body):
        return self.store(event, "commit", expect, **{"review_status": "confirmed"} | body)


@pytest.fixture
def analyst():
    return Analyst("analyst")


@pytest.fixture
def colleague():
    return Analyst("colleague")


@pytest.fixture
def event(run_jobs):
    event = make_event(make_network(6), amplitude_nm=200.0, period_s=0.3, phase_fixed=True)
    run_jobs()
    event.refresh_from_db()
    return event


def pick_of(event, station, phase):
    return event.picks.get(station=station, phase=phase, removed=False)


def arrival_of(sheet, station, phase):
    (arrival,) = (
        a for a in sheet["arrivals"] if (a["pick"]["station"], a["pick"]["phase"]) == (station, phase)
    )
    return arrival


def test_the_record_has_all_that_the_page_draws(analyst, event):
    sheet = analyst.read(event)["sheet"]

    assert sheet["origin"]["latitude"] == pytest.approx(LATITUDE, abs=0.02)
    assert sheet["origin"]["region"] == event.region != ""
    assert sheet["solutions"][sheet["chosen"]]["region"]["type"] == "MultiPolygon"
    assert max(abs(arrival["residual_s"]) for arrival in sheet["arrivals"]) < 0.5
    kinds = {feature["properties"]["kind"] for feature in sheet["curves"]["features"]}
    assert kinds == {"delta_t", "s_minus_p", "p_minus_o", "crossing"}
    assert sheet["wadati"]["vp_vs"] == pytest.approx(1.73, abs=0.08)
    assert sheet["magnitudes"][0]["station_magnitudes"]


def test_a_trial_answers_and_stores_nothing(analyst, event):
    late, gone = pick_of(event, "T01", "P"), pick_of(event, "T02", "S")
    before = [table.objects.count() for table in (Pick, StoredOrigin, Change)]

    sheet = analyst.post(
        event,
        "trial",
        edit={late.pk: {"time": format_time(late.time + timedelta(seconds=4)), "use_time": False}},
        remove=[gone.pk],
        add=[{"station": "T03", "phase": "Lg", "backazimuth": 310}],
        depth_km=10,
        model="iasp91",
    )

    moved = arrival_of(sheet, "T01", "P")
    assert (moved["time_used"], moved["residual_s"]) == (False, pytest.approx(4, abs=0.4))
    assert str(gone.pk) not in [arrival["key"] for arrival in sheet["arrivals"]]
    assert arrival_of(sheet, "T03", "Lg")["key"] == "new-0"
    assert (sheet["origin"]["depth_km"], sheet["origin"]["model"]) == (10, "iasp91")
    assert [table.objects.count() for table in (Pick, StoredOrigin, Change)] == before


def test_a_commit_stores_what_the_trial_showed_and_who_did_it(analyst, event):
    old_origin, renamed = event.preferred_origin, pick_of(event, "T01", "P")
    trial = {"edit": {renamed.pk: {"phase": "Pg", "phase_fixed": True}}, "depth_km": 12}
    shown = analyst.post(event, "trial", **trial)

    record = analyst.commit(
        event, trial=trial, review_status="final", type="quarry blast", comment="Seen <b>."
    )

    assert record["sheet"]["origin"] == shown["origin"]
    assert (record["event"]["review_status"], record["event"]["type"]) == ("final", "quarry blast")
    change = record["changes"][0]
    assert (change["author"], change["details"]["comment"]) == ("analyst", "Seen <b>.")
    assert "T01 Pg" in change["summary"]
    assert "12 km" in change["summary"]
    assert pick_of(event, "T01", "Pg").author == "analyst"
    assert old_origin.arrivals.get(pick=renamed).pick.phase == "P"


def test_a_later_trial_keeps_the_committed_depth_until_it_is_freed(analyst, event):
    analyst.commit(event, trial={"depth_km": 25})

    assert analyst.post(event, "trial")["origin"]["depth_km"] == 25
    assert not analyst.post(event, "trial", depth_km=None)["origin"]["depth_fixed"]


def test_a_commit_without_a_trial_only_sets_the_status(analyst, event):
    record = analyst.commit(event, review_status="rejected")

    assert [origin["id"] for origin in record["origins"]] == [event.preferred_origin_id]
    assert Event.objects.get(pk=event.pk).attention == 0


@pytest.mark.parametrize("longitude", [TRUE_LONGITUDE, MIRRORED_LONGITUDE])
def test_either_mode_can_be_taken_and_stays_taken(analyst, run_jobs, longitude):
    event = make_mirrored_event()
    run_jobs()
    sheet = analyst.read(event)["sheet"]
    assert sheet["status"] == "ambiguous"
    assert sheet["deciders"][0]["station"] == "XX.OFF"
    assert "minute" in arrival_of(sheet, "L3", "P")["note"]

    record = analyst.commit(event, trial={"near": {"latitude": 46, "longitude": longitude}})

    assert record["sheet"]["origin"]["longitude"] == pytest.approx(longitude, abs=0.1)
    assert analyst.post(event, "trial", depth_km=8)["origin"]["longitude"] == pytest.approx(
        longitude, abs=0.1
    )


def test_a_held_epicentre_shows_its_residuals_and_can_be_committed(analyst, event):
    trial = {"epicentre": {"latitude": LATITUDE + 0.2, "longitude": LONGITUDE}}

    sheet = analyst.post(event, "trial", **trial)
    record = analyst.commit(event, trial=trial)

    # T01 lies to the north, so from 22 km nearer its P comes later than the opposite T04's.
    assert arrival_of(sheet, "T01", "P")["residual_s"] - arrival_of(sheet, "T04", "P")["residual_s"] > 4
    assert record["sheet"]["origin"] == sheet["origin"]
    assert record["origins"][0]["offset_km"] == pytest.approx(0, abs=1e-6)
    assert record["origins"][1]["offset_km"] == pytest.approx(22.2, abs=1.5)


def test_a_first_motion_gives_a_back_azimuth(analyst, event):
    pushed_north_east = {"east": 1, "north": 1, "up": 2}

    sheet = analyst.post(
        event, "trial", edit={pick_of(event, "T01", "P").pk: {"first_motion": pushed_north_east}}
    )

    assert arrival_of(sheet, "T01", "P")["pick"]["backazimuth"] == pytest.approx(225)


def test_the_second_of_two_analysts_sees_the_first_change_and_loses_nothing(analyst, colleague, event):
    seen, shared, removed = event.revision, pick_of(event, "T01", "P"), pick_of(event, "T02", "P")
    later_trial = {"edit": {shared.pk: {"uncertainty_s": 0.5}, removed.pk: {"polarity": "negative"}}}
    analyst.commit(event, trial={"edit": {shared.pk: {"phase": "Pg"}}, "remove": [removed.pk]})

    refusal = colleague.commit(event, 409, revision=seen, trial=later_trial)

    assert [change["author"] for change in refusal["changes"]] == ["analyst"]
    assert Event.objects.get(pk=event.pk).reviewed_by == "analyst"
    assert "T02 P was removed" in colleague.post(event, "trial", **later_trial)["warnings"][0]
    colleague.commit(event, revision=refusal["revision"], trial=later_trial)
    assert pick_of(event, "T01", "Pg").uncertainty_s == 0.5
    assert pick_of(event, "T02", "P").polarity == "negative"


def test_new_magnitudes_after_a_commit_are_no_conflict(analyst, event, run_jobs):
    seen = analyst.commit(event, trial={"depth_km": 30})["event"]["revision"]
    assert [job.kind for job in run_jobs() if job.kind == "size"]

    assert analyst.commit(event, revision=seen, review_status="final")["event"]["review_status"] == "final"


def test_a_worker_never_replaces_a_reviewed_origin(analyst, event, run_jobs):
    reviewed = analyst.commit(event, trial={"depth_km": 30})["event"]["preferred_origin_id"]

    queue_location([event.pk])
    run_jobs()

    assert analyst.read(event)["event"]["preferred_origin_id"] == reviewed


def test_an_agencys_origin_and_magnitude_can_be_preferred(analyst, run_jobs):
    reported = Origin(time=TIME, latitude=LATITUDE + 0.1, longitude=LONGITUDE, depth_km=10, author="ISC")
    sizes = [Magnitude(type="mb", value=4.0), Magnitude(type="Ms", value=3.1)]
    event = make_event(make_network(6), origins=[reported], magnitudes=sizes, phase_fixed=True)
    run_jobs()

    analyst.store(event, "prefer-magnitude", magnitude=event.magnitudes.get(type="Ms").pk)
    record = analyst.store(event, "prefer-origin", origin=event.origins.get(reported=True).pk)

    sheet = record["sheet"]
    assert (sheet["origin"]["author"], sheet["chosen"], sheet["magnitudes"][0]["value"]) == ("ISC", None, 3.1)
    assert record["event"]["review_status"] == "confirmed"
    assert arrival_of(sheet, "T01", "P")["residual_s"] == pytest.approx(11 / 5.9, abs=0.4)


def test_a_reported_origin_below_the_tables_opens_and_can_be_moved(analyst):
    reported = Origin(time=TIME, latitude=LATITUDE, longitude=LONGITUDE, depth_km=750)
    with_picks = make_event(make_network(4), origins=[reported])
    bare = make_event(name="bare", origins=[Origin(time=TIME + timedelta(days=1), latitude=0, longitude=0)])

    assert analyst.read(with_picks)["sheet"]["origin"]["depth_km"] == 750
    moved = analyst.post(bare, "trial", epicentre={"latitude": 1, "longitude": 2, "depth_km": 750})["origin"]
    assert (moved["longitude"], moved["depth_km"]) == (2, 700)


def test_two_sources_in_one_event_are_split_and_merged_again(analyst, run_jobs):
    stations, later = make_network(6), TIME + timedelta(minutes=5)
    event = make_event(picks=exact_picks(stations) + exact_picks(stations, latitude=46.3, time=later))
    theirs = list(event.picks.filter(time__gt=later).values_list("pk", flat=True))

    new = analyst.store(event, "split", 201, picks=theirs)["id"]
    run_jobs()

    assert Event.objects.get(pk=new).latitude == pytest.approx(46.3, abs=0.03)
    (neighbour,) = analyst.read(event)["neighbours"]
    assert (neighbour["id"], neighbour["offset_s"]) == (new, pytest.approx(300, abs=1))
    assert len(analyst.store(event, "merge", other=new)["sheet"]["arrivals"]) == 24
    assert analyst.client.get(f"/events/{new}/").url == f"/events/{event.pk}/"


def test_typed_readings_become_a_located_event(analyst, run_jobs):
    lines = [f"{pick.station} {pick.phase} {format_time(pick.time)}" for pick in exact_picks(make_network(4))]

    response = analyst.client.post("/api/v1/review/", {"readings": "\n".join(lines)}, "application/json")
    run_jobs()

    event = Event.objects.get(pk=response.json()["id"])
    assert event.longitude == pytest.approx(LONGITUDE, abs=0.03)
    assert {pick.author for pick in event.picks.all()} == {"analyst"}


@pytest.mark.parametrize(
    "picks",
    [[], exact_picks(ring_of_stations(6))[:1], exact_picks(ring_of_stations(6), phases="P")[:2]],
    ids=["none", "one", "two"],
)
@pytest.mark.parametrize("known", [True, False], ids=["known stations", "unknown stations"])
def test_an_event_with_too_few_picks_still_opens_and_takes_a_trial(analyst, run_jobs, picks, known):
    if known:
        make_network(6)
    event = make_event(picks=picks)
    run_jobs()

    assert analyst.client.get(event.get_absolute_url()).status_code == 200
    assert analyst.post(event, "trial")["status"] == "underdetermined"
    assert analyst.commit(event, trial={})["sheet"]["origin"] is None


@pytest.mark.parametrize(
    ("trial", "complaint"),
    [
        ({"model": "/etc/layers.csv"}, "Choose one of"),
        ({"depth_km": 5000}, "700"),
        ({"add": [{"station": "T01", "time": "0001-01-01T00:00:01"}]}, "year"),
        ({"depth": 5}, "no such field"),
        ({"remove": [999_999]}, "not one of this event's"),
        ({"edit": {"new-0": {}}}, "no pick id"),
        ({"add": [{"station": "T01", "phase": "P"}]}, "needs a time"),
        ({"add": [{"station": "T01", "time": "teatime"}]}, "teatime"),
        ({"add": [{"station": "T01", "first_motion": {"east": 0, "north": 0, "up": 1}}]}, "no direction"),
    ],
)
def test_a_bad_trial_is_refused_with_its_cause(analyst, trial, complaint):
    assert complaint in str(analyst.post(make_event(), "trial", 400, **trial))
