from dataclasses import replace
from datetime import timedelta

import pytest

from locator.errors import InputError
from locator.model import Event
from monitor.errors import ConflictError
from monitor.events import convert, models, services
from monitor.events.services import ingest
from tests.catalogue import TIME, exact_picks, make_event, make_network

pytestmark = pytest.mark.django_db


@pytest.fixture
def stations():
    return make_network()


@pytest.fixture
def event(stations, run_jobs):
    event = make_event(stations)
    run_jobs()
    return models.Event.objects.get(pk=event.pk)


def test_editing_picks_leaves_old_origins_as_they_were(event):
    rows, picks = convert.current_picks(event)
    before = list(event.preferred_origin.arrivals.order_by("pk").values("pick", "pick__time", "time_used"))
    moved = replace(picks[0], time=picks[0].time + timedelta(seconds=1))
    with services.changing(event.pk, "ana", "edit") as edit:
        edited, switched = services.revise_picks(
            edit, [(rows[0], moved), (rows[1], replace(picks[1], use_time=False))]
        )
        services.remove_picks(edit, [rows[2]])

    assert (
        list(event.preferred_origin.arrivals.order_by("pk").values("pick", "pick__time", "time_used"))
        == before
    )
    assert (edited.replaces_id, switched.pk, edit.event.pick_count) == (rows[0].pk, rows[1].pk, 15)
    assert convert.current_picks(event)[1][-1] == moved
    change = event.changes.first()
    assert (change.author, change.summary) == ("ana", "Switched T01 S. Edited T01 P. Removed T02 P.")


def test_a_stored_origin_cannot_be_changed(event):
    with pytest.raises(TypeError, match="never changes"):
        event.preferred_origin.save()


def test_the_second_of_two_analysts_is_shown_the_firsts_change(event):
    with services.changing(event.pk, "ana", "review", revision=event.revision) as edit:
        services.review(edit, "confirmed", event_type="quarry blast")
    with pytest.raises(ConflictError, match="ana changed") as raised:  # noqa: SIM117
        with services.changing(event.pk, "bo", "review", revision=event.revision):
            pytest.fail("the change was let in")
    assert [c["summary"] for c in raised.value.details["changes"]] == [
        "Marked confirmed. Type: quarry blast."
    ]


def test_a_change_that_fails_leaves_nothing(event, stations):
    with pytest.raises(InputError), services.changing(event.pk, "ana", "review") as edit:
        services.add_picks(edit, exact_picks(stations))
        services.review(edit, "excellent")
    assert (event.picks.count(), models.Event.objects.get().revision) == (16, event.revision)


def test_a_removed_pick_does_not_come_back_with_a_revised_report(event, stations):
    with services.changing(event.pk, "ana", "edit") as edit:
        services.remove_picks(edit, convert.current_picks(event)[0][:1])
    ingest.store_events([Event(id="test", picks=tuple(exact_picks(stations)), type="earthquake")])
    assert models.Event.objects.values_list("pick_count", "type").get() == (15, "earthquake")


def test_merged_events_keep_all_origins_and_are_not_parted_by_a_new_import(stations, run_jobs):
    halves = [
        Event(id=name, picks=tuple(exact_picks(part)))
        for name, part in [("a", stations[:5]), ("b", stations[4:])]
    ]
    first, second = ingest.store_events(halves).added
    run_jobs()
    services.merge_events(first, second, "ana")
    run_jobs()
    assert ingest.store_events(halves).unchanged == 2
    event = models.Event.objects.get()
    assert (event.pk, event.pick_count, event.station_count, event.origins.count()) == (first, 16, 8, 3)


def test_a_split_gives_two_located_events(stations, run_jobs):
    later = TIME + timedelta(seconds=40)
    event = make_event(picks=exact_picks(stations) + exact_picks(stations, time=later))
    run_jobs()
    ids = [row.pk for row in convert.current_picks(event)[0]]
    with pytest.raises(InputError, match="not all"):
        services.split_event(event.pk, ids, "ana")
    services.split_event(event.pk, ids[16:], "ana")
    run_jobs()
    times = models.Event.objects.order_by("pk").values_list("time", flat=True)
    assert [(time - TIME).total_seconds() for time in times] == pytest.approx([0, 40], abs=1)


def test_deleting_an_event_takes_all_its_parts(event):
    assert services.delete_events(models.Event.objects.all()) == 1
    assert not any(
        table.objects.exists() for table in (models.Pick, models.Origin, models.Arrival, models.Report)
    )
