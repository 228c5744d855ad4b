"""Writing CSV in which text stays text, and our tables in it."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import IO, Any

from locator.formats.drafts import with_distinct_ids
from locator.inventory import sensor_elevation_m
from locator.model import Event, Station
from locator.times import format_time

_FORMULA = re.compile(r"\s*'*[=+\-@#]")  # and the mark of a comment line

_STATION_COLUMNS = ("station", "latitude", "longitude", "elevation_m", "network", "start", "end", "name")
# column: field of a pick
_PICK_COLUMNS = {
    "station": "station",
    "phase": "phase",
    "time": "time",
    "uncertainty_s": "uncertainty_s",
    "backazimuth": "backazimuth",
    "slowness": "slowness_s_deg",
    "amplitude_nm": "amplitude_nm",
    "period_s": "period_s",
    "network": "network",
    "location": "location",
    "channel": "channel",
    "backazimuth_uncertainty": "backazimuth_uncertainty",
    "slowness_uncertainty": "slowness_uncertainty_s_deg",
    "amplitude_scale": "amplitude_scale",
    "polarity": "polarity",
    "onset": "onset",
    "author": "author",
    "automatic": "automatic",
    "pick_id": "public_id",
    "use_time": "use_time",
    "use_backazimuth": "use_backazimuth",
    "use_slowness": "use_slowness",
    "phase_fixed": "phase_fixed",
    "probability": "probability",
    "duration_s": "duration_s",
    "pick_method": "method",
    "amplitude_value": "amplitude_value",
    "amplitude_unit": "amplitude_unit",
    "amplitude_kind": "amplitude_kind",
    "use_amplitude": "use_amplitude",
    "use_polarity": "use_polarity",
    "use_duration": "use_duration",
}


class _Echo:
    def write(self, line: str) -> str:
        return line


def table_lines(header: Sequence[str], rows: Iterable[Iterable[object]]) -> Iterator[str]:
    """CSV lines. A text that a spreadsheet would run gets a leading apostrophe, which our reader removes."""
    writer = csv.writer(_Echo(), lineterminator="\n")
    yield writer.writerow(map(_cell, header))
    for row in rows:
        yield writer.writerow(map(_cell, row))


def write_table(header: Sequence[str], rows: Iterable[Iterable[object]], stream: IO[str]) -> None:
    """Write CSV in which formulas stay text, times are ISO 8601, and ``None`` and NaN are empty."""
    stream.writelines(table_lines(header, rows))


def summary(event: Event) -> dict[str, Any]:
    """An event with its preferred origin and magnitude, under the origins table's column names."""
    origin, magnitude = event.origin, event.magnitude
    ellipse = origin and origin.ellipse
    return {
        "event": event.id,
        **{name: getattr(origin, name, None) for name in ("time", "latitude", "longitude", "depth_km")},
        "magnitude": magnitude and magnitude.value,
        "magnitude_type": magnitude and magnitude.type,
        "event_type": event.type,
        "description": event.description,
        **{
            name: getattr(origin, name, None)
            for name in ("depth_fixed", "depth_uncertainty_km", "time_uncertainty_s")
        },
        "major_km": ellipse and ellipse.major_km,
        "minor_km": ellipse and ellipse.minor_km,
        "major_azimuth": ellipse and ellipse.azimuth,
        "ellipse_confidence": ellipse and ellipse.confidence,
        **{
            name: getattr(origin, name, None)
            for name in ("rms_s", "gap", "secondary_gap", "station_count", "author", "method", "model")
        },
        "magnitude_uncertainty": magnitude and magnitude.uncertainty,
        "magnitude_author": magnitude and magnitude.author,
        "depth_confidence": origin and origin.depth_confidence,
        "agency": origin and event.agency_of(origin),
        "magnitude_agency": magnitude and event.agency_of(magnitude),
        "contributor": event.agency,
        "magnitude_station_count": magnitude and magnitude.station_count,
    }


def station_summary(station: Station) -> dict[str, Any]:
    return {name: getattr(station, name) for name in ("code", *_STATION_COLUMNS[1:])}


def origins(events: Iterable[Event]) -> Iterator[str]:
    return table_lines(
        list(summary(Event(id=""))), (summary(event).values() for event in with_distinct_ids(events))
    )


def arrivals(events: Iterable[Event]) -> Iterator[str]:
    rows = (
        (
            event.id,
            *(getattr(pick, name) for name in _PICK_COLUMNS.values()),
            event.agency,
            pick.differences_only,
        )
        for event in with_distinct_ids(events)
        for pick in event.picks
    )
    return table_lines(("event", *_PICK_COLUMNS, "contributor", "differences_only"), rows)


def stations(epochs: Iterable[Station]) -> Iterator[str]:
    """A list with a borehole gets a column for the depth of each station's deepest seismometer."""
    listed = list(epochs)
    more = ("sensor_depth_m",) if any(each.channel_depths for each in listed) else ()
    rows = (
        (*station_summary(each).values(), *(each.elevation_m - sensor_elevation_m(each) for _ in more))
        for each in listed
    )
    return table_lines((*_STATION_COLUMNS, *more), rows)


def _cell(value: object) -> object:
    if isinstance(value, str):
        text = value.replace("\r\n", "\n").replace("\r", "\n")
        return "'" + text if _FORMULA.match(text) else text
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    return format_time(value) if isinstance(value, datetime) else value
