"""Events and stations as GeoJSON points (RFC 7946)."""

import json
import math
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from locator.features import feature, point
from locator.formats.table_writer import station_summary, summary
from locator.model import Event, Station
from locator.times import format_time


def events(items: Iterable[Event]) -> Iterator[str]:
    """One feature for each event; one without an origin has no geometry."""
    return _collection(map(summary, items))


def stations(items: Iterable[Station]) -> Iterator[str]:
    return _collection(map(station_summary, items))


def _collection(records: Iterable[dict[str, Any]]) -> Iterator[str]:
    yield '{"type": "FeatureCollection", "features": ['
    for index, record in enumerate(records):
        place = record["latitude"], record["longitude"]
        properties = {name: _plain(value) for name, value in record.items()}
        text = json.dumps(feature(None if None in place else point(*place), properties), allow_nan=False)
        yield (",\n" if index else "\n") + text
    yield "\n]}\n"


def _plain(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return format_time(value) if isinstance(value, datetime) else value
