from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import obspy
import pytest
from obspy.core.inventory import Response as ObsPyResponse
from obspy.signal.rotate import rotate_ne_rt

from locator.errors import InputError
from locator.model import Station
from locator.synthetic.signals import Wave
from locator.waveforms import Record, Response, Sensor, Sensors, from_traces
from locator.waveforms.amplitudes import Path, measure_amplitude, measure_amplitudes
from locator.waveforms.components import polarisation, rotate

ORIGIN = datetime(2020, 1, 1, tzinfo=UTC)
STATION = Station(code="ABC", latitude=0, longitude=0)


def at(seconds):
    return ORIGIN + timedelta(seconds=seconds)


def path(distance_deg, p_s):
    return Path(
        origin_time=ORIGIN, p_time=at(p_s), s_time=at(1.75 * p_s), distance_deg=distance_deg, depth_km=10
    )


def sensor(gain=2e9, units="M/S", **orientation):
    response = ObsPyResponse.from_paz([], [], gain, input_units="M/S", output_units="COUNTS")
    response.response_stages[0].input_units = response.instrument_sensitivity.input_units = units
    return Sensor(station=STATION, response=Response(response), **orientation)


def ground(amplitude_nm, period_s, middle_s, width_s, rate_hz=40.0, channel="BHZ"):
    """A train of this displacement, through a sensor of 2 counts per nm/s."""
    seconds = np.arange(-300, middle_s + 900, 1 / rate_hz)
    swell = np.exp(-(((seconds - middle_s) / width_s) ** 4))
    displacement = amplitude_nm * swell * np.sin(2 * np.pi * seconds / period_s)
    spectrum = np.fft.rfft(displacement) * 2j * np.pi * np.fft.rfftfreq(len(seconds), 1 / rate_hz)
    counts = 2 * np.fft.irfft(spectrum, len(seconds)) + np.random.default_rng(0).normal(0, 0.01, len(seconds))
    return Record(
        station="ABC", channel=channel, start=at(-300), rate_hz=rate_hz, samples=counts, sensor=sensor()
    )


@pytest.mark.parametrize(
    ("scale", "way", "train"),
    [
        ("mb", path(50, 535), (100, 1.0, 545, 4)),
        ("mb", path(50, 535), (100, 0.5, 545, 4, 20.0)),
        ("mb_DTV", path(3, 47), (100, 0.3, 48.5, 1.5)),
        ("Ms", path(50, 535), (1000, 20.0, 1700, 150, 1.0)),
    ],
)
def test_the_grounds_displacement_and_period_come_back(scale, way, train):
    pick = measure_amplitude(ground(*train), scale, way)
    assert pick.amplitude_nm == pytest.approx(train[0], rel=0.03)
    assert pick.period_s == pytest.approx(train[1], rel=0.03)
    assert (pick.amplitude_scale, pick.use_time) == (scale, False)


def test_ml_is_obspys_wood_anderson_trace_without_its_gain_of_2080():
    traces, inventory = obspy.read().select(channel="EHN"), obspy.read_inventory()
    (record,), _ = Sensors(inventories=[inventory]).attach(from_traces(traces))
    wood_anderson = {
        "poles": [-5.49779 + 5.60886j, -5.49779 - 5.60886j],
        "zeros": [0j, 0j],
        "gain": 1,
        "sensitivity": 2080,
    }
    traces.remove_response(inventory, "DISP", pre_filt=(0.15, 0.3, 30, 47)).simulate(
        paz_simulate=wood_anderson
    )
    trace_mm = traces[0].data[400:1500] * 1000
    start = record.start
    way = Path(
        origin_time=start + timedelta(seconds=3),
        p_time=start + timedelta(seconds=4.6),
        s_time=None,
        distance_deg=0.1,
        depth_km=2,
    )
    amplitude_nm = measure_amplitude(record, "ML", way).amplitude_nm
    assert amplitude_nm * 2080 / 1e6 == pytest.approx(np.ptp(trace_mm) / 2, rel=0.15)


