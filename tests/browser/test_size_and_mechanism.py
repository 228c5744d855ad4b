"""An analyst reviews Mw, Md and a mechanism on real networks' data."""

import re

import pytest
from playwright.sync_api import expect

from locator.model import FocalMechanism
from monitor.accounts.roles import Role
from tests.browser.chromium import assert_accessible, settle
from tests.monitor.source.networks import calaveras, corinth


def commit(page):
    page.get_by_role("button", name="Commit…").click()
    page.get_by_role("button", name="Commit", exact=True).click()
    expect(page.locator('#workbench[data-state="stored"]')).to_be_visible()


def test_switching_a_spectrum_off_shows_the_new_mw_and_a_button_stores_it(data_dir, open_page, run_jobs):
    page, event = open_page(Role.ANALYST), corinth(data_dir)
    run_jobs()
    before = event.magnitudes.get(type="Mw", superseded=False)
    page.goto(f"/events/{event.pk}/#panel-moment")
    panel = page.locator("#moment")
    expect(panel.locator(".stats")).to_contain_text(f"{before.value:.2f}")
    panel.get_by_role("checkbox").first.uncheck()
    expect(panel).to_contain_text("not stored")
    assert event.magnitudes.get(type="Mw", superseded=False) == before
    assert_accessible(page)
    panel.get_by_role("button", name="Store this Mw").click()
    expect(panel).not_to_contain_text("not stored")
    assert event.magnitudes.get(type="Mw", superseded=False).station_count == before.station_count - 1


def test_polarities_and_durations_are_switched_in_a_trial_and_committed(data_dir, open_page, run_jobs):
    page = open_page(Role.ANALYST)
    [event] = calaveras(
        data_dir, slice(1, 2), mechanisms=(FocalMechanism(strike=150, dip=85, rake=175, author="NC"),)
    )
    run_jobs()
    own = event.mechanisms.filter(reported=False, superseded=False, prime=True)
    md = event.magnitudes.filter(type="Md", reported=False, superseded=False).order_by("-pk")
    polarities, stations = own.get().polarity_count, md[0].station_count
    page.goto(f"/events/{event.pk}/#panel-mechanism")
    expect(page.get_by_role("region", name="Mechanisms")).to_contain_text("by NC")
    motions = page.get_by_role("region", name="First motions")
    row = motions.locator("tr[data-key]").first
    row.get_by_role("cell").nth(1).click()
    expect(page.locator(".focal-sphere .selected")).to_have_attribute(
        "data-key", row.get_attribute("data-key")
    )
    row.get_by_role("checkbox").uncheck()
    expect(page.locator(".focal-sphere .unused")).to_have_count(1)
    assert_accessible(page)

    page.get_by_role("tab", name="Station magnitudes").click()
    page.get_by_role("region", name="Md by station").first.get_by_role("checkbox").first.uncheck()
    heading = page.locator(".station-magnitudes h3").first
    expect(heading).to_contain_text(f"{stations - 1} stations")
    shown = float(heading.inner_text().split()[1])
    assert_accessible(page)
    commit(page)
    run_jobs()
    assert own.get().polarity_count == polarities - 1
    assert (md[0].value, md[0].station_count) == (pytest.approx(shown, abs=0.005), stations - 1)
    settle(page)


def test_the_end_of_a_coda_is_picked_in_the_records(data_dir, open_page, run_jobs):
    page, event = open_page(Role.ANALYST), corinth(data_dir)
    run_jobs()
    page.goto(f"/events/{event.pk}/#panel-waveforms")
    expect(page.locator(".section")).to_have_attribute("data-rows", re.compile("[1-9]"))
    page.locator(".section canvas").click(position={"x": 1000, "y": 40})
    page.keyboard.press("e")
    expect(page.locator("#last-step")).to_contain_text("END")
    expect(page.locator("#workbench")).to_have_attribute("data-state", "trial")
    commit(page)
    end = event.picks.get(phase="END", automatic=False, removed=False)
    first = event.picks.get(station=end.station, phase="P", removed=False)
    assert end.duration_s == pytest.approx((end.time - first.time).total_seconds(), abs=0.002)
    assert not end.use_time
