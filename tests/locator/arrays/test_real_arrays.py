"""Yellowknife, Gräfenberg, KTK and MOR, against the great circle and an independent trial's slownesses."""

import csv
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from locator.arrays import Settings, analyse
from locator.arrays.readings import read_array
from locator.geodesy import distance_azimuth, wrap_degrees
from locator.model import Origin
from locator.waveforms import read_records, read_sensors
from locator.waveforms.readings import path_to
from tests.locator.arrays.plane_waves import miss

# Onset, great circle, slowness, and the settings of the trial.
ARRAYS = {
    "yka": ("2012-08-14T03:07:51.2Z", 305.6, 6.82, Settings(band_hz=(0.5, 2), window_s=6)),
    "grf": ("1991-12-17T06:49:55.6Z", 26.5, 4.96, Settings(band_hz=(0.3, 1.5), window_s=14)),
}
SHOTS = {
    "KTK": ("USS19881250057", "USS19883170330"),
    "MOR": ("USS19883170330", "USS19890430415", "USS19892920949"),
}


@pytest.fixture(scope="module", params=ARRAYS)
def array(request, data_dir):
    onset, backazimuth, slowness, settings = ARRAYS[request.param]
    onset, path = datetime.fromisoformat(onset), data_dir / "arrays" / request.param
    records = read_records(
        path.with_suffix(".mseed"), onset - timedelta(minutes=2), onset + timedelta(minutes=2)
    )
    records, _ = read_sensors(path.with_suffix(".xml")).attach(records)

    def run(change=lambda _, record: record, chosen=None):
        changed = [change(index, record) for index, record in enumerate(records)]
        return analyse(
            changed, onset - timedelta(seconds=10), onset + timedelta(seconds=20), chosen, find_array=True
        )

    return run, backazimuth, slowness, settings


def test_the_direction_is_the_great_circles_with_the_trials_band_and_with_defaults(array):
    run, backazimuth, slowness, settings = array
    for found in (run(), run(chosen=settings), run(chosen=replace(settings, method="fk"))):
        assert miss(found.best, backazimuth) < 2
        assert found.best.slowness_s_deg == pytest.approx(slowness, abs=0.3)
        assert {fault.kind for fault in found.dropped} <= {"distant"}


def test_clipping_at_a_tenth_of_the_peak_moves_it_by_under_a_degree(array):
    def clip(_, record):
        limit = np.abs(record.samples).max() / 10
        return record.with_samples(record.samples.clip(-limit, limit))

    run = array[0]
    assert miss(run(clip).best, run().best.backazimuth) < 1


@pytest.mark.parametrize("kinds", [("noisy", "polarity"), ("polarity", "clock"), ("clock", "noisy")])
def test_two_spoilt_channels_are_named_and_move_it_by_under_a_degree(array, kinds):
    run = array[0]
    clean = run()
    spoilt = dict(zip((clean.streams[2], clean.streams[9]), kinds, strict=True))

    def spoil(index, record):
        noise = np.random.default_rng(index).normal(0, record.samples.std(), len(record.samples))
        return {
            "noisy": record.with_samples(noise),
            "polarity": record.with_samples(-record.samples),
            "clock": replace(record, start=record.start + timedelta(seconds=1)),
        }.get(spoilt.get(record.stream), record)

    found = run(spoil)
    assert {fault.stream: fault.kind for fault in found.dropped if fault.kind != "distant"} == spoilt
    assert miss(found.best, clean.best.backazimuth) < 1


@pytest.mark.parametrize(("code", "bias"), [("KTK", 25), ("MOR", -45)])
def test_a_small_arrays_bias_towards_semipalatinsk_repeats(data_dir, code, bias):
    folder = data_dir / "explosions"
    sensors = read_sensors(folder / "stations")
    with (folder / "events.csv").open() as file:
        shots = [row for row in csv.DictReader(file) if row["event"] in SHOTS[code]]
    residuals = []
    for shot in shots:
        records = [
            one for one in read_records(folder / f"{shot['event']}.mseed") if one.station.startswith(code)
        ]
        records, _ = sensors.attach(records)
        place, source = records[0].sensor.station, (float(shot["latitude"]), float(shot["longitude"]))
        _, _, backazimuth = distance_azimuth(*source, place.latitude, place.longitude)
        origin = Origin(time=datetime.fromisoformat(shot["time"]), latitude=source[0], longitude=source[1])
        pick = read_array(records, path_to(origin, place, "ak135"), None, place).directed
        residuals.append(float(wrap_degrees(pick.backazimuth - backazimuth)))
    assert np.abs(residuals - np.median(residuals)).max() < 5
    assert np.median(residuals) == pytest.approx(bias, abs=6)
