from datetime import timedelta
from urllib.request import (
    HTTPDigestAuthHandler,
    HTTPPasswordMgrWithDefaultRealm,
    Request,
    parse_http_list,
    parse_keqv_list,
)

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone
from obspy.clients import fdsn
from obspy.clients.fdsn.header import FDSNUnauthorizedException

from monitor.accounts import digest
from monitor.accounts.models import AuditEntry, Token
from monitor.accounts.roles import Role, role_of
from monitor.accounts.services import create_token, create_user, revoke_token, update_user
from tests.catalogue import make_network

pytestmark = pytest.mark.django_db

PASSWORD = "a long way from Semipalatinsk"
ME = "/api/v1/users/me/"
JSON = "application/json"


def bearer(secret):
    return Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})


def with_token(name, role):
    return bearer(create_token(create_user(name, role), "test")[1])


def log_in(client, password, name="ana", **extra):
    return client.post("/accounts/login/", {"username": name, "password": password}, **extra)


def test_a_token_is_shown_once_stored_hashed_and_revocable(client):
    client.force_login(create_user("ana", Role.ANALYST))
    secret = client.post("/accounts/tokens/", {"name": "export", "days": 30}).context["secret"]
    assert bearer(secret).get(ME).json()["role"] == "analyst"
    stored = [*Token.objects.values(), *AuditEntry.objects.values(), dict(client.session)]
    assert (
        secret not in str(stored) + client.get("/accounts/tokens/").text + client.get("/api/v1/tokens/").text
    )
    client.post(f"/accounts/tokens/{Token.objects.get().pk}/revoke/")
    assert bearer(secret).get(ME).status_code == 401


def test_a_token_ends_with_its_time_or_its_user_and_follows_their_role():
    user = create_user("ana", Role.SCIENTIST)
    token, secret = create_token(user, "test")
    update_user(user, role=Role.VIEWER)
    assert bearer(secret).get(ME).json()["role"] == "viewer"
    update_user(user, active=False)
    assert bearer(secret).get(ME).status_code == 401
    update_user(user, active=True)
    Token.objects.filter(pk=token.pk).update(expires=timezone.now() - timedelta(seconds=1))
    assert bearer(secret).get("/api/v1/stations/").status_code == 401


def test_only_its_owner_or_an_admin_sees_and_revokes_a_token():
    token, _ = create_token(create_user("ana", Role.ANALYST), "hers")
    url = f"/api/v1/tokens/{token.pk}/"
    other = with_token("sam", Role.SCIENTIST)
    assert other.get(url).status_code == other.delete(url).status_code == 404
    assert other.post(f"/accounts/tokens/{token.pk}/revoke/").status_code == 404
    assert with_token("root", Role.ADMIN).delete(url).status_code == 204
    assert not Token.objects.get(pk=token.pk).valid


@pytest.mark.django_db(transaction=True)
def test_obspy_reads_a_private_site_with_a_token_as_its_password(live_server, settings):
    settings.PUBLIC_READ = False
    make_network(3)
    token, secret = create_token(create_user("ana", Role.VIEWER), "obspy")
    client = fdsn.Client(live_server.url, user="ana", password=secret)
    assert len(client.get_stations(station="T0?", starttime="2020-01-01")[0]) == 3
    revoke_token(token)
    with pytest.raises(FDSNUnauthorizedException):
        client.get_stations()


