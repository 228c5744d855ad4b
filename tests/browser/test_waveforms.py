"""An analyst picks onsets and takes an array's direction; a scientist tries another layout."""

import re

import pytest
from playwright.sync_api import expect

from locator.geodesy import KM_PER_DEG, distance_azimuth
from locator.synthetic.scenes import recorded
from locator.synthetic.sources import arrival_time
from monitor.accounts.roles import Role
from monitor.examples.services import install_network
from monitor.stations.models import Array
from tests.browser.chromium import assert_accessible, settle
from tests.monitor.waveforms.sites import ARRAY, SOURCE, STATIONS, recorded_event


def solved(page, step):
    expect(page.locator("#last-step")).to_contain_text(step)
    expect(page.locator("#workbench")).to_have_attribute("data-state", "trial")


def test_pick_an_onset_run_the_array_analysis_and_see_the_ray_and_the_new_solution(open_page, run_jobs):
    page = open_page(Role.ANALYST)
    event = recorded_event("SW", "W4", picked=STATIONS[:3])
    run_jobs()
    page.goto(f"/events/{event.pk}/")
    settle(page)
    page.get_by_role("tab", name="Waveforms").click()
    expect(page.locator(".section")).to_have_attribute("data-rows", "2")
    assert_accessible(page)

    # By mouse, on W4: two clicks tell the time axis from the read-out, a double-click picks too late,
    # a drag mends that, and a drag with Shift sets the uncertainty.
    canvas, readout = page.locator(".section canvas"), page.locator("[data-cursor]")

    def seconds_at(x):
        canvas.click(position={"x": x, "y": 60})
        minutes, seconds = re.search(r":(\d\d):(\d\d\.\d+)", readout.inner_text()).groups()
        return 60 * int(minutes) + float(seconds)

    def x_of(station):
        left, right = seconds_at(400), seconds_at(1000)
        onset_s = (arrival_time(SOURCE, station, "P") - SOURCE.time).total_seconds()
        return 400 + 600 * (onset_s - left) / (right - left)

    array_x, station_x = x_of(ARRAY), x_of(STATIONS[3])
    canvas.dblclick(position={"x": station_x + 50, "y": 60})
    solved(page, "Picked W4 P")
    box = canvas.bounding_box()

    def drag(from_x, to_x):
        page.mouse.move(box["x"] + from_x, box["y"] + 60)
        page.mouse.down()
        page.mouse.move(box["x"] + to_x, box["y"] + 60, steps=3)
        page.mouse.up()

    drag(station_x + 50, station_x)
    page.keyboard.down("Shift")
    drag(station_x, station_x + 6)
    page.keyboard.up("Shift")
    solved(page, "Changed W4 P")
    page.keyboard.press("u")
    solved(page, "Changed W4 P")

    # By keyboard, on the array.
    canvas.click(position={"x": array_x + 2, "y": 60})
    for key in ("ArrowDown", "ArrowLeft", "ArrowLeft", "p"):
        page.keyboard.press(key)
    solved(page, "Picked SWAR P")
    page.keyboard.press("4")
    solved(page, "Changed SWAR P")

    with page.expect_response(re.compile("components=ZNE")):
        page.keyboard.press("+")
        page.keyboard.press("z")
    expect(page.locator(".section")).to_have_attribute("data-rows", "4")

    page.get_by_role("tab", name="Array", exact=True).click()
    expect(page.locator("select[name=wave]")).to_contain_text("P pick")
    page.get_by_role("button", name="Analyse").click()
    summary = page.locator(".analysis [data-summary]")
    expect(summary).to_contain_text(re.compile(r"Back-azimuth68\.[5-8]"))
    expect(summary).to_contain_text("SW.SW5..BHZ: reversed polarity")
    expect(page.locator("path.layer-array-ray")).to_have_count(3)
    expect(page.locator(".analysis .plot.short svg[role=img]")).to_have_count(4)
    page.locator("[data-plot=beam] .canvas").click()
    expect(page.get_by_label("Window at (s)")).not_to_have_value("")
    page.get_by_label("Low (Hz)").fill("1")
    page.get_by_role("button", name="Analyse").click()
    expect(page.get_by_label("Low (Hz)")).to_have_attribute("placeholder", "1")
    assert_accessible(page)
    page.get_by_role("button", name="Use in the P pick").click()
    solved(page, "Took SWAR’s direction")
    expect(page.locator("#chart .map")).to_have_attribute("data-layer-solutions", re.compile("[1-9]"))

    page.get_by_role("button", name="Commit…").click()
    page.get_by_role("dialog").get_by_role("button", name="Commit", exact=True).click()
    expect(page.locator("#workbench")).to_have_attribute("data-state", "stored")
    event.refresh_from_db()
    by_mouse, by_keys = (event.picks.get(station=code, phase="P", removed=False) for code in ("W4", "SWAR"))
    assert (by_mouse.polarity, by_mouse.channel, by_keys.uncertainty_s) == ("positive", "BHZ", 0.3)
    assert 0.3 < by_mouse.uncertainty_s < 0.8
    for pick, station in ((by_mouse, STATIONS[3]), (by_keys, ARRAY)):
        late_s = (pick.time - arrival_time(SOURCE, station, "P")).total_seconds()
        assert late_s == pytest.approx(0, abs=0.15)
    assert event.preferred_origin.arrivals.get(pick=by_keys).backazimuth_used
    assert (
        distance_azimuth(event.latitude, event.longitude, SOURCE.latitude, SOURCE.longitude)[0] * KM_PER_DEG
        < 3
    )


def test_an_arrays_page_compares_another_layout_with_its_own(open_page):
    page = open_page(Role.SCIENTIST)
    install_network(recorded.NETWORK)
    page.goto(Array.objects.get().get_absolute_url())
    settle(page)
    aperture = page.locator(".layout .stats dd").first
    expect(aperture).to_have_text("4")
    expect(page.locator("[data-plot=response] image")).to_be_visible()
    page.get_by_label("SW0, km east").fill("8")
    page.keyboard.press("Tab")
    expect(aperture).to_have_text("10 was 4")
    page.get_by_role("button", name="Restore the layout").click()
    expect(aperture).to_have_text("4")
