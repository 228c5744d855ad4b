"""How fast bulletins are read and written beside ObsPy, and whether memory stays bounded.

Run ``python benchmarks/formats.py``. The data are found through SEISLOCI_DATA. Times are CPU seconds.
"""

import io
import tempfile
import time
import tracemalloc
import warnings
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path

import obspy

from locator.formats import event_chunks, iter_events, read_events, write_events
from tests.data_sets import data_set

OBSPY_NAMES = {"isf": "IMS10BULLETIN", "nordic": "NORDIC", "quakeml": "QUAKEML"}
COPIES = 10


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def peak_mb(path: Path, file_format: str) -> float:
    """Python's own peak while a file is converted event by event."""
    tracemalloc.start()
    deque(event_chunks(iter_events(path), file_format), maxlen=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    warnings.simplefilter("ignore")
    events = read_events(data_set("bulletins/rhineland.nordic"))
    print(f"{len(events)} events, {sum(len(event.picks) for event in events)} picks")
    print(f"{'task':14}{'picks/s':>10}{'× ObsPy':>10}{'peak MB':>10}{f'at {COPIES}×':>10}")
    with tempfile.TemporaryDirectory() as folder:
        for file_format, obspy_name in OBSPY_NAMES.items():
            once, many = Path(folder, "once"), Path(folder, "many")
            for path, copies in ((once, 1), (many, COPIES)):
                with path.open("w", encoding="utf-8") as stream:
                    write_events(events * copies, file_format, stream)
            picks = sum(len(event.picks) for event in read_events(once))
            catalogue = obspy.read_events(once, obspy_name)
            ours = seconds(partial(read_events, once))
            theirs = seconds(partial(obspy.read_events, once, obspy_name))
            memory = "".join(f"{peak_mb(path, file_format):10.1f}" for path in (once, many))
            print(f"read {file_format:9}{picks / ours:10,.0f}{theirs / ours:10.1f}{memory}")
    ours = seconds(partial(write_events, events, "quakeml", io.StringIO()))
    theirs = seconds(partial(catalogue.write, io.BytesIO(), "QUAKEML"))
    print(f"{'write quakeml':14}{picks / ours:10,.0f}{theirs / ours:10.1f}")


if __name__ == "__main__":
    main()
