"""The catalogue's plots, the map's detail and own layers, and the queue's actions."""

import csv
import io
import re
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from locator.formats import read_events
from locator.geodesy import KM_PER_DEG, distance_azimuth
from monitor.accounts.roles import Role
from monitor.events.models import Event
from monitor.events.services import ingest
from tests.browser.chromium import assert_accessible, assert_fits_width, settle
from tests.catalogue import TIME, make_event, make_network
from tests.monitor.maps.tile_files import pmtiles, vectors

LEAFLET = "document.querySelector('.map').seismicMap.leaflet"


def on_map(page, latitude, longitude):
    box = page.locator(".map").bounding_box()
    at = page.evaluate(f"{LEAFLET}.latLngToContainerPoint([{latitude}, {longitude}])")
    return box["x"] + at["x"], box["y"] + at["y"]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def saved(page, figure, what):
    holder = page.locator(f"[data-figure={figure}]")
    holder.get_by_text("Save").click()
    with page.expect_download() as download:
        holder.get_by_role("button", name=what).click()
    content = Path(download.value.path()).read_bytes()
    return list(csv.DictReader(io.StringIO(content.decode()))) if what == "Table" else content


def test_a_section_across_parkfield_and_a_brush_that_selects_in_all(open_page, data_dir):
    page, events = open_page(), read_events(data_dir / "local/parkfield/truth.csv")
    ingest.store_events(events)
    Event.objects.bulk_create(Event(time=TIME, latitude=-20 + n, longitude=30 * n) for n in range(5))
    page.goto("/")
    settle(page)
    page.get_by_role("button", name="Plots").click()
    expect(page.locator("[data-count]").first).to_have_text("165 events")
    expect(page.locator(".map")).to_have_attribute("data-pieces", re.compile(r"[1-9]"))
    assert page.evaluate(f"{LEAFLET}.getZoom()") > 9  # the five distant events do not widen the view

    places = np.array([(each.origin.latitude, each.origin.longitude) for each in events])
    page.get_by_role("button", name="Draw a line").click()
    for end in (places[places[:, 0].argmax()], places[places[:, 0].argmin()]):
        page.mouse.click(*on_map(page, *end))
    page.get_by_label("Within").fill("0.5")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(r",0\.5$"))
    *ends, _ = map(float, page.url.partition("=")[2].split(","))
    length_deg, heading, _ = distance_azimuth(*ends)
    distance_deg, azimuth, _ = distance_azimuth(*ends[:2], *places.T)
    along, across = (
        distance_deg * KM_PER_DEG * part(np.radians(azimuth - heading)) for part in (np.cos, np.sin)
    )
    depth_in = np.minimum.reduce([0.5 - np.abs(across), along, length_deg * KM_PER_DEG - along])
    rows = saved(page, "section", "Table")
    assert 20 < (depth_in > 0.02).sum() <= len(rows) <= (depth_in > -0.02).sum()
    index = {event.id: at for at, event in enumerate(events)}
    for row in rows:
        at = index[Event.objects.get(pk=row["event"]).public_id]
        assert (
            abs(float(row["along_km"]) - along[at]) < 0.1
            and float(row["depth_km"]) == events[at].origin.depth_km
        )

    box = page.locator("[data-figure=section] .canvas").bounding_box()
    drag(page, (box["x"] + 2, box["y"] + 2), (box["x"] + box["width"] - 2, box["y"] + box["height"] / 2))
    expect(page.locator("h2[data-count]")).to_contain_text("selected of 165")
    chosen = saved(page, "section", "Table")
    assert 0 < len(chosen) < len(rows)
    assert sum(int(row["count"]) for row in saved(page, "hours", "Table")) == len(chosen)
    assert len(saved(page, "count", "Table")) == len(chosen)
    moment = sum(10 ** (1.5 * float(row["magnitude"]) + 9.1) for row in chosen if row["magnitude"])
    assert abs(float(saved(page, "moment", "Table")[-1]["moment_nm"]) / moment - 1) < 1e-9
    picture = np.asarray(
        Image.open(io.BytesIO(saved(page, "magnitudes", "Picture"))).convert("RGB"), dtype=int
    )
    assert (np.ptp(picture, axis=2) > 80).sum() > 200  # coloured dots
    assert_accessible(page)
    assert_fits_width(page)

    page.keyboard.down("Shift")
    drag(page, on_map(page, *(places.min(axis=0) - 0.003)), on_map(page, *(places.max(axis=0) + 0.003)))
    page.keyboard.up("Shift")
    expect(page.locator("h2[data-count]")).to_have_text("160 selected of 165 events")
    page.reload()
    expect(page.locator("[data-figure=section] image")).to_have_attribute("data-count", str(len(rows)))


