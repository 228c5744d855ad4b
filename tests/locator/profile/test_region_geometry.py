import numpy as np
import pytest

from locator.errors import InputError
from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, destination, to_vector
from locator.profile import Region

OCTANT = ((0, 0), (0, 90), (90, 0))


@pytest.mark.parametrize("corners", [OCTANT, OCTANT[::-1], ((0, 135), (0, -135), (-90, 0))])
def test_an_octant_is_an_eighth_of_the_earth(corners):
    assert Region(corners).area_km2 == pytest.approx(np.pi * EARTH_RADIUS_KM**2 / 2)


@pytest.mark.parametrize("centre", [(90, 0), (-90, 0), (89.5, 40), (0, 180), (-17, -179.9), (50, 7)])
def test_a_circle_is_alike_at_the_poles_and_on_the_180th_meridian(centre):
    region, azimuths = Region.circle(*centre, 200), np.arange(0, 360, 7.0)
    assert region.area_km2 == pytest.approx(12 * 200**2 * np.sin(np.pi / 12), rel=1e-3)
    for distance_km, inside in ((0, True), (195, True), (201, False), (10_000, False), (19_950, False)):
        places = to_vector(*destination(*centre, distance_km / KM_PER_DEG, azimuths))
        assert (region.holds(places) == inside).all()


@pytest.mark.parametrize("east", [-170, 190])
def test_a_box_across_the_180th_meridian_holds_both_sides_and_is_drawn_unbroken(east):
    region = Region(((-10, 170), (-10, east), (10, east), (10, 170)))
    assert [region.contains(0, at) for at in (175, 180, -180, -175, 185, 0, 165)] == [True] * 5 + [False] * 2
    assert np.abs(np.diff(region.outline(), axis=0)).max() < 1.1


def test_a_concave_region_leaves_out_its_bay():
    region = Region(((0, 0), (0, 2), (1, 2), (1, 1), (2, 1), (2, 0)))
    assert (region.contains(0.5, 1.5), region.contains(1.5, 1.5)) == (True, False)
    assert region.area_km2 == pytest.approx(3 * KM_PER_DEG**2, rel=0.01)


def test_a_region_round_places_keeps_its_margin_or_is_none():
    region = Region.around([0, 0], [179.5, -179.5], 50)
    assert (region.contains(0.4, 180), region.contains(0.5, 180)) == (True, False)
    assert Region.around([0, 0, 0], [0, 120, -120], 50) is None


@pytest.mark.parametrize(
    "corners",
    [
        ((0, 0), (1, 1)),
        ((0, 0), (1, 1), (0, 1), (1, 0)),
        ((0, 0), (0, 120), (0, -120)),
        ((0, 0), (91, 0), (0, 1)),
        ((0, 0), (float("nan"), 0), (0, 1)),
        ((0, 0), (0, 1), (0, 2)),
    ],
)
def test_corners_that_bound_nothing_are_refused(corners):
    with pytest.raises(InputError):
        Region(corners)
