"""Inserting many rows without the cost of model instances, and locks that span processes."""

import json
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import UTC
from itertools import islice
from typing import Any, TypeVar

from django.db import connection, models

# The largest primary key that either database holds.
MAX_ID = 2**63 - 1
# Older builds of SQLite take 999 values in a query.
MAX_QUERY_VALUES = 900

Item = TypeVar("Item")


def reserve_ids(model: type[models.Model], count: int) -> list[int]:
    """Primary keys, in rising order, for rows that the caller inserts within the current transaction."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)", [table, count]
            )
            return [row[0] for row in cursor.fetchall()]
        # SQLite has one writer at a time, so the numbers after the last one used are the caller's.
        cursor.execute("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = %s", [table])
        last = cursor.fetchone()[0]
    return list(range(last + 1, last + 1 + count))


def insert(model: type[models.Model], rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert rows given by column name. All or none have an ``id``; any other gap takes its default."""
    if not rows:
        return
    fields = [
        field for field in model._meta.concrete_fields if not field.primary_key or field.attname in rows[0]
    ]
    columns = []
    for field in fields:
        name, default, adapt = field.attname, field.get_default(), _adapter(field)
        values = [row.get(name, default) for row in rows]
        columns.append([None if value is None else adapt(value) for value in values] if adapt else values)
    insert_values(model._meta.db_table, [str(field.column) for field in fields], zip(*columns, strict=True))


def insert_values(table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert rows whose values are already as the database's driver takes them."""
    quote = connection.ops.quote_name
    target = f"{quote(table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(
                f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", list(rows)
            )


def update(model: type[models.Model], name: str, values: Mapping[int, Any]) -> None:
    """Give one column a value of its own in each of these rows."""
    if not values:
        return
    field, quote = model._meta.get_field(name), connection.ops.quote_name
    assert isinstance(field, models.Field)
    table, column = quote(model._meta.db_table), quote(str(field.column))
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            is_json = isinstance(field, models.JSONField)
            cursor.execute(
                f"UPDATE {table} SET {column} = new.value "
                f"FROM unnest(%s::bigint[], %s::{field.db_type(connection)}[]) AS new (id, value) "
                f"WHERE {table}.id = new.id",
                [list(values), [json.dumps(value) if is_json else value for value in values.values()]],
            )
        else:
            adapt = _adapter(field) or (lambda value: value)
            rows = [(adapt(value), pk) for pk, value in values.items()]
            cursor.executemany(f"UPDATE {table} SET {column} = %s WHERE id = %s", rows)


def lock(*names: str) -> None:
    """Hold named locks until the current transaction ends. On SQLite every transaction runs alone."""
    if connection.vendor == "postgresql":
        # All who take several take them in one order, so none waits for another in a ring.
        keys = sorted({zlib.crc32(name.encode()) for name in names})
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(key) FROM unnest(%s::bigint[]) AS key", [keys])


def _adapter(field: "models.Field[Any, Any]") -> Callable[[Any], Any] | None:
    if isinstance(field, models.JSONField):
        return json.dumps
    if connection.vendor == "sqlite":
        if isinstance(field, models.DateTimeField):
            return lambda time: str(time.astimezone(UTC).replace(tzinfo=None))
        if isinstance(
            field, models.DateField | models.DurationField | models.DecimalField | models.UUIDField
        ):
            return lambda value: field.get_db_prep_save(value, connection)
    elif isinstance(field, models.TextField | models.CharField):
        # PostgreSQL's text cannot hold a NUL.
        return lambda text: text.replace("\0", "\ufffd")
    return None


def batches(items: Iterable[Item], size: int = MAX_QUERY_VALUES) -> Iterator[list[Item]]:
    """By default, so many at a time as fit in one query."""
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
