"""The scan on real records: the same picks as ``seisloci pick``, however the records came."""

import random
from itertools import pairwise

import obspy
import pytest

from locator.picking import pick_records
from locator.waveforms import from_traces
from monitor.events.models import Pick
from monitor.waveforms import archive
from monitor.waveforms.services import detection

FIELDS = ("station", "channel", "phase", "time", "probability", "uncertainty_s", "polarity", "method")


def pieces(stream, seed):
    """Each channel cut at its own random samples, and all in random order."""
    chance, cut = random.Random(seed), []
    for trace in stream:
        edges = [0, *sorted(chance.sample(range(1, len(trace)), 3)), len(trace)]
        for first, last in pairwise(edges):
            start, step = trace.stats.starttime, trace.stats.delta
            cut.append(trace.slice(start + first * step, start + (last - 1) * step))
    chance.shuffle(cut)
    return cut


@pytest.mark.parametrize("picker", ["classic", "phasenet"])
def test_picks_depend_neither_on_the_cuts_nor_on_when_the_scans_ran(data_dir, monkeypatch, picker):
    weights = data_dir / "models/phasenet" if picker == "phasenet" else None
    monkeypatch.setenv("SEISLOCI_PHASENET", str(weights or ""))
    stream = obspy.read(data_dir / "records/ridgecrest/waveforms.mseed")
    stream = stream.select(station=stream[0].stats.station)
    for piece in pieces(stream, seed=1):
        archive.store([piece])
        detection.scan_backlog(1e9, lambda label: None)
    whole = pick_records(from_traces(stream), weights=weights)
    assert len(whole) > 100
    stored = Pick.objects.filter(removed=False).order_by("time", "phase").values_list(*FIELDS)
    assert list(stored) == [tuple(getattr(pick, name) for name in FIELDS) for pick in whole]
