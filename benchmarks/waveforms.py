"""The archive at work, on synthetic data in a scratch site: scanning days of an array, and a record section.

Usage: python benchmarks/waveforms.py [DAYS ...]    (default: 1 10)
Each scan runs in a process of its own, through the same code as the worker's job.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta

import django
import numpy as np

START = datetime(2020, 1, 1, tzinfo=UTC)
HOUR = timedelta(hours=1)
CHANNELS, SECTION_RATE_HZ = 50, 100.0


def open_site() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "monitor.settings"
    django.setup()
    from monitor.operations.schema import migrate

    migrate()


def fill(days: int) -> None:
    """Noise on nine elements at 40 Hz, with one wave an hour."""
    from locator.synthetic.records import array_records
    from locator.synthetic.scenes import recorded
    from locator.synthetic.signals import Wave
    from locator.waveforms import to_trace
    from monitor.examples.services import install_network
    from monitor.waveforms import archive

    install_network(recorded.NETWORK)
    for hour in range(24 * days):
        start = START + hour * HOUR
        wave = Wave(
            time=start + HOUR / 2, amplitude=800, backazimuth=37 * hour % 360, slowness_s_deg=13.7, seed=hour
        )
        records = array_records(recorded.ELEMENTS, start, 3600, [wave], noise_rms=100, seed=hour)
        traces = [to_trace(record.with_samples(np.rint(record.samples))) for record in records]
        for trace in traces:
            trace.stats.channel = "BHZ"
        archive.store(traces)


def scan(days: int) -> None:
    from monitor.events.models import Pick
    from monitor.waveforms.services.detection import scan_backlog

    wall, cpu = time.perf_counter(), time.process_time()
    scan_backlog(np.inf, lambda label: None)
    offsets_s = [(pick.time - START) % HOUR / HOUR * 3600 - 1800 for pick in Pick.objects.all() if pick.time]
    true = sum(abs(offset) < 0.5 for offset in offsets_s)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{days} day(s) of 9 elements at 40 Hz: {time.perf_counter() - wall:.0f} s "
        f"({time.process_time() - cpu:.0f} s of CPU), "
        f"{peak_mb:.0f} MB at most; {true} of {24 * days} waves picked, {len(offsets_s) - true} false picks"
    )


def section(_: int) -> None:
    """Beside it, what ObsPy takes only to read and filter the same files."""
    import obspy

    from locator.waveforms import Record, to_trace
    from monitor.waveforms import archive, sds
    from monitor.waveforms.section import View
    from monitor.waveforms.section import section as build

    random = np.random.default_rng(0)
    for number in range(CHANNELS):
        samples = np.rint(random.normal(0, 300, round(3600 * SECTION_RATE_HZ)))
        record = Record(
            network="XX",
            station=f"S{number}",
            channel="HHZ",
            start=START,
            rate_hz=SECTION_RATE_HZ,
            samples=samples,
        )
        archive.store([to_trace(record)], scan=False)
    view = View(time=START, from_s=0, to_s=3600, low_hz=1, high_hz=10)
    build(view)
    began = time.process_time()
    size = len(json.dumps(build(view), default=str, separators=(",", ":")))
    ours_s, began = time.process_time() - began, time.process_time()
    obspy.read(str(sds.root() / "*/*/*/*/*")).filter("bandpass", freqmin=1, freqmax=10)
    print(
        f"A filtered section of an hour of {CHANNELS} channels at {SECTION_RATE_HZ:g} Hz: "
        f"{ours_s:.2f} s of CPU and "
        f"{size / 1e3:.0f} kB; ObsPy reads and filters them in {time.process_time() - began:.2f} s"
    )


STEPS = {"fill": fill, "scan": scan, "section": section}


def in_new_site(steps: list[str], days: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("SEISLOCI_")}
        environment |= {"SEISLOCI_DATA_DIR": folder, "DATABASE_URL": "", "CELERY_BROKER_URL": ""}
        for step in steps:
            subprocess.run([sys.executable, __file__, step, str(days)], env=environment, check=True)


if __name__ == "__main__":
    if sys.argv[1:2] and sys.argv[1] in STEPS:
        open_site()
        STEPS[sys.argv[1]](int(sys.argv[2]))
    else:
        in_new_site(["section"], 0)
        for days in map(int, sys.argv[1:] or (1, 10)):
            in_new_site(["fill", "scan"], days)
