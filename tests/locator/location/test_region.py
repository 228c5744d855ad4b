import numpy as np
import pytest
import shapely

from locator.geodesy import destination, to_vector
from locator.location.region import normal_region

RADIUS = np.sqrt(4.605)  # chi-squared with two degrees of freedom, at 90%


@pytest.mark.parametrize(
    ("latitude", "longitude", "sigma_km"),
    [
        (10, 20, 5),
        (-17, 179.99, 50),
        (0, -180, 1),
        (90, 0, 10),
        (-89.9, 60, 100),
        (89, 170, 40),
        (5, 10, 5000),
    ],
)
def test_a_region_is_valid_geojson_that_holds_what_its_circle_holds(latitude, longitude, sigma_km):
    region = normal_region(to_vector(latitude, longitude), sigma_km**2 * np.eye(2))
    shape = shapely.geometry.shape(region.geometry)
    assert shape.is_valid
    assert shapely.box(-180, -90, 180, 90).covers(shape)
    assert all(part.exterior.is_ccw for part in shape.geoms)
    assert region.area_km2 == pytest.approx(np.pi * (RADIUS * sigma_km) ** 2, rel=0.01)
    radius_deg = np.degrees(2 * np.arcsin(RADIUS * sigma_km / (2 * 6371)))
    for share, inside in ((0.5, True), (0.97, True), (1.03, False)):
        lat, lon = destination(latitude, longitude, share * radius_deg, np.arange(5, 360, 30))
        assert list(shapely.intersects_xy(shape, lon, lat)) == [inside] * 12


def test_a_region_across_the_180th_meridian_has_a_part_on_each_side():
    parts = shapely.geometry.shape(normal_region(to_vector(-17, 179.9), 400 * np.eye(2)).geometry).geoms
    assert sorted(round(part.centroid.x) for part in parts) == [-180, 180]


def test_the_ellipse_gives_90_percent_semi_axes_and_the_major_axis_azimuth():
    along, across = np.array([np.sin(1.0), np.cos(1.0)]), np.array([np.cos(1.0), -np.sin(1.0)])
    ellipse = normal_region(to_vector(0, 0), 100 * np.outer(along, along) + np.outer(across, across)).ellipse
    assert (ellipse.major_km, ellipse.minor_km, ellipse.azimuth) == pytest.approx(
        (10 * RADIUS, RADIUS, 57.296), rel=1e-3
    )
