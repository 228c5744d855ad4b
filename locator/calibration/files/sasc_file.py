"""The text of the IDC's SASC tables: a line of defaults, the number of bins, then a line per bin."""

import re
from collections.abc import Iterator
from pathlib import PurePath

import numpy as np

from locator.calibration.calibration import Calibration
from locator.calibration.files.provenance import comments, station_code
from locator.calibration.sasc import BIN_COLUMNS, IDENTITY, SascTable, to_sasc
from locator.errors import InputError
from locator.formats.document import Document

_TITLE = "Slowness-azimuth station correction table"
_NAME_IN_HEADER = re.compile(r"#\s*([\w'+-]+),\s*\d{8}\b")
_NAME_OF_FILE = re.compile(r"sasc[._](\w+)|(\w+)\.sasc", re.IGNORECASE)
_MAX_VALUE = 1000.0
_MAX_BINS = 20_000


def write_sasc(calibration: Calibration) -> dict[str, str]:
    return dict(sasc_files(calibration))


def sasc_files(calibration: Calibration) -> Iterator[tuple[str, str]]:
    """Names and texts, each made when it is asked for. A refusal comes at once."""
    if not calibration.arrays:
        raise InputError("this calibration has no arrays; learn them with `calibrate arrays`")
    arrays = {f"sasc.{station_code(array.station)}": array for array in calibration.arrays}
    if len(arrays) < len(calibration.arrays):
        raise InputError("two arrays share a code, and SASC knows no networks; export one array at a time")
    return ((name, _text(to_sasc(array), calibration)) for name, array in arrays.items())


def read_sasc(document: Document) -> Calibration:
    name = ""
    rows: list[tuple[int, list[float]]] = []
    for number, line in document.lines():
        text, _, _ = line.partition("#")
        if text.strip():
            rows.append((number, _numbers(document, text, number, first=not rows)))
        elif not name and (match := _NAME_IN_HEADER.match(line.strip())):
            name = match[1]
    if not rows:
        raise document.error("the file holds no calibration")
    (first_line, defaults), *rest = rows
    if len(defaults) not in (3, 7):
        raise document.error(f"a SASC table starts with 3 or 7 numbers, not {len(defaults)}", first_line)
    bins = _bins(document, rest)
    if not name and (match := _NAME_OF_FILE.match(PurePath(document.name).name)):
        name = match[1] or match[2]
    if not name:
        raise document.error("the table does not name its array; name the file sasc.CODE")
    east, north, error_s_deg, *matrix = defaults
    a11, a12, a21, a22 = matrix or IDENTITY
    try:
        table = SascTable(
            station=name,
            default_s_deg=(east, north),
            default_error_s_deg=error_s_deg,
            affine=(a11, a12, a21, a22),
            bins=np.array(bins),
        )
    except ValueError as error:
        raise document.error(str(error), first_line) from error
    return Calibration(arrays=(table,), source=PurePath(document.name).name)


def _numbers(document: Document, text: str, line: int, first: bool) -> list[float]:
    try:
        numbers = [float(cell) for cell in text.replace("−", "-").split()]
    except ValueError:
        cause = (
            "this is neither a Seisloci calibration (JSON) nor a SASC table" if first else "expected numbers"
        )
        raise document.error(f"{cause}: found {text.strip()[:40]!r}", line) from None
    if not all(abs(number) <= (_MAX_VALUE if len(numbers) > 1 else _MAX_BINS) for number in numbers):
        raise document.error("a number is out of range", line)
    return numbers


def _bins(document: Document, rows: list[tuple[int, list[float]]]) -> list[list[float]]:
    if not rows:
        return []
    (count_line, count), *bins = rows
    if len(count) != 1:
        raise document.error("expected the number of bins", count_line)
    for line, numbers in bins:
        if len(numbers) != BIN_COLUMNS:
            raise document.error(f"a bin has {BIN_COLUMNS} numbers, not {len(numbers)}", line)
        if numbers[0] >= numbers[1] or numbers[2] >= numbers[3]:
            raise document.error("a bin must end above its start; cut one that wraps north in two", line)
    if count != [len(bins)]:
        raise document.error(f"{count[0]:g} bins are announced, but {len(bins)} follow", count_line)
    return [numbers for _, numbers in bins]


def _text(table: SascTable, calibration: Calibration) -> str:
    created = f"{calibration.created:%Y%m%d %H:%M:%S}" if calibration.created else "00000000 00:00:00"
    defaults = (
        *table.default_s_deg,
        table.default_error_s_deg,
        *(() if table.affine == IDENTITY else table.affine),
    )
    lines = [
        *comments(
            calibration,
            _TITLE,
            f"{station_code(table.station)}, {created}",
            "Bins are of observed slowness (s/deg) and azimuth (deg). Subtract their corrections.",
        ),
        "# def_sx_corr def_sy_corr def_mdl_err a11 a12 a21 a22",
        " ".join(f"{value:10.6f}" for value in defaults),
        "# The number of bins. Then for each: slowness from and to, azimuth from and to,",
        "# the corrections of slowness and of azimuth, and their errors.",
        str(len(table.bins)),
        *(" ".join(f"{value:8.3f}" for value in row) for row in table.bins),
    ]
    return "\n".join(lines) + "\n"
