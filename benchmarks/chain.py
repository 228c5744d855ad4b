"""From records to a catalogue: stations and waveforms are imported into an empty site, and nothing else.

Run ``python benchmarks/chain.py [--thrice] [SET[:PICKER] ...]``. The data are found through SEISLOCI_DATA.
With ``--thrice`` each set is imported twice more, once cut into other files, and the catalogues are compared.
"""

import resource
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

from tests.data_sets import data_set
from tests.processes.chain import FAR_KM, catalogue, cut_otherwise, rounded, score, stations_of
from tests.processes.site import Site
from tests.reference_events import references

CASES = ("ridgecrest:phasenet", "ridgecrest:classic", "iceland:phasenet", "iceland:classic", "grsn:classic")
LARGE = 2.4


def run(folder: Path, picker: str, cut: bool) -> list[Any]:
    weights = {"SEISLOCI_PHASENET": str(data_set("models/phasenet"))} if picker == "phasenet" else {}
    with tempfile.TemporaryDirectory() as scratch, Site(Path(scratch) / "site", **weights) as site:
        files = cut_otherwise(folder, Path(scratch) / "cut") if cut else [folder / "waveforms.mseed"]
        site.run("import", stations_of(folder), *files, "--wait", patience_s=3600)
        return list(catalogue(site))


def measure(case: str, thrice: bool) -> None:
    name, _, picker = case.partition(":")
    folder, before = data_set("records") / name, resource.getrusage(resource.RUSAGE_CHILDREN)
    entries = run(folder, picker, cut=False)
    after, truth = resource.getrusage(resource.RUSAGE_CHILDREN), references(folder)
    errors_km, far = score(folder, entries)
    sure = score(folder, [entry for entry in entries if not entry.doubtful])[0]
    large = [event for event in truth if event.magnitude >= LARGE]
    print(
        f"{case}: found {len(errors_km)} of {len(truth)}, {len(sure)} beyond doubt, "
        f"{sum(event in errors_km for event in large)} of {len(large)} of M{LARGE}+; "
        f"median {median(errors_km.values() or [0]):.1f} km, "
        f"worst {max(errors_km.values(), default=0):.1f} km; "
        f"{len(entries)} events, {sum(entry.doubtful for entry in entries)} doubtful, "
        f"{len(far)} located over {FAR_KM:g} km away; "
        f"{after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime:.0f} s of CPU",
        flush=True,
    )
    for cut in (False, True) if thrice else ():
        differing = set(rounded(entries)) ^ set(rounded(run(folder, picker, cut)))
        print(f"  {'cut otherwise' if cut else 'again'}: {len(differing)} entries differ", flush=True)


if __name__ == "__main__":
    for case in [word for word in sys.argv[1:] if word != "--thrice"] or CASES:
        measure(case, "--thrice" in sys.argv)
