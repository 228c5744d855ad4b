"""What counts for an event and against it, on synthetic picks, and what comes of it on real ones."""

from dataclasses import replace
from datetime import timedelta

import pytest

from locator.association import associate
from locator.formats import read_events, read_stations
from locator.inventory import Inventory
from locator.profile import Profile, Profiles, Region
from tests.locator.association.test_associate import T0, chance, network, readings
from tests.reference_events import found, km_from, references

PLACE = (46.2, 8.1)


def evidence(picks, stations, **options):
    groups = associate(picks, Inventory(stations), min_evidence=-20, **options).groups
    return max(group.evidence for group in groups)


def test_silence_counts_only_at_stations_that_had_data():
    heard, near = network((46, 8), 1.5, 5), network(PLACE, 0.2, 10, seed=3)
    picks, hour = readings(heard, PLACE, 0, "PS"), timedelta(hours=1)
    running, stopped = (dict.fromkeys(near, ((T0 - hour, end),)) for end in (T0 + hour, T0 - hour / 2))
    assert (
        evidence(picks, heard + near, coverage=running) < evidence(picks, heard + near, coverage=stopped) - 2
    )


def test_picks_that_their_picker_believes_count_for_more():
    stations = network((46, 8), 1, 5)
    noise = [replace(pick, probability=0.5) for pick in chance(stations, 40, 1200)]
    sure, unsure = (
        [replace(p, probability=own) for p in readings(stations, PLACE, 600, "PS")] for own in (0.95, 0.3)
    )
    assert evidence(sure + noise, stations) > evidence(unsure + noise, stations) + 3


def test_an_event_in_the_profile_s_region_counts_for_more_than_in_one_of_the_whole_earth():
    stations = network((46, 8), 0.3, 5)
    picks, mine = readings(stations, (46.1, 8.05), 0, "PS"), Profile(region=Region.circle(46, 8, 40))
    regional = evidence(picks, stations, profiles=Profiles(regional=(mine,)))
    assert regional > evidence(picks, stations, profiles=Profiles()) + 0.5


def associated(folder, name="picks.csv"):
    picks = [pick for event in read_events(folder / name) for pick in event.picks]
    model = folder / "model.csv" if (folder / "model.csv").exists() else "ak135"
    return associate(picks, Inventory(read_stations(folder / "stations.csv")), model=model).groups


@pytest.mark.parametrize(("name", "pyocto"), [("westmorland", 56), ("italy", 60), ("squeezed", 100)])
def test_local_networks_events_are_found_as_often_as_by_pyocto(data_dir, name, pyocto):
    folder = data_dir / "local" / name
    assert len(found(references(folder), [group.origin for group in associated(folder)])) >= pyocto


def test_four_stations_in_a_busy_sequence_find_its_large_events_and_none_far_away(data_dir):
    folder = data_dir / "records" / "ridgecrest"
    truth, origins = references(folder), [each.origin for each in associated(folder, "phasenet-picks.csv")]
    assert sum(event.magnitude >= 2.4 for event in found(truth, origins)) == 6
    assert max(km_from(truth, origin) for origin in origins) < 100


def test_two_clusters_of_stations_make_two_events(data_dir):
    assert len(associated(data_dir / "field" / "two-clusters")) == 2
