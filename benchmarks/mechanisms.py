"""Mechanisms beside HASH's, on a known fault and on synthetic sources.

Run ``python benchmarks/mechanisms.py``.
"""

import time
from collections import Counter

import numpy as np

from locator.formats import read_origins, read_stations
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.mechanism import first_motions, kagan_angle, solve_mechanism
from locator.traveltime import load_model
from tests.data_sets import data_set
from tests.locator.mechanism import cases


def northridge() -> None:
    _, angles, grades = zip(*cases.northridge(data_set()), strict=True)
    best = max(angle for angle, grade in zip(angles, grades, strict=True) if grade in "AB")
    print(f"Northridge, {len(angles)} events: median {np.median(angles):.1f}° from HASH", end="")
    print(f", and at most {best:.1f}° for its grades A and B")


def calaveras() -> None:
    folder = data_set("local/calaveras")
    inventory, model = Inventory(read_stations(folder / "stations.csv")), load_model(folder / "model.csv")
    events = [each for each in cases.calaveras_events(data_set()) if any(p.polarity for p in each.picks)]
    trend = cases.trend(read_origins(folder / "truth.csv").values())
    ours = {e.id: locate(e.picks, inventory, Options(model=model)).solutions[0].to_origin() for e in events}
    for name, origins in (("the catalogue's", read_origins(folder / "catalogue.csv")), ("our", ours)):
        start = time.process_time()
        solutions = [solve_mechanism(first_motions(e.picks, inventory, origins[e.id], model)) for e in events]
        each_ms = 1000 * (time.process_time() - start) / len(events)
        verdicts = [cases.is_right_lateral(each.families[0], trend) for each in solutions if each.families]
        grades = dict(sorted(Counter(each.quality for each in solutions).items()))
        print(
            f"Calaveras at {name} origins, {len(verdicts)} events: {np.mean(verdicts):.0%} right-lateral",
            end="",
        )
        print(f", grades {grades}, {each_ms:.0f} ms of CPU each with its rays")


def synthetic() -> None:
    random = np.random.default_rng(0)
    for count in (12, 25, 60):
        inside, start = [], time.process_time()
        for plane in (cases.random_plane(random) for _ in range(200)):
            solution = solve_mechanism(cases.synthetic_motions(plane, count, random))
            inside.append(kagan_angle(plane, solution.families[0].plane) <= (solution.uncertainty_deg or 0))
        each_ms = 1000 * (time.process_time() - start) / len(inside)
        print(f"Synthetic, {count} polarities: {np.mean(inside):.0%} inside the 90% angle, {each_ms:.0f} ms")


if __name__ == "__main__":
    northridge()
    calaveras()
    synthetic()
