"""Analysts' picks against hypoDD's cross-correlation result, and a swarm's real waveforms."""

import numpy as np
import pytest

from locator.calibration import Reference, export_calibration, observe, times
from locator.traveltime import predict
from tests.locator.location.known_sources import read_set, score
from tests.locator.relocation.cases import calibrated, closures_s, correlated_in, files_of, run, scores


@pytest.mark.parametrize(
    ("name", "error_km", "relative_km"), [("calaveras", 0.3, 0.07), ("parkfield", 0.6, 0.17)]
)
def test_picks_alone_calibrate_and_relocate_a_fault(data_dir, tmp_path, name, error_km, relative_km):
    folder = data_dir / "local" / name
    report, files = calibrated(folder, tmp_path)
    assert report["verdict"]["is_proved"]
    located = scores(run("locate", *files)["events"], folder)
    assert located.error_km <= error_km
    assert located.inside >= 0.8
    relocated = scores(run("relocate", *files_of(folder))["events"], folder)
    assert relocated.error_km <= error_km
    assert relocated.relative_km <= relative_km
    assert relocated.relative_depth_km <= 0.2


def terms_of(cases, inventory, model):
    references = [Reference(event=event.id, picks=event.picks, origin=truth) for event, truth in cases]
    return times.fit(observe(references, inventory, model).times)


def test_half_of_parkfield_as_ground_truth_places_the_other_half(data_dir):
    cases, inventory, model = read_set(data_dir / "local/parkfield")
    found = score(cases[1::2], inventory, model, corrections=terms_of(cases[::2], inventory, model))
    assert np.median(found.error_km) <= 0.22
    assert found.inside.mean() >= 0.8


def test_the_exported_delay_of_calaveras_nearest_station_is_its_median_residual(data_dir):
    cases, inventory, model = read_set(data_dir / "local/calaveras")
    residuals_s = []
    for event, truth in cases:
        if picks := [pick for pick in event.picks if (pick.station, pick.phase) == ("NCCCO", "P")]:
            arrival = predict(model, None, truth, [inventory.of(picks[0])]).time(0)
            residuals_s.append((picks[0].time - arrival).total_seconds())
    (text,) = export_calibration(terms_of(cases, inventory, model), "locdelay").values()
    (line,) = (line for line in text.splitlines() if line.startswith("LOCDELAY NCCCO P "))
    assert float(line.split()[-1]) == pytest.approx(np.median(residuals_s), abs=0.05)


def test_a_swarm_s_correlated_times_close_round_triplets(data_dir):
    closures = closures_s(correlated_in(data_dir / "records/iceland"))
    assert len(closures) > 200
    assert np.abs(closures).max() <= 0.01
