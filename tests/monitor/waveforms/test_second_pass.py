from dataclasses import replace

import pytest

from locator.synthetic.scenes import recorded
from locator.synthetic.sources import arrival_time
from monitor.events import services as events
from monitor.events.models import Pick
from monitor.examples.services import install_network
from monitor.waveforms import archive, job_requests
from monitor.waveforms.services.second_pass import search_event
from tests.catalogue import make_event
from tests.monitor.waveforms.sites import SOURCE, STATIONS, at, picks, traces

LAST = STATIONS[2]


def detected(method="classic"):
    """An event that lacks only one station's S."""
    install_network(recorded.NETWORK)
    found = [pick for pick in picks(STATIONS, "PS") if (pick.station, pick.phase) != (LAST.code, "S")]
    return make_event(picks=[replace(pick, method=method, author=method, automatic=True) for pick in found])


def added():
    return Pick.objects.filter(method="second pass", removed=False)


def test_a_located_event_gets_the_phase_that_it_lacks_and_is_located_with_it(run_jobs):
    archive.store(traces(LAST.code), scan=False)
    event = detected()
    job_requests.queue_second_pass(event)
    run_jobs()
    (pick,) = added()
    assert (pick.station, pick.phase, pick.event_id) == (LAST.code, "S", event.pk)
    assert (pick.time - arrival_time(SOURCE, LAST, "S")).total_seconds() == pytest.approx(0, abs=0.3)
    assert pick.arrivals.filter(origin__preferred_by=event).exists()


def test_records_that_come_later_are_searched_too(run_jobs):
    search_event(detected())
    archive.store(traces(LAST.code), scan=False)
    job_requests.queue_for_new_data("SW", LAST.code, at(-90), at(210))
    run_jobs()
    assert added().count() == 1


def test_its_pick_gives_way_to_another_of_that_wave_and_one_thrown_out_stays_out():
    archive.store(traces(LAST.code), scan=False)
    event = detected()
    assert search_event(event) == 1
    with events.changing(event.pk, "anna", "picks") as edit:
        read = events.add_picks(edit, picks([LAST], "S"))
    assert (search_event(event), added().count()) == (1, 0)
    with events.changing(event.pk, "anna", "picks") as edit:
        events.remove_picks(edit, read)
    assert search_event(event) == 0


def test_another_agency_s_readings_get_no_second_pass():
    archive.store(traces(LAST.code), scan=False)
    assert search_event(detected(method="theirs")) == 0
