"""Accuracy and cost of the calibrations and magnitudes, on events that they did not see.

Run ``python benchmarks/calibration.py [PART ...]``. The data are found through SEISLOCI_DATA.
"""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from locator.calibration import Calibration, Readings, Reference, expect, learn, observe
from locator.calibration.slowness import to_vectors
from locator.formats import read_array_readings, read_events, read_origins, read_stations
from locator.geodesy import KM_PER_DEG, Floats, distance_azimuth, wrap_degrees
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.magnitude import compute_magnitudes, with_distances
from locator.model import ArrayReading, Event
from tests.data_sets import data_set


class LocationSet:
    def __init__(self, name: str) -> None:
        folder = data_set("locate") / name
        self.events = read_events(folder / "arrivals.csv")
        self.inventory = Inventory(read_stations(folder / "stations.csv"))
        self.truth = read_origins(folder / "truth.csv")

    def calibrate(self, events: Sequence[Event], time_known: bool = True) -> Calibration:
        references = [
            Reference(event=event.id, picks=event.picks, origin=self.truth[event.id], time_known=time_known)
            for event in events
        ]
        return learn(Readings(times=observe(references, self.inventory).times))[0]

    def report(self, label: str, events: Sequence[Event], calibration: Calibration | None) -> None:
        errors_km, inside, areas = [], [], []
        for event in events:
            truth = self.truth[event.id]
            solutions = locate(event.picks, self.inventory, Options(corrections=calibration)).solutions
            point = shapely.Point(truth.longitude, truth.latitude)
            inside.append(any(shapely.geometry.shape(each.region).covers(point) for each in solutions))
            if solutions:
                best = solutions[0]
                apart_deg, _, _ = distance_azimuth(
                    best.latitude, best.longitude, truth.latitude, truth.longitude
                )
                areas.append(best.area_km2)
            errors_km.append(float(apart_deg) * KM_PER_DEG if solutions else np.inf)
        median, tail = np.quantile(errors_km, [0.5, 0.9], method="inverted_cdf")
        print(
            f"  {label:<46} median {median:7.2f} km, 90th {tail:7.1f} km, "
            f"inside {np.mean(inside):4.0%}, region {np.median(areas):,.0f} km²"
        )


def txar() -> None:
    [score] = learn(Readings(arrays=read_array_readings(data_set("worked/txar-1995.csv"))))[0].scores
    print(f"  azimuth RMS {score.raw_rms:.2f}°, leave-one-out {score.validated_rms:.2f}°")


def ims() -> None:
    readings = read_array_readings(data_set("calibration/ims-arrays.csv"))
    held_out = np.random.default_rng(0).permutation(len(readings)) % 3 == 0
    calibration, _ = learn(
        Readings(arrays=[each for each, out in zip(readings, held_out, strict=True) if not out])
    )
    tests = [each for each, out in zip(readings, held_out, strict=True) if out and each.count >= 5]
    observed = to_vectors(*np.array([(each.backazimuth, each.slowness_s_deg) for each in tests]).T)
    raw, corrected = (
        np.median(np.linalg.norm(observed - to_vectors(*expect(each, tests)[:2]), axis=1))
        for each in (Calibration(), calibration)
    )
    print(f"  median vector error {raw:.2f} to {corrected:.2f} s/deg: {corrected / raw:.2f}")


def spits() -> None:
    readings = read_array_readings(data_set("calibration/spits.csv"))
    readings = sorted(
        (each for each in readings if each.backazimuth is not None), key=lambda each: str(each.time)
    )
    for share in (1 / 2, 2 / 3):
        split = int(len(readings) * share)
        calibration, _ = learn(Readings(arrays=readings[:split]))
        raw, corrected = (
            _median_azimuth_error(each, readings[split:]) for each in (Calibration(), calibration)
        )
        print(f"  after {share:.0%}: {raw:.1f}° to {corrected:.1f}°: {corrected / raw:.2f}")


def isc_arrays() -> None:
    """The directions that arrays reported to the ISC, against the ISC's own origins."""
    inventory = Inventory(read_stations(data_set("bulletins/isc-stations.csv")))
    references = [
        Reference(event=event.id, picks=event.picks, origin=replace(event.origin, arrivals=()))
        for name in ("isc-2010-01-01.isf", "isc-2010-12-21.isf", "isc-tunisia-1961-2018.isf")
        for event in read_events(data_set("bulletins") / name)
        if event.origin and event.origin.author == "ISC"
    ]
    readings = observe(references, inventory).arrays
    tables = learn(Readings(arrays=read_array_readings(data_set("calibration/ims-arrays.csv"))))[0]
    readings = [each for each in readings if tables.array(each.array)]
    raw, by_tables = (_median_azimuth_error(each, readings) for each in (Calibration(), tables))
    own = np.median([abs(each.corrected) for each in learn(Readings(arrays=readings))[1]])
    print(f"  {len(readings):,} readings of {len({each.event for each in readings})} events at IMS arrays:")
    print(f"  median {raw:.1f}°; {by_tables:.1f}° by the binned tables; {own:.1f}° by the other events")


