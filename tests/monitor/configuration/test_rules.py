"""Workers, trials and relocations work from one set of rules."""

from dataclasses import replace

import pytest

from locator import origin_methods
from locator.model import LayeredModel
from locator.profile import MagnitudeSettings, Profile, Region
from monitor.accounts.roles import Role
from monitor.events import calibrations, convert, services
from monitor.events.job_requests import queue_location, queue_sizing
from monitor.events.models import Magnitude
from monitor.events.services import ingest
from monitor.profiles import services as profiles
from tests.catalogue import LATITUDE, LONGITUDE, exact_picks, make_event, make_network

CRUST = LayeredModel(name="crust", tops_km=(0, 30), vp_km_s=(5.9, 8.0), vs_km_s=(3.4, 4.6))


@pytest.fixture
def stations(db):
    return make_network(8)


@pytest.fixture
def event(stations, run_jobs):
    event = make_event(stations[:7], amplitude_nm=100.0)
    run_jobs()
    event.refresh_from_db()
    return event


def commit(client, event, status="automatic", **trial):
    event.refresh_from_db()
    body = {"revision": event.revision, "review_status": status, "trial": trial}
    answer = client.post(f"/api/v1/review/{event.pk}/commit/", body, format="json")
    assert answer.status_code == 200, answer.content


def add_late_pick(event, stations, run_jobs):
    ingest.store_late_picks(event.pk, exact_picks(stations[7:]), "picker")
    run_jobs()
    event.refresh_from_db()


def test_a_worker_keeps_the_analyst_s_depth_model_and_prior(event, stations, client_as, run_jobs):
    chosen = {"depth_km": 7.0, "model": "iasp91", "seismicity_prior": False}
    commit(client_as(Role.ANALYST), event, **chosen)
    add_late_pick(event, stations, run_jobs)

    latest = event.locations.latest("pk")
    assert latest.author == "seisloci" and latest.options.items() >= chosen.items()
    assert (event.depth_km, event.station_count) == (7.0, 8)


def test_choosing_the_profile_s_model_again_ends_the_choice(event, client_as, run_jobs):
    analyst = client_as(Role.ANALYST)
    commit(analyst, event, model="iasp91")
    commit(analyst, event, model="ak135")
    profiles.save_profile(
        None, Profile(name="Home", region=Region.circle(LATITUDE, LONGITUDE, 500), model=CRUST), ""
    )
    queue_location([event.pk])
    run_jobs()
    event.refresh_from_db()
    assert (event.preferred_origin.model, event.preferred_origin.choices) == ("crust", {})


def test_a_late_pick_does_not_undo_a_relative_relocation(event, stations, run_jobs):
    with services.changing(event.pk, "scientist", "relocate") as edit:
        relative = replace(convert.to_origin(event.preferred_origin), method=origin_methods.RELATIVE)
        edit.event.preferred_origin = kept = services.store_origin(edit, [], relative)
    add_late_pick(event, stations, run_jobs)
    assert event.preferred_origin == kept != event.origins.latest("pk")


def test_an_edited_model_file_counts_as_a_change(stations, settings, tmp_path, run_jobs):
    settings.LOCATOR_MODEL = str(tmp_path / "crust.csv")
    (tmp_path / "crust.csv").write_text("top_km,vp_km_s\n0,5.9\n30,8.0\n")
    event = make_event(stations)
    run_jobs()
    for speed, origins in (("5.90", 1), ("6.1", 2)):
        (tmp_path / "crust.csv").write_text(f"top_km,vp_km_s\n0,{speed}\n30,8.0\n")
        queue_location([event.pk])
        run_jobs()
        assert event.origins.count() == origins


class GainStep:
    """Magnitude terms that changed at some time: +0.5 today, and none when the event happened."""

    def __init__(self, term=0.5):
        self.term = term

    def at(self, time):
        return GainStep(0.0)

    def magnitude_term(self, station, scale, phase):
        return self.term

    def slowness_bias(self, station):
        return None

    def time_terms(self, stations, phases, latitude, longitude):
        import numpy as np

        return np.zeros(len(stations)), np.ones(len(stations))


def test_a_trial_shows_the_magnitude_that_is_stored(event, client_as, run_jobs, monkeypatch):
    monkeypatch.setattr(calibrations, "_providers", [lambda: calibrations.ActiveCalibration("1", GainStep())])
    analyst = client_as(Role.ANALYST)
    shown = analyst.post(f"/api/v1/review/{event.pk}/trial/", {}, format="json").json()["magnitudes"][0]
    commit(analyst, event)
    run_jobs()
    event.refresh_from_db()
    assert (event.magnitude_type, event.magnitude) == (shown["type"], pytest.approx(shown["value"]))


def test_computing_magnitudes_leaves_a_moment_magnitude_standing(event, run_jobs):
    moment = Magnitude.objects.create(
        event=event, origin=event.preferred_origin, type="Mw", value=3.6, station_count=5, author="seisloci"
    )
    queue_sizing([event.pk])
    run_jobs()
    event.refresh_from_db()
    assert event.preferred_magnitude == moment and not event.preferred_magnitude.superseded


def test_magnitudes_follow_the_profile_s_curve_and_record_its_version(stations, client_as, run_jobs):
    picks = [replace(pick, amplitude_scale="ML") for pick in exact_picks(stations, amplitude_nm=100.0)]
    event = services.create_event(picks, "anna")
    run_jobs()
    event.refresh_from_db()
    usual = event.preferred_magnitude
    curve = MagnitudeSettings(ml_constant=-2.09 + 0.25)
    region = Region.circle(LATITUDE, LONGITUDE, 500)
    version = profiles.save_profile(None, Profile(name="Home", region=region, magnitudes=curve), "")

    client_as(Role.ADMIN).post(f"/settings/profiles/{version.profile_id}/magnitudes/")
    run_jobs()
    event.refresh_from_db()
    assert event.magnitude == pytest.approx(usual.value + 0.25)
    assert (usual.profile_version.name, event.preferred_magnitude.profile_version) == ("Default", version)
