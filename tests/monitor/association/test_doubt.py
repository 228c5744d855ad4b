from datetime import timedelta

import pytest
from django.urls import reverse

from locator.model import Origin
from locator.profile import AssociationSettings, Profile, Profiles
from monitor.accounts.roles import Role
from monitor.alerts.models import Alert, Rule
from monitor.association.services import decide
from monitor.events import services
from monitor.events.models import Event
from tests.catalogue import LATITUDE, LONGITUDE, TIME, exact_picks, make_event

LATER = TIME + timedelta(hours=2)


@pytest.fixture
def doubtful(stations, send, monkeypatch):
    """The later of two events has three stations, and the site asks for as much evidence as six give."""
    profiles = Profiles(default=Profile(association=AssociationSettings(sure_evidence=35)))
    monkeypatch.setattr(decide, "current_profiles", lambda: profiles)
    Rule.objects.create(name="usual", kind="event", max_age_h=None)
    Rule.objects.create(name="eager", kind="event", max_age_h=None, doubtful_too=True)
    send(exact_picks(stations) + exact_picks(stations[:3], time=LATER))
    return Event.objects.get(doubtful=True)


def alerted(event):
    return sorted(Alert.objects.filter(event=event).values_list("rule_name", flat=True))


def test_it_says_so_and_comes_last_in_the_queue(doubtful, client_as):
    client, sure = client_as(Role.VIEWER), Event.objects.get(doubtful=False)
    assert "6 picks at 3 stations" in client.get(f"/api/v1/events/{doubtful.pk}/").json()["doubt"]
    queue = client.get("/review/")
    assert list(queue.context["page"]) == [sure, doubtful]
    assert "may fit by chance" in queue.text
    assert client.get(reverse("review-next", args=[sure.pk])).url == doubtful.get_absolute_url()
    for query, events in (("ordering=-attention", [sure, doubtful]), ("doubtful=false", [sure])):
        listed = client.get(f"/api/v1/events/?{query}").json()["results"]
        assert [each["id"] for each in listed] == [event.pk for event in events]


def test_it_raises_only_the_alerts_that_ask_for_it(doubtful):
    assert alerted(doubtful) == ["eager"]
    assert "doubtful" in Alert.objects.get(event=doubtful).text
    assert alerted(Event.objects.get(doubtful=False)) == ["eager", "usual"]


@pytest.mark.parametrize("cause", ["picks", "review", "report"])
def test_the_doubt_ends_and_the_alert_follows(doubtful, stations, send, cause):
    if cause == "review":
        with services.changing(doubtful.pk, "ana", "commit") as edit:
            services.review(edit, "confirmed")
    elif cause == "report":
        make_event(picks=(), origins=[Origin(time=LATER, latitude=LATITUDE, longitude=LONGITUDE, author="B")])
    send(exact_picks(stations[3:], time=LATER) if cause == "picks" else [])
    doubtful.refresh_from_db()
    assert (doubtful.doubt, doubtful.doubtful, alerted(doubtful)) == ("", False, ["eager", "usual"])
