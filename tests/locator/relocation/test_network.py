"""A model and station corrections from picks alone."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from locator.calibration import read_calibration
from locator.cli import main
from locator.formats import read_layered_model, read_stations
from locator.inventory import Inventory
from locator.location import Options
from locator.profile import ErrorScales
from locator.relocation import Start, calibrate_network
from locator.relocation.joint import invert
from locator.relocation.survey import survey_of
from locator.synthetic.fault_network import TRUE_MODEL, USED_MODEL, fault_network
from locator.traveltime import load_model, model_key
from tests.locator.relocation.cases import calibrated, files_of, run, scores


@pytest.fixture(scope="module")
def learnt(folder, tmp_path_factory):
    output = tmp_path_factory.mktemp("learnt")
    return *calibrated(folder, output), output


def starts_of(network, **more):
    return [Start(event=each.id, picks=each.picks, origin=each.origin, **more) for each in network.events]


def test_picks_alone_give_the_delays_and_sharper_places_whose_regions_keep_the_common_shift(
    network, folder, learnt
):
    report, files, _ = learnt
    assert report["verdict"]["is_proved"]
    pairs = [
        (row["delay_s"], network.delays_s[row["station"][3:]])
        for row in report["stations"]
        if row["phase"] == "Pg"
    ]
    assert np.corrcoef(np.transpose(pairs))[0, 1] > 0.85
    before, after = (scores(run("locate", *each)["events"], folder) for each in (files_of(folder), files))
    assert after.relative_km < 0.6 * before.relative_km
    assert after.inside >= 0.9
    (shift, *_) = report["common_shifts"]
    assert after.area_km2 > math.pi * 2**2 * shift["east_km"] * shift["north_km"] > 30 * after.relative_km**2


def test_the_calibration_brings_its_own_model_unless_another_is_chosen(folder, learnt):
    _, (arrivals, *stations, _, _, _, calibration), _ = learnt
    alone = run("locate", arrivals, *stations, "--calibration", calibration)["events"][0]
    assert (alone["solutions"][0]["model"], alone["warnings"]) == ("minimum", [])
    other = run("locate", *files_of(folder), "--calibration", calibration)["events"][0]
    assert "are left out" in other["warnings"][0]


def test_ground_truth_pins_the_shift_and_the_speeds():
    network = fault_network(80, stations=20, read_by=20, length_km=40, depths_km=(1, 20), delay_s=0.1)
    inventory, model = Inventory(network.stations), load_model(USED_MODEL)
    free, anchored = (
        invert(survey_of(starts_of(network, **more), inventory, model), USED_MODEL, ErrorScales())
        for more in ({}, {"accuracy_km": 0.05, "time_known": True})
    )
    for joint in (free, anchored):
        assert joint.layers.vp_km_s[1:4] == pytest.approx(TRUE_MODEL.vp_km_s[1:4], rel=0.015)
        assert joint.layers.vs_km_s[1:4] == pytest.approx(TRUE_MODEL.vs_km_s[1:4], rel=0.015)
    spreads_km = [np.sqrt(np.median(joint.common_covariance[:, 0, 0])) for joint in (free, anchored)]
    assert spreads_km[1] < 0.05 < 0.4 < spreads_km[0]


def test_a_low_speed_layer_is_not_made():
    network = fault_network(
        30, depths_km=(1, 14), model=replace(TRUE_MODEL, vp_km_s=(4.6, 6.2, 5.5, 6.5, 8.0))
    )
    survey = survey_of(starts_of(network), Inventory(network.stations), load_model(USED_MODEL))
    assert np.diff(invert(survey, USED_MODEL, ErrorScales()).layers.vp_km_s).min() > -0.02


@pytest.mark.parametrize("seed", range(3))
def test_noise_alone_is_no_gain(seed):
    network = fault_network(30, stations=10, read_by=10, delay_s=0, pick_s=0.08, model=USED_MODEL, seed=seed)
    result = calibrate_network(starts_of(network), Inventory(network.stations), Options(model=USED_MODEL))
    assert not result.verdict.is_proved
    assert result.verdict.error_left > 0.98


def test_a_global_model_becomes_flat_layers(network):
    result = calibrate_network(starts_of(network)[:12], Inventory(network.stations), Options())
    assert (result.start.moho_km, result.start.vp_km_s[0]) == (35, 5.8)
    assert result.calibration.layers.vp_km_s[0] < 5.5


def test_every_export_reads_back_as_the_model_and_the_stations(network, learnt):
    report, _, output = learnt
    calibration = read_calibration(output / "network.json")
    assert model_key(output / "minimum.csv") == calibration.model_key
    for form in ("nonlinloc", "seisan", "velest", "csv"):
        run("calibrate", "export", output / "network.json", "--to", form, "--output", output / form)
    files = [(output / form,) * 2 for form in ("nonlinloc", "seisan")]
    for stations, model in (*files, (output / "velest/velest.sta", output / "velest/velest.mod")):
        assert read_layered_model(model).vs_km_s == pytest.approx(calibration.layers.vs_km_s, abs=0.006)
        ours = next(each for each in read_stations(stations) if each.code == "F03")
        true = network.stations[3]
        assert (ours.latitude, ours.longitude) == pytest.approx((true.latitude, true.longitude), abs=2e-5)
        assert ours.elevation_m == true.elevation_m

    p_s, s_s = (row["delay_s"] for row in report["stations"] if row["station"] == "SY.F03")
    line = {
        name: next(each for each in (output / name).read_text().splitlines() if mark in each)
        for name, mark in (("seisan", "F03"), ("velest/velest.sta", "F03"), ("nonlinloc", "LOCDELAY F03 P "))
    }
    for found in ((line["seisan"][27:33], line["seisan"][33:38]), line["velest/velest.sta"].split()[-2:]):
        assert tuple(map(float, found)) == pytest.approx((p_s, s_s), abs=0.006)
    assert float(line["nonlinloc"].split()[-1]) == p_s
    kinds = {row.partition(",")[0] for row in (output / "csv").read_text().splitlines()}
    assert {"time", "time_at_source", "layer", "common_shift_east"} <= kinds


def test_faults_are_refused_in_words(folder, learnt, tmp_path, capsys):
    def refusal(*words):
        assert main(list(map(str, words))) == 2
        return capsys.readouterr().err

    few = tmp_path / "few.csv"
    few.write_text("".join((folder / "arrivals.csv").read_text().splitlines(keepends=True)[:73]))
    command = ("calibrate", "network", few, *files_of(folder)[1:], "--output", tmp_path / "out.json")
    assert "needs 10 located events with 5 P or S picks within 400 km, and has 3" in refusal(*command)
    assert "would overwrite" in refusal(*command, "--output-model", folder / "model.csv")
    damaged = json.loads((learnt[2] / "network.json").read_text())
    damaged["layers"]["vs_km_s"][1] = 9
    (tmp_path / "damaged.json").write_text(json.dumps(damaged))
    assert "calibration.layers" in refusal(
        "locate", *files_of(folder), "--calibration", tmp_path / "damaged.json"
    )
