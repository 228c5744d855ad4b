"""Writing the text forms of the FDSN services. The table reader reads them."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from locator.formats.drafts import with_distinct_ids
from locator.formats.fixed import one_line
from locator.model import Event, Station
from locator.times import format_time

EVENT_HEADER = (
    "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID"
    "|MagType|Magnitude|MagAuthor|EventLocationName|EventType\n"
)
STATION_HEADER = "#Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime\n"


def events(items: Iterable[Event]) -> Iterator[str]:
    yield EVENT_HEADER
    for event in with_distinct_ids(items):
        origin, magnitude = event.origin, event.magnitude
        place = (
            getattr(origin, name, None) for name in ("time", "latitude", "longitude", "depth_km", "author")
        )
        size = (getattr(magnitude, name, None) for name in ("type", "value", "author"))
        contribution = (event.agency, event.id) if event.agency else (None, None)
        yield line(event.id, *place, None, *contribution, *size, event.description, event.type)


def stations(items: Iterable[Station]) -> Iterator[str]:
    yield STATION_HEADER
    for each in items:
        yield line(
            each.network,
            each.code,
            each.latitude,
            each.longitude,
            each.elevation_m,
            each.name,
            each.start,
            each.end,
        )


def line(*values: object) -> str:
    """One row. The form has no quoting, so a bar in a text becomes a slash."""
    return "|".join(map(_field, values)) + "\n"


def _field(value: object) -> str:
    if isinstance(value, datetime):
        return format_time(value).removesuffix("Z")
    return "" if value is None else one_line(str(value)).replace("|", "/")
