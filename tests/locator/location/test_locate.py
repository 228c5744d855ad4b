from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from obspy.taup import TauPyModel

from locator.corrections import SlownessBias
from locator.errors import InputError
from locator.geodesy import distance_azimuth
from locator.inventory import Inventory
from locator.location import Options, evaluate, locate
from locator.model import LayeredModel, Pick, Station
from tests.locator.location.scenes import ORIGIN_TIME, Scene, random_scene

REGIONAL = [(0.6, 10), (1.2, 100), (2.5, 190), (4, 280), (3, 50), (6, 150), (1.8, 230), (5, 330)]
GLOBAL = [(25, 10), (40, 70), (62, 130), (80, 190), (33, 250), (55, 310), (88, 340), (47, 160)]


@pytest.fixture
def regional():
    return Scene(46.0, 11.0, 9.0, REGIONAL)


@pytest.fixture
def teleseism():
    return Scene(-20.0, -68.0, 110.0, GLOBAL)


@pytest.mark.parametrize("seed", range(120))
def test_the_true_mode_is_never_lost(seed):
    scene = random_scene(np.random.default_rng(seed))
    location = locate(scene.picks(*("PS" if seed % 3 == 0 else "P")), scene.inventory)
    assert location.status in ("located", "ambiguous")
    assert scene.is_inside(*location.solutions)
    probabilities = [solution.probability for solution in location.solutions]
    assert probabilities == sorted(probabilities, reverse=True)
    assert sum(probabilities) == pytest.approx(1)


def test_regions_hold_the_truth_about_as_often_as_they_claim():
    rng, inside = np.random.default_rng(1), []
    for _ in range(150):
        layout = np.column_stack([rng.uniform(30, 90, 6), np.arange(6) * 60 + rng.uniform(0, 40, 6)])
        scene = Scene(rng.uniform(-80, 80), rng.uniform(-180, 180), 15.0, layout)
        picks = [scene.pick(at, late_s=3 * rng.standard_t(5), uncertainty_s=3.0) for at in range(6)]
        inside.append(
            scene.is_inside(*locate(picks, scene.inventory, Options(seismicity_prior=False)).solutions)
        )
    assert 0.84 <= np.mean(inside) <= 0.97


def test_times_from_taup_give_back_a_deep_source_where_no_slab_is():
    scene, taup = Scene(10.0, 20.0, 520.0, GLOBAL), TauPyModel("ak135")
    picks = [
        Pick(station=f"S{at}", phase=ray.name, time=ORIGIN_TIME + timedelta(seconds=ray.time))
        for at, (distance, _) in enumerate(GLOBAL)
        for ray in taup.get_travel_times(520.0, distance, ["P", "pP"] if distance > 45 else ["P"])[:2]
        if distance > 30
    ]
    (solution,) = locate(picks, scene.inventory).solutions
    assert scene.error_km(solution) < 10  # TauP's Earth is round, ours is not
    assert solution.depth_resolved
    assert solution.depth_km == pytest.approx(520, abs=5)
    assert abs(solution.time - ORIGIN_TIME) < timedelta(seconds=1)


def test_a_depth_that_the_picks_do_not_constrain_is_unresolved(teleseism):
    (solution,) = locate(teleseism.picks()[:4], teleseism.inventory).solutions
    low_km, high_km = solution.depth_interval_km
    assert not solution.depth_resolved
    assert low_km < 110 < high_km
    assert np.trapezoid(*np.array(solution.depth_profile).T[::-1]) == pytest.approx(1)


@pytest.mark.parametrize("depth_km", [-1.2, 0, 33.3, 700])
def test_a_fixed_depth_is_kept(depth_km):
    scene = Scene(0.0, 0.0, depth_km, GLOBAL)
    (solution,) = locate(scene.picks(), scene.inventory, Options(depth_km=depth_km)).solutions
    assert (solution.depth_km, solution.depth_fixed, solution.depth_resolved) == (depth_km, True, False)
    assert scene.error_km(solution) < 5


