"""A feed's records in the archive, and the quick look at them."""

import random
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from django.db import transaction
from django.utils import timezone

from locator.picking import pick_records
from locator.picking.site import tiles
from locator.waveforms import miniseed, read_records
from monitor.events.models import Pick
from monitor.waveforms import archive, backlog, intake, sds
from monitor.waveforms.models import Segment, Unscanned
from monitor.waveforms.services import detection, quick_look
from tests.processes.seedlink_server import records

STREAM = "XX.ABC..HHZ"
START = datetime(2021, 3, 4, 23, 59, tzinfo=UTC)
SAMPLES = np.random.default_rng(2).integers(-9000, 9000, 12_000)


def packed(first=0, last=None, **options):
    contents = records(STREAM, START + timedelta(seconds=first / 100), 100, SAMPLES[first:last], **options)
    return [(STREAM, miniseed.parse(content)) for content in contents]


def on_disk():
    found = [
        part for path in sorted(sds.root().rglob("*.D.2021*")) for part in miniseed.unpack(path.read_bytes())
    ]
    return np.concatenate([part.samples for part in sorted(found, key=lambda part: part.start)])


@pytest.mark.parametrize("seed", range(3))
def test_records_that_come_twice_out_of_order_or_cut_otherwise_are_stored_once_across_midnight(seed):
    mixed = packed() + packed(37, 9000, length=256) + packed(5000, version=3, length=1024)
    random.Random(seed).shuffle(mixed)
    for first in range(0, len(mixed), 17):
        intake.append(mixed[first : first + 17])
    assert on_disk().tolist() == SAMPLES.tolist()
    assert list(archive.availability(Segment.objects.all())) == [
        (STREAM, START, START + timedelta(minutes=2))
    ]
    for first in (0, 1234, 5990, 11_900):
        start = START + timedelta(seconds=first / 100)
        (record,) = archive.fetch_records(Segment.objects.all(), start, start + timedelta(seconds=0.49))
        assert record.samples.tolist() == SAMPLES[first : first + 50].tolist()


def test_midnight_takes_no_record_out_of_its_batch(monkeypatch):
    monkeypatch.setattr(archive, "_store_piece", None)
    intake.append(packed(37))
    assert on_disk().tolist() == SAMPLES[37:].tolist()
    assert Segment.objects.order_by("start").last().start == START + timedelta(minutes=1)


@pytest.mark.parametrize("torn_bytes", [0, 100])
def test_a_batch_whose_commit_was_lost_is_neither_lost_nor_doubled(torn_bytes):
    all_records = packed(0, 5000, version=3)
    intake.append(all_records[:5])
    with transaction.atomic():
        intake.append(all_records[5:10])
        transaction.set_rollback(True)
    (path,) = sds.root().rglob("*.063")
    path.write_bytes(path.read_bytes()[: -torn_bytes or None])
    intake.append(all_records[5:])
    assert path.read_bytes() == b"".join(record.content for _, record in all_records)
    assert Segment.objects.get().sample_count == 5000


def test_real_live_data_are_picked_within_seconds_and_settle_on_the_picks_of_the_whole(data_dir, monkeypatch):
    whole = read_records(data_dir / "records/ridgecrest/waveforms.mseed")
    start = timezone.now().replace(microsecond=0) - timedelta(minutes=5)
    stream = []
    for record in (record for record in whole if record.station == whole[0].station):
        contents = records(record.stream, start, record.rate_hz, record.samples[:24_000])
        stream += [(record.stream, miniseed.parse(content)) for content in contents]
    first_seen = {}
    for _, record in (stream := sorted(stream, key=lambda each: each[1].end)):
        intake.append([(".".join(record.codes), record)])
        quick_look.look(lambda label: None)
        for phase, time in Pick.objects.values_list("phase", "time"):
            first_seen.setdefault((phase, time), record.end)
    assert Unscanned.objects.count() < 6
    monkeypatch.setattr(backlog, "SETTLE", timedelta())
    detection.scan_backlog(1e9, lambda label: None)
    assert not Unscanned.objects.exists()

    expected = pick_records(archive.fetch_records(Segment.objects.all(), start, timezone.now()))
    settled = list(Pick.objects.filter(removed=False).order_by("time").values_list("phase", "time"))
    assert [phase for phase, _ in settled] == [pick.phase for pick in expected]
    assert all(
        abs(time - pick.time).total_seconds() <= 0.1
        for (_, time), pick in zip(settled, expected, strict=True)
    )
    delays_s = [
        min(
            (seen - time).total_seconds()
            for (_, near), seen in first_seen.items()
            if abs(near - time).total_seconds() < 0.5
        )
        for phase, time in settled
        if any(abs(near - time).total_seconds() < 0.5 for _, near in first_seen)
    ]
    assert len(delays_s) >= 0.9 * len(settled) > 10
    assert np.median(delays_s) < 4


def test_a_feed_that_runs_on_past_the_half_hour_leaves_nothing_overdue(monkeypatch):
    monkeypatch.setattr(backlog, "LIVE", timedelta(hours=1))
    half_hour, _ = next(tiles(timezone.now() - timedelta(minutes=5), timezone.now()))
    contents = records(STREAM, half_hour - timedelta(minutes=1), 100, np.tile(SAMPLES, 2))
    coming = [(STREAM, miniseed.parse(content)) for content in contents]

    def stream_on(label=None):
        intake.append([coming.pop(0)])
        quick_look.look(lambda label: None)

    while coming[0][1].start < half_hour + timedelta(seconds=10):
        stream_on()
    Unscanned.objects.update(created_at=timezone.now() - 3 * backlog.SETTLE)
    assert backlog.lag_s() > 100
    # A packet comes before each piece that is scanned.
    assert detection.scan_backlog(1e9, stream_on).finished
    assert not backlog.due().exists() and backlog.lag_s() < 10
