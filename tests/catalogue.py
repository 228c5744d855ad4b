"""Builders of a small synthetic catalogue, whose true sources are known.

Only those that store something need Django.
"""

from datetime import UTC, datetime, timedelta

from locator.geodesy import destination, distance_azimuth
from locator.model import Event, Pick, Station
from locator.traveltime import load_model

LATITUDE, LONGITUDE, DEPTH_KM = 46.0, 8.0, 10.0
TIME = datetime(2020, 5, 17, 12, 0, tzinfo=UTC)


def ring_of_stations(count=8, latitude=LATITUDE, longitude=LONGITUDE):
    """Stations XX.T01, XX.T02, ... all round a place, 0.4° to 2° from it."""
    places = [
        destination(latitude, longitude, 0.4 + 0.4 * (i % 5), 10 + 360 * i / count) for i in range(count)
    ]
    return [
        Station(
            network="XX", code=f"T{i + 1:02}", latitude=round(float(lat), 4), longitude=round(float(lon), 4)
        )
        for i, (lat, lon) in enumerate(places)
    ]


def exact_picks(
    stations, latitude=LATITUDE, longitude=LONGITUDE, depth_km=DEPTH_KM, time=TIME, phases="PS", **more
):
    model = load_model("ak135")
    picks = []
    for station in stations:
        distance_deg = distance_azimuth(latitude, longitude, station.latitude, station.longitude)[0]
        for phase in phases:
            delay = timedelta(seconds=round(float(model.travel_time(phase, distance_deg, depth_km)), 3))
            picks.append(
                Pick(station=station.code, network=station.network, phase=phase, time=time + delay, **more)
            )
    return picks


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
