"""The catalogue follows from the picks and the reports, whichever way they came."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from locator.formats import read_events, read_stations
from locator.model import Event as Report
from locator.model import Origin
from monitor.association.models import STRETCH, Outcome, Stretch
from monitor.association.services import backlog, decide
from monitor.events import services
from monitor.events.models import Event, Pick
from monitor.events.services.ingest import store_events, store_loose_picks
from monitor.jobs.models import Job
from monitor.jobs.runner import run_next
from monitor.stations.services import import_stations
from monitor.waveforms import backlog as scans
from monitor.waveforms.job_requests import queue_measurement
from monitor.waveforms.models import Unscanned
from monitor.waveforms.services import own_picks
from tests.catalogue import LATITUDE, LONGITUDE, TIME, exact_picks, make_event

OURS = {"author": "classic", "method": "classic", "automatic": True, "probability": 0.9}


def associate_only():
    while run_next(Job.objects.filter(kind="associate", state="queued")):
        assert not Job.objects.filter(state="failed").exists()


def groups():
    """Each event's name, doubt and picks, and the picks that have none."""
    picks = Pick.objects.filter(removed=False).order_by("time", "station", "phase")
    events = [
        (
            tuple(picks.filter(event=event).values_list("time", "station", "phase")),
            event.public_id,
            event.doubt,
        )
        for event in Event.objects.all()
    ]
    return sorted(events), list(picks.filter(event=None).values_list("time", "station", "phase"))


def empty_the_site():
    for table in (Event, Pick, Outcome, Job):
        table.objects.all().delete()


def test_a_busy_sequence_gives_one_catalogue_in_any_order(db, data_dir):
    folder = data_dir / "records" / "ridgecrest"
    import_stations(read_stations(folder / "stations.csv"))
    picks = [
        replace(pick, author="phasenet", method="phasenet", automatic=True)
        for event in read_events(folder / "phasenet-picks.csv")
        for pick in event.picks
    ]
    picks.sort(key=lambda pick: pick.time)
    reports = read_events(folder / "truth.csv")[::2]
    shuffled = random.Random(0).sample(picks, len(picks))
    codes = sorted({pick.station for pick in picks})
    orders = {
        "at once": [reports, picks],
        "as live": [*(picks[first : first + 150] for first in range(0, len(picks), 150)), reports],
        "by station": [*([pick for pick in picks if pick.station == code] for code in codes), reports],
        "at random": [shuffled[::3], reports, shuffled[1::3], shuffled[2::3]],
    }
    catalogues = {}
    for name, batches in orders.items():
        empty_the_site()
        for batch in batches:
            (store_events if batch is reports else store_loose_picks)(batch)
            associate_only()
        catalogues[name] = groups()
    events, loose = catalogues["at once"]
    assert sum(bool(own and name) for own, name, _ in events) >= 10
    assert sum(len(own) for own, _, _ in events) + len(loose) == len(picks)
    for name in orders:
        assert catalogues[name] == (events, loose), name


@pytest.mark.parametrize("early_s", [40, 20, 9, 7, 0])
def test_an_event_across_the_end_of_a_stretch_is_found_once_and_whole(stations, send, early_s):
    picks = exact_picks(stations, time=TIME + STRETCH - timedelta(seconds=early_s))
    for half in (picks[8:], picks[:8]):
        send(half)
    assert Event.objects.get().pick_count == 16


def test_a_new_event_leaves_those_before_it_alone_and_old_stretches_unread(stations, send, monkeypatch):
    send([pick for hours in range(4) for pick in exact_picks(stations, time=TIME + timedelta(hours=hours))])
    before, sizes, real = (
        list(Event.objects.values_list("pk", "revision", "updated_at")),
        [],
        decide.associate,
    )
    monkeypatch.setattr(
        decide, "associate", lambda picks, *a, **k: sizes.append(len(picks)) or real(picks, *a, **k)
    )
    send(exact_picks(stations, time=TIME + timedelta(hours=3, minutes=10)))
    assert list(Event.objects.values_list("pk", "revision", "updated_at"))[1:] == before
    assert sizes == [32]


def withdraw(send, **which):
    own_picks.withdraw(list(Pick.objects.filter(removed=False, **which)))
    send([])


