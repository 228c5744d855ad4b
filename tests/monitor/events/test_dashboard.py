from datetime import timedelta

import pytest
from django.utils import timezone

from monitor.events import views
from monitor.events.models import Event
from tests.catalogue import TIME, make_event, make_network

pytestmark = pytest.mark.django_db


@pytest.fixture
def events():
    return Event.objects.bulk_create(
        Event(time=TIME + timedelta(hours=n), latitude=n, longitude=179.5, magnitude=n / 10, updated_at=TIME)
        for n in range(60)
    )


def test_the_list_takes_a_fixed_number_of_queries(client, events, django_assert_max_num_queries):
    with django_assert_max_num_queries(3):
        page = client.get("/?min_magnitude=0.5").context["page"]

    assert (page.paginator.count, page[0]) == (55, events[-1])


def test_a_bad_filter_is_explained_and_matches_nothing(client, events):
    response = client.get("/?start=teatime")

    assert "teatime" in response.text
    assert not response.context["page"]
    assert client.get("/events/points/?start=teatime").json() == {"rows": [], "count": 0}


def test_points_come_in_pieces_that_hold_each_event_once(client, events, monkeypatch):
    monkeypatch.setattr(views, "POINTS_PER_REQUEST", 25)
    ids, answer = [], {"next": ""}

    while "next" in answer:
        answer = client.get("/events/points/", {"min_magnitude": 1, "before": answer["next"]}).json()
        ids += [row[0] for row in answer["rows"]]

    assert ids == [event.pk for event in reversed(events[10:])]
    assert answer["count"] == 50


def test_news_holds_only_what_changed_but_counts_the_whole_search(client, events):
    Event.objects.filter(pk=events[3].pk).update(updated_at=timezone.now())

    answer = client.get("/events/points/", {"updated_after": TIME.isoformat()}).json()

    assert ([row[:3] for row in answer["rows"]], answer["count"]) == ([[events[3].pk, 3, 179.5]], 60)


def test_the_pulse_shows_work_in_hand_and_then_its_result(client, run_jobs):
    make_event(make_network(4))
    before = client.get("/events/pulse/").json()
    run_jobs()
    after = client.get("/events/pulse/").json()

    assert ([job["total"] for job in before["jobs"]], before["workers"]) == ([1], 0)
    assert (after["jobs"], after["waiting"]) == ([], 1)
    assert after["updated_at"] > before["updated_at"]
