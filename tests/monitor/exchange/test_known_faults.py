"""Faults that other seismic software has had, followed from a file to the page and out again."""

import io
from dataclasses import replace

import obspy
import pytest

from locator import model
from locator.formats import event_chunks, read_events
from monitor.events.models import Event
from monitor.imports import services as imports
from tests.catalogue import LATITUDE, LONGITUDE, exact_picks, make_network
from tests.locator.formats import samples
from tests.locator.formats.samples import utc


@pytest.fixture
def load(run_jobs, site_dir):
    def load_(text):
        imports.submit(imports.stage(io.BytesIO(text.encode()), "file"))
        run_jobs()

    return load_


def as_table(picks):
    return "".join(event_chunks([model.Event(id="1", picks=tuple(picks))], "arrivals"))


def test_two_files_that_use_the_same_ids_for_different_things_are_both_kept(load, client):
    load(samples.QUAKEML)
    load(samples.QUAKEML.replace("2019-", "2009-").replace("2020-", "2010-").replace('"ONE"', '"NEW"'))
    events = read_events(client.get("/export/quakeml/?ordering=time").getvalue())
    assert [(event.picks[0].station, event.picks[0].time.year) for event in events] == [
        ("NEW", 2010),
        ("TWO", 2010),
        ("ONE", 2020),
        ("TWO", 2020),
    ]
    assert len({event.id for event in events}) == 4


def test_an_unlisted_type_is_stored_and_obspy_keeps_the_exported_event(load, client):
    load(samples.QUAKEML)
    assert Event.objects.filter(type="frost quake").count() == 1
    assert len(obspy.read_events(io.BytesIO(client.get("/export/quakeml/").getvalue()))) == 2


def test_an_event_with_next_to_nothing_is_kept_and_shown(load, client):
    load("event,station,phase,time\nbare,NA,,2020-05-17T12:00:00\nbare,0012,P,\ntimeless,1E3,,\n")
    for name, codes in (("bare", ["NA", "0012"]), ("timeless", ["1E3"])):
        event = Event.objects.get(public_id=name)
        assert [pick.station for pick in event.picks.order_by("pk")] == codes
        for address in (event.get_absolute_url(), f"/bulletin/?event={event.pk}"):
            assert codes[-1] in client.get(address).text
    assert client.get("/api/v1/events/").json()["count"] == 2


@pytest.mark.parametrize("year", [1964, 1889])
def test_an_old_event_with_old_phase_names_is_stored_and_located(load, year):
    time = utc(year, 4, 17, 17, 21)
    names = {"P": ["iP", "P", "eP"], "S": ["eS", "iS", "S"]}
    picks = exact_picks(make_network(), time=time)
    load(as_table(replace(pick, phase=names[pick.phase][index % 3]) for index, pick in enumerate(picks)))
    event = Event.objects.get()
    assert (event.latitude, event.longitude) == pytest.approx((LATITUDE, LONGITUDE), abs=0.05)
    assert abs((event.time - time).total_seconds()) < 1
    assert event.preferred_origin.arrivals.filter(time_used=True).count() == len(picks)
