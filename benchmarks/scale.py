"""Pages and queries on a large synthetic catalogue that is located throughout, against a tenth of it.

Run ``python benchmarks/scale.py`` for SQLite. For PostGIS, name an empty database in DATABASE_URL, or run
``python -m tests.processes.servers python benchmarks/scale.py``. Requests pass through the whole of Django
but no socket. With ``--data-dir`` the catalogue is kept, and a second run measures it as it stands.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta

import numpy as np

from locator.cli.output import print_table
from locator.geodesy import distance_azimuth
from locator.model import Event, Magnitude, Origin, Pick, Station
from locator.traveltime import load_model
from monitor.commands.site import add_site_arguments, site_command

PICKS_PER_EVENT = 20
STATIONS_PER_EVENT = 0.3
START, SPAN_DAYS = datetime(1996, 1, 1, tzinfo=UTC), 30 * 365
REQUESTS = 60

random = np.random.default_rng(9)


def places(count: int) -> tuple[np.ndarray, np.ndarray]:
    return np.degrees(np.arcsin(random.uniform(-1, 1, count))), random.uniform(-180, 180, count)


def synthetic_events(first: int, last: int, total: int, stations: list[Station]) -> Iterator[Event]:
    model = load_model("ak135")
    latitudes, longitudes = np.array([(station.latitude, station.longitude) for station in stations]).T
    for number, latitude, longitude in zip(range(first, last), *places(last - first), strict=True):
        start = START + timedelta(days=SPAN_DAYS * number / total)
        some = random.choice(len(stations), 4 * PICKS_PER_EVENT)
        distances = distance_azimuth(latitude, longitude, latitudes[some], longitudes[some])[0]
        nearest = np.argsort(distances)[:PICKS_PER_EVENT]
        delays_s = model.travel_time("P", distances[nearest], 10.0).tolist()
        yield Event(
            id=f"synthetic-{number}",
            picks=tuple(
                Pick(station=stations[index].code, phase="P", time=start + timedelta(seconds=delay_s))
                for index, delay_s in zip(some[nearest], delays_s, strict=True)
            ),
            origins=(
                Origin(time=start, latitude=float(latitude), longitude=float(longitude), depth_km=10.0),
            ),
            magnitudes=(Magnitude(type="mb", value=round(3 + random.exponential(0.43), 1)),),
        )


def grow(event_count: int, total: int) -> None:
    from django.db import connection

    from monitor.events import models
    from monitor.events.services import ingest
    from monitor.events.services.locate import locate_event
    from monitor.stations import queries, services

    have = len(queries.inventory())
    wanted = int(event_count * STATIONS_PER_EVENT)
    services.import_stations(
        Station(code=f"S{number}", latitude=float(latitude), longitude=float(longitude))
        for number, latitude, longitude in zip(range(have, wanted), *places(wanted - have), strict=True)
    )
    events = synthetic_events(models.Event.objects.count(), event_count, total, list(queries.inventory()))
    started = time.perf_counter()
    stored = ingest.store_events(events, source="the benchmark", synthetic=True, locate=False)
    rate = stored.picks / (time.perf_counter() - started)
    print(
        f"{event_count:,} events, {wanted:,} stations: made and stored {rate:,.0f} picks a second", flush=True
    )
    started = time.process_time()
    for pk in stored.added:
        locate_event(models.Event.objects.get(pk=pk))
    each_ms = 1000 * (time.process_time() - started) / len(stored.added)
    print(
        f"  located in {each_ms:.0f} ms of CPU each:",
        f"{models.Arrival.objects.count():,} arrivals",
        flush=True,
    )
    if connection.vendor == "postgresql":
        # Autovacuum would do the same within minutes.
        connection.cursor().execute("VACUUM ANALYZE")


def addresses() -> dict[str, Callable[[], str]]:
    from monitor.events.models import Event
    from monitor.stations.models import Station

    located = list(Event.objects.exclude(location=None).values_list("pk", flat=True))

    stations = list(Station.objects.values_list("pk", flat=True))

    def circle(radius_km: int = 500) -> str:
        (latitude,), (longitude,) = places(1)
        return f"latitude={latitude:.2f}&longitude={longitude:.2f}&radius_km={radius_km}"

    def strong() -> str:
        return f"min_magnitude={random.uniform(4, 5.5):.1f}&start=1997-01-01"

    return {
        "dashboard": lambda: "/",
        "its check for news": lambda: "/events/pulse/",
        "10,000 points of its map": lambda: "/events/points/",
        "filtered list, page": lambda: f"/events/list/?{strong()}",
        "filtered list, API": lambda: f"/api/v1/events/?{strong()}&page_size=20",
        "radius, page": lambda: f"/events/list/?{circle()}",
        "radius of 1,000 km, page": lambda: f"/events/list/?{circle(1000)}",
        "radius, API": lambda: f"/api/v1/events/?{circle()}&page_size=20",
        "radius of stations, API": lambda: f"/api/v1/stations/?{circle()}&page_size=20",
        "event page": lambda: f"/events/{random.choice(located)}/",
        "event, API": lambda: f"/api/v1/events/{random.choice(located)}/",
        "review queue": lambda: "/review/",
        "a station's page": lambda: f"/stations/{random.choice(stations)}/",
    }


def measure(clock: Callable[[], float]) -> dict[str, float]:
    """The 95th percentile of each kind of request, in ms."""
    from django.test import Client

    client, figures = Client(headers={"host": "localhost"}), {}
    for name, address in addresses().items():
        seconds = []
        for _ in range(REQUESTS + 1):
            path, started = address(), clock()
            if (status := client.get(path).status_code) != 200:
                raise SystemExit(f"{path} answered {status}")
            seconds.append(clock() - started)
        figures[name] = 1000 * float(np.percentile(seconds[1:], 95))
    return figures


@site_command
def run(arguments: argparse.Namespace) -> None:
    from django.db import connection

    from monitor.events.models import Event

    clock = time.process_time if arguments.cpu else time.perf_counter
    if Event.objects.exists():
        print_table(("request", "ms"), [(name, f"{ms:.0f}") for name, ms in measure(clock).items()])
        return
    grow(arguments.events // 10, arguments.events)
    tenth = measure(clock)
    grow(arguments.events, arguments.events)
    print_table(
        (f"95th percentile on {connection.display_name}", "a tenth, ms", "full, ms", "ratio"),
        [
            (name, f"{tenth[name]:.0f}", f"{ms:.0f}", f"{ms / tenth[name]:.2f}")
            for name, ms in measure(clock).items()
        ],
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=10_000)
    parser.add_argument("--cpu", action="store_true", help="count this process's CPU time, on a busy machine")
    add_site_arguments(parser)
    os.environ["SEISLOCI_PRODUCTION"] = "false"
    with tempfile.TemporaryDirectory() as folder:
        parser.set_defaults(data_dir=folder)
        run(parser.parse_args())
