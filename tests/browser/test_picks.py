from datetime import timedelta

from playwright.sync_api import expect

from monitor.accounts.roles import Role
from monitor.events.models import Event
from monitor.events.services.ingest import store_loose_picks
from monitor.jobs.runner import run_pending
from tests.browser.chromium import assert_accessible, assert_fits_width
from tests.catalogue import TIME, exact_picks, make_network


def test_picks_lead_to_their_event_and_back_and_a_stray_one_says_why(open_page):
    stations = make_network()
    stray = exact_picks(stations[:1], time=TIME + timedelta(seconds=120), phases="P")
    store_loose_picks(exact_picks(stations) + stray)
    run_pending()
    Event.objects.update(doubt="Its picks may fit by chance.", doubtful=True)
    page = open_page(Role.ANALYST)
    page.goto("/picks/")
    expect(page.locator(".plot")).to_contain_text("XX.T08")
    expect(page.locator("#unassociated")).to_contain_text("too few stations")
    assert_accessible(page)
    assert_fits_width(page)
    page.locator(".plot svg .symbol[data-url]").first.click()
    expect(page.get_by_text("Its picks may fit by chance.")).to_be_visible()
    page.get_by_title("All picks about this time").click()
    expect(page.get_by_text("17 in this span, 16 of them in events")).to_be_visible()
