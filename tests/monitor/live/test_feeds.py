import socket

import pytest

from monitor.live.models import Feed

SEEDLINK = {"name": "Ours", "kind": "seedlink", "address": "ring.test", "streams": "XX.T01..BH?"}
EVENTS = {"name": "Peer", "kind": "events", "address": "https://peer.test"}


@pytest.fixture(autouse=True)
def names_resolve_to_a_private_network(monkeypatch, settings, site_dir):
    """No test here connects: saving a feed only looks its name up."""
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: [(0, 0, 0, "", ("10.1.2.3", 0))])
    settings.OUTGOING_PRIVATE_NETWORKS = ["10.0.0.0/8"]


def post(client, feed):
    return client.post("/api/v1/feeds/", feed, "application/json")


@pytest.mark.parametrize(
    ("feed", "cause"),
    [
        (SEEDLINK | {"address": "http://ring.test"}, "host:port"),
        (SEEDLINK | {"address": "ring.test:99999"}, "host:port"),
        (SEEDLINK | {"streams": ""}, "Name the stations"),
        (SEEDLINK | {"streams": "XX.T01\rBYE"}, "BYE is neither"),
        (EVENTS | {"address": "file:///data"}, "must start with http"),
        (EVENTS | {"address": "https://peer.test/query?minmag=4"}, "no query"),
        (EVENTS | {"query": "magnitude over 4"}, "name=value"),
        (EVENTS | {"query": "starttime=2020-01-01"}, "sets starttime itself"),
        (EVENTS | {"token": "a\nb"}, "plain letters"),
    ],
)
def test_a_feed_that_cannot_work_is_refused_in_plain_words(admin_client, feed, cause):
    answer = post(admin_client, feed)
    assert (answer.status_code, cause in answer.text) == (400, True)
    assert not Feed.objects.exists()


@pytest.mark.parametrize("feed", [SEEDLINK, EVENTS])
def test_a_private_address_needs_the_setting(admin_client, settings, feed):
    settings.OUTGOING_PRIVATE_NETWORKS = []
    assert "SEISLOCI_PRIVATE_NETWORKS" in post(admin_client, feed).text
    assert (
        "SEISLOCI_PRIVATE_NETWORKS"
        in admin_client.post(
            f"/feeds/new/?kind={feed['kind']}",
            feed | {"enabled": "on", "interval_minutes": 1, "lookback_hours": 1},
        ).text
    )


def test_a_token_is_never_shown_and_never_follows_to_another_server(admin_client):
    created = post(admin_client, EVENTS | {"token": "sl_secret"})
    page = f"/feeds/{created.json()['id']}/"
    assert "sl_secret" not in created.text + admin_client.get(page).text
    form = EVENTS | {"enabled": "on", "interval_minutes": 5, "lookback_hours": 1}
    admin_client.post(page, form)
    assert (Feed.objects.get().token, Feed.objects.get().interval_minutes) == ("sl_secret", 5)
    admin_client.post(page, form | {"address": "https://other.test"})
    assert Feed.objects.get().token == ""


def test_pulling_twice_by_hand_queues_one_job_and_a_stream_cannot_be_pulled(admin_client):
    peer, stream = (post(admin_client, feed).json()["id"] for feed in (EVENTS, SEEDLINK))
    job = admin_client.post(f"/api/v1/feeds/{peer}/pull/").json()["id"]
    assert admin_client.post(f"/feeds/{peer}/pull/").url.endswith(f"/{job}/")
    assert admin_client.post(f"/api/v1/feeds/{stream}/pull/").status_code == 400
