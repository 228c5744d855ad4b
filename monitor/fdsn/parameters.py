"""A service's parameters, declared once for both the parser and the WADL."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from locator.errors import InputError
from locator.formats import parse_time
from monitor.errors import TooLargeError

MAX_BULK_LINES = 10_000
MAX_PATTERNS = 500  # in one list of codes

CODE_NAMES = ("network", "station", "location", "channel")

_TIME = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d{1,9})?)?Z?", re.ASCII)
_PATTERN = re.compile(r"[\w*?.+-]{0,32}", re.ASCII)
_MAX_STARS = 4

Query = dict[str, Any]


@dataclass(frozen=True)
class Parameter:
    """``type`` is that of XML Schema, or ``codes`` for a list of codes with wildcards."""

    name: str
    type: str
    doc: str
    short: str = ""
    default: Any = None
    options: tuple[str, ...] = ()
    low: float = -math.inf
    high: float = math.inf
    required: bool = False

    @property
    def schema_type(self) -> str:
        return "string" if self.type == "codes" else self.type

    def parse(self, text: str) -> Any:
        if self.options and text.lower() not in self.options:
            raise InputError(f"{self.name} is one of {', '.join(self.options)}, not {text!r}")
        if self.type == "dateTime":
            return self._time(text)
        if self.type in ("int", "double"):
            return self._number(text)
        if self.type == "codes":
            return self._codes(text)
        if self.type == "boolean":
            if text.lower() not in ("true", "false"):
                raise InputError(f"{self.name} is true or false, not {text!r}")
            return text.lower() == "true"
        if not text:
            raise InputError(f"{self.name} is empty")
        return text.lower() if self.options else text

    def _time(self, text: str) -> datetime:
        if not _TIME.fullmatch(text):
            raise InputError(f"{self.name} must be written as YYYY-MM-DDThh:mm:ss.ssssss, not {text!r}")
        return parse_time(text)

    def _number(self, text: str) -> float:
        try:
            value = int(text) if self.type == "int" else float(text)
            if self.low <= value <= self.high and math.isfinite(value):
                return value
        except ValueError:
            pass
        kind = "whole number" if self.type == "int" else "number"
        bounds = f" from {self.low:g} to {self.high:g}" if math.isfinite(self.low) else ""
        raise InputError(f"{self.name} must be a {kind}{bounds}, not {text!r}")

    def _codes(self, text: str) -> list[str]:
        patterns = [
            "" if part.strip() == "--" else re.sub(r"\*+", "*", part.strip()) for part in text.split(",")
        ]
        if len(patterns) > MAX_PATTERNS:
            raise InputError(f"{self.name} lists over {MAX_PATTERNS} codes; use wildcards or a POST")
        for pattern in patterns:
            if not _PATTERN.fullmatch(pattern) or pattern.count("*") > _MAX_STARS:
                raise InputError(
                    f"{pattern!r} is not a {self.name} code, with or without the wildcards * and ?"
                )
        return patterns


def times(doc: str, *, required: bool = False) -> tuple[Parameter, ...]:
    return (
        Parameter("starttime", "dateTime", f"{doc} at or after this time", "start", required=required),
        Parameter("endtime", "dateTime", f"{doc} at or before this time", "end", required=required),
    )


CODES = (
    Parameter("network", "codes", "Network codes, with commas between them; * and ? are wildcards", "net"),
    Parameter("station", "codes", "Station codes, likewise", "sta"),
    Parameter("location", "codes", "Location codes, likewise; -- is the empty one", "loc"),
    Parameter("channel", "codes", "Channel codes, likewise", "cha"),
)
PLACE = (
    Parameter("minlatitude", "double", "South edge of a box", "minlat", low=-90, high=90),
    Parameter("maxlatitude", "double", "North edge", "maxlat", low=-90, high=90),
    Parameter("minlongitude", "double", "West edge; the box may cross 180°", "minlon", low=-360, high=360),
    Parameter("maxlongitude", "double", "East edge", "maxlon", low=-360, high=360),
    Parameter("latitude", "double", "Centre of a circle", "lat", 0.0, low=-90, high=90),
    Parameter("longitude", "double", "Centre of a circle", "lon", 0.0, low=-360, high=360),
    Parameter("minradius", "double", "Least distance from the centre, in degrees", "", 0.0, low=0, high=180),
    Parameter("maxradius", "double", "Greatest distance, in degrees", "", 180.0, low=0, high=180),
)
NODATA = Parameter("nodata", "int", "The status that means no data", default=204, options=("204", "404"))

_RANGES = (
    ("starttime", "endtime"),
    *((f"min{name}", f"max{name}") for name in ("latitude", "radius", "depth", "magnitude")),
)


def parse(pairs: Iterable[tuple[str, str]], parameters: Sequence[Parameter]) -> Query:
    """Every parameter's value under its long name; the default where none is given."""
    known = {name: each for each in parameters for name in (each.name, each.short) if name}
    given: Query = {}
    for name, text in pairs:
        if name not in known:
            raise InputError(f"{name!r} is not a parameter of this service")
        parameter = known[name]
        if parameter.name in given:
            raise InputError(f"{parameter.name} is given twice")
        given[parameter.name] = parameter.parse(text.strip())
    query = {each.name: each.default for each in parameters} | given
    for low, high in _RANGES:
        if query.get(low) is not None and query.get(high) is not None and query[low] > query[high]:
            raise InputError(f"{low} lies beyond {high}")
    return query


def parse_bulk(body: str, parameters: Sequence[Parameter]) -> tuple[Query, list[Query]]:
    """A POST's ``key=value`` lines, and its lines of ``NET STA LOC CHA START END``."""
    per_line = (*CODE_NAMES, "starttime", "endtime")
    pairs = []
    selections: list[Query] = []
    for number, line in enumerate(body.splitlines(), 1):
        name, equals, value = line.partition("=")
        if equals:
            pairs.append((name.strip(), value))
        elif words := line.split():
            if len(selections) >= MAX_BULK_LINES:
                raise TooLargeError(f"a request may have {MAX_BULK_LINES} lines; split it")
            try:
                if len(words) != len(per_line):
                    raise InputError("a selection is written as NET STA LOC CHA STARTTIME ENDTIME")
                given = (pair for pair in zip(per_line, words, strict=True) if pair[1] != "*")
                selections.append(parse(given, [each for each in parameters if each.name in per_line]))
            except InputError as error:
                raise InputError(error.cause, "the request", number) from None
    if not selections:
        raise InputError("the request has no line of NET STA LOC CHA STARTTIME ENDTIME")
    return parse(pairs, [each for each in parameters if each.name not in per_line]), selections
