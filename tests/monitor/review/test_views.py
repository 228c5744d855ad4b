from datetime import timedelta

import pytest

from monitor.accounts.roles import Role
from monitor.accounts.services import create_user
from monitor.events.models import Event
from monitor.events.summary import ATTENTION
from tests.catalogue import TIME, make_event, make_network

pytestmark = pytest.mark.django_db


@pytest.fixture
def queue():
    """Events in the order in which they should be reviewed."""
    waiting = [
        ("inconsistent", 3),
        ("ambiguous", 2),
        ("ambiguous", 2),
        ("underdetermined", 9),
        ("located", 8),
    ]
    Event.objects.create(status="ambiguous", review_status="final", time=TIME)
    return [
        Event.objects.create(status=status, attention=ATTENTION[status], time=TIME + timedelta(days=day))
        for status, day in reversed(waiting)
    ][::-1]


def test_the_queue_has_doubtful_events_first_and_no_reviewed_one(
    client, queue, django_assert_max_num_queries
):
    with django_assert_max_num_queries(3):
        response = client.get("/review/")

    assert list(response.context["page"]) == queue


def test_a_filtered_queue_exports_what_it_shows(client, queue):
    context = client.get("/review/?status=ambiguous").context

    assert list(context["page"]) == queue[1:3]
    exported = client.get(f"/api/v1/events/?{context['export_query']}").json()["results"]
    assert [event["id"] for event in exported] == [event.pk for event in queue[1:3]]


def test_next_walks_the_queue_and_comes_round(client, queue):
    following = [client.get(f"/review/after/{event.pk}/").url for event in queue]

    assert following == [event.get_absolute_url() for event in queue[1:] + queue[:1]]


@pytest.mark.parametrize("number", [999, 10**30])
def test_an_event_that_never_was_is_not_found(client, number):
    Event.objects.create().changes.create(revision=1, action="merge", details={"merged": 5})

    assert client.get(f"/events/{number}/").status_code == 404


def test_a_mistyped_reading_keeps_the_text_and_names_its_line(client):
    client.force_login(create_user("analyst", Role.ANALYST))

    response = client.post("/review/new/", {"text": "A P 2020-01-01 03:00:00\nB P soon"})

    assert "Line 2" in response.text
    assert "B P soon" in response.text
    assert not Event.objects.exists()


def test_the_event_page_asks_as_much_for_many_picks_as_for_few(
    client, run_jobs, django_assert_max_num_queries
):
    event = make_event(make_network(24), amplitude_nm=100.0)
    run_jobs()

    with django_assert_max_num_queries(19):
        assert client.get(event.get_absolute_url()).status_code == 200
