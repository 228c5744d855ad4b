from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from locator.errors import InputError
from locator.model import Arrival, Ellipse, Event, Magnitude, Origin, Pick, StationMagnitude
from monitor.events import convert, models
from monitor.events.services import ingest
from monitor.events.services.ingest import store_events, store_loose_picks
from monitor.jobs.models import Job, Priority

pytestmark = pytest.mark.django_db

TIME = datetime(1899, 12, 31, 23, 59, 50, 123456, tzinfo=UTC)


def report(name="a", *, late_s=0.0, author="ISC", stations=("NA", "1E3", "0012"), latitude=46.0):
    time = TIME + timedelta(seconds=late_s)
    return Event(
        id=name,
        picks=tuple(
            Pick(station=code, phase="P", time=time + timedelta(seconds=20 + index), public_id=f"p{index}")
            for index, code in enumerate(stations)
        ),
        origins=(Origin(time=time, latitude=latitude, longitude=8.0, author=author, public_id="o1"),),
        preferred_origin_index=0,
    )


def counts():
    return [table.objects.count() for table in (models.Event, models.Pick, models.Origin)]


def test_an_event_comes_back_as_it_went_in():
    picks = (
        Pick(station="NAN", network="XX", phase="pP", time=TIME, backazimuth=0.0, slowness_s_deg=0.0),
        Pick(station="B", amplitude_nm=12.5, period_s=0.8, use_time=False, polarity="negative"),
    )
    ours = Origin(
        time=TIME,
        latitude=0.0,
        longitude=-160.0,
        depth_km=-1.2,
        ellipse=Ellipse(major_km=5.0, minor_km=2.0, azimuth=0.0, confidence=0.68),
        arrivals=(Arrival(pick_index=0, phase="pP", residual_s=-0.5, time_used=True),),
    )
    size = Magnitude(
        type="mb", value=0.0, origin_index=1, station_magnitudes=(StationMagnitude(pick_index=1),)
    )
    event = Event(
        id="<odd> 'id'",
        picks=picks,
        origins=(replace(ours, latitude=1.0, arrivals=()), ours),
        magnitudes=(Magnitude(type="", value=-1.0), size),
        preferred_origin_index=1,
        preferred_magnitude_index=1,
        type="meteor shower",
        description="tab\there, backslash \\N",
        comments=("=1+1", "δ"),
    )
    store_events([event])
    row = models.Event.objects.get()
    assert convert.to_event(row) == event
    assert (row.time, row.latitude, row.depth_km, row.magnitude, row.pick_count) == (TIME, 0.0, -1.2, 0.0, 2)
    assert row.region == "Line Islands, Kiribati Region"


def test_an_event_with_nothing_in_it_is_kept():
    store_events([Event(id="bare")])
    assert models.Event.objects.values_list("status", "time").get() == ("reported", None)
    assert not Job.objects.exists()


def test_storing_twice_adds_nothing():
    events = [report("a"), report("b", late_s=5000), Event(id="bare")]
    store_events(events)
    before = counts(), Job.objects.count(), models.Change.objects.count()
    assert store_events(events).unchanged == 3
    assert (counts(), Job.objects.count(), models.Change.objects.count()) == before


def test_ids_used_for_different_things_overwrite_nothing():
    store_events([report("1")])
    store_events([report("1", late_s=86400)])
    store_events([replace(report("1", late_s=90), origins=(), preferred_origin_index=None)])
    assert counts() == [3, 9, 2]


def test_a_revised_report_adds_only_what_is_new():
    store_events([report()])
    stored = store_events([report(stations=("NA", "1E3", "0012", "LATE"))], source="second.isf")
    assert (stored.added, len(stored.updated), stored.picks, counts()) == ([], 1, 1, [1, 4, 1])
    assert models.Change.objects.first().summary == "Took 1 pick from second.isf."


def test_two_agencies_reports_of_one_event_are_one_event():
    store_events([report("isc-1")])
    store_events([report("neic-9", late_s=2, author="NEIC", latitude=46.3, stations=("X", "Y"))])
    assert counts() == [1, 5, 2]


def test_the_same_bulletin_in_another_format_adds_nothing():
    store_events([report("840268")])
    assert store_events([report("smi:local/event/840268", late_s=0.0004)]).unchanged == 1
    assert counts() == [1, 3, 1]


@pytest.mark.parametrize(
    "other",
    [
        report("b", late_s=4, stations=("X",)),
        report("b", late_s=2, author="NEIC", latitude=-30, stations=("X",)),
        report("b", late_s=60, author="NEIC"),
    ],
    ids=["the agency's next event", "far away", "a minute later"],
)
def test_neighbours_stay_apart(other):
    store_events([report()])
    store_events([other])
    assert counts()[0] == 2


def test_events_that_one_file_tells_apart_stay_apart(monkeypatch):
    monkeypatch.setattr(ingest, "EVENTS_PER_TRANSACTION", 1)
    store_events([report("a"), report("b", author="NEIC")])
    assert counts()[0] == 2


def test_an_import_that_was_cut_short_is_completed_by_repeating_it(monkeypatch):
    monkeypatch.setattr(ingest, "EVENTS_PER_TRANSACTION", 2)
    events = [report(str(number), late_s=3 * number) for number in range(5)]

    def cut_short():
        yield from events[:3]
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        store_events(cut_short(), batch="file")
    assert counts() == [2, 6, 2]
    store_events(events, batch="file")
    queued = [pk for job in Job.objects.filter(kind="locate") for pk in job.arguments["event_ids"]]
    assert counts() == [5, 15, 5]
    assert sorted(queued) == sorted(models.Event.objects.values_list("pk", flat=True))


def test_a_few_events_are_urgent_and_many_are_bulk_work():
    store_events([report()])
    store_events([report(str(number), late_s=9000 * number) for number in range(1, 42)])
    priorities = Job.objects.filter(kind="locate").order_by("pk").values_list("priority", flat=True)
    assert list(priorities) == [Priority.FRESH, *[Priority.BULK] * 3]


def test_loose_picks_are_stored_once_and_need_a_time():
    picks = report().picks
    assert len(store_loose_picks(picks[:2] + picks[:1])) == 2
    assert len(store_loose_picks(picks)) == 1
    assert models.Pick.objects.filter(event=None).count() == 3
    with pytest.raises(InputError, match="needs a time"):
        store_loose_picks([Pick(station="A")])
