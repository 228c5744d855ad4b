"""Box, radius and polygon queries on any model with ``latitude`` and ``longitude`` columns.

On PostgreSQL they use a generated ``geography`` column, ``position``, and its GiST index. On SQLite they use
a bounding box and then exact trigonometry. Both work on a sphere, so they select the same rows.
"""

import math
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from django.db import connections, models
from django.db.migrations.operations.base import Operation
from django.db.models import Expression, F, Q, QuerySet, Value
from django.db.models.functions import ATan2, Cos, Radians, Sin

from locator.errors import InputError

Rows = TypeVar("Rows", bound=QuerySet[Any, Any])

# PostGIS's sphere: the mean radius of WGS 84.
_METRES_PER_DEG = 6371008.7714 * math.pi / 180
# About 10 cm: a row on the edge of a circle is inside it, whatever the rounding.
_EDGE_DEG = 1e-6
MAX_POLYGON_CORNERS = 200


def in_box(
    rows: Rows,
    south: float | None = None,
    north: float | None = None,
    west: float | None = None,
    east: float | None = None,
) -> Rows:
    """The box runs east from ``west`` to ``east``, so 170 to −170 and 170 to 190 both cross the meridian."""
    if south is not None:
        rows = rows.filter(latitude__gte=south)
    if north is not None:
        rows = rows.filter(latitude__lte=north)
    if west is None and east is None:
        return rows
    west, east = -180.0 if west is None else west, 180.0 if east is None else east
    if east - west >= 360:
        return rows.filter(longitude__isnull=False)
    west, east = math.remainder(west, 360), math.remainder(east, 360)
    from_west, to_east = Q(longitude__gte=west), Q(longitude__lte=east)
    inside = from_west & to_east if west <= east else from_west | to_east
    if 180 in (abs(west), abs(east)):
        inside |= Q(longitude__in=(-180, 180))
    return rows.filter(inside)


def within_radius(
    rows: Rows, latitude: float, longitude: float, max_deg: float = 180.0, min_deg: float = 0.0
) -> Rows:
    """Rows from ``min_deg`` to ``max_deg`` of arc away from a point."""
    longitude = math.remainder(longitude, 360)
    max_deg, min_deg = max_deg + _EDGE_DEG, min_deg - _EDGE_DEG
    if _has_postgis(rows):
        sql = "ST_DWithin({position}, ST_Point(%s, %s, 4326)::geography, %s, false)"
        rows = rows.filter(_PositionTest(sql, longitude, latitude, max_deg * _METRES_PER_DEG))
        if min_deg > 0:
            rows = rows.filter(_PositionTest(f"NOT {sql}", longitude, latitude, min_deg * _METRES_PER_DEG))
        return rows
    rows = _near(rows, latitude, longitude, max_deg).alias(_cosine=_dot(_vector(latitude, longitude)))
    rows = rows.filter(_cosine__gte=math.cos(math.radians(max_deg)) if max_deg < 180 else -2.0)
    return rows.filter(_cosine__lte=math.cos(math.radians(min_deg))) if min_deg > 0 else rows


def polygon_corners(ring: Sequence[Sequence[float]]) -> list[tuple[float, float]]:
    """The (longitude, latitude) corners of a ring, each once; raises if they make no usable polygon."""
    corners = [(math.remainder(longitude, 360), latitude) for longitude, latitude in ring]
    corners = list(dict.fromkeys(corners))
    if not 3 <= len(corners) <= MAX_POLYGON_CORNERS:
        raise InputError(f"a polygon needs 3 to {MAX_POLYGON_CORNERS} different corners")
    vectors = np.array([_vector(latitude, longitude) for longitude, latitude in corners])
    if (vectors @ vectors.mean(axis=0)).min() <= 1e-6:
        raise InputError("a polygon must be smaller than a hemisphere")
    return corners


