"""Double differences on a site."""

import csv
import io
from dataclasses import replace
from datetime import timedelta

import pytest

from locator import origin_methods
from locator.synthetic.fault_network import USED_MODEL, fault_network, repeating_records
from locator.waveforms.traces import to_trace
from monitor.accounts.roles import Role
from monitor.events import services as catalogue
from monitor.events.job_requests import queue_location
from monitor.events.models import Event
from monitor.relocation import services
from monitor.waveforms import archive
from tests.monitor.calibration.faults import relative_error_km, store_network, store_picks

pytestmark = pytest.mark.django_db
NETWORK = fault_network(
    8, stations=7, read_by=7, length_km=0.6, depths_km=(6, 6.6), pick_s=0.04, delay_s=0.03, model=USED_MODEL
)


def places():
    return dict(Event.objects.values_list("public_id", "preferred_origin"))


def add_a_pick(event):
    late = replace(NETWORK.events[0].picks[0], phase="PmP", time=event.time + timedelta(seconds=9))
    with catalogue.changing(event.pk, "ana", "commit") as edit:
        catalogue.add_picks(edit, [late])


def test_the_archive_s_waveforms_sharpen_a_cluster_which_a_new_event_then_joins(client_as, run_jobs):
    store_network(NETWORK, 7)
    archive.store(map(to_trace, repeating_records(NETWORK)), scan=False)
    run_jobs()
    before_km, scientist = relative_error_km(NETWORK), client_as(Role.SCIENTIST)
    url = f"/api/v1/relocations/{scientist.post('/api/v1/relocations/relative/', {}).json()['id']}/"
    run_jobs()
    assert all(
        move["relative"]["correlated_count"] > 50 for move in scientist.get(f"{url}moves/").json()["results"]
    )
    assert relative_error_km(NETWORK) == before_km
    scientist.post(f"{url}commit/", {})
    run_jobs()
    assert relative_error_km(NETWORK) < before_km / 4
    table = scientist.get(f"{url.removeprefix('/api/v1')}places.csv").content.decode()
    assert [(row["event"], row["cluster"]) for row in csv.DictReader(io.StringIO(table))] == [
        (str(number), "1") for number in range(1, 8)
    ]

    settled = places()
    store_picks(NETWORK.events[7:])
    run_jobs()
    new = Event.objects.get(public_id="8")
    assert new.preferred_origin.method == origin_methods.RELATIVE
    assert new.location.solutions[0]["relative"]["correlated_count"] > 50
    assert places() == settled | {"8": new.preferred_origin_id}

    # A late pick has it located alone again, and then placed among the others again.
    add_a_pick(new)
    queue_location([new.pk])
    run_jobs()
    again = Event.objects.get(pk=new.pk).preferred_origin
    assert (again.method, again.pk > new.preferred_origin_id) == (origin_methods.RELATIVE, True)


def test_a_lone_event_and_one_that_changes_are_left_alone(run_jobs):
    deep = fault_network(9, stations=7, read_by=7, depths_km=(40, 40)).events[8:]
    store_network(NETWORK, 4)
    store_picks(deep)
    run_jobs()
    relocation = services.start_relative("", "sam")
    run_jobs()
    add_a_pick(Event.objects.get(public_id="1"))
    services.commit(relocation, "sam")
    run_jobs()
    outcomes = dict(relocation.moves.values_list("event__public_id", "outcome"))
    assert outcomes == {"1": "changed", "2": "moved", "3": "moved", "4": "moved", "9": "no_solution"}
