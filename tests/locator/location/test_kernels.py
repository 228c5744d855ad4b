"""Each compiled kernel against a plain twin."""

import numpy as np
import pytest
from scipy import ndimage, stats

from locator.geodesy import destination, distance_azimuth, to_vector
from locator.location import Options, likelihood
from locator.location.covariance import PathCovariance
from locator.location.error_model import correlation
from locator.location.readings import gather
from locator.location.sample import depth_levels, observe
from locator.location.watershed import basin_of
from locator.traveltime import load_model
from locator.traveltime.rays import paths_from, trace
from tests.locator.location.scenes import Scene


def test_paths_and_rays_match_geodesy_and_the_tables():
    rng, model = np.random.default_rng(0), load_model()
    latitude, longitude = rng.uniform(-90, 90, 50), rng.uniform(-180, 180, 50)
    paths = paths_from(to_vector(33.0, -120.0), to_vector(latitude, longitude))
    np.testing.assert_allclose(paths[:3], distance_azimuth(33.0, -120.0, latitude, longitude), atol=1e-8)
    phases, depths_km = rng.integers(0, 30, (50, 2)), np.array([-1.0, 0.0, 17.3, 700.0])
    rays = trace(model, paths.distance_deg, phases, depths_km)
    place = phases[:, :, None], paths.distance_deg[:, None, None], depths_km
    assert paths.distance_deg.min() > 2
    np.testing.assert_allclose(rays.time_s, model.interpolate(model.times_s, *place), atol=1e-6)
    np.testing.assert_allclose(
        rays.slowness_s_deg, model.interpolate(model.slownesses_s_deg, *place), atol=1e-6
    )


def test_the_likelihood_matches_summing_out_the_origin_time_by_brute_force():
    scene = Scene(0.0, 0.0, 10.0, [(40, 0), (50, 80), (60, 150), (45, 220), (70, 290)])
    readings = gather(scene.picks(), scene.inventory, scene.model, Options())
    observed = observe(readings, np.arange(5))
    observed.values[:, [likelihood.TIME_ERROR, likelihood.MODEL_SHARE]] = 1.0, 0.0
    latitude, longitude = destination(
        0, 0, np.array([0, 0.05, 0.1, 0.2, 0.3]), np.array([0, 30, 140, 200, 300])
    )
    patches = np.zeros((5, 3, 3))
    patches[:, 0] = to_vector(latitude, longitude)
    compiled = likelihood.score_patches(patches, observed, depth_levels(scene.model, 10.0))[
        :, likelihood.LOG_DENSITY
    ]

    distance_deg = np.degrees(np.arccos(patches[:, 0] @ readings.vector.T))
    implied_s = readings.time_s - scene.model.travel_time("P", distance_deg, 10.0)
    origin_s = implied_s.mean() + np.linspace(-15, 15, 601)[:, None, None]
    plain = np.log(stats.t.pdf(implied_s - origin_s, 5).prod(axis=2).sum(axis=0))
    plain -= 2 * np.log(np.hypot(distance_deg.min(axis=1), observed.aperture_deg))
    assert plain[-1] < plain[0] - 3
    # The kernel integrates by Laplace's method, which is a little sharp in the tails.
    np.testing.assert_allclose(compiled - compiled[0], plain - plain[0], rtol=0.1)


@pytest.mark.parametrize(("count", "tolerance"), [(30, 1e-6), (900, 0.15)])
def test_the_covariance_matches_the_dense_one(count, tolerance):
    rng = np.random.default_rng(1)
    places = rng.normal(size=(count, 4)) * (1.5, 1.5, 0.2, 0)
    path_s, own = rng.uniform(0.5, 1, count), rng.uniform(0.3, 1, count)
    columns = np.column_stack([np.ones(count), places[:, :2]])
    dense = correlation(places) * np.outer(path_s, path_s) + np.diag(own)
    expected = columns.T @ np.linalg.solve(dense, columns)
    found = PathCovariance(places, path_s).normal_rows(columns, own, 2)
    np.testing.assert_allclose(found[2], expected.diagonal(), rtol=tolerance)
    np.testing.assert_allclose(found[:2], expected[:2], atol=tolerance * expected.max())


@pytest.mark.parametrize(("apart", "separate"), [(7, False), (14, True)])
def test_a_second_peak_is_its_own_basin_only_behind_a_deep_saddle(apart, separate):
    i, j = np.indices((31, 31))
    heights = np.maximum(
        -((i - 8) ** 2 + (j - 15) ** 2) / 18, -0.2 - ((i - 8 - apart) ** 2 + (j - 15) ** 2) / 18
    )
    labels, _ = ndimage.label(heights > -0.2 - 1.5)
    assert (labels[8, 15] != labels[8 + apart, 15]) == separate
    own = basin_of(8, 15, np.column_stack([i.ravel(), j.ravel()]), heights.ravel(), 31).reshape(31, 31)
    assert list(own[labels > 0]) == list(labels[labels > 0] == labels[8, 15])