def test_a_digest_holds_for_one_address_of_the_fdsn_services_and_not_for_long(client, settings, monkeypatch):
    def signed(url, password):
        passwords = HTTPPasswordMgrWithDefaultRealm()
        passwords.add_password(None, "http://site/", "ana", password)
        asked = parse_keqv_list(
            parse_http_list(client.get(query)["WWW-Authenticate"].removeprefix("Digest "))
        )
        answer = HTTPDigestAuthHandler(passwords).get_authorization(Request(f"http://site{url}"), asked)
        return {"Authorization": f"Digest {answer}"}

    settings.PUBLIC_READ = False
    query = "/fdsnws/station/1/query?net=CH"
    _, secret = create_token(create_user("ana", Role.ADMIN), "obspy")
    assert client.get(query, headers=signed(query, secret)).status_code == 204
    assert client.get(query, headers=signed(query, "sl_wrong")).status_code == 401
    assert client.get(query + "A", headers=signed(query, secret)).status_code == 401
    assert client.get(ME, headers=signed(ME, secret)).status_code == 401
    monkeypatch.setattr(digest, "NONCE_LIFETIME_S", -1)
    assert client.get(query, headers=signed(query, secret)).status_code == 401


def test_a_session_needs_the_csrf_token_and_an_api_token_does_not():
    session = Client(enforce_csrf_checks=True)
    session.force_login(create_user("root", Role.ADMIN))
    for client, status in ((session, 403), (with_token("robot", Role.ADMIN), 201)):
        assert client.post("/api/v1/networks/", {"code": "CH"}, JSON).status_code == status
    assert session.post("/stations/networks/add/", {"code": "FR"}).status_code == 403


def test_a_private_site_answers_each_caller_in_its_own_form(client, settings):
    settings.PUBLIC_READ = False
    assert client.get("/stations/?q=a").url == "/accounts/login/?next=/stations/%3Fq%3Da"
    assert client.get("/stations/layer/", headers={"Sec-Fetch-Dest": "empty"}).status_code == 401
    api = client.get("/api/v1/stations/")
    assert (api.status_code, api["WWW-Authenticate"]) == (401, 'Bearer realm="Seisloci"')
    assert client.get("/fdsnws/station/1/query").text.startswith("Error 401: Unauthorized\n")


def test_five_wrong_passwords_lock_a_name_from_that_address_until_an_admin_helps(client):
    user = create_user("ana", Role.ANALYST, PASSWORD)
    assert [log_in(client, "wrong").status_code for _ in range(5)] == [200] * 4 + [429]
    assert log_in(client, PASSWORD).status_code == 429
    assert log_in(client, PASSWORD, headers={"X-Forwarded-For": "192.0.2.7"}).status_code == 429
    assert log_in(Client(REMOTE_ADDR="192.0.2.7"), PASSWORD).status_code == 302
    update_user(user, password=PASSWORD + "!")
    assert log_in(client, PASSWORD + "!").status_code == 302


def test_logging_in_leads_on_to_no_other_site(client):
    create_user("ana", Role.ANALYST, PASSWORD)
    assert log_in(client, PASSWORD, query_params={"next": "https://example.org/"}).url == "/"


def test_an_admin_adds_and_changes_users_on_the_page(client):
    client.force_login(create_user("root", Role.ADMIN))
    new = {"username": "ana", "role": "analyst", "password": PASSWORD}
    assert "too short" in client.post("/accounts/users/", new | {"password": "short"}).text
    client.post("/accounts/users/", new)
    assert "already" in client.post("/accounts/users/", new | {"username": "Ana"}).text
    client.post(
        f"/accounts/users/{User.objects.get(username='ana').pk}/", {"role": "scientist", "active": "on"}
    )
    ana = User.objects.get(username="ana")
    assert (role_of(ana), ana.check_password(PASSWORD), ana.is_staff) == (Role.SCIENTIST, True, False)
    assert "Changed ana: now scientist" in client.get("/accounts/users/audit/").text


def test_the_last_admin_stays_one():
    root = with_token("root", Role.ADMIN)
    url = f"/api/v1/users/{User.objects.get().pk}/"
    for change in ({"role": "viewer"}, {"active": False}):
        assert "only admin" in root.patch(url, change, JSON).json()["detail"]
    assert root.post("/api/v1/users/", {"username": "heir", "role": "admin"}, JSON).status_code == 201
    assert root.patch(url, {"role": "viewer"}, JSON).json()["role"] == "viewer"
    assert root.get("/api/v1/users/").status_code == 403
