"""Numbers and coordinates as people write them. Errors name the value; the caller adds the place."""

import math
import re
from collections.abc import Callable

from locator.errors import InputError
from locator.formats.limits import FileError

WOOD_ANDERSON_GAIN = 2080.0  # Uhrhammer and Collins (1990), as IASPEI adopts it

BLANKS = frozenset({"", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n"})

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_FRACTION = re.compile(r"[+-]?\d*([.,])\d+")
_CLOCK_COMMA = re.compile(r":\d\d(,)\d")
_PART = r"(\d+(?:[.,]\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"([+-]?){_PART}(?:[°º: ]\s*(?:{_PART}(?:['′’: ]\s*(?:{_PART}(?:[\"″”]|'')?)?)?)?)?"
)
_MINUS = str.maketrans("−–", "--")


def parse_number(text: str, decimal_mark: Callable[[], str | None] = lambda: ".") -> float:
    """A finite number. ``decimal_mark`` is consulted for one like 1,234, which can be read two ways."""
    plain = text.strip().translate(_MINUS).rstrip("°")
    if _ONE_GROUP.fullmatch(plain):
        mark = decimal_mark() or ("." if "." in plain else None)
        if mark is None:
            raise FileError(f"{text!r} could be {plain.replace(',', '.')} or {plain.replace(',', '')}")
        if mark not in plain:
            plain = re.sub("[.,]", "", plain)
    elif grouped := _GROUPED.fullmatch(plain):
        plain = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    plain = plain.replace(",", ".")
    value = float(plain.lower().replace("d", "e")) if _PLAIN.fullmatch(plain) else math.nan
    if not math.isfinite(value):
        raise InputError(f"{text[:40]!r} is not a number")
    return value


def number_or_none(text: str) -> float | None:
    """For a place where words may stand as well."""
    try:
        return parse_number(text) if text else None
    except InputError:
        return None


def evident_decimal_mark(text: str) -> str | None:
    """The decimal mark that a number shows by itself."""
    if _ONE_GROUP.fullmatch(text):
        return None
    # A point in a time says nothing: spreadsheets leave ISO times as they are.
    match = _FRACTION.fullmatch(text) or _CLOCK_COMMA.search(text)
    return match[1] if match else None


def parse_degrees(text: str, hemispheres: str) -> float:
    """Degrees, decimal or with minutes and seconds, with a sign or a letter of ``"NS"`` or ``"EW"``."""
    plain = text.strip().translate(_MINUS).upper()
    letter = next((end for end in (plain[:1], plain[-1:]) if end and end in hemispheres), "")
    plain = plain.strip(letter).strip()
    if not letter and _PLAIN.fullmatch(plain.replace(",", ".")):
        return parse_number(plain.replace(",", "."))
    match = _SEXAGESIMAL.fullmatch(plain)
    if not match or (letter and match[1] == "-"):
        raise InputError(f"{text[:40]!r} is not a number of degrees")
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups()[1:])
    if minutes >= 60 or seconds >= 60:
        raise InputError(f"{text[:40]!r} has 60 or more minutes or seconds")
    value = degrees + minutes / 60 + seconds / 3600
    return -value if match[1] == "-" or letter == hemispheres[1] else value


def check_latitude(value: float) -> float:
    if not -90 <= value <= 90:
        raise InputError(f"latitude {value:g} is not between -90 and 90; is it swapped with the longitude?")
    return value


def check_longitude(value: float) -> float:
    """A longitude from −180 to 180; one counted from 0 to 360 is turned into that."""
    if not -360 <= value <= 360:
        raise InputError(f"longitude {value:g} is not between -180 and 360")
    return value if abs(value) <= 180 else round(value - math.copysign(360, value), 10)


def scaled(value: float | None, factor: float) -> float | None:
    """A value in another unit, without the stray last digits of binary arithmetic."""
    if value is None or factor == 1:
        return value
    result = float(f"{value * factor:.14g}")
    if not math.isfinite(result):
        raise InputError(f"{value:g} is too large")
    return result


def positive(value: float | None) -> float | None:
    """For the uncertainties and periods that bulletins write as zero or less when they have none."""
    return value if value is not None and value > 0 else None


def not_negative(value: float | None) -> float | None:
    """For the azimuths, slownesses and amplitudes that bulletins write as −1 when they have none."""
    return value if value is not None and value >= 0 else None


def share(value: float | None) -> float | None:
    """For confidences, which mean nothing unless they lie between 0 and 1."""
    return value if value is not None and 0 < value < 1 else None
