"""Fields and clocks of the formats with fixed columns. Columns count from 1, both ends included."""

import math
import re
from datetime import UTC, datetime, timedelta

from locator.errors import InputError
from locator.formats.dates import at_clock

CENTURY_TURNS_AT = 50  # two-digit years run from 1950 to 2049

_HALF_DAY = timedelta(hours=12)
_DAY = timedelta(days=1)
_CLOCK = re.compile(r"(\d\d?):([ \d]\d)(?::([ \d]?\d(?:\.\d*)?))?")


def text(line: str, first: int, last: int) -> str:
    return line[first - 1 : last].strip()


def number(line: str, first: int, last: int, what: str) -> float | None:
    """The number in these columns; stars (it did not fit) and a lone point are blanks."""
    field = line[first - 1 : last].strip()
    if not field:
        return None
    try:
        value = float(field)
    except ValueError:
        if not field.strip("*."):
            return None
        raise InputError(f"the {what} in columns {first}–{last} is {field!r}, not a number") from None
    return value if math.isfinite(value) else None


def implied(line: str, first: int, last: int, decimals: int, what: str) -> float | None:
    """As Fortran's F format reads it: without a point, the last digits are the decimals."""
    value = number(line, first, last, what)
    return value if value is None or "." in line[first - 1 : last] else value / 10**decimals


def minute_of(digits: str) -> datetime:
    """Of ``yyyymmddhhmm`` or ``yymmddhhmm``, in which a blank is a zero."""
    packed = digits.replace(" ", "0")
    try:
        if not (packed.isascii() and packed.isdigit()):
            raise ValueError("it must be all digits")
        year = int(packed[:-8])
        month, day, hour, minute = (int(packed[at:][:2]) for at in (-8, -6, -4, -2))
        if hour > 24 or minute > 60:
            raise ValueError("the hour or minute is out of range")
        if len(packed) == 10:
            year += 2000 if year < CENTURY_TURNS_AT else 1900
        return at_clock(datetime(year, month, day, tzinfo=UTC), hour, minute, 0.0)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{digits!r} is not a date and time: {error}") from None


def degrees(whole: float | None, minutes: float | None, negative: bool) -> float:
    if not 0 <= (minutes or 0) <= 60 or (whole or 0) < 0:
        raise InputError("a position needs degrees without a sign, and minutes from 0 to 60")
    return round((whole or 0.0) + (minutes or 0.0) / 60, 7) * (-1 if negative else 1)


def integer(line: str, first: int, last: int, what: str) -> int | None:
    value = number(line, first, last, what)
    return None if value is None or not 0 <= value < 2**31 else round(value)


def clock(field: str) -> tuple[int, int, float]:
    """Hour, minute and second of ``hh:mm:ss.sss``."""
    match = _CLOCK.fullmatch(field)
    if not match or int(match[1]) > 24 or int(match[2]) > 60 or float(match[3] or 0) >= 61:
        raise InputError(f"{field!r} is not a time of day (hh:mm:ss.sss)")
    return int(match[1]), int(match[2]), float(match[3] or 0)


def time_near(reference: datetime, hour: int, minute: int, second: float) -> datetime:
    """The time with this clock reading that lies nearest the reference, for picks that have no date."""
    try:
        time = at_clock(reference.replace(hour=0, minute=0, second=0, microsecond=0), hour, minute, second)
        if time - reference < -_HALF_DAY:
            return time + _DAY
        return time - _DAY if time - reference > _HALF_DAY and hour < 24 else time
    except OverflowError:
        raise InputError("the time is out of range") from None


def rounded(time: datetime, digits: int) -> datetime:
    """A time rounded to so many decimals of a second, so that it never prints as second 60."""
    return time.replace(microsecond=0) + timedelta(microseconds=round(time.microsecond, digits - 6))


def fit(value: float | None, width: int, digits: int = 0) -> str:
    """A number in so many columns, with fewer decimals if need be; blank if it is missing or too wide."""
    if value is not None and math.isfinite(value):
        forms = [f"{value:.{decimals}f}" for decimals in range(digits, -1, -1)]
        for form in (*forms, f"{value:.1e}".replace("e+0", "e").replace("e+", "e")):
            if len(form) <= width:
                return form.rjust(width)
    return " " * width


def compose(width: int, *fields: tuple[int, str]) -> str:
    """A line with each text starting at its column."""
    line = " " * width
    for first, content in fields:
        line = line[: first - 1] + content + line[first - 1 + len(content) :]
    return one_line(line)


def one_line(words: str) -> str:
    """Text that cannot start a new record."""
    return re.sub(r"[\x00-\x1f\x85\u2028\u2029]", " ", words)


def one_word(words: str) -> str:
    """Text that stays one field of a line that is split at spaces, and starts no comment."""
    return re.sub(r"^[#*!>]|[\s\x00-\x1f]", "_", words) or "?"
