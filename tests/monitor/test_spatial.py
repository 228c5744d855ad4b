"""The same expectations hold on SQLite and on PostGIS."""

import numpy as np
import pytest
from django.db import connection
from obspy.geodetics import locations2degrees

from locator.errors import InputError
from monitor import bulk, spatial
from monitor.events.models import Event

pytestmark = pytest.mark.django_db


def store(**places):
    bulk.insert(
        Event, [{"public_id": name, "latitude": lat, "longitude": lon} for name, (lat, lon) in places.items()]
    )
    return Event.objects.all()


def names(events):
    return set(events.values_list("public_id", flat=True))


@pytest.mark.parametrize(("west", "east"), [(170, -170), (170, 190), (-190, -170)])
def test_a_box_across_the_180th_meridian_holds_both_sides(west, east):
    events = store(
        west=(0, 175), east=(0, -175), on=(0, -180), far=(0, 0), north=(20, 175), nowhere=(None, None)
    )
    assert names(spatial.in_box(events, -10, 10, west, east)) == {"west", "east", "on"}


def test_a_box_may_have_only_some_edges_or_go_round_the_earth():
    events = store(a=(0, -180), b=(5, 20), c=(-5, -20), nowhere=(None, None))
    assert names(spatial.in_box(events, south=0)) == {"a", "b"}
    assert names(spatial.in_box(events, west=0)) == {"a", "b"}
    assert names(spatial.in_box(events, west=0, east=360)) == {"a", "b", "c"}


@pytest.mark.parametrize(
    ("latitude", "longitude", "min_deg", "max_deg"),
    [
        (0, 179.9, 0, 20),
        (88, 0, 0, 15),
        (-90, 0, 10, 40),
        (60, -170, 5, 28),
        (10, 200, 100, 180),
        (0, 0, 0, 120),
    ],
)
def test_a_radius_selects_what_obspy_measures(latitude, longitude, min_deg, max_deg):
    random = np.random.default_rng(1)
    lats, lons = np.degrees(np.arcsin(random.uniform(-1, 1, 600))), random.uniform(-180, 180, 600)
    events = store(**{str(i): (float(lats[i]), float(lons[i])) for i in range(600)})
    distances = locations2degrees(latitude, longitude, lats, lons)
    expected = {str(i) for i in np.flatnonzero((min_deg <= distances) & (distances <= max_deg))}
    assert expected
    assert names(spatial.within_radius(events, latitude, longitude, max_deg, min_deg)) == expected


def test_the_centre_and_the_edge_are_within_a_radius():
    events = store(centre=(12.3, 45.6), edge=(13.3, 45.6), beyond=(13.31, 45.6))
    assert names(spatial.within_radius(events, 12.3, 45.6, 0)) == {"centre"}
    assert names(spatial.within_radius(events, 12.3, 45.6, 1)) == {"centre", "edge"}


def test_a_radius_works_inside_a_subquery():
    events = store(near=(1, 1), far=(50, 50))
    assert names(events.filter(pk__in=spatial.within_radius(events, 0, 0, 5).values("pk"))) == {"near"}


@pytest.mark.parametrize("step", [1, -1])
def test_a_concave_polygon_across_the_meridian_leaves_out_its_notch(step):
    ring = [(170, -10), (-170, -10), (-170, 10), (180, 0), (170, 10)][::step]
    events = store(
        left=(3, 172), right=(3, -172), low=(-5, 180), notch=(6, 179), antipode=(5, 0), out=(0, 160)
    )
    assert names(spatial.in_polygon(events, ring)) == {"left", "right", "low"}


def test_a_polygon_of_many_corners_may_surround_a_pole():
    ring = [(longitude, 70) for longitude in range(-180, 180, 2)]
    events = store(pole=(90, 0), inside=(75, 123), outside=(65, 123), other_pole=(-90, 0))
    assert names(spatial.in_polygon(events, ring)) == {"pole", "inside"}


@pytest.mark.parametrize("ring", [[(0, 0), (1, 1), (0, 0)], [(0, 0), (120, 0), (-120, 0)]])
def test_a_ring_that_bounds_no_clear_area_is_refused(ring):
    with pytest.raises(InputError, match="a polygon"):
        spatial.in_polygon(Event.objects.all(), ring)


def test_each_database_answers_a_radius_from_its_index():
    events = spatial.within_radius(store(a=(0, 0)).order_by(), 0, 0, 1)
    if connection.vendor == "postgresql":
        connection.cursor().execute("SET LOCAL enable_seqscan = off")
    assert {"postgresql": "events_event_position", "sqlite": "event_place"}[
        connection.vendor
    ] in events.explain()
