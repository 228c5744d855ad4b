import errno
import os
import pickle
import resource
import signal
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from obspy import Stream, Trace, UTCDateTime
from obspy.clients.filesystem.sds import Client

from locator.errors import InputError
from monitor.errors import StorageError
from monitor.imports import services as imports
from monitor.waveforms import archive, sds
from monitor.waveforms.models import CODES, Segment, Unscanned
from monitor.waveforms.services import folders

START = datetime(2021, 3, 4, 12, tzinfo=UTC)
STREAM = "XX.ABC.00.HHZ"
SAMPLES = np.random.default_rng(1).integers(-5000, 5000, 60_000).astype(np.int32)


def at(seconds):
    return START + timedelta(seconds=seconds)


def trace(first_s=0, last_s=600, start=START, stream=STREAM, data=SAMPLES):
    header = dict(zip(CODES, stream.split("."), strict=True))
    header |= {"starttime": UTCDateTime(start) + first_s, "sampling_rate": 100.0}
    return Trace(data[first_s * 100 : last_s * 100].copy(), header)


def spans():
    return [(start, end) for _, start, end in archive.availability(Segment.objects.all())]


def fetched(stream=STREAM, start=START):
    (joined,) = archive.fetch([stream], start, start + timedelta(seconds=600)).merge()
    return joined.data


def import_file(path, run_jobs):
    with path.open("rb") as file:
        job = imports.submit(imports.stage(file, path.name))
    run_jobs(allow_failures=True)
    job.refresh_from_db()
    return job


def test_obspy_reads_the_archive_as_sds_across_a_years_end():
    start = datetime(2020, 12, 31, 23, 55, tzinfo=UTC)
    archive.store([trace(start=start)])
    assert (sds.root() / "2020/XX/ABC/HHZ.D/XX.ABC.00.HHZ.D.2020.366").is_file()
    begin = UTCDateTime(start)
    (read,) = Client(str(sds.root())).get_waveforms("XX", "ABC", "00", "HHZ", begin, begin + 600)
    assert (read.data == SAMPLES).all()
    assert spans() == [(start, start + timedelta(seconds=600))]


def test_pieces_in_any_order_and_with_repeats_are_stored_once():
    results = [archive.store([trace(*span)]) for span in ((400, 600), (0, 100), (50, 450), (0, 600))]
    assert [result.added for result in results] == [20_000, 10_000, 30_000, 0]
    assert not any(result.warnings for result in results)
    assert (fetched() == SAMPLES).all()
    assert sum(len(part) for part in archive.fetch([STREAM], START, at(600))) == len(SAMPLES)


def test_a_live_feed_extends_one_segment_and_a_gap_starts_another():
    for first in (0, 5, 10, 20, 25):
        archive.store([trace(first, first + 5)])
    assert Segment.objects.count() == 2
    assert spans() == [(at(0), at(15)), (at(20), at(30))]


def test_an_overlap_with_other_samples_is_named_and_changes_nothing():
    archive.store([trace(0, 100)])
    (warning,) = archive.store([trace(90, 600, data=SAMPLES + 1)]).warnings
    assert "10 s" in warning and STREAM in warning
    assert (fetched()[:10_000] == SAMPLES[:10_000]).all()


@pytest.mark.parametrize(
    "data",
    [SAMPLES * 400_000, SAMPLES / 7.0, (SAMPLES / 7.0).astype(np.float32), SAMPLES.astype(np.int16)],
    ids=["too wide for Steim", "double", "single", "short"],
)
def test_every_sample_is_kept_exactly(data):
    archive.store([trace(data=data)])
    assert (fetched() == data).all()


@pytest.mark.parametrize(
    ("given", "kept"), [("xx.abc.--.hhz", "XX.ABC..HHZ"), (".LONGCODE..S Z", ".LONGCODE..SZ")]
)
def test_codes_that_miniseed_cannot_hold_come_back_whole(given, kept):
    start = datetime(1964, 3, 28, tzinfo=UTC)
    archive.store([trace(stream=given, start=start)])
    assert [part.id for part in archive.fetch([kept], start, start + timedelta(seconds=9))] == [kept]


@pytest.mark.parametrize("station", ["../up", "a/b", ""])
def test_a_code_cannot_name_a_path(station, site_dir):
    bad = trace()
    bad.stats.station = station
    with pytest.raises(InputError, match="station code"):
        archive.store([bad])
    assert not list(site_dir.rglob("*HHZ*"))


