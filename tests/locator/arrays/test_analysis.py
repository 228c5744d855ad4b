from dataclasses import replace

import numpy as np
import pytest

from locator.arrays import Settings, analyse, lags
from locator.arrays.readings import analyse_around
from locator.errors import InputError
from locator.geodesy import KM_PER_DEG
from locator.model import Pick
from locator.synthetic.network import NINE_ELEMENTS_KM, array_stations
from locator.synthetic.records import array_records
from locator.synthetic.signals import Wave
from locator.waveforms import resample
from tests.locator.arrays.plane_waves import BACKAZIMUTH, ONSET, SLOWNESS_S_DEG, at, miss, records

RING = NINE_ELEMENTS_KM[:1] + NINE_ELEMENTS_KM[4:]


def run(given, settings=None, **options):
    return analyse(given, at(-4), at(7), settings, **options)


def changed(given, **by_station):
    return [by_station.get(record.station, lambda same: same)(record) for record in given]


def kinds(faults):
    return {fault.station: fault.kind for fault in faults}


@pytest.mark.parametrize("method", ["correlation", "fk"])
@pytest.mark.parametrize(
    ("place", "backazimuth"), [((29.3, -103.7), 231), ((-17, 179.999), 0), ((89.9, 10), 90)], ids=str
)
def test_a_plane_wave_is_recovered_also_across_the_180th_meridian_and_at_the_pole(place, backazimuth, method):
    best = run(records(place=place, backazimuth=backazimuth), Settings(method=method)).best
    assert miss(best, backazimuth) < 0.6
    assert best.slowness_s_deg == pytest.approx(SLOWNESS_S_DEG, abs=0.15)
    assert -best.duration_s < (best.time - ONSET).total_seconds() < 1
    assert best.phase == "P"


def test_the_defaults_for_the_papers_array_are_the_papers():
    found = run(records())
    assert (found.settings.band_hz, found.settings.window_s) == ((0.75, 10), 3.2)
    assert (found.windows[1].time - found.windows[0].time).total_seconds() == 0.125
    assert lags.interpolation_factor(40, 10) == 8
    assert np.allclose(found.lags_s, -found.lags_s.T)


def test_the_90_percent_interval_holds_the_truth_about_that_often():
    random, held = np.random.default_rng(0), []
    for seed in range(100):
        backazimuth = random.uniform(0, 360)
        given = records(RING, seed=seed, backazimuth=backazimuth, amplitude=random.uniform(6, 30))
        best = analyse(given, at(-2), at(4)).best
        held.append(miss(best, backazimuth) <= best.backazimuth_error)
    assert 85 <= sum(held) <= 97


def test_the_error_grows_with_the_scatter_of_the_ground_under_the_elements():
    delays_s = np.random.default_rng(1).normal(0, 0.01, 9)
    clean = records(amplitude=100)
    delayed = [replace(one, start=at(-40 + delay)) for one, delay in zip(clean, delays_s, strict=True)]
    found = run(delayed)
    assert found.best.backazimuth_error > 10 * run(clean).best.backazimuth_error
    assert miss(found.best) < found.best.backazimuth_error
    assert not found.dropped


def test_noise_alone_gives_no_direction():
    best = run(records(amplitude=0)).best
    assert (best.coherent, best.backazimuth_error, best.phase) == (False, 180, "")


def test_elevation_is_corrected():
    """On a slope of one in ten, the upper elements are late by height × vertical slowness."""
    vertical_s_km = np.sqrt(5.8**-2 - (6 / KM_PER_DEG) ** 2)
    sloping = []
    for record, (east_km, _) in zip(records(slowness_s_deg=6, amplitude=80), NINE_ELEMENTS_KM, strict=True):
        station = replace(record.sensor.station, elevation_m=100 * east_km)
        sensor = replace(record.sensor, station=station)
        sloping.append(replace(record, sensor=sensor, start=at(-40 + 0.1 * east_km * vertical_s_km)))
    assert miss(run(sloping).best) < 0.5
    assert miss(run(sloping, Settings(surface_velocity_km_s=1000)).best) > 5


def test_one_wrong_cycle_is_outvoted_by_the_other_routes():
    true = lags.pair_differences(np.array([[0.0, 0.1, 0.25, -0.2, 0.05]]))
    measured = true + np.eye(10)[3] * 0.33
    assert lags.consistent_lags(measured, 5) == pytest.approx(true, abs=1e-6)


def test_clipping_at_a_tenth_of_the_peak_is_named_and_moves_nothing():
    found = run([one.with_samples(one.samples.clip(-20, 20)) for one in records(amplitude=200)])
    assert miss(found.best) < 0.5
    assert not found.dropped
    assert set(kinds(found.notes).values()) == {"clipped"}


SPOILERS = {
    "noisy": lambda one: one.with_samples(np.random.default_rng(5).normal(0, 30, len(one.samples))),
    "polarity": lambda one: one.with_samples(-one.samples),
    "clock": lambda one: replace(one, start=at(-39)),
    "dead": lambda one: one.with_samples(np.zeros(len(one.samples))),
    "gap": lambda one: one.with_samples(np.where(abs(np.arange(3600) - 1620) < 20, np.nan, one.samples)),
}


