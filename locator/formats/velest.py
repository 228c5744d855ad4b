"""VELEST's events (``.cnv``), stations and models (Kissling 1995)."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

from locator.errors import InputError
from locator.formats.decisions import with_code
from locator.formats.document import Document
from locator.formats.drafts import Draft, id_of_time
from locator.formats.fixed import minute_of
from locator.formats.hypo71 import CENTURY_REMARK
from locator.formats.layers import DEFAULT_VP_VS, Speed, joined
from locator.formats.values import check_latitude, check_longitude, number_or_none, parse_number
from locator.model import Arrival, Event, LayeredModel, Magnitude, Origin, Pick, Station

_PLACE = r"(?P<lat>\d\d?\.\d+)(?P<ns>[NSns]) *(?P<lon>\d{1,3}\.\d+)(?P<ew>[EWew])"
HEADER = re.compile(
    r"(?P<date>(?:\d\d)?[ \d]\d[ \d]\d[ \d]\d) (?P<clock>[ \d]{3}\d) *(?P<second>-?\d?\d?\.\d+) +"
    + _PLACE
    + "(?P<rest>.*)"
)
STATION = re.compile(r"(?P<code>[^\s#]\S{0,6}?) *" + _PLACE + r" *(?P<metres>-?\d+)(?P<rest>.*)")

# Six to a line, each with station, phase, weight and travel time; or one to a line, with more room.
_READING = re.compile(r"\s*(\S{1,7}?)\s*([PSpsMm-])\s*(\d)\s*(-?\d*\.\d\d(?:\d+$)?)")
_OPENING = re.compile(r"[ \d]\d[ \d]{4} [ \d]{4} ")
_ID = re.compile(r"EVID:\s*(\S+)")
_PHASES = {"M": "PmP"}


def read(document: Document) -> Iterator[Event]:
    draft: Draft | None = None
    for line_number, written in document.lines():
        line = written.expandtabs().rstrip()
        header, opens = HEADER.match(line), _OPENING.match(line)
        if draft and (header or opens or line.strip() == "9999"):
            yield draft.event()
            draft = None
        if not line or line[0] == "#" or line.strip() == "9999":
            continue
        with document.row(line_number):
            if header:
                draft = _start(header)
                if len(header["date"]) == 6:
                    document.warn(CENTURY_REMARK)
            elif opens:
                raise InputError(
                    "an event's line needs its time, a latitude with N or S and a longitude with E or W"
                )
            elif draft:
                _take(draft, line)
            else:
                document.omit("lines that belong to no event")
    if draft:
        yield draft.event()


def read_stations(document: Document) -> list[Station]:
    stations = []
    for line_number, written in document.lines():
        line = written.expandtabs()
        if not line.strip() or line.lstrip()[0] in "(#":  # the first line is Fortran's format for the others
            continue
        with document.row(line_number):
            if not (match := STATION.match(line)):
                raise InputError(
                    "a station needs a code, a latitude with N or S, a longitude with E or W, and metres"
                )
            latitude, longitude = _place(match)
            stations.append(
                Station(
                    code=match["code"],
                    latitude=latitude,
                    longitude=longitude,
                    elevation_m=parse_number(match["metres"]),
                )
            )
            document.omit("station delays", any(map(number_or_none, match["rest"].split()[2:4])))
    return stations


def read_model(document: Document) -> LayeredModel:
    """A title, then a count and that many lines of velocity and top: first for P, then perhaps for S."""
    models: list[list[Speed]] = []
    wanted = 0
    for line_number, line in document.lines():
        words = line.split()
        if not words or words[0][0] == "#":
            continue
        if not wanted:
            if re.fullmatch("[0-9]{1,3}", words[0]) and (wanted := int(words[0])):
                models.append([])
            continue
        wanted -= 1
        with document.row(line_number):
            if len(words) < 2:
                raise InputError("a layer needs its velocity and the depth of its top")
            models[-1].append(Speed(line_number, parse_number(words[1]), parse_number(words[0])))
    if wanted or not models:
        raise document.error("the model has fewer layers than its count says")
    document.omit("models after those for P and S", len(models[2:]))
    return joined(document, *models[:2])


def _place(match: re.Match[str]) -> tuple[float, float]:
    latitude = parse_number(match["lat"]) * (-1 if match["ns"] in "Ss" else 1)
    longitude = parse_number(match["lon"]) * (-1 if match["ew"] in "Ww" else 1)
    return check_latitude(latitude), check_longitude(longitude)


def _start(header: re.Match[str]) -> Draft:
    time = minute_of(header["date"] + header["clock"]) + timedelta(seconds=parse_number(header["second"]))
    latitude, longitude = _place(header)
    values = [number_or_none(word) for word in _ID.sub("", header["rest"]).split()]
    depth_km, size, gap, rms_s = [*values, None, None, None, None][:4]
    origin = Origin(
        time=time,
        latitude=latitude,
        longitude=longitude,
        depth_km=depth_km,
        gap=gap if rms_s is not None else None,  # a lone third value is a switch of the program's
        rms_s=rms_s,
    )
    name = _ID.search(header["rest"])
    return Draft(
        id=name[1] if name else id_of_time(time),
        origins=[origin],
        magnitudes=[Magnitude(type="M", value=size, origin_index=0)] if size else [],
    )


def _take(draft: Draft, line: str) -> None:
    picks: list[Pick] = []
    at, start = 0, draft.origins[0].time
    while at < len(line):
        if not (match := _READING.match(line, at)):
            raise InputError(f"{line[at:][:14]!r} is no station with a phase, a weight and a travel time")
        station, phase, weight, seconds = match.groups()
        at, interval = match.end(), timedelta(seconds=parse_number(seconds))
        found = [
            Pick(station=station, phase=_PHASES.get(phase.upper(), phase.upper()), time=start + interval)
        ]
        if phase == "-":
            found = _s_minus_p(found[0], interval, [*draft.picks, *picks])
        picks += [with_code(pick, int(weight), nine_is_differences=False) for pick in found]
    for pick in picks:
        draft.add(pick, Arrival(pick_index=0, time_used=pick.use_time))


def _s_minus_p(read: Pick, interval: timedelta, earlier: list[Pick]) -> list[Pick]:
    """An S after the station's P. Without one, both get a nominal time of which only the difference holds."""
    if first := next((p.time for p in earlier if (p.station, p.phase) == (read.station, "P")), None):
        return [replace(read, phase="S", time=first + interval)]
    assert read.time
    nominal = read.time - interval + interval / (DEFAULT_VP_VS - 1)
    return [
        replace(read, phase=phase, time=time, differences_only=True)
        for phase, time in (("P", nominal), ("S", nominal + interval))
    ]
