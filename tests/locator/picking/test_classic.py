from datetime import UTC, datetime, timedelta

import numpy as np
import obspy
import pytest

from locator.picking import ClassicPicker
from locator.synthetic.signals import Wave, noise
from locator.waveforms import Record, from_traces

START = datetime(2020, 1, 1, tzinfo=UTC)
PICKER = ClassicPicker()
SECONDS = np.arange(0, 900, 0.01)


def at(seconds):
    return START + timedelta(seconds=seconds)


def record(amplitudes, channel="HHZ"):
    """Noise, and a wave at each of these times."""
    samples = 5000 + noise(np.random.default_rng(ord(channel[-1])), len(SECONDS), 100)
    for onset_s, amplitude in amplitudes.items():
        samples += Wave(time=START, amplitude=amplitude, frequency_hz=5).shape(SECONDS - onset_s)
    return Record(station="ABC", channel=channel, start=START, rate_hz=100.0, samples=samples)


def seconds(picks):
    return [(pick.time - START).total_seconds() for pick in picks]


def test_onsets_are_timed_well_within_the_short_window_with_their_first_motion():
    picks = PICKER.pick([record({200.3: 40, 450.0: -40, 700.0: 7})], START, at(900))
    assert seconds(picks) == pytest.approx([200.3, 450.0, 700.0], abs=0.05)
    assert [pick.polarity for pick in picks[:2]] == ["positive", "negative"]
    assert picks[0].uncertainty_s < picks[2].uncertainty_s


def test_s_is_told_by_the_horizontals():
    records = [
        record({200: 20, 212: 40}),
        record({200: 8, 212: 120}, "HHN"),
        record({200: 8, 212: 90}, "HHE"),
    ]
    assert [pick.phase for pick in PICKER.pick(records, START, at(900))] == ["P", "S"]


def test_spikes_gaps_and_the_end_of_an_outage_are_no_onsets():
    samples = record({}).samples
    samples[10_000] += 300
    samples[30_000:32_000] = np.nan
    samples[32_000:] += 900
    samples[50_000:56_000] = 5900
    assert PICKER.pick([record({}).with_samples(samples)], START, at(900)) == []


@pytest.mark.parametrize("cut_s", [299.9, 300.05, 300.4, 311.0])
def test_a_scan_in_two_pieces_gives_the_same_picks(cut_s):
    whole = record({300: 30, 312: 90})

    def scan(start, end):
        return PICKER.pick([whole.cut(start - PICKER.lead, end + PICKER.tail)], start, end)

    assert len(scan(START, at(900))) == 2
    assert scan(START, at(cut_s)) + scan(at(cut_s), at(900)) == scan(START, at(900))


def test_the_two_clear_earthquakes_of_obspys_unterhaching_sample_are_picked():
    """ObsPy's recursive STA/LTA has them at 16:24:33.21 and 16:27:30.51, at the first station."""
    for code in ("UH1", "UH2", "UH3"):
        (record,) = from_traces(obspy.read(f"/path/to/BW.{code}._.SHZ.D.2010.147.cut.slist.gz"))
        times = [pick.time for pick in PICKER.pick([record], record.start, record.end)]
        for known in ("2010-05-27T16:24:33.21Z", "2010-05-27T16:27:30.51Z"):
            assert min(abs(time - datetime.fromisoformat(known)) for time in times) < timedelta(seconds=0.3)
        assert len(times) <= 5
