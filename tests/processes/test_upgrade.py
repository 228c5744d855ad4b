"""A site that a release stored goes on where it left off, and a new one agrees with the commands."""

import json
import sys
import zipfile
from pathlib import Path

import pytest

from tests.processes.site import Site

STORED = Path(__file__).parent / "stored_sites" / "0.1.0.zip"
COUNTED = ("events_event", "events_report", "events_pick", "events_origin", "events_location")

# The stored site activated its calibration after it had located these events.
AS_LOCATED = """
import django; django.setup()
from monitor.events import calibrations
from monitor.events.models import Event
from monitor.events.services import locate
calibrations.provides_calibration(lambda: None)
events = Event.objects.filter(locations__isnull=False).distinct()
print(len(events), *(event.pk for event in events if not locate.is_current(event)))
"""
EXAMPLES_AGAIN = """
import django; django.setup()
from monitor.events.services import ingest
from monitor.examples import worked
stored = ingest.store_events(map(worked._worked_event, worked.EVENTS), example=True)
print(len(stored.added), len(stored.updated), stored.unchanged)
"""


def python_in(site, code):
    python = Site(site.folder, (sys.executable, "-c"), DJANGO_SETTINGS_MODULE="monitor.settings")
    return [int(word) for word in python.run(code).stdout.split()]


def test_an_upgrade_relocates_nothing(site):
    site.run("restore", STORED)
    with zipfile.ZipFile(STORED) as archive:
        tables = json.loads(archive.read("manifest.json"))["tables"]
    assert {name: site.count(name) for name in COUNTED} == {name: tables[name]["rows"] for name in COUNTED}
    assert site.count("jobs_job WHERE state = 'queued' AND kind IN ('locate', 'size', 'relocate')") == 0
    assert site.count("profiles_profileversion") == 0
    assert site.rows(
        "SELECT DISTINCT depth_confidence FROM events_origin WHERE NOT reported AND NOT depth_fixed"
    ) == [(0.9,)]

    located, *outdated = python_in(site, AS_LOCATED)
    # The stored site has one event with a pick that was edited after its last location.
    edited = site.rows("SELECT DISTINCT event_id FROM events_pick WHERE replaces_id IS NOT NULL")
    assert (located, [(pk,) for pk in outdated]) == (13, edited) and len(edited) == 1


def test_what_a_stored_site_has_imported_adds_nothing_again(site):
    site.run("restore", STORED)
    before = {name: site.count(name) for name in COUNTED}
    added, updated, unchanged = python_in(site, EXAMPLES_AGAIN)
    assert (added, updated) == (0, 0) and unchanged > 0
    assert {name: site.count(name) for name in COUNTED} == before


def test_importing_a_network_s_files_gives_the_origins_of_the_command(site, data_dir):
    folder = data_dir / "local" / "calaveras"
    header, *rows = (folder / "arrivals.csv").read_text().splitlines()
    at = header.split(",").index("event")
    chosen = list(dict.fromkeys(row.split(",")[at] for row in rows))[:8]
    arrivals = site.write(
        "arrivals.csv", "\n".join([header, *(r for r in rows if r.split(",")[at] in chosen)])
    )
    stations, model = folder / "stations.csv", folder / "model.csv"

    assert (
        "locates new events in the region" in site.run("import", stations, model, arrivals, "--wait").stdout
    )
    answer = site.run("locate", arrivals, "--stations", stations, "--model", model, "--format", "json")

    stored = {
        name: place
        for name, *place in site.rows("SELECT public_id, latitude, longitude, depth_km FROM events_event")
    }
    assert len(stored) == 8
    for event in json.loads(answer.stdout)["events"]:
        best = event["solutions"][0]
        assert stored[event["event"]][:2] == pytest.approx([best["latitude"], best["longitude"]], abs=1e-4)
        assert stored[event["event"]][2] == pytest.approx(best["depth_km"], abs=0.06)
