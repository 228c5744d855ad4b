from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from locator.calibration import export_calibration, read_calibration
from locator.errors import InputError
from locator.geodesy import KM_PER_DEG
from locator.magnitude import compute_magnitudes, event_magnitudes
from locator.magnitude.preference import prefer
from locator.model import Arrival, Magnitude, Origin, Pick
from locator.profile import MagnitudeSettings
from tests.locator.magnitude import cases


@pytest.fixture(scope="module")
def yellowstone(data_dir):
    references, inventory = cases.yellowstone(data_dir)
    return references, inventory, cases.learnt(references[::2], inventory)


def test_mb_dtv_learnt_on_one_day_serves_other_regions(data_dir):
    inventory = cases.isc_stations(data_dir)
    calibration = cases.learnt(cases.isc_references(data_dir, "isc-2010-12-21.isf"), inventory)
    assert [curve.region for curve in calibration.curves if curve.scale == "mb_DTV"] == [
        "worldwide",
        "within 5° of 26.9°, 143.5°",
    ]
    for name, limit in (("isc-tunisia-1961-2018.isf", 0.4), ("isc-2010-01-01.isf", 0.25)):
        references = cases.isc_references(data_dir, name)
        assert np.median(np.abs(cases.errors("mb_DTV", references, inventory, calibration)[:, 0])) <= limit
        errors, uncertainties = cases.errors("mb_DTV", references, inventory, None).T
        assert np.mean(np.abs(errors) < 1.645 * uncertainties) >= 0.85


def test_yellowstone_s_curve_leaves_no_trend_with_distance(yellowstone):
    references, inventory, calibration = yellowstone
    [text] = export_calibration(calibration, "json").values()
    assert cases.band_residuals(references[1::2], inventory, None)[0] > 0.6
    residuals = cases.band_residuals(references[1::2], inventory, read_calibration(text.encode()))
    assert np.abs(residuals).max() <= 0.2


def test_a_swarm_beside_a_station_is_no_step_in_its_gain(yellowstone):
    references, inventory, _ = yellowstone
    assert not {step.station for step in cases.learnt(references, inventory).steps} & {"LKWY", "YMR"}


def test_a_curve_and_its_terms_stay_in_their_region(yellowstone):
    references, inventory, calibration = yellowstone
    event = references[1]
    away = replace(calibration, curves=tuple(replace(each, longitude=20.0) for each in calibration.curves))
    raw, here, there = (
        event_magnitudes(event.picks, inventory, event.origin, each) for each in (None, calibration, away)
    )
    assert there == raw != here


def sized(phase, *distances_km, **settings):
    picks = [
        Pick(station=f"S{n}", phase=phase, amplitude_nm=1000.0, period_s=1.0)
        for n in range(len(distances_km))
    ]
    arrivals = tuple(Arrival(pick_index=n, distance_deg=km / KM_PER_DEG) for n, km in enumerate(distances_km))
    origin = Origin(time=datetime(2020, 1, 1, tzinfo=UTC), latitude=0, longitude=0, arrivals=arrivals)
    return compute_magnitudes(picks, origin, settings=MagnitudeSettings(**settings))


@pytest.mark.parametrize(
    "table", ["0 -1.3; 60 -2.8; 400 -4.5", "0:-1.3,60:-2.8,400:-4.5", " 0\t−1.3\r\n60 −2.8\n400 −4.5;"]
)
def test_a_profile_s_table_of_log_a0_takes_the_formula_s_place(table):
    (magnitude,) = sized("IAML", 230, 500, ml_table=table)
    assert (magnitude.value, magnitude.station_count) == (pytest.approx(np.log10(2.08) + 3.65), 1)


def test_a_profile_gives_mb_dtv_a_formula_or_a_table():
    assert sized("Pn", 1000, dtv_spreading=1.0, dtv_constant=-2.0)[0].value == pytest.approx(4.0)
    (magnitude,) = sized("Pn", 600, dtv_table="200 1; 1000 2")
    assert (magnitude.value, magnitude.uncertainty) == pytest.approx((4.5, 0.3))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("0 -1,3; 60 -2,8", "distances must rise"),
        ("0 -1.3", "two or more"),
        ("0 a; 9 b", "'a' is not"),
        ("0 nan; 9 1", "within"),
    ],
)
def test_a_wrong_table_is_refused(table, cause):
    with pytest.raises(InputError, match=f"ml_table: .*{cause}"):
        MagnitudeSettings(ml_table=table)


def test_an_uncalibrated_mb_dtv_yields_to_any_other_magnitude():
    regional, distant = sized("P", 300, 400, 500, 600, 6000)[::-1]
    assert (distant.type, distant.station_count, regional.type) == ("mb", 1, "mb_DTV")
    assert regional.uncertainty > 0.7
    theirs = Magnitude(type="ML", value=regional.value, author="other")
    assert prefer(regional, theirs) is theirs
    assert prefer(calibrated := replace(regional, uncertainty=0.2), theirs) is calibrated
