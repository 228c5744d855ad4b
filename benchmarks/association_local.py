"""Association of local networks' automatic picks, beside PyOcto on the same picks in the same run.

Run ``python benchmarks/association_local.py [--peer PYTHON] [SET ...]``. The data are found through
SEISLOCI_DATA. ``PYTHON`` is the interpreter of an environment that has ``pyocto`` and ``pyrocko``. Neither
program's tables are built in the time that is measured.
"""

import argparse
import json
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from locator.association import associate
from locator.formats import read_events, read_stations
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.model import Origin, Pick
from locator.times import from_seconds
from locator.traveltime import load_model
from tests.data_sets import data_set
from tests.reference_events import found, references

SETS = ("westmorland", "italy", "squeezed")
PEER = Path(__file__).parent / "peers" / "run_pyocto.py"
WARM_UP_PICKS = 300


def ours(picks: Sequence[Pick], inventory: Inventory, options: Options) -> tuple[list[Origin], float, float]:
    """The located events, and the CPU time of association alone and with location."""
    started = time.process_time()
    groups = associate(picks, inventory, model=options.model).groups
    associated = time.process_time()
    locations = [locate(group.named(picks), inventory, options) for group in groups]
    origins = [each.solutions[0].to_origin() for each in locations if each.solutions]
    return origins, associated - started, time.process_time() - started


def scored(truth: Sequence[Any], origins: Sequence[Origin]) -> str:
    errors_km = found(truth, origins)
    return f"{len(errors_km)} of {len(truth)} at {median(errors_km.values()):.1f} km, {len(origins)} in all"


def measure(name: str, peer: str | None) -> None:
    folder = data_set("local") / name
    picks = [pick for event in read_events(folder / "picks.csv") for pick in event.picks]
    inventory, truth = Inventory(read_stations(folder / "stations.csv")), references(folder)
    options = Options(model=load_model(folder / "model.csv"))
    ours(picks[:WARM_UP_PICKS], inventory, options)
    origins, alone_s, located_s = ours(picks, inventory, options)
    print(f"{name}: {scored(truth, origins)}; {alone_s:.2f} s, {located_s:.2f} s with location", flush=True)
    if peer:
        theirs = json.loads(subprocess.check_output([peer, PEER, folder, "picks.csv"]))
        origins = [Origin(time=from_seconds(s), latitude=y, longitude=x) for s, y, x in theirs["origins"]]
        print(
            f"  PyOcto: {scored(truth, origins)}; {theirs['cpu_s']:.2f} s; "
            f"we take {alone_s / theirs['cpu_s']:.2f} of it, {located_s / theirs['cpu_s']:.2f} with location",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("sets", nargs="*", default=SETS)
    parser.add_argument("--peer")
    arguments = parser.parse_args()
    for name in arguments.sets:
        measure(name, arguments.peer)