@pytest.mark.parametrize("depth_km", [-10, 701, float("nan")])
def test_an_impossible_depth_is_refused(depth_km):
    with pytest.raises(InputError, match="depth"):
        Options(depth_km=depth_km)


@pytest.mark.parametrize("scene_name", ["regional", "teleseism"])
@pytest.mark.parametrize("at", [0, 3, 6])
@pytest.mark.parametrize(
    ("late_s", "cause"),
    [(60, "1 minute late"), (-60, "1 minute early"), (3600, "1 hour late"), (-86400, "1 day early")],
)
def test_a_slip_moves_nothing_and_is_named(request, scene_name, at, late_s, cause):
    scene = request.getfixturevalue(scene_name)
    picks = scene.picks()
    without = locate(picks[:at] + picks[at + 1 :], scene.inventory).solutions[0]
    picks[at] = scene.pick(at, late_s=late_s)
    location = locate(picks, scene.inventory)
    solution = location.solutions[0]
    assert location.status == "located"
    assert (
        distance_azimuth(solution.latitude, solution.longitude, without.latitude, without.longitude)[0] < 0.01
    )
    assert [arrival.suspect for arrival in location.arrivals] == [index == at for index in range(8)]
    assert not location.arrivals[at].used
    assert cause in location.arrivals[at].note


@pytest.mark.parametrize(
    ("scene_name", "phase", "label", "fits"),
    [
        ("regional", "S", "P", "Sn"),
        ("regional", "Pg", "Pn", "Pg"),
        ("regional", "Pn", "Sg", "Pn"),
        ("teleseism", "PcP", "P", "PcP"),
    ],
)
def test_a_mislabelled_phase_moves_nothing_and_is_named(request, scene_name, phase, label, fits):
    scene = request.getfixturevalue(scene_name)
    picks = scene.picks()
    picks[4] = scene.pick(4, phase, label=label)
    location = locate(picks, scene.inventory)
    assert scene.error_km(location.solutions[0]) < 8
    assert location.arrivals[4].suspect
    assert location.arrivals[4].note == f"reported as {label}, but fits {fits}"


def test_a_late_p_beside_a_good_s_stays_a_p(regional):
    picks = regional.picks("P", "S")
    picks[0] = regional.pick(0, late_s=7.5)
    arrival = locate(picks, regional.inventory).arrivals[0]
    assert (arrival.phase, arrival.used) == ("Pg", False)
    assert arrival.residual_s == pytest.approx(7.5, abs=0.3)


def test_first_arrivals_are_named_by_their_branch_unless_the_analyst_fixed_the_name():
    scene = Scene(0.0, 0.0, 5.0, [(0.3, 0), (4, 90), (50, 180), (104, 270), (135, 45)])
    picks = [
        *scene.picks()[:4],
        scene.pick(4, "PKPdf", label="P"),
        scene.pick(1, label="Pg", phase_fixed=True),
    ]
    arrivals = evaluate(picks, scene.inventory, 0, 0, 5).arrivals
    assert [arrival.phase for arrival in arrivals] == ["Pg", "Pn", "P", "Pdiff", "PKPdf", "Pg"]
    assert [arrival.residual_s for arrival in arrivals[:5]] == pytest.approx([0] * 5, abs=1)
    assert arrivals[5].residual_s == pytest.approx(61.9 - 76.7, abs=1)


