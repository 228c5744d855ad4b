import math
from datetime import UTC, datetime
from statistics import median

import pytest

from locator.formats import read_events, read_stations
from locator.geodesy import KM_PER_DEG
from locator.inventory import Inventory
from locator.magnitude import compute_magnitudes, event_magnitudes, unused_amplitudes, with_distances
from locator.magnitude.body import gutenberg_richter_q
from locator.model import Arrival, Origin, Pick, Station
from locator.profile import MagnitudeSettings

TIME = datetime(1995, 1, 1, tzinfo=UTC)


def event(*readings, depth_km=0.0):
    """Picks and an origin from (distance in degrees, pick fields)."""
    picks = [Pick(**{"station": f"S{index}", **fields}) for index, (_, fields) in enumerate(readings)]
    arrivals = tuple(Arrival(pick_index=index, distance_deg=row[0]) for index, row in enumerate(readings))
    return picks, Origin(time=TIME, latitude=0, longitude=0, depth_km=depth_km, arrivals=arrivals)


def reading(distance_deg, phase, amplitude_nm, period_s=None, **fields):
    return distance_deg, {"phase": phase, "amplitude_nm": amplitude_nm, "period_s": period_s, **fields}


@pytest.mark.parametrize(
    ("row", "scale", "expected"),
    [
        (reading(300 / KM_PER_DEG, "Pn", 100), "mb_DTV", 3.995),
        (reading(300 / KM_PER_DEG, "iPN", 100), "mb_DTV", 3.995),
        (reading(300 / KM_PER_DEG, "AMB", 100, amplitude_scale="mb"), "mb_DTV", 3.995),
        (reading(100 / KM_PER_DEG, "IAML", 480.8), "ML", 3.00),
        (reading(100 / KM_PER_DEG, "eSg", 480.8, channel="HHN"), "ML", 3.00),
        (reading(100 / KM_PER_DEG, "P", 480.8, amplitude_scale="ML"), "ML", 3.00),
        (reading(50, "P", 100, 1), "mb", 5.70),
        (reading(50, "IAmb", 100, 1), "mb", 5.70),
        (reading(50, "LR", 1000, 20), "Ms", 4.82),
    ],
)
def test_published_check_values(row, scale, expected):
    [magnitude] = compute_magnitudes(*event(row))
    assert (magnitude.type, magnitude.value) == (scale, pytest.approx(expected, abs=0.002))
    uncertainty = {"mb_DTV": 0.7616, "ML": 0.3606}.get(scale, 0.3)
    assert (magnitude.station_count, magnitude.uncertainty) == (1, pytest.approx(uncertainty, abs=1e-4))


def test_q_follows_the_published_table():
    surface = {20: 6.1, 30: 6.6, 50: 6.7, 60: 6.9, 80: 6.7, 90: 7.0, 100: 7.3}
    assert {distance: gutenberg_richter_q(distance, 0) for distance in surface} == pytest.approx(surface)
    assert gutenberg_richter_q(50, 700) == pytest.approx(6.1)
    assert gutenberg_richter_q(79.5, 12.5) == pytest.approx((6.8 + 6.7 + 6.8 + 6.8) / 4)


def test_ml_uses_the_hypocentral_distance():
    [magnitude] = compute_magnitudes(*event(reading(80 / KM_PER_DEG, "IAML", 480.8), depth_km=60))
    assert magnitude.value == pytest.approx(3.0, abs=0.002)


@pytest.mark.parametrize(
    ("fields", "constant"),
    [
        ({"slowness_s_deg": 12.93}, -0.35),  # 8.6 km/s
        ({"slowness_s_deg": KM_PER_DEG / 9.0}, -0.05),
        ({"phase": "Pm"}, -0.05),
        ({}, -0.35),
    ],
)
def test_the_dtv_constant_follows_the_apparent_velocity(fields, constant):
    class Txar:
        def magnitude_term(self, station, scale, phase):
            return {"Pn": -0.35, "Pm": -0.05}[phase]

    picks, origin = event((300 / KM_PER_DEG, {"phase": "P", "amplitude_nm": 100, **fields}))
    [magnitude] = compute_magnitudes(picks, origin, Txar())
    assert magnitude.value == pytest.approx(3.995 + constant, abs=0.001)
    assert magnitude.station_magnitudes[0].correction == constant


@pytest.mark.parametrize(
    ("row", "depth_km", "reason"),
    [
        (reading(110, "P", 10, 1), 0, "mb holds at 20–100°, not at 110.0°"),
        (reading(50, "P", 10), 0, "mb needs the period"),
        (reading(50, "P", 10, 0), 0, "mb needs the period"),
        (reading(50, "P", 10, 6), 0, "periods of 0–3 s, not 6 s"),
        (reading(50, "LR", 10, 30), 0, "periods of 18–22 s"),
        (reading(50, "LR", 10, 20), 200, "depth of 60 km, not 200 km"),
        (reading(50, "LN", 10, 20), 0, "vertical"),
        (reading(12, "Lg", 10), 0, "ML holds at 0–8.99°"),
        (reading(150, "PKPbc", 10, 1), 0, "no scale uses the amplitude of PKPbc"),
        (reading(50, "P", 10, 1, amplitude_scale="mB_BB"), 0, "no scale uses the amplitude of mB_BB"),
        (reading(50, "P", 0, 1), 0, "not above zero"),
        (reading(None, "P", 10, 1), 0, "distance is unknown"),
    ],
)
def test_a_reading_out_of_range_is_left_out_with_its_reason(row, depth_km, reason):
    picks, origin = event(row, depth_km=depth_km)
    assert compute_magnitudes(picks, origin) == ()
    assert reason in unused_amplitudes(picks, origin)[0]


