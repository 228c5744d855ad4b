"""The locator's CPU time against the last release's, and against TauP, in the same run.

Run ``python benchmarks/location_speed.py [release] [scaling]``. The data are found through SEISLOCI_DATA. The
release is taken from this repository's history, or from the folder that SEISLOCI_RELEASE names.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from multiprocessing import get_context
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from locator.formats import read_events, read_stations
from locator.geodesy import destination
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.model import Pick, Station
from locator.traveltime import load_model

RELEASE = "2998263"
ROOT = Path(__file__).resolve().parents[1]
SETS = ("local/parkfield", "truth/tele8", "locate/world-sparse8", "locate/world-sparse4")
# The two programs take turns at so many events, so that both meet the same load on the machine.
TURN = 8


def cpu_s(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def serve(folder: Path) -> None:
    """Locate the events whose numbers come in on each line, and answer with the CPU time of each."""
    events, inventory = (
        read_events(folder / "arrivals.csv"),
        Inventory(read_stations(folder / "stations.csv")),
    )
    options = Options(model=load_model(folder / "model.csv" if (folder / "model.csv").exists() else "ak135"))
    for event in events:  # so that no kernel is loaded on the clock
        locate(event.picks, inventory, options)
    print(len(events), flush=True)
    for line in sys.stdin:
        times_s = [cpu_s(partial(locate, events[at].picks, inventory, options)) for at in json.loads(line)]
        print(times_s, flush=True)


def compare(name: str, folder: Path, trees: tuple[Path, Path]) -> None:
    command = [sys.executable, __file__, "serve", str(folder)]
    workers = [
        subprocess.Popen(
            command,
            env=os.environ | {"PYTHONPATH": str(tree)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        for tree in trees
    ]

    def ask(worker: subprocess.Popen[str], line: str) -> list[float]:
        assert worker.stdin and worker.stdout
        print(line, file=worker.stdin, flush=True)
        return list(json.loads(worker.stdout.readline()))

    count = min(int(worker.stdout.readline()) for worker in workers if worker.stdout)
    turns = [str(list(range(start, min(start + TURN, count)))) for start in range(0, count, TURN)]
    then, now = np.concatenate([[ask(worker, turn) for worker in workers] for turn in turns], axis=1) * 1e3
    for worker in workers:
        worker.communicate()
    print(
        f"| {name} | {count} | {then.mean():.1f} | {now.mean():.1f} | {then.mean() / now.mean():.1f}"
        f" | {np.median(then) / np.median(now):.1f} |",
        flush=True,
    )


def release() -> None:
    from tests.data_sets import data_set

    with tempfile.TemporaryDirectory() as folder:
        if not (tree := os.environ.get("SEISLOCI_RELEASE")):
            archive = subprocess.run(
                ["git", "archive", RELEASE, "locator"], cwd=ROOT, check=True, capture_output=True
            )
            subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        print("| set | events | release, ms | now, ms | times as fast, in all | at the median |")
        print("|---|---|---|---|---|---|")
        for name in SETS:
            compare(name, data_set(name), (Path(tree or folder), ROOT))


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


def scaling() -> None:
    from obspy.taup import TauPyModel

    taup, rng = TauPyModel("ak135"), np.random.default_rng(0)
    calls = [
        partial(taup.get_travel_times, rng.uniform(0, 100), rng.uniform(1, 95), ["P"]) for _ in range(50)
    ]
    taup_s = float(np.median([cpu_s(call) for call in calls]))
    print(f"\nOne TauP call for P at a new depth: {taup_s * 1e3:.1f} ms")
    for count in (8, 500, 5000):
        work = partial(locate, *synthetic_event(count))
        time_s = float(np.median([cpu_s(work) for _ in range(7)]))
        print(f"{count} synthetic arrivals: {time_s * 1e3:.0f} ms, {time_s / taup_s:.1f} calls")
    with get_context("spawn").Pool(1) as pool:
        print(f"Peak memory with 5000: {pool.apply(peak_megabytes, (5000,)):.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:2] == ["serve"]:
        serve(Path(sys.argv[2]))
    else:
        parts = {"release": release, "scaling": scaling}
        for part in sys.argv[1:] or parts:
            parts[part]()
