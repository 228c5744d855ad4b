from dataclasses import replace
from datetime import timedelta
from itertools import chain

import numpy as np
import pytest
from scipy import signal

from locator.arrays.detector import detect_waves
from locator.formats import parse_time
from locator.geodesy import KM_PER_DEG
from locator.model import Arrival, Ellipse, Magnitude, Pick
from locator.source import KnownSite, screen
from locator.source.regional import burg
from locator.waveforms import read_records, read_sensors
from tests.locator.mechanism.cases import NodalPlane, synthetic_motions
from tests.locator.source import real_events
from tests.locator.source.sources import ORIGIN, regional

SHOT_HZ, QUAKE_HZ = (2.0, 4.0), (4.0, 14.0)


def evidence(key, records=(), origin=ORIGIN, **options):
    return next(item for item in screen(records, origin, **options).evidence if item.key == key)


def test_with_nothing_to_go_on_each_line_says_what_is_lacking():
    found = screen([], ORIGIN).evidence
    assert len(found) == 7 and all(item.leaning == "not measured" and item.text for item in found)


@pytest.mark.parametrize(
    ("ms", "depth_km", "leaning"),
    [(4.5, 0, "explosion"), (5.5, 0, "neither"), (6.2, 10, "earthquake"), (4.5, 300, "neither")],
)
def test_ms_is_judged_against_the_line_with_its_error(ms, depth_km, leaning):
    magnitudes = [
        Magnitude(type="mB", value=9),
        Magnitude(type="mb", value=6.1),
        Magnitude(type="MS", value=ms),
    ]
    item = evidence("ms_mb", origin=replace(ORIGIN, depth_km=depth_km), magnitudes=magnitudes)
    assert (item.leaning, item.value) == (leaning, pytest.approx(ms - 5.46))


@pytest.mark.parametrize(
    ("depth_km", "error_km", "fixed", "leaning"),
    [
        (40, 10, False, "earthquake"),
        (40, 35, False, "neither"),
        (2, 1, False, "neither"),
        (33, 1, True, "not measured"),
    ],
)
def test_only_a_measured_depth_beyond_drilling_tells(depth_km, error_km, fixed, leaning):
    origin = replace(ORIGIN, depth_km=depth_km, depth_uncertainty_km=error_km, depth_fixed=fixed)
    assert evidence("depth", origin=origin).leaning == leaning


@pytest.mark.parametrize(
    ("confidence", "leaning"), [(0.9, "earthquake"), (0.68, "neither"), (None, "neither")]
)
def test_a_depth_s_error_counts_at_its_stated_confidence(confidence, leaning):
    """40 km less 1.96 standard errors is 19 km if 18 km is a 90% error, and 5 km if it is a standard one."""
    origin = replace(ORIGIN, depth_km=40, depth_uncertainty_km=18, depth_confidence=confidence)
    assert evidence("depth", origin=origin).leaning == leaning


def test_burg_recovers_a_known_autoregression():
    taps = np.poly([0.9 * np.exp(0.6j), 0.9 * np.exp(-0.6j), -0.3]).real
    samples = signal.lfilter([1], taps, np.random.default_rng(0).normal(size=20_000))
    assert burg(samples, 3) == pytest.approx(taps, abs=0.02)


def test_low_strong_poles_lean_to_an_explosion_and_high_ones_to_an_earthquake():
    shot = regional(band_hz=SHOT_HZ)
    assert evidence("lg_poles", shot).leaning == "explosion"
    assert evidence("lg_poles", shot, magnitudes=[Magnitude(type="ML", value=4.5)]).leaning == "neither"
    assert evidence("lg_poles", regional(band_hz=QUAKE_HZ)).leaning == "earthquake"


@pytest.mark.parametrize("delay_s", [0.13, 0.25])
def test_ripple_fire_is_found_with_its_delay(delay_s):
    result = screen(regional(band_hz=QUAKE_HZ, firing_delay_s=delay_s), ORIGIN)
    assert result.evidence[3].leaning == "explosion"
    assert [m.delay_s for m in result.modulations] == pytest.approx([delay_s] * 3, abs=0.015)


@pytest.mark.parametrize("band_hz", [SHOT_HZ, QUAKE_HZ])
def test_a_single_source_shows_no_ripple(band_hz):
    assert evidence("ripple", regional(band_hz=band_hz)).leaning == "neither"


def test_ripple_at_one_station_may_be_its_own():
    item = evidence("ripple", regional(band_hz=QUAKE_HZ, firing_delay_s=0.25)[:1])
    assert item.leaning == "neither" and "own ground" in item.text


def test_an_arrays_elements_count_as_one_station():
    record = regional(band_hz=QUAKE_HZ, firing_delay_s=0.25)[0]
    assert evidence("ripple", [replace(record, station=code) for code in "ABC"]).leaning == "neither"


