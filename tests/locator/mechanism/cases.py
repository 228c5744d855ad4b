"""Real and synthetic first motions, for the tests and the benchmark."""

import csv
from dataclasses import replace

import numpy as np

from locator.double_couple import NodalPlane, kagan_angle
from locator.formats import read_events
from locator.mechanism import FirstMotion, solve_mechanism
from locator.mechanism.polarity_table import read_polarities


def rows(path):
    with path.open() as stream:
        return list(csv.DictReader(stream))


def northridge(data):
    """Each event's solution, its Kagan angle from HASH's, and HASH's grade."""
    events = read_polarities(data / "records/northridge/polarities.csv")
    for row in rows(data / "records/northridge/truth.csv"):
        solution = solve_mechanism(events[row["event"]])
        theirs = NodalPlane(*(float(row[name]) for name in NodalPlane._fields))
        yield solution, kagan_angle(solution.families[0].plane, theirs), row["quality"]


def calaveras_events(data):
    """The arrivals, with the network's polarities and durations on their P picks."""
    folder = data / "local/calaveras"
    read = {(row["event"], row["station"]): row for row in rows(folder / "motions_durations.csv")}

    def completed(event, pick):
        row = read.get((event.id, pick.station))
        if row is None or pick.phase != "P":
            return pick
        return replace(pick, polarity=row["polarity"], duration_s=float(row["duration_s"] or 0) or None)

    events = read_events(folder / "arrivals.csv")
    return [replace(event, picks=tuple(completed(event, pick) for pick in event.picks)) for event in events]


def trend(origins):
    """The azimuth of the epicentres' long axis."""
    north, east = np.array([(each.latitude, each.longitude) for each in origins]).T
    _, axes = np.linalg.eigh(np.cov(north, east * np.cos(np.radians(north.mean()))))
    return np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180


def is_right_lateral(family, azimuth):
    return any(
        abs((plane.strike - azimuth + 90) % 180 - 90) <= 30 and abs(plane.rake) >= 135
        for plane in (family.plane, family.auxiliary)
    )


def p_amplitude(plane, azimuth, takeoff):
    """Equation 4.89 of Aki and Richards (2002), which shares no code with the product."""
    dip, rake, i, phi = np.radians(
        np.broadcast_arrays(plane.dip, plane.rake, takeoff, azimuth - plane.strike)
    )
    return (
        np.cos(rake) * np.sin(dip) * np.sin(i) ** 2 * np.sin(2 * phi)
        - np.cos(rake) * np.cos(dip) * np.sin(2 * i) * np.cos(phi)
        + np.sin(rake) * np.sin(2 * dip) * (np.cos(i) ** 2 - np.sin(i) ** 2 * np.sin(phi) ** 2)
        + np.sin(rake) * np.cos(2 * dip) * np.sin(2 * i) * np.sin(phi)
    )


def random_plane(random):
    return NodalPlane(
        random.uniform(0, 360), np.degrees(np.arccos(random.uniform())), random.uniform(-180, 180)
    )


def synthetic_motions(plane, count, random, wrong=0.1, ray_error_deg=10.0):
    """The true rays differ from the stated ones, and some polarities are turned over."""
    azimuth, takeoff = random.uniform(0, 360, count), random.uniform(30, 160, count)
    errors = random.normal(0, ray_error_deg, (2, count))
    signs = np.sign(p_amplitude(plane, azimuth + errors[0] / 2, takeoff + errors[1]))
    signs *= np.where(random.random(count) < wrong, -1, 1)
    return [
        FirstMotion(station=f"S{n}", sign=int(signs[n]), azimuth=azimuth[n], takeoff_angle=takeoff[n])
        for n in range(count)
    ]
