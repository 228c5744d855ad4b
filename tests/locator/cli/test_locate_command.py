import csv
import io
import json
import re
import subprocess
import sys

import obspy
import pytest

from locator.cli import main
from locator.geodesy import distance_azimuth

# Pararas-Carayannis and Sasser's (1965) readings of the Alaska earthquake, and two sets that give no place.
STATIONS = "station,latitude,longitude\nCOL,64.9,-147.79333\nTUC,32.3098,-110.7847\nHON,21.3242,-158.001\n"
ARRIVALS = """event,station,phase,time,amplitude_nm,period_s
alaska,COL,P,1964-03-28T03:37:15.6Z,,
alaska,TUC,P,1964-03-28T03:43:26.5Z,100,1
alaska,HON,P,1964-03-28T03:43:53.8Z,,
alaska,XXX,P,1964-03-28T03:43:00Z,,
=pair,COL,P,1964-03-29T03:37:15.6Z,,
=pair,TUC,P,1964-03-29T03:43:26.5Z,,
none,COL,P,1964-03-30T03:00:00Z,,
none,TUC,P,1964-03-30T04:00:00Z,,
"""
# By brute force in ak135 at 25 km.
WORKED = {
    "alaska-1964": [(61.05, -147.07), (74.57, -164.65)],
    "1913-03-03": [(66.42, 19.06)],
    "1913-03-24": [(46.3, 36.16)],
    "1913-03-27": [(51.25, 23.39), (-12.06, 39.24)],
    "1913-03-31": [(59.69, -178.32), (58.14, 22.40)],
    "1913-03-31-four": [(57.6, -174.15)],
    "haiti-1911": [(14.84, -66.37), (49.04, -89.82)],
    "haiti-1911-four": [(14.84, -66.37)],
    "1913-03-18": [],
    "1911-09-17": [],
}


@pytest.fixture
def command(tmp_path):
    (tmp_path / "arrivals.csv").write_text(ARRIVALS)
    (tmp_path / "stations.csv").write_text(STATIONS)
    return [
        "locate",
        str(tmp_path / "arrivals.csv"),
        "--stations",
        str(tmp_path / "stations.csv"),
        "--depth",
        "25",
    ]


@pytest.fixture
def run(command, capsys):
    def run(*more):
        assert main([*command, *more]) == 0
        return capsys.readouterr()

    return run


def test_json_has_every_event_and_warnings_go_to_standard_error(run):
    out, err = run("--format", "json")
    alaska, pair, none = json.loads(out)["events"]
    assert [event["status"] for event in (alaska, pair, none)] == [
        "ambiguous",
        "underdetermined",
        "inconsistent",
    ]
    first = alaska["solutions"][0]
    assert (first["latitude"], first["longitude"]) == pytest.approx((61.05, -147.07), abs=0.1)
    assert (first["region"]["type"], first["time"][:18]) == ("MultiPolygon", "1964-03-28T03:36:1")
    assert [(a["station"], a["phase"], a["used"]) for a in alaska["arrivals"]] == [
        ("COL", "Pn", True),
        ("TUC", "P", True),
        ("HON", "P", True),
        ("XXX", "P", False),
    ]
    assert "mb" in [magnitude["type"] for magnitude in alaska["magnitudes"]]
    assert pair["curves"][0]["properties"]["kind"] == "delta_t"
    assert err == "warning: station XXX is unknown; add it to the stations\n"


def test_an_epicentre_is_held_and_every_free_depth_has_its_range(command, capsys):
    assert main([*command[:-2], "--epicentre", "61", "-147.5"]) == 0
    assert re.search(
        r"61.0000 +-147.5000 +[\d.]+ \([\d.]+ to [\d.]+\) unresolved +held", capsys.readouterr().out
    )
    assert main([*command, "--epicentre", "61", "-147.5", "--format", "json"]) == 0
    (solution,) = json.loads(capsys.readouterr().out)["events"][0]["solutions"]
    assert (solution["latitude"], solution["depth_km"], solution["epicentre_fixed"]) == (61, 25, True)
    assert main([*command, "--epicentre", "-147.5", "61"]) == 2
    assert main([*command, "--mantle", "absent.nc"]) == 2
    assert "the mantle model 'absent.nc' is no file" in capsys.readouterr().err


def test_the_table_says_why_an_event_has_no_place(run):
    assert "none: TUC P is 3600.0 s after COL P, but the" in run().out


def test_csv_has_a_row_for_each_solution_and_no_formula(run):
    rows = list(csv.DictReader(io.StringIO(run("--format", "csv").out)))
    assert [(row["event"], row["solution"]) for row in rows] == [
        ("alaska", "1"),
        ("alaska", "2"),
        ("'=pair", ""),
        ("none", ""),
    ]
    assert rows[2]["message"].startswith("The source may lie")


def test_geojson_has_epicentres_regions_and_curves(run):
    kinds = [
        feature["properties"]["kind"] for feature in json.loads(run("--format", "geojson").out)["features"]
    ]
    assert kinds == ["epicentre", "region", "epicentre", "region", "delta_t", "unlocated"]


def test_quakeml_opens_in_obspy_with_the_first_solution_preferred(run):
    alaska, _, _ = obspy.read_events(io.BytesIO(run("--format", "quakeml").out.encode()))
    origin = alaska.preferred_origin()
    assert (len(alaska.origins), len(alaska.picks), origin.depth) == (2, 4, 25000)
    assert origin.latitude == pytest.approx(61.05, abs=0.1)


def test_two_jobs_print_the_same_and_no_heavy_library_is_loaded(command, run):
    expected = run("--format", "json").out
    script = "import sys; from locator.cli import main; main()"
    script += "; assert not {'obspy', 'django', 'matplotlib'} & set(sys.modules)"
    result = subprocess.run(
        [sys.executable, "-c", script, *command, "--format=json", "--jobs=2"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert result.stdout == expected


def test_bad_input_is_one_message_and_exit_2(command, tmp_path, capsys):
    (tmp_path / "arrivals.csv").write_text(ARRIVALS.replace("03:43:53.8Z", "noon"))
    assert main(command) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert "arrivals.csv, line 4" in err


def test_the_papers_events_give_their_solutions(data_dir, capsys):
    worked = data_dir / "worked"
    main(
        [
            "locate",
            f"{worked}/arrivals.csv",
            "--stations",
            f"{worked}/stations.csv",
            "--depth=25",
            "--format=json",
        ]
    )
    events = {event["event"]: event for event in json.loads(capsys.readouterr().out)["events"]}
    for name, places in WORKED.items():
        solutions = events[name]["solutions"]
        assert len(solutions) == len(places), name
        for place in places:
            assert min(distance_azimuth(*place, s["latitude"], s["longitude"])[0] for s in solutions) < 0.5, (
                name
            )
    assert [events[name]["status"] for name in ("1913-03-18", "1911-09-17")] == ["inconsistent"] * 2
    assert "allow at most" in events["1913-03-18"]["message"]
    assert "Each pair of times is possible" in events["1911-09-17"]["message"]
