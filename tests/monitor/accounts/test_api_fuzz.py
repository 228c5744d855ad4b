"""A short seeded Schemathesis run on the API, in this process: no request may end in a server error."""

import os
import socket

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from werkzeug.test import Client

from monitor.accounts.roles import Role
from monitor.accounts.services import create_token, create_user
from monitor.stations import services as stations
from tests.catalogue import make_event, make_network

EXAMPLES = int(os.environ.get("SEISLOCI_FUZZ_EXAMPLES", "3"))
# Importing monitor.wsgi would start its watchdog thread, which outlives the test.
application = get_wsgi_application()


@pytest.fixture
def site(db, site_dir, run_jobs, monkeypatch):
    """A small catalogue and an admin's token. Every address that the run makes up is refused unseen."""

    def refuse(host, *_, **__):
        raise OSError("no names are resolved in this test")

    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    make_event(make_network(4))
    stations.ensure_array("ARR", ["T01", "T02"])
    run_jobs()
    # The test's transaction must outlive each request.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield {"Authorization": f"Bearer {create_token(create_user('robot', Role.ADMIN), 'fuzz')[1]}"}
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def stored_id(operation, headers):
    """The id of a row that the route serves, since a made-up one gets no further than 404."""
    listing = Client(application).get(operation.path.partition("{id}")[0], headers=headers)
    rows = listing.json.get("results") if listing.status_code == 200 else None
    return rows[0]["id"] if rows else 1


def send_cases(operation, headers):
    """Yield each of a few valid and invalid requests with its status. None leaves anything behind."""
    cases = []

    @seed(1965)
    @settings(
        max_examples=EXAMPLES,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
        deadline=None,
        database=None,
    )
    @given(st.one_of([operation.as_strategy(generation_mode=mode) for mode in GenerationMode]))
    def collect(case):
        cases.append(case)

    collect()
    for number, case in enumerate(cases):
        if "id" in (case.path_parameters or {}) and number % 3 != 2:
            case.path_parameters["id"] = stored_id(operation, headers)
        with transaction.atomic():
            status = case.call(headers=headers).status_code
            transaction.set_rollback(True)
        yield case, status


def test_no_request_ends_in_a_server_error(site, caplog):
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", application)
    failures, accepted = {}, 0
    for result in schema.get_all_operations():
        for case, status in send_cases(result.ok(), site):
            accepted += status < 300
            if status >= 500:
                cause = caplog.records[-1].exc_info
                sent = f"{case.path_parameters} {case.query} {case.body!r}"
                failures[case.operation.label] = f"{cause and cause[1]!r:.200} from {sent:.400}"
    assert not failures, "\n".join(f"{label}: {failure}" for label, failure in failures.items())
    assert accepted > 50
