"""An analyst's shift, by keyboard and by mouse."""

import re
from datetime import timedelta

import pytest
from django.db.models import F
from playwright.sync_api import expect

from locator.times import format_time
from monitor.accounts.roles import Role
from monitor.events.job_requests import queue_location
from monitor.events.models import Event
from monitor.events.services import merge_events
from tests.browser.chromium import assert_accessible, settle
from tests.catalogue import TIME, exact_picks, make_event, make_network, ring_of_stations
from tests.monitor.review.scenes import TRUE_LONGITUDE, make_mirrored_event


def wait_for(page, state):
    expect(page.locator("#workbench")).to_have_attribute("data-state", state)


def open_event(page, event):
    page.goto(event.get_absolute_url())
    settle(page)
    return page


def row(page, event, station, phase):
    pick = event.picks.get(station=station, phase=phase, removed=False)
    return page.locator(f'#arrivals tr[data-key="{pick.pk}"]')


def commit(page):
    page.get_by_role("dialog").get_by_role("button", name="Commit", exact=True).click()


@pytest.fixture
def event(transactional_db, run_jobs):
    event = make_event(make_network(6))
    run_jobs()
    return event


def test_a_bad_pick_is_switched_off_and_an_ambiguous_event_settled_by_keyboard(open_page, run_jobs):
    make_event(make_network(6), name="plain", time=TIME + timedelta(days=1))
    event = make_mirrored_event()
    run_jobs()
    page = open_page(Role.ANALYST, name="first")
    press, trial = page.keyboard.press, page.locator("#solution tr.trial")
    page.goto("/review/")
    settle(page)
    press("j")
    press("Enter")
    expect(page.locator("#solution")).to_contain_text(re.compile("L3 P is suspect: .*minute"))
    settle(page)

    press("w")
    bad = row(page, event, "L3", "P")
    expect(bad).to_have_class(re.compile("selected"))
    expect(page.locator("#plot-residuals .halo")).to_have_count(2)
    expect(page.locator("path.layer-paths")).to_have_count(1)
    press("t")
    wait_for(page, "trial")
    expect(bad.get_by_role("checkbox")).not_to_be_checked()

    modes = page.get_by_role("table", name="Places that fit").locator("tbody tr").all_inner_texts()
    (eastern,) = (number for number, text in enumerate(modes, start=1) if re.search(r" 8\.\d+°E", text))
    press(str(3 - eastern))
    expect(trial).to_contain_text(re.compile(r" 7\.\d+°E"))
    press(str(eastern))
    expect(trial).to_contain_text(re.compile(r" 8\.\d+°E"))
    press("u")
    expect(trial).to_contain_text(re.compile(r" 7\.\d+°E"))
    page.reload()
    expect(trial).to_contain_text(re.compile(r" 7\.\d+°E"))
    press("U")
    expect(trial).to_contain_text(re.compile(r" 8\.\d+°E"))
    assert event.origins.count() == 1
    assert_accessible(page)

    press("?")
    expect(page.get_by_role("dialog", name="Keys")).to_contain_text("take that solution")
    press("Escape")
    press("c")
    press("Tab")
    page.keyboard.type("earthq")
    press("Tab")
    page.keyboard.type("Felt east of the line.")
    assert_accessible(page)
    press("Control+Enter")
    wait_for(page, "stored")

    event.refresh_from_db()
    assert (event.review_status, event.reviewed_by, event.type) == ("confirmed", "first", "earthquake")
    assert event.longitude == pytest.approx(TRUE_LONGITUDE, abs=0.1)
    assert event.comments == ["Felt east of the line."]
    assert not event.picks.get(station="L3", phase="P").use_time
    expect(page.get_by_role("dialog")).to_have_count(0)
    press("n")
    expect(page.locator("#arrival-count")).to_have_text("12 used of 12")


