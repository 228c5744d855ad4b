"""A calibration as one CSV table for people: a row per correction, with its unit, sign and provenance."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from locator.calibration.calibration import UNITS, Calibration
from locator.calibration.slowness import GRID_LIMIT_S_DEG, ArrayBias, ArrayField, to_vectors
from locator.calibration.terms import TimeTerm
from locator.formats import table_lines
from locator.geodesy import wrap_degrees

COLUMNS = (
    "kind",
    "station",
    "phase",
    "scale",
    "predicted_backazimuth_deg",
    "predicted_slowness_s_deg",
    "source_latitude_deg",
    "source_longitude_deg",
    "time",
    "value",
    "uncertainty",
    "unit",
    "use",
    "count",
    "model",
    "source",
    "created",
    "range_km",
    "end",
    "radius_deg",
    "depth_km",
)
_AZIMUTH_STEP = 10.0
_SLOWNESS_STEP_S_DEG = 1.0
_SUBTRACT = "subtract from the observed value"

Row = dict[str, Any]


def write_csv(calibration: Calibration) -> str:
    rows = chain(
        *map(_array_rows, calibration.arrays),
        *map(_time_rows, calibration.times),
        _network_rows(calibration),
        _other_rows(calibration),
    )
    provenance = {"model": calibration.model, "source": calibration.source, "created": calibration.created}
    return "".join(
        table_lines(COLUMNS, ([_rounded((row | provenance).get(name)) for name in COLUMNS] for row in rows))
    )


def _array_rows(array: ArrayBias) -> Iterator[Row]:
    """The bias on a polar grid, where the readings have told something of it."""
    slowness, backazimuth = np.mgrid[
        _SLOWNESS_STEP_S_DEG:GRID_LIMIT_S_DEG:_SLOWNESS_STEP_S_DEG, 0:360:_AZIMUTH_STEP
    ].reshape(2, -1)
    expected_backazimuth, expected_slowness, angle_error = array.expect(backazimuth, slowness)
    _, error = array.bias(to_vectors(backazimuth, slowness))
    learnt = array if isinstance(array, ArrayField) else None
    for index in np.flatnonzero(learnt.informed(error)) if learnt else range(len(error)):
        row = {
            "station": array.station,
            "predicted_backazimuth_deg": backazimuth[index],
            "predicted_slowness_s_deg": slowness[index],
            "use": _SUBTRACT,
            "count": learnt and learnt.count,
        }
        turn = float(wrap_degrees(expected_backazimuth[index] - backazimuth[index]))
        yield row | {"kind": "backazimuth", "value": turn, "uncertainty": angle_error[index], "unit": "deg"}
        if not learnt or learnt.knows_slowness:
            stretch = expected_slowness[index] - slowness[index]
            yield row | {"kind": "slowness", "value": stretch, "uncertainty": error[index], "unit": "s/deg"}


def _time_rows(term: TimeTerm) -> Iterator[Row]:
    """The mean delay, then the delay at each training source."""
    row = {"station": term.station, "phase": term.phase, "unit": "s", "use": _SUBTRACT, "count": term.count}
    delay_s, spread_s = term.typical_delay()
    yield row | {"kind": "time", "value": delay_s, "uncertainty": spread_s}
    sources = *term.sources(), term.source_depths_km()
    for latitude, longitude, depth_km, delay_s, error_s in zip(
        *sources, *term.delay_from(*sources), strict=True
    ):
        place = {"source_latitude_deg": latitude, "source_longitude_deg": longitude, "depth_km": depth_km}
        yield row | place | {"kind": "time_at_source", "value": delay_s, "uncertainty": error_s}


def _network_rows(calibration: Calibration) -> Iterator[Row]:
    if layers := calibration.layers:
        for top_km, *speeds in zip(layers.tops_km, layers.vp_km_s, layers.vs_km_s, strict=True):
            row = {
                "kind": "layer",
                "depth_km": top_km,
                "unit": "km/s",
                "use": "the speed from this depth down",
            }
            yield from (
                row | {"phase": wave, "value": speed} for wave, speed in zip("PS", speeds, strict=True)
            )
    for shift in calibration.shifts:
        row = {"source_latitude_deg": shift.latitude, "source_longitude_deg": shift.longitude, "unit": "km"}
        row |= {"value": 0.0, "use": "an error that all events here share"}
        for way in ("east", "north", "down"):
            yield row | {"kind": f"common_shift_{way}", "uncertainty": getattr(shift, f"{way}_km")}


def _other_rows(calibration: Calibration) -> Iterator[Row]:
    for term in calibration.magnitudes:
        row = {
            name: getattr(term, name)
            for name in ("station", "scale", "phase", "value", "uncertainty", "count")
        }
        yield row | {"kind": "magnitude", "unit": UNITS["magnitude"], "use": "add to the station magnitude"}
    for curve in calibration.curves:
        row = {
            "scale": curve.scale,
            "count": curve.count,
            "source_latitude_deg": curve.latitude,
            "source_longitude_deg": curve.longitude,
            "radius_deg": curve.radius_deg,
        }
        yield row | {
            "kind": "magnitude_gain",
            "value": curve.gain,
            "use": "multiply the published formula by it" + "; add no station terms" * (not curve.uses_terms),
        }
        if curve.per_log_period:
            use = "add it times log period in s"
            yield row | {"kind": "magnitude_period", "value": curve.per_log_period, "use": use}
        use = "then add it; linear in log distance"
        for range_km, value in zip(curve.ranges_km, curve.corrections, strict=True):
            yield row | {
                "kind": "magnitude_curve",
                "range_km": range_km,
                "value": value,
                "unit": UNITS["magnitude"],
                "use": use,
            }
    for reversal in calibration.reversals:
        row = {
            "station": reversal.station,
            "time": reversal.first,
            "end": reversal.last,
            "count": reversal.count,
        }
        yield row | {"kind": "polarity", "value": -1, "use": "reversed; check the station"}
    for step in calibration.steps:
        row = {"station": step.station, "time": step.time, "value": step.size, "count": step.count_after}
        yield row | {
            "kind": f"{step.kind}_step",
            "unit": UNITS[step.kind],
            "use": "a jump; check the station",
        }


def _rounded(value: Any) -> Any:
    return round(float(value), 4) + 0.0 if isinstance(value, float) else value
