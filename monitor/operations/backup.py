"""A whole site in one zip file that any later version, on either database, can restore.

``manifest.json`` lists the migrations that the site had, and each table's columns and row count.
``tables/<table>.jsonl`` holds one JSON array a row, and ``files/`` the data folder. A restore builds the
tables as those migrations left them, fills them, and then migrates as any upgrade does.
"""

import base64
import json
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from importlib import metadata
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import IntegrityError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from locator.errors import InputError
from locator.times import format_time
from monitor import bulk
from monitor.errors import SetupError
from monitor.text import count

FORMAT = 1
ROWS_AT_A_TIME = 2000

# What describes the running processes, and would only mislead another set of them.
_PASSING_TABLES = {"django_session", "jobs_worker", "jobs_schedule"}
# What migrating fills, so that even a site that nobody has used has rows there.
_DERIVED_TABLES = {"django_content_type", "auth_permission", "django_migrations"}
_DRAFTS = ".backup-"
_PASSING_FILES = ("broker", "secret-key", "seisloci.sqlite3", ".")

Table = type[models.Model]


def write_backup(target: Path, *, files: bool = True) -> dict[str, int]:
    """Back up a site, which may be running, as it was at one moment. Returns the tables' row counts."""
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=_DRAFTS) as drafts:
        draft = Path(drafts, target.name)
        with zipfile.ZipFile(
            draft, "w", zipfile.ZIP_DEFLATED, compresslevel=3, strict_timestamps=False
        ) as archive:
            with _snapshot():
                loader = MigrationExecutor(connection).loader
                migrations = sorted(key for key in loader.applied_migrations if key in loader.graph.nodes)
                if not migrations:
                    raise SetupError(
                        f"there is no site in {settings.DATA_DIR}; name its folder with --data-dir"
                    )
                tables = {
                    name: _write_table(archive, table)
                    for name, table in _tables(loader.project_state(migrations).apps).items()
                    if name not in _PASSING_TABLES
                }
            # After the tables, so that every file that a row names is there.
            for path in _site_files(target) if files else ():
                with suppress(FileNotFoundError):
                    archive.write(path, f"files/{path.relative_to(settings.DATA_DIR).as_posix()}")
            manifest = {
                "format": FORMAT,
                "version": metadata.version("seisloci"),
                "time": format_time(timezone.now()),
                "migrations": migrations,
                "tables": tables,
            }
            archive.writestr("manifest.json", json.dumps(manifest, indent=1))
        # It holds the hashes of passwords and tokens.
        draft.chmod(0o600)
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    return {name: table["rows"] for name, table in tables.items()}


def restore_backup(source: Path) -> dict[str, int]:
    """Fill a site that is still empty. If this fails, its database is empty still."""
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = _read_manifest(archive, source)
            _drop_empty_tables()
            executor = MigrationExecutor(connection)
            tables = _tables(executor.migrate(_latest(manifest["migrations"], executor)).apps)
            with transaction.atomic():
                for name, listed in manifest["tables"].items():
                    _read_table(archive, tables[name], listed, source)
                with connection.cursor() as cursor:
                    for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
                        cursor.execute(statement)
                connection.check_constraints()
                _unpack_files(archive)
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, ValidationError, IntegrityError) as error:
        raise InputError(f"this is no backup, or a damaged one ({error})", str(source)) from error
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    return {name: listed["rows"] for name, listed in manifest["tables"].items()}


def describe(counts: dict[str, int]) -> str:
    nouns = {
        "events_event": "event",
        "events_pick": "pick",
        "stations_station": "station",
        "auth_user": "user",
    }
    return ", ".join(count(counts.get(table, 0), noun) for table, noun in nouns.items())


@contextmanager
def _snapshot() -> Iterator[None]:
    """A transaction that sees one state of the database and keeps no writer waiting."""
    if connection.vendor == "postgresql":
        with transaction.atomic():
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        connection.cursor().execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            connection.cursor().execute("ROLLBACK")


def _tables(apps: Any) -> dict[str, Table]:
    found = apps.get_models(include_auto_created=True)
    return {table._meta.db_table: table for table in found if table._meta.managed and not table._meta.proxy}


