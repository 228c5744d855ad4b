"""Mw beside SourceSpec's, on synthetic sources, and its speed: ``python benchmarks/moment.py``.

SourceSpec needs older libraries than ours. Install it apart, and name its ``source_spec`` in ``SOURCESPEC``.
"""

import os
import re
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import obspy
import yaml

from locator.formats import write_events
from locator.model import Event, Origin, Pick
from locator.moment import Moment, measure_moment
from locator.moment.rock import CROSSOVER_KM, RADIATION, RockColumn
from locator.traveltime import load_model
from locator.waveforms import Record, to_trace
from tests.data_sets import data_set
from tests.locator.moment import cases

# The window and bands that a user of SourceSpec would choose for each network.
PEER_SETTINGS: dict[str, dict[str, Any]] = {
    "corinth": {"win_length": 5, "noise_pre_time": 6},
    "grsn": {
        "win_length": 10,
        "variable_win_length_factor": 0.8,
        # Its noise window would be as long as the signal's, and these records start too late for that.
        "weighting": "no_weight",
        "bp_freqmin_broadb": 0.05,
        "bp_freqmax_broadb": 9,
        "freq1_broadb": 0.2,
        "freq2_broadb": 7,
    },
}


def source_spec(
    name: str, origin: Origin, picks: Sequence[Pick], records: list[Record]
) -> tuple[float, float]:
    """Its Mw with our speeds, density and radiation, and the CPU seconds that it took.

    It has no law of spreading like ours, so it runs with 1/R, and each station is then put on our law.
    """
    program, rock = os.environ["SOURCESPEC"], RockColumn.above(load_model(), origin.depth_km or 0.0)
    settings = PEER_SETTINGS[name] | {
        "vp_source": f"{rock.vp_km_s[-1]},",
        "vs_source": f"{rock.vs_km_s[-1]},",
        "rho_source": f"{rock.densities_kg_m3[-1]},",
        "rps": RADIATION["S"],
        "plot_save": False,
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        subprocess.run([program, "-S"], cwd=folder, check=True, capture_output=True)
        text = (folder / "source_spec.conf").read_text()
        for key, value in settings.items():
            text = re.sub(rf"^{key} = .*$", f"{key} = {value}", text, flags=re.MULTILINE)
        (folder / "source_spec.conf").write_text(text)
        obspy.Stream([to_trace(record) for record in records]).write(folder / "records.mseed")
        with (folder / "event.xml").open("w") as stream:
            write_events([Event(id="1", picks=tuple(picks), origins=(origin,))], "quakeml", stream)
        files = [
            "-t",
            "records.mseed",
            "-q",
            "event.xml",
            "-w",
            str(data_set(f"records/{name}/stations.xml")),
        ]
        before = os.times()
        done = subprocess.run([program, *files], cwd=folder, check=False, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"SourceSpec failed: {done.stdout[-1000:]}{done.stderr[-1000:]}")
        spent_s = sum(os.times()[2:4]) - sum(before[2:4])
        stations = yaml.safe_load(next(folder.rglob("*.ssp.yaml")).read_text())["station_parameters"]
    values = [
        each["Mw"]["value"] - np.log10(max(each["hypo_dist_in_km"] / CROSSOVER_KM, 1.0)) / 3
        for each in stations.values()
    ]
    return float(np.median(values)), spent_s


def timed(*arguments: Any, **options: Any) -> tuple[Moment, float]:
    start = time.process_time()
    return measure_moment(*arguments, **options), time.process_time() - start


def main() -> None:
    errors = []
    for mw in range(7):
        records, origin = cases.brune_event(mw, reach_km=10.0 * (mw + 1))
        errors.append(np.float64(timed(records, origin, model=cases.UNIFORM)[0].mw) - mw)
    print("Synthetic Brune sources of Mw 0 to 6, errors:", *(f"{error:+.2f}" for error in errors))
    records, origin = cases.brune_event(3, 30)
    print(f"Thirty synthetic stations: {timed(records, origin, model=cases.UNIFORM)[1]:.2f} s of CPU")
    for name in PEER_SETTINGS:
        for event, origin, picks, records in cases.real_events(data_set(), name):
            moment, spent_s = timed(records, origin, picks)
            assert moment.mw is not None, moment.message
            line = f"{name} {event}: Mw {moment.mw:.2f} ± {moment.uncertainty:.2f}"
            line += f", {moment.station_count} stations, {spent_s:.2f} s"
            if "SOURCESPEC" in os.environ:
                theirs, their_s = source_spec(name, origin, picks, records)
                line += f"; SourceSpec {theirs:.2f} ({moment.mw - theirs:+.2f}), {their_s:.0f} s as a command"
            print(line, flush=True)


if __name__ == "__main__":
    main()