def test_ml_is_read_on_both_horizontals_and_dtv_on_the_vertical():
    records = [ground(100, 0.3, 48.5, 1.5, channel=name) for name in ("BHZ", "BHN", "BHE")]
    picks, reasons = measure_amplitudes(records, path(3, 47))
    assert {(pick.amplitude_scale, pick.channel) for pick in picks} == {
        ("ML", "BHN"),
        ("ML", "BHE"),
        ("mb_DTV", "BHZ"),
    }
    assert not reasons


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda one: replace(one, sensor=Sensor(station=STATION)), "no instrument response"),
        (lambda one: replace(one, sensor=sensor(units="PA")), "not to ground motion"),
        (lambda one: one.with_samples(one.samples.clip(-500, 500)), "clipped"),
        (lambda one: one.cut(None, at(550)), "gap"),
        (lambda one: one.with_samples(0 * one.samples), "dead"),
        (
            lambda one: one.with_samples(np.random.default_rng(1).normal(0, 9, len(one.samples))),
            "twice the noise",
        ),
    ],
)
def test_counts_are_never_taken_for_nanometres_and_each_refusal_says_why(change, reason):
    picks, reasons = measure_amplitudes([change(ground(100, 1.0, 545, 4))], path(50, 535))
    assert not picks
    assert any("no mb amplitude" in text and reason in text for text in reasons)


@pytest.mark.parametrize(("gain", "units"), [(2.0, "nm/s"), (2e7, "CM/SEC")])
def test_the_responses_unit_does_not_matter(gain, units):
    assert sensor(gain, units).response.counts_per_nm([1.0]) == pytest.approx(4j * np.pi)


def p_wave(backazimuth, incidence=30, sign=1, turned=0, amplitude=40):
    """The first horizontal points ``turned`` from north, and the second has double gain."""
    random, seconds = np.random.default_rng(3), np.arange(-40, 10, 0.025)
    motion = Wave(time=ORIGIN, amplitude=sign * amplitude).shape(seconds)
    away, level = np.radians(backazimuth + 180 - turned), np.sin(np.radians(incidence))
    parts = {
        "BHZ": (np.cos(np.radians(incidence)), sensor(azimuth=0, dip=-90)),
        "BH1": (level * np.cos(away), sensor(azimuth=turned, dip=0)),
        "BH2": (2 * level * np.sin(away), sensor(4e9, azimuth=turned + 90, dip=0)),
    }
    return [
        Record(
            station="ABC",
            channel=name,
            start=at(-40),
            rate_hz=40,
            sensor=its,
            samples=share * motion + random.normal(size=2000),
        )
        for name, (share, its) in parts.items()
    ]


@pytest.mark.parametrize(
    ("backazimuth", "sign", "turned"), [(20, 1, 0), (130, -1, 0), (250, 1, 57), (340, -1, 200)]
)
def test_three_components_give_back_azimuth_and_incidence_for_either_first_motion(backazimuth, sign, turned):
    found = polarisation(p_wave(backazimuth, sign=sign, turned=turned), ORIGIN)
    assert found.backazimuth == pytest.approx(backazimuth, abs=3)
    assert found.incidence == pytest.approx(30, abs=2)


def test_a_steep_wave_is_less_sure_of_its_direction_and_noise_has_none():
    assert polarisation(p_wave(20, incidence=1), ORIGIN).backazimuth_uncertainty > 10
    with pytest.raises(InputError, match="noise"):
        polarisation(p_wave(20, amplitude=0), ORIGIN)


def test_rotation_agrees_with_obspys():
    east, north, _ = records = from_traces(obspy.read())
    _, radial, transverse = rotate(records, 117.0)
    expected = rotate_ne_rt(north.samples, east.samples, 117.0)
    assert np.allclose([radial.samples, transverse.samples], expected)
    assert (radial.channel, transverse.channel) == ("EHR", "EHT")


def test_mb_takes_the_whole_p_train_before_pp_or_as_much_as_the_record_has():
    p, depth_phase, pp = (
        ground(nm, 1.0, 600 + after_s, 3) for nm, after_s in ((100, 5), (200, 48), (900, 140))
    )
    record = p.with_samples(sum(each.samples[: len(p.samples)] for each in (p, depth_phase, pp)))
    train = replace(path(60, 600), pp_time=at(730))
    assert measure_amplitude(record, "mb", train).amplitude_nm == pytest.approx(200, rel=0.05)
    assert measure_amplitude(record.cut(None, at(642)), "mb", train).amplitude_nm == pytest.approx(
        100, rel=0.05
    )
