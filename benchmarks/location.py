"""The locator's accuracy on real events, and its speed against baselines timed in the same run.

Run ``python benchmarks/location.py [accuracy] [speed]``. The data are found through SEISLOCI_DATA.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from multiprocessing import get_context
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import shapely

from locator.formats import read_events, read_origins, read_stations, write_events
from locator.geodesy import KM_PER_DEG, destination, distance_azimuth
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.model import Event, Origin, Pick, Station
from locator.traveltime import load_model
from tests.data_sets import data_set

SETS = ("world-full", "world-sparse8", "world-sparse4", "world-arrays2", "nevada")
SEISLOCI = str(Path(sys.executable).with_name("seisloci"))
Case = tuple[Event, Origin]


def location_set(name: str) -> tuple[list[Case], Inventory]:
    folder = data_set("locate") / name
    truth = read_origins(folder / "truth.csv")
    cases = [(event, truth[event.id]) for event in read_events(folder / "arrivals.csv")]
    return cases, Inventory(read_stations(folder / "stations.csv"))


def reported(*bulletins: Path) -> Iterator[Case]:
    for bulletin in bulletins:
        yield from ((event, event.origin) for event in read_events(bulletin) if event.origin)


def score(name: str, cases: list[Case], inventory: Inventory, options: Options) -> None:
    """An event without a solution counts as an infinite error, outside an infinite region."""
    errors_km, areas_km2, inside = np.full(len(cases), np.inf), np.full(len(cases), np.inf), 0
    for at, (event, truth) in enumerate(cases):
        if solutions := locate(event.picks, inventory, options).solutions:
            place = solutions[0].latitude, solutions[0].longitude
            errors_km[at] = KM_PER_DEG * distance_azimuth(*place, truth.latitude, truth.longitude)[0]
            areas_km2[at] = sum(solution.area_km2 for solution in solutions)
            point = shapely.Point(truth.longitude, truth.latitude)
            inside += any(shapely.geometry.shape(solution.region).covers(point) for solution in solutions)
    median_km, high_km = np.percentile(np.minimum(errors_km, 1e9), (50, 90))
    print(
        f"| {name} | {len(cases)} | {median_km:,.1f} | {high_km:,.1f} | {inside / len(cases):.0%}"
        f" | {np.median(areas_km2):,.0f} |",
        flush=True,
    )


def accuracy() -> None:
    print("| set | events | median error, km | 90th percentile, km | inside | median region, km² |")
    print("|---|---|---|---|---|---|")
    for name in SETS:
        score(name, *location_set(name), Options())
    folder = data_set("bulletins")
    network = folder / "rhineland-STATION0.HYP"
    cases = list(reported(folder / "rhineland.nordic"))
    score("rhineland", cases, Inventory(read_stations(network)), Options(model=load_model(network)))
    seen = {event.id for event, _ in location_set("world-full")[0]}
    cases = [
        (event, origin)
        for event, origin in reported(*sorted(folder.glob("isc-*.isf")))
        if event.id not in seen
        and origin.author == "ISC"
        and len({pick.station for pick in event.picks}) >= 15
    ]
    score("other ISC events", cases, Inventory(read_stations(folder / "isc-stations.csv")), Options())
    for name in ("world-sparse4", "world-arrays2"):
        score(f"{name}, no seismicity prior", *location_set(name), Options(seismicity_prior=False))


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def synthetic_event(count: int) -> tuple[list[Pick], Inventory]:
    """Noisy first arrivals at ``count`` stations all over the lit side of the Earth."""
    rng, origin_time = np.random.default_rng(count), datetime(2020, 1, 1, tzinfo=UTC)
    distance_deg = rng.uniform(1, 95, count)
    places = zip(*destination(35, 25, distance_deg, rng.uniform(0, 360, count)), strict=True)
    stations = [Station(code=f"S{at}", latitude=lat, longitude=lon) for at, (lat, lon) in enumerate(places)]
    times_s = load_model().travel_time("P", distance_deg, 20) + rng.standard_t(3, count)
    picks = [
        Pick(station=station.code, phase="P", time=origin_time + timedelta(seconds=time_s))
        for station, time_s in zip(stations, times_s, strict=True)
    ]
    return picks, Inventory(stations)


def peak_megabytes(count: int) -> float:
    locate(*synthetic_event(count))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def run(*command: object) -> None:
    subprocess.run([str(word) for word in command], check=True, capture_output=True)


def speed() -> None:
    from obspy.taup import TauPyModel

    taup, rng = TauPyModel("ak135"), np.random.default_rng(0)
    new_depth_s = seconds(lambda: taup.get_travel_times(rng.uniform(0, 100), rng.uniform(1, 95), ["P"]), 100)
    same_depth_s = seconds(lambda: taup.get_travel_times(10, rng.uniform(1, 95), ["P"]), 100)
    print(f"\nOne TauP call: {new_depth_s * 1e3:.1f} ms; {same_depth_s * 1e3:.1f} ms if the depth repeats")
    cases, inventory = location_set("world-sparse8")
    cost_s = {8: float(np.median([seconds(partial(locate, event.picks, inventory)) for event, _ in cases]))}
    cost_s |= {count: seconds(partial(locate, *synthetic_event(count)), 5) for count in (500, 5000)}
    for count, time_s in cost_s.items():
        calls = f"{time_s / new_depth_s:.1f} calls ({time_s / same_depth_s:.1f} at a repeated depth)"
        print(f"{count} arrivals: {time_s * 1e3:.0f} ms, {calls}")
    with get_context("spawn").Pool(1) as pool:
        peak_mb = pool.apply(peak_megabytes, (5000,))
    print(f"5000 against 500: {cost_s[5000] / cost_s[500]:.1f}x, peak {peak_mb:.0f} MB")

    with tempfile.TemporaryDirectory() as folder:
        one, many = Path(folder) / "one.csv", Path(folder) / "many.csv"
        copies = [replace(event, id=f"{event.id}-{copy}") for copy in range(12) for event, _ in cases]
        for path, events in ((one, copies[:1]), (many, copies)):
            with path.open("w") as stream:
                write_events(events, "arrivals", stream)
        command = partial(
            run, SEISLOCI, "locate", "--stations", data_set("locate/world-sparse8/stations.csv")
        )
        start_s = seconds(partial(command, one), 5)
        import_s = seconds(partial(run, sys.executable, "-c", "import obspy.taup"), 5)
        print(f"One event from the shell: {start_s:.2f} s, {start_s / import_s:.1f}x importing obspy.taup")
        serial_s, parallel_s = (
            seconds(partial(command, many, "--format=json", f"--jobs={n}")) for n in (1, 2)
        )
        print(
            f"{len(copies)} events: {serial_s:.1f} s, and {serial_s / parallel_s:.2f}x as fast with --jobs 2"
        )


if __name__ == "__main__":
    parts = {"accuracy": accuracy, "speed": speed}
    for part in sys.argv[1:] or parts:
        parts[part]()
