"""The dashboard and the event page, as a reader sees them."""

import re
from datetime import timedelta
from pathlib import Path

from playwright.sync_api import expect

from monitor.events.models import Event
from monitor.events.services import delete_events
from tests.browser.chromium import assert_accessible, assert_fits_width, settle
from tests.catalogue import TIME, make_event, make_network
from tests.monitor.review.scenes import make_mirrored_event

MARKUP = "<img src=x onerror=alert(1)>"


def test_the_dashboard_follows_events_and_its_address_follows_the_filter(open_page, run_jobs):
    page = open_page()
    page.goto("/")
    rows, chart = page.locator(".list tbody tr"), page.locator(".map")
    expect(page.get_by_text("There are no events yet")).to_be_visible()

    stations = make_network(6)
    small = make_event(stations, name="small", amplitude_nm=10.0)
    make_event(stations, name="large", amplitude_nm=10_000.0, latitude=46.3, time=TIME + timedelta(days=1))
    expect(page.get_by_role("progressbar").first).to_be_visible()
    run_jobs()
    expect(rows.filter(has_text="located")).to_have_count(2)
    # Each epicentre, and the ring round the latest.
    expect(chart).to_have_attribute("data-layer-events", "3")
    assert_accessible(page)

    small.refresh_from_db()
    least = f"{small.magnitude + 1:.1f}"
    page.get_by_role("spinbutton", name="Minimum magnitude").fill(least)
    expect(rows).to_have_count(1)
    expect(chart).to_have_attribute("data-layer-events", "2")
    assert page.url.endswith(f"/?min_magnitude={least}")
    page.get_by_text("Export").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="QuakeML").click()
    assert Path(download.value.path()).read_text().count("<event ") == 1

    page.reload()
    expect(rows).to_have_count(1)
    settle(page)
    chart.click()
    expect(page.locator("#arrivals tr[data-key]")).to_have_count(12)

    page.goto("/")
    expect(chart).to_have_attribute("data-layer-events", "3")
    delete_events(Event.objects.filter(pk=small.pk))
    expect(chart).to_have_attribute("data-layer-events", "2")


def test_a_reader_sees_every_solution_on_any_screen_and_can_change_nothing(open_page, run_jobs):
    event = make_mirrored_event()
    run_jobs()
    Event.objects.filter(pk=event.pk).update(type=MARKUP, comments=[MARKUP])
    page = open_page(color_scheme="dark")
    page.goto(event.get_absolute_url())

    expect(page.get_by_role("table", name="Places that fit").locator("tbody tr")).to_have_count(2)
    expect(page.get_by_role("table", name="Stations that would decide")).to_contain_text("XX.OFF")
    expect(page.locator("path.area.layer-solutions")).to_have_count(2)
    assert page.locator("path.layer-curves").count() >= 4
    expect(page.locator("#labels")).to_contain_text(MARKUP)
    expect(page.get_by_role("button", name="Commit")).to_have_count(0)
    expect(page.locator("#arrivals input").first).to_be_disabled()
    assert_accessible(page)

    for path in (event.get_absolute_url(), "/", "/review/"):
        page.goto(path)
        for width, height in ((390, 844), (1280, 720), (3840, 2160)):
            page.set_viewport_size({"width": width, "height": height})
            assert_fits_width(page)
        page.set_viewport_size({"width": 390, "height": 844})
    assert_accessible(page)


def test_the_area_in_view_can_be_kept_to_across_the_180th_meridian(open_page):
    places = {"west": (-17, 179.5), "east": (-18, -179.5), "far": (-17, 0)}
    Event.objects.bulk_create(
        Event(region=name, time=TIME, latitude=latitude, longitude=longitude, magnitude=3 if longitude else 1)
        for name, (latitude, longitude) in places.items()
    )
    page = open_page()
    page.goto("/?min_magnitude=2")
    settle(page)

    page.get_by_role("button", name="Only this area").click()
    page.get_by_role("spinbutton", name="Minimum magnitude").fill("")

    expect(page).to_have_url(re.compile(r"/\?min_latitude=-1.*min_longitude=17.*max_longitude=-17"))
    page.reload()
    expect(page.locator(".list tbody .region")).to_have_text(["east", "west"])
