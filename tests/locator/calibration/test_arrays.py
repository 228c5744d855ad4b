from dataclasses import replace

import numpy as np
import pytest

from locator.calibration import Readings, error_left, expect, learn
from locator.calibration.rose import rose
from locator.calibration.slowness import to_vectors
from locator.formats import read_array_readings
from locator.geodesy import wrap_degrees
from locator.model import ArrayReading, Station
from tests.locator.calibration.simulation import array_readings


def dipping(azimuth):
    return 10 * np.cos(np.radians(azimuth))


def learnt(readings):
    return learn(Readings(arrays=readings))[0]


def bias_at(calibration, azimuth, slowness=8.5):
    query = ArrayReading(array="ARR", predicted_backazimuth=azimuth, predicted_slowness_s_deg=slowness)
    [backazimuth], [expected_slowness], [error] = expect(calibration, [query])
    return float(wrap_degrees(backazimuth - azimuth)), expected_slowness - slowness, error


@pytest.mark.parametrize("wild_share", [0, 0.3])
def test_a_bias_is_recovered_all_round_and_across_north(wild_share):
    random = np.random.default_rng(1)
    readings = [
        replace(each, backazimuth=random.uniform(0, 360)) if random.uniform() < wild_share else each
        for each in array_readings(200, dipping, stretch=-1.0)
    ]
    calibration = learnt(readings)
    for azimuth in (0, 359.9, 90, 180, 250):
        assert bias_at(calibration, azimuth)[:2] == (
            pytest.approx(dipping(azimuth), abs=1.2),
            pytest.approx(-1, abs=0.2),
        )
    assert not calibration.steps


def test_a_block_of_mirrored_bins_is_not_taken_for_a_bias():
    bins = [replace(each, count=50) for each in array_readings(240, lambda _: 0, azimuths=(0, 120))]
    spoilt = [
        replace(each, backazimuth=180 - each.backazimuth)
        if 20 < each.backazimuth < 40 and index % 5 < 2
        else each
        for index, each in enumerate(bins)
    ]
    calibration = learnt(spoilt)
    assert (
        max(
            abs(bias_at(calibration, azimuth, slowness)[0])
            for azimuth in range(20, 41, 2)
            for slowness in (7.5, 8.5, 9.5)
        )
        < 1.5
    )


def test_far_from_the_readings_there_is_no_correction_and_a_wider_error():
    calibration = learnt(array_readings(60, lambda _: 12, azimuths=(20, 70)))
    near, far = bias_at(calibration, 45), bias_at(calibration, 225)
    assert near[0] == pytest.approx(12, abs=0.7)
    assert abs(far[0]) < 0.3
    assert far[2] > 4 * near[2]
    assert bias_at(calibration, 225, 30)[:2] == pytest.approx((0, 0), abs=1e-9)


def test_scatter_without_a_bias_shows_no_gain_on_unseen_readings():
    calibration, residuals = learn(Readings(arrays=array_readings(40, lambda _: 0, noise=5)))
    [score] = calibration.scores
    assert score.validated_rms > 0.97 * score.raw_rms
    assert error_left(residuals) > 0.97


def test_readings_of_one_event_are_held_out_together():
    copies = [replace(each, event="one") for each in array_readings(10, lambda _: 20, azimuths=(40, 41))]
    [score] = learnt(copies).scores
    assert score.validated_rms == score.raw_rms


@pytest.mark.parametrize(
    "blank",
    [
        {"slowness_s_deg": None},
        {"predicted_slowness_s_deg": None},
        {"slowness_s_deg": None, "predicted_slowness_s_deg": None},
    ],
)
@pytest.mark.parametrize("every", [1, 2])
def test_azimuths_teach_where_a_slowness_is_missing(blank, every):
    readings = array_readings(80, lambda _: 40, azimuths=(20, 70))
    calibration = learnt(
        [each if index % every else replace(each, **blank) for index, each in enumerate(readings)]
    )
    [backazimuth], [slowness], _ = expect(calibration, [ArrayReading(array="arr", predicted_backazimuth=45)])
    assert backazimuth == pytest.approx(85, abs=1.5)
    assert np.isnan(slowness)


