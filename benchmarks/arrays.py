"""Array processing: accuracy on real records, honesty of the errors, and speed beside ObsPy's f-k.

Usage: python benchmarks/arrays.py [accuracy] [damage] [shots] [errors] [speed]
The first three need the real data sets, found through SEISLOCI_DATA.
"""

import csv
import sys
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from locator.arrays import Analysis, Settings, analyse
from locator.arrays.gather import place_of
from locator.arrays.readings import analyse_around, read_array
from locator.cli.output import print_table
from locator.geodesy import distance_azimuth, wrap_degrees
from locator.model import Origin
from locator.synthetic.network import NINE_ELEMENTS_KM, array_stations
from locator.synthetic.records import array_records
from locator.synthetic.signals import Wave
from locator.waveforms import Record, read_records, read_sensors
from locator.waveforms.readings import path_to
from tests.data_sets import data_folder, data_set
from tests.locator.arrays import obspy_fk as fk

# Onset, great circle, and a band and window that suit the array.
ARRAYS = {
    "yka": (
        datetime(2012, 8, 14, 3, 7, 51, 200_000, UTC),
        305.6,
        Settings(band_hz=(0.5, 2), window_s=6),
    ),
    "grf": (
        datetime(1991, 12, 17, 6, 49, 55, 600_000, UTC),
        26.5,
        Settings(band_hz=(0.3, 1.5), window_s=14),
    ),
}
ONSET = datetime(2020, 1, 1, tzinfo=UTC)
SECOND = timedelta(seconds=1)
DAMAGE_TRIALS, ERROR_TRIALS = 60, 200


def elements_of(name: str) -> list[Record]:
    onset, path = ARRAYS[name][0], data_set("arrays") / name
    records = read_records(path.with_suffix(".mseed"), onset - 200 * SECOND, onset + 200 * SECOND)
    records, _ = read_sensors(path.with_suffix(".xml")).attach(records)
    return [record for record in records if record.station.startswith(name[:2].upper())]


def run(name: str, records: list[Record], settings: Settings | None = None) -> Analysis:
    onset = ARRAYS[name][0]
    return analyse(records, onset - 10 * SECOND, onset + 20 * SECOND, settings)


def turn(a: float, b: float) -> float:
    return float(wrap_degrees(a - b))


def accuracy() -> None:
    rows = []
    for name, (onset, backazimuth, given) in ARRAYS.items():
        peer_backazimuth, slowness = fk.strongest(elements_of(name), onset, given)
        for settings in (given, Settings(), replace(given, method="fk")):
            found = run(name, elements_of(name), settings)
            best = found.best
            rows.append(
                (
                    name,
                    found.settings.summary,
                    f"{best.backazimuth:.1f} ± {best.backazimuth_error:.1f}",
                    f"{turn(best.backazimuth, backazimuth):+.1f}",
                    f"{best.slowness_s_deg:.2f}",
                    f"{turn(best.backazimuth, peer_backazimuth):+.1f}°, "
                    f"{best.slowness_s_deg - slowness:+.2f}",
                )
            )
    print_table(("array", "settings", "back-azimuth", "off great circle", "s/deg", "off ObsPy's f-k"), rows)


def damaged(record: Record, kind: str, random: np.random.Generator) -> Record:
    if kind == "clock":
        return replace(record, start=record.start + int(random.choice([-1, 1])) * SECOND)
    noise = random.normal(0, record.samples.std(), len(record.samples))
    return record.with_samples(noise if kind == "noisy" else -record.samples)


def damage() -> None:
    rows = []
    for name in ARRAYS:
        records, random = elements_of(name), np.random.default_rng(0)
        clean = run(name, records).best.backazimuth
        limits = [np.abs(record.samples).max() / 10 for record in records]
        clipped = [
            one.with_samples(one.samples.clip(-limit, limit))
            for one, limit in zip(records, limits, strict=True)
        ]
        rows.append(
            (
                name,
                "clipped at a tenth",
                "1",
                "-",
                f"{abs(turn(run(name, clipped).best.backazimuth, clean)):.2f}",
                "-",
                "-",
            )
        )
        trials: dict[bool, list[tuple[float, bool]]] = {False: [], True: []}
        for _ in range(DAMAGE_TRIALS):
            places = random.choice(len(records), 2, replace=False)
            kinds = dict(zip(places, random.choice(["noisy", "polarity", "clock"], 2), strict=True))
            found = run(
                name,
                [
                    damaged(one, kinds[row], random) if row in kinds else one
                    for row, one in enumerate(records)
                ],
            )
            named = {fault.stream for fault in found.dropped} == {records[row].stream for row in kinds}
            trials["noisy" in kinds.values()].append((abs(turn(found.best.backazimuth, clean)), named))
        for noisy, outcomes in trials.items():
            moves, named_rightly = np.array(outcomes).T
            rows.append(
                (
                    name,
                    "two bad, one or both noise" if noisy else "two reversed or mistimed",
                    str(len(moves)),
                    f"{np.median(moves):.2f}",
                    f"{moves.max():.2f}",
                    f"{(moves < 1).mean():.0%}",
                    f"{named_rightly.mean():.0%}",
                )
            )
    print_table(("array", "damage", "trials", "median move (°)", "most", "under 1°", "named"), rows)


