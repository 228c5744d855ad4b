"""Importing, exporting and locating, through the installed command and real workers.

Run ``python benchmarks/throughput.py [import] [workers] [tunisia]``; the last needs SEISLOCI_DATA.
``--production`` gives each site a new PostGIS database and Redis. Memory is read from Linux's /proc.
"""

import argparse
import os
import re
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from statistics import median
from typing import Any

from locator.geodesy import KM_PER_DEG, distance_azimuth
from tests.catalogue import arrivals_csv, ring_of_stations, stations_csv
from tests.data_sets import data_set
from tests.processes.servers import Postgres, Redis, wait_until
from tests.processes.site import Site

STATIONS = ring_of_stations(10)
PICKS_PER_EVENT = 20
BULK_EVENTS = 600

NewSite = Callable[[], Any]


def importing(new_site: NewSite) -> None:
    """Whole commands, their start included, at two sizes: streaming shows as memory that does not follow."""
    for event_count in (1_000, 10_000):
        source = new_site()
        picks = event_count * PICKS_PER_EVENT
        table = source.write("picks.csv", arrivals_csv(STATIONS, event_count))
        source.run("import", source.write("stations.csv", stations_csv(STATIONS)))
        report(f"import {picks:,} picks from CSV", picks, *timed(source, "import", table))

        server = source.serve("--workers", "0")
        started, exported = time.perf_counter(), source.folder / "events.isf"
        exported.write_bytes(source.get("/export/isf/").content)
        report(f"export {picks:,} picks as ISF", picks, time.perf_counter() - started, peak_mb(server.pid))
        server.kill()

        target = new_site()
        target.run("migrate")
        report(f"import {picks:,} picks from ISF", picks, *timed(target, "import", exported))


def workers(new_site: NewSite) -> None:
    rates = []
    for count in (1, 2):
        site = new_site()
        server = site.serve("--no-examples", "--workers", str(count))
        site.finished(site.upload(stations_csv(STATIONS)))
        site.finished(site.upload(arrivals_csv(STATIONS, 60).replace("2020-", "2010-")))
        idle_s = fresh_event_s(site, 2011)

        rates.append(events_per_second(site))

        site.upload(arrivals_csv(STATIONS, 5 * BULK_EVENTS).replace("2020-", "2016-"))
        wait_until(lambda site=site: site.count("events_event WHERE status = 'pending'"), "the bulk")
        busy_s = median(fresh_event_s(site, year) for year in range(2001, 2006))
        print(f"{count} at work: {rates[-1]:.1f} events a second")
        print(f"  a fresh event: {idle_s:.2f} s when idle, {busy_s:.2f} s during a bulk import")
        server.terminate()
        server.wait()
    print(f"two workers against one: {rates[1] / rates[0]:.2f}")


def tunisia(new_site: NewSite) -> None:
    site = new_site()
    seconds, _ = timed(
        site,
        "import",
        data_set("bulletins/isc-stations.csv"),
        data_set("bulletins/isc-tunisia-1961-2018.isf"),
        "--wait",
    )
    distances_km = [
        float(distance_azimuth(*pair)[0] * KM_PER_DEG) for pair in site.beside_reported(min_stations=45)
    ]
    print(
        f"Tunisia: {site.count('events_event')} events in {seconds:.0f} s; the {len(distances_km)} with 45 "
        f"or more stations lie a median of {median(distances_km):.1f} km from the ISC's epicentres"
    )


def events_per_second(site: Any) -> float:
    """Of a bulk import's locating, by its jobs' own clocks.

    The file is stored by one process however many work, and asking the API for news would take half a core.
    """
    first = site.upload(arrivals_csv(STATIONS, BULK_EVENTS))
    while site.count(
        f"jobs_job WHERE id >= {first} AND kind IN ('import', 'locate') AND finished_at IS NULL"
    ):
        time.sleep(2)
    ((started, finished),) = site.rows(
        f"SELECT min(started_at), max(finished_at) FROM jobs_job WHERE id > {first} AND kind = 'locate'"
    )
    span = datetime.fromisoformat(str(finished)) - datetime.fromisoformat(str(started))
    return BULK_EVENTS / span.total_seconds()


def fresh_event_s(site: Any, year: int) -> float:
    """From the upload of one event to its stored origin."""
    started = time.perf_counter()
    site.finished(site.upload(arrivals_csv(STATIONS, 1).replace("2020-", f"{year}-")))
    return time.perf_counter() - started


def timed(site: Any, *arguments: object) -> tuple[float, float]:
    """A command's seconds, and its peak memory in MB."""
    started = time.perf_counter()
    process = site.start(*map(str, arguments))
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(site.log)
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def peak_mb(pid: int) -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def report(what: str, picks: int, seconds: float, megabytes: float) -> None:
    print(f"{what}: {seconds:.1f} s, {picks / seconds:,.0f} a second, {megabytes:.0f} MB", flush=True)


def main() -> None:
    parts = {"import": importing, "workers": workers, "tunisia": tunisia}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--production", action="store_true")
    arguments = parser.parse_args()
    for part in arguments.parts or parts:
        with ExitStack() as stack:

            def new_site() -> Any:
                environment = {"SEISLOCI_PRODUCTION": "false"}
                if arguments.production:
                    environment["DATABASE_URL"] = stack.enter_context(Postgres()).new_database("site")
                    environment["CELERY_BROKER_URL"] = stack.enter_context(Redis()).url()
                return stack.enter_context(
                    Site(Path(stack.enter_context(tempfile.TemporaryDirectory())), **environment)
                )

            parts[part](new_site)


if __name__ == "__main__":
    main()
