from dataclasses import replace

import pytest

from locator.picking import ClassicPicker
from locator.profile import Profile, Profiles, Region
from locator.synthetic.scenes import recorded
from locator.synthetic.sources import arrival_time
from monitor.events.models import Pick
from monitor.examples.services import install_network
from monitor.waveforms import archive, queries
from monitor.waveforms.models import Unscanned
from monitor.waveforms.services import detection
from tests.monitor.waveforms.sites import ARRAY, SOURCE, STATIONS, at, traces

HERE = Region.circle(*recorded.CENTRE, 300)


def scan(budget_s=1e9):
    return detection.scan_backlog(budget_s, lambda label: None)


def found(station):
    """Each pick's phase, and how late it is."""
    picks = Pick.objects.filter(station=station.code).order_by("time")
    return [
        (pick.phase, (pick.time - arrival_time(SOURCE, station, pick.phase)).total_seconds())
        for pick in picks
    ]


ON_TIME = [("P", pytest.approx(0, abs=0.08)), ("S", pytest.approx(0, abs=0.2))]


def test_stored_data_become_loose_automatic_picks(run_jobs):
    archive.store(traces("W3"))
    assert "scan" in [job.kind for job in run_jobs()]
    assert found(STATIONS[2]) == ON_TIME
    assert Pick.objects.values_list("event", "automatic", "polarity").get(phase="P") == (
        None,
        True,
        "positive",
    )
    assert not Unscanned.objects.exists()


def test_an_array_gets_one_pick_with_a_direction_and_its_elements_none():
    install_network(recorded.NETWORK)
    archive.store(traces("SW"))
    scan()
    assert found(ARRAY) == ON_TIME
    assert [pick.backazimuth for pick in Pick.objects.all()] == pytest.approx([68.65] * 2, abs=0.3)


def test_an_array_with_one_element_left_is_scanned_like_a_station():
    install_network(recorded.NETWORK)
    archive.store(traces("SW0"))
    scan()
    assert found(ARRAY)[0] == ON_TIME[0]


def test_an_array_waits_for_its_late_elements():
    install_network(recorded.NETWORK)
    archive.store(traces("SW", last_s=20))
    archive.store(traces("SW0", "SW1", "SW2", first_s=20, last_s=50))
    scan()
    assert not Pick.objects.exists()
    assert min(Unscanned.objects.values_list("start", flat=True)) == at(20)
    archive.store(traces("SW", first_s=20, last_s=50))
    scan()
    assert found(ARRAY) == ON_TIME[:1]


def test_a_live_feed_scanned_after_every_packet_makes_each_pick_once():
    whole = traces("W3", first_s=-30, last_s=45)
    for first in range(0, 75, 3):
        archive.store(
            trace.slice(trace.stats.starttime + first, trace.stats.starttime + first + 3) for trace in whole
        )
        scan()
    assert found(STATIONS[2]) == ON_TIME


def test_a_scan_resumes_where_it_stopped_and_a_crash_loses_and_doubles_nothing(monkeypatch):
    def crash(*_):
        raise KeyboardInterrupt

    archive.store(traces("W3"))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(detection.job_requests, "queue_for_new_data", crash)
        scan()
    assert not Pick.objects.exists()
    assert scan(budget_s=0).seconds == 210  # the newer half hour comes first
    assert scan().seconds == 90
    assert found(STATIONS[2]) == ON_TIME


def test_older_data_that_come_later_are_scanned_too():
    archive.store(traces("W3", first_s=150))
    scan()
    archive.store(traces("W3", last_s=150))
    assert scan().picks == 2


def test_scanning_again_brings_back_no_pick_not_even_a_removed_one():
    archive.store(traces("W3"))
    scan()
    Pick.objects.filter(phase="S").update(removed=True)
    detection.request_scan(at(-3600), at(3600), ["w3"])
    assert (scan().picks, Pick.objects.count()) == (0, 2)


def test_a_station_that_cannot_be_scanned_is_named_and_holds_up_no_other(monkeypatch):
    pick = ClassicPicker.pick

    def choke(picker, records, *arguments):
        if records[0].station == "W2":
            raise FloatingPointError("overflow")
        return pick(picker, records, *arguments)

    monkeypatch.setattr(ClassicPicker, "pick", choke)
    archive.store(traces("W2", "W3"))
    warning, _ = scan().warnings  # one for each half hour
    assert "SW.W2 could not be scanned" in warning
    assert found(STATIONS[2]) == ON_TIME


def test_detection_can_be_switched_off(settings):
    settings.WAVEFORM_DETECTION = False
    archive.store(traces("W3"))
    assert (scan().picks, Unscanned.objects.count()) == (0, 0)


def test_a_station_s_override_in_the_profile_of_its_place_holds_from_the_next_scan(monkeypatch):
    install_network(recorded.NETWORK)
    deaf = replace(Profile(name="here", region=HERE), picker_overrides=(("SW.W3", (("ratio", 1e6),)),))
    monkeypatch.setattr(queries, "current_profiles", lambda: Profiles(regional=(deaf,)))
    archive.store(traces("W2", "W3"))
    scan()
    assert set(Pick.objects.values_list("station", "method")) == {("W2", "classic")}
    monkeypatch.undo()
    detection.request_scan(at(-3600), at(3600))
    scan()
    assert found(STATIONS[2]) == ON_TIME


def test_an_array_s_elements_do_not_make_the_network_look_dense():
    install_network(recorded.NETWORK)
    (site,) = queries.sites_of([("SW", "SW0")])
    assert queries.picker_of(site, SOURCE.time).single.spacing_km > 200
