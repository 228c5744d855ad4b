from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from locator.geodesy import KM_PER_DEG, distance_azimuth
from locator.inventory import Inventory
from locator.location import diagrams
from locator.location.curves import event_curves
from locator.model import Arrival, Ellipse, Origin, Pick, Station
from locator.traveltime import load_model

TIME = datetime(2020, 1, 1, tzinfo=UTC)


def half_space_picks(distances_km, vp=6.0, vs=3.4):
    return [
        Pick(station=f"S{index}", phase=phase, time=TIME + timedelta(seconds=distance / speed))
        for index, distance in enumerate(distances_km)
        for phase, speed in (("iPg", vp), ("Sg", vs))
    ]


def test_wadatis_line_gives_the_speed_ratio_and_the_origin_time():
    line = diagrams.wadati(half_space_picks([20, 55, 90]))

    assert line.vp_vs == pytest.approx(6.0 / 3.4, abs=1e-4)
    assert abs((line.origin_time - TIME).total_seconds()) < 1e-3


def test_a_pick_that_is_switched_off_is_shown_but_does_not_bend_the_line():
    picks = half_space_picks([20, 55, 90])
    picks[3] = replace(picks[3], time=picks[3].time + timedelta(seconds=9), use_time=False)

    line = diagrams.wadati(picks)

    assert [point.used for point in line.points] == [True, False, True]
    assert line.vp_vs == pytest.approx(6.0 / 3.4, abs=1e-4)


def test_one_station_gives_a_point_and_no_line():
    line = diagrams.wadati(half_space_picks([20]))

    assert (len(line.points), line.vp_vs) == (1, None)


def test_travel_time_curves_reach_the_farthest_arrival_in_the_phases_taken():
    arrivals = [Arrival(pick_index=0, phase="Lg", distance_deg=10.0), Arrival(pick_index=1, phase="IAML")]

    distances_deg, times_s = diagrams.travel_time_curves(load_model("ak135"), arrivals, 0.0)

    assert list(times_s) == ["P", "S", "Lg"]
    assert np.interp(10.0, distances_deg, times_s["Lg"]) == pytest.approx(10 * KM_PER_DEG / 3.5, abs=0.5)


def test_circles_and_a_ray_cross_at_a_source_beyond_the_180th_meridian():
    source, model = (-18.0, -179.0), load_model("ak135")
    stations = [
        Station(code="A", latitude=-15, longitude=177),
        Station(code="B", latitude=-23, longitude=178),
    ]
    picks, sites = [], []
    for station in stations:
        distance_deg, _, backazimuth = distance_azimuth(*source, station.latitude, station.longitude)
        for phase in "PS":
            time = TIME + timedelta(seconds=float(model.travel_time(phase, distance_deg, 10.0)))
            direction = float(backazimuth) if (station.code, phase) == ("A", "P") else None
            picks.append(Pick(station=station.code, phase=phase, time=time, backazimuth=direction))
            sites.append(station)

    found = list(
        diagrams.crossings(event_curves(picks, Inventory(stations), depth_km=10.0)["features"], sites)
    )

    misses_km = [distance_azimuth(*source, each.latitude, each.longitude)[0] * KM_PER_DEG for each in found]
    assert len(found) == 3
    assert min(misses_km[:2]) < 2 < 100 < max(misses_km[:2])
    assert misses_km[2] < 2
    assert found[2].label.startswith("A alone")


def test_an_ellipse_is_longest_along_its_azimuth():
    origin = Origin(
        time=TIME, latitude=70, longitude=20, ellipse=Ellipse(major_km=80, minor_km=20, azimuth=60)
    )

    longitudes, latitudes = np.vstack(diagrams.ellipse_outline(origin)["coordinates"]).T

    distances_deg, azimuths, _ = distance_azimuth(70, 20, latitudes, longitudes)
    assert distances_deg.max() * KM_PER_DEG == pytest.approx(80, abs=0.1)
    assert distances_deg.min() * KM_PER_DEG == pytest.approx(20, abs=0.1)
    assert azimuths[distances_deg.argmax()] % 180 == pytest.approx(60, abs=0.1)
