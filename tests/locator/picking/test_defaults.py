from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from locator.geodesy import KM_PER_DEG
from locator.picking import site_picker, spacing_km
from locator.picking.power import band_edges
from locator.picking.scale import pace
from locator.profile import PickerSettings
from locator.synthetic.network import array_stations, station_at
from locator.synthetic.records import array_records, record_at
from locator.synthetic.signals import Wave, noise

START = datetime(2020, 1, 1, tzinfo=UTC)
OPEN = PickerSettings()


def north(km):
    return station_at((10.0, 179.99), km / KM_PER_DEG, 0, "A", "XX")


def at(seconds):
    return START + timedelta(seconds=seconds)


def record(rate_hz, waves, channel="HHZ", duration_s=60):
    """``waves`` gives the frequency of the wave at each time."""
    seconds = np.arange(0, duration_s, 1 / rate_hz)
    samples = noise(np.random.default_rng(1), len(seconds), rate_hz)
    for onset_s, hz in waves.items():
        samples += Wave(time=START, amplitude=30, frequency_hz=hz, decay_s=3 / hz).shape(seconds - onset_s)
    return record_at(north(0), channel, START, rate_hz, samples)


def test_spacing_is_the_distance_to_the_third_nearest_other_place():
    assert spacing_km(north(0), map(north, (0, 0.001, 4, 4, -7, 9, 500))) == pytest.approx(9)
    assert spacing_km(north(0), map(north, (0, 4, 7))) == pytest.approx(7)
    assert spacing_km(north(0), map(north, (0, 4))) is None
    assert spacing_km(north(0), []) is None


@pytest.mark.parametrize(
    ("spacing", "rate_hz", "expected"),
    [(None, 500, 1), (3000, 100, 1), (3, 500, 1), (1, 500, 4), (1, 250, 2), (0.1, 6000, 32), (0.1, 40, 1)],
)
def test_the_pace_follows_the_spacing_as_far_as_the_sampling_allows(spacing, rate_hz, expected):
    assert pace(spacing, rate_hz) == expected


def test_a_corner_that_is_set_is_kept_and_the_open_one_makes_room_for_it():
    assert band_edges(100, 1).tolist() == [0.75, 1.5, 3, 6, 12, 24, 45]
    assert band_edges(100, 1, low_hz=10).tolist() == [10, 20, 45]
    assert band_edges(2000, 16, high_hz=2).tolist() == [1, 2]
    assert band_edges(1, 1).tolist() == []


def test_a_mine_s_events_two_seconds_apart_are_both_timed_to_the_millisecond():
    records = [record(2000, {30.0: 120, 32.0: 120})]

    def seconds(spacing):
        picks = site_picker("XX", "A", OPEN, spacing_km=spacing).pick(records, START, at(60))
        return [(pick.time - START).total_seconds() for pick in picks]

    assert seconds(0.15) == pytest.approx([30.0, 32.0], abs=0.002)


@pytest.mark.parametrize(("spacing", "rate_hz"), [(0.1, 1000), (1, 250), (10, 100), (100, 40)])
def test_noise_gives_no_picks_at_any_scale(spacing, rate_hz):
    quiet = record(rate_hz, {}, duration_s=500_000 / rate_hz)
    assert site_picker("XX", "A", OPEN, spacing_km=spacing).pick([quiet], START, quiet.end) == []


def test_the_fastest_live_instrument_is_picked_and_the_pick_names_its_method():
    dead = record(200, {}, "HNZ").with_samples(np.zeros(12_000))
    records = [record(40, {30: 5}, "BHZ"), dead, record(100, {30: 5})]
    (pick,) = site_picker("YY", "SITE", OPEN).pick(records, START, at(60))
    assert (pick.label, pick.channel, pick.method) == ("YY.SITE", "HHZ", "classic")
    assert not site_picker("YY", "SITE", OPEN).can_pick([dead], START, at(60))


def test_an_array_is_picked_as_one_while_it_has_three_elements():
    wave = Wave(time=at(60), amplitude=30, backazimuth=70, slowness_s_deg=13.7)
    records = array_records(array_stations(10, 20), START, 100, [wave])
    picker = site_picker("XX", "ARR", OPEN, is_array=True)
    (whole,), (rest,) = (picker.pick(held, START, at(100)) for held in (records, records[:2]))
    assert (whole.station, whole.method, round(whole.backazimuth)) == ("ARR", "array coherence", 70)
    assert (rest.station, rest.method, rest.backazimuth) == ("ARR", "classic", None)


def test_there_is_no_picker_where_picking_is_off():
    assert site_picker("XX", "A", PickerSettings(enabled=False)) is None
