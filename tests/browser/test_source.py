import pytest
from playwright.sync_api import expect

from monitor.accounts.roles import Role
from monitor.jobs.models import Job
from tests.browser.chromium import assert_accessible, settle
from tests.monitor.source.events import deep_event, shot


def run_panel(page, run_jobs, method, button):
    panel = page.locator(f"#source-{method}")
    panel.get_by_role("button", name=button).click()
    expect(panel.locator(".job-progress")).to_be_visible()
    assert Job.objects.filter(kind="source-analysis", state="queued").exists()
    run_jobs()
    return panel


def test_an_analyst_finds_the_echoes_accepts_them_and_screens_the_event(open_page, run_jobs):
    event = deep_event()
    run_jobs()
    page = open_page(Role.ANALYST)
    page.goto(f"/events/{event.pk}/#panel-depth")
    panel = run_panel(page, run_jobs, "depth", "Search for depth phases")
    expect(panel).to_contain_text("8 show pP and 8 show sP")
    panel.get_by_role("combobox", name="Station").select_option("SY.T03")
    expect(panel).to_contain_text("SY.T03: score of each ghost")
    assert_accessible(page)

    panel.get_by_role("button", name="Accept the depth phases").click()
    expect(page.locator('#workbench[data-state="trial"]')).to_be_visible()
    page.get_by_role("button", name="Commit…").click()
    page.get_by_role("button", name="Commit", exact=True).click()
    expect(page.locator('#workbench[data-state="stored"]')).to_be_visible()
    event.refresh_from_db()
    assert event.preferred_origin.depth_fixed and event.depth_km == pytest.approx(120, abs=3)
    assert event.picks.filter(phase="pP", author__gt="").count() == 8

    page.get_by_role("tab", name="Screening").click()
    panel = run_panel(page, run_jobs, "screening", "Gather the evidence")
    expect(panel.get_by_role("row", name="Depth")).to_contain_text("deeper than any shot")


def test_a_scientist_fits_a_relation_and_sizes_a_shot_with_it(open_page, run_jobs):
    event = shot()
    page = open_page(Role.SCIENTIST)
    page.goto("/source/relations/")
    page.get_by_label("Name").fill("Lop Nor")
    page.get_by_label("Shots of known yield").fill("mb,yield_kt\n5,10\n5.85,100\n6.6,1000")
    page.get_by_role("button", name="Fit and save").click()
    settle(page)
    assert_accessible(page)

    page.goto(f"/events/{event.pk}/#panel-coda")
    page.get_by_label("Yield as at").select_option("Lop Nor")
    page.get_by_role("button", name="Measure the spectra").click()
    expect(page.get_by_role("alert").filter(has_text="only for an explosion")).to_be_visible()
    page.get_by_label("Assume an explosion").check()
    panel = run_panel(page, run_jobs, "coda", "Measure the spectra")
    expect(panel).to_contain_text("mb = 4.22 + 0.80 log Y")
    assert_accessible(page)
