"""Every route of the site, tried with every role. A new route is covered as soon as it is added."""

import re
from dataclasses import dataclass
from uuid import UUID

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import transaction
from django.http import HttpResponse
from django.test import Client
from django.urls import URLResolver, get_resolver, path, resolve

from monitor.accounts.access import declared_access
from monitor.accounts.roles import USER_ROLES, Role
from monitor.accounts.services import create_token, create_user

# The policy, stated apart from the views' own declarations so that a slip in either shows.
OPEN_ON_A_PRIVATE_SITE = (
    r"/accounts/(login|logout)/$|/healthz|/basemap/"
    r"|/fdsnws/\w+/1/(version|application.wadl|catalogs|contributors)$"
)
VIEWERS_MAY_POST = r"/accounts/(login|logout|password|tokens)/|/api/v1/(tokens|array-response)/|/fdsnws/"
VIEWERS_MAY_POST += r"|/api/v1/review/\d+/curve/"
ONLY_ADMINS_READ = (
    r"/(admin|accounts/users|alerts/rules|feeds|maps/manage)/|/api/v1/(audit|users|alert-rules|feeds)/(?!me/)"
)
ONLY_ADMINS_WRITE = (
    r"/api/v1/(stations|networks|arrays|station-revisions|known-sites)/(?!\d+/analysis/)"
    r"|/stations/.*(add|import|rename|delete|edit|revert|relocate|(epochs|channels|networks)/\d)"
)
SCIENTISTS_WRITE = r"/(calibration|relocations)/|/api/v1/(calibrations|relocations|yield-relations)/"


@dataclass(frozen=True)
class Call:
    method: str
    url: str

    @property
    def access(self):
        match = resolve(self.url)
        return declared_access(match.func, self.method, match.app_name)

    def __str__(self):
        return f"{self.method} {self.url}"


def sample(group):
    """A text that one named group of a route accepts."""
    rule = group[1]
    return next(text for text in ("987654", *rule.split("|"), str(UUID(int=0))) if re.fullmatch(rule, text))


def walk(patterns, prefix="/"):
    for pattern in patterns:
        text = re.sub(r"\(\?P<\w+>((?:[^()]|\([^()]*\))*)\)", sample, pattern.pattern.regex.pattern)
        url = prefix + re.sub(r"^\^|\$$|\\Z$|\\|(?<=/)\?", "", text)
        if isinstance(pattern, URLResolver):
            yield from walk(pattern.url_patterns, url)
        else:
            methods = getattr(pattern.callback, "actions", None) or ("get", "post")
            yield from (Call(method.upper(), url) for method in list(methods) if method != "head")


@pytest.fixture
def calls():
    found = list(walk(get_resolver().url_patterns))
    assert Call("DELETE", "/api/v1/stations/987654/") in found
    return found


def answer(client, call, **headers):
    """The response, with nothing that the call wrote left behind."""
    with transaction.atomic():
        response = client.generic(call.method, call.url, headers=headers)
        transaction.set_rollback(True)
    return response


def turned_away(response):
    to_login = response.status_code == 302 and response.url.startswith("/accounts/login/")
    return to_login or response.status_code in (401, 403)


def test_every_route_declares_a_role(calls):
    assert [str(call) for call in calls if call.access is None] == []


def test_the_declarations_follow_the_policy(calls, settings):
    settings.PUBLIC_READ = False
    for call in calls:
        needed, writes = call.access.needs(call.method), call.method != "GET"
        assert needed > Role.ANYONE or re.match(OPEN_ON_A_PRIVATE_SITE, call.url), call
        assert needed > Role.VIEWER or not writes or re.match(VIEWERS_MAY_POST, call.url), call
        if re.match(ONLY_ADMINS_READ, call.url) or (writes and re.match(ONLY_ADMINS_WRITE, call.url)):
            assert needed == Role.ADMIN, call
        if writes and re.match(SCIENTISTS_WRITE, call.url):
            assert needed == Role.SCIENTIST, call


@pytest.mark.parametrize(
    ("role", "public", "by_token"),
    [
        (Role.ANYONE, True, False),
        (Role.ANYONE, False, False),
        *((role, False, False) for role in USER_ROLES),
        (Role.ANALYST, False, True),
    ],
)
def test_each_role_gets_in_exactly_where_it_may(db, site_dir, settings, calls, role, public, by_token):
    settings.PUBLIC_READ = public
    client, headers, cookies = Client(raise_request_exception=False), {}, {}
    if by_token:
        headers["Authorization"] = f"Bearer {create_token(create_user('robot', role), 'test')[1]}"
    elif role:
        client.force_login(create_user("user", role))
        cookies = {name: cookie.value for name, cookie in client.cookies.items()}
    wrong = []
    for call in calls:
        client.cookies.load(cookies)  # the call before may have been the one that logs out
        response = answer(client, call, **headers)
        # Django's admin refuses everybody what the book's own pages do instead.
        refused = turned_away(response) and not (role == Role.ADMIN and call.url.startswith("/admin/"))
        if refused != (role < call.access.needs(call.method)) or response.status_code == 500:
            wrong.append(f"{call}: {response.status_code}")
    assert not wrong, "\n".join(wrong)


def test_a_route_that_declares_nothing_serves_nobody(db, client, settings):
    urlpatterns = [path("forgotten/", lambda request: HttpResponse("private"))]
    settings.ROOT_URLCONF = type("Routes", (), {"urlpatterns": urlpatterns})
    with pytest.raises(ImproperlyConfigured, match="forgotten/ declares no role"):
        client.get("/forgotten/")
