from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from monitor.accounts.roles import Role
from monitor.alerts.conditions import check_stations
from tests.browser.chromium import assert_accessible, settle
from tests.catalogue import ring_of_stations
from tests.monitor.health.archive import store_noise, store_sensors


def test_an_admin_is_told_of_a_silent_station_and_tries_a_new_one(open_page, run_jobs):
    stations = ring_of_stations(5)
    store_sensors(stations)
    for station in stations:
        age = timedelta(hours=4) if station.code == "T05" else timedelta(minutes=12)
        store_noise(station.code, timezone.now() - age, 660)
    page = open_page(Role.ADMIN)
    page.goto("/alerts/rules/")
    page.get_by_role("link", name="Add: silent station").click()
    page.get_by_label("Name").fill("Night watch")
    assert_accessible(page)
    page.get_by_role("button", name="Save the rule").click()
    expect(page.get_by_role("cell", name="Any station silent for 30 min")).to_be_visible()
    check_stations()

    page.goto("/alerts/")
    page.locator("#alert-banner").get_by_role("link", name="XX.T05 is silent").click()
    page.locator("#alert-banner").get_by_role("button", name="Acknowledge").click()
    expect(page.locator("#alert-banner")).to_have_text("")
    page.get_by_role("button", name="Measure this period").click()
    expect(page.locator(".job-progress")).to_be_visible()
    run_jobs()
    expect(page.get_by_role("row", name="XX.T05").locator("meter")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="XX.T05").click()
    expect(page.get_by_text("Peterson's models")).to_be_visible()

    page.goto("/health/capability/")
    settle(page)
    expect(page.locator(".stats")).to_contain_text("Stations4")
    page.locator(".map").click(position={"x": 200, "y": 60})
    expect(page.locator(".stats")).to_contain_text("Stations5")
    expect(page.locator(".stats")).to_contain_text("→")
    assert_accessible(page)