def _write_table(archive: zipfile.ZipFile, table: Table) -> dict[str, Any]:
    columns = [field.attname for field in table._meta.concrete_fields]
    encode, written = json.JSONEncoder(default=_as_text, separators=(",", ":")).encode, 0
    rows = table._base_manager.order_by("pk").values_list(*columns).iterator(ROWS_AT_A_TIME)
    with archive.open(f"tables/{table._meta.db_table}.jsonl", "w", force_zip64=True) as stream:
        for chunk in bulk.batches(rows, ROWS_AT_A_TIME):
            stream.write("".join(f"{encode(row)}\n" for row in chunk).encode())
            written += len(chunk)
    return {"columns": columns, "rows": written}


def _as_text(value: Any) -> str:
    """In the form that the field's ``to_python`` reads."""
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date) else str(value)


def _site_files(target: Path) -> Iterator[Path]:
    for entry in sorted(Path(settings.DATA_DIR).iterdir()):
        if not entry.name.startswith(_PASSING_FILES):
            for path in sorted(entry.rglob("*")) if entry.is_dir() else [entry]:
                if path.is_file() and path != target.resolve() and not _is_backup(path):
                    yield path


def _is_backup(path: Path) -> bool:
    """A whole one, whatever its name, or one that is being written."""
    if path.parent.name.startswith(_DRAFTS):
        return True
    with suppress(zipfile.BadZipFile, zlib.error, KeyError, ValueError, OSError), path.open("rb") as file:
        if file.read(2) == b"PK":
            with zipfile.ZipFile(file) as archive:
                return "migrations" in json.loads(archive.read("manifest.json"))
    return False


def _read_manifest(archive: zipfile.ZipFile, source: Path) -> dict[str, Any]:
    manifest = json.loads(archive.read("manifest.json"))
    known = MigrationExecutor(connection).loader.graph.nodes
    if manifest["format"] > FORMAT or any(tuple(key) not in known for key in manifest["migrations"]):
        raise InputError(
            f"it was made by Seisloci {manifest['version']}; upgrade to that or later", str(source)
        )
    return manifest


def _latest(migrations: list[list[str]], executor: MigrationExecutor) -> list[tuple[str, str]]:
    """Those that no other of their app follows; naming an earlier one would undo what came after it."""
    keys = {(app, name) for app, name in migrations}
    nodes = executor.loader.graph.node_map
    return sorted(
        key for key in keys if not any(c.key in keys and c.key[0] == key[0] for c in nodes[key].children)
    )


def _drop_empty_tables() -> None:
    """Clear away the tables of a site that was set up but never used; refuse one that was."""
    ours = {*connection.introspection.django_table_names(), "django_migrations"}
    names = [name for name in connection.introspection.table_names() if name in ours]
    with connection.cursor() as cursor:
        for name in set(names) - _DERIVED_TABLES - _PASSING_TABLES:
            cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(name)} LIMIT 1")
            if cursor.fetchone():
                raise SetupError("this site is in use; restore into a new data folder or an empty database")
    with connection.schema_editor() as editor:
        for name in names:
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})


def _read_table(archive: zipfile.ZipFile, table: Table, listed: dict[str, Any], source: Path) -> None:
    name, found = table._meta.db_table, 0
    fields = {field.attname: field for field in table._meta.concrete_fields}
    readers = [(column, fields[column].to_python) for column in listed["columns"]]
    with connection.cursor() as cursor:
        # A migration may have put rows here, and the backup has them too.
        cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")
    with archive.open(f"tables/{name}.jsonl") as stream:
        for lines in bulk.batches(stream, ROWS_AT_A_TIME):
            rows = [
                {column: read(value) for (column, read), value in zip(readers, json.loads(line), strict=True)}
                for line in lines
            ]
            bulk.insert(table, rows)
            found += len(rows)
    if found != listed["rows"]:
        raise InputError(f"{name} should have {listed['rows']:,} rows, and has {found:,}", str(source))


def _unpack_files(archive: zipfile.ZipFile) -> None:
    folder = Path(settings.DATA_DIR).resolve()
    for member in archive.infolist():
        if member.filename.startswith("files/") and not member.is_dir():
            path = Path(os.path.normpath(folder / member.filename.removeprefix("files/")))
            if not path.is_relative_to(folder) or path.relative_to(folder).as_posix().startswith(
                _PASSING_FILES
            ):
                raise ValueError(f"it names the file {member.filename!r}")
            path.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as packed, path.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
