"""A site with only picks improves its own catalogue, and the scientist exports the tables."""

from pathlib import Path

from playwright.sync_api import expect

from locator.formats import read_layered_model, read_stations
from locator.synthetic.fault_network import fault_network
from monitor.accounts.roles import Role
from monitor.relocation.models import Relocation
from tests.browser.chromium import assert_accessible, assert_fits_width, settle
from tests.monitor.calibration.faults import relative_error_km, store_network


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name, exact=True).click()
    return Path(started.value.path())


def test_a_site_with_only_picks_improves_its_catalogue_and_exports_the_tables(open_page, run_jobs):
    network = fault_network(20, stations=12, read_by=9, length_km=16, delay_s=0.3)
    store_network(network)
    run_jobs()
    before_km, page = relative_error_km(network), open_page(Role.SCIENTIST, name="sam")
    page.goto("/calibration/")
    page.get_by_role("link", name="from its picks alone", exact=True).click()
    page.get_by_role("button", name="Calibrate").click()
    expect(page.get_by_text("Calibrate the network from its picks")).to_be_visible()
    run_jobs()
    expect(page.get_by_role("heading", name="On offer")).to_be_visible()
    expect(page.get_by_role("heading", name="Plan and sections")).to_be_visible()
    settle(page)
    assert_accessible(page)
    assert relative_error_km(network) == before_km

    page.get_by_text("Export", exact=True).click()
    station0 = download(page, "SEISAN STATION0.HYP")
    assert {each.code for each in read_stations(station0)} == {
        pick.station for event in network.events for pick in event.picks
    }
    page.get_by_text("Export", exact=True).evaluate("summary => summary.parentElement.open = true")
    assert (
        read_layered_model(download(page, "The model, as CSV")).vp_km_s
        == read_layered_model(station0).vp_km_s
    )
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Adopt the model and corrections").click()
    page.get_by_role("button", name="Commit the relocation").click()
    expect(page.get_by_text("Committed by sam")).to_be_visible()
    run_jobs()
    expect(page.get_by_role("cell", name="Moved", exact=True)).to_have_count(20)
    assert relative_error_km(network) < before_km / 2

    page.get_by_role("link", name="All relocations").click()
    page.get_by_role("link", name="Relative relocation…").click()
    settle(page)
    box = page.locator(".leaflet-container").bounding_box()
    for x, y in ((0.1, 0.5), (0.85, 0.5), (0.85, 0.95), (0.1, 0.95)):
        page.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"])
    status = page.get_by_text("inside the outline")
    chosen = int(status.inner_text().split()[0])
    assert 3 < chosen < 20
    assert_accessible(page)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("The shifts appear here")).to_be_visible()
    run_jobs()
    expect(page.get_by_role("cell", name="previewed")).to_have_count(chosen)
    expect(page.get_by_role("heading", name="Plan and sections")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Commit the relocation").click()
    expect(page.get_by_text("Committed by sam")).to_be_visible()
    run_jobs()
    assert Relocation.objects.first().moves.filter(outcome="moved").count() == chosen
    assert len(download(page, "CSV").read_text().splitlines()) == chosen + 1
    page.set_viewport_size({"width": 390, "height": 800})
    assert_fits_width(page)
