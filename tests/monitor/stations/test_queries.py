import pytest

from locator.model import Station
from monitor.stations.queries import inventory, station_finder
from monitor.stations.services import import_stations

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(("latitude", "label"), [(47.0001, "XX.AAA"), (48.0, None)])
def test_a_code_without_a_network_finds_the_station_that_the_locator_takes(latitude, label):
    import_stations([Station(code="AAA", network="IR", latitude=47.0, longitude=8.0)])
    import_stations([Station(code="AAA", network="XX", latitude=latitude, longitude=8.0)])
    for found in (station_finder(["aaa"])("", "aaa"), inventory().get("aaa"), inventory().latest("aaa")):
        assert (found and found.label) == label
