import json
import logging

import pytest
from prometheus_client.parser import text_string_to_metric_families

from monitor.jobs import upkeep
from monitor.logs import JsonFormatter
from monitor.operations.diagnosis import diagnose
from tests.catalogue import make_event, ring_of_stations

pytestmark = pytest.mark.django_db


def test_healthz_says_that_only_the_workers_are_missing(client, settings, caplog):
    settings.PUBLIC_READ = False
    answer = client.get("/healthz")
    assert answer.status_code == 503
    assert answer.json() == {"status": "failing", "database": "ok", "broker": "ok", "workers": "down"}
    assert not caplog.records
    upkeep.make_round()
    assert client.get("/healthz").status_code == 200


def test_metrics_are_in_prometheus_format_and_private_on_a_private_site(client, settings):
    make_event(ring_of_stations())
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(client.get("/metrics").text)
        for sample in family.samples
    }
    assert samples["seisloci_events", "pending"] == samples["seisloci_database_up",] == 1
    assert samples["seisloci_jobs", "queued"] >= 1
    assert samples["seisloci_workers",] == 0
    settings.PUBLIC_READ = False
    assert client.get("/metrics").status_code == 401


def test_a_request_is_logged_as_one_line_of_json(client, caplog):
    with caplog.at_level(logging.INFO, "monitor"):
        client.get("/api/v1/events/?q=private")
    line = JsonFormatter().format(caplog.records[-1])
    entry = json.loads(line)
    assert (entry["level"], entry["path"], entry["status"]) == ("info", "/api/v1/events/", 200)
    assert "private" not in line


def test_the_doctor_names_what_is_wrong(settings, run_jobs):
    make_event(ring_of_stations(1))
    run_jobs()
    settings.LOCATOR_MODEL = "ak153"
    findings = {finding.part: finding for finding in diagnose()}
    levels = {part: finding.level for part, finding in findings.items()}
    assert (
        levels.items() >= {"database": "ok", "broker": "ok", "model": "fault", "workers": "warning"}.items()
    )
    assert "T01" in findings["stations"].text
