"""A synthetic live network on PostGIS and Redis, fed by a SeedLink server in this process.

Usage: python benchmarks/live.py network [STATIONS [MINUTES]]    (default: 300 10)
       python benchmarks/live.py archive [STATIONS [MINUTES]]    (default: 100 1)

``network`` archives, picks and associates, with an earthquake each minute. ``archive`` has the pickers off,
and then sends a backlog of five minutes. Stations have three components at 100 Hz, in records of 512 bytes
that are sent when they are full. CPU time and memory are read from Linux's /proc, without this process's own.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from locator.geodesy import KM_PER_DEG, distance_km
from locator.model import Origin, Station
from locator.synthetic.signals import Wave
from locator.synthetic.sources import arrival_time
from locator.waveforms import miniseed
from tests.processes.seedlink_server import Ring, records
from tests.processes.servers import Postgres, Redis, wait_until
from tests.processes.site import Site

RATE_HZ = 100
SPACING_KM, REACH_KM = 15.0, 70.0
NOISE = 60.0
BACKLOG_S = 300

Timed = tuple[datetime, str, bytes]


class Use(NamedTuple):
    cpu_s: float
    memory_mb: float


def grid(count: int) -> list[Station]:
    side, step = int(np.ceil(np.sqrt(count))), SPACING_KM / KM_PER_DEG
    return [
        Station(network="SY", code=f"S{n:03}", latitude=n // side * step, longitude=30 + n % side * step)
        for n in range(count)
    ]


def earthquakes(stations: Sequence[Station], start: datetime, minutes: float) -> list[Origin]:
    random = np.random.default_rng(1)
    near = [stations[index] for index in random.integers(len(stations), size=max(int(minutes) - 1, 0))]
    return [
        Origin(
            time=start + timedelta(seconds=60 * (minute + 1) + random.uniform(0, 10)),
            latitude=station.latitude + 0.04,
            longitude=station.longitude + 0.05,
            depth_km=8,
        )
        for minute, station in enumerate(near)
    ]


def packets(
    stations: Sequence[Station], start: datetime, seconds: float, sources: Sequence[Origin] = ()
) -> list[Timed]:
    """Each record with the time of its end, in that order."""
    random, found = np.random.default_rng(2), []
    for station in stations:
        for channel, sizes in (("HHZ", (1, 1)), ("HHN", (0.3, 3)), ("HHE", (0.3, 3))):
            # Each channel's records begin at a time of their own, as a real network's do.
            first = start + timedelta(seconds=int(random.integers(4 * RATE_HZ)) / RATE_HZ)
            times = np.arange(0, seconds - (first - start).total_seconds(), 1 / RATE_HZ)
            samples = random.normal(0, NOISE, len(times))
            for source in (source for source in sources if distance_km(source, station) < REACH_KM):
                for phase, size, hz in zip("PS", sizes, (8, 5), strict=True):
                    onset = arrival_time(source, station, phase)
                    amplitude = size * NOISE * 1500 / (10 + distance_km(source, station))
                    wave = Wave(time=onset, amplitude=amplitude, frequency_hz=hz, seed=ord(channel[-1]))
                    samples += wave.shape(times - (onset - first).total_seconds())
            contents = records(f"SY.{station.code}..{channel}", first, RATE_HZ, samples)
            found += [(miniseed.parse(content).end, f"SY_{station.code}", content) for content in contents]
    return sorted(found)


def play(ring: Ring, timed: Sequence[Timed], every_s: float) -> Iterator[None]:
    """Send each packet at its time, and pause for the caller now and then."""
    due = time.monotonic() + every_s
    for end, station, content in timed:
        if (wait_s := end.timestamp() - time.time()) > 0.02:
            time.sleep(wait_s)
        ring.put(station, [content], end)
        if time.monotonic() > due:
            due += every_s
            yield


def use(root: int, only: str = "") -> Use:
    """Of a process and all below it, or of those whose command holds ``only``. Shared memory counts once."""
    cpu_s = memory_mb = 0.0
    try:
        folder = Path(f"/proc/{root}")
        below = [int(pid) for path in folder.glob("task/*/children") for pid in path.read_text().split()]
        if only in (folder / "cmdline").read_text():
            ticks = (folder / "stat").read_text().rpartition(")")[2].split()[11:15]
            cpu_s = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
            memory_mb = int((folder / "smaps_rollup").read_text().partition("Pss:")[2].split()[0]) / 1024
    except (OSError, IndexError):  # it has just ended
        below = []
    parts = [use(pid, only) for pid in below]
    return Use(cpu_s + sum(part.cpu_s for part in parts), memory_mb + sum(part.memory_mb for part in parts))


@contextmanager
def running(stations: Sequence[Station], **settings: str) -> Iterator[tuple[Any, Ring, list[int]]]:
    """A site that listens to the ring, with the process ids of its server, of PostgreSQL and of Redis."""
    with tempfile.TemporaryDirectory() as folder, Postgres() as database, Redis() as broker, Ring() as ring:
        environment = {
            "DATABASE_URL": database.new_database("site"),
            "CELERY_BROKER_URL": broker.url(),
            "SEISLOCI_SECRET_KEY": "a secret for this benchmark alone, long enough to pass: 0123456789",
            "SEISLOCI_HTTPS": "false",
            "SEISLOCI_RATE_LIMIT": "0",
            "SEISLOCI_LOG_LEVEL": "warning",
            "SEISLOCI_PRIVATE_NETWORKS": "127.0.0.0/8",
            "SEISLOCI_PHASENET": os.environ.get("SEISLOCI_PHASENET", ""),
        }
        with Site(Path(folder), **environment, **settings) as site:
            server = site.serve("--no-examples", "--workers", "2")
            rows = "".join(f"SY,{one.code},{one.latitude},{one.longitude}\n" for one in stations)
            site.finished(site.upload(f"network,station,latitude,longitude\n{rows}"))
            streams = " ".join(f"SY.{one.code}" for one in stations)
            feed = {"name": "Ring", "kind": "seedlink", "address": ring.address, "streams": streams}
            site.post("/api/v1/feeds/", json=feed).raise_for_status()
            wait_until(lambda: "END" in ring.requests, "the listener")
            yield site, ring, [server.pid, database.process.pid, broker.process.pid]
            print(site.log.partition("Ctrl-C stops it.")[2].strip()[-3000:], file=sys.stderr)


def network(count: int = 300, minutes: float = 10) -> None:
    stations = grid(count)
    with running(stations) as (site, ring, roots):
        start = datetime.now(UTC).replace(microsecond=0) + timedelta(seconds=5 + count * minutes / 100)
        sources = earthquakes(stations, start, minutes)
        timed = packets(stations, start, 60 * minutes, sources)
        time.sleep(max(start.timestamp() - time.time(), 0))
        print("minute  feed lag s  picking lag s  cores used  memory MB  load of the machine")
        before, then = sum(use(root).cpu_s for root in roots), time.monotonic()
        for minute, _ in enumerate(play(ring, timed, 59.5), 1):
            health, cpu_s = site.get("/healthz").json(), sum(use(root).cpu_s for root in roots)
            print(
                f"{minute:6}{health['feed_lag_s']:12.1f}{health['picking_lag_s']:15.1f}"
                f"{(cpu_s - before) / (time.monotonic() - then):12.2f}{use(roots[0]).memory_mb:11.0f}"
                f"{os.getloadavg()[0]:21.1f}",
                flush=True,
            )
            before, then = cpu_s, time.monotonic()
        _wait_for_archive(site, timed)
        wait_until(
            lambda: (
                not site.count("jobs_job WHERE priority <= 10 AND finished_at IS NULL AND run_after < now()")
            ),
            "the last picks",
        )
        _report_delays(site, stations, sources)
        print("kind of job, count, seconds of work, mean seconds of waiting, failures")
        for row in site.rows(
            """SELECT kind, count(*), round(extract(epoch FROM sum(finished_at - started_at))),
            round(extract(epoch FROM avg(started_at - run_after)), 1),
            count(*) FILTER (WHERE state = 'failed')
            FROM jobs_job GROUP BY kind ORDER BY 3 DESC NULLS LAST LIMIT 8"""
        ):
            print(*row)


def archive(count: int = 100, minutes: float = 1) -> None:
    stations = grid(count)
    with running(stations, SEISLOCI_DETECTION="false") as (site, ring, roots):
        start = datetime.now(UTC).replace(microsecond=0) + timedelta(seconds=3)
        timed = packets(stations, start, 60 * minutes + 15)
        marks = [
            (time.monotonic(), use(roots[0], "listen").cpu_s, use(roots[1]).cpu_s)
            for _ in play(ring, timed, 10)
        ]
        seconds, listener_s, database_s = np.subtract(marks[-1], marks[0])
        print(
            f"{count} stations live: {(listener_s + database_s) / seconds:.3f} s of CPU a second, "
            f"{listener_s / seconds:.3f} in the listener and {database_s / seconds:.3f} in PostgreSQL"
        )
        _wait_for_archive(site, timed)
        backlog = packets(stations, start - timedelta(hours=1), BACKLOG_S)
        began = time.monotonic()
        list(play(ring, backlog, 60))
        _wait_for_archive(site, [*timed, *backlog])
        print(f"A backlog is archived at {BACKLOG_S / (time.monotonic() - began):.0f} times real time")
        print(f"The machine's load was {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")


def _wait_for_archive(site: Any, timed: Sequence[Timed]) -> None:
    """The index holds as many seconds as were sent, unless a record is lost or doubled."""
    sent_s = sum((end - miniseed.parse(content).start).total_seconds() for end, _, content in timed)
    query = 'SELECT extract(epoch FROM sum("end" - start)) FROM waveforms_segment'
    wait_until(lambda: abs(float(site.rows(query)[0][0] or 0) - sent_s) < 0.5, "every record, once")


def _report_delays(site: Any, stations: Sequence[Station], sources: Sequence[Origin]) -> None:
    picks = site.rows(
        "SELECT station, time, created_at FROM events_pick WHERE phase LIKE 'P%' ORDER BY created_at"
    )
    origins = site.rows("SELECT time, latitude, longitude, created_at FROM events_origin ORDER BY created_at")
    to_pick, to_event, waves = [], [], 0
    for source in sources:
        onsets = {
            one.code: arrival_time(source, one, "P")
            for one in stations
            if distance_km(source, one) < REACH_KM
        }
        waves += len(onsets)
        for code, onset in onsets.items():
            made = [at for its, when, at in picks if its == code and abs(when - onset).total_seconds() < 0.5]
            to_pick += [(at - onset).total_seconds() for at in made[:1]]
        placed = [
            at
            for when, latitude, longitude, at in origins
            if abs(when - source.time).total_seconds() < 3
            and distance_km(source, Origin(time=when, latitude=latitude, longitude=longitude)) < 30
        ]
        to_event += [(at - sorted(onsets.values())[3]).total_seconds() for at in placed[:1]]
    print(f"P to its pick: median {np.median(to_pick):.1f} s; {len(to_pick)} of {waves} picked")
    print(
        f"Fourth P to a stored origin: median {np.median(to_event):.1f} s, "
        f"at most {max(to_event, default=0):.1f}; "
        f"{len(to_event)} of {len(sources)} found, {site.count('events_event')} events in all"
    )


if __name__ == "__main__":
    {"network": network, "archive": archive}[sys.argv[1]](*map(int, sys.argv[2:]))
