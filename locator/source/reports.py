"""Results as plain JSON values: what the commands print and the service stores.

``curves`` adds the thinned records, spectra and scores that the figures need.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, Literal

import numpy as np

from locator.geodesy import Floats
from locator.source.coda import Average, CodaResult, StationCoda
from locator.source.depth import RATE_HZ, DepthResult, StationDepth
from locator.source.ghost import deghost
from locator.source.onsets import Site
from locator.source.screening import Screening
from locator.source.spectra import FREQUENCIES_HZ
from locator.times import format_time

Report = dict[str, Any]
WindowName = Literal["p", "coda"]

WINDOWS: tuple[WindowName, ...] = ("p", "coda")

_SCORE_COLUMNS = 150
_MIN_SHOWN_S, _SHOWN_AFTER_ECHO_S = 40.0, 15.0


def depth_report(result: DepthResult, *, curves: bool = False) -> Report:
    stack = result.stack
    report: Report = {
        "status": result.status,
        "depth_km": _round(result.depth_km, 1),
        "uncertainty_km": _round(result.uncertainty_km, 1),
        "message": result.message,
        "candidates": [_rounded(asdict(candidate)) for candidate in result.candidates],
        "independent_stations": _round(stack.independent_stations, 1) if stack else None,
        "stations": [_depth_station(station) for station in result.stations],
    }
    if curves and stack:
        report["stack"] = {
            "step_km": float(stack.depths_km[1]),
            "score": _values(stack.score, 2),
            "probability": _values(stack.probability, 5),
        }
        delays_s = [echo.delay_s for station in result.stations for echo in station.echoes]
        delays_s += [s.search.best.delay_s for s in result.stations if s.search and s.search.best]
        typical_s = float(np.percentile(delays_s, 90)) if delays_s else 0.0
        for entry, station in zip(report["stations"], result.stations, strict=True):
            entry["curves"] = _depth_curves(station, max(_MIN_SHOWN_S, typical_s + _SHOWN_AFTER_ECHO_S))
    return report


def coda_report(result: CodaResult, *, curves: bool = False) -> Report:
    estimate = result.estimate
    report = {
        **_average("p", "p_magnitude", result.p),
        **_average("coda", "coda_magnitude", result.coda),
        **_average("slope", "slope", result.slope),
        "medium": result.medium,
        "site": estimate.site if estimate else None,
        "yield_kt": _significant(estimate.kt) if estimate else None,
        "yield_interval_kt": [_significant(estimate.low_kt), _significant(estimate.high_kt)]
        if estimate
        else None,
        "assumptions": list(estimate.assumptions) if estimate else [],
        "message": result.message,
        "stations": [_coda_station(station, curves) for station in result.stations],
    }
    return report | {"frequencies_hz": _values(FREQUENCIES_HZ, 4)} if curves else report


def screening_report(result: Screening, *, curves: bool = False) -> Report:
    return {
        "evidence": [_rounded(asdict(item)) for item in result.evidence],
        "mb": _round(result.mb),
        "ms": _round(result.ms),
        "poles": [_rounded(asdict(pole)) for pole in result.poles],
        "modulations": [
            _rounded(
                {"station": m.station, "correlation": m.correlation, "error": m.error, "delay_s": m.delay_s}
            )
            | (
                {"frequencies_hz": _values(m.frequencies_hz, 3), "ripple": _values(m.ripple, 3)}
                if curves
                else {}
            )
            for m in result.modulations
        ],
    }


def uncorrected_magnitudes(stations: Sequence[Report], window: WindowName) -> dict[str, float]:
    """A coda report's station magnitudes before their terms, by label, to learn terms from."""
    return {
        station["label"]: station[f"{window}_magnitude"] + station[f"{window}_term"]
        for station in stations
        if station[f"{window}_used"]
    }


def _site(site: Site) -> Report:
    record = site.record
    return {
        "station": record.station,
        "label": site.station.label,
        "network": record.network,
        "location": record.location,
        "channel": record.channel,
        "distance_deg": _round(site.distance_deg, 2),
        "azimuth": _round(site.azimuth, 1),
    }


def _depth_station(station: StationDepth) -> Report:
    ghost = station.search.best if station.search else None
    return _site(station.site) | {
        "used": not station.reason,
        "reason": station.reason,
        "onset": format_time(station.onset) if station.onset else None,
        "onset_picked": station.site.picked is not None,
        "band_hz": list(station.band_hz) if station.band_hz else None,
        "snr": _round(station.snr, 1),
        "clipped": station.clipped,
        "ghost": _rounded(asdict(ghost)) if ghost else None,
        "echoes": [_rounded(asdict(echo)) | {"time": format_time(echo.time)} for echo in station.echoes],
    }


def _depth_curves(station: StationDepth, shown_s: float) -> Report | None:
    search = station.search
    if station.samples is None or search is None:
        return None
    before = station.samples[: round(shown_s * RATE_HZ)]
    ghost = search.best
    after = deghost(before, round(ghost.delay_s * RATE_HZ), ghost.coefficient) if ghost else before
    peak, stride = np.abs(before).max(), 2 if shown_s < 120 else 3
    rows = int(np.searchsorted(search.delays_s, max(shown_s, ghost.delay_s + 1 if ghost else 0.0)))
    edges = np.unique(np.linspace(0, rows, _SCORE_COLUMNS, endpoint=False).astype(int))
    return {
        "step_s": stride / RATE_HZ,
        "before": _values(before[::stride] / peak, 2),
        "after": _values(after[::stride] / peak, 2),
        "delays_s": [float(search.delays_s[0]), float(search.delays_s[rows - 1])],
        "concentration": np.maximum.reduceat(search.concentration[:rows], edges).T.round(2).tolist(),
    }


def _coda_station(station: StationCoda, curves: bool) -> Report:
    entry = _site(station.site) | {
        "onset": format_time(station.onset) if station.onset else None,
        "slope": _round(station.slope),
        "slope_error": _round(station.slope_error),
        "clipped": station.p.clipped or station.coda.clipped,
    }
    for name, window in (("p", station.p), ("coda", station.coda)):
        entry |= {
            f"{name}_magnitude": _round(window.magnitude),
            f"{name}_term": _round(window.term),
            f"{name}_used": window.used,
            f"{name}_clipped": window.clipped,
            f"{name}_reason": window.reason,
        }
    if curves:
        spectra = {"p": station.p.spectrum, "coda": station.coda.spectrum, "noise": station.noise}
        entry["unit"] = "nm·s" if station.response else "count·s"
        entry["log_spectra"] = {
            name: _values(np.log10(spectrum), 3) for name, spectrum in spectra.items() if spectrum is not None
        }
    return entry


def _average(prefix: str, name: str, average: Average | None) -> Report:
    return {
        name: _round(average.value) if average else None,
        f"{prefix}_uncertainty": _round(average.uncertainty) if average else None,
        f"{prefix}_scatter": _round(average.scatter) if average else None,
        f"{prefix}_count": average.count if average else 0,
    }


def _round(value: float | None, digits: int = 3) -> float | None:
    return round(float(value), digits) if value is not None and math.isfinite(value) else None


def _rounded(entry: Report) -> Report:
    return {key: _round(value) if isinstance(value, float) else value for key, value in entry.items()}


def _significant(value: float) -> float:
    return float(f"{value:.3g}")


def _values(values: Floats, digits: int) -> list[float | None]:
    return [_round(value, digits) for value in values.tolist()]
