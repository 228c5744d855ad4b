"""Tables as people save them: finding the header, naming the columns, reading the cells."""

import csv
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple, TypeVar

from locator.errors import InputError
from locator.formats import limits
from locator.formats.dates import evident_date_order, parse_time
from locator.formats.document import Document
from locator.formats.values import (
    BLANKS,
    check_latitude,
    check_longitude,
    evident_decimal_mark,
    parse_degrees,
    parse_number,
    scaled,
)

T = TypeVar("T")
Cells = Iterator[tuple[int, list[str]]]

HEADER_SEARCH_ROWS = 200
_DELIMITERS = ",;\t| "
_CLOCK_PARTS = ("year", "month", "day", "hour", "minute", "second")
_CLOCK_ONLY = re.compile(r"\d\d?:\d\d|\d{6}([.,]\d*)?$")
_WORDS = re.compile(r'"([^"]*)"|(\d+[-/.]\d+[-/.]\d+ \d+:\S+|\S+)')
_GUARDED = re.compile(r"""'('*[=+\-@#].*)|="([^"]*)\"""", re.DOTALL)
_UNIT = re.compile(r"[a-zµμ/]{1,10}$", re.IGNORECASE)
_SPREADSHEET_ERRORS = frozenset({"#REF!", "#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"})
_SUM_LABELS = ("Total", "Sum", "Grand Total")  # codes are written in capitals
_SWITCHES = dict.fromkeys(("1", "true", "yes", "y", "t", "x", "d"), True) | dict.fromkeys(
    ("0", "false", "no", "n", "f"), False
)


@dataclass(frozen=True)
class Column:
    """A column's name and its other names, best first; ``units`` are suffixes with their factors.

    An ``incidental`` column is one that no result rests on: a bad number in it is a warning, not an error.
    One that ``needs_unit`` answers to its other names only with a unit. ``rather`` has the names that go
    before its own, and ``fallbacks`` those that are too vague for a table that has a latitude.
    """

    name: str
    aliases: str = ""
    required: bool = False
    units: Mapping[str, float] = field(default_factory=dict)
    incidental: bool = False
    needs_unit: bool = False
    rather: str = ""
    fallbacks: str = ""

    @cached_property
    def spellings(self) -> dict[str, str]:
        """Each header that means this column, with the unit that it names."""
        names = [_key(name) for name in (*self.rather.split(), self.name, *self.aliases.split())]
        bare = names[:1] if self.needs_unit else names
        return {name + unit: unit for name in names for unit in ("", *self.units) if unit or name in bare}


class Match(NamedTuple):
    position: int
    factor: float
    unit: str


@dataclass(frozen=True)
class Layout:
    """A kind of table. One with a ``time`` column also takes the date, or each part, in columns apart."""

    name: str
    columns: tuple[Column, ...]

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]

    def match(self, header: Sequence[str]) -> dict[str, Match]:
        """Each column that a header has."""
        free: dict[str, int] = {}
        for position, cell in enumerate(header):
            free.setdefault(_key(cell), position)
        found, placed = {}, any(name.startswith("lat") for name in free)
        timed = any(column.name == "time" for column in self.columns)
        for column in (*self.columns, *(_DATE_COLUMNS if timed else ())):
            names = [*column.spellings, *(() if placed else column.fallbacks.split())]
            if spelling := next((name for name in names if name in free), None):
                unit = column.spellings.get(spelling, "")
                found[column.name] = Match(free.pop(spelling), column.units.get(unit, 1.0), unit)
        return found

    def missing(self, found: Mapping[str, object]) -> list[str]:
        timed = all(part in found for part in _CLOCK_PARTS) or "date" in found
        return [name for name in self.required if name not in found and not (name == "time" and timed)]


_DATE_COLUMNS = (
    Column("date", "origin_date arrival_date pick_date event_date", units={"utc": 1}),
    Column("year", "yr yyyy"),
    Column("month", "mo mon"),
    Column("day", "dy dd"),
    Column("hour", "hr hh"),
    Column("minute", "min mi mn"),
    Column("second", "sec seconds ss"),
)


