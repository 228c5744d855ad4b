"""The figures of ``benchmarks/picking.py``, with the default settings."""

import csv
import functools
import io

import pytest

from locator.cli import main
from tests.locator.picking.reference import RecordSet, second_pass_trial


@functools.cache
def picked(data_dir, name, picker):
    records = RecordSet.read(data_dir / "records" / name)
    return records, records.pick(picker, data_dir / "models/phasenet")


@pytest.mark.parametrize(
    ("name", "picker", "p_share", "s_share"),
    [
        ("ncedc", "classic", 0.92, 0.75),
        ("corinth", "classic", 0.85, 0.75),
        ("iceland", "classic", 0.60, 0.50),
        ("ncedc", "phasenet", 0.97, 0.96),
        ("corinth", "phasenet", 0.97, 0.97),
        ("iceland", "phasenet", 0.76, 0.81),
    ],
)
def test_the_reference_picks_are_found(data_dir, name, picker, p_share, s_share):
    records, picks = picked(data_dir, name, picker)
    score = records.score(picks)
    assert score.share("P") >= p_share
    assert score.share("S") >= s_share
    if name == "ncedc":
        assert score.others <= 0.6
    if name == "corinth":
        assert len(score.polarities) >= 10
        assert sum(score.polarities) >= 0.9 * len(score.polarities)


def test_the_second_pass_finds_real_phases_and_seldom_anything_at_other_times(data_dir):
    trial = second_pass_trial(*picked(data_dir, "iceland", "classic"))
    assert trial.picks >= 0.15 * trial.windows
    assert trial.right >= 0.8 * trial.checked > 15
    assert trial.decoy_picks <= 0.04 * trial.decoys


def test_the_command_writes_the_picks_as_an_arrivals_table(data_dir, monkeypatch, capsys):
    folder = data_dir / "records/corinth"
    monkeypatch.setenv("SEISLOCI_PHASENET", str(data_dir / "models/phasenet"))
    command = ["pick", str(folder / "waveforms.mseed"), "--stations", str(folder / "stations.csv")]
    assert main([*command, "--format", "csv"]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    _, picks = picked(data_dir, "corinth", "phasenet")
    assert [(row["station"], row["phase"]) for row in rows] == [(pick.station, pick.phase) for pick in picks]