def test_picks_that_cannot_be_used_are_kept_in_order_with_the_reason(regional):
    extra = [
        Pick(station="NOPE", phase="P", time=ORIGIN_TIME),
        Pick(station="S1", phase="S"),
        regional.pick(2, label="IAML"),
        regional.pick(3, "S", late_s=2, use_time=False),
    ]
    location = locate(extra + regional.picks(), regional.inventory)
    assert regional.error_km(location.solutions[0]) < 1
    assert location.warnings == ("station NOPE is unknown; add it to the stations",)
    assert [arrival.pick_index for arrival in location.arrivals] == list(range(12))
    assert [(arrival.used, arrival.suspect, arrival.note) for arrival in location.arrivals[:4]] == [
        (False, False, location.warnings[0]),
        (False, False, "has no time"),
        (False, False, "IAML is not a phase that locates"),
        (False, False, "switched off"),
    ]
    assert location.arrivals[3].residual_s == pytest.approx(2, abs=0.2)


def test_gaps_count_a_station_once():
    scene = Scene(5.0, 5.0, 10.0, [(1, 10), (1, 100), (1, 190), (1, 280)])
    (solution,) = locate(scene.picks("P", "S"), scene.inventory).solutions
    assert (solution.gap, solution.secondary_gap) == pytest.approx((90, 180), abs=0.5)
    assert solution.station_count == 4


def test_two_stations_give_their_curve(teleseism):
    location = locate(teleseism.picks()[:2], teleseism.inventory)
    assert (location.status, location.solutions) == ("underdetermined", ())
    assert [curve["properties"]["kind"] for curve in location.curves] == ["delta_t"]


@pytest.mark.parametrize("count", [0, 1])
def test_too_few_picks_are_underdetermined(teleseism, count):
    location = locate(teleseism.picks()[:count], teleseism.inventory)
    assert (location.status, len(location.arrivals)) == ("underdetermined", count)


def test_two_circles_cross_twice_and_another_station_would_decide():
    scene = Scene(40.0, 30.0, 10.0, [(1.0, 60), (1.0, 160), (0.8, 290)])
    location = locate(scene.picks("P", "S")[:4], scene.inventory, Options(depth_km=10))
    assert (location.status, len(location.solutions)) == ("ambiguous", 2)
    (decider,) = location.deciders
    true = np.argmin([scene.error_km(solution) for solution in location.solutions])
    assert decider.station.code == "S2"
    assert abs(decider.times[true] - scene.pick(2).time) < timedelta(seconds=0.3)
    assert abs(decider.times[1 - true] - scene.pick(2).time) > timedelta(seconds=10)


def test_an_impossible_pair_is_named_and_its_common_pick_suspected(teleseism):
    picks = [teleseism.pick(0), teleseism.pick(1, late_s=3600), teleseism.pick(2)]
    location = locate(picks, teleseism.inventory)
    assert (location.status, location.solutions) == ("inconsistent", ())
    assert [conflict.pick_indices for conflict in location.conflicts] == [(0, 1), (1, 2)]
    assert [arrival.suspect for arrival in location.arrivals] == [False, True, False]


def test_one_array_locates_from_a_back_azimuth_of_zero_and_lg():
    scene = Scene(30.0, -100.0, 5.0, [(3.0, 180)])
    picks = [scene.pick(0, backazimuth=0.0), scene.pick(0, "Lg")]
    location = locate(picks, scene.inventory, Options(depth_km=5))
    assert location.arrivals[0].backazimuth_used
    assert scene.error_km(location.solutions[0]) < 2


def test_two_arrays_locate_and_each_observation_has_its_switch(teleseism):
    picks = [teleseism.pick(0, direction=True), teleseism.pick(1, direction=True, use_slowness=False)]
    location = locate(picks, teleseism.inventory, Options(depth_km=110, seismicity_prior=False))
    assert teleseism.error_km(location.solutions[0]) < 30
    assert [arrival.slowness_used for arrival in location.arrivals] == [True, False]
    blind = [replace(pick, use_backazimuth=False, use_slowness=False) for pick in picks]
    assert locate(blind, teleseism.inventory).status == "underdetermined"


