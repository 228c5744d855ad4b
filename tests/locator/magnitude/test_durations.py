import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from locator.cli import main
from locator.errors import InputError
from locator.formats import write_events
from locator.geodesy import KM_PER_DEG
from locator.magnitude import compute_magnitudes
from locator.model import Arrival, Origin, Pick
from locator.profile import MagnitudeSettings
from locator.waveforms import Record
from locator.waveforms.amplitudes import Path
from locator.waveforms.durations import CodaRunsOnError, measure_duration
from tests.locator.mechanism import cases

TIME = datetime(2020, 1, 1, tzinfo=UTC)
PATH = Path(
    origin_time=TIME,
    p_time=TIME + timedelta(seconds=3),
    s_time=TIME + timedelta(seconds=5),
    distance_deg=0.15,
    depth_km=5.0,
)


def md(*readings, **settings):
    picks = [
        Pick(station=f"S{n}", phase="P", duration_s=s, use_duration=on)
        for n, (s, _, on) in enumerate(readings)
    ]
    arrivals = tuple(
        Arrival(pick_index=n, distance_deg=km / KM_PER_DEG) for n, (_, km, _) in enumerate(readings)
    )
    origin = Origin(time=TIME, latitude=0, longitude=0, arrivals=arrivals)
    return compute_magnitudes(picks, origin, settings=MagnitudeSettings(**settings))


def test_md_is_lee_s_formula_or_the_network_s_own():
    (borrowed,) = md((100, 40, True))
    assert (borrowed.type, borrowed.value) == ("Md", pytest.approx(-0.87 + 4 + 0.14))
    (own,) = md((100, 40, True), md_constant=-3.0, md_duration=2.6, md_distance_per_km=0.001)
    assert own.value == pytest.approx(2.24)
    assert (borrowed.uncertainty, own.uncertainty) == pytest.approx((0.5, 0.3))
    assert md((100, 40, True), scales=("ML",)) == ()


def test_durations_that_cannot_count_say_why():
    (magnitude,) = md((100, 40, True), (10, 40, False), (4, 40, True), (300, 600, True))
    assert magnitude.station_count == 1
    assert [each.reason for each in magnitude.station_magnitudes] == [
        "",
        "the duration is switched off",
        "the duration ends before S arrives",
        "Md holds to 500 km, not at 600 km",
    ]


def coda(*onsets_s, until_s=120):
    """Noise of 1, and codas of 300 exp(−t / 8 s): those reach √3 times the noise after 41.2 s."""
    times_s, random = np.arange(-30, until_s, 0.01), np.random.default_rng(2)
    level = sum(np.where(times_s > onset, 300 * np.exp((onset - times_s) / 8), 0) for onset in onsets_s)
    samples = random.normal(size=len(times_s)) * np.hypot(level, 1)
    return [
        Record(station="A", channel="EHZ", start=TIME - timedelta(seconds=30), rate_hz=100, samples=samples)
    ]


def test_a_coda_ends_at_twice_the_noise_even_if_it_clipped():
    (record,) = coda(5)
    for each in (record, record.with_samples(record.samples.clip(-100, 100))):
        end = measure_duration([each], PATH)
        assert (end.phase, end.use_time, end.duration_s) == ("END", False, pytest.approx(43.2, abs=2))


def test_no_duration_is_made_up():
    with pytest.raises(InputError, match="another signal"):
        measure_duration(coda(5, 30), PATH)
    with pytest.raises(CodaRunsOnError):
        measure_duration(coda(5, until_s=30), PATH)
    with pytest.raises(InputError, match="hardly stands above"):
        measure_duration(coda(), PATH)


def test_md_learnt_on_half_of_calaveras_gives_the_catalogue_s_on_the_rest(data_dir, tmp_path, capsys):
    folder = data_dir / "local/calaveras"
    events = [
        replace(event, picks=timed)
        for event in cases.calaveras_events(data_dir)
        if (timed := tuple(pick for pick in event.picks if pick.duration_s))
    ]
    for name, half in (("learn", events[::2]), ("check", events[1::2])):
        with (tmp_path / name).open("w") as stream:
            write_events(half, "arrivals", stream)
    files = ["--stations", str(folder / "stations.csv"), "--origins", str(folder / "truth.csv")]
    calibration = str(tmp_path / "md.json")
    assert main(["calibrate", "magnitudes", str(tmp_path / "learn"), *files, "--output", calibration]) == 0
    assert "Md is about" in capsys.readouterr().out
    assert (
        main(["magnitude", str(tmp_path / "check"), *files, "--calibration", calibration, "--format", "json"])
        == 0
    )
    theirs = {
        row["event"]: float(row["catalogue_md"]) for row in cases.rows(folder / "motions_durations.csv")
    }
    errors = [
        e["magnitudes"][0]["value"] - theirs[e["event"]]
        for e in json.loads(capsys.readouterr().out)["events"]
    ]
    assert len(errors) == 77
    assert np.median(np.abs(errors)) <= 0.1
