from dataclasses import replace

import pytest

from locator.errors import InputError
from locator.location import Options, locate
from locator.location.by_profile import locate_by_profile
from locator.model import LayeredModel
from locator.profile import ErrorScales, Profile, Profiles, Region, SearchSettings
from tests.locator.location.scenes import Scene

RING = [(0.1, 10), (0.25, 70), (0.4, 130), (0.2, 190), (0.5, 250), (0.3, 310), (0.6, 40), (0.7, 160)]
LAYERS = LayeredModel(name="crust", tops_km=(0.0, 30.0), vp_km_s=(6.0, 8.0), vs_km_s=(3.5, 4.6))


@pytest.mark.parametrize("limits", [(0, 5), (20, 40), (11.9, 12.1), (-3, -1), (-2, 4), (300, 700)])
def test_a_free_depth_and_its_interval_stay_in_the_range_and_a_limit_resolves_nothing(limits):
    scene = Scene(50, 7, 12, RING)
    picks = scene.picks("P", "S") if limits[0] < 100 else Scene(50, 7, 12, RING).picks()[:3]
    solutions = locate(picks, scene.inventory, Options(depth_range_km=limits)).solutions
    assert solutions
    for solution in solutions:
        depths_km = [solution.depth_km, *solution.depth_interval_km, *dict(solution.depth_profile)]
        assert limits[0] <= min(depths_km) < max(depths_km) <= limits[1]
        assert not solution.depth_resolved


def test_a_range_round_the_source_leaves_it_resolved_and_does_not_bind_a_fixed_depth():
    scene, options = Scene(50, 7, 12, RING), Options(depth_range_km=(2, 30))
    (solution,) = locate(scene.picks("P", "S"), scene.inventory, options).solutions
    assert solution.depth_resolved
    assert solution.depth_km == pytest.approx(12, abs=1)
    assert locate(scene.picks(), scene.inventory, replace(options, depth_km=0)).solutions[0].depth_km == 0


@pytest.mark.parametrize("limits", [(5, 5), (9, 3), (-20, 5), (0, 800), (0, float("nan"))])
def test_an_impossible_range_is_refused(limits):
    with pytest.raises(InputError, match="depth range"):
        Options(depth_range_km=limits)


def test_a_region_chooses_among_the_places_that_fit_and_forces_none():
    scene = Scene(20, 30, 25, [(10, 60), (10, 120), (6, 90)])
    picks, options = scene.picks(), Options(depth_km=25)
    both = locate(picks, scene.inventory, options).solutions
    assert len(both) == 2
    for wanted in both:
        region = Region.circle(wanted.latitude, wanted.longitude, 200)
        location = locate(picks, scene.inventory, replace(options, region=region))
        (only,) = location.solutions
        assert (location.status, only.probability) == ("located", 1)
        assert only.longitude == pytest.approx(wanted.longitude, abs=0.1)
    elsewhere = replace(options, region=Region.circle(0, 0, 500))
    assert locate(picks, scene.inventory, elsewhere).solutions == both


@pytest.mark.parametrize("phases", ["P", "PS"])
def test_halving_the_errors_quarters_the_region(phases):
    scene = Scene(50, 7, 12, RING)
    usual, halved = (
        locate(scene.picks(*phases), scene.inventory, Options(depth_km=12, errors=scales)).solutions[0]
        for scales in (ErrorScales(), ErrorScales(reading=0.5, model=0.5))
    )
    assert halved.arrivals[0].sigma_s == pytest.approx(usual.arrivals[0].sigma_s / 2, rel=0.01)
    assert halved.area_km2 == pytest.approx(usual.area_km2 / 4, rel=0.2)


def test_a_stated_uncertainty_is_not_scaled():
    scene = Scene(50, 7, 12, RING)
    picks = [replace(pick, uncertainty_s=0.3) for pick in scene.picks()]
    location = locate(picks, scene.inventory, Options(errors=ErrorScales(reading=50, model=0.001)))
    assert location.arrivals[0].sigma_s == pytest.approx(0.3, abs=1e-3)


def profiles_round(station, confine):
    search = SearchSettings(max_depth_km=20, confine=confine)
    region = Region.circle(station.latitude, station.longitude, 150)
    return Profiles(regional=(Profile(name="Home", region=region, model=LAYERS, search=search),))


@pytest.mark.parametrize("confine", [False, True])
def test_a_local_event_is_located_in_its_region_s_model(confine):
    scene = Scene(50, 7, 12, RING, LAYERS)
    placed = locate_by_profile(
        scene.picks("P", "S"), scene.inventory, profiles_round(scene.stations[0], confine)
    )
    assert (placed.profile.name, placed.location.solutions[0].model) == ("Home", "crust")
    assert scene.error_km(placed.location.solutions[0]) < 0.3


@pytest.mark.parametrize("confine", [False, True])
@pytest.mark.parametrize(
    ("depth_km", "layout", "phases"),
    [
        (550, [(20, 10), (35, 80), (50, 150), (62, 200), (75, 270), (85, 330), (40, 300), (28, 220)], "P"),
        (300, [(5, 10), (9, 80), (12, 150), (7, 200), (15, 270), (20, 330)], "PS"),
        (30, [(60 + 0.1 * at, 40 + 0.15 * (at * 3 % 8)) for at in range(8)], "PS"),
        (30, [(60 + 0.1 * at, 40 + 0.15 * (at * 3 % 8)) for at in range(8)], "P"),
    ],
)
def test_a_distant_event_ends_in_the_default_profile(confine, depth_km, layout, phases):
    scene = Scene(-20, -178, depth_km, layout)
    profiles, picks = profiles_round(scene.stations[0], confine), scene.picks(*phases)
    placed = locate_by_profile(picks, scene.inventory, profiles)
    assert placed.profile is profiles.default
    assert placed.location == locate(picks, scene.inventory)


def test_an_event_far_under_a_shallow_profile_is_not_held_in_it():
    scene = Scene(50, 7, 150, [(0.1 + 0.35 * at, 137 * at) for at in range(8)])
    placed = locate_by_profile(
        scene.picks("P", "S"), scene.inventory, profiles_round(scene.stations[0], True)
    )
    assert placed.location.solutions[0].depth_km == pytest.approx(150, abs=10)


def test_an_event_in_a_region_whose_first_station_is_outside_gets_the_region_s_profile():
    scene = Scene(50, 7, 10, [(2 + 0.2 * at, 45 * at) for at in range(8)])
    assert (
        locate_by_profile(scene.picks(), scene.inventory, profiles_round(scene, False)).profile.name == "Home"
    )
    nothing = locate_by_profile([], scene.inventory, profiles_round(scene, False))
    assert nothing.location.status == "underdetermined"
