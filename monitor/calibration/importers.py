"""The importers for calibration files and for tables of array readings."""

from typing import Any

from django.db import transaction

from locator.calibration import Calibration, read_calibration
from locator.errors import InputError
from locator.formats import read_array_readings
from locator.model import ArrayReading
from monitor.accounts.roles import Role
from monitor.calibration import queries
from monitor.calibration.services import references, versions
from monitor.imports.registry import Importer, ImportFile, register
from monitor.jobs.runner import Run
from monitor.text import count


def check_calibration(source: ImportFile) -> str:
    return _contents(read_calibration(source.path, **source.read_options))


def store_calibration(source: ImportFile, run: Run) -> dict[str, Any]:
    calibration = read_calibration(source.path, **source.read_options)
    version, created = versions.import_calibration(calibration, source.author)
    state = "active" if version == queries.active_version() else "not active; see the Calibration page"
    summary = f"{_contents(calibration)} {'stored' if created else 'already stored'} as {version}, {state}"
    return {"summary": summary, "version": version.pk, "added": int(created)}


def check_readings(source: ImportFile) -> str:
    readings = _readings(source)
    return f"{count(len(readings), 'reading')} of {count(len({each.array for each in readings}), 'array')}"


def store_readings(source: ImportFile, run: Run) -> dict[str, Any]:
    readings = _readings(source)
    with transaction.atomic():
        table, created = references.import_readings(readings, source.name, source.author)
        if created:
            references.queue_update(source.author, at_once=True, parent=run.job)
    summary = f"{count(table.count, 'array reading')} {'added' if created else 'already stored'}"
    return {"summary": summary, "added": table.count if created else 0}


def _readings(source: ImportFile) -> list[ArrayReading]:
    readings = read_array_readings(source.path, **source.read_options)
    observed = [reading for reading in readings if reading.backazimuth is not None]
    if not observed:
        raise InputError("no reading has an observed backazimuth", source.name)
    if blank := len(readings) - len(observed):
        source.warnings.append(f"{source.name}: {count(blank, 'reading')} without a backazimuth left out")
    return observed


def _contents(calibration: Calibration) -> str:
    parts = {
        "array": calibration.arrays,
        "station correction": calibration.times,
        "magnitude term": calibration.magnitudes,
    }
    return ", ".join(count(len(items), noun) for noun, items in parts.items() if items) or "no corrections"


register(
    Importer(
        kind="calibration", order=15, role=Role.SCIENTIST, check=check_calibration, store=store_calibration
    ),
    Importer(
        kind="array_readings", order=16, role=Role.SCIENTIST, check=check_readings, store=store_readings
    ),
)