def test_an_event_goes_when_its_picks_are_withdrawn_and_the_rest_are_free_again(stations, send):
    send(exact_picks(stations, **OURS))
    withdraw(send, station__gt="T02")
    assert not Event.objects.exists()
    assert Pick.objects.filter(event=None, removed=False).count() == 4


def test_an_event_that_a_person_has_worked_on_is_never_withdrawn(stations, send):
    send(exact_picks(stations, **OURS))
    with services.changing(Event.objects.get().pk, "ana", "commit") as edit:
        services.remove_picks(edit, list(edit.event.picks.filter(station__gt="T02")))
    send(exact_picks(stations[:1], time=TIME + timedelta(minutes=3), phases="P", **OURS))
    assert Event.objects.get().pick_count == 4


def test_a_reported_event_that_loses_its_detections_is_as_it_was_reported(stations, send):
    make_event(picks=(), origins=[Origin(time=TIME, latitude=LATITUDE, longitude=LONGITUDE, author="B")])
    send(exact_picks(stations, **OURS))
    assert Event.objects.get().status == "located"
    withdraw(send)
    event = Event.objects.get()
    assert (event.status, event.pick_count, event.preferred_origin.author) == ("reported", 0, "B")


@pytest.mark.parametrize("report_first", [True, False])
def test_a_shock_six_seconds_from_a_reported_one_in_a_swarm_stays_its_own(stations, send, report_first):
    swarm = [
        pick
        for n in range(6)
        for pick in exact_picks(stations, time=TIME + n * timedelta(seconds=90), **OURS)
    ]
    origin = Origin(time=TIME + timedelta(seconds=96), latitude=LATITUDE, longitude=LONGITUDE, author="B")
    steps = [lambda: store_events([Report(id="b", origins=(origin,))]), lambda: store_loose_picks(swarm)]
    for step in steps if report_first else steps[::-1]:
        step()
        send([])
    assert sorted(Event.objects.values_list("pick_count", flat=True)) == [0, *[16] * 6]


def test_an_old_stretch_waits_for_the_scan_of_its_records(stations):
    scans.add("XX", "T01", TIME, TIME + timedelta(minutes=5))
    store_loose_picks(exact_picks(stations))
    associate_only()
    assert not Event.objects.exists()
    Unscanned.objects.all().delete()
    backlog.note_records(TIME, TIME + timedelta(minutes=5))
    associate_only()
    assert (Event.objects.count(), Stretch.objects.count()) == (1, 0)


def test_a_stretch_that_fails_is_named_and_holds_up_no_other(stations, run_jobs, monkeypatch):
    real = decide.associate
    monkeypatch.setattr(
        decide, "associate", lambda picks, *a, **k: real(picks, *a, **k) if len(picks) > 8 else 1 / 0
    )
    store_loose_picks(exact_picks(stations[:4]) + exact_picks(stations, time=TIME + timedelta(hours=3)))
    (failed,) = [job for job in run_jobs(allow_failures=True) if job.error]
    assert "2020-05-17 12:00" in failed.error
    assert (Event.objects.get().pick_count, Stretch.objects.count()) == (16, 0)


def test_a_review_during_association_leaves_no_stray_event(stations, send, monkeypatch):
    send(exact_picks(stations[:5], **OURS))
    real = decide.associate

    def reviewed_meanwhile(*arguments, **options):
        with services.changing(Event.objects.get().pk, "ana", "commit") as edit:
            services.review(edit, "confirmed")
        return real(*arguments, **options)

    monkeypatch.setattr(decide, "associate", reviewed_meanwhile)
    send(exact_picks(stations[5:], **OURS))
    assert Event.objects.get().pick_count == 16


def test_a_job_whose_event_is_withdrawn_under_it_does_not_fail(stations, send, run_jobs, monkeypatch):
    def withdrawn(event, **_):
        Event.objects.all().delete()
        event.refresh_from_db()

    send(exact_picks(stations))
    monkeypatch.setattr("monitor.waveforms.services.measurer.measure_event", withdrawn)
    queue_measurement(Event.objects.get().pk)
    assert "withdrawn" in run_jobs()[0].result["summary"]