def test_an_epicentre_is_typed_held_and_freed(open_page, event):
    page = open_event(open_page(Role.ANALYST), event)
    expect(page.locator("#solution tr.stored")).to_contain_text(re.compile(r"\d to [\d.]+ \(90%\)"))
    page.keyboard.press("h")
    page.keyboard.type("46.02N 8.01E\n")
    trial = page.locator("#solution tr.trial")
    expect(trial).to_contain_text(re.compile(r"46.020°N 8.010°E.*\(90%\)held"))
    expect(page.locator("#epicentre")).to_have_value("46.02, 8.01")
    settle(page)
    assert_accessible(page)
    page.screenshot(path="/tmp/loc/held.png")
    page.keyboard.press("c")
    commit(page)
    expect(page.locator("#solution tr.stored")).to_contain_text("held")
    page.keyboard.press("l")
    expect(trial).to_contain_text("×")
    expect(page.locator("#epicentre")).to_have_value("")
    page.goto("/")
    settle(page)
    page.screenshot(path="/tmp/loc/list.png")


def test_picks_depth_and_epicentre_are_changed_by_mouse(open_page, event, console_errors):
    page = open_event(open_page(Role.ANALYST), event)
    dialog, trial = page.get_by_role("dialog"), page.locator("#solution tr.trial")

    row(page, event, "T01", "P").locator(".station").dblclick()
    typed = dialog.get_by_label("Time (UTC)").input_value()
    dialog.get_by_label("Time (UTC)").fill("teatime")
    dialog.get_by_role("button", name="Try it").click()
    expect(dialog.get_by_role("alert")).to_contain_text("teatime")
    assert ["400" in error for error in console_errors] == [True]
    console_errors.clear()
    dialog.get_by_label("Time (UTC)").fill(typed)
    dialog.get_by_label("Phase", exact=True).fill("Pg")
    dialog.get_by_role("button", name="Try it").click()
    expect(row(page, event, "T01", "P")).to_contain_text("Pg!")

    page.get_by_role("button", name="Filter arrivals…").click()
    dialog.get_by_label("From distance").fill("200")
    dialog.get_by_role("button", name="Switch off").click()
    expect(page.locator("#arrival-count")).to_have_text("10 used of 12 · 2 selected")
    page.get_by_role("button", name="Remove").click()
    expect(page.locator("#arrival-count")).to_have_text("10 used of 10")

    plot = page.locator("[data-plot=byDistance] svg[role=img]").bounding_box()
    page.mouse.move(plot["x"] + 1, plot["y"] + 1)
    page.mouse.down()
    page.mouse.move(plot["x"] + plot["width"] - 1, plot["y"] + plot["height"] - 1)
    page.mouse.up()
    expect(page.locator("#arrivals tr.selected")).to_have_count(10)

    page.locator("#depth").fill("15")
    page.locator("#depth").press("Enter")
    expect(trial).to_contain_text("15.0 fixed")
    for name in ("Travel times", "Wadati"):
        page.get_by_role("tab", name=name).click()
        expect(page.get_by_role("tabpanel", name=name).locator(".halo").first).to_be_visible()

    pin = page.locator(".pin").bounding_box()
    page.mouse.move(pin["x"] + 13, pin["y"] + 13)
    page.mouse.down()
    page.mouse.move(pin["x"] + 13, pin["y"] - 27, steps=4)
    page.mouse.up()
    expect(page.locator("#last-step")).to_contain_text("Moved the epicentre")
    wait_for(page, "trial")
    page.get_by_role("button", name="Commit…").click()
    commit(page)
    wait_for(page, "stored")
    event.refresh_from_db()
    assert (event.latitude > 46.1, event.depth_km, event.pick_count) == (True, 15, 10)

    page.get_by_role("button", name=re.compile("Prefer origin")).click()
    expect(page.locator("#solution tr.stored")).to_contain_text(re.compile(r"4(6\.0|5\.9)\d+°N"))


def test_the_second_analyst_to_commit_is_shown_the_first_and_loses_nothing(open_page, event, console_errors):
    first, second = (open_event(open_page(Role.ANALYST, name=name), event) for name in ("first", "second"))
    for page, station in ((first, "T01"), (second, "T02")):
        row(page, event, station, "S").get_by_role("checkbox").click()
        wait_for(page, "trial")
        page.get_by_role("button", name="Commit…").click()
        page.get_by_label("Comment").fill(f"{station} is noisy")
    commit(first)
    wait_for(first, "stored")

    commit(second)

    expect(second.get_by_role("dialog").get_by_role("alert")).to_contain_text(
        re.compile("first .*T01 S.*T01 is noisy")
    )
    assert ["409" in error for error in console_errors] == [True]
    console_errors.clear()
    commit(second)
    wait_for(second, "stored")
    event.refresh_from_db()
    assert sorted(event.picks.filter(use_time=False).values_list("station", flat=True)) == ["T01", "T02"]
    assert event.comments == ["T01 is noisy", "T02 is noisy"]


