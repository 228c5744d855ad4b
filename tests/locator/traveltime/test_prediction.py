import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from obspy.taup import TauPyModel

from locator.calibration import (
    Calibration,
    Readings,
    Reference,
    export_calibration,
    learn,
    observe,
    read_calibration,
)
from locator.errors import InputError
from locator.geodesy import KM_PER_DEG, destination
from locator.inventory import Inventory
from locator.location import Options, evaluate, locate
from locator.model import LayeredModel, Origin, Pick, Station
from locator.traveltime import load_model, loader, model_key, predict, predict_first

SOURCE = Origin(time=datetime(2020, 1, 1, tzinfo=UTC), latitude=50.0, longitude=7.0, depth_km=12.0)
LAYERS = LayeredModel(name="crust", tops_km=(0.0, 30.0), vp_km_s=(6.0, 8.0), vs_km_s=(3.5, 4.6))
EDITED = replace(LAYERS, vp_km_s=(6.1, 8.0))


def stations_at(*distances_deg, elevation_m=0.0):
    places = destination(50.0, 7.0, distances_deg, 137.0 * np.arange(len(distances_deg)))
    return [
        Station(code=f"S{at}", latitude=float(lat), longitude=float(lon), elevation_m=elevation_m)
        for at, (lat, lon) in enumerate(zip(*places, strict=True))
    ]


class ByDepth:
    """Delays that tell which depth and which branch they were asked for."""

    def at(self, time):
        return self

    def slowness_bias(self, station):
        return None

    def time_terms(self, stations, phases, latitude, longitude, depth_km):
        return np.array([depth_km / 100 + 0.1 * (name == "Pn") for name in phases]), np.ones(len(phases))


@pytest.mark.parametrize("model", ["ak135", LAYERS])
def test_a_pick_at_the_predicted_time_has_no_residual(model):
    stations, phases = (
        stations_at(0.05, 0.7, 3, 14, 45, 80, 150, elevation_m=2500),
        ("P", "S", "pP", "PKPdf", "Lg"),
    )
    expected = predict(model, ByDepth(), SOURCE, stations, phases)
    rows = [tuple(row) for row in np.argwhere(expected.exists)]
    picks = [
        Pick(station=stations[i].code, phase=phases[j], time=expected.time(i, j), phase_fixed=True)
        for i, j in rows
    ]
    origin = evaluate(
        picks, Inventory(stations), 50, 7, 12, SOURCE.time, Options(model=model, corrections=ByDepth())
    )
    assert len(rows) > 15
    for row, arrival in zip(rows, origin.arrivals, strict=True):
        assert abs(arrival.residual_s) < 1e-3
        assert arrival.phase == expected.phase[row]
        assert arrival.takeoff_angle == (
            None if arrival.phase == "Lg" else pytest.approx(expected.takeoff_angle[row])
        )


def test_the_parts_of_a_time_are_those_worked_by_hand():
    above, far = stations_at(0.0, 3.0, elevation_m=1200)
    found = predict(LAYERS, ByDepth(), SOURCE, [above, far])
    assert found.phase.tolist() == ["Pg", "Pn"]
    assert found.model_s == pytest.approx(
        [12 / 6, 3 * KM_PER_DEG / 8 + 48 * np.sqrt(1 / 36 - 1 / 64)], abs=2e-3
    )
    assert found.elevation_s[0] == pytest.approx(1.2 / 6)
    assert found.calibration_s == pytest.approx([0.12, 0.22])
    assert found.travel_time_s == pytest.approx(
        found.model_s + found.elevation_s + found.ellipticity_s + [0.12, 0.22]
    )


def test_takeoff_angles_in_flat_layers_follow_snell():
    found = predict(LAYERS, None, SOURCE, stations_at(0.0, 12 / KM_PER_DEG, 60 / KM_PER_DEG, 3.0))
    expected = [180, 135, 90 + np.degrees(np.arctan(12 / 60)), np.degrees(np.arcsin(6 / 8))]
    assert found.takeoff_angle == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("phase", "distance_deg", "depth_km"),
    [("P", 40, 12), ("S", 70, 200), ("pP", 60, 110), ("sP", 60, 110), ("PKPdf", 160, 560), ("ScP", 40, 33)],
)
def test_takeoff_angles_are_those_of_taup(phase, distance_deg, depth_km):
    ray = TauPyModel("ak135").get_travel_times(depth_km, distance_deg, [phase.replace("PKPdf", "PKIKP")])[0]
    found = predict("ak135", None, replace(SOURCE, depth_km=depth_km), stations_at(distance_deg), phase)
    assert found.takeoff_angle[0] == pytest.approx(ray.takeoff_angle, abs=0.5)