def test_yellowstones_b_value_and_colours_that_fit_the_view(open_page, data_dir):
    page = open_page(color_scheme="dark")
    ingest.store_events(read_events(data_dir / "local/yellowstone/truth.csv"))
    page.goto("/#plots")
    expect(page.locator("[data-fit]")).to_have_text("b 0.73 ±0.03 · Mc 1.8 ±0.2 · n 405")
    expect(page.locator(".map-legend")).to_contain_text("5 to 10")
    page.get_by_label("Colour the events by").select_option("age")
    expect(page.locator(".map-legend")).to_contain_text("years old")
    assert_accessible(page)


def test_an_admin_adds_faults_and_a_base_map_of_vector_tiles(open_page, tmp_path):
    page = open_page(Role.ADMIN)
    (tmp_path / "a.json").write_text('{"type": "LineString", "coordinates": [[7.2, 50.2], [7.6, 50.5]]}')
    page.goto("/maps/manage/")
    for name, path in (("<b>Faults", tmp_path / "a.json"), ("Streets", pmtiles(tmp_path / "b", vectors()))):
        page.get_by_label("Name").fill(name)
        page.get_by_label("Credit").fill("<i>Survey")
        page.get_by_label("File").set_input_files(path)
        page.get_by_role("button", name="Add the layer").click()
        expect(page.get_by_text(f"Every map now offers {name}")).to_be_visible()
    settle(page)
    page.evaluate(f"void {LEAFLET}.setView([50.3, 7.7], 8, {{animate: false}})")
    expect(page.locator("path.tone-earth")).to_have_count(1)
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("<i>Survey")
    page.wait_for_function(
        """() => [...document.querySelectorAll("canvas.leaflet-tile")].some((tile) => {
          const at = (x) => tile.getContext("2d").getImageData(x, 100, 1, 1).data.join();
          return at(120) !== at(136) && at(10) === at(120);
        })"""
    )
    assert_accessible(page)


def test_the_queue_acts_on_several_and_any_pair_gives_a_curve(open_page, run_jobs):
    page, stations = open_page(Role.ANALYST), make_network(6)
    events = [make_event(stations, name=str(day), time=TIME.replace(day=day)) for day in (1, 2, 3)]
    run_jobs()
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto("/review/")
    settle(page)
    for key in "jxjx":
        page.keyboard.press(key)
    assert_accessible(page)
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_text("Marked confirmed: 2 events")).to_be_visible()
    assert list(Event.objects.filter(attention__gt=0)) == events[:1]

    page.goto(events[0].get_absolute_url())
    expect(page.locator("path.area.layer-curves")).to_have_count(3)
    for which, station in (("first", stations[0]), ("second", stations[1])):
        page.get_by_label(f"The δt curve’s {which} pick").focus()
        page.get_by_label(f"The δt curve’s {which} pick").select_option(label=f"{station.code} P")
    expect(page.locator("path.area.layer-curves")).to_have_count(1)
    cells = page.locator("#arrivals tr[data-key] > :is(.clock-time, .azimuth, .distance)")
    assert cells.evaluate_all(
        "(all) => all.length > 0 && all.every((cell) => cell.scrollWidth <= cell.clientWidth)"
    )
