"""Calibrations as files: our JSON, CSV tables, and those of the IDC, NonLinLoc, VELEST and SEISAN."""

from collections.abc import Iterable
from functools import reduce
from typing import Unpack

from locator.calibration.calibration import Calibration
from locator.calibration.files.json_file import read_json, write_json
from locator.calibration.files.locdelay import write_locdelay
from locator.calibration.files.network_files import write_model, write_nonlinloc, write_seisan, write_velest
from locator.calibration.files.sasc_file import read_sasc, write_sasc
from locator.calibration.files.table import write_csv
from locator.errors import InputError
from locator.formats.document import Document, ReadOptions, Source

__all__ = ["EXPORT_FORMATS", "export_calibration", "load_corrections", "read_calibration"]

EXPORT_FORMATS = ("csv", "sasc", "locdelay", "json", "model", "nonlinloc", "velest", "seisan")


def read_calibration(source: Source, **options: Unpack[ReadOptions]) -> Calibration:
    """Read our JSON or a SASC table, or a folder or zip archive of them."""
    document = Document(source, **options)
    parts = list(document.parts()) if document.is_collection else [document]
    if not parts:
        raise document.error("the folder holds no calibration")
    return _combine(read_json(part) if part.head.lstrip()[:1] == "{" else read_sasc(part) for part in parts)


def load_corrections(sources: Iterable[Source]) -> Calibration:
    """Several files as one calibration. For a station's corrections of one kind, the last file holds."""
    return _combine(map(read_calibration, sources))


def export_calibration(
    calibration: Calibration, format: str, *, near: tuple[float, float] | None = None
) -> dict[str, str]:
    """The text of each file, by its name: one per array for ``sasc``, two for ``velest``, and otherwise one.

    ``near`` is the latitude and longitude that single delays are to hold for, not the training sources.
    """
    match format:
        case "json":
            return {"calibration.json": write_json(calibration)}
        case "csv":
            return {"calibration.csv": write_csv(calibration)}
        case "sasc":
            return write_sasc(calibration)
        case "locdelay":
            return {"locdelay.txt": write_locdelay(calibration, near)}
        case "model":
            return write_model(calibration)
        case "nonlinloc":
            return {"nonlinloc.in": write_nonlinloc(calibration) + write_locdelay(calibration, near)}
        case "velest":
            return write_velest(calibration, near)
        case "seisan":
            return write_seisan(calibration, near)
    raise InputError(f"the format is one of {', '.join(EXPORT_FORMATS)}, not {format!r}")


def _combine(parts: Iterable[Calibration]) -> Calibration:
    first, *others = list(parts) or [Calibration()]
    return reduce(Calibration.updated, others, first)
