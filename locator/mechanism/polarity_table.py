"""The table of polarities: first motions whose rays are already known."""

from collections import defaultdict
from typing import Unpack

from locator.errors import InputError
from locator.formats.document import Document, ReadOptions, Source
from locator.formats.layouts import ARRIVALS
from locator.formats.table import Column, Layout, Row, Table
from locator.formats.table_picks import SOLE_EVENT
from locator.formats.vocabulary import onset, polarity
from locator.mechanism.motions import SIGNS, FirstMotion

_DEGREES = {"deg": 1, "degrees": 1}
_POLARITIES = Layout(
    "polarities",
    (
        *(column for column in ARRIVALS.columns if column.name in ("event", "station", "onset")),
        Column("polarity", "p_polarity first_motion pol", True),
        Column("azimuth", "azi az azm", True, _DEGREES),
        Column("takeoff", "takeoff_angle toa", True, _DEGREES),
        Column("quality", "qual"),
        Column("distance_km", "distance dist sr_dist", units={"km": 1, "m": 1e-3}, incidental=True),
    ),
)
# Marks of a pick at which the reader could not tell the direction.
_UNREAD = ("", "0", "?", "x", ".", "n", "none", "unknown", "undecidable")


def read_polarities(source: Source, **options: Unpack[ReadOptions]) -> dict[str, list[FirstMotion]]:
    """Each event's first motions. Rows without a polarity, or without a ray, are counted in a warning."""
    table = Table(Document(source, **options), _POLARITIES)
    events: dict[str, list[FirstMotion]] = defaultdict(list)
    skipped = []
    with table.document.accounted():
        rows = list(table.read(lambda row: (row.line, row.text("event"), _motion(row))))
    for line, event, motion in rows:
        motions = events[event or SOLE_EVENT]
        if motion:
            motions.append(motion)
        else:
            skipped.append(line)
    if skipped:
        table.document.warn(
            f"{len(skipped)} rows lack a polarity, an azimuth or a take-off angle and are not used",
            skipped[0],
        )
    return dict(events)


def _motion(row: Row) -> FirstMotion | None:
    written = row.text("polarity").replace("−", "-").lower()
    written = written[:-2] if written.endswith((".0", ",0")) else written
    sign = SIGNS.get(polarity(written))
    if sign is None and written not in _UNREAD:
        raise InputError(f"the polarity is {written[:40]!r}; write up or down")
    azimuth, takeoff = row.number("azimuth", -360, 720), row.number("takeoff", 0, 180)
    if sign is None or azimuth is None or takeoff is None:
        return None
    named = onset(row.text("quality")) or onset(row.text("onset"))
    return FirstMotion(
        station=row.text("station", required=True),
        sign=sign,
        azimuth=azimuth % 360,
        takeoff_angle=takeoff,
        impulsive=named == "impulsive" if named else not row.number("quality", 0),
        distance_km=row.number("distance_km", 0),
    )
