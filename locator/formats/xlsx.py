"""Excel workbooks, as rows of text for the table reader."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time
from typing import Any

import openpyxl

from locator.errors import InputError
from locator.formats import limits
from locator.formats.document import Document


def sheet_names(document: Document) -> list[str]:
    with _workbook(document) as workbook:
        return [sheet.title for sheet in workbook.worksheets]


def cells(document: Document, sheet_name: str) -> Iterator[tuple[int, list[str]]]:
    with _workbook(document) as workbook:
        sheet = workbook[sheet_name]
        sheet.reset_dimensions()  # some programs state them wrongly
        width = 0
        for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
            if line > limits.MAX_WORKBOOK_ROWS:
                raise document.error(f"the sheet has over {limits.MAX_WORKBOOK_ROWS} rows", line)
            texts = [_text(value) for value in row[: limits.MAX_COLUMNS]]
            width = max(width, len(texts))  # a sheet leaves out the empty cells that end a row
            yield line, texts + [""] * (width - len(texts))


@contextmanager
def _workbook(document: Document) -> Iterator[Any]:
    with document.archive() as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_WORKBOOK_BYTES:
            raise document.error(
                f"the workbook unpacks to over {limits.MAX_WORKBOOK_BYTES >> 20} MiB; save it as CSV"
            )
    with document.open() as stream:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
                workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            yield workbook
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever its parsers raise
            raise document.error(f"the workbook is damaged ({error}); save it again") from error


def _text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    return "" if value is None else str(value).replace("\x00", "").strip()