class Table:
    """A CSV file or worksheet read as the first of ``layouts`` whose required columns it has."""

    def __init__(self, document: Document, *layouts: Layout) -> None:
        self.document = document
        self._cells, self.header_line, self.header, self.layout = _find_header(document, layouts)
        self.columns = self.layout.match(self.header)
        self.units = {column.name: column.units for column in self.layout.columns}
        keys = [_key(cell) for cell in self.header]
        for position, *_ in self.columns.values():
            if keys.count(keys[position]) > 1:
                raise document.error(f"two columns are named {self.header[position]!r}", self.header_line)
        self._last_heading_line = self.header_line
        if (first := next(iter(self), None)) is None:
            document.warn("the table has a header but no rows")
        elif not first.fault and not re.search(r"\d", "".join(first.cells)):
            self._take_units(first)

    def _take_units(self, row: "Row") -> None:
        """Take a row under the header as its second line, if it gives the columns' units."""
        given = {name: _key(row.raw(name)) for name in self.columns if self.units.get(name)}
        if not any(unit in self.units[name] for name, unit in given.items()):
            return
        self._last_heading_line = row.line
        for name, unit in given.items():
            if unit in self.units[name]:
                self.columns[name] = Match(self.columns[name].position, self.units[name][unit], unit)
            elif unit and "utc" not in self.units[name]:
                raise self.document.error(f"{row.text(name)!r} is no known unit of {name}", row.line)

    def __iter__(self) -> Iterator["Row"]:
        width = len(self.header)
        needed = max(
            (self.columns[name][0] for name in self.layout.required if name in self.columns), default=0
        )
        for line, cells in self._cells():
            if line <= self._last_heading_line or not any(cells) or _is_comment(cells):
                continue
            if cells[needed : needed + 1] == self.header[needed : needed + 1] and cells == self.header:
                continue  # files were joined
            if cells[0] in _SUM_LABELS:
                self.document.warn("a row of totals was passed over", line)
                continue
            fault = ""
            if len(cells) <= needed or any(cells[width:]):
                hint = "; is a comma in a value left unquoted?" if len(cells) > width else ""
                fault = f"the row has {len(cells)} cells, the header {width}{hint}"
            yield Row(self, line, cells + [""] * (width - len(cells)), fault)

    def read(self, convert: Callable[["Row"], T]) -> Iterator[T]:
        """Convert each row, and set aside those that cannot be. The columns that were not read are noted."""
        taken = {column.position for column in self.columns.values()}
        unread = (name for position, name in enumerate(self.header) if name and position not in taken)
        self.document.ledger.columns.update(dict.fromkeys(unread))
        for row in self:
            converted = []
            with self.document.row(row.line):
                if row.fault:
                    raise InputError(row.fault)
                converted.append(convert(row))
                if row.cells[0] in _SPREADSHEET_ERRORS:
                    self.document.warn(
                        f"a spreadsheet's {row.cells[0]} was taken for an empty cell", row.line
                    )
            yield from converted

    def header_of(self, name: str) -> str:
        """The header of a column, in lower case and without marks; nothing if the table lacks it."""
        return _key(self.header[self.columns[name].position]) if name in self.columns else ""

    @cached_property
    def date_order(self) -> str | None:
        """The order given, or else the one that the table's own dates show."""
        if self.document.date_order:
            return self.document.date_order
        orders = self._evidence(evident_date_order)
        if len(orders) > 1:
            cause = f"this date has its day first, but that on line {orders['mdy']} its month"
            raise limits.FileError(cause, self.document.name, orders["dmy"])
        return next(iter(orders), None)

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the table's numbers show, if they agree."""
        marks = self._evidence(evident_decimal_mark, rows=1000)
        return next(iter(marks)) if len(marks) == 1 else None

    def _evidence(self, judge: Callable[[str], str | None], rows: int | None = None) -> dict[str, int]:
        lines: dict[str, int] = {}
        for row in islice(self, rows):
            for name, (position, *_) in self.columns.items():
                if name not in ("event", "station", "array") and (verdict := judge(row.cells[position])):
                    lines.setdefault(verdict, row.line)
        return lines


