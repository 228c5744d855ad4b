"""Readings that an analyst types or pastes."""

import re
from datetime import datetime, timedelta
from itertools import zip_longest

from locator.errors import InputError
from locator.formats.dates import parse_time
from locator.formats.readers import read_events
from locator.formats.table_picks import MAX_SLOWNESS_S_DEG
from locator.model import Event, Pick

SOURCE = "the readings"
EXAMPLE = "COL P 1964-03-28 03:37:14.5"

_COMMA_SEPARATED = re.compile(r"\s*[^\s,;]+\s*,")
_CLOCK = re.compile(r"\d{1,2}:\d\d:\d\d([.,]\d+)?Z?$", re.IGNORECASE)
_DIRECTIONS = (("back-azimuth", 360.0), ("slowness", MAX_SLOWNESS_S_DEG))


def read_typed(text: str) -> Event:
    """One event, from any bulletin format or from lines of ``station phase time [back-azimuth [slowness]]``.

    A line without a date takes that of the line before it, or the next or last day's where that is nearer.
    """
    lines = [
        (number, _words(line))
        for number, line in enumerate(text.lstrip("\ufeff").splitlines(), start=1)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    if not lines:
        raise InputError(f"there are none; write one reading on each line, such as {EXAMPLE}", SOURCE)
    if _clock_index(lines[0][1]) is None:
        return _from_bulletin(text)
    picks: list[Pick] = []
    for number, words in lines:
        try:
            picks.append(_reading(words, picks[-1].time if picks else None))
        except InputError as error:
            raise InputError(error.cause, SOURCE, number) from error
    return Event(id="", picks=tuple(picks))


def _from_bulletin(text: str) -> Event:
    try:
        events = read_events(text.encode(), name=SOURCE)
    except InputError as error:
        cause = f"{error.cause.rstrip('.')}. Readings can also be typed one on each line, such as {EXAMPLE}"
        raise InputError(cause, SOURCE, error.line) from error
    if len(events) != 1 or not events[0].picks:
        raise InputError("paste the readings of one event; import a bulletin of several as a file", SOURCE)
    return events[0]


def _words(line: str) -> list[str]:
    """A comma is a decimal mark, unless one follows the station."""
    return line.replace("," if _COMMA_SEPARATED.match(line) else ";", " ").split()


def _clock_index(words: list[str]) -> int | None:
    """Where the time of day stands, after a station, a phase and perhaps a date."""
    return next((index for index, word in enumerate(words[:6]) if index >= 2 and _CLOCK.search(word)), None)


def _reading(words: list[str], previous: datetime | None) -> Pick:
    clock = _clock_index(words)
    if clock is None or words[1][0].isdigit():
        raise InputError(f"write the station, the phase and the time, such as {EXAMPLE}")
    network, _, station = words[0].upper().rpartition(".")
    extras = words[clock + 1 :]
    if len(extras) > len(_DIRECTIONS):
        raise InputError("only a back-azimuth and a slowness may follow the time")
    backazimuth, slowness_s_deg = (
        _number(word, *direction) if word else None for word, direction in zip_longest(extras, _DIRECTIONS)
    )
    return Pick(
        station=station,
        network=network,
        phase=words[1],
        time=_time(" ".join(words[2 : clock + 1]), previous),
        backazimuth=backazimuth,
        slowness_s_deg=slowness_s_deg,
    )


def _time(text: str, previous: datetime | None) -> datetime:
    if not _CLOCK.match(text):
        return parse_time(text)
    if previous is None:
        raise InputError(f"the first reading needs its date, such as {EXAMPLE}")
    same_day = parse_time(f"{previous.date().isoformat()} {text}")
    return same_day + timedelta(days=round((previous - same_day) / timedelta(days=1)))


def _number(word: str, name: str, limit: float) -> float:
    try:
        value = float(word.replace(",", ".").replace("−", "-").rstrip("°"))
    except ValueError:
        raise InputError(f"the {name} {word!r} is no number") from None
    if not 0 <= value <= limit:
        raise InputError(f"the {name} {word} is not between 0 and {limit:g}")
    return value
