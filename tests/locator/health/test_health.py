from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from obspy import Trace
from obspy.signal import PPSD

from locator import health
from locator.errors import InputError
from locator.geodesy import KM_PER_DEG, destination, distance_azimuth
from locator.health import PERIODS_S, Listener
from locator.health.capability import area_around, location_error_km, threshold
from locator.inventory import Inventory
from locator.location import locate
from locator.model import Pick, Station
from locator.traveltime import load_model
from locator.waveforms import Record, Response, ResponseError, Sensor
from tests.locator.source.sources import velocity_response

START = datetime(2020, 1, 1, tzinfo=UTC)


def minutes(*pairs):
    return [(START + timedelta(minutes=a), START + timedelta(minutes=b)) for a, b in pairs]


def ring(count=6, radius_deg=1.0, latitude=46.0, longitude=8.0):
    places = zip(*destination(latitude, longitude, radius_deg, np.arange(count) * 360 / count), strict=True)
    return [
        Listener(label=f"S{i}", latitude=float(lat), longitude=float(lon))
        for i, (lat, lon) in enumerate(places)
    ]


def white_noise(seconds=1800, rms_nm_s=100.0):
    sensor = Sensor(
        station=Station(code="A", latitude=0, longitude=0), response=Response(velocity_response(2.0))
    )
    samples = 2.0 * rms_nm_s * np.random.default_rng(0).normal(size=seconds * 40)
    return Record(station="A", channel="BHZ", start=START, rate_hz=40.0, samples=samples, sensor=sensor)


def test_continuity_counts_overlaps_once_and_the_ends_as_gaps():
    found = health.measure_continuity(
        minutes((50, 70), (-5, 10), (5, 20), (6, 7), (20.001, 30)), *minutes((0, 100))[0], 0.1
    )
    assert (found.availability, found.gap_count, found.longest_gap_s) == (pytest.approx(0.5), 2, 1800)
    assert list(found.stretches) == minutes((0, 30), (50, 70))
    assert health.measure_continuity([], *minutes((0, 100))[0]).availability == 0


def test_white_velocity_noise_has_its_textbook_spectrum_and_displacement():
    power_db = health.measure_noise(white_noise())
    density = (100e-9) ** 2 / 20
    assert power_db[PERIODS_S == 1] == pytest.approx(10 * np.log10(density * (2 * np.pi) ** 2), abs=1)
    assert np.isnan(power_db[[0, -1]]).all()
    # The integral of density / (2πf)² from 1 to 4.76 Hz.
    assert health.noise_nm(power_db) == pytest.approx(1e9 * np.sqrt(density * 0.79) / (2 * np.pi), rel=0.1)


def test_the_spectrum_is_that_of_obspys_ppsd_with_its_own_response():
    record = white_noise()
    trace = Trace(record.samples, {"sampling_rate": 40.0})
    paz = {"poles": [], "zeros": [], "gain": 1.0, "sensitivity": 2e9}
    ppsd = PPSD(trace.stats, paz, ppsd_length=1799, period_limits=(0.25, 16), period_step_octaves=0.25)
    ppsd.add(trace)
    ours = np.interp(ppsd.period_bin_centers, PERIODS_S, health.measure_noise(record))
    assert ours == pytest.approx(ppsd.psd_values[0], abs=0.3)


def test_noise_is_refused_with_a_reason():
    record = white_noise(400)
    with pytest.raises(ResponseError):
        health.measure_noise(replace(record, sensor=None))
    with pytest.raises(InputError, match="dead"):
        health.measure_noise(record.with_samples(0 * record.samples))
    with pytest.raises(InputError, match="300 s"):
        health.measure_noise(white_noise(100))


def test_petersons_models_have_their_published_values():
    low_db, high_db = health.peterson_models()
    assert (low_db[PERIODS_S == 1], high_db[PERIODS_S == 1]) == pytest.approx((-166.4, -116.85), abs=0.1)
    assert health.place_between_models((low_db + high_db) / 2) == pytest.approx(0.5)


def test_a_drifting_clock_is_found_and_steady_ones_are_not():
    rng, days = np.random.default_rng(0), np.arange(30)
    residuals = 0.05 * days + rng.normal(0, 0.2, 30)
    residuals[3] = 60
    drift = health.measure_drift(days, residuals)
    assert drift.significant and drift.rate_s_day == pytest.approx(0.05, abs=0.015)
    assert sum(health.measure_drift(days, rng.normal(1, 0.4, 30)).significant for _ in range(200)) <= 6
    assert health.measure_drift(days[:5], residuals[:5]) is None


def test_the_threshold_follows_the_magnitude_scales():
    # A noise of 20 nm takes a P of 100 nm: mb 5.70 at 50°, and 3.995 by Denny, Taylor and Vergino at 300 km.
    found = threshold(np.array([50.0, 300 / KM_PER_DEG, 120.0]), 20.0)
    assert found == pytest.approx([5.7, 3.995, np.inf], abs=0.05)


def test_a_station_more_never_harms_and_noise_costs_magnitude():
    area = area_around(ring())
    base = health.map_capability(ring(), area=area)
    added = health.map_capability([*ring(), Listener(label="N", latitude=46, longitude=8)], area=area)
    assert (added.magnitude <= base.magnitude).all() and (added.error_km <= base.error_km * 1.0001).all()
    assert added.magnitude.mean() < base.magnitude.mean()
    noisy = health.map_capability([replace(item, noise_nm=10) for item in ring()], area=area, magnitude=2.6)
    assert noisy.magnitude == pytest.approx(base.magnitude + 1)
    assert (np.isnan(noisy.error_km) == (noisy.magnitude > 2.6)).all() and np.isnan(noisy.error_km).any()


@pytest.mark.parametrize("place", [{"longitude": 179.9}, {"latitude": -89.5}, {"radius_deg": 60}])
def test_networks_across_the_180th_meridian_round_a_pole_and_worldwide_are_mapped(place):
    found = health.map_capability(ring(**place))
    assert np.nanmin(found.error_km) < 60 and np.nanmin(found.magnitude) < 5
    assert np.ptp(found.longitudes) < 5 or "longitude" not in place


def test_too_few_stations_are_refused():
    with pytest.raises(InputError, match="only 3"):
        health.map_capability(ring(3))


@pytest.mark.parametrize("radius_deg", [1.0, 50.0])
def test_the_expected_error_is_the_locators_own_ellipse(radius_deg):
    listeners, model = ring(8, radius_deg * np.array([0.5, 1.5, 1, 0.7] * 2)), load_model("ak135")
    distances_deg, azimuths, _ = distance_azimuth(
        46.2, 8.1, *np.array([(s.latitude, s.longitude) for s in listeners]).T
    )
    picks = [
        Pick(station=item.label, phase="P", time=START + timedelta(seconds=float(time_s)))
        for item, time_s in zip(listeners, model.travel_time("P", distances_deg, 10.0), strict=True)
    ]
    stations = Inventory(Station(code=s.label, latitude=s.latitude, longitude=s.longitude) for s in listeners)
    ellipse = locate(picks, stations).solutions[0].ellipse
    assert 0.6 < location_error_km(distances_deg, azimuths) / ellipse.major_km < 1.6
