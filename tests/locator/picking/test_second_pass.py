from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from locator.model import Pick, Station
from locator.picking import ClassicPicker
from locator.picking.second_pass import Expected, look_for
from locator.synthetic.signals import Wave, noise
from locator.waveforms import Record

START = datetime(2020, 1, 1, tzinfo=UTC)
STATION = Station(code="ABC", latitude=0, longitude=0)
PICKER = ClassicPicker()


def at(seconds):
    return START + timedelta(seconds=seconds)


def records(duration_s, amplitude=0.0, channels="ZNE"):
    """Noise, and on the vertical a wave at 200 s."""
    seconds = np.arange(0, duration_s, 0.01)
    wave = Wave(time=START, amplitude=amplitude, frequency_hz=8).shape(seconds - 200)
    return [
        Record(
            station="ABC",
            channel=f"HH{letter}",
            start=START,
            rate_hz=100.0,
            samples=noise(np.random.default_rng(ord(letter)), len(seconds), 100) + wave * (letter == "Z"),
        )
        for letter in channels
    ]


def expected(seconds, phase="P", within_s=1.0):
    return Expected(station=STATION, phase=phase, time=at(seconds), within_s=within_s)


@pytest.mark.parametrize("channels", ["ZNE", "Z"])
def test_no_pick_is_invented_in_noise(channels):
    quiet = records(1600, channels=channels)
    windows = [
        expected(seconds, phase, within_s)
        for seconds in range(130, 1570, 12)
        for phase, within_s in (("P", 0.5), ("S", 1.0), ("P", 3.0))
    ]
    assert [pick for window in windows if (pick := look_for(window, quiet, PICKER))] == []


def test_an_onset_too_weak_for_the_picker_is_found_where_it_is_expected_and_only_there():
    weak = records(260, amplitude=4.5)
    assert PICKER.pick(weak, START, at(260)) == []
    pick = look_for(expected(200.4), weak, PICKER)
    assert (pick.phase, pick.method) == ("P", "second pass")
    assert abs(pick.time - at(200)) < timedelta(seconds=0.2)
    assert look_for(expected(197), weak, PICKER) is None
    assert look_for(replace(expected(200), phase="S"), weak, PICKER) is None


def test_an_onset_that_has_a_pick_is_not_picked_again():
    taken = [Pick(station="ABC", phase="P", time=at(200.02))]
    assert look_for(expected(200), records(260, amplitude=20), PICKER, taken) is None
