import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

from locator.geodesy import KM_PER_DEG, azimuthal_gaps, destination, distance_azimuth, wrap_degrees


def test_distances_and_azimuths_are_near_the_ellipsoid_s():
    distance_deg, azimuth, backazimuth = distance_azimuth(48.2, 16.4, 64.9, -147.8)
    metres, *azimuths = gps2dist_azimuth(48.2, 16.4, 64.9, -147.8)
    assert distance_deg * KM_PER_DEG == pytest.approx(metres / 1000, rel=0.003)
    assert [azimuth, backazimuth] == pytest.approx(azimuths, abs=0.1)


def test_latitude_is_geocentric():
    assert distance_azimuth(0, 0, 45, 0)[0] == pytest.approx(44.8076, abs=1e-4)


def test_a_destination_lies_at_its_distance_and_azimuth():
    rng = np.random.default_rng(0)
    latitude, longitude, distance, azimuth = rng.uniform(
        (-90, -180, 1e-4, 1), (90, 180, 179, 359), (200, 4)
    ).T
    found = distance_azimuth(latitude, longitude, *destination(latitude, longitude, distance, azimuth))
    np.testing.assert_allclose(found[:2], [distance, azimuth], atol=1e-7)


def test_angles_wrap():
    assert wrap_degrees([200, 359 - 1, 180, 12.345]).tolist() == [-160, -2, -180, 12.345]


def test_gaps():
    assert azimuthal_gaps([10, 100, 190, 280]) == (90, 180)
    assert azimuthal_gaps([350, 20]) == (330, 360)
    assert azimuthal_gaps([5]) == (360, 360)
