"""The locator on real picks, and on the two synthetic sets that come with them, with the default settings."""

import numpy as np
import pytest

from locator.cli import main
from locator.formats import read_stations
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.profile import ErrorScales
from tests.catalogue import exact_picks
from tests.locator.location.known_sources import KNOWN_MEDIUM, read_set, regions_of, score


@pytest.mark.parametrize(
    ("name", "error_km", "depth_error_km", "inside", "area_km2"),
    [
        ("mine", 0.008, 0.008, 0.8, 0.05),
        ("summit", 0.06, 0.15, 0.8, 1.5),
        ("volcano", 0.5, 1.0, 0.75, 8),
        ("finland", 0.55, 2.2, 0.9, 60),
        ("calaveras", 1.14, None, 0.8, 15),
    ],
)
def test_a_local_network_s_events_are_near_and_in_small_regions(
    data_dir, name, error_km, depth_error_km, inside, area_km2
):
    found = score(*read_set(data_dir / "local" / name))
    assert np.median(found.error_km) <= error_km
    assert found.inside.mean() >= inside
    assert np.median(found.area_km2) <= area_km2
    if depth_error_km:
        assert np.median(found.depth_error_km) <= depth_error_km
        assert found.depth_inside.mean() >= 0.8


@pytest.mark.parametrize(("name", "nonlinloc_km2"), [("mine", 0.0002), ("summit", 0.025)])
def test_in_a_known_medium_regions_are_as_small_as_nonlinloc_s(data_dir, name, nonlinloc_km2):
    found = score(*read_set(data_dir / "local" / name), errors=ErrorScales(model=KNOWN_MEDIUM))
    assert np.median(found.area_km2) <= 3 * nonlinloc_km2
    assert min(found.inside.mean(), found.depth_inside.mean()) >= 0.8


def test_icequakes_are_in_the_ice_and_a_volcano_s_s_waves_stay_s(data_dir):
    assert (score(*read_set(data_dir / "local/icequake")).depth_error_km < 0.1).all()
    cases, inventory, model = read_set(data_dir / "local/volcano")
    for event, _ in cases:
        arrivals = locate(event.picks, inventory, Options(model=model)).arrivals
        assert [arrival.phase[0] for arrival in arrivals] == [pick.phase for pick in event.picks]


@pytest.mark.parametrize(("name", "warns"), [("parkfield", True), ("volcano", False), ("summit", False)])
def test_the_command_says_when_the_regions_are_too_small(data_dir, capsys, name, warns):
    folder = data_dir / "local" / name
    files = [folder / "arrivals.csv", "--stations", folder / "stations.csv", "--model", folder / "model.csv"]
    assert main(["locate", *map(str, files)]) == 0
    assert ("too small until the network is calibrated" in capsys.readouterr().err) == warns


def test_spitak_lies_in_its_region_and_the_korean_shots_intervals_reach_the_surface(data_dir):
    cases, inventory, model = read_set(data_dir / "truth/full")
    found, regions = score(cases, inventory, model), regions_of(data_dir / "truth/full", cases)
    assert found.inside[regions != "honshu"].all()
    assert found.depth_inside.all()


@pytest.mark.parametrize(("name", "error_km"), [("sparse8", 14.5), ("sparse4", 24.5)])
def test_few_distant_stations_give_honest_regions(data_dir, name, error_km):
    found = score(*read_set(data_dir / "truth" / name))
    assert np.median(found.error_km) <= error_km
    assert 0.85 <= found.inside.mean() <= 0.97


def test_three_early_picks_do_not_pull_a_quick_fit_to_a_wrong_place(data_dir):
    cases, inventory, model = read_set(data_dir / "locate/world-full")
    assert score([case for case in cases if case[0].id == "14270011"], inventory, model).error_km[0] < 10


def test_a_3d_mantle_brings_teleseismic_locations_nearer(data_dir):
    cases = read_set(data_dir / "truth/tele8")
    plain, corrected = score(*cases), score(*cases, mantle=data_dir / "models/HMSL-P06_dvp.nc")
    assert np.median(corrected.error_km) <= 0.85 * np.median(plain.error_km)
    assert 0.85 <= plain.inside.mean() <= 0.97


def test_a_teleseism_across_a_regional_network_is_not_put_deep_beside_it(data_dir):
    stations, peru = (
        read_stations(data_dir / "depth" / "peru-stations.csv"),
        {"latitude": -14.0, "longitude": -74.4},
    )
    picks = exact_picks(stations, **peru, depth_km=100, phases="P", uncertainty_s=0.2)
    best = locate(picks, Inventory(stations)).solutions[0]
    assert (best.latitude, best.longitude) == pytest.approx(tuple(peru.values()), abs=6)