def in_polygon(rows: Rows, ring: Sequence[Sequence[float]]) -> Rows:
    """``ring`` lists (longitude, latitude) corners, joined by great circles, that lie within a hemisphere."""
    corners = polygon_corners(ring)
    if _has_postgis(rows):
        text = ", ".join(f"{longitude!r} {latitude!r}" for longitude, latitude in [*corners, corners[0]])
        return rows.filter(_PositionTest("ST_Covers(%s::geography, {position})", f"POLYGON(({text}))"))
    vectors = np.array([_vector(latitude, longitude) for longitude, latitude in corners])
    centre = vectors.sum(axis=0) / np.linalg.norm(vectors.sum(axis=0))
    reach_deg = math.degrees(math.acos(min((vectors @ centre).min(), 1.0)))
    latitude, longitude = math.degrees(math.asin(centre[2])), math.degrees(math.atan2(centre[1], centre[0]))
    rows = within_radius(rows, latitude, longitude, reach_deg)
    # Seen from a point inside, the edges turn through a full circle; from outside, through none.
    turns = [
        ATan2(_dot(np.cross(a, b)), Value(float(a @ b)) - _dot(a) * _dot(b))
        for a, b in zip(vectors, np.roll(vectors, -1, axis=0), strict=True)
    ]
    return rows.alias(_turn=_sum(turns)).filter(Q(_turn__gt=math.pi) | Q(_turn__lt=-math.pi))


class AddGeography(Operation):
    """The migration step that gives a table its ``position`` column on PostgreSQL."""

    def __init__(self, model_name: str) -> None:
        self.model_name = model_name

    def describe(self) -> str:
        return f"Add a geography column to {self.model_name}"

    def state_forwards(self, app_label: str, state: Any) -> None:
        """Django's models know nothing of the column."""

    def database_forwards(self, app_label: str, schema_editor: Any, from_state: Any, to_state: Any) -> None:
        if schema_editor.connection.vendor == "postgresql":
            table = to_state.apps.get_model(app_label, self.model_name)._meta.db_table
            schema_editor.execute("CREATE EXTENSION IF NOT EXISTS postgis")
            schema_editor.execute(
                f'ALTER TABLE {table} ADD COLUMN "position" geography(Point, 4326) '
                "GENERATED ALWAYS AS (ST_Point(longitude, latitude, 4326)::geography) STORED"
            )
            schema_editor.execute(f'CREATE INDEX {table}_position ON {table} USING gist ("position")')

    def database_backwards(self, app_label: str, schema_editor: Any, from_state: Any, to_state: Any) -> None:
        if schema_editor.connection.vendor == "postgresql":
            table = from_state.apps.get_model(app_label, self.model_name)._meta.db_table
            schema_editor.execute(f'ALTER TABLE {table} DROP COLUMN "position"')


class _PositionTest(models.Func):
    """A condition on ``position``, under whatever alias the table has in the query."""

    output_field = models.BooleanField()

    def __init__(self, sql: str, *parameters: float | str) -> None:
        super().__init__(F("latitude"))
        self._sql, self._parameters = sql, parameters

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> tuple[str, list[Any]]:
        latitude: Any = self.source_expressions[0]
        table = compiler.quote_name_unless_alias(latitude.alias)
        return self._sql.format(position=f'{table}."position"'), list(self._parameters)


def _has_postgis(rows: QuerySet[Any, Any]) -> bool:
    return connections[rows.db].vendor == "postgresql"


def _near(rows: Rows, latitude: float, longitude: float, radius_deg: float) -> Rows:
    """The box around a circle."""
    south, north = latitude - radius_deg, latitude + radius_deg
    if south <= -90 or north >= 90:
        return in_box(rows, south, north)
    half_width = math.degrees(
        math.asin(math.sin(math.radians(radius_deg)) / math.cos(math.radians(latitude)))
    )
    return in_box(rows, south, north, longitude - half_width, longitude + half_width)


def _vector(latitude: float, longitude: float) -> tuple[float, float, float]:
    lat, lon = math.radians(latitude), math.radians(longitude)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def _dot(vector: Any) -> Expression:
    """The scalar product of a row's unit vector with this one."""
    x, y, z = (Value(float(part)) for part in vector)
    lat, lon = Radians("latitude"), Radians("longitude")
    return Cos(lat) * (x * Cos(lon) + y * Sin(lon)) + z * Sin(lat)


def _sum(terms: Sequence[Expression]) -> Expression:
    """Added in halves, because SQLite's parser limits how deep brackets may nest."""
    middle = len(terms) // 2
    return _sum(terms[:middle]) + _sum(terms[middle:]) if middle else terms[0]
