import numpy as np
import pytest

from locator.arrays import detect_waves, detector
from locator.geodesy import KM_PER_DEG
from locator.synthetic.network import array_stations
from locator.synthetic.records import array_records
from locator.synthetic.signals import Wave
from tests.locator.arrays.plane_waves import ONSET, at, miss

WAVES = {
    "P": Wave(time=at(100), amplitude=8, backazimuth=40, slowness_s_deg=13.7),
    "S": Wave(time=at(131), amplitude=14, backazimuth=40, slowness_s_deg=30, seed=1),
    "I": Wave(time=at(420), amplitude=15, backazimuth=300, slowness_s_deg=KM_PER_DEG / 0.34, seed=2),
}


@pytest.fixture(scope="module")
def records():
    return array_records(array_stations(10, 20), at(-400), 1100, list(WAVES.values()))


def scan(records, start_s=0, end_s=600):
    start, end = at(start_s), at(end_s)
    near = [record.cut(start - detector.LEAD, end + detector.TAIL) for record in records]
    return detect_waves(near, start, end, station="SY")


def test_each_wave_is_picked_once_with_its_kind_and_direction(records):
    picks = scan(records)
    assert [pick.phase for pick in picks] == list(WAVES)
    for pick, wave in zip(picks, WAVES.values(), strict=True):
        assert abs((pick.time - wave.time).total_seconds()) < 0.1
        assert miss(pick, wave.backazimuth) < 1.5
        assert pick.automatic


def test_a_scan_in_pieces_gives_the_same_picks_wherever_it_is_cut(records):
    assert [*scan(records, 0, 99), *scan(records, 99, 130.5), *scan(records, 130.5, 600)] == scan(records)


def test_a_burst_on_one_element_and_a_gap_on_another_neither_trigger_nor_blind(records):
    seconds = np.arange(44_000) / 40 - 400
    damaged = list(records)
    damaged[2] = records[2].with_samples(
        records[2].samples + Wave(time=ONSET, amplitude=500).shape(seconds - 50)
    )
    damaged[6] = records[6].with_samples(np.where(abs(seconds - 100) < 8, np.nan, records[6].samples))
    picks = scan(damaged, 0, 120)
    assert [round((pick.time - ONSET).total_seconds(), 0) for pick in picks] == [100]


def test_a_steady_coherent_source_is_no_arrival():
    hum = Wave(time=at(-399), amplitude=10, backazimuth=10, slowness_s_deg=35, decay_s=1e6)
    assert scan(array_records(array_stations(10, 20), at(-400), 700, [hum]), 0, 200) == []
