import json

import pytest

from locator.cli import main
from locator.formats import write_events, write_stations
from tests.locator.calibration.simulation import STATIONS, array_readings, shots


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    events = shots(8)
    for name, format in (("arrivals.csv", "arrivals"), ("origins.csv", "csv")):
        with open(name, "w") as stream:
            write_events(events, format, stream)
    with open("stations.csv", "w") as stream:
        write_stations(STATIONS, "csv", stream)
    rows = [
        f"{name},{each.predicted_backazimuth},{each.predicted_slowness_s_deg},{each.backazimuth},{each.slowness_s_deg}\n"
        for name in ("A", "B")
        for each in array_readings(20, lambda _: 10, azimuths=(20, 70))
    ]
    (tmp_path / "readings.csv").write_text(
        "array,predicted_backazimuth,predicted_slowness,backazimuth,slowness\n" + "".join(rows)
    )

    def run(command, code=0):
        assert main([*command.split(), "--format", "json"]) == code
        out, err = capsys.readouterr()
        return err if code else json.loads(out)

    return run


def test_arrays_are_learnt_predicted_and_exported(run, tmp_path):
    first, _ = run("calibrate arrays readings.csv --output arrays.json")["arrays"]
    assert (first["array"], first["count"]) == ("A", 20)
    assert first["validated_rms_deg"] < 2 < 9 < first["raw_rms_deg"]
    (tmp_path / "asked.csv").write_text(
        "array,predicted_backazimuth,predicted_slowness\nC,45,8\nB,45,8\nA,45,\n"
    )
    run("calibrate export arrays.json --to sasc --output tables")
    for source in ("arrays.json", "tables"):
        answers = run(f"calibrate predict {source} asked.csv")["readings"]
        assert [
            (each["array"], each["expected_backazimuth"], each["expected_slowness"]) for each in answers
        ] == [
            ("C", 45, 8),
            ("B", pytest.approx(55, abs=1.5), pytest.approx(8, abs=0.2)),
            ("A", pytest.approx(55, abs=1.5), None),
        ]
    run("calibrate export arrays.json --to sasc --array B --output one")
    assert (tmp_path / "one").read_text() == (tmp_path / "tables/sasc.B").read_text()
    assert "no travel-time terms" in run("calibrate export arrays.json --to locdelay --output x", 2)
    assert "line 1: the header has no backazimuth" in run("calibrate arrays asked.csv --output x", 2)


def test_time_terms_are_learnt_and_used_by_locate(run):
    terms = run("calibrate times arrivals.csv --stations stations.csv --origins origins.csv --output t.json")[
        "stations"
    ]
    assert (terms[0]["station"], terms[0]["delay_s"]) == ("T1", pytest.approx(0.9, abs=0.1))
    [before, after] = (
        run(f"locate arrivals.csv --stations stations.csv {more}")["events"][0]["solutions"][0]["rms_s"]
        for more in ("", "--calibration t.json")
    )
    assert after < 0.1 < 0.2 < before
    assert "no event has a reference origin" in run(
        "calibrate times arrivals.csv --stations stations.csv --output x", 2
    )


@pytest.mark.parametrize("origins", ["--origins origins.csv", ""])
def test_magnitudes_use_learnt_terms_at_given_or_located_origins(run, origins):
    run("calibrate magnitudes arrivals.csv --stations stations.csv --origins origins.csv --output m.json")
    event = run(f"magnitude arrivals.csv --stations stations.csv --calibration m.json {origins}")["events"][0]
    [magnitude] = event["magnitudes"]
    assert (event["event"], magnitude["type"], magnitude["station_count"]) == ("shot-0", "ML", 8)
    assert magnitude["value"] == pytest.approx(3.0, abs=0.06)
    assert magnitude["stations"][2]["correction"] == pytest.approx(-0.4, abs=0.05)