def test_a_disk_that_fills_in_mid_write_keeps_what_was_stored_and_takes_the_rest_later():
    archive.store([trace(0, 100)])
    (path,) = sds.root().rglob("*.063")
    before = path.read_bytes()
    content = sds.encode(archive.from_trace(trace(100, 600)))
    handler, limits = signal.signal(signal.SIGXFSZ, signal.SIG_IGN), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 700, limits[1]))
    try:
        with pytest.raises(OSError):
            sds.append_all([(path, len(before), content)])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert path.read_bytes() == before
    assert archive.store([trace()]).added == 50_000


def test_a_full_disk_is_an_error_and_nothing_is_acknowledged(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    archive.store([trace(0, 100)])
    with monkeypatch.context() as patch, pytest.raises(StorageError, match="No space left"):
        patch.setattr(os, "fsync", full)
        archive.store([trace()])
    assert spans() == [(at(0), at(100))]
    archive.store([trace()])
    assert (fetched() == SAMPLES).all()


def test_a_writer_that_died_before_its_commit_leaves_no_double_and_no_torn_record():
    archive.store([trace(0, 100)])
    (path,) = sds.root().rglob("*.063")
    with path.open("ab") as file:
        file.write(sds.encode(archive.from_trace(trace(100, 200)))[:-100])
    archive.store([trace()])
    assert sum(len(part) for part in archive.fetch([STREAM], START, at(600))) == len(SAMPLES)
    assert (fetched() == SAMPLES).all()


def test_removing_a_station_leaves_the_others():
    archive.store([trace(), trace(stream="XX.DEF..HHZ")])
    assert archive.remove("XX", ["abc"]) == 1
    assert {row.station for row in Segment.objects.all()} == {"DEF"}
    assert [path.name for path in sds.root().rglob("*.063")] == ["XX.DEF..HHZ.D.2021.063"]


def test_an_archive_is_indexed_in_place_and_followed(tmp_path):
    folder = tmp_path / "theirs"
    folder.mkdir()
    Stream([trace(0, 100), trace(stream="XX.DEF..HHZ")]).write(folder / "both.mseed", format="MSEED")
    trace(stream="XX.GHI..HHZ").write(str(folder / "one.sac"), format="SAC")
    (folder / "README").write_text("Not a waveform.")
    first = folders.index_folder(folder)
    assert (first.read, first.other, Unscanned.objects.count()) == (2, 1, 0)
    assert (fetched("XX.GHI..HHZ") == SAMPLES).all()
    assert (fetched() == SAMPLES[:10_000]).all()
    assert not sds.root().exists()

    with (folder / "both.mseed").open("ab") as file:
        trace(100, 600).write(file, format="MSEED")
    (folder / "one.sac").unlink()
    second = folders.index_folder(folder, scan=True)
    assert (second.read, second.unchanged, second.gone) == (1, 1, 1)
    assert list(Unscanned.objects.values_list("station", "start", "end")) == [("ABC", at(100), at(600))]
    assert archive.store([trace()]).added == 0


def test_an_unmounted_archive_keeps_its_index(tmp_path):
    folder = tmp_path / "theirs"
    folder.mkdir()
    trace().write(folder / "a.mseed", format="MSEED")
    folders.index_folder(folder)
    (folder / "a.mseed").unlink()
    with pytest.raises(InputError, match="not mounted"):
        folders.index_folder(folder)
    assert Segment.objects.exists()
    assert not archive.fetch([STREAM], START, at(600))


def test_an_import_names_gaps_dead_channels_and_unknown_stations_and_adds_nothing_twice(tmp_path, run_jobs):
    path = tmp_path / "day.dat"
    dead = trace(stream="XX.DEAD..HHZ", data=np.zeros(60_000, np.int32))
    Stream([trace(0, 100), trace(130, 600), dead]).write(path, format="MSEED")
    job = import_file(path, run_jobs)
    told = "\n".join(job.warnings)
    assert job.result["added"] == 117_000
    assert f"{STREAM}: a gap of 30 s" in told
    assert "XX.DEAD..HHZ: dead" in told
    assert "station XX.ABC is unknown" in told
    assert import_file(path, run_jobs).result["added"] == 0


def test_a_pickled_stream_is_never_loaded(tmp_path):
    path = tmp_path / "stream.mseed"
    path.write_bytes(pickle.dumps(Stream([trace()]), protocol=2))
    with path.open("rb") as file, pytest.raises(InputError):
        imports.check(imports.stage(file, path.name))
