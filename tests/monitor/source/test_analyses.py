from dataclasses import replace
from datetime import timedelta

import pytest

from locator.model import Magnitude
from monitor.accounts.roles import Role
from monitor.accounts.services import create_user
from monitor.events.models import Event
from monitor.jobs.models import Job
from monitor.source import examples
from monitor.source.methods import catalogue_ms_mb
from monitor.source.models import Analysis, KnownSite, SiteRelation
from monitor.waveforms.models import Segment
from tests.catalogue import make_event
from tests.locator.source.sources import ORIGIN, regional
from tests.monitor.health.archive import store_records
from tests.monitor.source.events import deep_event, shot

pytestmark = pytest.mark.usefixtures("site_dir", "db")


@pytest.fixture
def ask(client):
    client.force_login(create_user("ana", Role.ANALYST))
    return lambda event, method, **settings: client.post(
        "/api/v1/analyses/", {"event": event.pk, "method": method, "settings": settings}, "application/json"
    )


@pytest.fixture
def analyse(ask, client, run_jobs):
    def analyse(event, method, **settings):
        job = ask(event, method, **settings).json()
        run_jobs()
        return client.get(f"/api/v1/analyses/{Job.objects.get(pk=job['id']).result['analysis']}/").json()

    return analyse


def test_accepted_echoes_become_picks_and_fix_the_depth(analyse, client, run_jobs):
    event = deep_event()
    run_jobs()
    found = analyse(event, "depth", max_depth_km=300)
    assert found["result"]["depth_km"] == pytest.approx(120, abs=3) and found["author"] == "ana"
    assert (found["settings"]["max_depth_km"], found["settings"]["model"]) == (300, "ak135")

    def accept(revision):
        return client.post(
            f"/api/v1/analyses/{found['id']}/accept/", {"revision": revision}, "application/json"
        )

    event.refresh_from_db()
    before = event.revision
    assert accept(accept(before).json()["revision"]).status_code == 200
    assert accept(before).status_code == 409
    event.refresh_from_db()
    origin = event.preferred_origin
    assert origin.depth_fixed and origin.depth_km == pytest.approx(120, abs=3)
    assert [event.picks.filter(phase=phase).count() for phase in ("P", "pP", "sP")] == [8, 8, 8]
    assert origin.arrivals.filter(time_used=True, residual_s__range=(-1, 1)).count() == 24

    depth = analyse(event, "screening")["result"]["evidence"][1]
    assert depth["leaning"] == "earthquake"
    assert analyse(event, "screening", echo_depth=False)["result"]["evidence"][1]["leaning"] == "not measured"


def test_a_repeated_job_stores_one_result(analyse, run_jobs):
    analyse(shot(), "coda")
    Job.objects.filter(kind="source-analysis").update(state="queued")
    run_jobs()
    assert Analysis.objects.count() == 1


@pytest.mark.parametrize("method", ["depth", "coda", "screening"])
def test_an_event_without_waveforms_gets_a_panel_that_says_so(analyse, client, method):
    event = make_event(picks=[], origins=[ORIGIN])
    found = analyse(event, method)
    assert "vertical record" in client.get(f"/source/events/{event.pk}/{method}/").text
    assert (
        client.post(
            f"/api/v1/analyses/{found['id']}/accept/", {"revision": 1}, "application/json"
        ).status_code
        == 400
    )


def test_a_yield_is_offered_only_for_an_explosion_typed_or_assumed(ask, analyse, client):
    event = shot()
    assert "only for an explosion" in ask(event, "coda", site="Shagan").text
    assert analyse(event, "coda", site="Shagan", assume_explosion=True)["result"]["yield_kt"] > 0
    Event.objects.update(type="nuclear explosion")
    result = analyse(event, "coda", site="Shagan")["result"]
    assert result["yield_kt"] == pytest.approx(10 ** (result["coda_magnitude"] - 3.99), rel=0.01)
    assert "fully coupled" in client.get(f"/source/events/{event.pk}/coda/").text
    Event.objects.update(type="earthquake")
    assert " kt" not in client.get(f"/source/events/{event.pk}/coda/").text


