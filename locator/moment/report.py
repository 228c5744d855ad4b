"""A moment magnitude as JSON, and its spectra back out of that JSON."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from locator.formats import parse_time
from locator.moment.brune import Moment, StationFit, log_moment_of
from locator.moment.spectra import StationSpectrum
from locator.times import format_time

Report = dict[str, Any]
_CURVES = ("frequencies_hz", "log_moment", "log_noise")


def moment_report(moment: Moment, *, curves: bool = False) -> Report:
    """``curves`` adds each station's spectra and fit."""
    return {
        "mw": _figures(moment.mw),
        "uncertainty": _figures(moment.uncertainty, 2),
        "moment_nm": None if moment.mw is None else _figures(10 ** log_moment_of(moment.mw), 3),
        "corner_hz": _figures(moment.corner_hz, 3),
        "corner_interval_hz": _interval(moment.corner_interval_hz),
        "stress_drop_mpa": _figures(moment.stress_drop_mpa, 2),
        "stress_drop_interval_mpa": _interval(moment.stress_drop_interval_mpa),
        "station_count": moment.station_count,
        "wave": moment.wave,
        "vs_km_s": _figures(moment.vs_km_s),
        "message": moment.message,
        "stations": [_station(fit, moment.corner_hz is not None, curves) for fit in moment.stations],
    }


def spectra_in(report: Mapping[str, Any]) -> list[StationSpectrum]:
    """From a report with curves, so that it can be fitted again without the records."""
    return [
        StationSpectrum(
            station=each["label"],
            start=each["start"] and parse_time(each["start"]),
            **{name: each[name] for name in ("range_km", "travel_time_s", "channels", "length_s")},
            frequencies_hz=np.array(each["curves"]["frequencies_hz"]),
            log_moment=np.array(each["curves"]["log_moment"]),
            log_noise=np.array(each["curves"]["log_noise"]),
            usable=slice(*each["curves"]["usable"]),
            reason=each["curves"]["reason"],
        )
        for each in report["stations"]
    ]


def _station(fit: StationFit, has_corner: bool, curves: bool) -> Report:
    spectrum = fit.spectrum
    network, _, code = spectrum.station.rpartition(".")
    band_hz = spectrum.frequencies_hz[spectrum.usable]
    station: Report = {
        "station": code,
        "network": network,
        "label": spectrum.station,
        "channels": spectrum.channels,
        "range_km": _figures(spectrum.range_km),
        "travel_time_s": _figures(spectrum.travel_time_s),
        "start": spectrum.start and format_time(spectrum.start),
        "length_s": _figures(spectrum.length_s),
        "band_hz": _interval((band_hz[0], band_hz[-1])) if len(band_hz) else None,
        "mw": _figures(fit.mw),
        "corner_hz": _figures(fit.corner_hz, 3) if has_corner else None,
        "t_star_s": _figures(fit.t_star_s, 2),
        "used": not fit.reason,
        "reason": fit.reason,
    }
    if curves:
        station["curves"] = {
            **{name: [_figures(value, 6) for value in getattr(spectrum, name)] for name in _CURVES},
            "fit": [] if fit.mw is None else fit.log_moment(spectrum.frequencies_hz).round(3).tolist(),
            "usable": [spectrum.usable.start, spectrum.usable.stop],
            "reason": spectrum.reason,
        }
    return station


def _figures(value: float | None, count: int = 4) -> float | None:
    return None if value is None else float(f"{value:.{count}g}")


def _interval(ends: tuple[float, float] | None) -> list[float | None] | None:
    return None if ends is None else [_figures(end, 2) for end in ends]