def test_a_stated_direction_uncertainty_shapes_the_region(teleseism):
    areas = []
    for uncertainty in (1.0, 25.0):
        picks = [teleseism.pick(at, direction=True, backazimuth_uncertainty=uncertainty) for at in (0, 1)]
        areas.append(
            locate(picks, teleseism.inventory, Options(seismicity_prior=False)).solutions[0].area_km2
        )
    assert areas[0] < 0.8 * areas[1]


def test_direction_residuals_wrap_and_a_slowness_of_zero_is_a_value():
    scene = Scene(0.0, 0.0, 10.0, [(90, 0)])
    station = replace(scene.stations[0], latitude=-80.0, longitude=-1.0)
    predicted = distance_azimuth(0, 0, -80, -1)[2]
    pick = Pick(station="S0", phase="P", time=ORIGIN_TIME, backazimuth=359.0, slowness_s_deg=0.0)
    (arrival,) = evaluate([pick], Inventory([station]), 0, 0, 10).arrivals
    assert predicted == pytest.approx(1, abs=0.05)
    assert arrival.backazimuth_residual == pytest.approx(-2, abs=0.05)
    assert arrival.slowness_used
    assert arrival.slowness_residual_s_deg == pytest.approx(-5.4, abs=0.1)


@pytest.mark.parametrize(("phase", "speed_km_s", "size_deg"), [("T", 1.48, 20.0), ("I", 0.33, 0.2)])
def test_constant_speed_waves_locate(phase, speed_km_s, size_deg):
    layout = [(size_deg * share, azimuth) for share, azimuth in ((1, 0), (1.5, 100), (0.7, 200), (2, 290))]
    scene = Scene(20.0, -160.0, 0.0, layout)
    picks = [
        Pick(
            station=f"S{at}",
            phase=phase,
            time=ORIGIN_TIME + timedelta(seconds=distance * 111.195 / speed_km_s),
        )
        for at, (distance, _) in enumerate(layout)
    ]
    solution = locate(picks, scene.inventory).solutions[0]
    assert scene.error_km(solution) < size_deg / 10
    assert not solution.depth_resolved


def test_a_nameless_pick_as_slow_as_sound_is_sound():
    scene = Scene(35.0, 9.0, 0.0, [(0.5, 20), (1.0, 200)])
    picks = [scene.pick(0), scene.pick(0, "Lg"), scene.pick(1, "I", label="", direction=True)]
    location = locate(picks, scene.inventory)
    assert (location.status, location.arrivals[2].phase) == ("located", "I")
    assert scene.is_inside(*location.solutions)


def test_a_network_s_own_layers_are_used():
    layers = LayeredModel(name="basin", tops_km=(0, 3, 25), vp_km_s=(3.5, 5.6, 7.9), vs_km_s=(1.9, 3.2, 4.5))
    scene = Scene(50.0, 7.0, 8.0, [(0.05, 0), (0.2, 80), (0.3, 170), (0.5, 250), (1.2, 310)], layers)
    (solution,) = locate(scene.picks("P", "S"), scene.inventory, Options(model=layers)).solutions
    assert scene.error_km(solution) < 0.1
    assert (solution.model, solution.depth_resolved) == ("basin", True)
    assert solution.depth_km == pytest.approx(8, abs=0.3)


def test_the_answer_is_repeatable_and_holds_in_1890(regional):
    picks = regional.picks("P", "S")
    first = locate(picks, regional.inventory)
    assert locate(picks, regional.inventory) == first
    shift = datetime(1890, 1, 1, tzinfo=UTC) - ORIGIN_TIME
    old = locate([replace(pick, time=pick.time + shift) for pick in picks], regional.inventory).solutions[0]
    assert (old.latitude, old.time) == (first.solutions[0].latitude, first.solutions[0].time + shift)


