"""The locator's accuracy and honesty on events with known answers, from a mine to the globe.

Run ``python benchmarks/location.py [local] [truth] [agencies] [coverage]``. The data are found through
SEISLOCI_DATA. Every set is located with the default settings unless its row says otherwise.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from locator.formats import read_events, read_stations
from locator.inventory import Inventory
from locator.model import Event, Origin
from locator.profile import ErrorScales
from locator.traveltime import load_model
from tests.data_sets import data_set
from tests.locator.location.known_sources import KNOWN_MEDIUM, Scores, read_set, score
from tests.locator.location.rough_scenes import SCALES, trial

LOCAL_SETS = ("mine", "summit", "icequake", "volcano", "finland", "calaveras", "parkfield")
TRUTH_SETS = ("full", "regional", "tele", "tele8", "sparse8", "sparse4")
AGENCY_SETS = ("world-full", "world-sparse8", "world-sparse4", "world-arrays2", "nevada")
# The ISC's solution of an event with fewer stations is no better than ours.
MIN_ISC_STATIONS = 15
TRIALS = 400


def heading(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}" if value >= 1 else f"{value:.2g}"


def score_heading() -> None:
    heading(
        *("set", "events", "median error, km", "90th percentile, km", "inside", "median region, km²"),
        *("median depth error, km", "depth inside", "resolved, and of those inside"),
    )


def report(name: str, found: Scores) -> None:
    known = ~np.isnan(found.depth_error_km)
    resolved = known & found.resolved
    cells = (
        *map(figure, np.percentile(np.minimum(found.error_km, 1e9), (50, 90))),
        f"{found.inside.mean():.0%}",
        figure(np.median(found.area_km2)),
        figure(np.median(found.depth_error_km[known])),
        f"{found.depth_inside[known].mean():.0%}",
        f"{resolved.sum()}, {found.depth_inside[resolved].sum()}",
    )
    print(f"| {name} | {len(known)} | {' | '.join(cells)} |", flush=True)


def local() -> None:
    score_heading()
    for name in LOCAL_SETS:
        report(name, score(*read_set(data_set("local") / name)))
    for name in ("mine", "summit"):
        known = ErrorScales(model=KNOWN_MEDIUM)
        report(f"{name}, medium known", score(*read_set(data_set("local") / name), errors=known))


def truth() -> None:
    score_heading()
    for name in TRUTH_SETS:
        report(name, score(*read_set(data_set("truth") / name)))
    mantle = data_set("models") / "HMSL-P06_dvp.nc"
    for name in ("full", "tele", "tele8"):
        report(f"{name}, HMSL-P06", score(*read_set(data_set("truth") / name), mantle=mantle))


def reported(*bulletins: Path) -> Iterator[tuple[Event, Origin]]:
    for bulletin in bulletins:
        yield from ((event, event.origin) for event in read_events(bulletin) if event.origin)


def other_isc_events() -> tuple[list[tuple[Event, Origin]], Inventory]:
    folder = data_set("bulletins")
    seen = {event.id for event, _ in read_set(data_set("locate/world-full"))[0]}
    cases = [
        (event, origin)
        for event, origin in reported(*sorted(folder.glob("isc-*.isf")))
        if event.id not in seen
        and origin.author == "ISC"
        and len({pick.station for pick in event.picks}) >= MIN_ISC_STATIONS
    ]
    return cases, Inventory(read_stations(folder / "isc-stations.csv"))


def agencies() -> None:
    score_heading()
    for name in AGENCY_SETS:
        report(name, score(*read_set(data_set("locate") / name)))
    network = data_set("bulletins") / "rhineland-STATION0.HYP"
    cases = list(reported(network.with_name("rhineland.nordic")))
    report("rhineland", score(cases, Inventory(read_stations(network)), load_model(network)))
    report("other ISC events", score(*other_isc_events(), load_model()))
    for name in ("world-sparse4", "world-arrays2"):
        found = score(*read_set(data_set("locate") / name), seismicity_prior=False)
        report(f"{name}, no seismicity prior", found)


def coverage() -> None:
    heading("synthetic network", "events", "inside", "depth inside", "median error, km", "median region, km²")
    for name, scale in SCALES.items():
        # Seeds that the tests do not use.
        found = np.array([trial(scale, seed) for seed in range(1000, 1000 + TRIALS)])
        shares = (f"{share:.0%}" for share in found[:, :2].mean(axis=0))
        cells = (*shares, *map(figure, np.median(found[:, 2:], axis=0)))
        print(f"| {name} | {TRIALS} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parts = {"local": local, "truth": truth, "agencies": agencies, "coverage": coverage}
    for part in sys.argv[1:] or parts:
        parts[part]()
