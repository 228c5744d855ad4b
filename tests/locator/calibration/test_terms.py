from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from locator.calibration import Readings, Reference, learn, observe
from locator.formats import read_events, read_origins, read_stations
from locator.geodesy import KM_PER_DEG, destination, distance_azimuth
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.magnitude import compute_magnitudes, with_distances
from locator.model import Arrival, Magnitude, Origin, Pick, Station
from tests.locator.calibration.simulation import ARRAY, CENTRE, DELAYS_S, START, STATIONS, TURN, shots

INVENTORY = Inventory(STATIONS)
TRUE_DELAYS_S = np.array([DELAYS_S.get(station.code, 0) for station in STATIONS])


def references(events, **more):
    return [Reference(event=event.id, picks=event.picks, origin=event.origin, **more) for event in events]


def learnt(references):
    return learn(observe(references, INVENTORY))[0]


def terms_at(calibration, place, stations=STATIONS):
    return calibration.time_terms(stations, ["Pg"] * len(stations), *map(float, place))


def error_km(solution, origin):
    return (
        distance_azimuth(solution.latitude, solution.longitude, origin.latitude, origin.longitude)[0]
        * KM_PER_DEG
    )


@pytest.fixture(scope="module")
def calibration():
    return learnt(references(shots(15)))


def test_delays_are_recovered_and_shrink_the_model_error(calibration):
    delays_s, shares = terms_at(calibration, CENTRE)
    assert delays_s == pytest.approx(TRUE_DELAYS_S, abs=0.07)
    assert shares.max() < 0.2
    assert not calibration.steps


def test_a_first_arrival_keeps_its_delay_when_taken_for_another_branch(calibration):
    delays_s, shares = calibration.time_terms([STATIONS[0]] * 3, ["Pg", "Pb", "PcP"], *CENTRE)
    assert delays_s == pytest.approx([0.9, 0.9, 0], abs=0.07)
    assert shares[0] < shares[1] < shares[2] == 1


def test_unseen_events_are_located_better(calibration):
    raw, corrected = (
        [
            error_km(locate(event.picks, INVENTORY, Options(corrections=each)).solutions[0], event.origin)
            for event in shots(3, seed=9)
        ]
        for each in (None, calibration)
    )
    assert max(corrected) < 0.5 < 1.0 < min(raw)


def test_one_stations_large_delay_is_learnt_and_not_taken_for_blunders():
    delays_s, _ = terms_at(learnt(references(shots(12, delays_s={"T2": 2.0}))), CENTRE)
    assert delays_s == pytest.approx([0, 2, 0, 0, 0, 0, 0, 0], abs=0.1)


def test_a_distant_source_and_a_moved_station_get_no_term(calibration):
    moved = [replace(station, latitude=station.latitude + 0.1) for station in STATIONS]
    for delays_s, shares in (
        terms_at(calibration, destination(*CENTRE, 3, 0)),
        terms_at(calibration, CENTRE, moved),
    ):
        assert not delays_s.any()
        assert (shares == 1).all()


def test_a_term_varies_with_the_sources_region():
    east, west = destination(*CENTRE, 0.3, 100), destination(*CENTRE, 0.3, 280)
    events = shots(8, centre=east, radius_deg=0.03, delays_s={"T1": 0.5})
    events += shots(8, centre=west, radius_deg=0.03, delays_s={"T1": -0.5}, first_day=8)
    calibration = learnt(references(events))
    assert [terms_at(calibration, place)[0][0] for place in (east, west)] == pytest.approx(
        [0.5, -0.5], abs=0.08
    )
    assert not calibration.steps, "the sources moved; the clock did not"


@pytest.mark.parametrize(("error_s", "time_known"), [(2.0, False), (600.0, True), (0.7, True)])
def test_wrong_origin_times_leave_the_relative_delays(error_s, time_known):
    random = np.random.default_rng(3)
    wrong = [
        replace(
            each,
            origin=replace(each.origin, time=each.origin.time + timedelta(seconds=random.normal(0, error_s))),
        )
        for each in references(shots(12), time_known=time_known)
    ]
    differences_s = terms_at(learnt(wrong), CENTRE)[0] - TRUE_DELAYS_S
    assert np.ptp(differences_s) < 0.15