class Row:
    """One row's cells by column name. A column that the table lacks reads as blank."""

    __slots__ = ("cells", "fault", "line", "table")

    def __init__(self, table: Table, line: int, cells: list[str], fault: str = "") -> None:
        self.fault = fault
        self.table = table
        self.line = line
        self.cells = cells

    def raw(self, name: str) -> str:
        column = self.table.columns.get(name)
        return self.cells[column.position] if column else ""

    def text(self, name: str, *, required: bool = False) -> str:
        text = self.raw(name)
        if not text:
            if required:
                raise InputError(f"the {name} is missing")
        elif text in _SPREADSHEET_ERRORS:
            raise InputError(f"{name}: {text} is a spreadsheet's error, where a value should be")
        elif text[0] in "'=" and (guarded := _GUARDED.fullmatch(text)):
            return guarded[1] or guarded[2]
        return text

    def number(self, name: str, low: float = -math.inf, high: float = math.inf) -> float | None:
        if not (text := self._filled(name)):
            return None
        try:
            return self._number(name, text, low, high)
        except InputError:
            if not any(column.incidental for column in self.table.layout.columns if column.name == name):
                raise
            self.table.document.warn(f"values of {name} that cannot be used are left out", self.line)
            return None

    def _number(self, name: str, text: str, low: float, high: float) -> float | None:
        factor = self.table.columns[name][1]
        if (
            text[-1].isalpha()
            and (suffix := _UNIT.search(text))
            and _key(suffix[0]) in self.table.units[name]
        ):
            text, factor = text[: suffix.start()].strip(), self.table.units[name][_key(suffix[0])]
        try:
            value = parse_number(text, lambda: self._decimal_mark(text, high))
        except InputError as error:
            raise error if error.source else type(error)(f"{name}: {error.cause}") from None
        result = scaled(value, factor)
        if result is not None and not low <= result <= high:
            bounds = f"below {low:g}" if result < low else f"above {high:g}"
            raise InputError(f"{name} {text} is {bounds}; leave the cell empty where there is no value")
        return result

    def unit(self, name: str) -> str:
        """The unit that the cell names, or else its column."""
        suffix = _UNIT.search(self.raw(name))
        own = _key(suffix[0]) if suffix else ""
        return own if own in self.table.units[name] else self.table.columns[name].unit

    def integer(self, name: str, low: int = 0) -> int | None:
        value = self.number(name, low, 2**31 - 1)
        if value is not None and not value.is_integer():
            raise InputError(f"{name} {value:g} is not a whole number")
        return None if value is None else int(value)

    def switch(self, name: str, default: bool) -> bool:
        text = self._filled(name).lower()
        if text and text not in _SWITCHES:
            raise InputError(f"{name} is {text[:40]!r}; write true or false")
        return _SWITCHES.get(text, default)

    def position(self) -> tuple[float, float]:
        """Latitude and longitude."""
        return check_latitude(self._degrees("latitude", "NS")), check_longitude(
            self._degrees("longitude", "EW")
        )

    def time(self, name: str = "time", *, need_clock: bool = False) -> datetime | None:
        text = self._time_text() if name == "time" else self._filled(name)
        return parse_time(text, lambda: self.table.date_order, need_clock=need_clock) if text else None

    def _time_text(self) -> str:
        text = self._filled("time")
        if text and not _CLOCK_ONLY.match(text):
            return text
        year, month, day, hour, minute, second = (self._filled(part) for part in _CLOCK_PARTS)
        date = self._filled("date") or (f"{year}-{month}-{day}" if year else "")
        if not text and "time" in self.table.columns:
            return ""
        # A spreadsheet's date carries a midnight of its own.
        if clock := text or (f"{hour}:{minute}:{second}" if hour else ""):
            return f"{re.sub(r'[T ]00:00(:00)?$', '', date)} {clock}".strip()
        return date

    def _degrees(self, name: str, hemispheres: str) -> float:
        text = self.text(name, required=True)
        try:
            return parse_degrees(text, hemispheres) * self.table.columns[name][1]
        except InputError as error:
            raise InputError(f"{name}: {error.cause}") from error

    def _decimal_mark(self, text: str, high: float) -> str | None:
        if high < 1000:
            return "," if "," in text else "."
        return self.table.decimal_mark

    def _filled(self, name: str) -> str:
        text = self.raw(name)
        return "" if text.lower() in BLANKS else self.text(name)


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower())