@pytest.mark.parametrize("offsets_km", [NINE_ELEMENTS_KM, RING], ids=["nine", "six"])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("noisy", "polarity"),
        ("clock", "clock"),
        ("polarity", "polarity"),
        ("dead", "clock"),
        ("gap", "noisy"),
    ],
)
def test_two_spoilt_channels_are_named_and_move_nothing(offsets_km, first, second):
    found = run(changed(records(offsets_km), SY4=SPOILERS[first], SY5=SPOILERS[second]))
    assert kinds(found.dropped) == {"SY4": first, "SY5": second}
    assert miss(found.best) < 1
    assert ("XX.SY5..SHZ" in found.streams) == (second in ("polarity", "clock"))


def test_a_clock_that_is_off_by_no_whole_second_is_left_out():
    found = run(changed(records(), SY6=lambda one: replace(one, start=at(-40.6))))
    assert "0.60 s early" in found.dropped[0].reason
    assert len(found.streams) == 8


def test_a_sensor_that_is_known_to_point_down_is_no_fault():
    def upside_down(record):
        return replace(record, samples=-record.samples, sensor=replace(record.sensor, dip=90.0))

    assert not run(changed(records(), SY3=upside_down)).dropped


def test_nearly_equal_and_mixed_rates_are_processed_together_and_named():
    def at_rate(rate_hz):
        def change(record):
            samples = resample(record, at(-39.987), rate_hz, round(85 * rate_hz))
            return replace(record, start=at(-39.987), rate_hz=rate_hz, samples=samples)

        return change

    found = run(changed(records(amplitude=60), SY4=at_rate(39.99999), SY5=at_rate(100.0), SY6=at_rate(1.0)))
    assert miss(found.best) < 0.3
    assert kinds(found.notes) == {"SY4": "rate", "SY5": "rate"}
    assert kinds(found.dropped) == {"SY6": "rate"}


def test_windows_go_round_a_gap_that_all_elements_have():
    broken = [
        one.with_samples(np.where(abs(np.arange(3600) - 1460) < 8, np.nan, one.samples)) for one in records()
    ]
    found = run(broken)
    assert found.windows[0].time > at(-3.4)
    assert miss(found.best) < 0.6


def test_other_stations_horizontals_and_second_channels_in_a_file_are_set_aside():
    given = records()
    far = array_records(array_stations(31, -100, [(0, 0), (90, 0), (0, 70)], "FAR"), at(-40), 90, [])
    extra = [replace(given[0], channel="SHN"), replace(given[1], channel="BHZ")]
    found = run(given + far + extra, find_array=True)
    assert found.streams == tuple(one.stream for one in given)
    assert kinds(found.dropped) == {
        "SY1": "duplicate",
        "FAR0": "distant",
        "FAR1": "distant",
        "FAR2": "distant",
    }


@pytest.mark.parametrize(("velocity_km_s", "phase"), [(0.34, "I"), (3.5, "S")])
def test_sound_and_lg_are_told_by_their_speed(velocity_km_s, phase):
    best = analyse_around(records(RING, slowness_s_deg=KM_PER_DEG / velocity_km_s), ONSET).best
    assert (best.phase, best.acoustic) == (phase, phase == "I")
    assert best.velocity_km_s == pytest.approx(velocity_km_s, rel=0.01)
    assert miss(best) < 0.5


def test_the_analyst_can_take_another_window():
    waves = [
        Wave(time=ONSET, amplitude=60, backazimuth=BACKAZIMUTH, slowness_s_deg=14),
        Wave(time=at(12), amplitude=15, backazimuth=40, slowness_s_deg=25, seed=1),
    ]
    given = array_records(array_stations(0, 0), at(-40), 90, waves)
    assert miss(analyse(given, at(-3), at(18)).best) < 0.5
    second = analyse(given, at(-3), at(18), at=at(11.5)).best
    assert (second.time, second.duration_s) == (at(11.5), 3.2)
    assert miss(second, 40) < 0.5


def test_a_stronger_wave_just_behind_does_not_take_an_onsets_place():
    waves = [
        Wave(time=ONSET, amplitude=15, backazimuth=BACKAZIMUTH, slowness_s_deg=19),
        Wave(time=at(3.9), amplitude=90, backazimuth=BACKAZIMUTH, slowness_s_deg=32, seed=1),
    ]
    found = analyse_around(array_records(array_stations(0, 0), at(-40), 90, waves), ONSET)
    assert found.best.slowness_s_deg == pytest.approx(19, abs=0.2)


def test_a_pick_takes_the_direction_with_standard_errors():
    best = run(records(amplitude=6)).best
    pick = best.applied_to(Pick(station="SY"))
    assert pick.backazimuth_uncertainty == pytest.approx(best.backazimuth_error / 1.645, abs=0.01)
    assert pick.slowness_s_deg == pytest.approx(best.slowness_s_deg, abs=0.001)


@pytest.mark.parametrize(
    ("given", "settings", "message"),
    [
        (records()[:2], {}, "needs 3"),
        (records([(0, 0), (0, 1), (0, 2), (0, 3)]), {}, "one line"),
        (records(), {"band_hz": (30, 40)}, "hold nothing above 30 Hz"),
        (records(), {"window_s": 60}, "does not fit"),
        (records(), {"window_s": 0.05}, "make it longer"),
        (records(), {"band_hz": (5, 1)}, "high corner above"),
    ],
)
def test_what_cannot_be_analysed_is_refused_with_the_reason(given, settings, message):
    with pytest.raises(InputError, match=message):
        run(given, Settings(**settings))
