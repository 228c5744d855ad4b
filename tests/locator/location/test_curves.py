from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from obspy.taup import TauPyModel

from locator.geodesy import KM_PER_DEG, destination, distance_azimuth, to_vector
from locator.inventory import Inventory
from locator.location.curves import delta_t_curve, event_curves
from locator.location.lines import circle, ray, to_geometry
from locator.model import Arrival, Origin, Pick, Station
from locator.traveltime import load_model

COL = Station(code="COL", latitude=64.9, longitude=-147.79333, elevation_m=320)
TUC = Station(code="TUC", latitude=32.3098, longitude=-110.7847, elevation_m=910)
HON = Station(code="HON", latitude=21.3242, longitude=-158.001, elevation_m=2)
T0 = datetime(1964, 3, 28, 3, 36, tzinfo=UTC)


def pick(station, seconds, phase="P", **more):
    return Pick(station=station.code, phase=phase, time=T0 + timedelta(seconds=seconds), **more)


def distance_deg(station, latitude, longitude):
    return distance_azimuth(station.latitude, station.longitude, latitude, longitude)[0]


def miss_km(geometry, latitude, longitude):
    """How far a place lies from the nearest step of a line."""
    place, least = to_vector(latitude, longitude), np.inf
    for line in geometry["coordinates"]:
        points = to_vector(*np.array(line).T[::-1])
        start, step = points[:-1], np.diff(points, axis=0)
        share = np.clip(((place - start) * step).sum(1) / np.maximum((step**2).sum(1), 1e-30), 0, 1)
        nearest = start + share[:, None] * step
        nearest /= np.linalg.norm(nearest, axis=1, keepdims=True)
        least = min(least, np.linalg.norm(nearest - place, axis=1).min())
    return np.degrees(least) * KM_PER_DEG


def assert_stays_on_the_map(geometry):
    for line in geometry["coordinates"]:
        longitudes = np.array(line)[:, 0]
        assert np.abs(longitudes).max() <= 180
        assert np.abs(np.diff(longitudes)).max() < 10


def test_the_alaska_curves_of_1965_meet_in_both_places():
    picks = [pick(COL, 75.6), pick(TUC, 446.5), pick(HON, 473.8)]
    features = event_curves(picks, Inventory([COL, TUC, HON]), depth_km=25)["features"]
    assert {feature["properties"]["label"] for feature in features} == {
        "HON − TUC = 27.3 s",
        "TUC − COL = 370.9 s",
        "HON − COL = 398.2 s",
    }
    for feature in features:
        assert miss_km(feature["geometry"], 61.05, -147.07) < 6
        assert miss_km(feature["geometry"], 74.57, -164.65) < 6


