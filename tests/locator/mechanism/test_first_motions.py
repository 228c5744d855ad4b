import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from locator.cli import main
from locator.double_couple import NodalPlane, kagan_angle
from locator.errors import InputError
from locator.formats import read_events, read_origins, read_stations, write_events
from locator.geodesy import KM_PER_DEG, destination
from locator.inventory import Inventory
from locator.mechanism import FirstMotion, first_motions, solve_mechanism
from locator.mechanism.polarity_table import read_polarities
from locator.mechanism.reversals import find_reversals
from locator.model import LayeredModel, Origin, Pick, Station
from locator.traveltime import load_model
from tests.locator.mechanism import cases

TIME = datetime(2020, 1, 1, tzinfo=UTC)
THRUST = NodalPlane(130, 50, 100)
UNIFORM = LayeredModel(name="uniform", tops_km=(0.0,), vp_km_s=(6.0,), vs_km_s=(3.5,))


def test_northridge_agrees_with_hash(data_dir):
    angles = [angle for _, angle, _ in cases.northridge(data_dir)]
    assert len(angles) == 12
    assert np.median(angles) <= 10
    assert max(angles) <= 25


def test_calaveras_is_right_lateral_along_its_epicentres(data_dir):
    folder = data_dir / "local/calaveras"
    origins, inventory = (
        read_origins(folder / "catalogue.csv"),
        Inventory(read_stations(folder / "stations.csv")),
    )
    model = load_model(folder / "model.csv")
    events = [
        event for event in cases.calaveras_events(data_dir) if any(pick.polarity for pick in event.picks)
    ]
    solutions = [
        solve_mechanism(first_motions(e.picks, inventory, origins[e.id], model)) for e in events[::3]
    ]
    trend = cases.trend(read_origins(folder / "truth.csv").values())
    verdicts = [cases.is_right_lateral(each.families[0], trend) for each in solutions if each.families]
    assert len(verdicts) > 40
    assert np.mean(verdicts) >= 0.7


def test_the_stated_error_holds_nine_synthetic_sources_in_ten():
    random, inside = np.random.default_rng(11), []
    for count in [12, 25, 60] * 50:
        plane = cases.random_plane(random)
        solution = solve_mechanism(cases.synthetic_motions(plane, count, random))
        inside.append(kagan_angle(plane, solution.families[0].plane) <= solution.uncertainty_deg)
    assert 0.85 <= np.mean(inside) <= 0.97


def test_many_clean_polarities_give_one_family_of_grade_a():
    solution = solve_mechanism(cases.synthetic_motions(THRUST, 150, np.random.default_rng(1), 0, 0))
    assert (solution.quality, len(solution.families), solution.families[0].style) == ("A", 1, "reverse")
    assert kagan_angle(solution.families[0].plane, THRUST) < 7


def test_rays_to_one_side_leave_several_families_and_the_solution_says_so():
    motions = [
        FirstMotion(station=f"S{n}", sign=1 if n < 5 else -1, azimuth=10.0 * n, takeoff_angle=100.0)
        for n in range(10)
    ]
    solution = solve_mechanism(motions)
    assert solution.quality == "E"
    assert len(solution.families) > 1
    assert solution.uncertainty_deg > 45
    assert "families fit" in solution.message
    assert "gap of 270° in azimuth" in solution.message


def test_too_few_polarities_give_no_mechanism():
    motions = cases.synthetic_motions(THRUST, 8, np.random.default_rng(1))
    solution = solve_mechanism([replace(motions[0], reason="off"), *motions[1:]])
    assert (solution.quality, solution.families, solution.to_mechanisms()) == ("F", (), ())
    assert solution.message == "A mechanism needs 8 polarities, and this event has 7."


def network(count=30, depth_km=8.0):
    """Straight rays from a thrust to stations on a spiral."""
    azimuth, distance_km = np.arange(count) * 137.5 % 360, np.linspace(2, 30, count)
    takeoff = 180 - np.degrees(np.arctan2(distance_km, depth_km))
    places = zip(*destination(0.0, 0.0, distance_km / KM_PER_DEG, azimuth), strict=True)
    stations = [Station(code=f"S{n}", latitude=y, longitude=x) for n, (y, x) in enumerate(places)]
    picks = [
        Pick(station=each.code, phase="P", time=TIME, polarity="positive" if amplitude > 0 else "negative")
        for each, amplitude in zip(stations, cases.p_amplitude(THRUST, azimuth, takeoff), strict=True)
    ]
    origin = Origin(time=TIME, latitude=0.0, longitude=0.0, depth_km=depth_km, depth_uncertainty_km=0.1)
    return picks, Inventory(stations), origin, takeoff