def test_a_worker_s_change_that_the_page_has_shown_does_not_stop_a_commit(open_page, event, run_jobs):
    page = open_event(open_page(Role.ANALYST), event)
    row(page, event, "T01", "S").get_by_role("checkbox").click()
    wait_for(page, "trial")
    event.picks.filter(station="T02").update(time=F("time") + timedelta(seconds=0.3))
    queue_location([event.pk])
    run_jobs()
    expect(page.get_by_text("changed since you began")).to_be_visible(timeout=20_000)
    wait_for(page, "trial")

    page.get_by_role("button", name="Commit…").click()
    commit(page)

    wait_for(page, "stored")
    assert event.picks.get(use_time=False).station == "T01"


def test_typed_readings_are_located_then_split_and_merged(open_page, run_jobs):
    lines = [f"{pick.station} {pick.phase} {format_time(pick.time)}" for pick in exact_picks(make_network(6))]
    page = open_page(Role.ANALYST)
    dialog, counts = page.get_by_role("dialog"), page.locator("#arrival-count")
    page.goto("/review/new/")
    page.get_by_label("Readings").fill("\n".join(lines))
    page.get_by_role("button", name="Locate").click()
    expect(page.get_by_text("waiting for a worker")).to_be_visible()
    run_jobs()
    expect(counts).to_have_text("12 used of 12")

    for key in "jJJJS":
        page.keyboard.press(key)
    dialog.get_by_role("button", name="Split").click()
    expect(counts).to_contain_text("of 8")
    expect(dialog).to_have_count(0)
    assert Event.objects.count() == 2
    page.keyboard.press("M")
    dialog.get_by_role("radio").check()
    dialog.get_by_role("button", name="Merge").click()
    expect(counts).to_contain_text("of 12")
    assert Event.objects.count() == 1


def test_a_long_table_holds_few_rows_and_reaches_its_last(open_page, run_jobs):
    event = make_event(make_network(100))
    run_jobs()
    page = open_event(open_page(), event)
    rows = page.locator("#arrivals tr[data-key]")
    assert rows.count() < 60

    page.locator("#readings .scroll").evaluate("(table) => table.scrollTo(0, 1e6)")

    expect(page.locator('#arrivals tr[aria-rowindex="201"]')).to_be_in_viewport()
    assert rows.count() < 60


def test_a_trial_outlives_a_lost_connection_and_a_merge(open_page, event, console_errors):
    page = open_event(open_page(Role.ANALYST), event)
    switch = row(page, event, "T01", "S").get_by_role("checkbox")
    page.route("**/trial/", lambda route: route.abort(), times=1)

    switch.click()

    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    assert ["ERR_FAILED" in error for error in console_errors] == [True]
    console_errors.clear()
    page.get_by_role("button", name="Try again").click()
    wait_for(page, "trial")

    page.goto("/review/")
    target = make_event(
        name="other", picks=exact_picks(ring_of_stations(6)[:1], time=TIME + timedelta(hours=1))
    )
    merge_events(target.pk, event.pk, "a colleague")
    page.goto(event.get_absolute_url())

    wait_for(page, "trial")
    expect(page.get_by_role("alert")).to_contain_text("a colleague")
    expect(switch).not_to_be_checked()


def test_a_key_pressed_just_as_a_dialog_closes_is_heard(open_page, event):
    page = open_event(open_page(Role.ANALYST), event)
    page.keyboard.press("?")
    page.get_by_role("dialog", name="Keys").evaluate(
        """dialog => {
            dialog.close();
            const key = new KeyboardEvent("keydown", {key: "c", bubbles: true});
            dialog.querySelector("button").dispatchEvent(key);
        }"""
    )
    expect(page.locator("#commit-dialog")).to_be_visible()
