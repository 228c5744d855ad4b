from dataclasses import replace

import pytest

from locator.calibration import Reference, observe
from locator.calibration.by_profile import observe_by_profile
from locator.geodesy import destination
from locator.inventory import Inventory
from locator.profile import Profile, Profiles, Region
from tests.locator.calibration.simulation import CENTRE, STATIONS, shots

INVENTORY = Inventory(STATIONS)
MIDDLE = Region(((45.8, 7.8), (45.8, 8.2), (46.2, 8.2), (46.2, 7.8)))
PROFILES = Profiles(regional=(Profile(name="middle", region=MIDDLE, model="iasp91"),))


def references(count, **options):
    return [
        Reference(event=each.id, picks=each.picks, origin=each.origin) for each in shots(count, **options)
    ]


@pytest.mark.parametrize(("inside", "outside", "name"), [(2, 1, "iasp91"), (1, 2, "ak135")])
def test_times_come_from_the_model_with_most_picks_and_the_rest_from_all(inside, outside, name):
    near = references(inside)
    far = references(outside, first_day=10, centre=destination(*CENTRE, 0.4, 0))
    warnings = []
    readings, model = observe_by_profile(near + far, INVENTORY, PROFILES, warnings.append)
    assert model.name == name
    assert readings.times == observe(max(near, far, key=len), INVENTORY, name).times
    for kind in (readings.arrays, readings.magnitudes):
        assert {reading.event for reading in kind} == {each.event for each in near + far}
    assert f"are for {name}. 1 of 3 references" in warnings[0]


def test_magnitudes_are_read_with_their_profiles_settings():
    [regional] = PROFILES.regional
    without_ml = replace(regional, magnitudes=replace(regional.magnitudes, scales=("Ms",)))
    assert observe_by_profile(references(1), INVENTORY, PROFILES)[0].magnitudes
    assert not observe_by_profile(references(1), INVENTORY, Profiles(regional=(without_ml,)))[0].magnitudes
