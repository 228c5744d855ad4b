"""Running the commands on a folder of picks, and scoring what they print."""

import contextlib
import io
import json
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from locator.cli import main
from locator.formats import read_events, read_origins, read_stations, write_events, write_stations
from locator.formats.model_writer import layers_csv
from locator.geodesy import KM_PER_DEG
from locator.inventory import Inventory
from locator.relocation import Start, pairs
from locator.relocation.correlation import Snippets
from locator.relocation.survey import survey_of
from locator.synthetic.fault_network import USED_MODEL
from locator.traveltime import load_model
from locator.waveforms.files import read_records


class Scores(NamedTuple):
    """Medians in km; the relative ones are less the common shift. Shares are of the events."""

    error_km: float
    inside: float
    area_km2: float
    relative_km: float
    relative_depth_km: float
    relative_inside: float


def run(*words):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*map(str, words), "--format=json"]) == 0
    return json.loads(printed.getvalue())


def files_of(folder, model="model.csv"):
    return folder / "arrivals.csv", "--stations", folder / "stations.csv", "--model", folder / model


def write_network(network, folder):
    for name, form in (("arrivals", "arrivals"), ("truth", "csv")):
        with (folder / f"{name}.csv").open("w") as stream:
            write_events(network.events, form, stream)
    with (folder / "stations.csv").open("w") as stream:
        write_stations(network.stations, "csv", stream)
    (folder / "model.csv").write_text("".join(layers_csv(USED_MODEL)))
    return folder


def calibrated(folder, output, *more):
    """The report of ``calibrate network``, and the arguments that locate with its result."""
    calibration, model = output / "network.json", output / "minimum.csv"
    report = run(
        "calibrate", "network", *files_of(folder), "--output", calibration, "--output-model", model, *more
    )
    return report, (*files_of(folder, model), "--calibration", calibration)


def scores(events, folder):
    truth = read_origins(folder / "truth.csv")
    found = [(event["solutions"][0], truth[event["event"]]) for event in events]
    offsets_km = np.array(
        [
            (
                KM_PER_DEG * (ours["longitude"] - true.longitude) * np.cos(np.radians(true.latitude)),
                KM_PER_DEG * (ours["latitude"] - true.latitude),
                ours["depth_km"] - true.depth_km,
            )
            for ours, true in found
        ]
    )
    relative_km = offsets_km - np.median(offsets_km, axis=0)
    points = [shapely.Point(true.longitude, true.latitude) for _, true in found]
    return Scores(
        np.median(np.hypot(*offsets_km.T[:2])),
        np.mean(
            [
                shapely.geometry.shape(ours["region"]).covers(at)
                for (ours, _), at in zip(found, points, strict=True)
            ]
        ),
        np.median([ours["area_km2"] for ours, _ in found]),
        np.median(np.hypot(*relative_km.T[:2])),
        np.median(np.abs(relative_km[:, 2])),
        np.mean(
            [_within(ours.get("relative"), *km[:2]) for (ours, _), km in zip(found, relative_km, strict=True)]
        ),
    )


def _within(ellipse, east_km, north_km):
    if ellipse is None:
        return False
    turned = complex(north_km, east_km) * np.exp(-1j * np.radians(ellipse["azimuth"]))
    return np.hypot(turned.real / ellipse["major_km"], turned.imag / ellipse["minor_km"]) <= 1


def correlated(events, origins, stations, model, records):
    """Every pair of events at every station, with the survey that the rays count into."""
    starts = [Start(event=each.id, picks=each.picks, origin=origins[each.id]) for each in events]
    survey = survey_of(starts, Inventory(stations), load_model(model))
    snippets = Snippets(survey)
    snippets.add(records)
    every = np.array(list(combinations(range(len(starts)), 2)))
    return survey, snippets.correlate(*pairs.shared_rays(survey, every))


def correlated_in(folder):
    events, origins = read_events(folder / "picks.csv"), read_origins(folder / "truth.csv")
    records = read_records(folder / "waveforms.mseed")
    return correlated(events, origins, read_stations(folder / "stations.csv"), folder / "model.csv", records)[
        1
    ]


def closures_s(correlations, least=0.8):
    """Round each triplet of events whose three pairs correlate so well, the sum of the differential times."""
    rows = correlations.differences.rows(correlations.coefficients > least)
    times_s = dict(zip(zip(rows.first.tolist(), rows.second.tolist(), strict=True), rows.time_s, strict=True))
    later = {}
    for first, second in times_s:
        later.setdefault(first, []).append(second)
    return np.array(
        [
            times_s[a, b] + times_s[b, c] - times_s[a, c]
            for a, b in times_s
            for c in later.get(b, ())
            if (a, c) in times_s
        ]
    )
