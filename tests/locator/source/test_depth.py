from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from locator.errors import InputError
from locator.model import Pick
from locator.source import DepthSettings, find_depth
from locator.synthetic import signals
from locator.synthetic.source_records import LEAD_S
from tests.locator.source.sources import ORIGIN, teleseism


@pytest.mark.parametrize("depth_km", [15, 38, 126, 580])
def test_pp_and_sp_give_the_depth_within_its_uncertainty(depth_km):
    result = find_depth(teleseism(depth_km), ORIGIN)
    assert result.status == "resolved"
    assert abs(result.depth_km - depth_km) <= result.uncertainty_km <= 4 + 0.06 * depth_km


def test_the_echoes_have_the_times_that_taup_gives():
    # ak135 at 32° from 100 km: P 376.67 s, pP 399.13 s, sP 410.70 s.
    nearest = find_depth(teleseism(100), ORIGIN).stations[0]
    times_s = {echo.phase: (echo.time - ORIGIN.time).total_seconds() for echo in nearest.echoes}
    assert times_s == pytest.approx({"pP": 399.13, "sP": 410.70}, abs=0.7)


def test_an_origin_time_that_came_from_a_wrong_depth_does_no_harm():
    result = find_depth(
        teleseism(300), replace(ORIGIN, time=ORIGIN.time - timedelta(seconds=30), depth_km=10)
    )
    assert result.depth_km == pytest.approx(300, abs=5)


@pytest.mark.parametrize("seed", range(3))
def test_a_lone_sp_is_never_taken_for_pp(seed):
    records = teleseism(126, seed, phases={"P": 1, "sP": 0.7}, distances_deg=(76, 79))
    result = find_depth(records, ORIGIN)
    assert result.status == "unresolved" or abs(result.depth_km - 126) < 15
    assert result.candidates[0].depth_km == pytest.approx(126, abs=5)


@pytest.mark.parametrize("delay_s", [4, 9, 25])
def test_a_second_source_is_not_a_depth(delay_s):
    result = find_depth(teleseism(0, phases={"P": 1}, second_source_s=delay_s), ORIGIN)
    assert (result.status, result.depth_km) == ("unresolved", None)


@pytest.mark.parametrize("seed", range(3))
def test_noise_alone_and_p_alone_are_unresolved(seed):
    assert find_depth(teleseism(0, seed, phases={}, coda=0), ORIGIN).status == "unresolved"
    result = find_depth(teleseism(0, seed, phases={"P": 1}), ORIGIN)
    assert result.status == "unresolved" and not any(station.echoes for station in result.stations)


def test_pp_and_pcp_of_a_shot_are_not_echoes():
    records = teleseism(0, phases={"P": 1, "PP": 0.6, "PcP": 0.6}, distances_deg=(38, 42))
    assert "No depth phase" in find_depth(records, ORIGIN).message


def test_spikes_at_one_station_are_not_a_depth():
    records = teleseism(0, phases={"P": 1})
    for delay_s in (26, 37):
        records[3].samples[:] += 9000 * signals.pulse(
            np.arange(len(records[3].samples)) / 20 - LEAD_S - delay_s
        )
    assert find_depth(records, ORIGIN).status == "unresolved"


def test_copies_of_one_record_count_as_one_station():
    (record,) = teleseism(60, count=1)
    result = find_depth([replace(record, station=f"A{index}") for index in range(9)], ORIGIN)
    assert result.stack.independent_stations == pytest.approx(1)
    assert result.status == "unresolved"


def test_each_station_that_cannot_serve_has_its_reason():
    records = teleseism(60, count=10, distances_deg=(18, 85))
    records[1].samples[:] = 7
    records[2].samples[round((LEAD_S + 5) * 20) :][:40] = np.nan
    records[3] = records[3].cut(None, records[3].time_at(100))
    records[4] = replace(records[4], rate_hz=1.0, samples=records[4].samples[::20])
    result = find_depth([*records, replace(records[5], channel="BHN")], ORIGIN)
    reasons = {station.site.record.station: station.reason for station in result.stations}
    for code, words in zip(
        sorted(reasons), ["outside 25", "dead", "gap near P", "no data", "too few"], strict=False
    ):
        assert words in reasons[code]
    assert len(reasons) == 10 and result.depth_km == pytest.approx(60, abs=3)


def test_an_analysts_p_pick_is_taken_as_the_onset_but_not_a_detectors():
    records = teleseism(60)
    time = records[0].time_at(LEAD_S * 20 - 2)
    picks = [Pick(station="T00", phase="iP", time=time), Pick(station="T00", phase="pP", time=ORIGIN.time)]
    assert find_depth(records, ORIGIN, picks=picks).stations[0].onset == time
    on_the_echo = Pick(station="T00", phase="P", time=time + timedelta(seconds=15), automatic=True)
    onset = find_depth(records, ORIGIN, picks=[on_the_echo]).stations[0].onset
    assert abs(onset - time) < timedelta(seconds=0.5)


def test_a_band_that_runs_backwards_is_refused():
    with pytest.raises(InputError, match="low to a high corner"):
        DepthSettings(band_hz=(3, 1))