def nevada() -> None:
    shots = LocationSet("nevada")
    half = len(shots.events) // 2
    splits = {
        "odd shots, from the even": (shots.events[::2], shots.events[1::2]),
        "even shots, from the odd": (shots.events[1::2], shots.events[::2]),
        "later shots, from the earlier": (shots.events[:half], shots.events[half:]),
    }
    for label, (training, tests) in splits.items():
        shots.report("uncalibrated", tests, None)
        shots.report(label, tests, shots.calibrate(training))
        shots.report("the same, origin times unknown", tests, shots.calibrate(training, time_known=False))


def elsewhere() -> None:
    """Distant events that Nevada's stations recorded, with and without the terms from the test site."""
    shots, world = LocationSet("nevada"), LocationSet("world-full")
    calibration = shots.calibrate(shots.events)
    codes = {term.station for term in calibration.times}
    events = [event for event in world.events if any(pick.station in codes for pick in event.picks)]
    world.report(f"{len(events)} events, uncalibrated", events, None)
    world.report("with Nevada's terms", events, calibration)


def two_arrays() -> None:
    world = LocationSet("world-arrays2")
    calibration, _ = learn(Readings(arrays=read_array_readings(data_set("calibration/ims-arrays.csv"))))
    world.report("uncalibrated", world.events, None)
    world.report("with the IMS arrays' fields", world.events, calibration)


def mb() -> None:
    inventory = Inventory(read_stations(data_set("bulletins/isc-stations.csv")))
    differences = []
    for event in read_events(data_set("bulletins/isc-2010-12-21.isf")):
        theirs = [each.value for each in event.magnitudes if (each.type, each.author) == ("mb", "ISC")]
        if theirs and event.origin:
            magnitudes = compute_magnitudes(event.picks, with_distances(event.picks, inventory, event.origin))
            differences.append(
                next((each.value for each in magnitudes if each.type == "mb"), np.inf) - theirs[0]
            )
    print(f"  {len(differences)} events: median difference {np.median(np.abs(differences)):.3f}")


def cost() -> None:
    """CPU time against inverting a 600 × 600 matrix, and peak memory in a process of its own."""
    matrix = np.random.default_rng(0).normal(size=(600, 600))
    started = time.process_time()
    for _ in range(20):
        np.linalg.inv(matrix)
    baseline_s = (time.process_time() - started) / 20
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for label, source in (("34 IMS arrays", _all_ims), ("100,000 synthetic readings", _synthetic)):
            seconds, megabytes = pool.apply(_measure, (source,))
            print(f"  {label}: {seconds:.1f} s ({seconds / baseline_s:.0f} inversions), {megabytes:.0f} MB")


def _measure(source: Callable[[], list[ArrayReading]]) -> tuple[float, float]:
    readings = source()
    started = time.process_time()
    learn(Readings(arrays=readings))
    return time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _all_ims() -> list[ArrayReading]:
    return read_array_readings(data_set("calibration/ims-arrays.csv"))


def _synthetic() -> list[ArrayReading]:
    random = np.random.default_rng(0)
    return [
        ArrayReading(
            array="SYN",
            predicted_backazimuth=azimuth,
            predicted_slowness_s_deg=slowness,
            backazimuth=azimuth + 10 * np.sin(np.radians(azimuth)) + random.normal(0, 4),
            slowness_s_deg=abs(slowness + random.normal(0, 0.5)),
        )
        for azimuth, slowness in random.uniform((0, 2), (360, 30), (100_000, 2)).tolist()
    ]


def _median_azimuth_error(calibration: Calibration, readings: Sequence[ArrayReading]) -> float:
    observed: Floats = np.array([each.backazimuth for each in readings])
    return float(np.median(np.abs(wrap_degrees(observed - expect(calibration, readings)[0]))))


PARTS = {
    part.__name__: part for part in (txar, ims, spits, isc_arrays, nevada, elsewhere, two_arrays, mb, cost)
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        print(name)
        PARTS[name]()
