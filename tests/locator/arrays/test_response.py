import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth
from obspy.signal.array_analysis import array_transff_freqslowness

from locator.arrays import Geometry, array_response, expected_errors
from locator.geodesy import KM_PER_DEG
from locator.model import Station
from locator.synthetic.network import NINE_ELEMENTS_KM


def test_offsets_are_true_distances_across_the_180th_meridian():
    places = [(62.5, 179.9), (62.6, -179.8), (62.4, 180.0)]
    plan_km = Geometry.of([Station(code="A", latitude=lat, longitude=lon) for lat, lon in places]).plan_km
    metres = gps2dist_azimuth(*places[0], *places[1])[0]
    assert np.hypot(*(plan_km[1] - plan_km[0])) == pytest.approx(metres / 1000, abs=0.001)


def test_the_response_agrees_with_obspys():
    plan_km = [(0, 0), (1.0, 0.2), (-0.3, 0.8), (0.4, -1.5)]
    ours = array_response(Geometry.level(plan_km), (1, 4), 0.3 * KM_PER_DEG, 31)
    coordinates = np.pad(np.array(plan_km), ((0, 0), (0, 1)))
    theirs = array_transff_freqslowness(coordinates, 0.3, 0.02, 1, 4, 0.05, coordsys="xy")
    assert np.abs(ours.power - theirs.T).max() < 0.03


def test_a_square_grid_has_a_grating_lobe_and_rings_do_not():
    square = Geometry.level([(east, north) for east in range(3) for north in range(3)])
    assert array_response(square, (2.0, 2.1), 70).sidelobe > 0.95
    assert array_response(Geometry.level(NINE_ELEMENTS_KM), (0.75, 10)).sidelobe < 0.4


def test_the_expected_error_of_a_ring_is_that_of_the_hand_calculation():
    """For n elements on a circle of radius r, σ(slowness) = σ(time) / (r √(n / 2))."""
    angles = np.radians(np.arange(8) * 45)
    ring = Geometry.level(2 * np.column_stack([np.sin(angles), np.cos(angles)]))
    backazimuth, slowness = expected_errors(ring, np.array([0.0, 70.0]), 8.0, 0.01)
    assert slowness == pytest.approx(1.645 * 0.0025 * KM_PER_DEG, rel=1e-3)
    assert backazimuth == pytest.approx(np.degrees(1.645 * 0.0025 * 8), rel=1e-3)


def test_a_long_thin_array_is_least_sure_of_waves_along_it():
    thin = Geometry.level([(-5, 0), (0, 0.5), (5, 0), (0, -0.5)])
    (broadside, along), _ = expected_errors(thin, np.array([0.0, 90.0]), 8.0, 0.01)
    assert along == pytest.approx(10 * broadside, rel=0.02)