def _is_comment(cells: list[str]) -> bool:
    """A first cell such as ``#12`` is an identifier if the row goes on, and ``#REF!`` a failed formula."""
    first = cells[0]
    if first in _SPREADSHEET_ERRORS:
        return False
    return first.startswith("#") and (not first[1:2].isdigit() or not any(cells[1:]))


def _find_header(
    document: Document, layouts: Sequence[Layout]
) -> tuple[Callable[[], Cells], int, list[str], Layout]:
    nearest: tuple[int, str, int | None] | None = None
    for cells, opening in _candidates(document):
        for line, header in opening:
            if not 1 < len(header) <= limits.MAX_COLUMNS:
                continue
            for layout in layouts:
                missing = layout.missing(layout.match(header))
                if not missing:
                    return cells, line, header, layout
                score = len(layout.required) - len(missing)
                # Among several kinds of table, one known word does not tell which was meant.
                if score > (nearest[0] if nearest else len(layouts) > 1):
                    cause = (
                        f"the header has no {' and no '.join(missing)} column; "
                        f"a table of {layout.name} needs {', '.join(layout.required)}"
                    )
                    nearest = (score, cause, line)
    if nearest:
        raise document.error(*nearest[1:])
    needs = "; ".join(f"{', '.join(layout.required)} for {layout.name}" for layout in layouts)
    raise document.error(f"this is no known format, nor a table whose header names its columns ({needs})")


def _candidates(document: Document) -> Iterator[tuple[Callable[[], Cells], Cells]]:
    """Each way to cut the file into cells, with its first rows."""
    if document.is_workbook:
        from locator.formats import xlsx

        for sheet in xlsx.sheet_names(document):
            cells = partial(xlsx.cells, document, sheet)
            yield cells, islice(cells(), HEADER_SEARCH_ROWS)
        return
    opening = document.head.split("\n")[:HEADER_SEARCH_ROWS]
    for delimiter in _DELIMITERS:
        for line, text in enumerate(opening, 1):
            if delimiter in text:
                header = _split(document, iter([(line, text)]), delimiter, strict=False)
                yield partial(_text_cells, document, delimiter, line), header


def _text_cells(document: Document, delimiter: str, first_line: int) -> Cells:
    return _split(document, islice(document.lines(), first_line, None), delimiter, strict=True)


def _split(document: Document, lines: Iterator[tuple[int, str]], delimiter: str, *, strict: bool) -> Cells:
    for line, text in lines:
        if delimiter == " ":
            cells = [quoted or bare for quoted, bare in _WORDS.findall(text)]
        elif '"' not in text or delimiter == "|" or text.startswith("#"):
            cells = text.split(delimiter)
            if delimiter == "|":
                cells = [cell[1:-1] if cell[:1] == cell[-1:] == '"' else cell for cell in cells]
        else:
            cells = _quoted_cells(document, line, text, lines, delimiter, strict)
        yield line, [cell.strip() for cell in cells]


def _quoted_cells(
    document: Document, line: int, text: str, more: Iterator[tuple[int, str]], delimiter: str, strict: bool
) -> list[str]:
    def continued() -> Iterator[str]:
        yield text + "\n"
        yield from (following + "\n" for _, following in more)
        if strict:
            raise csv.Error

    try:
        return next(csv.reader(continued(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise document.error("a quotation mark opens here and is never closed", line) from error
