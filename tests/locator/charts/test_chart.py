import io
import json

import numpy as np
import pytest
from matplotlib.image import imread
from matplotlib.path import Path

from locator.charts import Chart
from locator.charts.projection import View
from locator.cli import main
from locator.errors import InputError
from locator.geodesy import KM_PER_DEG, to_vector
from locator.model import Station

STATIONS = """station,latitude,longitude,start,end
COL,10,10,1950-01-01,1960-01-01
COL,64.9,-147.79333,1960-01-01,
TUC,32.3098,-110.7847,,
HON,21.3242,-158.001,,
"""
ARRIVALS = """event,station,phase,time
alaska,COL,P,1964-03-28T03:37:15.6Z
alaska,TUC,P,1964-03-28T03:43:26.5Z
alaska,HON,P,1964-03-28T03:43:53.8Z
other,HON,P,1965-03-28T03:43:53.8Z
other,HON,S,1965-03-28T03:45:53.8Z
"""
WEST, EAST = (Station(code=code, latitude=0, longitude=at) for code, at in (("W", 179), ("E$_$", -179)))


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stations.csv").write_text(STATIONS)
    (tmp_path / "arrivals.csv").write_text(ARRIVALS)
    return lambda line: main([*line.split(), "--stations", "stations.csv"])


def test_a_family_reaches_the_time_that_the_wave_needs_from_one_station_to_the_other():
    chart = Chart(stations=(WEST, EAST), phase="T")
    assert chart.greatest_delay_s(0, 1) == pytest.approx(2 * KM_PER_DEG / 1.48, abs=0.01)
    assert [curve.seconds for curve in chart.family(0, 1)] == list(range(-140, 141, 20))
    assert chart.family(0, 1)[0].label == "W−E$_$ 2 min 20 s"


@pytest.mark.parametrize("centre", [(90, 0), (-90, 0), (-35, -58), (0, 180), (-45, 179)])
@pytest.mark.parametrize("projection", ["polar", "regional"])
def test_land_is_not_turned_inside_out_when_the_far_point_is_dry(centre, projection):
    view = View.of(to_vector([centre[0]], [centre[1]]), projection, 90)
    rings = view.land()

    def winding(latitude, longitude):
        point = view.project(to_vector(latitude, longitude))
        around = [ring for ring in rings if Path(ring).contains_point(point)]
        return sum(np.sign(np.sum(r[:-1, 0] * r[1:, 1] - r[1:, 0] * r[:-1, 1])) for r in around)

    assert (winding(-25, 135), winding(45, -100), winding(0, -140), winding(-20, 80)) == (1, 1, 0, 0)


def test_a_code_with_markup_is_printed_as_it_is():
    image = imread(io.BytesIO(Chart(stations=(WEST, EAST)).render("png")))
    assert (image[..., 2] - image[..., 0] > 0.3).sum() > 10_000  # the blue of the curves


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"stations": (WEST,)}, "two or three"),
        ({"stations": (WEST, WEST)}, "one place"),
        ({"stations": (WEST, EAST), "phase": "Lg", "depth_km": 300}, "sends out no Lg"),
        ({"stations": (WEST, EAST), "interval_s": 0.001}, "blacken"),
        ({"stations": (WEST, EAST), "delays_s": (1, 2)}, "one time difference"),
    ],
)
def test_a_chart_that_cannot_be_drawn_says_why(settings, cause):
    with pytest.raises(InputError, match=cause):
        Chart(**settings)


def test_the_command_draws_the_alaska_epicentre_of_the_paper(run, tmp_path):
    assert run("chart col TUC HON --depth 25 --delays 370.9 398.2 --output alaska.SVG") == 0
    drawing = (tmp_path / "alaska.SVG").read_text()
    assert "<!-- 61.0" in drawing
    assert "<!-- HON−TUC 27.3 s -->" in drawing


def test_the_command_writes_a_pdf(run, tmp_path):
    assert run("chart HON TUC --projection polar --output pair.pdf") == 0
    assert (tmp_path / "pair.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("chart HON SIT --output a.pdf", "SIT is unknown"),
        ("chart HON TUC --output a.doc", "a.doc: end the name in .pdf"),
        ("curves arrivals.csv --event haiti", "its events are alaska, other"),
        ("curves arrivals.csv --origin-time 1964-03-28T03:36:14Z", "name it with --event"),
    ],
)
def test_the_commands_refuse_bad_input_in_one_line(run, capsys, line, cause):
    assert run(line) == 2
    assert cause in capsys.readouterr().err


def test_the_curves_command_prints_the_curves_of_one_event_or_of_all(run, capsys):
    def kinds(line):
        assert run(line) == 0
        return [feature["properties"]["kind"] for feature in json.loads(capsys.readouterr().out)["features"]]

    assert kinds("curves arrivals.csv") == ["delta_t"] * 3 + ["s_minus_p"]
    assert kinds("curves arrivals.csv --event other --origin-time 1965-03-28T03:41:20Z") == [
        "s_minus_p",
        "p_minus_o",
    ]
