"""Accuracy and speed of depth from depth phases, and coda magnitudes: ``python benchmarks/source.py``.

The real records are found through ``SEISLOCI_DATA``; without them only the synthetic figures are printed.
"""

import csv
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
from obspy.core.inventory import Response as ObspyResponse
from scipy import stats

from locator.formats import parse_time
from locator.model import Origin
from locator.source import (
    SHAGAN,
    CodaSettings,
    find_depth,
    fit_relation,
    fit_terms,
    measure_coda,
    search_ghost,
)
from locator.source.reports import coda_report, uncorrected_magnitudes
from locator.source.tables import read_shots
from locator.synthetic import signals, source_records
from locator.waveforms import Record, Response, read_records, read_sensors, to_trace
from tests.data_sets import data_folder, data_set

ORIGIN = Origin(time=datetime(2020, 1, 1, tzinfo=UTC), latitude=0.0, longitude=0.0)
JOINT_VERIFICATION = "USS19882580400"


def ghosts(rng: np.random.Generator) -> None:
    print("Synthetic ghosts, |R| 0.5–0.9, S/N 5: right sign and delay within 0.1 s")
    for low_s, high_s in ((0.5, 1.0), (1.0, 3.0), (3.0, 30.0)):
        right = 0
        for _ in range(100):
            delay_s, coefficient = rng.uniform(low_s, high_s), rng.choice([-1, 1]) * rng.uniform(0.5, 0.9)
            samples, noise_rms = signals.ghost_record(rng, delay_s, coefficient, snr=5)
            ghost = search_ghost(samples, 20.0, noise_rms).best
            right += bool(
                ghost and abs(ghost.delay_s - delay_s) <= 0.1 and ghost.coefficient * coefficient > 0
            )
        print(f"  {low_s:g}–{high_s:g} s: {right} of 100")


def synthetic_depths(rng: np.random.Generator) -> None:
    print("Synthetic events at 10–650 km, 8 stations: resolved, and of those outside their 90% interval")
    cases: dict[str, tuple[dict[str, float], bool]] = {
        "pP and sP": ({"P": 1, "pP": 0.7, "sP": 0.6}, False),
        "pP alone": ({"P": 1, "pP": 0.7}, False),
        "sP alone": ({"P": 1, "sP": 0.7}, False),
        "no echo": ({"P": 1}, False),
        "no echo, second source 3–30 s later": ({"P": 1}, True),
        "noise alone": ({}, False),
    }
    for name, (phases, doubled) in cases.items():
        resolved = wrong = 0
        for depth_km in np.geomspace(10, 650, 25):
            records = source_records.teleseism(
                rng,
                replace(ORIGIN, depth_km=depth_km),
                phases=phases,
                second_source_s=rng.uniform(3, 30) if doubled else None,
                coda=0.08 if phases else 0.0,
            )
            result = find_depth(records, ORIGIN)
            if result.depth_km is not None and result.uncertainty_km is not None:
                resolved += 1
                wrong += abs(result.depth_km - depth_km) > result.uncertainty_km
        print(f"  {name}: {resolved} of 25, {wrong}")


def speed(rng: np.random.Generator) -> None:
    sensor = ObspyResponse.from_paz([], [], 1e9, input_units="M/S", output_units="COUNTS")
    records = [
        replace(record, sensor=record.sensor and replace(record.sensor, response=Response(sensor)))
        for record in source_records.teleseism(rng, replace(ORIGIN, depth_km=100.0), count=30, rate_hz=40.0)
    ]

    def baseline() -> None:
        for trace in map(to_trace, records):
            trace.stats.response = sensor
            trace.remove_response(output="DISP")

    baseline_s = _cpu_seconds(baseline)
    print(f"Thirty stations at 40 Hz, CPU time (ObsPy's remove_response on them: {baseline_s:.2f} s)")
    for name, limit_s, work in (
        ("depth", 10, lambda: find_depth(records, ORIGIN)),
        ("coda", 5, lambda: measure_coda(records, ORIGIN)),
    ):
        seconds = _cpu_seconds(work)
        print(f"  {name}: {seconds:.2f} s (limit {limit_s} s), {seconds / baseline_s:.1f} times the baseline")


def earthquakes() -> None:
    print("Real earthquakes")
    for name, waveforms, stations, origin in (
        (
            "Peru, 99.6 and 105.4 km",
            "depth/peru-2010-05-23.mseed",
            "depth/peru-stations.csv",
            ("2010-05-23T22:46:51.18", -13.9831, -74.3693),
        ),
        (
            "Kuril, 126 km",
            "arrays/grf.mseed",
            "arrays/grf.xml",
            ("1991-12-17T06:38:14.06", 47.4249, 151.5363),
        ),
    ):
        records, _ = read_sensors(data_set() / stations).attach(read_records(data_set() / waveforms))
        result = find_depth(records, _origin(*origin))
        found = (
            f"{c.depth_km:.0f} ± {c.uncertainty_km:.0f} km ({c.probability:.0%})" for c in result.candidates
        )
        print(f"  {name}: {result.status}; {', '.join(found)}")


