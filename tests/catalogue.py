"""Builders of a small synthetic catalogue, whose true sources are known.

Only those that store something need Django.
"""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from locator.model import Event, Origin
from locator.synthetic.network import rounded, station_at
from locator.synthetic.picks import exact_pick

LATITUDE, LONGITUDE, DEPTH_KM = 46.0, 8.0, 10.0
TIME = datetime(2020, 5, 17, 12, 0, tzinfo=UTC)


def ring_of_stations(count=8, latitude=LATITUDE, longitude=LONGITUDE):
    """Stations XX.T01, XX.T02, ... all round a place, 0.4° to 2° from it."""
    centre = latitude, longitude
    return [
        rounded(station_at(centre, 0.4 + 0.4 * (i % 5), 10 + 360 * i / count, f"T{i + 1:02}", "XX"), 4)
        for i in range(count)
    ]


def exact_picks(
    stations, latitude=LATITUDE, longitude=LONGITUDE, depth_km=DEPTH_KM, time=TIME, phases="PS", **more
):
    source = Origin(time=time, latitude=latitude, longitude=longitude, depth_km=depth_km)
    return [
        replace(exact_pick(source, station, phase, digits=3), **more)
        for station in stations
        for phase in phases
    ]


def make_network(count=8, **place):
    """Store a ring of stations, and return them."""
    from monitor.stations.services import import_stations

    stations = ring_of_stations(count, **place)
    import_stations(stations)
    return stations


def make_event(stations=(), *, name="test", picks=None, origins=(), magnitudes=(), **source):
    """Store an event, by default with exact picks at the stations. `run_jobs()` then locates it."""
    from monitor.events import models
    from monitor.events.services.ingest import store_events

    picks = exact_picks(stations, **source) if picks is None else picks
    event = Event(id=name, picks=tuple(picks), origins=tuple(origins), magnitudes=tuple(magnitudes))
    stored = store_events([event], source="a test", synthetic=True)
    return models.Event.objects.get(pk=(stored.added + stored.updated)[0])


def stations_csv(stations):
    rows = [
        f"{station.network},{station.code},{station.latitude},{station.longitude}\n" for station in stations
    ]
    return "network,station,latitude,longitude\n" + "".join(rows)


def arrivals_csv(stations, event_count):
    """Events e0, e1, ... at the one source, an hour apart."""
    picks = exact_picks(stations)
    rows = [
        f"e{n},{pick.network},{pick.station},{pick.phase},{(pick.time + timedelta(hours=n)).isoformat()}\n"
        for n in range(event_count)
        for pick in picks
    ]
    return "event,network,station,phase,time\n" + "".join(rows)
