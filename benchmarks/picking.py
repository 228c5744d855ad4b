"""The pickers against reference picks on real records, the second pass, and the cost of a station-day.

Run ``python benchmarks/picking.py [picks] [second] [cost]``. The data are found through SEISLOCI_DATA, and
PhaseNet's weights in its ``models/phasenet``. Every set gets the default settings.
"""

import sys
import time
from dataclasses import replace
from datetime import timedelta

import numpy as np
from obspy.signal.trigger import ar_pick

from locator.picking import pick_records
from locator.waveforms import Record
from tests.data_sets import data_set
from tests.locator.picking.reference import RecordSet, second_pass_trial

SETS = ("ncedc", "corinth", "iceland")
PICKERS = ("classic", "phasenet")


def picks() -> None:
    print("set      picker    P in 0.5 (0.1) s   S in 0.5 (0.1) s   others a pick   polarities right")
    for name in SETS:
        records = RecordSet.read(data_set("records") / name)
        for picker in PICKERS:
            score = records.score(records.pick(picker, data_set("models/phasenet")))
            shares = "".join(
                f"{score.share(phase):5.0%} ({score.share(phase, 0.1):4.0%}) of {len(errors_s):<4}"
                for phase, errors_s in score.errors_s.items()
            )
            right = f"{sum(score.polarities)} of {len(score.polarities)}; {score.known_polarities} known"
            print(f"{name:9}{picker:9}{shares}{score.others:8.2f}        {right}")


def second() -> None:
    print("set      picker    windows   picks   within 0.5 s of a reference   windows elsewhere   picks")
    for name in SETS[1:]:
        records = RecordSet.read(data_set("records") / name)
        for picker in PICKERS:
            trial = second_pass_trial(records, records.pick(picker, data_set("models/phasenet")))
            print(
                f"{name:9}{picker:9}{trial.windows:8}{trial.picks:8}{trial.right:12} of {trial.checked:<14}"
                f"{trial.decoys:19}{trial.decoy_picks:8}"
            )


def cost() -> None:
    """Real records, repeated to fill a day. ObsPy's ``ar_pick`` gets the same, a minute at a time."""
    busy = RecordSet.read(data_set("records/ridgecrest")).records
    busy = [record for record in busy if record.station == busy[0].station]
    random = np.random.default_rng(0)
    quiet = [record.with_samples(random.normal(0, 100, len(record.samples))) for record in busy]
    for label, records in (("Ridgecrest's aftershocks", busy), ("synthetic noise", quiet)):
        day = [_filled(record) for record in records]
        for picker in PICKERS:
            weights = data_set("models/phasenet")
            pick_records(records, method=picker, weights=weights)
            began = time.process_time()
            count = len(pick_records(day, method=picker, weights=weights))
            print(f"A day of {label}, {picker}: {time.process_time() - began:.1f} s of CPU, {count:,} picks")
        began, rate = time.process_time(), day[0].rate_hz
        for minute in (
            np.array([record.samples for record in day], np.float32).reshape(3, 1440, -1).swapaxes(0, 1)
        ):
            ar_pick(*minute[::-1], rate, 1, 20, 1, 0.1, 4, 1, 2, 8, 0.1, 0.2)
        print(f"A day of {label}, ObsPy's ar_pick: {time.process_time() - began:.1f} s of CPU")


def _filled(record: Record) -> Record:
    samples = record.samples - np.nanmean(record.samples)
    count = round(timedelta(days=1).total_seconds() * record.rate_hz)
    return replace(record, samples=np.resize(np.nan_to_num(samples), count))


if __name__ == "__main__":
    parts = {"picks": picks, "second": second, "cost": cost}
    for part in sys.argv[1:] or parts:
        parts[part]()