def test_a_wild_station_and_repeated_readings_do_not_move_the_network_value():
    wild = [reading(50, "P", 1e6, 1, station="WILD")] * 5
    [magnitude] = compute_magnitudes(*event(*wild, *[reading(50, "P", 100, 1)] * 4, reading(50, "P", 9)))
    assert (magnitude.value, magnitude.station_count) == (pytest.approx(5.7), 5)
    assert magnitude.uncertainty < 0.15
    assert [entry.reason for entry in magnitude.station_magnitudes if not entry.used] == [
        "mb needs the period"
    ]


@pytest.mark.parametrize(
    ("rows", "order"),
    [
        ([reading(50, "P", 100, 1)] * 3 + [reading(50, "LR", 1e3, 20)] * 9, ["mb", "Ms"]),
        ([reading(50, "P", 100, 1)] * 9 + [reading(50, "LR", 1e5, 20)] * 3, ["Ms", "mb"]),
        ([reading(50, "P", 100, 1)] + [reading(5, "Pn", 100)] * 2, ["mb", "mb_DTV"]),
        ([reading(50, "P", 100, 1)] + [reading(5, "IAML", 100)] * 2, ["ML", "mb"]),
    ],
)
def test_the_preferred_scale_comes_first(rows, order):
    assert [magnitude.type for magnitude in compute_magnitudes(*event(*rows))] == order


def test_distances_come_from_the_stations_and_an_unknown_one_is_named():
    picks, _ = event(reading(0, "P", 100, 1), reading(0, "P", 100, 1))
    inventory = Inventory([Station(code="S0", latitude=0, longitude=50)])
    origin = with_distances(picks, inventory, Origin(time=TIME, latitude=0, longitude=0))
    assert compute_magnitudes(picks, origin)[0].value == pytest.approx(5.7)
    assert "S1 is unknown" in unused_amplitudes(picks, origin)[1]


def test_mb_agrees_with_the_iscs(data_dir):
    inventory = Inventory(read_stations(data_dir / "bulletins/isc-stations.csv"))
    differences = []
    for each in read_events(data_dir / "bulletins/isc-2010-12-21.isf"):
        ours = compute_magnitudes(each.picks, with_distances(each.picks, inventory, each.origin))
        mb = next((magnitude.value for magnitude in ours if magnitude.type == "mb"), math.inf)
        differences += [
            abs(mb - theirs.value)
            for theirs in each.magnitudes
            if (theirs.type, theirs.author) == ("mb", "ISC")
        ]
    assert len(differences) == 73
    assert median(differences) <= 0.05


def test_a_network_s_own_curve_gives_ml():
    # By hand: 2 + 0.91 × 2 + 0.087 − 1.67.
    own = MagnitudeSettings(ml_spreading=0.91, ml_attenuation_per_km=0.00087, ml_constant=-1.67)
    [magnitude] = compute_magnitudes(*event(reading(100 / KM_PER_DEG, "IAML", 100)), settings=own)
    assert magnitude.value == pytest.approx(2.237)


@pytest.mark.parametrize("scales", [("ML", "mb_DTV"), ("mb_DTV", "ML"), ("ML",), ()])
def test_the_settings_choose_the_scales_and_their_order(scales):
    picks, origin = event(reading(3, "Pn", 100), reading(3, "Sg", 100))
    settings = MagnitudeSettings(scales=scales)
    assert tuple(each.type for each in compute_magnitudes(picks, origin, settings=settings)) == scales
    assert (0 in unused_amplitudes(picks, origin, settings)) == ("mb_DTV" not in scales)


def test_an_amplitude_of_a_scale_that_is_not_computed_says_so():
    unused = unused_amplitudes(*event(reading(3, "Sg", 100)), MagnitudeSettings(scales=("mb",)))
    assert unused == {0: "the profile does not compute ML"}


def test_an_amplitude_that_is_switched_off_is_shown_and_not_used():
    picks, origin = event(reading(50, "P", 100, 1), reading(50, "P", 1e4, 1, use_amplitude=False))
    [magnitude] = compute_magnitudes(picks, origin)
    assert (magnitude.value, magnitude.station_count) == (pytest.approx(5.7), 1)
    off = magnitude.station_magnitudes[1]
    assert (off.value, off.used) == (pytest.approx(7.7), False)
    assert unused_amplitudes(picks, origin) == {1: "the amplitude is switched off"}
    assert compute_magnitudes(*event(reading(50, "P", 100, 1, use_amplitude=False))) == ()


@pytest.mark.parametrize(("year", "expected"), [(1994, 6.2), (1996, 5.7)])
def test_an_event_gets_the_terms_that_hold_at_its_time(year, expected):
    class GainStep:
        def __init__(self, term=0.5):
            self.term = term

        def at(self, time):
            return self if time < TIME else GainStep(0.0)

        def magnitude_term(self, station, scale, phase):
            return self.term

    picks, _ = event(reading(0, "P", 100, 1))
    inventory = Inventory([Station(code="S0", latitude=0, longitude=50)])
    origin = Origin(time=TIME.replace(year=year), latitude=0, longitude=0)
    assert event_magnitudes(picks, inventory, origin, GainStep())[0].value == pytest.approx(expected)
