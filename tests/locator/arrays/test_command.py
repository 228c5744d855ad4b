import json

import pytest
from obspy import Stream

from locator.cli import main
from locator.waveforms import to_trace
from tests.locator.arrays.plane_waves import BACKAZIMUTH, records

TIMES = ["--start", "2020-02-03T04:04:56", "--end", "2020-02-03 04:05:07"]


@pytest.fixture
def command(tmp_path):
    """The last element is missing from the station table."""
    given = records()
    Stream([to_trace(record) for record in given]).write(tmp_path / "records", format="MSEED")
    places = [record.sensor.station for record in given[:-1]]
    rows = [f"{place.code},{place.latitude},{place.longitude}" for place in places]
    (tmp_path / "stations.csv").write_text("\n".join(["station,latitude,longitude", *rows]))
    return ["array", str(tmp_path / "records"), "--stations", str(tmp_path / "stations.csv")]


@pytest.mark.parametrize("method", ["correlation", "fk"])
def test_json_has_the_best_window_every_window_and_the_dropped_channels(command, capsys, tmp_path, method):
    options = ["--band", "1", "8", "--window", "3", "--method", method, "--plot", str(tmp_path / "four.png")]
    assert main([*command, *TIMES, *options, "--format", "json"]) == 0
    printed = capsys.readouterr()
    answer = json.loads(printed.out)
    assert answer["best"]["backazimuth"] == pytest.approx(BACKAZIMUTH, abs=0.6)
    assert 0 < answer["best"]["backazimuth_error"] < 1
    assert answer["best"]["slowness"] == pytest.approx(13.75, abs=0.15)
    assert answer["best"]["velocity_km_s"] == pytest.approx(8.09, abs=0.1)
    assert answer["windows"][0]["time"] == "2020-02-03T04:04:56.000Z"
    assert [(fault["station"], fault["kind"]) for fault in answer["dropped"]] == [("SY8", "station")]
    assert "SY8 is unknown" in printed.err
    assert (tmp_path / "four.png").read_bytes().startswith(b"\x89PNG")


def test_the_table_sets_fk_beside_correlation(command, capsys):
    assert main([*command, *TIMES, "--select", "sy[0-5]"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("6 elements")
    assert [line.split()[0] for line in lines[2:]] == ["correlation", "fk"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--start", "2021-01-01", "--end", "2021-01-02"], "the records run from 2020-02-03T04:04:20"),
        (["--start", "2020-02-03T04:05", "--end", "2020-02-03T04:04"], "must come after"),
        (["--start", "noon", "--end", "2020-02-03T04:04"], "noon"),
        (["--start", "0001-01-01T00:00:00", "--end", "9999-12-31T23:59:59"], "a day apart"),
        ([*TIMES, "--select", "KTK*"], "SY0, SY1"),
        ([*TIMES, "--plot", "four.doc"], ".png"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(command, capsys, options, message):
    assert main([*command, *options]) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]
