"""The picker, on real records."""

import csv
import io
from datetime import datetime

import pytest
from playwright.sync_api import expect

from locator import model
from locator.formats import read_events
from locator.waveforms.files import read_traces
from monitor.accounts.roles import Role
from monitor.events.models import Event, Pick
from monitor.events.services import ingest
from monitor.imports import services as imports
from monitor.waveforms import archive
from tests.browser.chromium import assert_accessible, assert_fits_width

STATE = "document.getElementById('picker').picker"


def load(run_jobs, folder, start, end, *names):
    imports.submit_together([imports.stage(io.BytesIO((folder / name).read_bytes()), name) for name in names])
    run_jobs()
    archive.store(
        read_traces(folder / "waveforms.mseed", *map(datetime.fromisoformat, (start, end))), scan=False
    )


def go_to(page, station):
    picker = page.locator("#picker")
    expect(picker).to_have_attribute("data-channels", "3")
    for _ in range(page.evaluate(f"{STATE}.state.sites.length")):
        page.keyboard.press("k")
    while page.evaluate(f"{STATE}.state.site.station") != station:
        page.keyboard.press("j")
    expect(picker).to_have_attribute("data-station", station)
    expect(picker).to_have_attribute("data-channels", "3")


def place_of(page, time, lane=0):
    box = page.locator(".enlarged canvas").bounding_box()
    frame = page.evaluate(f"{STATE}.enlarged.lanes[{lane}]")
    first, last = frame["span"]
    x = frame["left"] + frame["width"] * (time.timestamp() * 1000 - first) / (last - first)
    assert frame["left"] < x < frame["left"] + frame["width"]
    return box["x"] + x, box["y"] + frame["top"] + frame["height"] / 2


def drag(page, start, pixels, key=None):
    page.mouse.move(*start)
    if key:
        page.keyboard.down(key)
    page.mouse.down()
    page.mouse.move(start[0] + pixels, start[1], steps=3)
    page.mouse.up()
    if key:
        page.keyboard.up(key)


def solved(page, step):
    expect(page.locator("#last-step")).to_contain_text(step)
    expect(page.locator("#picker")).to_have_attribute("data-state", "trial")


