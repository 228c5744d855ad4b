"""Yellowknife, Gräfenberg, KTK and MOR, against the great circle and ObsPy's f-k."""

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
from tests.locator.arrays import obspy_fk
from tests.locator.arrays.plane_waves import miss

# Onset, great circle, and a band and window that suit the array.
ARRAYS = {
    "yka": ("2012-08-14T03:07:51.2Z", 305.6, Settings(band_hz=(0.5, 2), window_s=6)),
    "grf": ("1991-12-17T06:49:55.6Z", 26.5, Settings(band_hz=(0.3, 1.5), window_s=14)),
}
SHOTS = {
    "KTK": ("USS19881250057", "USS19883170330"),
    "MOR": ("USS19883170330", "USS19890430415", "USS19892920949"),
}


@pytest.fixture(scope="module", params=ARRAYS)
def array(request, data_dir):
    onset, backazimuth, settings = ARRAYS[request.param]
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

    elements = [each for each in records if each.station.startswith(request.param[:2].upper())]
    _, slowness = obspy_fk.strongest(elements, onset, settings)
    return run, backazimuth, slowness, settings


def test_the_direction_is_the_great_circles_with_a_given_band_and_with_defaults(array):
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


def test_any_two_bad_channels_are_named_and_move_it_by_less_than_its_stated_error(array):
    run, random = array[0], np.random.default_rng(1)
    clean = run()
    for kinds in [("noisy", "polarity"), ("polarity", "clock"), ("clock", "noisy")] * 2:
        bad = dict(zip(random.choice(clean.streams, 2, replace=False).tolist(), kinds, strict=True))

        def damage(_, record, bad=bad):
            return {
                "noisy": record.with_samples(random.normal(0, record.samples.std(), len(record.samples))),
                "polarity": record.with_samples(-record.samples),
                "clock": replace(record, start=record.start + timedelta(seconds=1)),
            }.get(bad.get(record.stream), record)

        found = run(damage)
        assert {fault.stream: fault.kind for fault in found.dropped if fault.kind != "distant"} == bad
        assert miss(found.best, clean.best.backazimuth) < clean.best.backazimuth_error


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
