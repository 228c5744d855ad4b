"""Commands under ``--profile``, on a synthetic event in a half-space of 5 km/s."""

import io
import json
import math
from datetime import UTC, datetime, timedelta

import obspy
import pytest

from locator.cli import main
from locator.geodesy import KM_PER_DEG, destination
from locator.location import by_profile

TIME = datetime(2020, 1, 1, tzinfo=UTC)
DEPTH_KM = 8.0
RANGES_KM = (5, 12, 18, 24, 30, 36, 15, 21)
HOME = {
    "name": "Home",
    "region": [[-2, 28], [2, 28], [2, 32], [-2, 32]],
    "model": "slow.csv",
    "magnitudes": {"scales": ["ML"], "ml_spreading": 0, "ml_attenuation_per_km": 0, "ml_constant": -1},
}


@pytest.fixture
def run(tmp_path, capsys):
    stations, arrivals = ["station,latitude,longitude"], ["event,station,phase,time,amplitude_nm"]
    for index, range_km in enumerate(RANGES_KM):
        latitude, longitude = destination(0, 30, range_km / KM_PER_DEG, 45 * index)
        stations.append(f"S{index},{float(latitude)},{float(longitude)}")
        for phase, speed, amplitude in (("P", 5, ""), ("S", 2.9, 1000)):
            time = TIME + timedelta(seconds=math.hypot(range_km, DEPTH_KM) / speed)
            arrivals.append(f"a,S{index},{phase},{time.isoformat()},{amplitude}")
    (tmp_path / "stations.csv").write_text("\n".join(stations))
    (tmp_path / "arrivals.csv").write_text("\n".join(arrivals))
    (tmp_path / "slow.csv").write_text("top_km,vp_km_s,vs_km_s\n0,5,2.9\n40,8,4.6\n")
    (tmp_path / "origins.csv").write_text(f"event,time,latitude,longitude,depth\na,{TIME},0,30,{DEPTH_KM}\n")

    def run(*words, code=0, **changes):
        file = {"format": "seisloci profiles", "agency": "XYZ", "regional": [HOME | changes]}
        (tmp_path / "net.json").write_text(json.dumps(file))
        words = (*" ".join(words).split(), "--stations", "stations.csv", "--profile", "net.json")
        assert main([str(tmp_path / word) if "." in word else word for word in words]) == code
        return capsys.readouterr()

    return run


def only_event(output):
    (event,) = json.loads(output.out)["events"]
    return event


@pytest.mark.parametrize("command", ["locate", "associate"])
def test_an_event_gets_the_model_and_the_magnitude_of_its_region(run, command):
    event = only_event(run(command, "arrivals.csv --format json"))
    assert (event["profile"], event["model"], event["status"]) == ("Home", "slow", "located")
    assert event["solutions"][0]["depth_km"] == pytest.approx(DEPTH_KM, abs=0.7)
    assert [(each["type"], each["value"]) for each in event["magnitudes"]] == [("ML", pytest.approx(2))]


def test_an_event_outside_every_region_gets_the_default(run):
    event = only_event(run("locate arrivals.csv --format json", region=[[50, 6], [52, 6], [51, 8]]))
    assert (event["profile"], event["model"]) == ("Default", "ak135")


def test_flags_overrule_the_profile(run):
    event = only_event(run("locate arrivals.csv --format json --model ak135 --depth 3"))
    assert (event["profile"], event["model"], event["solutions"][0]["depth_km"]) == ("Home", "ak135", 3)
    strict = {"association": {"min_stations": 9}}
    assert json.loads(run("associate arrivals.csv --format json", **strict).out)["events"] == []
    assert only_event(run("associate arrivals.csv --format json --min-stations 4", **strict))


def test_quakeml_carries_the_file_s_agency(run):
    (event,) = obspy.read_events(io.BytesIO(run("locate arrivals.csv --format quakeml").out.encode()))
    parts = (event, event.preferred_origin(), event.preferred_magnitude())
    assert [part.creation_info.agency_id for part in parts] == ["XYZ"] * 3


@pytest.mark.parametrize("origins", ["", "--origins origins.csv"])
def test_the_magnitude_command_follows_the_profile(run, origins):
    event = only_event(run("magnitude arrivals.csv --format json", origins))
    assert (event["profile"], event["magnitudes"][0]["value"]) == ("Home", pytest.approx(2))


def test_curves_and_charts_are_drawn_in_the_profile_s_model(run):
    features = json.loads(run("curves arrivals.csv").out)["features"]
    assert {each["properties"]["model"] for each in features} == {"slow"}
    # S1 and S5 lie 48 km apart, which takes 9.6 s at 5 km/s and 8.3 s in ak135.
    chart = "chart S1 S5 --depth 0 --delays 9 --radius 1 --output chart.svg"
    assert "no source" not in run(chart).err
    assert "no source" in run(chart, "--model ak135").err


def test_corrections_are_learnt_in_the_profile_s_model(run):
    output = run("calibrate times arrivals.csv --origins origins.csv --output terms.json --format json")
    assert max(abs(row["station_raw_rms_s"]) for row in json.loads(output.out)["stations"]) < 0.1


def test_a_faulty_profile_is_one_clear_message(run):
    error = run("locate arrivals.csv", code=2, search={"depth": 3}).err
    assert "net.json, line 1: regional profile 1: search: there is no setting 'depth'" in error


@pytest.mark.parametrize(("event_type", "expected"), [("road cut", False), ("earthquake", True)])
def test_a_man_made_event_is_located_without_the_seismicity_prior(
    run, tmp_path, monkeypatch, event_type, expected
):
    bulletin = run("locate arrivals.csv --format quakeml").out
    (tmp_path / "typed.xml").write_text(
        bulletin.replace("<comment>", f"<type>{event_type}</type><comment>", 1)
    )
    priors, locate = [], by_profile.locate
    monkeypatch.setattr(
        by_profile, "locate", lambda *args: priors.append(args[2].seismicity_prior) or locate(*args)
    )
    assert main(["locate", str(tmp_path / "typed.xml"), "--stations", str(tmp_path / "stations.csv")]) == 0
    assert priors == [expected]
