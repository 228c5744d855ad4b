"""Reading NonLinLoc's phase files, and the phases and hypocentres of its ``.hyp`` files.

Amplitudes are left out: the format does not say in what unit they are.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

from locator.errors import InputError
from locator.formats import limits
from locator.formats.dates import parse_time
from locator.formats.document import Document
from locator.formats.values import check_latitude, check_longitude, parse_number, positive
from locator.formats.vocabulary import onset, polarity
from locator.model import Event, Origin, Pick

_UNUSED_ERROR_S = 999  # an error of 9999 or so is the custom for a pick without weight
_GEOGRAPHIC = re.compile(r"OT (\d+) (\d+) (\d+) (\d+) (\d+) (\S+) Lat (\S+) Long (\S+) Depth (\S+)")


def read(document: Document) -> Iterator[Event]:
    count = 0
    event = Event(id="")
    picks: list[Pick] = []
    in_report = in_phases = False  # a report, NLLOC to END_NLLOC, has phases only from PHASE to END_PHASE
    for line_number, line in _lines_and_a_blank(document):
        keyword, *words = line.split() or [""]
        try:
            if keyword in ("", "END_NLLOC", "!END_EVENT", "!END_FILE"):
                if picks or event.origins:
                    count += 1
                    yield replace(event, id=event.id or str(count), picks=tuple(picks))
                event, picks, in_report = Event(id=""), [], False
            elif keyword == "PUBLIC_ID":
                event = replace(event, id=words[0] if words and words[0] != "None" else "")
            elif keyword in ("NLLOC", "PHASE", "END_PHASE"):
                in_report, in_phases = True, keyword == "PHASE"
            elif keyword == "GEOGRAPHIC":
                event = replace(event, origins=(_origin(" ".join(words)),), preferred_origin_index=0)
            elif not keyword.startswith(("#", "QUALITY")) and (in_phases or not in_report):
                if len(picks) >= limits.MAX_PICKS_PER_EVENT:
                    raise InputError(f"the event has over {limits.MAX_PICKS_PER_EVENT} picks")
                picks.append(_pick([keyword, *words]))
        except InputError as error:
            raise document.placed(error, line_number) from None


def _lines_and_a_blank(document: Document) -> Iterator[tuple[int, str]]:
    yield from document.lines()
    yield 0, ""


def _pick(words: list[str]) -> Pick:
    if len(words) < 11:
        raise InputError(f"a phase line needs 11 fields up to its error, and this has {len(words)}")
    station, _, channel, quality, phase, motion, date, clock, second = (
        "" if word == "?" else word for word in words[:9]
    )
    seconds, error_s = parse_number(second), parse_number(words[10])
    if not -1000 < seconds < 86_400:
        raise InputError(f"{second} seconds are out of range")
    weight = parse_number(words[14]) if len(words) > 14 and words[14] != ">" else 1
    minute = parse_time(f"{date}T{clock.zfill(4)}", need_clock=True)
    try:
        time = minute + timedelta(seconds=seconds)
    except OverflowError:
        raise InputError("the time is out of range") from None
    return Pick(
        station=station or "?",
        channel=channel,
        phase=phase,
        time=time,
        onset=onset(quality),
        polarity=polarity(motion),
        uncertainty_s=positive(error_s) if error_s < _UNUSED_ERROR_S else None,
        use_time=weight != 0 and error_s < _UNUSED_ERROR_S,
    )


def _origin(line: str) -> Origin:
    if not (match := _GEOGRAPHIC.match(line)):
        raise InputError("a GEOGRAPHIC line needs OT, Lat, Long and Depth")
    year, month, day, hour, minute, second, latitude, longitude, depth_km = match.groups()
    start = parse_time(f"{year}-{month}-{day} {hour}:{minute}")
    try:
        time = start + timedelta(seconds=parse_number(second))  # which may be negative
    except OverflowError:
        raise InputError("the time is out of range") from None
    return Origin(
        time=time,
        latitude=check_latitude(parse_number(latitude)),
        longitude=check_longitude(parse_number(longitude)),
        depth_km=parse_number(depth_km),
        method="NonLinLoc",
    )
