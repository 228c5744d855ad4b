"""Learnt magnitude scales on real catalogues, for the tests and the benchmark."""

from itertools import pairwise

import numpy as np

from locator.calibration import Readings, Reference, learn, observe
from locator.formats import read_events, read_origins, read_stations
from locator.geodesy import KM_PER_DEG
from locator.inventory import Inventory
from locator.magnitude import event_magnitudes, with_distances
from tests.locator.mechanism.cases import calaveras_events

BANDS_KM = (0, 10, 20, 40, 80, 200)


def learnt(references, inventory):
    return learn(Readings(magnitudes=observe(references, inventory).magnitudes))[0]


def isc_references(data, name):
    """The events that have an mb of the ISC's own, with that as their only magnitude."""
    return [
        Reference(event=event.id, picks=amplitudes, origin=event.origin, magnitudes=theirs)
        for event in read_events(data / "bulletins" / name)
        if (theirs := [each for each in event.magnitudes if (each.type, each.author) == ("mb", "ISC")])
        and (amplitudes := [pick for pick in event.picks if pick.amplitude_nm])
        and event.origin
    ]


def isc_stations(data):
    return Inventory(read_stations(data / "bulletins/isc-stations.csv"))


def errors(scale, references, inventory, calibration):
    """For each event that has this scale, its difference from the catalogue and its stated uncertainty."""
    return np.array(
        [
            (ours.value - each.magnitudes[0].value, ours.uncertainty)
            for each in references
            for ours in event_magnitudes(each.picks, inventory, each.origin, calibration)
            if ours.type == scale
        ]
    )


def calaveras(data):
    folder = data / "local/calaveras"
    catalogue = {event.id: event for event in read_events(folder / "truth.csv")}
    references = [
        Reference(
            event=event.id,
            picks=timed,
            origin=catalogue[event.id].origin,
            magnitudes=catalogue[event.id].magnitudes,
        )
        for event in calaveras_events(data)
        if (timed := [pick for pick in event.picks if pick.duration_s])
    ]
    return references, Inventory(read_stations(folder / "stations.csv"))


def yellowstone(data):
    folder = data / "local/yellowstone"
    origins = read_origins(folder / "truth.csv")
    references = [
        Reference(event=event.id, picks=event.picks, origin=origins[event.id])
        for event in read_events(folder / "amplitudes.csv")
    ]
    return references, Inventory(read_stations(folder / "stations.csv"))


def band_residuals(references, inventory, calibration):
    """In each band of hypocentral distance, the median of station ML less network ML."""
    rows = []
    for each in references:
        arrivals = with_distances(each.picks, inventory, each.origin).arrivals
        for magnitude in event_magnitudes(each.picks, inventory, each.origin, calibration):
            rows += [
                (
                    np.hypot(arrivals[reading.pick_index].distance_deg * KM_PER_DEG, each.origin.depth_km),
                    reading.value - magnitude.value,
                )
                for reading in magnitude.station_magnitudes
                if reading.used and magnitude.station_count >= 3
            ]
    range_km, residuals = np.array(rows).T
    return [np.median(residuals[(near <= range_km) & (range_km < far)]) for near, far in pairwise(BANDS_KM)]
