from dataclasses import replace

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from locator.errors import InputError
from locator.origin_methods import RELATIVE
from monitor.accounts.roles import Role
from monitor.events import services as catalogue
from monitor.events.models import Event, Origin
from monitor.relocation import queries, services
from monitor.relocation.models import Relocation
from monitor.stations import services as stations
from monitor.stations.models import Revision
from tests.catalogue import LATITUDE, make_event, make_network, ring_of_stations

pytestmark = pytest.mark.django_db


@pytest.fixture
def event(run_jobs):
    event = make_event(make_network())
    run_jobs()
    return Event.objects.get(pk=event.pk)


def preview(run_jobs, **chosen):
    relocation = services.start(cause="profile", title="A new model", author="ana", **chosen)
    run_jobs()
    return relocation


def test_a_profiles_preview_leaves_out_what_is_up_to_date(event, run_jobs):
    relocation = preview(run_jobs)
    assert queries.summarise(relocation).outcomes == {"unchanged": 1}
    assert not queries.moves(relocation)


def test_a_profiles_preview_shows_the_change_of_depth_and_model(event, run_jobs, settings, client_as):
    settings.LOCATOR_MODEL = "iasp91"
    relocation = preview(run_jobs, events=Event.objects.all())
    summary = queries.summarise(relocation)
    assert summary.model_changes == [queries.ModelChange("ak135", "iasp91", 1)]
    client = client_as(Role.SCIENTIST)
    assert "ak135 → iasp91, 1 event" in client.get(relocation.get_absolute_url()).text
    assert Event.objects.get().preferred_origin == event.preferred_origin

    client.post(relocation.get_absolute_url())
    run_jobs()
    new = Event.objects.get().preferred_origin
    assert new.model == "iasp91"
    assert summary.median_depth_change_km == pytest.approx(new.depth_km - event.depth_km)
    assert queries.summarise(preview(run_jobs)).outcomes == {"unchanged": 1}


def test_an_origin_by_a_higher_method_stays_preferred(event, run_jobs, settings):
    Origin.objects.update(method=RELATIVE)
    settings.LOCATOR_MODEL = "iasp91"
    relocation = services.commit(preview(run_jobs), "ana")
    run_jobs()
    assert queries.summarise(relocation).outcomes == {"added": 1}
    assert Event.objects.get().preferred_origin.method == RELATIVE


def test_a_moved_station_is_previewed_and_committed_through_the_api(run_jobs, client_as):
    true = ring_of_stations(5)
    stations.import_stations([replace(true[0], latitude=true[0].latitude + 0.05), *true[1:]])
    make_event(true)
    run_jobs()
    stations.import_stations(true)
    revision, client = Revision.objects.filter(kind="import").first(), client_as(Role.ADMIN)
    started = client.post(f"/api/v1/station-revisions/{revision.pk}/preview/").json()
    run_jobs()
    address = f"/api/v1/relocations/{started['id']}/"
    assert client.get(address).json()["summary"]["median_shift_km"] > 0.2
    assert abs(Event.objects.get().latitude - LATITUDE) > 0.002
    assert client.get("/api/v1/calibrations/relocations/").json()["count"] == 0

    assert client.post(f"{address}commit/").status_code == 202
    run_jobs()
    assert Event.objects.get().latitude == pytest.approx(LATITUDE, abs=0.002)


def test_a_preview_outlives_the_merge_of_its_event(event, run_jobs, settings):
    settings.LOCATOR_MODEL = "iasp91"
    relocation = preview(run_jobs)
    target = Event.objects.create()
    catalogue.merge_events(target.pk, event.pk, "ana")
    assert relocation.moves.get().event == target


@pytest.mark.parametrize(
    ("given", "message"), [({"cause": "whim"}, "no cause"), ({"events": []}, "no event")]
)
def test_a_relocation_of_nothing_or_for_no_cause_is_refused(event, given, message):
    with pytest.raises(InputError, match=message):
        services.start(**{"cause": "profile", "title": "", "author": "ana"} | given)


@pytest.mark.django_db(transaction=True)
def test_a_relocation_of_the_first_release_is_kept_as_a_calibrations():
    first = [("calibration", "0001_initial")]
    before = MigrationExecutor(connection).migrate(first).apps
    try:
        before.get_model("calibration", "Relocation").objects.create(author="sam", filter="start=2020")
    finally:
        executor = MigrationExecutor(connection)
        executor.migrate(executor.loader.graph.leaf_nodes())
    kept = Relocation.objects.values_list("cause", "title", "author", "filter").get()
    assert kept == ("calibration", "Under no calibration", "sam", "start=2020")
