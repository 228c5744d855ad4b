import numpy as np
import pytest
from obspy.taup import TauPyModel

from locator.errors import InputError
from locator.geodesy import FLATTENING, KM_PER_DEG, destination, distance_azimuth
from locator.location.classical import (
    cross_circles,
    cross_curves,
    distances_from_s_minus_p,
    first_motion_backazimuths,
    single_station,
)
from locator.model import Station

BRK = Station(code="BRK", latitude=37.87353, longitude=-122.261)
OTT = Station(code="OTT", latitude=45.3942, longitude=-75.7167)
SLM = Station(code="SLM", latitude=38.6361, longitude=-90.2361)

HAM = Station(code="HAM", latitude=53.559, longitude=9.981)
PUL = Station(code="PUL", latitude=59.7728, longitude=30.3222)
VIE = Station(code="VIE", latitude=48.2483, longitude=16.3617)


@pytest.mark.parametrize(
    ("stations", "times_s", "expected"),
    [
        pytest.param((VIE, HAM, PUL), (0, 42, 54), [(51.25, 23.39), (-12.06, 39.24)], id="1913-03-27"),
        pytest.param((PUL, HAM, VIE), (0, 54, 84), [(58.14, 22.40), (59.69, -178.32)], id="1913-03-31"),
        pytest.param((OTT, SLM, BRK), (0, 2, 184), [(49.04, -89.82), (14.84, -66.37)], id="Haiti"),
        pytest.param((BRK, OTT, SLM), (0, 122, 302), [], id="1911-09-17"),
    ],
)
def test_the_events_of_the_1914_paper_lie_where_a_search_of_the_globe_finds_them(stations, times_s, expected):
    places = cross_curves(stations, times_s, depth_km=25)
    found = [(place.latitude, place.longitude) for place in places[: len(expected) or None]]
    assert found == [pytest.approx(place, abs=0.3) for place in expected]


def geocentric(latitude):
    return np.arctan((1 - FLATTENING) ** 2 * np.tan(np.radians(latitude)))


def equations_11_and_12(west, delta_1, east, delta_2):
    """The 1914 paper's formulae in its own symbols: sines of latitude and tangents of longitude."""
    (l1, m1, n1), (l2, m2, n2) = (
        (np.cos(phi) * np.sin(lam), np.cos(phi) * np.cos(lam), np.sin(phi))
        for phi, lam in ((geocentric(s.latitude), np.radians(s.longitude)) for s in (west, east))
    )
    z1, z2 = np.cos(np.radians([delta_1, delta_2]))
    big_l, m, n = m2 * l1 - m1 * l2, m2 * z1 - m1 * z2, m2 * n1 - m1 * n2
    m_, n_ = l2 * z1 - l1 * z2, l2 * n1 - l1 * n2
    a, b, c, d = m * n + m_ * n_, m**2 + m_**2, m * n_ - m_ * n, big_l**2 + n**2 + n_**2
    sines = (a + np.array([1, -1]) * np.sqrt(big_l**2 * (d - b) - c**2)) / d
    return sines, -(m - n * sines) / (m_ - n_ * sines)


def test_two_circles_cross_where_the_formulae_of_1914_say():
    places = cross_circles(BRK, 47.0, OTT, 27.0)
    sines, tangents = equations_11_and_12(BRK, 47.0, OTT, 27.0)
    assert [np.sin(geocentric(place.latitude)) for place in places] == pytest.approx(sines)
    assert [np.tan(np.radians(place.longitude)) for place in places] == pytest.approx(tangents)


def test_circles_of_a_few_hundred_metres_cross_to_the_millimetre():
    a, b = (
        Station(code="A", latitude=50, longitude=179.999),
        Station(code="B", latitude=50, longitude=-179.998),
    )
    radii = [float(distance_azimuth(s.latitude, s.longitude, 50.002, 179.9995)[0]) for s in (a, b)]
    north, _ = cross_circles(a, radii[0], b, radii[1])
    assert (north.latitude, north.longitude) == pytest.approx((50.002, 179.9995), abs=1e-8)


@pytest.mark.parametrize(
    ("radii", "count"), [((4, 6), 1), ((4, 5), 0), ((2, 30), 0), ((178, 178), 0), ((6, 6), 2)]
)
def test_circles_touch_miss_or_cross(radii, count):
    a, b = Station(code="A", latitude=0, longitude=0), Station(code="B", latitude=0, longitude=10)
    assert len(cross_circles(a, radii[0], b, radii[1])) == count


def test_circles_about_one_centre_are_refused():
    with pytest.raises(InputError, match="share their centre"):
        cross_circles(BRK, 5, BRK, 5)


@pytest.mark.parametrize(("up", "expected"), [(1, (45,)), (-1, (225,)), (None, (225, 45))])
def test_the_vertical_tells_a_push_from_a_pull(up, expected):
    assert first_motion_backazimuths(east=-1, north=-1, up=up) == pytest.approx(expected)


def test_st_louis_alone_puts_the_mexican_earthquake_between_acapulco_and_colima():
    # The paper's example: the ground moved 0.0005 inch west, 0.001 inch south and down, 2690 km away.
    (backazimuth,) = first_motion_backazimuths(east=-0.0005, north=-0.001, up=-1)
    p, s = (TauPyModel("ak135").get_travel_times(10, 2690 / KM_PER_DEG, [name])[0].time for name in "PS")
    (place,) = single_station(SLM, backazimuth, s - p)
    assert -103.7 < place.longitude < -99.9
    assert (place.latitude, place.longitude) == pytest.approx(
        destination(SLM.latitude, SLM.longitude, 2690 / KM_PER_DEG, 206.565), abs=0.02
    )


def test_an_s_minus_p_too_short_for_the_depth_has_no_distance():
    assert distances_from_s_minus_p(5, depth_km=300) == ()