def test_a_clock_step_is_reported_and_not_averaged_in():
    events = shots(14) + shots(8, first_day=14, seed=1, delays_s=DELAYS_S | {"T7": 1.0})
    calibration = learnt(references(events))
    [step] = calibration.steps
    assert (step.station, step.time.date(), step.size) == (
        "T7",
        events[14].origin.time.date(),
        pytest.approx(1, abs=0.2),
    )
    assert terms_at(calibration.at(events[-1].origin.time), CENTRE)[0][6] == pytest.approx(1, abs=0.1)
    earlier_s = terms_at(calibration.at(events[0].origin.time), CENTRE)[0]
    assert (earlier_s[0], earlier_s[6]) == (pytest.approx(0.9, abs=0.1), 0)


def test_an_array_is_not_judged_by_an_origin_that_it_helped_to_place():
    [event] = shots(1, delays_s={})
    index, pick = next(row for row in enumerate(event.picks) if row[1].backazimuth is not None)
    array = INVENTORY.find(ARRAY)
    latitude, longitude = map(float, destination(array.latitude, array.longitude, 0.5, pick.backazimuth))
    dragged = replace(
        event.origin,
        latitude=latitude,
        longitude=longitude,
        arrivals=(Arrival(pick_index=index, backazimuth_used=True),),
    )
    sure = [replace(each, uncertainty_s=0.03) for each in event.picks]
    [reading] = observe([Reference(event="a", picks=sure, origin=dragged)], INVENTORY).arrays
    assert reading.backazimuth - reading.predicted_backazimuth == pytest.approx(TURN, abs=3)
    alone = replace(dragged, arrivals=(Arrival(pick_index=0, backazimuth_used=True),))
    assert observe([Reference(event="a", picks=[pick], origin=alone)], INVENTORY).arrays == []


def test_a_stations_gain_is_levelled_with_the_others(calibration):
    [event] = shots(1, seed=9)
    [magnitude] = compute_magnitudes(
        event.picks, with_distances(event.picks, INVENTORY, event.origin), calibration
    )
    assert calibration.magnitude_term("T3", "ML", "") == pytest.approx(-0.4, abs=0.04)
    assert [each.value for each in magnitude.station_magnitudes] == pytest.approx([3.0] * 8, abs=0.1)


def test_txars_dtv_constants_are_learnt_from_reference_magnitudes():
    random, known = np.random.default_rng(0), []
    for index in range(30):
        distance_km, velocity_km_s, constant = ((800, 8.1, -0.35), (2200, 10.5, -0.05))[index % 2]
        size = random.uniform(4, 6)
        log_amplitude = size - 2.4 * np.log10(distance_km) + 3.95 - constant + random.normal(0, 0.05)
        pick = Pick(
            station="TXAR",
            phase="P",
            amplitude_nm=10**log_amplitude,
            slowness_s_deg=KM_PER_DEG / velocity_km_s,
        )
        origin = Origin(time=START + timedelta(days=index), latitude=0, longitude=distance_km / KM_PER_DEG)
        known.append(
            Reference(
                event=str(index), picks=[pick], origin=origin, magnitudes=[Magnitude(type="mb", value=size)]
            )
        )
    calibration, _ = learn(observe(known, Inventory([Station(code="TXAR", latitude=0, longitude=0)])))
    assert {term.phase: term.value for term in calibration.magnitudes} == pytest.approx(
        {"Pn": -0.35, "Pm": -0.05}, abs=0.04
    )
    assert calibration.magnitude_term("OTHER", "mb_DTV", "Pn") == 0


def test_half_of_nevadas_shots_locate_the_other_half_within_1_5_km(data_dir):
    folder = data_dir / "locate/nevada"
    events, truth = read_events(folder / "arrivals.csv"), read_origins(folder / "truth.csv")
    inventory = Inventory(read_stations(folder / "stations.csv"))
    known = [Reference(event=event.id, picks=event.picks, origin=truth[event.id]) for event in events[::2]]
    options = Options(corrections=learn(Readings(times=observe(known, inventory).times))[0])
    errors_km = [
        error_km(locate(event.picks, inventory, options).solutions[0], truth[event.id])
        for event in events[1::2]
    ]
    assert np.median(errors_km) <= 1.5
