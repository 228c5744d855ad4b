import bz2
import gzip
import pickle
import zipfile
from datetime import UTC, datetime, timedelta

import numpy as np
import obspy
import pytest
from obspy import Stream, Trace, UTCDateTime

from locator.errors import InputError
from locator.waveforms import Record, files, find_faults, from_traces, is_clipped, read_records, read_sensors
from locator.waveforms.envelope import envelope

START = datetime(1965, 5, 6, tzinfo=UTC)


def sine(first_s, last_s, rate_hz=40.0, offset=0.0):
    seconds = first_s + np.arange(round((last_s - first_s) * rate_hz)) / rate_hz
    header = {
        "station": "ABC",
        "channel": "BHZ",
        "starttime": UTCDateTime(START) + first_s,
        "sampling_rate": rate_hz,
    }
    return Trace(1000 * np.sin(2 * np.pi * 0.7 * seconds) + offset, header)


def record(samples):
    return Record(station="ABC", channel="BHZ", start=START, rate_hz=40.0, samples=np.asarray(samples, float))


@pytest.mark.parametrize("kind", ["MSEED", "SAC", "GSE2", "SH_ASC", "SLIST"])
def test_formats_are_told_by_content(tmp_path, kind):
    trace = obspy.read()[0]
    trace.data = trace.data.astype(np.int32)
    path = tmp_path / "record[1].txt"
    trace.write(str(path), format=kind)
    (read,) = read_records(path)
    assert (read.station, read.rate_hz) == ("RJOB", pytest.approx(100))
    assert (read.samples == trace.data).all()


def test_packed_files_and_folders_read_like_plain_ones(tmp_path):
    sine(0, 10).write(tmp_path / "plain", format="MSEED")
    content = (tmp_path / "plain").read_bytes()
    (tmp_path / "gz").write_bytes(gzip.compress(content))
    (tmp_path / "bz").write_bytes(bz2.compress(content))
    (tmp_path / "notes").write_text("no waveform")
    with zipfile.ZipFile(tmp_path / "zip", "w") as archive:
        archive.writestr("../../a.mseed", content)
        archive.writestr("README", "no waveform")
    for path in (tmp_path / "gz", tmp_path / "bz", tmp_path / "zip", tmp_path):
        (read,) = read_records(path)
        assert (read.samples == sine(0, 10).data).all()
        assert not read.faults


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"station,latitude\nA,1\n", "no waveform format"),
        (pickle.dumps(Stream([sine(0, 1)]), protocol=2), "no waveform format"),
        (gzip.compress(bytes(10_000))[:30], "cannot be unpacked"),
        (gzip.compress(bytes(2_000_000)), "unpacks to over"),
    ],
    ids=["empty", "table", "pickle", "cut short", "too large"],
)
def test_what_is_no_waveform_is_refused_by_name(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 1_000_000)
    (tmp_path / "bad.mseed").write_bytes(content)
    with pytest.raises(InputError, match=rf"bad\.mseed: .*{message}"):
        read_records(tmp_path / "bad.mseed")


def test_a_file_that_is_cut_short_gives_what_it_has_with_a_warning(tmp_path):
    sine(0, 100).write(tmp_path / "cut", format="MSEED", reclen=512)
    (tmp_path / "cut").write_bytes((tmp_path / "cut").read_bytes()[:5300])
    warnings = []
    (read,) = read_records(tmp_path / "cut", warn=warnings.append)
    assert 500 < len(read.samples) < 600
    assert "cut" in warnings[0]


def test_a_gap_is_nan_and_named():
    (joined,) = from_traces([sine(12, 20), sine(0, 10)])
    assert np.isnan(joined.samples).sum() == 80
    assert [fault.reason for fault in find_faults(joined)] == ["a gap of 2 s, from 1965-05-06T00:00:10.000Z"]
    assert joined.covers(START, START + timedelta(seconds=10))
    assert not joined.covers(START, START + timedelta(seconds=10.1))


def test_an_overlap_is_a_fault_only_if_the_samples_differ():
    whole = sine(0, 20)
    begin = whole.stats.starttime
    assert not from_traces([whole.slice(None, begin + 12), whole.slice(begin + 10)])[0].faults
    (joined,) = from_traces([sine(0, 12), sine(10, 20, offset=5)])
    assert [fault.kind for fault in joined.faults] == ["overlap"]
    assert (joined.samples[:480] == sine(0, 12).data).all()


@pytest.mark.parametrize(
    ("later", "kinds"), [(sine(20, 30, 39.99999), []), (sine(20, 30, 100), ["rate"]), (sine(20.011, 30), [])]
)
def test_pieces_at_other_rates_or_off_the_grid_keep_their_timing(later, kinds):
    (joined,) = from_traces([sine(0, 20), later])
    assert [fault.kind for fault in joined.faults] == kinds
    assert joined.samples[820:1180] == pytest.approx(sine(0, 30).data[820:1180], abs=1)


def test_pieces_a_year_apart_are_two_records():
    assert [len(one.samples) for one in from_traces([sine(0, 10), sine(3e7, 3e7 + 10)])] == [400, 400]


def test_clipping_is_found_where_it_is_and_nowhere_else():
    random = np.random.default_rng(0)
    wave = np.rint(sine(0, 60).data * np.hanning(2400) ** 4 + random.normal(0, 5, 2400))
    clipped = record(wave.clip(-700, 2000))
    assert is_clipped(clipped)
    assert not is_clipped(clipped, START, START + timedelta(seconds=15))
    assert is_clipped(record(np.append(wave, 2047)))
    slow = np.rint(30 * np.sin(np.arange(2400) / 200))
    for clean in (wave, np.rint(sine(0, 60).data), slow, random.integers(-2, 3, 2400), np.zeros(9)):
        assert not is_clipped(record(clean))


def test_an_envelope_keeps_every_peak_and_every_gap():
    samples = np.zeros(100_000)
    samples[[7, 54_321]] = 9, -4
    samples[20_000:30_000] = np.nan
    shape = envelope(record(samples), 1000)
    assert (len(shape.low), shape.step_s) == (1000, 2.5)
    assert (shape.high[0], shape.low[543], np.isnan(shape.low).sum()) == (9, -4, 100)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_record_finds_the_response_of_its_epoch(tmp_path, encoding):
    inventory, traces = obspy.read_inventory(), obspy.read()
    inventory.write(tmp_path / "stations", format="STATIONXML")
    (tmp_path / "stations").write_text((tmp_path / "stations").read_text("utf-8"), encoding)
    traces[2].stats.station = "NONE"
    (north, _), (fault,) = read_sensors(tmp_path / "stations").attach(from_traces(traces))
    frequencies = np.array([0.05, 1.0, 20.0])
    theirs = inventory.get_response(north.stream, traces[0].stats.starttime)
    expected = theirs.get_evalresp_response_for_frequencies(frequencies, "DISP") / 1e9
    assert north.sensor.response.counts_per_nm(frequencies) == pytest.approx(expected, rel=0.01)
    assert (north.orientation, fault.station) == ((0, 0), "NONE")
