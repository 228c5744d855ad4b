import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from numba import njit

from locator.association import associate
from locator.association.candidates import Candidate, Finder
from locator.association.pool import Hypocentre, Pool
from locator.association.search import SLABS, first_cells, score_cells, slab_tables
from locator.cli import main
from locator.corrections import ModelId
from locator.geodesy import KM_PER_DEG, destination, distance_azimuth, east_north, to_vector
from locator.inventory import Inventory
from locator.location import Options, evaluate
from locator.location.error_model import time_errors
from locator.model import LayeredModel, Origin, Pick, Station
from locator.profile import ErrorScales, Profiles
from locator.times import to_seconds
from locator.traveltime import load_model, predict
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.tables import distance_nodes

T0 = datetime(2020, 5, 17, 23, 58, tzinfo=UTC)


def network(centre, radius_deg, count, seed=0):
    random = np.random.default_rng(seed)
    places = destination(*centre, radius_deg * np.sqrt(random.random(count)), random.uniform(0, 360, count))
    return [
        Station(code=f"S{seed}{n}", latitude=float(lat), longitude=float(lon))
        for n, (lat, lon) in enumerate(zip(*places, strict=True))
    ]


def readings(stations, place, seconds, phases="P", depth_km=10, error_s=0.1, directions=False):
    random, picks = np.random.default_rng(round(seconds)), []
    for station in stations:
        distance_deg, _, backazimuth = distance_azimuth(*place, station.latitude, station.longitude)
        for phase in phases:
            table = "PKPdf" if distance_deg > 115 else phase
            travel_s = float(load_model().travel_time(table, distance_deg, depth_km)) + random.normal(
                0, error_s
            )
            pick = Pick(station=station.code, phase=phase, time=T0 + timedelta(seconds=seconds + travel_s))
            picks.append(replace(pick, backazimuth=float(backazimuth)) if directions else pick)
    return picks


def chance(stations, count, span_s, seed=1):
    random = np.random.default_rng(seed)
    return [
        Pick(
            station=random.choice(stations).code,
            phase="P",
            time=T0 + timedelta(seconds=random.uniform(0, span_s)),
        )
        for _ in range(count)
    ]


def gathered(picks, stations, **options):
    found = associate(picks, Inventory(stations), **options)
    assert sorted([*found.unassociated, *(i for g in found.groups for i in g.pick_indices)]) == list(
        range(len(picks))
    )
    return [{picks[index] for index in group.pick_indices} for group in found.groups]


@pytest.mark.parametrize(
    ("centre", "radius_deg", "error_s"),
    [((46, 8), 0.05, 0.02), ((-17, 179.9), 1, 0.1), ((89.5, 0), 8, 0.5), ((10, 100), 70, 0.7)],
)
def test_overlapping_events_are_told_apart_among_false_picks_at_any_scale(centre, radius_deg, error_s):
    stations = network(centre, radius_deg, 16)
    places = np.transpose(destination(*centre, radius_deg * np.array([0.6, 0.7, 0.2]), [20, 200, 110]))
    events = [
        readings(stations, place, 100 + n * (4 + 3 * radius_deg), error_s=error_s)
        for n, place in enumerate(places)
    ]
    groups = gathered([*(pick for event in events for pick in event), *chance(stations, 10, 1200)], stations)
    assert len(groups) == 3
    for group, event in zip(groups, events, strict=True):
        assert len(group & set(event)) >= 14
        assert len(group - set(event)) <= 2


def test_a_local_event_is_found_inside_a_deep_distant_one_with_core_phases():
    near, far = network((46, 8), 1, 8), network((-20, -178), 179, 60, seed=2)
    far = [s for s in far if not 98 < distance_azimuth(-20, -178, s.latitude, s.longitude)[0] < 116]
    deep = readings(near + far, (-20, -178), 0, depth_km=550, error_s=0.6)
    local = readings(near, (46.2, 8.1), 1100, "PS")
    found = associate(deep + local, Inventory(near + far))
    assert [set(group.pick_indices) for group in found.groups] == [
        set(range(len(deep))),
        set(range(len(deep), len(deep) + 16)),
    ]
    assert found.groups[0].origin.depth_km == pytest.approx(550, abs=60)


def test_chance_picks_make_no_event():
    stations = network((46, 8), 1.5, 20)
    assert gathered(chance(stations, 300, 3600), stations) == []


def test_directions_make_an_event_of_three_arrays_whose_times_alone_do_not():
    arrays = network((30, 80), 50, 3)
    assert gathered(readings(arrays, (41, 129), 0), arrays) == []
    picks = readings(arrays, (41, 129), 0, directions=True)
    picks = [
        replace(
            pick,
            slowness_s_deg=float(
                load_model().slowness("P", distance_azimuth(41, 129, s.latitude, s.longitude)[0], 10)
            ),
        )
        for pick, s in zip(picks, arrays, strict=True)
    ]
    assert gathered(picks, arrays, min_evidence=0) == [set(picks)]


