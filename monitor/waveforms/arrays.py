"""An array's analysis and its layout's response, as JSON for the API and the pages."""

from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from locator.arrays import MARGIN, Analysis, Geometry, Settings, analyse, array_response, expected_errors
from locator.arrays.detector import beam_onset
from locator.arrays.readings import analyse_around
from locator.errors import InputError
from locator.features import collection, feature
from locator.location import lines
from locator.model import Pick, Station
from locator.times import format_time
from locator.waveforms.readings import DIRECTION_FIELDS
from monitor.stations.models import Array
from monitor.waveforms import queries
from monitor.waveforms.section import envelope_json

Json = dict[str, Any]

# The sampling rate that a layout's default band assumes.
LAYOUT_RATE_HZ = 40.0
_BEAM_POINTS = 3000
_RESPONSE_POINTS = 101


def analysis_json(
    array: Array,
    settings: Settings,
    *,
    start: datetime | None,
    end: datetime | None,
    around: datetime | None,
    at: datetime | None,
) -> Json:
    """Between two times, or over the array's usual span ``around`` an onset."""
    site = queries.array_site(array)
    first, last = start or around, end or around
    assert first and last
    reach = MARGIN if start else 2 * MARGIN
    records, unknown = queries.site_records(site, first - reach, last + reach)
    if not records and not unknown:
        raise InputError(f"the archive holds no records of {array.code}'s elements at {format_time(first)}")
    if start and end:
        found = analyse(records, start, end, settings, at=at, dropped=unknown)
    else:
        found = analyse_around(records, first, settings, at=at, dropped=unknown)
    best = found.best
    pick: Json | None = None
    if best.coherent:
        duration = timedelta(seconds=best.duration_s)
        onset = beam_onset(
            records, found, best.time - timedelta(seconds=found.settings.window_s or 0), best.time + duration
        )
        values = asdict(best.applied_to(Pick(station=array.code)))
        pick = {"station": array.code, "network": array.station.network.code, "phase": best.phase}
        pick |= {
            "time": onset.time,
            "uncertainty_s": onset.uncertainty_s,
            "direction": {name: values[name] for name in DIRECTION_FIELDS},
        }
    return found.as_dict() | {
        "summary": best.summary,
        "beam": envelope_json(found.beam, found.start, _BEAM_POINTS),
        "correlations": found.correlations.round(3).tolist(),
        "lags_s": found.lags_s.round(5).tolist(),
        "pick": pick,
        "ray": _ray(array.code, found),
    }


def layout_of(array: Array) -> list[Json]:
    """Where the elements stand now, east and north of their centre."""
    elements = list(array.elements.all())
    if not elements:
        return []
    geometry = Geometry.of(
        [Station(code=one.code, latitude=one.latitude, longitude=one.longitude) for one in elements]
    )
    return [
        {"code": one.code, "east_km": round(float(east), 4), "north_km": round(float(north), 4)}
        for one, (east, north) in zip(elements, geometry.plan_km, strict=True)
    ]


def response_json(
    elements: list[Json], band_hz: tuple[float, float] | None, velocity_km_s: float, timing_error_s: float
) -> Json:
    geometry = Geometry.level([(one["east_km"], one["north_km"]) for one in elements])
    backazimuths = np.arange(0.0, 361.0, 5.0)
    backazimuth_errors, slowness_errors = expected_errors(
        geometry, backazimuths, velocity_km_s, timing_error_s
    )
    band_hz = band_hz or Settings().band_for(geometry.aperture_km, LAYOUT_RATE_HZ)
    response = array_response(geometry, band_hz, points=_RESPONSE_POINTS)
    return {
        "aperture_km": geometry.aperture_km,
        "band_hz": band_hz,
        "limit_s_deg": float(response.axis_s_deg[-1]),
        "power": response.power.round(3).tolist(),
        "half_width_s_deg": response.half_width_s_deg,
        "sidelobe": response.sidelobe,
        "backazimuths": backazimuths.tolist(),
        "backazimuth_errors": backazimuth_errors.tolist(),
        "slowness_errors_s_deg": slowness_errors.tolist(),
    }


def _ray(code: str, analysis: Analysis) -> Json:
    """The direction as GeoJSON, between the two edges of its 90% interval."""
    best, centre = analysis.best, analysis.geometry
    turns = (0.0, -best.backazimuth_error, best.backazimuth_error) if best.backazimuth_error < 90 else ()
    rays = [
        lines.ray(centre.latitude, centre.longitude, best.backazimuth + turn, best.reach_deg)
        for turn in turns
    ]
    return collection(
        feature(
            lines.to_geometry(ray),
            {
                "tone": "4",
                "title": f"{code}: {best.summary}",
                "dash": index > 0,
                "width": 1 if index else 2.5,
            },
        )
        for index, ray in enumerate(rays)
    )
