"""Rules that several parts share, seen through the public functions alone."""

import ast
from dataclasses import replace
from graphlib import TopologicalSorter
from pathlib import Path

import numpy as np
import pytest

from locator import charts
from locator.association import associate
from locator.calibration import Readings, Reference, learn, observe
from locator.location import Options, evaluate
from locator.model import Origin
from locator.traveltime import load_model
from tests.locator.location.scenes import ORIGIN_TIME, Scene

LAYOUT = [(0.2 + 0.1 * at, 137 * at) for at in range(6)]


def test_an_edited_model_file_loses_the_time_terms_of_its_old_content(tmp_path):
    path = tmp_path / "crust.csv"
    path.write_text("depth_km,vp,vs\n0,6.0,3.5\n30,8.0,4.6\n")
    scene = Scene(50, 7, 10, LAYOUT, str(path))
    picks = [scene.pick(0, late_s=0.5), *scene.picks()[1:]]
    origin = Origin(time=ORIGIN_TIME, latitude=50, longitude=7, depth_km=10)
    known = [Reference(event=str(n), picks=picks, origin=origin) for n in range(4)]
    times = observe(known, scene.inventory, str(path)).times
    options = Options(model=path, corrections=learn(Readings(times=times), model=load_model(path).name)[0])
    assert evaluate(picks, scene.inventory, 50, 7, 10, options=options).arrivals[0].calibration_s > 0.3
    path.write_text("depth_km,vp,vs\n0,6.2,3.5\n30,8.0,4.6\n")
    assert evaluate(picks, scene.inventory, 50, 7, 10, options=options).arrivals[0].calibration_s == 0


def test_time_terms_are_told_the_depth():
    class ByDepth:
        def at(self, time):
            return self

        def time_terms(self, stations, phases, latitude, longitude, depth_km=0.0):
            return np.full(len(stations), depth_km / 100), np.ones(len(stations))

    scene = Scene(50, 7, 10, LAYOUT)
    origin = evaluate(scene.picks(), scene.inventory, 50, 7, 10, options=Options(corrections=ByDepth()))
    assert origin.arrivals[0].calibration_s == pytest.approx(0.1)


def test_the_locator_finds_no_residual_at_the_associator_s_origin():
    scene = Scene(80, 7, 15, [(35 + 4 * at, 137 * at) for at in range(14)])
    picks = scene.picks()
    picks = [
        replace(pick, time=scene.pick(at, late_s=arrival.correction_s).time)
        for at, (pick, arrival) in enumerate(
            zip(picks, evaluate(picks, scene.inventory, 80, 7, 15).arrivals, strict=True)
        )
    ]
    found = associate(picks, scene.inventory).groups[0].origin
    origin = evaluate(picks, scene.inventory, found.latitude, found.longitude, found.depth_km, found.time)
    assert origin.rms_s < 0.05


def test_the_modules_of_charts_import_one_another_in_no_circle():
    imports = {
        f"locator.charts.{path.stem}": {
            node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)
        }
        for path in Path(charts.__file__).parent.glob("*.py")
    }
    assert "locator.charts.paper" in TopologicalSorter(imports).static_order()
