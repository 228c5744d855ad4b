"""Reading and writing the field's file formats.

A reader takes a path or bytes, tells the format from the content, and raises
:class:`~locator.errors.InputError` with the file, line and cause. :class:`ReadOptions` lists its keywords.
"""

from locator.formats.dates import AmbiguousDateError, parse_time
from locator.formats.detection import Detected
from locator.formats.document import ReadOptions
from locator.formats.profiles import write_profiles
from locator.formats.readers import (
    detect,
    iter_events,
    read_array_readings,
    read_events,
    read_layered_model,
    read_mantle_model,
    read_origins,
    read_profiles,
    read_stations,
)
from locator.formats.table_picks import AmbiguousWeightsError
from locator.formats.table_writer import table_lines, write_table
from locator.formats.writers import (
    EVENT_FORMATS,
    STATION_FORMATS,
    event_chunks,
    station_chunks,
    write_events,
    write_stations,
)

__all__ = [
    "EVENT_FORMATS",
    "STATION_FORMATS",
    "AmbiguousDateError",
    "AmbiguousWeightsError",
    "Detected",
    "ReadOptions",
    "detect",
    "event_chunks",
    "iter_events",
    "parse_time",
    "read_array_readings",
    "read_events",
    "read_layered_model",
    "read_mantle_model",
    "read_origins",
    "read_profiles",
    "read_stations",
    "station_chunks",
    "table_lines",
    "write_events",
    "write_profiles",
    "write_stations",
    "write_table",
]