def explosions() -> None:
    sensors = read_sensors(data_set("explosions/stations"))
    shots: dict[str, tuple[list[Record], Origin]] = {}
    with (data_set("explosions/events.csv")).open() as file:
        for row in csv.DictReader(file):
            records, _ = sensors.attach(read_records(data_set(f"explosions/{row['event']}.mseed")))
            shots[row["event"]] = (
                records,
                _origin(row["time"], float(row["latitude"]), float(row["longitude"])),
            )
    depths = [find_depth(*shot) for shot in shots.values()]
    resolved_km = [result.depth_km for result in depths if result.depth_km is not None]
    print(
        f"{len(shots)} nuclear tests, {sum(result.stack is not None for result in depths)} with usable "
        "records: "
        f"{len(resolved_km)} resolved, {sum(depth_km > 15 for depth_km in resolved_km)} deeper than 15 km"
    )
    reports = {
        name: coda_report(measure_coda(*shot, CodaSettings(relation=SHAGAN))) for name, shot in shots.items()
    }
    print("Station scatter within an event, median over events of 3 or more stations")
    _scatter("coda (paper 0.06)", [uncorrected_magnitudes(r["stations"], "coda") for r in reports.values()])
    _scatter("P (paper 0.14)", [uncorrected_magnitudes(r["stations"], "p") for r in reports.values()])
    both = [r for r in reports.values() if r["p_count"] >= 3 and r["coda_count"] >= 3]
    excess = [r["coda_magnitude"] - r["p_magnitude"] for r in both]
    print(f"  coda less P: {np.median(excess):+.2f}, from {min(excess):+.2f} to {max(excess):+.2f}")
    print(f"  P/coda slope: {np.median([r['slope'] for r in both]):+.2f} per Hz")
    report = reports[JOINT_VERIFICATION]
    low_kt, high_kt = report["yield_interval_kt"]
    print(f"Joint Verification shot, 100–150 kt: {report['yield_kt']:g} kt ({low_kt:g}–{high_kt:g})")


def shagan_table() -> None:
    shots = read_shots(data_set("worked/shagan-shots.csv"))
    residuals = np.log10([SHAGAN.yield_kt(mb) / kt for mb, kt in shots])
    correlation = np.corrcoef([(mb, np.log10(kt)) for mb, kt in shots], rowvar=False)[0, 1]
    print(f"The paper's table 2, {len(shots)} shots with Nuttli's yields")
    print(f"  eq. 7 gives {SHAGAN.yield_kt(6.17):.0f} kt at mb 6.17 (paper 150)")
    print(f"  log of its yield over Nuttli's: {residuals.mean():+.2f} ± {residuals.std(ddof=1):.2f}")
    print(f"  fitted: {fit_relation('Shagan', shots).formula} (paper's slope for spectra: 0.70–0.75)")
    print(f"  correlation of mb with log yield: {correlation:.2f} (paper 0.94, with classified mb)")


def _scatter(name: str, events: Sequence[Mapping[str, float]]) -> None:
    raw, corrected = [], []
    for index, event in enumerate(events):
        if len(event) >= 3:
            terms = fit_terms([*events[:index], *events[index + 1 :]])
            raw.append(list(event.values()))
            corrected.append([magnitude - terms.term(label) for label, magnitude in event.items()])
    for words, sets in (("as read", raw), ("with the other events' terms", corrected)):
        robust = np.median([stats.median_abs_deviation(values, scale="normal") for values in sets])
        plain = np.median([np.std(values, ddof=1) for values in sets])
        print(f"  {name}, {words}: {robust:.3f} robust, {plain:.3f} standard deviation ({len(sets)} events)")


def _origin(time_text: str, latitude: float, longitude: float) -> Origin:
    return Origin(time=parse_time(time_text), latitude=latitude, longitude=longitude)


def _cpu_seconds(work: Callable[[], object]) -> float:
    """Of a second run, when tables and compiled code are loaded."""
    work()
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    for section in (ghosts, synthetic_depths, speed):
        section(np.random.default_rng(1966))
    if not data_folder():
        print("No real records; set SEISLOCI_DATA.")
        return
    earthquakes()
    explosions()
    shagan_table()


if __name__ == "__main__":
    main()
