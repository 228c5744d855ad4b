"""Synthetic events that give an analyst something to do."""

from dataclasses import replace
from datetime import timedelta

from locator.model import Station
from monitor.stations.services import import_stations
from tests.catalogue import exact_picks, make_event

TRUE_LONGITUDE, MIRRORED_LONGITUDE = 8.7, 7.3


def make_mirrored_event():
    """Stations along one meridian cannot tell east from west; L3's P is a minute late. OFF would decide."""
    line = [Station(network="XX", code=f"L{n}", latitude=44.8 + 0.4 * n, longitude=8.0) for n in range(1, 6)]
    import_stations([*line, Station(network="XX", code="OFF", latitude=46.1, longitude=9.6)])
    picks = [
        replace(pick, time=pick.time + timedelta(minutes=1))
        if (pick.station, pick.phase) == ("L3", "P")
        else pick
        for pick in exact_picks(line, longitude=TRUE_LONGITUDE)
    ]
    return make_event(picks=picks, name="mirrored")
