"""hypoDD's phases, its lists of events and stations, and the layers in its control file (Waldhauser 2001)."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import count

from locator.errors import InputError
from locator.formats.dates import at_clock
from locator.formats.decisions import as_associated, fraction_of, with_fraction
from locator.formats.document import Document
from locator.formats.drafts import Draft, error_circle
from locator.formats.fixed import one_word, rounded
from locator.formats.layers import Speed, joined
from locator.formats.values import check_latitude, check_longitude, number_or_none, parse_number, positive
from locator.formats.vocabulary import station_codes
from locator.inventory import sensor_elevation_m
from locator.model import MAX_LAYERS, Arrival, Event, LayeredModel, Magnitude, Origin, Pick, Station

# What starts an event, as against a comment.
HEADER = re.compile(r"\s*#\s*\d{4}\s+\d\d?\s")

_DIRECT_WAVE = re.compile(r"[ieIE]?([PpSs])[gnbGNB*1]?")
_ID = re.compile(r"[1-9][0-9]{0,8}|0")
_MAX_TRAVEL_S = 86_400


def read_phases(document: Document) -> Iterator[Event]:
    draft: Draft | None = None
    for line_number, line in document.lines():
        if HEADER.match(line):
            if draft:
                yield draft.event()
            draft = None
            with document.row(line_number):
                words = line.replace("#", " ", 1).split()
                if len(words) < 14:
                    raise InputError(
                        f"an event's line needs 14 values up to its id, and this has {len(words)}"
                    )
                draft = _draft(document, words[13], _time(words[:6]), words[6:13])
        elif line.strip() and not line.lstrip().startswith(("#", "*")):
            if draft is None:
                document.omit("lines that belong to no event")
                continue
            with document.row(line_number):
                pick = _pick(line.split(), draft.origins[0].time)
                draft.add(pick, Arrival(pick_index=0, time_used=pick.use_time))
    if draft:
        yield draft.event()


def read_origins(document: Document) -> Iterator[Event]:
    """Of ``event.dat`` and ``event.sel``, or of ``hypoDD.loc`` and ``hypoDD.reloc``."""
    for line_number, words in _rows(document):
        drafts = []
        with document.row(line_number):
            if len(words) >= 18:
                drafts.append(_relocated(document, words))
            elif len(words) >= 10 and (words[0] + words[1]).isdigit():
                date, clock = words[0].zfill(8), words[1].zfill(8)
                parts = [date[:4], date[4:6], date[6:], clock[:2], clock[2:4], f"{clock[4:6]}.{clock[6:]}"]
                drafts.append(_draft(document, words[9], _time(parts), words[2:9]))
            else:
                raise InputError("this is no line of event.dat, which has 10 values, nor of a .reloc file")
        yield from (draft.event() for draft in drafts)


def read_stations(document: Document) -> list[Station]:
    stations = []
    for line_number, words in _rows(document):
        with document.row(line_number):
            if not 3 <= len(words) <= 4:
                raise InputError("a station's line needs a code, a latitude, a longitude and perhaps metres")
            codes = station_codes(words[0])
            stations.append(
                Station(
                    code=codes.station,
                    network=codes.network,
                    latitude=check_latitude(parse_number(words[1])),
                    longitude=check_longitude(parse_number(words[2])),
                    elevation_m=parse_number(words[3]) if words[3:] else 0.0,
                )
            )
    return stations


def read_model(document: Document) -> LayeredModel:
    """Version 1 has a count and Vp/Vs, then tops and speeds; version 2 ends its three lists with −9."""
    rows = [(line, [number_or_none(word) for word in words]) for line, words in _rows(document)]
    lists = [(line, [v for v in values if v is not None]) for line, values in rows if None not in values]
    for (_, first), (line, second), (_, third) in zip(lists, lists[1:], lists[2:], strict=False):
        if first[-1] == second[-1] == third[-1] == -9 and 1 < len(first) == len(second) == len(third):
            tops_km, speeds, ratios = first[:-1], second[:-1], third[:-1]
        elif len(first) == 2 and first[0] == len(second) == len(third) and 1 < first[1] < 4:
            tops_km, speeds, ratios = second, third, [first[1]] * len(second)
        else:
            continue
        layers = list(zip(tops_km, speeds, ratios, strict=True))[: MAX_LAYERS + 1]
        return joined(
            document,
            [Speed(line, top_km, vp) for top_km, vp, _ in layers],
            [Speed(line, top_km, vp / ratio if ratio else 0.0) for top_km, vp, ratio in layers],
        )
    raise document.error("this control file of hypoDD has no lines of layers' tops and velocities")


def write_phases(events: Iterable[Event], omit: Callable[[str], None]) -> Iterator[str]:
    """An event keeps its id if that is a number of up to nine digits which no event before it has."""
    taken: set[str] = set()
    serials = (name for name in map(str, count(1)) if name not in taken)
    for event in events:
        if not (origin := event.origin):
            omit("events without an origin")
            continue
        name = event.id if _ID.fullmatch(event.id) and event.id not in taken else next(serials)
        taken.add(name)
        if name != event.id:
            omit("ids that are no numbers, which serial numbers replace")
        time = rounded(origin.time, 3)
        errors = (
            origin.ellipse.major_km if origin.ellipse else None,
            origin.depth_uncertainty_km,
            origin.rms_s,
        )
        yield (
            f"# {time.year:4d} {time.month:2d} {time.day:2d} {time.hour:2d} {time.minute:2d} "
            f"{time.second + time.microsecond / 1e6:6.3f} {origin.latitude:9.5f} {origin.longitude:10.5f} "
            f"{origin.depth_km or 0:7.3f} {event.magnitude.value if event.magnitude else 0:5.2f} "
            f"{' '.join(f'{error or 0:6.3f}' for error in errors)} {name:>9}\n"
        )
        for (station, wave), pick in _first_arrivals(event, omit).items():
            travel_s = ((pick.time or time) - time).total_seconds()
            yield f"{one_word(station):7} {travel_s:9.4f} {fraction_of(pick):6.3f} {wave}\n"


def write_stations(stations: Iterable[Station]) -> Iterator[str]:
    for each in stations:
        place = f"{each.latitude:10.6f} {each.longitude:11.6f} {sensor_elevation_m(each):7.1f}"
        yield f"{one_word(each.code):7} {place}\n"


def _first_arrivals(event: Event, omit: Callable[[str], None]) -> dict[tuple[str, str], Pick]:
    """The program knows one P and one S at a station: the earliest that is in use, or else the earliest."""
    chosen: dict[tuple[str, str], Pick] = {}
    for pick in as_associated(event):
        wave = _DIRECT_WAVE.fullmatch(pick.phase)
        key = pick.station, wave[1].upper() if wave else ""
        if not (wave and pick.time) or key in chosen:
            omit("readings other than a station's first P and S")
        if wave and pick.time:
            chosen[key] = min(chosen.get(key, pick), pick, key=lambda each: (not each.use_time, each.time))
    return chosen


def _rows(document: Document) -> Iterator[tuple[int, list[str]]]:
    for line_number, line in document.lines():
        if (words := line.split()) and words[0][0] not in "#*":
            yield line_number, words


def _time(words: list[str]) -> datetime:
    *whole, second = map(parse_number, words)
    try:
        year, month, day, hour, minute = map(int, whole)
        if not (0 <= hour <= 24 and 0 <= minute <= 60 and -60 <= second <= 120):
            raise ValueError("the hour, minute or second is out of range")
        return at_clock(datetime(year, month, day, tzinfo=UTC), hour, minute, second)
    except ValueError as error:
        raise InputError(f"{' '.join(words)!r:.60} is not a date and time: {error}") from None


def _draft(document: Document, name: str, time: datetime, words: list[str]) -> Draft:
    """``words`` are latitude, longitude, depth, magnitude, horizontal and vertical error, and RMS."""
    latitude, longitude, depth_km = map(parse_number, words[:3])
    size, across_km, down_km, rms_s = (
        None if w.lower() == "nan" or "*" in w else parse_number(w) for w in words[3:]
    )
    origin = Origin(
        time=time,
        latitude=check_latitude(latitude),
        longitude=check_longitude(longitude),
        depth_km=depth_km,
        ellipse=error_circle(across_km),
        depth_uncertainty_km=positive(down_km),
        rms_s=positive(rms_s),
    )
    document.omit("magnitudes of exactly 0, which stands for none", size == 0)
    magnitudes = [Magnitude(type="M", value=size, origin_index=0)] if size else []
    return Draft(id=name, origins=[origin], magnitudes=magnitudes)


def _relocated(document: Document, words: list[str]) -> Draft:
    """Its errors are in metres, and say only how well the events lie relative to each other."""
    rms_s = words[22] if len(words) >= 24 else "0"
    return _draft(document, words[0], _time(words[10:16]), [*words[1:4], words[16], "0", "0", rms_s])


def _pick(words: list[str], origin_time: datetime) -> Pick:
    if len(words) < 4:
        raise InputError("a phase line needs a station, a travel time, a weight and a phase")
    if abs(travel_s := parse_number(words[1])) > _MAX_TRAVEL_S:
        raise InputError(f"a travel time of {words[1]} s is out of range")
    codes = station_codes(words[0])
    time = origin_time + timedelta(seconds=travel_s)
    # A negative weight asks ph2dt to keep the pick whatever else it leaves out.
    return with_fraction(
        Pick(station=codes.station, network=codes.network, phase=words[3], time=time),
        abs(parse_number(words[2])),
    )