def shots() -> None:
    folder, rows = data_set("explosions"), []
    sensors = read_sensors(folder / "stations")
    with (folder / "events.csv").open() as file:
        events = [row for row in csv.DictReader(file) if row["site"] == "SEMI KAZAKH"]
    recorded = [
        (event, sensors.attach(read_records(folder / f"{event['event']}.mseed"))[0]) for event in events
    ]
    for code in ("KTK", "MOR"):
        residuals = {}
        for event, everything in recorded:
            records = [record for record in everything if record.station.startswith(code)]
            if len({record.station for record in records}) < 4:
                continue
            place = place_of(records[0])
            origin = Origin(
                time=datetime.fromisoformat(event["time"]),
                latitude=float(event["latitude"]),
                longitude=float(event["longitude"]),
            )
            _, _, true = distance_azimuth(origin.latitude, origin.longitude, place.latitude, place.longitude)
            path = path_to(origin, place, "ak135")
            pick = path and read_array(records, path, None, place).directed
            if pick and pick.time:
                found = analyse_around(records, pick.time)
                residuals[event["time"][:10]] = [
                    turn(one.backazimuth, float(true)) for one in (found.best, found.fk)
                ]
        medians = np.median(list(residuals.values()), axis=0)
        for day, pair in residuals.items():
            rows.append(
                (
                    code,
                    day,
                    *(
                        f"{value:+.1f}"
                        for one, median in zip(pair, medians, strict=True)
                        for value in (one, one - median)
                    ),
                )
            )
    print_table(("array", "shot", "residual (°)", "off median", "f-k residual", "off median"), rows)


def errors() -> None:
    rows = []
    cases = {
        "9 elements, peak 4 × noise": (NINE_ELEMENTS_KM, 4, 0.0),
        "9 elements, peak 20 × noise": (NINE_ELEMENTS_KM, 20, 0.0),
        "the same, 10 ms of ground scatter": (NINE_ELEMENTS_KM, 20, 0.01),
        "3 elements, peak 10 × noise": (NINE_ELEMENTS_KM[4::2], 10, 0.0),
    }
    for label, (offsets_km, amplitude, scatter_s) in cases.items():
        random, outcomes = np.random.default_rng(0), []
        for seed in range(ERROR_TRIALS):
            wave = Wave(
                time=ONSET,
                amplitude=amplitude,
                backazimuth=random.uniform(0, 360),
                slowness_s_deg=random.uniform(6, 18),
                seed=seed,
            )
            records = array_records(
                array_stations(-17.0, 180.0, offsets_km), ONSET - 25 * SECOND, 50, [wave], seed=seed
            )
            records = [
                replace(one, start=one.start + random.normal(0, scatter_s) * SECOND) for one in records
            ]
            best = analyse(records, ONSET - 3 * SECOND, ONSET + 6 * SECOND).best
            off = abs(turn(best.backazimuth, wave.backazimuth))
            outcomes.append(
                (
                    off,
                    off <= best.backazimuth_error,
                    abs(best.slowness_s_deg - wave.slowness_s_deg) <= best.slowness_error_s_deg,
                )
            )
        offs, *held = np.array(outcomes).T
        rows.append((label, f"{np.median(offs):.2f}", *(f"{one.mean():.1%}" for one in held)))
    print_table(
        (
            f"synthetic, on the 180th meridian, {ERROR_TRIALS} waves each",
            "median error (°)",
            "back-azimuth held",
            "slowness held",
        ),
        rows,
    )


def obspy_seconds_per_window(
    records: list[Record], start: datetime, settings: Settings, limit_s_km: float
) -> float:
    """From the difference between a long run and a short one, which leaves its set-up out."""
    assert settings.window_s
    runs = []
    for windows_long in (1.1, 2.1):
        began = time.process_time()
        count = len(fk.windows(records, start, windows_long * settings.window_s, settings, limit_s_km))
        runs.append((time.process_time() - began, count))
    return (runs[1][0] - runs[0][0]) / (runs[1][1] - runs[0][1])


def speed() -> None:
    wave = Wave(time=ONSET, amplitude=20, backazimuth=60, slowness_s_deg=13.7)
    synthetic = array_records(array_stations(29.3, -103.7), ONSET - 200 * SECOND, 400, [wave])
    cases = {"synthetic, 9 elements": (synthetic, ONSET, Settings(band_hz=(0.75, 10), window_s=3.2), 0.3)}
    if data_folder():
        cases |= {
            name: (elements_of(name), onset, settings, 0.15) for name, (onset, _, settings) in ARRAYS.items()
        }
    rows = []
    for label, (records, onset, settings, limit_s_km) in cases.items():
        analyse(records, onset - 10 * SECOND, onset + 10 * SECOND, settings)
        began = time.process_time()
        count = len(analyse(records, onset - 60 * SECOND, onset + 120 * SECOND, settings).windows)
        ours_s = (time.process_time() - began) / count
        theirs_s = obspy_seconds_per_window(records, onset, settings, limit_s_km)
        rows.append(
            (
                label,
                f"{1000 * ours_s:.2f}",
                f"±{limit_s_km}",
                f"{1000 * theirs_s:.0f}",
                f"{theirs_s / ours_s:.0f}×",
            )
        )
    print_table(
        ("three minutes of", "whole chain, ms a window", "ObsPy's grid (s/km)", "ObsPy, ms", "ratio"), rows
    )


def main() -> None:
    parts = {"accuracy": accuracy, "damage": damage, "shots": shots, "errors": errors, "speed": speed}
    for name in sys.argv[1:] or parts:
        print(f"\n{name.capitalize()}")
        if name in ("errors", "speed") or data_folder():
            parts[name]()
        else:
            print("Skipped: set SEISLOCI_DATA to the folder of the real data sets.")


if __name__ == "__main__":
    main()