def test_rays_are_the_model_s():
    picks, inventory, origin, takeoff = network()
    motions = first_motions(picks, inventory, origin, UNIFORM)
    assert [motion.takeoff_angle for motion in motions] == pytest.approx(takeoff, abs=1)


def test_a_wrong_depth_does_less_harm_where_the_origin_admits_its_error():
    picks, inventory, origin, _ = network(60, depth_km=14.0)
    sure, vague = (
        solve_mechanism(
            first_motions(picks, inventory, replace(origin, depth_km=3.0, depth_uncertainty_km=km), UNIFORM)
        )
        for km in (0.1, 8.0)
    )
    assert kagan_angle(vague.families[0].plane, THRUST) < vague.uncertainty_deg
    assert kagan_angle(vague.families[0].plane, THRUST) < kagan_angle(sure.families[0].plane, THRUST) / 2


def test_a_station_counts_once_and_only_by_a_vertical_p():
    (pick, *_), inventory, origin, _ = network()
    picks = [
        replace(pick, automatic=True),
        pick,
        replace(pick, phase="S"),
        replace(pick, station="S1", use_polarity=False),
        replace(pick, station="S2", channel="HHE"),
        replace(pick, station="S3", polarity="undecidable"),
        replace(pick, station="NONE"),
    ]
    assert [(each.pick_index, each.reason) for each in first_motions(picks, inventory, origin, UNIFORM)] == [
        (0, "another pick gives this station's polarity"),
        (1, ""),
        (3, "the polarity is switched off"),
        (4, "it was read on a horizontal component"),
    ]


def test_a_station_that_was_reversed_for_a_time_is_found_and_no_other():
    random, events = np.random.default_rng(5), []
    for day in range(60):
        motions = cases.synthetic_motions(cases.random_plane(random), 40, random, 0.05, 5)
        if 20 <= day < 50:
            motions[7] = replace(motions[7], sign=-motions[7].sign)
        events.append((TIME + timedelta(days=day), motions))
    (found,) = find_reversals(events)
    assert found.station == "S7"
    assert ((found.first - TIME).days, (found.last - TIME).days) == pytest.approx((20, 49), abs=5)


def test_polarities_are_read_as_people_write_them():
    warnings = []
    table = "Event;Station;Polarity;Azimuth;Takeoff;Quality\n"
    table += "1;A;U;10;100,5;0\n1;B;-1.0;-20;80;1\n1;C;;5;5;\n2;D;+;1;2;e\n"
    events = read_polarities(table.encode(), warn=warnings.append)
    assert [
        (m.station, m.sign, m.azimuth, m.takeoff_angle, m.impulsive) for e in events.values() for m in e
    ] == [
        ("A", 1, 10, 100.5, True),
        ("B", -1, 340, 80, False),
        ("D", 1, 1, 2, False),
    ]
    assert "1 rows lack a polarity" in warnings[0]
    with pytest.raises(InputError, match="line 2: the polarity is 'left'"):
        read_polarities(b"station,polarity,azimuth,takeoff\nA,left,1,2\n", name="p.csv")


def test_the_command_takes_polarities_or_arrivals(data_dir, capsys, tmp_path):
    assert main(["mechanism", str(data_dir / "records/northridge/polarities.csv"), "--format", "json"]) == 0
    first = json.loads(capsys.readouterr().out)["events"][0]
    assert first["event"] == "3143312"
    assert (
        kagan_angle(NodalPlane(*map(first.get, NodalPlane._fields)), NodalPlane(254, 60, 46))
        < first["uncertainty_deg"]
    )

    folder, arrivals = data_dir / "local/calaveras", tmp_path / "arrivals.xml"
    with arrivals.open("w") as stream:
        write_events(cases.calaveras_events(data_dir)[:1], "quakeml", stream)
    assert main(["mechanism", str(arrivals)]) == 2
    assert "give --stations too" in capsys.readouterr().err
    files = ["--stations", str(folder / "stations.csv"), "--model", str(folder / "model.csv")]
    assert main(["mechanism", str(arrivals), *files, "--format", "quakeml"]) == 0
    (event,) = read_events(capsys.readouterr().out.encode())
    assert event.mechanisms[0].origin_index == 0
    assert kagan_angle(event.mechanisms[0], NodalPlane(146, 90, 180)) < 45