def test_a_depth_from_one_array_is_no_evidence():
    origin = replace(ORIGIN, depth_km=34, depth_uncertainty_km=7, station_count=1)
    assert evidence("depth", origin=origin).leaning == "not measured"


def test_sound_needs_two_stations_or_a_pick():
    heard = regional(band_hz=SHOT_HZ, sound_km_s=0.33)
    item = evidence("acoustic", heard)
    assert (item.leaning, item.value) == ("explosion", pytest.approx(0.33, abs=0.005))
    assert evidence("acoustic", heard[:1]).leaning == "neither"
    assert evidence("acoustic", regional(band_hz=SHOT_HZ)).leaning == "neither"
    assert evidence("acoustic", picks=[Pick(station="TXAR", slowness_s_deg=320)]).leaning == "explosion"


def test_unusable_records_are_counted_by_reason():
    near, clipped, far = regional(band_hz=SHOT_HZ, distances_km=(60, 90, 900))
    records = [
        replace(near, rate_hz=20, samples=near.samples[::5]),
        clipped.with_samples(clipped.samples.clip(-500, 500)),
        far,
    ]
    text = evidence("lg_poles", records).text
    assert all(words in text for words in ("40 samples a second (1)", "clipped (1)", "20–500 km (1)"))


def test_nearness_to_a_site_is_measured_across_the_180th_meridian_with_the_epicentres_error():
    sites = [
        KnownSite(name="Far", latitude=0, longitude=0),
        KnownSite(name="Pit", latitude=-15, longitude=-179.98),
    ]
    origin = replace(ORIGIN, longitude=179.95)
    item = evidence("known_site", origin=origin, known_sites=sites)
    assert (item.leaning, item.value) == ("explosion", pytest.approx(7.5, abs=0.1)) and "Pit" in item.text
    for major_km in (1, 400):
        placed = replace(origin, ellipse=Ellipse(major_km=major_km, minor_km=1, azimuth=0))
        assert evidence("known_site", origin=placed, known_sites=sites).leaning == "neither"


def test_an_agency_s_standard_error_is_not_taken_for_90_per_cent():
    origin = replace(ORIGIN, depth_km=40, depth_uncertainty_km=20)
    unstated = evidence("depth", origin=origin)
    assert (unstated.leaning, unstated.uncertainty) == ("neither", pytest.approx(20))
    assert evidence("depth", origin=replace(origin, depth_confidence=0.9)).leaning == "earthquake"


def test_first_motions_lean_to_an_explosion_only_if_up_all_round():
    fault = synthetic_motions(NodalPlane(20, 45, 90), 30, np.random.default_rng(1), wrong=0)
    shot = [replace(motion, sign=1) for motion in fault]
    distant = [replace(motion, takeoff_angle=20.0) for motion in shot]
    leanings = [evidence("first_motions", motions=motions).leaning for motions in (fault, shot, distant)]
    assert leanings == ["earthquake", "explosion", "neither"]
    assert evidence("first_motions", motions=shot).text.startswith("All 30 are up")


def test_an_onset_named_i_is_infrasound_only_if_it_is_late_enough():
    origin = replace(ORIGIN, arrivals=(Arrival(pick_index=0, distance_deg=1.0),))
    early, late = ([Pick(station="A", phase="I", time=ORIGIN.time + timedelta(seconds=s))] for s in (40, 340))
    assert evidence("acoustic", origin=origin, picks=early).leaning == "not measured"
    assert evidence("acoustic", origin=origin, picks=late).leaning == "explosion"


def test_no_test_takes_more_than_one_real_earthquake_in_twenty_for_an_explosion(data_dir):
    recorded = (real_events.recorded(data_dir / "records" / name) for name in ("ridgecrest", "iceland"))
    counts = real_events.tally(
        chain(*recorded, real_events.bulletins(data_dir), real_events.northridge(data_dir))
    )
    assert set(counts) == {"ms_mb", "depth", "lg_poles", "ripple", "acoustic", "first_motions"}
    assert counts["acoustic"].total() > 60
    assert {key: each for key, each in counts.items() if each["explosion"] > each.total() / 20} == {}


def test_the_infrasound_detector_finds_what_infrapy_does_at_brp(data_dir):
    folder = data_dir / "records/brp"
    records, _ = read_sensors(folder / "stations.csv").attach(read_records(folder / "waveforms.mseed"))
    theirs, margin = parse_time("2012-04-09T18:07:05"), timedelta(seconds=30)
    (pick,) = detect_waves(records, theirs - margin, theirs + margin, station="BRP")
    assert (pick.phase, (pick.time - theirs).total_seconds()) == ("I", pytest.approx(0, abs=5))
    assert pick.backazimuth == pytest.approx(318, abs=3)
    assert KM_PER_DEG / pick.slowness_s_deg == pytest.approx(0.371, abs=0.01)