def test_the_first_arrival_passes_through_the_core_on_the_far_side():
    stations = stations_at(0.3, 5, 60, 105, 170)
    assert predict_first("ak135", None, SOURCE, stations).phase.tolist() == [
        "Pg",
        "Pn",
        "P",
        "Pdiff",
        "PKPdf",
    ]
    assert predict_first("ak135", None, SOURCE, stations, "S").phase.tolist() == [
        "Sg",
        "Sn",
        "S",
        "SKS",
        "SKS",
    ]


def test_what_does_not_arrive_has_no_time_and_bad_input_is_named():
    assert predict("ak135", None, SOURCE, stations_at(60), "Pg").time(0) is None
    assert predict("ak135", None, replace(SOURCE, depth_km=None), [], ("P", "S")).exists.shape == (0, 2)
    with pytest.raises(InputError, match="no travel times for phase 'Q'"):
        predict("ak135", None, SOURCE, stations_at(1), "Q")
    with pytest.raises(InputError, match="no place"):
        predict("ak135", None, replace(SOURCE, latitude=float("nan")), stations_at(1))


def test_a_key_follows_the_content_and_builds_no_tables(tmp_path, monkeypatch):
    assert load_model(LAYERS).key == model_key(LAYERS) != model_key(EDITED)
    assert load_model("AK135").key == model_key("AK135") == "ak135"
    monkeypatch.setattr(loader, "_layered", None)
    monkeypatch.setattr(loader, "_taup", None)
    assert model_key(replace(LAYERS, name="other", tops_km=(0, 30))) == model_key(LAYERS)
    path, keys = tmp_path / "earth.nd", set()
    for text in ("0 5.8 3.4 2.7", "0 5.9 3.4 2.7"):
        path.write_text(text)
        keys.add(model_key(path))
    assert len(keys) == 2


STATIONS = stations_at(0.1, 0.2, 0.3, 0.4, 0.5, 0.6)


def late_picks():
    """S0 is half a second late."""
    times = predict(LAYERS, None, SOURCE, STATIONS)
    return [
        Pick(station=station.code, phase="P", time=times.time(at) + timedelta(seconds=0.5 * (at == 0)))
        for at, station in enumerate(STATIONS)
    ]


def observed(model):
    references = [Reference(event=str(n), picks=late_picks(), origin=SOURCE) for n in range(4)]
    return observe(references, Inventory(STATIONS), model).times


@pytest.fixture(scope="module")
def calibration():
    return learn(Readings(times=observed(LAYERS)), model="crust")[0]


@pytest.mark.parametrize("model", [EDITED, "ak135"])
def test_time_terms_are_left_out_in_a_model_that_they_were_not_learnt_in(calibration, model):
    location = locate(late_picks(), Inventory(STATIONS), Options(model=model, corrections=calibration))
    assert [arrival.calibration_s for arrival in location.arrivals] == [0] * 6
    assert "left out" in location.warnings[0]
    found = predict(model, calibration, SOURCE, STATIONS)
    assert not found.calibration_s.any()
    assert found.warnings == location.warnings


def test_time_terms_hold_in_their_model_under_any_name_and_through_a_file(calibration):
    again = read_calibration(export_calibration(calibration, "json")["calibration.json"].encode())
    options = Options(model=replace(LAYERS, name="renamed"), corrections=again)
    location = locate(late_picks(), Inventory(STATIONS), options)
    assert location.arrivals[0].calibration_s > 0.3
    assert not location.warnings


def test_a_file_without_a_key_keeps_its_text_and_holds_in_a_model_of_its_name(calibration):
    content = json.loads(export_calibration(calibration, "json")["calibration.json"])
    del content["model_key"]
    text = json.dumps(content) + "\n"
    keyless = read_calibration(text.encode())
    assert export_calibration(keyless, "json")["calibration.json"] == text
    assert predict(EDITED, keyless, SOURCE, STATIONS).calibration_s[0] > 0.3
    assert not predict("ak135", keyless, SOURCE, STATIONS).calibration_s.any()


def test_time_terms_of_two_models_are_never_mixed(calibration, caplog):
    newer = replace(calibration, times=calibration.times[-1:], model="ak135", model_key="ak135")
    assert calibration.updated(newer).times == newer.times
    assert "left out" in caplog.text
    assert calibration.updated(Calibration(model="ak135")).learnt_in == calibration.learnt_in
    with pytest.raises(InputError, match="several models"):
        learn(Readings(times=[*observed(LAYERS), *observed(EDITED)]))
