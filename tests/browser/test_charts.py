from pathlib import Path

import pytest
from playwright.sync_api import expect

from locator.model import Station
from monitor.stations.services import import_stations
from tests.browser.chromium import assert_accessible

STATIONS = {"HAM": (53.559, 9.981), "PUL": (59.7728, 30.3222), "VIE": (48.2483, 16.3617)}


@pytest.fixture
def page(open_page):
    import_stations(Station(code=code, latitude=lat, longitude=lon) for code, (lat, lon) in STATIONS.items())
    return open_page()


def test_typed_time_differences_move_the_curves_and_the_sheet_downloads(page):
    page.goto("/charts/")
    answer, curves = page.locator("#chart-answer"), page.locator("path.layer-curves")
    expect(answer).to_contain_text("Type the codes")
    for label, text in (
        ("Station A", "VIE"),
        ("Station B", "ham"),
        ("Depth (km)", "25"),
        ("B − A (s)", "20"),
    ):
        page.get_by_label(label).fill(text)
    expect(answer).to_contain_text("lies on this curve")
    expect(page.locator("#station-codes option")).to_have_attribute("value", "HAM")
    before = curves.first.get_attribute("d")

    page.get_by_label("B − A (s)").fill("42")
    expect(curves.first).not_to_have_attribute("d", before)
    page.get_by_label("Station C").fill("PUL")
    page.get_by_label("C − A (s)").fill("54")
    expect(answer).to_contain_text("51.2")  # 27 March 1913, in the paper of 1914
    expect(answer).to_contain_text("2 places")
    assert_accessible(page)

    page.reload()
    expect(answer).to_contain_text("2 places")
    with page.expect_download() as download:
        page.get_by_role("button", name="PDF").click()
    assert Path(download.value.path()).read_bytes().startswith(b"%PDF")

    page.get_by_label("Slide C − A").press("Home")
    expect(answer).to_contain_text("No source at 25 km depth")
