from dataclasses import replace
from datetime import timedelta

from locator.association import associate
from locator.association.known import Known, join_known
from locator.inventory import Inventory
from locator.model import Origin
from locator.profile import Profiles
from tests.locator.association.test_associate import T0, chance, network, readings

PERU = Origin(time=T0, latitude=-14, longitude=-74, depth_km=100)


def joined(picks, stations, *known):
    inventory = Inventory(stations)
    result = join_known(associate(picks, inventory), picks, inventory, known, Profiles())
    found = result.association
    assert sorted([*found.unassociated, *(i for g in found.groups for i in g.pick_indices)]) == [
        *range(len(picks))
    ]
    return [
        (events, len(group.pick_indices)) for group, events in zip(found.groups, result.known, strict=True)
    ]


def test_a_distant_event_gets_the_picks_of_a_network_too_small_to_place_it():
    stations = network((40, -100), 1, 12)
    picks = readings(stations, (-14, -74), 1.5, depth_km=100, error_s=0.3)
    decoy = replace(PERU, time=T0 + timedelta(seconds=40))
    assert joined(picks, stations, Known(decoy), Known(PERU)) == [((1,), 12)]


def test_two_picks_that_make_no_event_join_a_known_one():
    stations = network((40, -100), 5, 2)
    assert joined(readings(stations, (-14, -74), 0, depth_km=100), stations, Known(PERU)) == [((0,), 2)]


def test_chance_picks_seldom_join_events_that_were_not_recorded():
    stations = network((46, 8), 1, 10)
    known = [
        Known(Origin(time=T0 + timedelta(seconds=30 * n), latitude=46.2, longitude=8.1, depth_km=10))
        for n in range(100)
    ]
    assert len(joined(chance(stations, 300, 3000), stations, *known)) <= 6


def test_a_rough_report_is_matched_on_a_quiet_day():
    stations = network((46, 8), 1, 8)
    rough = Origin(time=T0 + timedelta(seconds=7), latitude=46.7, longitude=8.1, depth_km=10)
    assert joined(readings(stations, (46.2, 8.1), 0, "PS"), stations, Known(rough)) == [((0,), 16)]


def test_shared_picks_decide_whatever_the_origin():
    stations = network((46, 8), 1, 8)
    picks = readings(stations, (46.2, 8.1), 0, "PS")
    assert joined(picks, stations, Known(PERU, frozenset(range(6)))) == [((0,), 16)]