def test_pick_p_s_and_an_amplitude_at_corinth_and_commit(open_page, run_jobs, data_dir):
    page, folder = open_page(Role.ANALYST), data_dir / "records/corinth"
    picks = read_events(folder / "picks.csv")[1].picks
    p, s = (next(each for each in picks if (each.station, each.phase) == ("TRIZ", wave)) for wave in "PS")
    ingest.store_events([model.Event(id="a", picks=tuple(each for each in picks if each.station != "TRIZ"))])
    load(run_jobs, folder, "2010-01-20T08:00Z", "2010-01-20T09:00Z", "stations.xml")
    event = Event.objects.get()
    page.goto(event.get_absolute_url())
    page.get_by_role("link", name="Picker").click()
    expect(page.locator("#picker")).to_have_attribute("data-channels", "3")
    page.keyboard.press("n")
    expect(page.locator("#picker")).to_have_attribute("data-station", "TRIZ")
    expect(page.locator("#picker")).to_have_attribute("data-channels", "3")

    # P is picked too late, dragged into place, and given an uncertainty and a first motion.
    x, y = place_of(page, p.time)
    page.mouse.dblclick(x + 40, y)
    solved(page, "Picked TRIZ P")
    drag(page, (x + 40, y), -40)
    drag(page, (x, y), 8, "Shift")
    page.keyboard.press("u")
    solved(page, "Changed TRIZ P")
    page.mouse.move(*place_of(page, s.time, 1))
    page.keyboard.press("s")
    solved(page, "Picked TRIZ S")
    for key in "wgo":
        page.keyboard.press(key)
    page.wait_for_function(f"() => {STATE}.state.recordOf({STATE}.state.site)?.channels[1].unit === 'mm'")
    expect(page.locator("#picker")).to_have_attribute("data-channels", "3")
    drag(page, place_of(page, s.time, 1), 200, "Alt")
    solved(page, "Picked TRIZ IAML")
    expect(page.locator("#picks tbody")).to_contain_text("ML 2.")
    assert_accessible(page)
    assert_fits_width(page)

    # The Wood-Anderson trace on show swings as far as the amplitude says.
    north = f"{STATE}.state.recordOf({STATE}.state.site).channels[1].raw"
    peak_mm = page.evaluate(f"{north}.reduce((a, b) => Math.max(a, Math.abs(b)))")
    page.keyboard.press("c")
    page.get_by_role("dialog").get_by_role("button", name="Commit", exact=True).click()
    expect(page.locator("#labels")).to_contain_text("confirmed")
    run_jobs()
    event.refresh_from_db()
    ours = {pick.phase: pick for pick in event.picks.filter(station="TRIZ", author="analyst")}
    assert [(ours[each.phase].time - each.time).total_seconds() for each in (p, s)] == pytest.approx(
        [0, 0], abs=0.02
    )
    assert ours["P"].polarity == "positive" and 0.02 < ours["P"].uncertainty_s < 0.2
    assert 0.6 < ours["IAML"].amplitude_nm * 2080e-6 / peak_mm <= 1.02
    assert event.preferred_origin.arrivals.filter(pick__station="TRIZ", time_used=True).count() == 2
    assert ours["IAML"].station_magnitudes.filter(magnitude__type="ML", used=True).exists()

    # What is drawn, and what the server predicts for stations without picks, agree with the stored residuals.
    page.reload()
    go_to(page, "TRIZ")
    drawn = page.evaluate(
        f"Object.fromEntries({STATE}.state.sites.map((s) => [s.station, {STATE}.state.phasesOf(s)]))"
    )
    served = page.evaluate(f"Object.fromEntries({STATE}.state.sites.map((s) => [s.station, s.phases]))")
    arrivals = event.preferred_origin.arrivals.filter(time_used=True, pick__station__in=drawn)
    assert len(arrivals) > 20
    for arrival in arrivals:
        expected_s, station = arrival.pick.time.timestamp() - arrival.residual_s, arrival.pick.station
        assert min(abs(each["ms"] / 1000 - expected_s) for each in drawn[station]) <= 0.001
        times = [datetime.fromisoformat(time).timestamp() for time in served[station].values()]
        assert min(abs(time - expected_s) for time in times) <= 0.001


def test_start_an_event_from_a_ridgecrest_trace_and_unassociated_picks(open_page, run_jobs, data_dir):
    page, folder = open_page(Role.ANALYST), data_dir / "records/ridgecrest"
    load(run_jobs, folder, "2019-07-07T07:50Z", "2019-07-07T07:53Z", "stations.xml", "model.csv")
    truth = read_events(folder / "truth.csv")[0].origin
    with (folder / "phasenet-picks.csv").open() as stream:
        rows = [row | {"time": datetime.fromisoformat(row["time"])} for row in csv.DictReader(stream)]
    rows = [
        row
        for row in rows
        if 0 < (row["time"] - truth.time).total_seconds() < 20 and float(row["probability"]) > 0.6
    ]
    own = rows.pop(0)
    loose = Pick.objects.bulk_create(Pick(**row, automatic=True) for row in rows)

    page.goto("/waveforms/view/?time=2019-07-07T07:50:30")
    page.get_by_role("link", name="Pick, and start an event").click()
    go_to(page, own["station"])
    page.mouse.move(*place_of(page, own["time"]))
    for key in "+++":
        page.keyboard.press(key)
    page.evaluate("new Promise(requestAnimationFrame)")
    page.mouse.move(*place_of(page, own["time"]))
    page.keyboard.press(own["phase"].lower())
    for key in "--T":
        page.keyboard.press(key)
    expect(page.locator("#picks tbody tr")).to_have_count(1 + len(loose))
    assert_accessible(page)
    page.get_by_role("button", name="Start the event").click()
    expect(page.locator("#summary")).to_contain_text("pending")
    run_jobs()
    expect(page.get_by_role("heading", level=1)).to_contain_text("of Ridgecrest")
    expect(page.locator("[data-name]")).to_contain_text(f"{own['station']} Δ")
    event = Event.objects.get()
    assert abs(event.latitude - truth.latitude) < 0.07 and abs(event.longitude - truth.longitude) < 0.07
    assert abs((event.picks.get(author="analyst").time - own["time"]).total_seconds()) < 0.03
    assert not Pick.objects.filter(event=None).exists()
