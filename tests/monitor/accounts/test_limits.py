import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from monitor.accounts import limits
from monitor.accounts.roles import Role
from monitor.accounts.services import create_user

pytestmark = pytest.mark.django_db

NETWORKS = "/api/v1/networks/"


@pytest.fixture
def clock(monkeypatch):
    now = [6015.0]
    monkeypatch.setattr(limits, "time", lambda: now[0])
    return now


@pytest.fixture
def root(client):
    client.force_login(create_user("root", Role.ADMIN))
    return client


def test_a_flood_waits_for_the_next_minute_and_others_do_not(client, settings, clock):
    settings.RATE_LIMIT_PER_MINUTE = 3
    responses = [client.get(NETWORKS) for _ in range(4)]
    assert [response.status_code for response in responses] == [200, 200, 200, 429]
    assert responses[-1]["Retry-After"] == "45"
    assert client.get(NETWORKS, REMOTE_ADDR="192.0.2.7").status_code == 200
    clock[0] += 45
    assert client.get(NETWORKS).status_code == 200


def test_behind_the_proxy_a_client_cannot_choose_its_address(client, settings, clock):
    settings.RATE_LIMIT_PER_MINUTE, settings.BEHIND_PROXY = 1, True
    chains = ("192.0.2.1, 198.51.100.1", "192.0.2.2, 198.51.100.1", "198.51.100.2")
    statuses = [client.get(NETWORKS, headers={"X-Forwarded-For": chain}).status_code for chain in chains]
    assert statuses == [200, 429, 200]


def test_trying_many_names_from_one_address_is_throttled(client, settings, clock):
    settings.LOGIN_LIMIT_PER_MINUTE = 2
    attempts = [client.post("/accounts/login/", {"username": name, "password": "x"}) for name in "abc"]
    assert [response.status_code for response in attempts] == [200, 200, 429]


def test_only_a_user_s_upload_may_be_large(root, settings):
    def upload(client, size):
        return client.post("/api/v1/stations/preview/", {"file": SimpleUploadedFile("s.csv", b"x" * size)})

    settings.DATA_UPLOAD_MAX_MEMORY_SIZE, settings.MAX_UPLOAD_BYTES = 1000, 5000
    assert [upload(*case).status_code for case in ((root, 2000), (root, 6000), (Client(), 2000))] == [
        400,
        413,
        413,
    ]
    assert (
        root.post(NETWORKS, {"code": "CH", "description": "x" * 1000}, "application/json").status_code == 413
    )


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("[" * 33 + "]" * 33, "nested more than 32"),
        ("[" * 100_000, "nested more than 32"),
        ('{"code": "a\\u0000"}', "null character"),
        ('{"\\ud800": 1}', "surrogate"),
        ('{"code": 1e999}', "finite"),
        ('{"code": NaN}', "finite"),
        ("{", "not JSON"),
    ],
    ids=lambda value: value[:20],
)
def test_json_that_no_database_could_hold_gets_a_clear_refusal(root, body, cause):
    response = root.post(NETWORKS, body, "application/json")
    assert response.status_code == 400
    assert cause in response.json()["detail"]


def test_a_null_character_in_a_query_is_refused(client):
    assert client.get("/stations/find/?code=%00").status_code == 400


def test_pages_allow_no_inline_script_and_no_frame(client):
    response = client.get("/accounts/login/")
    policy = response["Content-Security-Policy"].split("; ")
    assert {"script-src 'self'", "style-src 'self'", "frame-ancestors 'none'"} <= set(policy)
    assert response["X-Content-Type-Options"] == "nosniff"
