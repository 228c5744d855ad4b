"""A newcomer uploads stations and picks, settles a doubtful date, and takes the event out again."""

from playwright.sync_api import expect

from locator.formats import read_events, station_chunks
from monitor.accounts.roles import Role
from tests.browser.chromium import assert_accessible, assert_fits_width, settle
from tests.catalogue import LATITUDE, TIME, exact_picks, ring_of_stations


def test_upload_preview_store_and_export(open_page, run_jobs, tmp_path):
    stations = ring_of_stations()
    picks = exact_picks(stations, time=TIME.replace(day=3))
    (tmp_path / "stations.csv").write_text("".join(station_chunks(stations, "csv")))
    rows = "".join(f"{pick.station};{pick.phase};{pick.time:%d/%m/%Y;%H:%M:%S,%f}\n" for pick in picks)
    (tmp_path / "picks.csv").write_text("Sta;Phase;Date;Time\n" + rows, encoding="utf-16")

    page = open_page(Role.ADMIN)
    page.goto("/import/")
    page.get_by_label("Files").set_input_files([tmp_path / "picks.csv", tmp_path / "stations.csv"])
    page.get_by_role("button", name="Read and preview").click()
    expect(page.get_by_role("alert")).to_contain_text("day and month could be swapped")
    expect(page.get_by_role("button", name="Store these files")).to_be_disabled()
    page.get_by_role("link", name="The day comes first").click()
    expect(page.get_by_text("From 3 May 2020")).to_be_visible()
    settle(page)
    assert_accessible(page)
    assert_fits_width(page)

    page.get_by_role("button", name="Store these files").click()
    expect(page.get_by_role("link", name="Import picks.csv")).to_be_visible()
    run_jobs()
    expect(page.locator(".job-progress[data-state=ended]")).to_have_count(2)

    page.goto("/")
    page.locator("summary", has_text="Export").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="QuakeML").click()
    (event,) = read_events(download.value.path())
    assert len(event.picks) == len(picks) and abs(event.origin.latitude - LATITUDE) < 0.05
    page.locator("summary", has_text="Export").click()
    page.get_by_role("link", name="Printable bulletin").click()
    expect(page.locator("article tbody tr")).to_have_count(len(picks))
    assert_accessible(page)
