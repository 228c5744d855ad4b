from datetime import UTC, datetime

import pytest

from locator.errors import StationLookupError
from locator.inventory import Inventory
from locator.model import Station

MOVE = datetime(2000, 1, 1, tzinfo=UTC)
INVENTORY = Inventory(
    [
        Station(code="OLD", latitude=1, longitude=1, start=MOVE.replace(year=1990), end=MOVE),
        Station(code="OLD", latitude=2, longitude=2, start=MOVE),
        Station(code="TWIN", network="AA", latitude=3, longitude=3),
        Station(code="TWIN", network="BB", latitude=4, longitude=4),
        Station(code="ONE", latitude=5, longitude=5),
        Station(code="ONE", network="AA", latitude=5.001, longitude=5),
    ]
)


def test_a_station_that_moved_is_found_where_it_stood():
    assert INVENTORY.find("OLD", MOVE.replace(year=1995)).latitude == 1
    assert INVENTORY.find("old", MOVE).latitude == 2
    with pytest.raises(StationLookupError, match="no epoch that covers 1980-01-01"):
        INVENTORY.find("OLD", MOVE.replace(year=1980))


def test_one_code_in_two_networks_needs_the_network():
    assert INVENTORY.find("TWIN", MOVE, "BB").latitude == 4
    with pytest.raises(StationLookupError, match=r"may be AA\.TWIN or BB\.TWIN"):
        INVENTORY.find("TWIN", MOVE)
    with pytest.raises(StationLookupError, match=r"CC\.TWIN is unknown"):
        INVENTORY.find("TWIN", MOVE, "CC")


def test_two_entries_for_one_site_are_no_ambiguity():
    assert INVENTORY.find("ONE", MOVE).latitude == pytest.approx(5, abs=0.01)
    assert INVENTORY.find("ONE", MOVE, "ZZ").network == ""
