import csv
import json

import pytest
from obspy import Stream

from locator.cli import main
from locator.waveforms import to_trace
from tests.locator.source.sources import ORIGIN, regional, teleseism


def place(time, latitude, longitude):
    return ["--time", str(time), "--latitude", str(latitude), "--longitude", str(longitude)]


def saved(folder, records):
    Stream([to_trace(record) for record in records]).write(folder / "records.mseed", format="MSEED")
    rows = [f"{r.station},{r.sensor.station.latitude},{r.sensor.station.longitude}\n" for r in records]
    (folder / "stations.csv").write_text("station,latitude,longitude\n" + "".join(rows))
    files = [str(folder / "records.mseed"), "--stations", str(folder / "stations.csv")]
    return [*files, *place(ORIGIN.time.isoformat(), ORIGIN.latitude, ORIGIN.longitude)]


def shot(data_dir, name):
    folder = data_dir / "explosions"
    with (folder / "events.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["event"] == name)
    files = [str(folder / f"{name}.mseed"), "--stations", str(folder / "stations")]
    return [*files, *place(row["time"], row["latitude"], row["longitude"])]


@pytest.fixture
def run(capsys):
    def run(*words):
        assert main([*map(str, words), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_depth_prints_a_table_and_draws_a_plot(tmp_path, capsys):
    assert main(["depth", *saved(tmp_path, teleseism(80)), "--plot", str(tmp_path / "depth.svg")]) == 0
    assert capsys.readouterr().out.startswith("Depth 80 ± ")
    assert "Records after deghosting" in (tmp_path / "depth.svg").read_text()


@pytest.mark.parametrize("command", ["depth", "coda", "screen"])
def test_noise_gives_no_result_but_still_a_plot(tmp_path, run, command):
    report = run(
        command, *saved(tmp_path, teleseism(0, phases={}, coda=0, count=3)), "--plot", tmp_path / "a.png"
    )
    assert report.get("depth_km") is None and report.get("coda_magnitude") is None
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_screen_lays_out_a_quarry_blast(tmp_path, run):
    (tmp_path / "sites.csv").write_text("Name;Lat;Lon\n$^$ pit;-15,01;179,5\n")
    words = saved(tmp_path, regional(band_hz=(2, 4), firing_delay_s=0.25, sound_km_s=0.33))
    report = run("screen", *words, "--sites", tmp_path / "sites.csv", "--plot", tmp_path / "a.pdf")
    leanings = [item["leaning"] for item in report["evidence"]]
    assert leanings == ["not measured"] * 2 + ["explosion"] * 4 + ["not measured"]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (["--site", "atlantis"], "Nevada, Shagan"),
        (["--time", "1999-01-01T00:00:00"], "the records run from 2020"),
        (["--band", "3", "1"], "1 Hz wide"),
        (["--terms", __file__], "seisloci coda --format json"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, capsys, more, words):
    assert main(["coda", *saved(tmp_path, teleseism(0, count=1)), *more]) == 2
    assert words in capsys.readouterr().err


def test_the_peru_earthquake_lies_at_its_catalogue_depth(data_dir, run):
    files = [data_dir / "depth/peru-2010-05-23.mseed", "--stations", data_dir / "depth/peru-stations.csv"]
    report = run("depth", *files, *place("2010-05-23T22:46:51.18", -13.9831, -74.3693))
    assert report["status"] == "resolved" and 92 <= report["depth_km"] <= 112


def test_the_kuril_earthquake_is_not_confidently_wrong(data_dir, run):
    files = [data_dir / "arrays/grf.mseed", "--stations", data_dir / "arrays/grf.xml"]
    report = run("depth", *files, *place("1991-12-17T06:38:14.06", 47.4249, 151.5363))
    assert report["status"] == "unresolved" or abs(report["depth_km"] - 126) <= 15


@pytest.mark.parametrize("name", ["USS19882580400", "USS19873190331"])
def test_telemetry_spikes_and_gain_steps_do_not_make_a_shot_deep(data_dir, run, name):
    assert (run("depth", *shot(data_dir, name))["depth_km"] or 0) <= 15


def test_the_joint_verification_shot_is_sized_within_a_factor_of_two(data_dir, run, tmp_path):
    (tmp_path / "earlier.json").write_text(json.dumps(run("coda", *shot(data_dir, "USS19881250057"))))
    words = [*shot(data_dir, "USS19882580400"), "--site", "SHAGAN", "--plot", tmp_path / "coda.png"]
    report = run("coda", *words)
    assert 125 / 2 <= report["yield_kt"] <= 125 * 2
    assert next(s for s in report["stations"] if s["station"] == "BER")["clipped"]
    corrected = run("coda", *words[:-2], "--terms", tmp_path / "earlier.json")
    assert next(s for s in corrected["stations"] if s["station"] == "ASK1")["coda_term"] != 0