def test_a_stored_yield_keeps_the_fitted_relation_as_it_was(analyse, client):
    SiteRelation.objects.create(name="Lop Nor", shots=[[5.0, 10], [5.85, 100], [6.6, 1000]])
    found = analyse(shot(), "coda", site="lop nor", assume_explosion=True)
    SiteRelation.objects.all().delete()
    assert found["settings"]["relation"]["slope"] == pytest.approx(0.8)
    assert "mb = 4.22 + 0.80 log Y" in client.get(f"/source/events/{found['event']}/coda/").text


def test_earlier_shots_give_station_terms_and_tie_the_network_to_their_mb(analyse):
    mb = [Magnitude(type="mb", value=5.0)]
    for day in (1, 2, 3):
        analyse(shot(day, mb, loud_station=4), "coda", assume_explosion=True)
    event = shot(4, loud_station=4)
    raw, corrected = (
        analyse(event, "coda", site="Shagan", assume_explosion=True, station_terms=terms)
        for terms in (False, True)
    )
    assert len(corrected["settings"]["terms_from"]) == 3
    assert [station["coda_magnitude"] for station in corrected["result"]["stations"]] == pytest.approx(
        [5.0] * 5, abs=0.2
    )
    loud, *others = (station["coda_magnitude"] for station in raw["result"]["stations"])
    assert loud > max(others) > 5.5
    widths = [
        high / low for low, high in (found["result"]["yield_interval_kt"] for found in (raw, corrected))
    ]
    assert widths[1] < widths[0]


def test_screening_reads_the_archive_the_magnitudes_and_the_known_sites(analyse):
    store_records(regional(band_hz=(2, 4), firing_delay_s=0.25, sound_km_s=0.33))
    KnownSite.objects.create(name="Pit", latitude=ORIGIN.latitude, longitude=ORIGIN.longitude)
    event, other = (
        make_event(
            name=name,
            picks=[],
            origins=[replace(ORIGIN, time=ORIGIN.time + timedelta(days=day))],
            magnitudes=[Magnitude(type="mb", value=3.4), Magnitude(type="MS", value=ms)],
        )
        for day, (name, ms) in enumerate((("blast", 1.9), ("quake", 3.5)))
    )
    leanings = [item["leaning"] for item in analyse(event, "screening")["result"]["evidence"]]
    assert leanings == ["explosion", "not measured", *["explosion"] * 4, "not measured"]
    assert [(p["x"], p["y"], p["url"]) for p in catalogue_ms_mb(event)] == [
        (3.4, 3.5, f"/events/{other.pk}/")
    ]


@pytest.mark.parametrize(
    ("method", "given", "words"),
    [
        ("depth", {"low_hz": 1}, "both corners"),
        ("depth", {"low_hz": 3, "high_hz": 1}, "low to a high corner"),
        ("depth", {"model": "mine"}, "no setting model"),
        ("depth", {"max_depth_km": [1]}, "each setting is"),
        ("coda", {"t_star_s": 9}, "less than or equal to 2"),
        ("coda", {"site": "Atlantis", "assume_explosion": True}, "no relation"),
    ],
)
def test_bad_settings_are_refused_before_a_job_is_queued(ask, method, given, words):
    answer = ask(make_event(picks=[], origins=[ORIGIN]), method, **given)
    assert answer.status_code == 400 and words in answer.text
    assert not Job.objects.filter(kind="source-analysis").exists()


def test_the_example_has_the_depth_that_it_claims_and_leaves_no_waveforms_behind(analyse, run_jobs):
    for _ in range(2):
        examples.load()
    run_jobs()
    assert analyse(Event.objects.get(), "depth")["result"]["depth_km"] == pytest.approx(110, abs=4)
    examples.remove()
    assert not Segment.objects.exists()
