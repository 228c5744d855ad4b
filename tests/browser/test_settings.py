"""A network makes an empty site its own, through the pages alone."""

from statistics import median

import obspy
from playwright.sync_api import expect

from locator.formats import event_chunks, read_events
from locator.geodesy import distance_km
from monitor.accounts.roles import Role
from monitor.events.models import Event
from tests.browser.chromium import assert_accessible, assert_fits_width, settle
from tests.catalogue import make_event, make_network


def checked(page):
    settle(page)
    assert_accessible(page)
    assert_fits_width(page)


def store(page, run_jobs, *files):
    page.goto("/import/")
    page.get_by_label("Files").set_input_files(files)
    page.get_by_role("button", name="Read and preview").click()
    page.get_by_role("button", name="Store th").click()
    expect(page.get_by_role("link", name=f"Import {files[-1].name}")).to_be_visible()
    run_jobs()


def exported(page, name):
    page.goto("/")
    page.locator("summary", has_text="Export").click()
    with page.expect_download() as download:
        page.get_by_role("link", name=name).click()
    return download.value.path()


def test_rhineland_is_located_in_its_own_model_and_the_world_in_ak135(
    open_page, run_jobs, data_dir, tmp_path
):
    bulletins = data_dir / "bulletins"
    page = open_page(Role.ADMIN)
    page.goto("/")
    page.get_by_role("link", name="Set it up").click()
    checked(page)
    page.get_by_role("link", name="Name the agency").click()
    page.get_by_label("Name").fill("Bensberg <net>")
    page.get_by_label("Agency code").fill("BNS")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".brand")).to_have_text("Bensberg <net>")

    store(page, run_jobs, bulletins / "rhineland.nordic", bulletins / "rhineland-STATION0.HYP")
    page.goto("/settings/")
    expect(page.get_by_role("row").filter(has_text="km²")).to_contain_text("rhineland-STATION0")
    checked(page)

    pairs = [(e.preferred_origin, e.origins.get(reported=True, prime=True)) for e in Event.objects.all()]
    local = [
        (ours, theirs) for ours, theirs in pairs if ours.model == "rhineland-STATION0" and not ours.reported
    ]
    assert len(pairs) == 150 and len(local) > 130
    assert median(distance_km(ours, theirs) for ours, theirs in pairs if not ours.reported) < 1.2
    assert {str(ours.profile_version) for ours, _ in local} == {"rhineland-STATION0, version 1"}
    with page.expect_response("**/points/**") as points:
        page.goto("/")
    assert len(points.value.json()["rows"]) == 150

    distant = next(e for e in read_events(bulletins / "isc-2010-12-21.isf") if 100 < len(e.picks) < 300)
    (tmp_path / "distant.isf").write_text("".join(event_chunks([distant], "isf")))
    store(page, run_jobs, tmp_path / "distant.isf")
    origin = Event.objects.latest("pk").preferred_origin
    assert (origin.model, origin.profile_version.name, origin.reported) == ("ak135", "Default", False)
    assert distance_km(origin, distant.origin) < 50

    for name in ("QuakeML", "Nordic"):
        catalogue = obspy.read_events(exported(page, name))
        agencies = [event.preferred_origin() or event.origins[0] for event in catalogue]
        assert sum(origin.creation_info.agency_id == "BNS" for origin in agencies) > 140, name


def test_a_typed_model_is_drawn_round_previewed_committed_and_reverted(open_page, run_jobs):
    event = make_event(make_network())
    run_jobs()
    page = open_page(Role.ADMIN)
    page.goto("/settings/models/new/")
    page.get_by_label("Name").fill("Crust")
    page.get_by_label("Or type the layers").fill("0 5.6 3.2\n30 8.0 4.6")
    page.get_by_role("button", name="Add the model").click()
    expect(page.get_by_text("locates new events in the region of the profile “Crust”")).to_be_visible()
    expect(page.locator("figure.plot svg").first).to_be_visible()
    checked(page)

    page.goto("/settings/")
    page.get_by_role("link", name="Crust").first.click()
    settle(page)
    page.get_by_role("button", name="Clear the corners").click()
    box = page.locator(".map").bounding_box()
    for x, y in ((0.3, 0.15), (0.7, 0.15), (0.7, 0.85), (0.3, 0.85)):
        page.locator(".map").click(position={"x": box["width"] * x, "y": box["height"] * y})
    assert len(page.get_by_label("Region", exact=True).input_value().splitlines()) == 4
    page.get_by_label("Maximum depth").fill("25")
    checked(page)
    page.get_by_role("button", name="Save the profile").click()
    expect(page.get_by_text("Crust, version 2 is in use")).to_be_visible()
    run_jobs()
    event.refresh_from_db()
    assert event.preferred_origin.model == "ak135"

    page.reload()
    page.get_by_role("button", name="Commit").click()
    expect(page.get_by_text("ommitted by").first).to_be_visible()
    run_jobs()
    event.refresh_from_db()
    assert str(event.preferred_origin.profile_version) == "Crust, version 2"

    page.goto(event.preferred_origin.profile_version.profile.get_absolute_url())
    expect(page.get_by_text("Maximum depth (km): 700 → 25; Region redrawn")).to_be_visible()
    page.get_by_role("button", name="Revert to version 1").click()
    expect(page.get_by_text("Crust, version 3 is as version 1 was")).to_be_visible()


def test_the_map_opens_on_the_home_view(open_page, run_jobs):
    make_event(make_network())
    run_jobs()
    page = open_page(Role.ADMIN)
    page.goto("/settings/site/")
    page.get_by_role("textbox", name="Home view").fill("-22, 175, -14, -177")
    page.get_by_role("textbox", name="Home view").blur()
    page.get_by_role("button", name="Use the map's view").click()
    checked(page)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("settings are saved")).to_be_visible()
    page.goto("/")
    settle(page)
    centre = page.evaluate("document.querySelector('.map').seismicMap.leaflet.getCenter()")
    assert abs(centre["lat"] + 18) < 1 and abs(centre["lng"] % 360 - 179) < 1