def test_many_stations_in_one_direction_do_not_outvote_the_rest(monkeypatch):
    rng = np.random.default_rng(3)
    cluster = np.column_stack([rng.uniform(59, 61, 400), rng.uniform(39, 41, 400)])
    scene = Scene(0.0, 0.0, 10.0, [*GLOBAL, *cluster])
    picks = [scene.pick(at, late_s=2.0 * (at >= 8) + rng.normal(0, 0.3)) for at in range(408)]
    (solution,) = locate(picks, scene.inventory, Options(depth_km=10)).solutions
    assert scene.is_inside(solution)
    monkeypatch.setattr("locator.location.fit.ray_places", lambda phases, *_: 100.0 * np.eye(len(phases)))
    monkeypatch.setattr("locator.location.covariance.MAX_BUNDLES", 1000)
    (independent,) = locate(picks, scene.inventory, Options(depth_km=10)).solutions
    assert scene.error_km(solution) < 0.7 * scene.error_km(independent)


def test_a_place_can_be_evaluated_with_no_known_station():
    origin = evaluate([Pick(station="X", phase="P", time=ORIGIN_TIME)], Inventory([]), 1, 2, 10, ORIGIN_TIME)
    assert (origin.station_count, origin.rms_s, origin.arrivals[0].used) == (0, None, False)


def test_the_seismicity_prior_ranks_but_hides_nothing():
    stations = {"COL": (64.9, -147.79333), "TUC": (32.3098, -110.7847), "HON": (21.3242, -158.001)}
    inventory = Inventory(
        Station(code=code, latitude=lat, longitude=lon) for code, (lat, lon) in stations.items()
    )
    times = {"COL": "03:37:15.6", "TUC": "03:43:26.5", "HON": "03:43:53.8"}
    picks = [
        Pick(station=code, phase="P", time=datetime.fromisoformat(f"1964-03-28T{time}Z"))
        for code, time in times.items()
    ]
    for prior, latitudes in ((True, [61.05, 74.57]), (False, [74.57, 61.05])):
        location = locate(picks, inventory, Options(depth_km=25, seismicity_prior=prior))
        assert [solution.latitude for solution in location.solutions] == pytest.approx(latitudes, abs=0.1)


class SkewedNetwork:
    """S0 is three seconds late, and every array reads 2 s/deg too far east."""

    def at(self, time):
        return self

    def slowness_bias(self, station):
        return SlownessBias(limit_s_deg=40.0, grid=np.tile([2.0, 0.0, 0.3], (5, 5, 1)))

    def time_terms(self, stations, phases, latitude, longitude):
        return np.array([3.0 * (station.code == "S0") for station in stations]), np.full(len(stations), 0.1)


def test_time_terms_are_added_to_the_prediction_and_shrink_the_region(regional):
    picks = [regional.pick(0, late_s=3), *regional.picks()[1:]]
    plain = locate(regional.picks(), regional.inventory).solutions[0]
    (corrected,) = locate(picks, regional.inventory, Options(corrections=SkewedNetwork())).solutions
    assert regional.error_km(corrected) < 1
    assert corrected.arrivals[0].calibration_s == 3
    assert corrected.area_km2 < plain.area_km2 / 3


def test_an_array_s_bias_is_applied_forward():
    scene, picks = Scene(0.0, 0.0, 10.0, [(50, 180), (60, 225)]), []
    for at in range(2):
        true = scene.pick(at, direction=True, late_s=3.0 * (at == 0))
        bearing = np.radians(true.backazimuth)
        east, north = true.slowness_s_deg * np.sin(bearing) + 2, true.slowness_s_deg * np.cos(bearing)
        picks.append(
            replace(
                true, backazimuth=np.degrees(np.arctan2(east, north)), slowness_s_deg=np.hypot(east, north)
            )
        )
    options = Options(depth_km=10, seismicity_prior=False)
    assert scene.error_km(locate(picks, scene.inventory, options).solutions[0]) > 200
    corrected = locate(picks, scene.inventory, replace(options, corrections=SkewedNetwork()))
    assert scene.error_km(corrected.solutions[0]) < 30
