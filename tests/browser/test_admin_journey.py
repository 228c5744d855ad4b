"""An admin keeps the inventory."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from monitor.accounts.roles import Role
from monitor.accounts.services import create_user
from monitor.events.models import Event
from monitor.stations import services
from monitor.stations.models import Station
from tests.browser.chromium import assert_accessible, assert_fits_width, settle
from tests.catalogue import LATITUDE, make_event, make_network, ring_of_stations


def test_an_admin_corrects_a_station_and_relocates_its_events(open_page, run_jobs):
    true = ring_of_stations(5)
    services.import_stations([replace(true[0], latitude=true[0].latitude + 0.05), *true[1:]])
    event = make_event(true)
    run_jobs()
    assert abs(Event.objects.get().latitude - LATITUDE) > 0.002

    create_user("keeper", Role.ADMIN, "the keeper's password")
    page = open_page()
    page.goto("/accounts/login/?next=/stations/")
    page.get_by_label("Username").fill("keeper")
    page.get_by_label("Password").fill("the keeper's password")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="XX.T01").click()
    assert_accessible(page)
    page.get_by_role("link", name="Correct").click()

    latitude, longitude = page.get_by_label("Latitude"), page.get_by_label("Longitude")
    latitude.fill("460")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("Latitude 460 is impossible")
    latitude.fill(str(true[0].longitude))
    longitude.fill(str(true[0].latitude))
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("Are latitude and longitude swapped?")
    assert_accessible(page)
    latitude.fill(str(true[0].latitude))
    longitude.fill(str(true[0].longitude))
    page.get_by_label("Reason").fill("Surveyed again")
    page.get_by_role("button", name="Save", exact=True).click()

    expect(page.get_by_role("heading", name="1 affected event")).to_be_visible()
    expect(page.locator("#events")).to_contain_text("from before the change")
    with page.expect_navigation():
        page.get_by_role("button", name="Preview their relocation").click()
    run_jobs()
    expect(page.locator("#results")).to_contain_text("Median shift")
    assert_accessible(page)
    assert abs(Event.objects.get().latitude - LATITUDE) > 0.002
    with page.expect_navigation():
        page.get_by_role("button", name="Commit the relocation").click()
    run_jobs()
    page.get_by_role("link", name="Open the change").click()
    expect(page.locator("#events")).to_contain_text("relocated")
    assert_accessible(page)
    assert Event.objects.get(pk=event.pk).latitude == pytest.approx(LATITUDE, abs=0.002)

    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Revert").click()
    expect(page.get_by_text("Reverted to the version before")).to_be_visible()
    assert Station.objects.get(code="T01").latitude == true[0].latitude + 0.05


def test_the_map_picks_a_position_and_an_array_s_elements(open_page):
    page = open_page(Role.ADMIN)
    page.goto("/stations/add/")
    settle(page)
    page.get_by_label("Station code").fill("PIN")
    page.get_by_label("Latitude").fill("46")
    page.get_by_label("Longitude").fill("8")
    page.keyboard.press("Tab")
    box = page.locator(".map").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2 + 60, box["y"] + box["height"] / 2 - 60)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name="PIN")).to_be_visible()
    station = Station.objects.get()
    assert 46.1 < station.latitude < 48
    assert 8.1 < station.longitude < 11

    page.goto("/stations/arrays/add/")
    settle(page)
    page.get_by_label("Array code").fill("ARR")
    page.locator(".map").click()
    expect(page.get_by_role("textbox", name="Elements")).to_have_value(".PIN")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name="Array ARR")).to_be_visible()
    assert_accessible(page)


def test_an_import_is_previewed_and_markup_stays_text_on_the_map(open_page, tmp_path):
    markup = "<img src=/missing.png><b>Alp</b>"
    (tmp_path / "alps.csv").write_text(f"station,latitude,longitude,name\nALP,46.5,8.5,{markup}\n")
    page = open_page(Role.ADMIN)
    page.goto("/stations/import/")
    page.get_by_label("Station file").set_input_files(tmp_path / "alps.csv")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("heading", name="1 station added")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("heading", name="Import of alps.csv")).to_be_visible()
    page.goto("/stations/")
    settle(page)
    page.locator(".map").hover()
    expect(page.locator(".leaflet-tooltip")).to_have_text(f"ALP {markup}")


def test_the_book_and_the_accounts_read_on_a_phone_and_django_s_admin_obeys_the_policy(open_page):
    make_network()
    station = Station.objects.first()
    page = open_page(Role.ADMIN, viewport={"width": 390, "height": 800})
    for url in (
        "/stations/",
        station.get_absolute_url(),
        "/stations/history/",
        "/accounts/users/",
        "/accounts/tokens/",
    ):
        page.goto(url)
        assert_fits_width(page)
        assert_accessible(page)
    for url in ("station/", f"station/{station.pk}/change/", "array/add/"):
        page.goto(f"/admin/stations/{url}")
        expect(page.locator("#site-name")).to_have_text("Seisloci")
