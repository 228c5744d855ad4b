"""The model and one delay for each station's P and S, as NonLinLoc, VELEST and SEISAN take them."""

from collections import defaultdict

import numpy as np

from locator.calibration.calibration import Calibration
from locator.calibration.terms import TimeTerm
from locator.errors import InputError
from locator.formats import model_writer
from locator.formats.writers import station_chunks
from locator.model import LayeredModel, Station
from locator.traveltime.phases import wave_type


def write_model(calibration: Calibration) -> dict[str, str]:
    return {"model.csv": "".join(model_writer.layers_csv(_layers(calibration)))}


def write_nonlinloc(calibration: Calibration) -> str:
    """The statements of a control file for the layers and the stations."""
    stations = sorted((each.station for each in _delayed(calibration, None)), key=lambda each: each.code)
    return "".join(
        [*model_writer.nonlinloc_layers(_layers(calibration)), *station_chunks(stations, "nonlinloc")]
    )


def write_velest(calibration: Calibration, near: tuple[float, float] | None) -> dict[str, str]:
    stations = _delayed(calibration, near)
    highest_m = max(each.station.elevation_m for each in stations)
    return {
        "velest.mod": "".join(model_writer.velest_model(_layers(calibration), highest_m)),
        "velest.sta": "".join(model_writer.velest_stations(stations)),
    }


def write_seisan(calibration: Calibration, near: tuple[float, float] | None) -> dict[str, str]:
    return {"STATION0.HYP": "".join(model_writer.station0(_delayed(calibration, near), _layers(calibration)))}


def mean_delay_s(terms: list[TimeTerm], near: tuple[float, float] | None) -> float:
    """Of some terms by their numbers of readings: over their own sources, or at one place."""
    delays_s = [term.delay_from(*near)[0][0] if near else term.typical_delay()[0] for term in terms]
    return round(float(np.average(delays_s, weights=[term.count for term in terms])), 3) + 0.0


def _layers(calibration: Calibration) -> LayeredModel:
    if calibration.layers is None or not calibration.times:
        raise InputError(
            "this calibration holds no flat layers; learn it with `calibrate network`, or in a layered model"
        )
    return calibration.layers


def _delayed(calibration: Calibration, near: tuple[float, float] | None) -> list[model_writer.Delayed]:
    """The station with the most readings comes last. One without S readings has its P delay times Vp/Vs."""
    layers, by_station = _layers(calibration), defaultdict(list)
    for term in calibration.times:
        by_station[term.station].append(term)
    rows = []
    for label, terms in sorted(by_station.items(), key=lambda item: (sum(t.count for t in item[1]), item[0])):
        p_terms, s_terms = ([term for term in terms if wave_type(term.phase) == wave] for wave in "PS")
        p_s = mean_delay_s(p_terms, near) if p_terms else 0.0
        s_s = mean_delay_s(s_terms, near) if s_terms else p_s * layers.vp_km_s[0] / layers.vs_km_s[0]
        station = Station(
            code=label.rpartition(".")[2],
            latitude=terms[0].latitude,
            longitude=terms[0].longitude,
            elevation_m=terms[0].elevation_m or 0.0,
        )
        rows.append(model_writer.Delayed(station, p_s, s_s))
    return rows
