"""Scoring picks against a set of real records' reference picks, for the tests and the benchmark."""

import csv
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path

from locator.formats import read_layered_model, read_stations
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.picking import ClassicPicker, pick_records, spacing_km
from locator.picking.second_pass import look_for, missing_phases, within_reach
from locator.waveforms import read_records

WITHIN_S = 0.5
POLARITIES = {"up": "positive", "down": "negative"}


@dataclass
class Score:
    """``others`` is the picks that match no reference pick, for each reference pick."""

    errors_s: dict = field(default_factory=lambda: {"P": [], "S": []})
    polarities: list = field(default_factory=list)
    known_polarities: int = 0
    others: float = 0.0

    def share(self, phase, within_s=WITHIN_S):
        return sum(error <= within_s for error in self.errors_s[phase]) / len(self.errors_s[phase])


@dataclass
class RecordSet:
    folder: Path
    records: list
    stations: list
    reference: list

    @classmethod
    def read(cls, folder):
        rows = []
        if (folder / "picks.csv").exists():
            with (folder / "picks.csv").open() as stream:
                rows = [row | {"time": datetime.fromisoformat(row["time"])} for row in csv.DictReader(stream)]
        records = list(read_records(folder / "waveforms.mseed"))
        return cls(folder, records, list(read_stations(folder / "stations.csv")), rows)

    def pick(self, picker, weights):
        return pick_records(self.records, self.stations, method=picker, weights=weights)

    def matches(self, picks):
        """Each reference row, its nearest pick of that station and phase, and the seconds between them."""
        held = defaultdict(list)
        for pick in picks:
            held[pick.station, pick.phase].append(pick)
        for row in self.reference:
            near = [(abs(pick.time - row["time"]), pick) for pick in held[row["station"], row["phase"]]]
            apart, pick = min(near, key=lambda pair: pair[0], default=(timedelta(days=1), None))
            yield row, pick, apart.total_seconds()

    def score(self, picks):
        score, matched = Score(), set()
        for row, pick, error_s in self.matches(picks):
            score.errors_s[row["phase"]].append(error_s)
            known = row["phase"] == "P" and POLARITIES.get(row["polarity"])
            score.known_polarities += bool(known)
            if error_s <= WITHIN_S:
                matched.add(pick)
                if known and pick.polarity in POLARITIES.values():
                    score.polarities.append(pick.polarity == known)
        score.others = (len(picks) - len(matched)) / len(self.reference)
        return score


@dataclass
class Trial:
    """``checked`` picks have a reference pick. ``decoys`` are the windows, moved to before the event."""

    windows: int = 0
    picks: int = 0
    checked: int = 0
    right: int = 0
    decoys: int = 0
    decoy_picks: int = 0


def second_pass_trial(records, picks):
    """Each reference event is located from the picks that match it, and its missing phases are looked for."""
    model = records.folder / "model.csv"
    options = Options(model=read_layered_model(model)) if model.exists() else Options()
    events, trial = defaultdict(list), Trial()
    for row, pick, error_s in records.matches(picks):
        if error_s <= WITHIN_S:
            events[row["event"]].append(pick)
    known = {(row["event"], row["station"], row["phase"]): row["time"] for row in records.reference}
    for event, found in events.items():
        location = locate(found, Inventory(records.stations), options)
        if location.status != "located":
            continue
        origin = location.solutions[0].to_origin()
        for expected in missing_phases(origin, found, within_reach(origin, found, records.stations), options):
            station = expected.station
            held = [record for record in records.records if record.station == station.code]
            picker = ClassicPicker(spacing_km=spacing_km(station, records.stations))
            if not any(record.start < expected.time < record.end for record in held):
                continue
            trial.windows += 1
            if pick := look_for(expected, held, picker, picks):
                trial.picks += 1
                if time := known.get((event, station.code, pick.phase)):
                    trial.checked += 1
                    trial.right += abs(pick.time - time).total_seconds() <= WITHIN_S
            for before_s in (3, 5, 7):
                time = origin.time - timedelta(seconds=before_s)
                if any(record.start < time < record.end for record in held):
                    trial.decoys += 1
                    decoy = replace(expected, time=time, earliest=None)
                    trial.decoy_picks += look_for(decoy, held, picker, picks) is not None
    return trial
