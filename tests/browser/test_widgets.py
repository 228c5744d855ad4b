"""The shared map and plots, on a page that holds nothing else."""

import pytest
from django.http import HttpResponse
from django.template import engines
from django.urls import path
from playwright.sync_api import expect

from monitor import urls
from monitor.accounts.roles import Role, requires
from tests.browser.chromium import assert_accessible, settle

TEMPLATE = """{% extends "base.html" %}{% load pages %}{% block title %}Widgets{% endblock %}
{% block content %}<h1>Widgets</h1>{% map "Places" features=features %}
<div class="grid">{% for spec in plots %}{% plot spec %}{% endfor %}</div>{% endblock %}"""
MARKUP = "<img src=x onerror=alert(1)>"


def feature(kind, coordinates, **properties):
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def box(west, east, south, north):
    return [[[west, south], [east, south], [east, north], [west, north], [west, south]]]


SCENES = {
    "fiji": [
        feature("LineString", [[175, -15], [179, -16], [-179, -17], [-175, -19]], label="a curve"),
        feature("MultiPolygon", [box(178, 180, -18, -16), box(-180, -178, -18, -16)], tone="2"),
        feature("Point", [-180, -17], title=MARKUP, label=MARKUP, symbol="star", size=8),
    ],
    "pole": [feature("Polygon", box(-180, 180, 87, 90)), feature("Point", [15, 78], symbol="triangle")],
}
PLOTS = [
    {
        "title": "Line",
        "x": {"label": "Distance", "domain": [0, 10]},
        "y": {"label": "Amplitude", "log": True, "domain": [1, 100]},
        "marks": [
            {"type": "points", "data": [{"x": x, "y": y} for x, y in [(0, 1), (5, 10), (10, 100), (3, 0)]]},
            {"type": "rule", "y": 10, "text": "ten"},
        ],
    },
    {"title": "Rose", "polar": True, "marks": [{"type": "bars", "data": [{"from": 80, "to": 100, "y": 3}]}]},
    {
        "title": "Scores",
        "marks": [{"type": "heatmap", "x": [0, 2], "y": [0, 2], "values": [[0, 1], [2, None]]}],
    },
    {
        "title": "History",
        "x": {"time": True},
        "marks": [
            {"type": "line", "data": [{"x": "1964-03-28T00:00Z", "y": 1}, {"x": "1990-01-01T00:00Z", "y": 2}]}
        ],
    },
    {"title": "Nothing", "empty": "Import a bulletin.", "marks": [{"type": "points", "data": []}]},
]


@requires(Role.VIEWER)
def scene(request, name):
    context = {"features": {"type": "FeatureCollection", "features": SCENES[name]}, "plots": PLOTS}
    return HttpResponse(engines["django"].from_string(TEMPLATE).render(context, request))


urlpatterns = [path("scene/<name>/", scene), *urls.urlpatterns]
pytestmark = pytest.mark.urls(__name__)


def show(open_page, name):
    page = open_page()
    page.goto(f"/scene/{name}/")
    settle(page)
    return page


def test_shapes_across_the_180th_meridian_are_drawn_in_one_piece(open_page):
    page = show(open_page, "fiji")

    curve = page.locator("path.shape.tone-accent").bounding_box()
    region = page.locator("path.area").bounding_box()
    assert region["width"] / curve["width"] == pytest.approx(4 / 10, abs=0.02)
    assert curve["width"] > 400

    page.mouse.move(region["x"] + region["width"] / 2, region["y"] + region["height"] / 2)
    expect(page.locator(".leaflet-tooltip")).to_have_text(MARKUP)


def test_a_region_round_the_pole_is_a_disc(open_page):
    page = show(open_page, "pole")

    expect(page.locator(".map")).to_have_attribute("data-projection", "north")
    disc = page.locator("path.area").bounding_box()
    assert disc["width"] == pytest.approx(disc["height"], abs=2)
    assert page.locator("path.shape").evaluate("(path) => path.getTotalLength()") == pytest.approx(
        3.1416 * disc["width"], rel=0.05
    )


def test_plots_place_their_data_and_say_when_there_is_none(open_page):
    page = show(open_page, "fiji")

    symbols = page.get_by_role("img", name="Line").locator(".symbol").all()
    low, middle, high = (symbol.bounding_box() for symbol in symbols)
    assert middle["y"] == pytest.approx((low["y"] + high["y"]) / 2, abs=0.5)
    assert high["y"] < low["y"]
    rose = page.get_by_role("img", name="Rose")
    rim, petal = rose.locator(".frame").bounding_box(), rose.locator(".fill").bounding_box()
    assert petal["x"] == pytest.approx(rim["x"] + rim["width"] / 2, abs=2)
    expect(page.get_by_role("img", name="History")).to_contain_text("1970")
    expect(page.get_by_text("Import a bulletin.")).to_be_visible()
    assert_accessible(page)