@pytest.mark.parametrize(
    ("turns", "expected"), [([98], 0), ([35, -30], 0), ([24, 27], 25), ([-44, -47, -43], -45)]
)
def test_a_few_readings_teach_a_large_bias_only_where_they_agree(turns, expected):
    place = {
        "array": "ARR",
        "predicted_backazimuth": 90,
        "predicted_slowness_s_deg": 8.5,
        "slowness_s_deg": 8.5,
    }
    calibration = learnt([ArrayReading(**place, backazimuth=90 + turn) for turn in turns])
    assert bias_at(calibration, 90)[0] == pytest.approx(expected, abs=2)


def test_a_binned_reading_weighs_as_its_count():
    place = {
        "array": "ARR",
        "predicted_backazimuth": 45,
        "predicted_slowness_s_deg": 8.5,
        "slowness_s_deg": 8.5,
    }
    readings = [ArrayReading(**place, backazimuth=55, count=100), ArrayReading(**place, backazimuth=50)]
    assert bias_at(learnt(readings), 45)[0] == pytest.approx(10, abs=0.5)


def test_the_locator_gets_observed_minus_predicted_on_an_east_north_grid():
    calibration = learnt(array_readings(60, lambda _: 10, azimuths=(70, 110)))
    bias = calibration.slowness_bias(Station(code="ARR", network="IM", latitude=0, longitude=0))
    axis = list(np.linspace(-bias.limit_s_deg, bias.limit_s_deg, len(bias.grid)))
    east, north, error = bias.grid[axis.index(8.5), axis.index(0)]
    assert (east, north) == pytest.approx(to_vectors(100, 8.5) - to_vectors(90, 8.5), abs=0.1)
    assert 0.1 < error < 0.3 < bias.grid[0, 0, 2]


@pytest.mark.parametrize(
    ("learnt_as", "asked_as", "found"),
    [("IM.ARR", "ARR", True), ("ARR", "IM.ARR", True), ("IM.ARR", "XX.ARR", False), ("SY.ARR", "ARR", False)],
)
def test_a_correction_reaches_only_its_own_station(learnt_as, asked_as, found):
    calibration = learnt([replace(each, array=learnt_as) for each in array_readings(3, dipping)])
    assert (calibration.array(asked_as) is not None) == found


@pytest.mark.parametrize("turn", [35, 180])
def test_a_turned_sensor_is_reported_and_not_averaged_in(turn):
    before = array_readings(80, dipping)
    after = array_readings(30, lambda azimuth: dipping(azimuth) + turn, seed=1, first_day=80)
    calibration = learnt(before + after)
    [step] = calibration.steps
    assert (step.time, step.count_before) == (after[0].time, 80)
    assert abs(wrap_degrees(step.size - turn)) < 5
    assert abs(wrap_degrees(bias_at(calibration, 90)[0] - turn)) < 4
    assert calibration.at(before[-1].time).array("ARR") is None
    assert calibration.at(after[0].time).array("ARR") is not None


def test_a_rose_takes_each_sectors_median_across_180_degrees():
    petals = rose([10, 20, 25, 350], [179, -179, -177, 5])
    assert [(each.backazimuth, round(each.residual), each.count) for each in petals] == [
        (15, -179, 3),
        (345, 5, 1),
    ]


def test_txar_falls_from_8_3_to_4_6_degrees(data_dir):
    [score] = learnt(read_array_readings(data_dir / "worked/txar-1995.csv")).scores
    assert score.raw_rms == pytest.approx(8.26, abs=0.01)
    assert score.validated_rms <= 4.6


def test_spits_earlier_readings_correct_the_later(data_dir):
    readings = [
        each
        for each in read_array_readings(data_dir / "calibration/spits.csv")
        if each.backazimuth is not None
    ]
    earlier, later = readings[: len(readings) // 2], readings[len(readings) // 2 :]
    observed, predicted = np.array([(each.backazimuth, each.predicted_backazimuth) for each in later]).T
    raw, left = (
        np.median(np.abs(wrap_degrees(observed - each)))
        for each in (predicted, expect(learnt(earlier), later)[0])
    )
    assert left <= 0.65 * raw
