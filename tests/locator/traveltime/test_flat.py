"""Rays near the source, against closed forms, Fermat's principle and TauP."""

from datetime import UTC, datetime

import numpy as np
import pytest
from obspy.taup import TauPyModel
from scipy.sparse.csgraph import dijkstra

from locator.geodesy import KM_PER_DEG, destination
from locator.model import LayeredModel, Origin, Station
from locator.traveltime import load_model, predict
from locator.traveltime.flat import ANYWHERE, flat_layers, flat_rays, path_lengths_km
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.rays import trace_pairs

ROCK = LayeredModel(name="rock", tops_km=(0,), vp_km_s=(5.8,), vs_km_s=(3.46,))


def first(tops_km, speeds, x_km, source_km, sensor_km):
    ends = [np.array(end, dtype=float) for end in np.broadcast_arrays(x_km, source_km, sensor_km)]
    layers = flat_layers(tops_km, speeds, np.divide(speeds, 1.7))
    return flat_rays(layers, np.zeros(len(ends[0]), int), ANYWHERE, *ends)


@pytest.mark.parametrize("model", [ROCK, "ak135"])
@pytest.mark.parametrize(
    ("x_km", "depth_km", "elevation_m"),
    [(0.02, 0.8, -830), (0.3, 0.4, -1200), (0, 2, -3000), (4, -2.5, 1800), (1, -1, 3000), (9, 0, 0)],
)
def test_in_uniform_rock_a_ray_is_straight_wherever_its_ends_lie(model, x_km, depth_km, elevation_m):
    # At this latitude the ellipsoid's radius is the sphere's.
    source = Origin(time=datetime(2020, 1, 1, tzinfo=UTC), latitude=35.3, longitude=0, depth_km=depth_km)
    latitude, longitude = destination(35.3, 0, x_km / KM_PER_DEG, 70)
    sensor = Station(code="A", latitude=float(latitude), longitude=float(longitude), elevation_m=elevation_m)
    found = predict(model, None, source, [sensor], ("P", "S"))
    down_km = -elevation_m / 1000 - depth_km
    assert found.travel_time_s[0] == pytest.approx(np.hypot(x_km, down_km) / np.array([5.8, 3.46]), rel=1e-3)
    assert found.takeoff_angle[0] == pytest.approx([np.degrees(np.arctan2(x_km, down_km))] * 2, abs=0.1)
    assert found.phase[0].tolist() == ["Pg", "Sg"]


def test_thin_layers_give_the_circular_rays_of_a_gradient():
    tops_km, x_km = np.arange(-2, 18, 0.1), np.array([0.5, 3, 10, 25])
    time_s, p, _, _ = first(tops_km, 3 + 0.2 * (tops_km + 0.05), x_km, 4, -1.5)
    at_source, at_sensor = 3.8, 2.7
    exact_s = np.arccosh(1 + 0.2**2 * (x_km**2 + 5.5**2) / (2 * at_source * at_sensor)) / 0.2
    assert time_s == pytest.approx(exact_s, rel=5e-4)
    assert p == pytest.approx(0.2 * x_km / (at_source * at_sensor * np.sinh(0.2 * exact_s)), rel=5e-3)


@pytest.mark.parametrize("seed", range(12))
def test_among_fast_and_slow_layers_the_time_is_that_of_the_quickest_path(seed):
    rng = np.random.default_rng(seed)
    tops_km, speeds = np.array([0, *np.sort(rng.uniform(0.2, 3, 4))]), rng.uniform(2, 6, 5)
    x_km, (source_km, sensor_km) = rng.uniform(0.5, 8), rng.uniform(-0.5, 3.5, 2)
    # Straight steps between points on the interfaces and the two ends.
    along = np.linspace(0, x_km, 200)
    x = np.array([0, x_km, *np.tile(along, 4)])
    z = np.array([source_km, sensor_km, *np.repeat(tops_km[1:], len(along))])
    cost_s, edges_km = np.full((len(x), len(x)), np.inf), [-np.inf, *tops_km[1:], np.inf]
    for top_km, bottom_km, speed in zip(edges_km, edges_km[1:], speeds, strict=False):
        inside = (top_km <= z) & (z <= bottom_km)
        step_s = np.hypot(x - x[:, None], z - z[:, None]) / speed
        cost_s = np.minimum(cost_s, np.where(inside & inside[:, None], step_s, np.inf))
    quickest_s = dijkstra(cost_s, indices=0)[1]
    assert quickest_s - 2e-3 < first(tops_km, speeds, [x_km], source_km, sensor_km)[0][0] <= quickest_s + 1e-9


def test_between_two_points_of_a_slow_layer_the_wave_runs_under_a_fast_roof():
    time_s, _, slope, refractor = first([0, 1], [6, 3], [20], 1.4, 1.1)
    assert time_s[0] == pytest.approx(20 / 6 + 0.5 * np.sqrt(1 / 9 - 1 / 36))
    assert (refractor[0], slope[0] > 0) == (0, True)


def test_the_derivatives_are_those_of_the_time():
    rng, tops_km, speeds = np.random.default_rng(0), [-1, 0.5, 2, 4, 9], np.array([3.0, 5.2, 4.4, 6.0, 6.8])
    ends = rng.uniform(0, 40, 300), rng.uniform(-1, 12, 300), rng.uniform(-2, 3, 300)
    time_s, by_distance, by_depth, _ = first(tops_km, speeds, *ends)
    step = 1e-4
    farther, deeper = (first(tops_km, speeds, *(ends + step * np.eye(3)[at, :, None]))[0] for at in (0, 1))
    assert by_distance == pytest.approx((farther - time_s) / step, abs=1e-3)
    assert by_depth == pytest.approx((deeper - time_s) / step, abs=2e-3)
    lengths_km = path_lengths_km(flat_layers(tops_km, speeds, speeds / 2), np.zeros(300, int), *ends)
    assert lengths_km @ (1 / speeds) == pytest.approx(time_s, rel=1e-5)
    for layer in range(5):
        slower = first(tops_km, 1 / (1 / speeds + 1e-5 * np.eye(5)[layer]), *ends)[0]
        assert lengths_km[:, layer] == pytest.approx((slower - time_s) / 1e-5, abs=0.05)


@pytest.mark.parametrize(
    ("distance_deg", "depth_km", "sensor_km"),
    [(0.01, 0.5, 0), (0.2, 25, 2), (0.9, 8, 1), (1.2, 45, 0), (50, 9, 3)],
)
def test_a_borehole_in_a_sphere_agrees_with_taup(distance_deg, depth_km, sensor_km):
    ray = TauPyModel("ak135").get_travel_times(depth_km, distance_deg, ["p", "P"], sensor_km)[0]
    found = load_model().travel_time("P", distance_deg, depth_km, -1000 * sensor_km)
    assert found == pytest.approx(ray.time, abs=0.004 if distance_deg < 1 else 0.02)


@pytest.mark.parametrize("model", [ROCK, "ak135"])
def test_times_pass_smoothly_from_the_layers_to_the_tables(model):
    distance_deg = np.linspace(0.5, 7.9, 3000)
    rays = trace_pairs(load_model(model), PHASE_INDEX["P"], distance_deg, 7.0, -2.0)
    steps_s = np.diff(rays.time_s) - rays.slowness_s_deg[1:] * np.diff(distance_deg)
    assert np.abs(steps_s).max() < 0.015