def test_the_s_that_a_detector_calls_p_joins_its_event_under_its_own_name():
    stations = network((46, 8), 1, 8)
    truth = readings(stations, (46.2, 8.1), 0, "PS")
    picks = [replace(pick, phase="P", automatic=True) for pick in truth]
    (group,) = associate(picks, Inventory(stations)).groups
    assert [pick.phase[0] for pick in group.named(picks)] == [pick.phase for pick in truth]


def test_two_agencies_readings_of_the_same_onsets_are_one_event():
    stations = network((46, 8), 2, 10)
    ours = readings(stations, (46.2, 8.1), 0, "PS")
    theirs = [replace(pick, phase=pick.phase + "n", time=pick.time + timedelta(seconds=0.2)) for pick in ours]
    assert gathered(ours + theirs, stations) == [set(ours + theirs)]


def test_amplitudes_follow_their_onsets_and_unusable_picks_stay_loose():
    stations = network((46, 8), 1, 8)
    onsets = readings(stations, (46.2, 8.1), 0)
    amplitude = replace(
        onsets[0], phase="IAML", time=onsets[0].time + timedelta(seconds=12), amplitude_nm=50.0
    )
    others = [
        replace(amplitude, time=T0 + timedelta(hours=1)),
        replace(onsets[1], station="NEW"),
        Pick(station="S00"),
    ]
    found = associate([*onsets, amplitude, *others], Inventory(stations))
    assert (found.groups[0].pick_indices, found.unassociated) == (tuple(range(9)), (9, 10, 11))
    assert "NEW is unknown" in found.warnings[0]


def test_the_order_of_the_picks_does_not_matter():
    stations = network((46, 8), 1, 8)
    picks = (
        readings(stations, (46.2, 8.1), 50) + readings(stations, (45.7, 8), 58) + chance(stations, 12, 600)
    )
    assert gathered(picks, stations) == gathered(picks[::-1], stations) != []


def test_no_picks_give_no_events():
    assert gathered([], []) == []


def test_the_search_s_kernel_agrees_with_plain_numpy():
    stations, model, random = network((46, 8), 20, 30), load_model(), np.random.default_rng(3)
    latitudes, longitudes = np.transpose([(station.latitude, station.longitude) for station in stations])
    positions, delays_s = to_vector(latitudes, longitudes), np.append(0, random.uniform(0, 150, 29))
    rows = np.column_stack([delays_s, np.full(30, 50.0), np.zeros(30), np.full((30, 3), np.nan)])
    frame = np.stack([positions[0], *east_north(positions[0])])
    groups = np.column_stack([positions @ frame.T, np.zeros(30), np.arange(1, 31)])
    cells = first_cells(False)
    cells = cells[cells[:, 4] == 1][100:240]
    scores, tables = np.empty(len(cells)), slab_tables(model, ErrorScales())
    njit(lambda *given: score_cells(*given))(cells, rows, groups, tables, np.empty(30), scores)

    depth_km, spread_km = SLABS[1, :2]
    sources = destination(latitudes[0], longitudes[0], *np.degrees(cells[:, :2].T))
    distance, azimuth, _ = distance_azimuth(*(part[:, None] for part in sources), latitudes, longitudes)
    above, time_s, below = (model.travel_time("P", distance, depth_km + n * spread_km) for n in (-1, 0, 1))
    depth_s = (below - above) / 2
    gradient = np.degrees(model.slowness("P", distance, depth_km)) * np.exp(1j * np.radians(azimuth))
    spread = (cells[:, 2] ** 2 + (cells[:, 3] * np.sin(cells[:, 0])) ** 2)[:, None] / 6
    variance = spread * np.abs(gradient - gradient[:, :1]) ** 2 + (depth_s - depth_s[:, :1]) ** 2
    sigma_s = time_errors(False).as_independent().sigma_s(PHASE_INDEX["P"], distance_nodes(distance)[0])
    variance += sigma_s**2 + sigma_s[:, :1] ** 2
    shape = np.maximum(1 - (delays_s - time_s + time_s[:, :1]) ** 2 / (10 * variance), 0) ** 4
    odds = 50 * 0.39 * shape / np.sqrt(variance)
    assert scores == pytest.approx(cells[:, 5] + np.log1p(odds[:, 1:]).sum(axis=1), abs=0.1)


