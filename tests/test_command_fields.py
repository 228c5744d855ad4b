"""The fields of the commands' JSON are a promise. SEISLOCI_PIN_API=1 pins new ones, and removes none."""

import json
import os
from dataclasses import replace
from pathlib import Path

import pytest
from obspy import Stream

from locator.cli import main
from locator.formats import write_events, write_stations
from locator.model import Event
from locator.waveforms import to_trace
from tests.catalogue import exact_picks, ring_of_stations
from tests.locator.arrays import plane_waves
from tests.locator.calibration import simulation
from tests.locator.source.sources import ORIGIN, regional, teleseism

PINNED = Path(__file__).with_name("command_fields.txt")
PLACE = f"--time {ORIGIN.time:%FT%T} --latitude {ORIGIN.latitude} --longitude {ORIGIN.longitude}"
SHOTS = "shots.csv --stations shots-stations.csv"
COMMANDS = {
    "locate": "local.csv --stations local-stations.csv",
    "associate": "local.csv --stations local-stations.csv",
    "magnitude": "local.csv --stations local-stations.csv",
    "mechanism": "local.csv --stations local-stations.csv",
    "calibrate times": f"{SHOTS} --origins shots-origins.csv --output c.json",
    "calibrate magnitudes": f"{SHOTS} --origins shots-origins.csv --output c.json",
    "calibrate arrays": "readings.csv --output c.json",
    "calibrate network": f"{SHOTS} --output c.json --output-model m.csv",
    "relocate": SHOTS,
    "array": "array.mseed --stations array.csv --start 2020-02-03T04:04:56 --end 2020-02-03T04:05:07",
    "depth": f"far.mseed --stations far.csv {PLACE}",
    "coda": f"far.mseed --stations far.csv {PLACE}",
    "screen": f"near.mseed --stations near.csv {PLACE}",
    "pick": "near.mseed --stations near.csv --picker classic",
    "moment": "near.mseed --stations near.csv --origins origin.csv",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Synthetic inputs, with a blunder and an unknown station so that the lists of faults are not empty."""
    folder, ring = tmp_path_factory.mktemp("inputs"), ring_of_stations(10)

    def write(name, writer, items, file_format):
        with (folder / name).open("w") as stream:
            writer(items, file_format, stream)

    picks = exact_picks(ring, amplitude_nm=100.0, polarity="positive")
    events = [
        Event(id="whole", picks=(*picks, replace(picks[0], station="NONE"))),
        Event(id="three", picks=tuple(exact_picks(ring[:3], time=ORIGIN.time, latitude=20.0, phases="P"))),
        Event(id="clash", picks=(picks[0], replace(picks[2], time=ORIGIN.time))),
    ]
    write("local.csv", write_events, events, "arrivals")
    write("local-stations.csv", write_stations, ring, "csv")
    write("shots.csv", write_events, simulation.shots(12), "arrivals")
    write("shots-origins.csv", write_events, simulation.shots(12), "csv")
    write("shots-stations.csv", write_stations, simulation.STATIONS, "csv")
    write("origin.csv", write_events, [Event(id="one", origins=(ORIGIN,))], "csv")
    rows = "".join(f"A,{true},{true + 9}\n" for true in range(10, 90, 10))
    (folder / "readings.csv").write_text(f"array,predicted_backazimuth,backazimuth\n{rows}")
    for name, records in (
        ("array", plane_waves.records()),
        ("far", teleseism(80)),
        ("near", regional(band_hz=(2, 4))),
    ):
        Stream([to_trace(record) for record in records]).write(folder / f"{name}.mseed", format="MSEED")
        stations = [record.sensor.station for record in records]
        write(f"{name}.csv", write_stations, stations[: -1 if name == "array" else None], "csv")
    return folder


def fields(value, path=""):
    if isinstance(value, list):
        return {field for each in value for field in fields(each, path)}
    if isinstance(value, dict):
        return {f for key, each in value.items() for f in (path + key, *fields(each, f"{path}{key}."))}
    return set()


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_prints_the_pinned_fields(folder, command, capsys, monkeypatch):
    monkeypatch.chdir(folder)
    assert main(f"{command} {COMMANDS[command]} --format json".split()) == 0
    printed = {f"{command}: {field}" for field in fields(json.loads(capsys.readouterr().out))}
    pinned = set(PINNED.read_text().splitlines())
    if os.environ.get("SEISLOCI_PIN_API"):
        pinned |= printed
        PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned)))
    assert printed == {line for line in pinned if line.startswith(f"{command}: ")}
