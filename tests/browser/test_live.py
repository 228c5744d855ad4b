"""The live chain in real processes: nothing here but `seisloci serve`, `seisloci replay` and a browser."""

import re

import pytest
from playwright.sync_api import expect

from locator.formats import parse_time
from locator.synthetic.scenes import endless
from locator.times import to_seconds
from monitor.accounts.roles import Role
from tests.browser.chromium import assert_accessible
from tests.monitor.alerts.receivers import Hook, serving
from tests.processes.servers import wait_until
from tests.processes.site import Site


def test_replayed_waveforms_end_in_an_alert_and_on_the_open_dashboard(browser, tmp_path):
    with Site(tmp_path / "site", SEISLOCI_PRIVATE_NETWORKS="127.0.0.0/8") as site, serving(Hook) as hook:
        site.serve("--workers", "1", "--no-examples")
        rule = {
            "name": "Felt",
            "kind": "event",
            "min_magnitude": 1.5,
            "webhook_url": f"http://127.0.0.1:{hook.port}/",
        }
        assert site.post("/api/v1/alert-rules/", json=rule).status_code == 201
        with browser.new_context() as context:
            page, loads, errors = context.new_page(), [], []
            page.on("load", loads.append)
            page.on("pageerror", errors.append)
            page.goto(site.address)
            rows = page.locator("#dashboard .list tbody tr")
            expect(rows).to_have_count(0)

            printed = site.run("replay", "--minutes", "1", "--speed", "10").stdout
            assert "located (synthetic)" in printed
            expect(rows.filter(has_text="ML").first).to_contain_text("synthetic")
            # The alert does not wait for ML if another scale is ready first.
            expect(page.locator("#alert-banner")).to_contain_text(re.compile(r"M[Lwd] \d\.\d, .*synthetic"))
            assert (len(loads), errors) == (1, [])
        wait_until(lambda: hook.received, "the webhook")

        (event,) = site.get("/api/v1/events/").json()["results"]
        truth = endless.quake(int(to_seconds(parse_time(event["time"])) // 60))
        place = (truth.origin.latitude, truth.origin.longitude)
        assert (event["latitude"], event["longitude"]) == pytest.approx(place, abs=0.04)
        assert event["magnitude"] == pytest.approx(truth.magnitude, abs=0.3)
        assert site.rows("SELECT kind, error FROM jobs_job WHERE state = 'failed'") == []


def test_an_admin_adds_a_feed_and_is_told_what_is_wrong_with_it(open_page):
    page = open_page(Role.ADMIN)
    page.goto("/feeds/")
    page.get_by_role("link", name="Add SeedLink").click()
    page.get_by_label("Name").fill("Our ring")
    page.get_by_label("Address").fill("ring.test:18000")
    page.get_by_label("Streams").fill("T01")
    page.get_by_label("Enabled").uncheck()  # a feed that is off is not even looked up
    page.get_by_role("button", name="Save the feed").click()
    expect(page.get_by_text("T01 is neither NET.STA")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Streams").fill("XX.T01")
    page.get_by_role("button", name="Save the feed").click()
    expect(page.get_by_role("row", name="Our ring")).to_contain_text("off")
    assert_accessible(page)
