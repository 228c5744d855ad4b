from datetime import timedelta

import numpy as np
from django.utils import timezone
from playwright.sync_api import expect

from locator import model
from locator.synthetic.signals import Wave
from locator.waveforms import Record, to_trace
from monitor.accounts.roles import Role
from monitor.events.services import ingest
from monitor.waveforms import archive
from tests.browser.chromium import assert_accessible, assert_fits_width

COLOURED = """(canvas) => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data
    .filter((value, index) => index % 4 === 3 && value).length"""


def record(station, end, hours, onset):
    seconds = np.arange(-hours * 3600, 0, 0.05)
    wave = Wave(time=onset, amplitude=900, frequency_hz=4).shape(seconds + (end - onset).total_seconds())
    samples = np.rint(np.random.default_rng(1).normal(0, 20, len(seconds)) + wave)
    start = end - timedelta(hours=hours)
    trace = Record(network="XX", station=station, channel="BHZ", start=start, rate_hz=20, samples=samples)
    archive.store([to_trace(trace)], scan=False)


def test_the_wall_shows_what_comes_outlives_an_outage_and_keeps_one_day(open_page, console_errors):
    now = timezone.now().replace(microsecond=0)
    onset = now - timedelta(seconds=100)
    record("AAA", now, 3, onset)
    record("BBB", now - timedelta(minutes=20), 1, onset)
    page = open_page(Role.VIEWER)
    page.clock.install()
    page.goto("/wall/?stations=AAA,XX.BBB")
    expect(page.locator("[data-lags] .bad")).to_contain_text("XX.BBB 2")
    expect(page.locator("[data-state]")).to_have_text("No worker is running")
    assert page.locator("[data-traces]").evaluate(COLOURED) > 5000

    origin = model.Origin(time=onset - timedelta(seconds=8), latitude=46, longitude=8, depth_km=9)
    picks = (model.Pick(station="AAA", phase="P", time=onset),)
    sizes = (model.Magnitude(type="ML", value=3.1),)
    ingest.store_events([model.Event(id="e", origins=(origin,), magnitudes=sizes, picks=picks)], locate=False)
    expect(page.get_by_role("link", name="ML 3.1, 4 km NE of Macugnaga")).to_be_visible()
    assert_accessible(page)
    assert_fits_width(page)

    page.route("**/wall/live/*", lambda route: route.abort())
    expect(page.locator("[data-state]")).to_have_text("Not live: trying again")
    page.unroute("**/wall/live/*")
    console_errors[:] = [error for error in console_errors if "/wall/live/" not in error]

    # Each answer now lies two hours after the last, so that three days pass.
    state, turns = page.request.get("/wall/live/").json(), []

    def later(route):
        turns.append(1)
        route.fulfill(json=state | {"now": state["now"] + 7200 * len(turns)})

    page.route("**/wall/live/*", later)
    elements = page.evaluate("document.querySelectorAll('*').length")
    while len(turns) < 36:
        page.clock.run_for(3000)
        page.wait_for_timeout(30)
    assert 40 <= int(page.locator(".wall").get_attribute("data-lines")) <= 48
    assert page.evaluate("document.querySelectorAll('*').length") <= elements + 2
    page.unroute_all(behavior="ignoreErrors")
    page.close()