def test_points_of_a_curve_have_its_time_difference_in_taup():
    taup, stations = TauPyModel("ak135"), [replace(station, elevation_m=0) for station in (COL, TUC)]
    points = np.concatenate(delta_t_curve(*stations, 200.0, depth_km=25)["coordinates"])
    for longitude, latitude in points[:: len(points) // 6]:
        first, second = (
            taup.get_travel_times(25, float(distance_deg(station, latitude, longitude)), ["p", "P", "Pdiff"])[
                0
            ]
            for station in stations
        )
        assert second.time - first.time == pytest.approx(200.0, abs=0.03)


@pytest.mark.parametrize("phase", ["P", "T"])
@pytest.mark.parametrize("size_deg", [0.05, 1, 10, 60])
@pytest.mark.parametrize("centre", [(47, 8), (89.99, 0), (-88, 100), (-17, 179.99)])
def test_a_curve_passes_through_its_source_at_any_scale(centre, size_deg, phase):
    random, model = np.random.default_rng(5), load_model()
    for _ in range(8):
        places = np.transpose(destination(*centre, random.uniform(0, size_deg, 3), random.uniform(0, 360, 3)))
        a, b = (Station(code="X", latitude=lat, longitude=lon) for lat, lon in places[:2])
        first, second = (model.travel_time(phase, distance_deg(station, *places[2]), 8) for station in (a, b))
        geometry = delta_t_curve(a, b, float(second - first), depth_km=8, phase=phase)
        assert miss_km(geometry, *places[2]) < 5e-4 * size_deg * KM_PER_DEG
        assert_stays_on_the_map(geometry)


def test_a_t_phase_curve_is_a_closed_spherical_hyperbola():
    west, east = (Station(code="H", latitude=0, longitude=longitude) for longitude in (-20, 20))
    (line,) = delta_t_curve(west, east, 10 * KM_PER_DEG / 1.48, phase="T", depth_km=0)["coordinates"]
    longitudes, latitudes = np.array(line).T
    assert line[0] == pytest.approx(line[-1], abs=1e-3)
    difference = distance_deg(east, latitudes, longitudes) - distance_deg(west, latitudes, longitudes)
    assert difference == pytest.approx(10, abs=1e-3)


def test_a_difference_that_the_pair_does_not_allow_is_named():
    curves = event_curves([pick(COL, 0), pick(TUC, 900)], Inventory([COL, TUC]))
    assert curves["features"] == []
    assert curves["warnings"] == ["no source at 10 km depth gives TUC − COL = 900 s"]


def test_stations_at_one_place_have_no_curve():
    assert delta_t_curve(COL, COL, 0.0)["coordinates"] == []


def test_circles_and_rays_meet_at_the_source():
    source = (61.05, -147.07)
    distance, _, backazimuth = distance_azimuth(*source, HON.latitude, HON.longitude)
    p, s = (TauPyModel("ak135").get_travel_times(25, float(distance), [name])[0].time for name in "PS")
    picks = [pick(HON, p, "iP", backazimuth=float(backazimuth)), pick(HON, s, "eS"), pick(COL, 9)]
    curves = event_curves(picks, Inventory([HON]), depth_km=25, origin_time=T0)
    kinds = [feature["properties"]["kind"] for feature in curves["features"]]
    assert kinds == ["s_minus_p", "p_minus_o", "backazimuth"]
    assert all(miss_km(feature["geometry"], *source) < 1 for feature in curves["features"])
    assert "COL is unknown" in curves["warnings"][0]


def test_a_large_event_gets_few_curves_from_stations_all_round():
    random = np.random.default_rng(1)
    azimuths = np.concatenate([random.uniform(0, 10, 300), [100, 190, 280]])
    distances = random.uniform(30, 40, len(azimuths))
    places = zip(*destination(5, 5, distances, azimuths), strict=True)
    stations = [Station(code=f"S{n}", latitude=lat, longitude=lon) for n, (lat, lon) in enumerate(places)]
    picks = [pick(*pair) for pair in zip(stations, load_model().travel_time("P", distances, 10), strict=True)]
    near = Origin(time=T0, latitude=5, longitude=5)
    features = event_curves(picks, Inventory(stations), near=near, limit=4)["features"]
    assert len(features) == 4
    assert {"S300", "S301", "S302"} <= {code for f in features for code in f["properties"]["stations"]}


def test_an_origin_lends_its_corrections_and_drops_its_unused_picks():
    source, stations = (55.0, -150.0), [COL, TUC, HON]
    times = [float(load_model().travel_time("P", distance_deg(station, *source), 10)) for station in stations]
    picks = [pick(COL, times[0] + 5), pick(TUC, times[1]), pick(HON, times[2] + 60)]
    arrivals = tuple(
        Arrival(pick_index=index, phase="P", correction_s=correction, time_used=index < 2)
        for index, correction in enumerate([5.0, 0.0, 0.0])
    )
    near = Origin(time=T0, latitude=55, longitude=-150, arrivals=arrivals)
    (feature,) = event_curves(picks, Inventory(stations), near=near)["features"]
    assert miss_km(feature["geometry"], *source) < 0.5


@pytest.mark.parametrize(
    "paths", [ray(80, 10, 0, 30), ray(80, 10, 0.01, 30), circle(89, 0, 5), circle(0, 180, 3)]
)
def test_no_line_crosses_the_map(paths):
    geometry = to_geometry(paths)
    assert_stays_on_the_map(geometry)
    lines = [np.array(line) for line in geometry["coordinates"]]
    drawn_deg = sum(distance_azimuth(*line[:-1].T[::-1], *line[1:].T[::-1])[0].sum() for line in lines)
    whole_deg = np.degrees(np.linalg.norm(np.diff(paths[0], axis=0), axis=1).sum())
    assert drawn_deg == pytest.approx(whole_deg, rel=1e-3)


def test_the_curve_of_two_first_pn_goes_on_beyond_the_reach_of_that_name():
    stations = [Station(code=code, latitude=0, longitude=at) for code, at in (("A", -3), ("B", 5))]
    picks = [
        pick(station, float(load_model().travel_time("P", abs(station.longitude), 10)))
        for station in stations
    ]
    arrivals = tuple(
        Arrival(
            pick_index=n, phase="Pn", distance_deg=abs(station.longitude), correction_s=0.0, time_used=True
        )
        for n, station in enumerate(stations)
    )
    near = Origin(time=T0, latitude=0, longitude=0, arrivals=arrivals)
    (feature,) = event_curves(picks, Inventory(stations), near=near)["features"]
    assert np.concatenate(feature["geometry"]["coordinates"])[:, 1].max() > 40
