"""Dates and times as people write them."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from locator.errors import InputError
from locator.formats.limits import FileError
from locator.times import from_seconds

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_LONGEST_TIME = 80
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?Z?", re.ASCII)
_ZONE = r" ?(?:Z|UTC?|GMT|\(UTC\))? ?(?:(?P<sign>[+-])(?P<zone_h>\d\d?)(?::?(?P<zone_m>\d\d))?)?(?: ?UTC)?"
_CLOCK = re.compile(
    r"(?<![\d:])(?P<h>\d\d?):(?P<m>\d\d?)(?::(?P<s>\d\d?(?:[.,]\d*)?))?\s*(?:(?P<half>[AP])\.?M\.?)?"
    + _ZONE
    + "$"
)
_COMPACT = re.compile(
    r"(?P<date>\d{8}|\d{4}-\d\d-\d\d(?=[T ]))[T _-]?"
    r"(?P<h>\d\d)(?P<m>\d\d) ?(?P<s>\d\d(?:[.,]\d*)?)?(?P<half>)" + _ZONE
)
_EPOCH_SECONDS = re.compile(r"-?\d{9,10}(?:[.,]\d*)?")
_SPREADSHEET_DAY = re.compile(r"\d{5}(?:[.,]\d+)?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ]\s?(\d\d?)[-/. ]\s?(\d\d?)\.?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)[-/. ]\s?(\d\d?)[-/. ]\s?(\d{4})(?!\d)")
_DAY_OF_YEAR = re.compile(r"(\d{4})[-/.,: ]?(\d{3})")
_SHORT_YEAR = re.compile(r"\d\d?[-/. ](\d\d?|[A-Z]{3})[-/. ]\d\d?")
_WEEKDAY = re.compile(r"^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*\.?,?\s*")

DateOrder = str | Callable[[], str | None] | None


class AmbiguousDateError(FileError):
    """A date whose day and month could be swapped; reading again with ``date_order`` settles it."""


def parse_time(text: str, date_order: DateOrder = None, *, need_clock: bool = False) -> datetime:
    """A UTC time from ISO 8601, another common spelling, or seconds since 1970.

    A date alone means its midnight, unless ``need_clock`` forbids that. ``date_order`` (``"dmy"``,
    ``"mdy"``, or a function that gives one) is consulted for dates such as 03/04/2020.
    """
    try:
        if _ISO.fullmatch(text):
            return datetime.fromisoformat(text).replace(tzinfo=UTC)
        return _parse(" ".join(text.split()), date_order, need_clock)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{text[:60]!r} is not a time: {error}") from error


def evident_date_order(text: str) -> str | None:
    """The order that a date shows by itself, having a day above 12."""
    match = _YEAR_LAST.match(text.strip())
    if not match or (int(match[1]) > 12) == (int(match[2]) > 12):
        return None
    return "dmy" if int(match[1]) > 12 else "mdy"


def at_clock(day: datetime, hour: int, minute: int, second: float) -> datetime:
    """A time of a day; second 60 and hour 24 run over into the next minute and day."""
    return day + timedelta(0, hour * 3600 + minute * 60, round(second * 1e6))


def _parse(text: str, date_order: DateOrder, need_clock: bool) -> datetime:
    if len(text) > _LONGEST_TIME:
        raise ValueError("it is too long")
    upper = text.upper()
    if _EPOCH_SECONDS.fullmatch(text):
        return from_seconds(float(text.replace(",", ".")))
    if _SPREADSHEET_DAY.fullmatch(text):
        raise ValueError(
            "it looks like a spreadsheet's day number; format the column as dates, or save as xlsx"
        )
    if clock := _COMPACT.fullmatch(upper):
        date_text = clock["date"]
    elif clock := _CLOCK.search(upper):
        date_text = re.sub(r"( AT|(?<=\d)T)?[ ,_-]*$", "", upper[: clock.start()])
        if not date_text:
            raise ValueError("it has no date")
    else:
        day = _parse_date(upper.removesuffix("Z"), date_order)
        if need_clock:
            raise ValueError("it has no time of day")
        return day
    hour, minute, second = int(clock["h"]), int(clock["m"]), float((clock["s"] or "0").replace(",", "."))
    if clock["half"]:
        if hour > 12:
            raise ValueError("the hour is above 12")
        hour = hour % 12 + (12 if clock["half"] == "P" else 0)
    if hour > 24 or minute > 59 or second >= 61:
        raise ValueError("the hour, minute or second is out of range")
    offset = timedelta(hours=int(clock["zone_h"] or 0), minutes=int(clock["zone_m"] or 0))
    if offset > timedelta(hours=14):
        raise ValueError("the offset from UTC is out of range")
    time = at_clock(_parse_date(date_text, date_order), hour, minute, second)
    return time + offset if clock["sign"] == "-" else time - offset


def _parse_date(text: str, date_order: DateOrder) -> datetime:
    text = _WEEKDAY.sub("", text)
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = map(int, match.groups())
        if day != month and _settle_order(text, date_order) == "mdy":
            day, month = month, day
    elif match := _DAY_OF_YEAR.fullmatch(text):
        time = datetime(int(match[1]), 1, 1, tzinfo=UTC) + timedelta(int(match[2]) - 1)
        if time.year != int(match[1]):
            raise ValueError("the day of the year is out of range")
        return time
    elif _SHORT_YEAR.fullmatch(text):
        raise ValueError("the year needs four digits")
    else:
        year, month, day = _with_month_name(text)
    return datetime(year, month, day, tzinfo=UTC)


def _settle_order(text: str, date_order: DateOrder) -> str:
    order = (date_order() if callable(date_order) else date_order) or evident_date_order(text)
    if order:
        return order
    if min(int(part) for part in re.findall(r"\d+", text)) > 12:
        raise ValueError("no month is above 12")
    raise AmbiguousDateError(
        f"in {text!r} day and month could be swapped; give the date order (--date-order dmy or mdy), "
        "or write dates as YYYY-MM-DD"
    )


def _with_month_name(text: str) -> tuple[int, int, int]:
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()))
    months = [i for i, name in enumerate(_MONTHS, 1) for word in words if word[2:] and name.startswith(word)]
    numbers = sorted((word for word in words if word.isdigit()), key=len)
    if len(words) != 3 or len(months) != 1 or len(numbers) != 2 or len(numbers[1]) != 4:
        raise ValueError("write it as 2020-03-28T14:05:09.25")
    return int(numbers[1]), months[0], int(numbers[0])
