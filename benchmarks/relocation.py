"""Calibration from picks alone, relative relocation and cross-correlation: accuracy, and cost with size.

Run ``python benchmarks/relocation.py [accuracy] [references] [correlation] [scale]``. The data are found
through SEISLOCI_DATA.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json

import numpy as np

from locator.synthetic.fault_network import fault_network, repeating_records
from tests.data_sets import data_set
from tests.locator.relocation import cases

SETS = ("calaveras", "parkfield")
SIZES = (1_000, 10_000)


def report(name: str, how: str, found: cases.Scores) -> None:
    relative = f"{found.relative_inside:.0%}" if found.relative_inside else ""
    print(
        f"| {name} | {how} | {found.error_km:.2f} | {found.inside:.0%} | {found.area_km2:.1f}"
        f" | {found.relative_km:.3f} | {found.relative_depth_km:.2f} | {relative} |",
        flush=True,
    )


def heading() -> None:
    print(
        "\n| set | located by | median error, km | inside | median region, km² | less the common shift, km"
        " | the same in depth, km | inside the relative ellipse |\n" + "|---" * 8 + "|"
    )


def accuracy(scratch: Path) -> None:
    heading()
    for name in SETS:
        folder = data_set("local") / name
        learnt, files = cases.calibrated(folder, scratch)
        report(name, "`locate`", cases.scores(cases.run("locate", *cases.files_of(folder))["events"], folder))
        how = f"`calibrate network` (leaves {learnt['error_left']:.0%}), then `locate`"
        report(name, how, cases.scores(cases.run("locate", *files)["events"], folder))
        report(
            name, "`relocate`", cases.scores(cases.run("relocate", *cases.files_of(folder))["events"], folder)
        )


def references(scratch: Path) -> None:
    """Every other event is ground truth, and the rest are scored."""
    heading()
    for name in SETS:
        folder, known = data_set("local") / name, scratch / "known.csv"
        header, *lines = (folder / "truth.csv").read_text().splitlines(keepends=True)
        known.write_text("".join([header, *lines[::2]]))
        unseen = {line.partition(",")[0] for line in lines[1::2]}
        plain = (*cases.files_of(folder), "--calibration", scratch / "times.json")
        cases.run("calibrate", "times", *cases.files_of(folder), "--origins", known, "--output", plain[-1])
        anchored = cases.calibrated(folder, scratch, "--origins", known)[1]
        for how, files in (("`calibrate times`", plain), ("`calibrate network --origins`", anchored)):
            events = [each for each in cases.run("locate", *files)["events"] if each["event"] in unseen]
            report(name, how, cases.scores(events, folder))


def correlation(scratch: Path) -> None:
    network = fault_network(25, length_km=0.5, depths_km=(6, 6.5))
    origins, records = {each.id: each.origin for each in network.events}, repeating_records(network)
    found = {
        "synthetic repeats": cases.correlated(
            network.events, origins, network.stations, network.model, records
        )[1],
        "iceland": cases.correlated_in(data_set("records/iceland")),
    }
    print("\n| set | times | above 0.8 | triplets | median closure, ms | 95th percentile | within 10 ms |")
    print("|---" * 7 + "|")
    for name, correlations in found.items():
        closures_ms = 1000 * np.abs(cases.closures_s(correlations))
        counts = len(correlations.coefficients), (correlations.coefficients > 0.8).sum(), len(closures_ms)
        print(
            f"| {name} | {' | '.join(f'{count:,}' for count in counts)} | {np.median(closures_ms):.2f}"
            f" | {np.percentile(closures_ms, 95):.2f} | {(closures_ms <= 10).mean():.1%} |"
        )


def measured(output: Path, *words: object) -> tuple[float, float]:
    """The CPU time in seconds and the peak memory in MB of one command."""
    with output.open("w") as stream:
        command = [sys.executable, "-m", "monitor", *map(str, words), "--format=json"]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=stream).pid, 0)
    if status:
        raise SystemExit(f"{words[0]} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def scale(scratch: Path) -> None:
    """Synthetic events with 30 picks each, along 60 km of fault under 50 stations."""
    print("\n| command | events | CPU, s | peak memory, MB | times the cost of 1,000 | relative error, km |")
    print("|---" * 6 + "|")
    first_s: dict[str, float] = {}
    for count in SIZES:
        network = fault_network(count, stations=50, read_by=15, length_km=60, radius_km=55, depths_km=(3, 14))
        files, output = cases.files_of(cases.write_network(network, scratch)), scratch / "output.json"
        del network
        commands = {
            "relocate": ("relocate", *files),
            "calibrate network": ("calibrate", "network", *files, "--output", scratch / "network.json"),
        }
        for name, words in commands.items():
            cpu_s, peak_mb = measured(output, *words)
            error = ""
            if name == "relocate":
                error = f"{cases.scores(json.loads(output.read_text())['events'], scratch).relative_km:.3f}"
            ratio = cpu_s / first_s.setdefault(name, cpu_s)
            print(
                f"| `{name}` | {count:,} | {cpu_s:.0f} | {peak_mb:,.0f} | {ratio:.1f} | {error} |", flush=True
            )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, references, correlation, scale)}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))
