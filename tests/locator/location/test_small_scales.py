"""Sources among, above and far under their sensors; names that stand; and held places."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from locator import origin_methods
from locator.errors import InputError
from locator.geodesy import KM_PER_DEG, destination, distance_km
from locator.inventory import Inventory
from locator.location import Options, evaluate, locate, modes
from locator.location.station_residuals import Residual, regions_too_small
from locator.model import LayeredModel, Origin, Pick, Station
from locator.profile import ErrorScales
from locator.traveltime import canonical_phase, predict
from tests.locator.location.rough_scenes import ROCK
from tests.locator.location.scenes import ORIGIN_TIME, Scene, random_scene

GLOBAL = [(25, 10), (40, 70), (62, 130), (80, 190), (33, 250), (55, 310), (88, 340), (47, 160)]


def network(radius_km, elevations_m, count=8, seed=0):
    rng = np.random.default_rng(seed)
    azimuths = 360 * (np.arange(count) + rng.uniform(0, 0.8, count)) / count
    places = destination(46, 8, radius_km * rng.uniform(0.3, 1, count) / KM_PER_DEG, azimuths)
    return [
        Station(code=f"S{at}", latitude=lat, longitude=lon, elevation_m=rng.uniform(*elevations_m))
        for at, (lat, lon) in enumerate(np.transpose(places).tolist())
    ]


def exact(stations, depth_km, model=ROCK, phases=("P", "S"), **fields):
    source = Origin(time=ORIGIN_TIME, latitude=46, longitude=8, depth_km=depth_km)
    times = predict(model, None, source, stations, phases)
    return source, [
        Pick(station=station.code, phase=phase, time=times.time(i, j), **fields)
        for i, station in enumerate(stations)
        for j, phase in enumerate(phases)
    ]


@pytest.mark.parametrize("count", [4, 9])
@pytest.mark.parametrize("model", [ROCK, "ak135"])
@pytest.mark.parametrize(
    ("radius_km", "elevations_m", "depth_km"),
    [
        (0.05, (-3050, -2950), 3.01),
        (0.4, (-900, -400), 0.25),
        (3, (1500, 2800), -1.0),
        (2, (1000, 2500), -2.6),
    ],
)
def test_a_source_is_found_among_and_above_its_sensors(radius_km, elevations_m, depth_km, model, count):
    stations = network(radius_km, elevations_m, count)
    source, picks = exact(stations, depth_km, model, uncertainty_s=radius_km / 2000)
    options = Options(model=model, errors=ErrorScales(model=0.02))
    location = locate(picks, Inventory(stations), options)
    solution = location.solutions[0]
    assert location.status == "located"
    assert distance_km(source, solution) < radius_km / 100
    assert solution.depth_km == pytest.approx(depth_km, abs=radius_km / 50)
    assert solution.depth_interval_km[0] < depth_km < solution.depth_interval_km[1]
    assert abs(solution.time - ORIGIN_TIME) < timedelta(seconds=radius_km / 200)


@pytest.mark.parametrize("ground_m", [0, 1700])
@pytest.mark.parametrize("radius_km", [1, 60])
def test_the_interval_of_a_surface_shot_begins_at_the_ground(ground_m, radius_km):
    stations = network(radius_km, (ground_m, ground_m))
    _, picks = exact(stations, -ground_m / 1000)
    (solution,) = locate(picks, Inventory(stations), Options(model=ROCK)).solutions
    assert solution.depth_interval_km[0] == -ground_m / 1000 <= solution.depth_km


def test_the_model_s_error_grows_from_nothing_and_a_known_medium_takes_it_away():
    areas = {}
    for radius_km in (0.1, 1.0):
        stations = network(radius_km, (-500 * radius_km, 0))
        picks = exact(stations, 0.4 * radius_km, uncertainty_s=1e-5)[1]
        for scale in (1, 0.01):
            options = Options(model=ROCK, errors=ErrorScales(model=scale))
            areas[radius_km, scale] = locate(picks, Inventory(stations), options).solutions[0].area_km2
    assert areas[1.0, 1] / areas[0.1, 1] == pytest.approx(100, rel=0.15)
    assert areas[1.0, 1] / areas[1.0, 0.01] > 3000


def test_a_depth_that_only_the_prior_bounds_is_not_resolved_at_a_small_scale_either():
    stations = network(0.3, (0, 0), 6)
    picks = exact(stations, 2.0, phases=("P",), uncertainty_s=0.005)[1]
    solution = locate(picks, Inventory(stations), Options(model=ROCK)).solutions[0]
    assert solution.depth_interval_km[0] < 2.0 < solution.depth_interval_km[1]
    assert not solution.depth_resolved


@pytest.mark.parametrize(
    "model", ["ak135", LayeredModel(name="slow", tops_km=(0,), vp_km_s=(6.0,), vs_km_s=(3.2,))]
)
def test_a_near_s_is_never_taken_for_lg(model):
    stations = network(40, (0, 0))
    source, picks = exact(stations, 5, model)
    picks[1] = exact(stations, 5, model, phases=("Lg",))[1][0]
    picks[1] = replace(picks[1], phase="S")
    origin = evaluate(
        picks,
        Inventory(stations),
        46,
        8,
        5,
        source.time,
        Options(model=model, errors=ErrorScales(reading=0.05, model=0.02)),
    )
    assert [arrival.phase for arrival in origin.arrivals] == ["Pg", "Sg"] * 8


def test_a_name_stands_while_it_fits_even_if_another_fits_better():
    scene = Scene(46.0, 11.0, 9.0, [(0.6, 10), (1.2, 100), (1.7, 190), (4, 280), (3, 50), (1.8, 230)])
    picks = scene.picks()
    picks[2] = scene.pick(2, "Pg", label="Pn")
    arrival = evaluate(picks, scene.inventory, 46, 11, 9).arrivals[2]
    assert (arrival.phase, arrival.suspect) == ("Pn", False)
    assert 1 < arrival.residual_s < 3


def test_a_late_p_at_the_nearest_station_is_not_taken_for_its_s():
    stations = network(60, (0, 0), 14)
    stations[0] = replace(stations[0], latitude=46.01, longitude=8.0)
    picks = exact(stations, 4, phases=("P",), uncertainty_s=0.05)[1]
    picks[0] = replace(exact(stations, 4, phases=("S",))[1][0], phase="P", uncertainty_s=0.05)
    assert (
        evaluate(picks, Inventory(stations), 46, 8, 4, options=Options(model=ROCK)).arrivals[0].phase == "Pg"
    )


@pytest.mark.parametrize("label", ["P/PKP", "PKP/P", "iP/PKP", "P|PKIKP", "P or PKP"])
def test_a_name_that_leaves_p_or_pkp_open_is_either(label):
    scene = Scene(0.0, 0.0, 10.0, [*GLOBAL[:4], (140, 250), (160, 310)])
    picks = [scene.pick(at, "P" if at < 4 else "PKPdf", label=label) for at in range(6)]
    location = locate(picks, scene.inventory)
    assert scene.error_km(location.solutions[0]) < 15
    assert [(arrival.phase, arrival.suspect) for arrival in location.arrivals] == [("P", False)] * 4 + [
        ("PKPdf", False)
    ] * 2
    assert canonical_phase(label) in ("P", "PKPdf", "Pdiff")


def test_leaving_out_many_picks_is_said_but_amplitudes_and_one_stray_are_not():
    scene = Scene(0.0, 0.0, 10.0, GLOBAL)
    picks = scene.picks()
    extras = [scene.pick(at, label=name) for at, name in enumerate(("IAmb", "AML", "LR", "pmax", "Pfoo"))]
    assert locate(picks + extras, scene.inventory).warnings == ()
    strays = [scene.pick(at, label="Pfoo") for at in range(3)] + [scene.pick(5, "S", late_s=200)]
    assert locate(picks + strays, scene.inventory).warnings == (
        "4 of 12 picks were left out: 3 with a name that is no phase that locates ('Pfoo')"
        " and 1 that does not fit",
    )


def test_a_held_epicentre_leaves_depth_and_time_to_the_picks():
    scene = Scene(-14.0, -74.0, 105.0, [(50 + at, 325 + at) for at in range(6)])
    location = locate(scene.picks("P", "pP"), scene.inventory, Options(epicentre=(-14, 286)))
    (solution,) = location.solutions
    assert (location.status, solution.latitude, solution.longitude) == ("located", -14, -74)
    assert solution.depth_km == pytest.approx(105, abs=4)
    assert abs(solution.time - ORIGIN_TIME) < timedelta(seconds=1)
    assert (solution.epicentre_fixed, solution.depth_resolved, solution.area_km2) == (True, True, 0)
    origin = solution.to_origin()
    assert (origin.method, origin.ellipse, origin.depth_fixed) == (origin_methods.HELD, None, False)
    assert "All lie on one side" in locate(scene.picks("P", "pP"), scene.inventory).message


def test_a_held_hypocentre_needs_one_pick_and_says_when_the_picks_deny_it():
    scene = Scene(0.0, 0.0, 10.0, GLOBAL)
    held = Options(epicentre=(0, 0), depth_km=10)
    (solution,) = locate(scene.picks()[:1], scene.inventory, held).solutions
    assert solution.depth_fixed
    assert abs(solution.time - ORIGIN_TIME) < timedelta(seconds=1)
    assert locate([], scene.inventory, held).status == "underdetermined"
    assert locate(scene.picks(), scene.inventory, replace(held, epicentre=(20, 20))).status == "inconsistent"


@pytest.mark.parametrize("place", [(91, 0), (0, 400), (float("nan"), 0)])
def test_an_epicentre_off_the_earth_is_refused(place):
    with pytest.raises(InputError, match="no place on Earth"):
        Options(epicentre=place)


def test_a_place_that_has_one_chance_in_a_hundred_is_listed_but_makes_no_ambiguity(monkeypatch):
    scene = Scene(40.0, 30.0, 10.0, [(1.0, 60), (1.0, 160), (0.8, 290)])
    picks, options = scene.picks("P", "S")[:4], Options(depth_km=10)
    assert locate(picks, scene.inventory, options).status == "ambiguous"
    # A prior that favours the true side a hundredfold.
    monkeypatch.setattr(
        modes, "log_seismicity", lambda at: np.log(100) * (at[:, 1] / at[:, 0] < np.tan(np.radians(30.7)))
    )
    location = locate(picks, scene.inventory, options)
    assert (location.status, len(location.solutions)) == ("located", 2)
    assert "Another fits too, with a chance of 1%. A P time at S2 would decide." in location.message


@pytest.mark.parametrize("seed", range(0, 60, 3))
def test_the_shortcut_finds_what_the_search_of_the_globe_finds(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    scene = random_scene(rng)
    picks = [
        scene.pick(at, phase, rng.normal(0, 0.05)) for at in range(len(scene.stations)) for phase in "PS"
    ]
    quick = locate(picks, scene.inventory).solutions
    monkeypatch.setattr(modes, "only_solution", lambda stage: None)
    searched = locate(picks, scene.inventory).solutions
    assert len(quick) == len(searched)
    assert distance_km(quick[0], searched[0]) < 0.1 * searched[0].ellipse.major_km


@pytest.mark.parametrize(
    ("delays_s", "scatter_s", "events", "warns"),
    [
        ([0.2, -0.15, 0.1, -0.2, 0.05, 0.15], 0.05, 20, True),
        ([0.2, -0.15, 0.1, -0.2, 0.05, 0.15], 0.05, 4, False),
        ([0.0] * 6, 0.2, 20, False),
        ([3.0, *[0.0] * 7], 0.05, 20, False),
    ],
)
def test_steady_delays_warn_but_not_scatter_a_few_events_or_one_bad_clock(delays_s, scatter_s, events, warns):
    rng = np.random.default_rng(0)
    warning = regions_too_small(
        Residual(f"S{at}", "Pg", rng.normal(delay_s, scatter_s), 0.1)
        for at, delay_s in enumerate(delays_s)
        for _ in range(events)
    )
    assert ("too small until the network is calibrated" in warning) == warns
