"""Every real event of known kind, screened: for the tests and the benchmark."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import timedelta

from locator.formats import read_events, read_origins, read_stations
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.mechanism import first_motions
from locator.mechanism.polarity_table import read_polarities
from locator.source import find_depth, screen
from locator.waveforms import read_records, read_sensors
from tests.locator.mechanism.cases import calaveras_events


def recorded(folder):
    """The catalogue's depths state no error, and so give no evidence."""
    records, _ = read_sensors(folder / "stations.csv").attach(read_records(folder / "waveforms.mseed"))
    for event in read_events(folder / "truth.csv"):
        span = event.origin.time - timedelta(minutes=1), event.origin.time + timedelta(minutes=20)
        parts = [part for record in records if len((part := record.cut(*span)).samples)]
        yield screen(parts, event.origin, magnitudes=event.magnitudes)


def nuclear_tests(data):
    """With the depths that depth phases give."""
    sensors = read_sensors(data / "explosions/stations")
    for name, origin in read_origins(data / "explosions/events.csv").items():
        records, _ = sensors.attach(read_records(data / f"explosions/{name}.mseed"))
        found = find_depth(records, origin)
        depth = {
            "depth_km": found.depth_km,
            "depth_uncertainty_km": found.uncertainty_km,
            "depth_confidence": 0.9,
        }
        yield screen(records, replace(origin, **depth))


def bulletins(data):
    """The events that the ISC calls earthquakes, with the magnitudes of their prime origins."""
    inventory = Inventory(read_stations(data / "bulletins/isc-stations.csv"))
    for path in sorted((data / "bulletins").glob("*.isf")):
        for event in read_events(path):
            if event.origin and event.type == "earthquake":
                own = [each for each in event.magnitudes if each.origin_index == event.origin_index]
                motions = first_motions(event.picks, inventory, event.origin)
                yield screen([], event.origin, magnitudes=own, picks=event.picks, motions=motions)


def northridge(data):
    origins = read_origins(data / "records/northridge/truth.csv")
    for name, motions in read_polarities(data / "records/northridge/polarities.csv").items():
        yield screen([], origins[name], motions=motions)


def calaveras(data):
    folder = data / "local/calaveras"
    origins, inventory = (
        read_origins(folder / "catalogue.csv"),
        Inventory(read_stations(folder / "stations.csv")),
    )
    for event in calaveras_events(data):
        if motions := first_motions(event.picks, inventory, origins[event.id], folder / "model.csv"):
            yield screen([], origins[event.id], motions=motions)


def located(folder, prefix="", **options):
    """At our own origins, for their depths."""
    inventory = Inventory(read_stations(folder / "stations.csv"))
    for event in read_events(folder / "arrivals.csv"):
        if event.id.startswith(prefix) and (
            solutions := locate(event.picks, inventory, Options(**options)).solutions
        ):
            origin = solutions[0].to_origin()
            yield screen([], origin if solutions[0].depth_resolved else replace(origin, depth_km=None))


def tally(screenings):
    """By test, how many events lean which way."""
    counts = defaultdict(Counter)
    for screening in screenings:
        for item in screening.evidence:
            if item.leaning != "not measured":
                counts[item.key][item.leaning] += 1
    return counts