def test_the_command_prints_located_events_and_the_picks_left_over(tmp_path, capsys):
    stations = network((46, 8), 1, 8)
    picks = [*readings(stations, (46.2, 8.1), 0, "PS"), *readings(stations[:1], (46, 8), 300)]
    (tmp_path / "s.csv").write_text(
        "sta,lat,lon\n" + "".join(f"{s.code},{s.latitude},{s.longitude}\n" for s in stations)
    )
    (tmp_path / "p.csv").write_text(
        "station,phase,time\n" + "".join(f"{p.station},{p.phase},{p.time}\n" for p in picks)
    )
    assert (
        main(
            ["associate", str(tmp_path / "p.csv"), "--stations", str(tmp_path / "s.csv"), "--format", "json"]
        )
        == 0
    )
    printed = json.loads(capsys.readouterr().out)
    (event,) = printed["events"]
    best = event["solutions"][0]
    assert distance_azimuth(best["latitude"], best["longitude"], 46.2, 8.1)[0] * KM_PER_DEG < 3
    assert len(event["arrivals"]) == 16
    assert [pick["station"] for pick in printed["unassociated"]] == ["S00"]


def test_a_group_of_stations_with_a_common_delay_does_not_become_a_second_event():
    stations, late = network((46, 8), 15, 25), network((52, 30), 1, 10, seed=4)
    picks = readings(stations, (44, 12), 0, error_s=0.5) + readings(late, (44, 12), 8)
    assert gathered(picks, stations + late) == [set(picks)]


@pytest.mark.parametrize(("automatic", "count"), [(True, 1), (False, 2)])
def test_a_detector_s_triggers_on_a_distant_event_s_echo_make_no_second_event(automatic, count):
    stations = network((40, -100), 10, 30)
    first = [replace(pick, automatic=automatic) for pick in readings(stations, (-14, -74), 0, error_s=0.3)]
    echoes = [replace(pick, time=pick.time + timedelta(seconds=26)) for pick in first[:20]]
    groups = gathered(first + echoes, stations)
    assert len(groups) == count
    assert any(group >= set(first) for group in groups)


class SlowStations:
    """Every third station is 8 s late, and all are later for a deep source and for Pn."""

    learnt_in = ModelId("ak135", "ak135")

    def at(self, time):
        return self

    def slowness_bias(self, station):
        return None

    def time_terms(self, stations, phases, latitude, longitude, depth_km):
        delays_s = [8.0 * (int(each.code[2:]) % 3 == 0) + depth_km / 100 for each in stations]
        return delays_s + 0.1 * (np.array(phases) == "Pn"), np.full(len(stations), 0.5)


def predicted_picks(stations, **fields):
    times = predict(
        "ak135", SlowStations(), Origin(time=T0, latitude=46, longitude=8, depth_km=12), stations, ("P", "S")
    )
    picks = [
        Pick(station=station.code, phase=phase, time=times.time(i, j), **fields)
        for i, station in enumerate(stations)
        for j, phase in enumerate("PS")
    ]
    return sorted(picks, key=lambda pick: pick.time)


def test_the_associator_has_the_predicted_times_and_the_locator_s_errors():
    stations = [
        replace(each, elevation_m=2000) for each in network((46, 8), 2, 6) + network((46, 8), 70, 6, 1)
    ]
    picks, inventory = predicted_picks(stations, phase_fixed=True), Inventory(stations)
    finder = Finder(Pool(picks, [inventory.of(pick) for pick in picks], None), Profiles(), SlowStations())
    source = Hypocentre(to_vector(46, 8), 12.0, to_seconds(T0))
    fit = finder.fit(Candidate(source, Profiles().default, None, None, 0, 0, 0), np.arange(len(picks)))
    assert np.abs(fit["residual_s"]).max() < 1e-3
    origin = evaluate(picks, inventory, 46, 8, 12, T0, Options(corrections=SlowStations()))
    # The associator counts the error that a region's paths share at half its scale.
    ratios = fit["sigma_s"] / [arrival.sigma_s for arrival in origin.arrivals]
    assert ratios.min() > 0.8
    assert ratios.max() == pytest.approx(1)


def test_corrections_bring_late_stations_in_but_only_in_their_own_model():
    stations = network((46, 8), 1, 12)
    picks = predicted_picks(stations)
    assert gathered(picks, stations, corrections=SlowStations()) == [set(picks)]
    layers = LayeredModel(name="crust", tops_km=(0, 20, 35), vp_km_s=(5.8, 6.5, 8), vs_km_s=(3.46, 3.85, 4.5))
    plain = associate(picks, Inventory(stations), model=layers)
    other = associate(picks, Inventory(stations), model=layers, corrections=SlowStations())
    assert 0 < max(len(group.pick_indices) for group in plain.groups) < len(picks)
    assert other.groups == plain.groups
    assert "left out" in other.warnings[0]
