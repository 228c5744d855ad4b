"""The loop: events are reviewed, a worker learns from them, a relocation uses it, and the table goes out."""

import csv
import re

import pytest
from playwright.sync_api import expect

from locator.geodesy import KM_PER_DEG, distance_azimuth
from monitor.accounts.roles import Role
from monitor.calibration import queries
from tests.browser.chromium import assert_accessible, assert_fits_width, settle
from tests.locator.calibration.simulation import TURN
from tests.monitor.calibration.shots import store_shots


def error_km(event):
    event.refresh_from_db()
    truth = event.origins.get(reported=True)
    return distance_azimuth(truth.latitude, truth.longitude, event.latitude, event.longitude)[0] * KM_PER_DEG


def visit(page, link):
    page.get_by_role("link", name=link, exact=True).first.click()
    settle(page)
    assert_accessible(page)


def test_reviews_teach_a_calibration_that_relocates_and_is_exported(open_page, run_jobs):
    *reviewed, later = store_shots(5, locate=True)
    run_jobs()
    page = open_page(Role.SCIENTIST, name="sam")
    for event in reviewed:
        page.goto(event.get_absolute_url())
        settle(page)
        page.get_by_role("button", name="Commit…").click()
        page.get_by_role("dialog").get_by_role("button", name="Commit", exact=True).click()
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(page.locator("#workbench")).to_contain_text("sam")

    page.goto("/calibration/")
    expect(page.get_by_role("heading", name="No calibration is active")).to_be_visible()
    expect(page.get_by_role("link", name="4 reference events")).to_be_visible()
    run_jobs()
    first = queries.active_version()
    expect(page.get_by_role("heading", name=f"Active: {first}")).to_be_visible()

    # Reviewed origins share the stations' bias. One shot of known place shows it.
    truth = reviewed[0].origins.get(reported=True)
    page.goto(f"{reviewed[0].get_absolute_url()}#panel-calibration")
    panel = page.locator("#calibration-panel")
    expect(panel).to_contain_text("reviewed by sam")
    expect(page.locator("#chart .legend")).to_contain_text("azimuth residual")
    panel.get_by_text("The source is known").click()
    for label, value in (
        ("Latitude", truth.latitude),
        ("Longitude", truth.longitude),
        ("Depth (km)", truth.depth_km),
    ):
        panel.get_by_label(label).fill(str(value))
    panel.get_by_role("button", name="Use as the reference").click()
    expect(panel).to_contain_text("marked by sam; its time is not known")
    panel.get_by_label("Origin to trust").select_option(str(truth.pk))
    panel.get_by_role("button", name="Trust this origin").click()
    expect(panel).to_contain_text("by truth, marked by sam.")
    assert_accessible(page)
    page.goto("/calibration/references/")
    page.get_by_label("Trusted agencies").fill("truth")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("cell", name="located by truth")).to_have_count(4)
    visit(page, "Versions")
    run_jobs()
    second = queries.active_version()
    assert second != first
    expect(page.get_by_role("heading", name=f"Active: {second}")).to_be_visible()

    assert error_km(later) > 1
    visit(page, "Relocate events…")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("The shifts appear here")).to_be_visible()
    run_jobs()
    expect(page.get_by_role("cell", name="previewed")).to_have_count(5)
    assert error_km(later) > 1
    assert_accessible(page)
    page.get_by_role("button", name="Commit the relocation").click()
    expect(page.get_by_text("Committed by sam")).to_be_visible()
    run_jobs()
    expect(page.get_by_role("cell", name="added beside the preferred origin")).to_have_count(4)
    assert error_km(later) < 0.6
    assert later.preferred_origin.calibration == str(second.pk)

    visit(page, "Versions")
    page.get_by_text("Export", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV, with units").click()
    assert download.value.suggested_filename == f"calibration-{second.pk}.csv"
    with open(download.value.path(), encoding="utf-8") as table:
        rows = list(csv.DictReader(table))
    [delay] = [row for row in rows if (row["kind"], row["station"], row["phase"]) == ("time", "T1", "Pg")]
    assert (float(delay["value"]), delay["unit"]) == (pytest.approx(0.9, abs=0.15), "s")
    assert max(float(row["value"]) for row in rows if row["kind"] == "backazimuth") > TURN - 2

    visit(page, "Station terms")
    visit(page, "T1")
    page.get_by_role("navigation", name="Calibration").get_by_role("link", name="Arrays").click()
    visit(page, "T4")
    page.set_viewport_size({"width": 390, "height": 800})
    assert_fits_width(page)
    page.locator("figure.plot [data-url]").first.click(force=True)
    expect(page).to_have_url(re.compile(r"/events/\d+/"))
