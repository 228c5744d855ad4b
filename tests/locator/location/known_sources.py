"""Real events with known answers, and how well the locator finds them."""

import csv
from typing import NamedTuple

import numpy as np
import shapely

from locator.formats import read_events, read_origins, read_stations
from locator.geodesy import distance_km
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.traveltime import load_model

# The factor on the model's errors that the manual gives for a medium which is known.
KNOWN_MEDIUM = 0.01


class Scores(NamedTuple):
    """By event. One without a solution has infinite errors, and lies outside an infinite region."""

    error_km: np.ndarray
    inside: np.ndarray
    area_km2: np.ndarray
    depth_error_km: np.ndarray
    depth_inside: np.ndarray
    resolved: np.ndarray


def read_set(folder):
    """The pairs of event and true origin, the stations, and the model."""
    truth, model = read_origins(folder / "truth.csv"), folder / "model.csv"
    cases = [(event, truth[event.id]) for event in read_events(folder / "arrivals.csv")]
    return (
        cases,
        Inventory(read_stations(folder / "stations.csv")),
        load_model(model if model.exists() else "ak135"),
    )


def regions_of(folder, cases):
    with (folder / "regions.csv").open() as stream:
        regions = {row["event"]: row["region"] for row in csv.DictReader(stream)}
    return np.array([regions[event.id] for event, _ in cases])


def score(cases, inventory, model, **options):
    rows = []
    for event, truth in cases:
        solutions = locate(event.picks, inventory, Options(model=model, **options)).solutions
        if not solutions:
            rows.append((np.inf, False, np.inf, np.inf, False, False))
            continue
        first, point = solutions[0], shapely.Point(truth.longitude, truth.latitude)
        true_km, (low_km, high_km) = (
            np.nan if truth.depth_km is None else truth.depth_km,
            first.depth_interval_km,
        )
        rows.append(
            (
                distance_km(truth, first),
                any(shapely.geometry.shape(each.region).covers(point) for each in solutions),
                sum(each.area_km2 for each in solutions),
                abs(first.depth_km - true_km),
                low_km <= true_km <= high_km,
                first.depth_resolved,
            )
        )
    return Scores(*map(np.array, zip(*rows, strict=True)))
