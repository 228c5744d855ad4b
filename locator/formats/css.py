"""Reading the flat files of CSS3.0 (Anderson et al. 1990), and Antelope's form of them.

Each row is told by its shape, so the tables may lie in a folder, in an archive or in one file.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import accumulate
from pathlib import Path, PurePath
from typing import Any

from locator.errors import InputError
from locator.formats import limits
from locator.formats.dates import parse_time
from locator.formats.decisions import Flags, follow_origin
from locator.formats.document import Document
from locator.formats.drafts import UNASSIGNED
from locator.formats.values import (
    check_latitude,
    check_longitude,
    not_negative,
    number_or_none,
    parse_number,
    positive,
    scaled,
    share,
)
from locator.formats.vocabulary import amplitude_scale, onset, polarity
from locator.inventory import burial_m, buried
from locator.model import Arrival, ChannelDepth, Ellipse, Event, Magnitude, Origin, Pick, Station
from locator.times import from_seconds

_NULL_TIME_S = 9_999_999_999
_NULL = -999
# In a shape, i is an integer, f a number with a point, n either, d a day, t no number, and w any word.
_TOKENS = {
    "d": r"(?:-1|\d{7,8})",
    "t": r"(?!-?[\d.]+\s)\S+",
    "i": r"-?\d+",
    "f": r"-?\d*\.\d+",
    "n": r"-?(?:\d+|\d*\.\d+)",
    "w": r"\S+",
}
_SHAPES = {
    table: re.compile(r"\s*" + r"\s+".join(_TOKENS[token] for token in shape) + r"(\s|$)", re.ASCII)
    for table, shape in {
        "arrival": "wfiiiiwww" + "w" * 10 + "wwwww",
        "origin": "ffffiiiiiiiiwnwnininiww",
        "assoc": "iiwwwfffwtwtwt",
        "netmag": "iwiiwiffw",
        "origerr": "i" + "f" * 16,
        "site": "wddfff",
        "sitechan": "wwiiiwfff",
        "stamag": "iwiiiwwf",
        "event": "iwitiw",
    }.items()
}
# The widths of the first fields, for rows in which a text is blank or has spaces in it. Antelope divides
# an origin's seven columns of event type between that and a mark of review.
_WIDTHS = {
    "origin": (9, 9, 9, 17, 8, 8, 8, 4, 4, 4, 8, 8, 7, 9, 1, 7, 8, 7, 8, 7, 8, 15, 15),
    "arrival": (6, 17, 8, 8, 8, 8, 8, 8, 1, 6, 7, 7, 7, 7, 7, 7, 10, 7, 7, 1, 2, 10, 1, 15),
    "assoc": (8, 8, 6, 8, 4, 8, 7, 7, 8, 1, 7, 1, 7, 1),
    "event": (8, 15, 8, 15, 8, 17),
}
_ETYPE = 12
_EVENT_TYPES = {"eq": "earthquake", "qb": "quarry blast", "me": "mining explosion", "ex": "explosion"}
_MAGNITUDE_TYPES = {"ml": "ML", "Ml": "ML", "ms": "Ms", "MS": "Ms", "MB": "mb", "Mb": "mb"}
_FLAGS = {"d": True, "n": False}
EVENT_TABLES = ("arrival", "assoc", "origin", "event", "netmag", "origerr")
STATION_TABLES = ("site", "sitechan")


def table_of(line: str) -> str:
    """The table that a row belongs to, or nothing."""
    return _parsed(line)[0]


def fellows(path: Path) -> list[Path]:
    """A table named like ``db.origin``, with those beside it that must be read too; else the path alone."""
    family = next((tables for tables in (EVENT_TABLES, STATION_TABLES) if path.suffix[1:] in tables), ())
    return [other for table in family if (other := path.with_suffix(f".{table}")).is_file()] or [path]


def database_name(file_name: str) -> str:
    """What the names of one database's tables have in common."""
    path = PurePath(file_name)
    return str(path.with_suffix("") if path.suffix[1:] in (*EVENT_TABLES, *STATION_TABLES) else path.parent)


def read(document: Document) -> Iterator[Event]:
    return read_database(_with_fellows(document))


def read_stations(document: Document) -> list[Station]:
    return read_sites(_with_fellows(document))


def read_sites(documents: Iterable[Document]) -> list[Station]:
    stations, depths = [], defaultdict(list)
    for document in documents:
        for line_number, line in _lines(document):
            with document.row(line_number):
                table, words = _row(line)
                if table == "site":
                    stations.append(_station(line))
                elif table == "sitechan":
                    depths[words[0]].append(_channel_depth(words))
                else:
                    document.omit(f"rows of the table {table}")
    starts = {(station.code, station.start) for station in stations}
    # The off date is the last day of an epoch, unless the next one starts on it.
    return [
        replace(
            station,
            end=station.end if (station.code, station.end) in starts else _day_after(station.end),
            channel_depths=buried(depths[station.code]),
        )
        for station in stations
    ]


def read_database(documents: Iterable[Document]) -> Iterator[Event]:
    database = _Database()
    for document in documents:
        for line_number, line in _lines(document):
            with document.row(line_number):
                table, words = _row(line)
                if table == "origin" and _is_null_origin(words):
                    document.warn("an origin row without a time or a place was left out", line_number)
                elif table in EVENT_TABLES:
                    database.take(table, words)
                else:
                    document.omit(f"rows of the table {table}")
    yield from database.events()


def _with_fellows(document: Document) -> list[Document]:
    paths = fellows(document.path) if document.path else []
    return [document if path == document.path else document.child(path, str(path)) for path in paths] or [
        document
    ]


def _lines(document: Document) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in document.lines() if line.strip() and not line.startswith("#"))


def _row(line: str) -> tuple[str, list[str]]:
    table, words = _parsed(line)
    if not table:
        raise InputError(f"this is no row of the CSS3.0 tables {', '.join(_SHAPES)}")
    return table, words


def _parsed(line: str) -> tuple[str, list[str]]:
    if table := next((table for table, shape in _SHAPES.items() if shape.match(line)), ""):
        return table, line.split()
    words = line.split()
    del words[_ETYPE + 1 : _ETYPE + 2]
    if _SHAPES["origin"].match(" ".join(words)):
        return "origin", words
    for table, widths in _WIDTHS.items():
        starts = list(accumulate((width + 1 for width in widths), initial=0))
        fields = [line[start : start + width].split() for start, width in zip(starts, widths, strict=False)]
        words = [each[0] if each else "-" for each in fields]
        if all(line[start - 1 : start] == " " for start in starts[1:-1]) and _SHAPES[table].match(
            " ".join(words)
        ):
            return table, words
    return "", []


@dataclass
class _Database:
    picks: dict[str, Pick] = field(default_factory=dict)
    origins: dict[str, list[Origin]] = field(default_factory=lambda: defaultdict(list))
    arrivals: dict[str, dict[str, Arrival]] = field(default_factory=lambda: defaultdict(dict))
    flags: dict[tuple[str, str], Flags] = field(default_factory=dict)
    errors: dict[str, dict[str, Any]] = field(default_factory=dict)
    origin_magnitudes: dict[str, list[Magnitude]] = field(default_factory=dict)
    network_magnitudes: dict[str, list[Magnitude]] = field(default_factory=lambda: defaultdict(list))
    preferred: dict[str, str] = field(default_factory=dict)
    types: dict[str, str] = field(default_factory=dict)

    def take(self, table: str, words: list[str]) -> None:
        if table == "arrival":
            arid = words[2]
            self.picks[f"{arid}/{len(self.picks)}" if arid in self.picks else arid] = _pick(words)
        elif table == "assoc":
            self.arrivals[words[1]][words[0]] = _arrival(words)
            self.flags[words[1], words[0]] = Flags(*(_FLAGS.get(words[at].lower()) for at in (9, 11, 13)))
        elif table == "origerr":
            self.errors[words[0]] = _errors(words)
        elif table == "origin":
            orid, evid = words[4], words[5]
            self.origins[orid if evid == "-1" else evid].append(_origin(words))
            self.types[orid] = _EVENT_TYPES.get(words[_ETYPE].lower(), "")
            self.origin_magnitudes[orid] = [
                Magnitude(type=kind, value=value, author=_text(words[22]))
                for kind, position in (("mb", 15), ("Ms", 17), ("ML", 19))
                if (value := _signed(words[position])) is not None and value != -1
            ]
        elif table == "netmag" and (value := _signed(words[6])) is not None:
            self.network_magnitudes[words[2]].append(
                Magnitude(
                    type=_MAGNITUDE_TYPES.get(words[4], words[4]),
                    value=value,
                    station_count=int(words[5]) if len(words[5]) < 9 and words[5].isdigit() else None,
                    uncertainty=positive(parse_number(words[7])),
                    author=_text(words[8]),
                )
            )
        elif table == "event":
            self.preferred[words[0]] = words[2]

    def events(self) -> Iterator[Event]:
        loose = dict(self.picks)
        for evid, origins in self.origins.items():
            arids = [
                arid for origin in origins for arid in self.arrivals[origin.public_id] if arid in self.picks
            ]
            for arid in arids:
                loose.pop(arid, None)
            yield self._event(evid, origins, {arid: index for index, arid in enumerate(dict.fromkeys(arids))})
        if loose:
            limits.check_pick_count(len(loose))
            yield Event(id=UNASSIGNED, picks=tuple(loose.values()))

    def _event(self, evid: str, origins: list[Origin], indices: dict[str, int]) -> Event:
        limits.check_pick_count(len(indices))
        orids = [origin.public_id for origin in origins]
        prefor = self.preferred.get(evid, "")
        preferred = orids.index(prefor) if prefor in orids else len(orids) - 1
        magnitudes = [
            replace(magnitude, origin_index=index)
            for index, orid in enumerate(orids)
            for magnitude in self.network_magnitudes[orid] or self.origin_magnitudes[orid]
        ]
        of_preferred = (i for i, magnitude in enumerate(magnitudes) if magnitude.origin_index == preferred)
        origins = [
            replace(origin, arrivals=self._arrivals(origin, indices), **self.errors.get(origin.public_id, {}))
            for origin in origins
        ]
        flags = {index: self.flags.get((orids[preferred], arid), Flags()) for arid, index in indices.items()}
        picks = follow_origin([self.picks[arid] for arid in indices], origins[preferred].arrivals, flags)
        return Event(
            id=evid,
            type=self.types[orids[preferred]],
            picks=tuple(picks),
            origins=tuple(origins),
            magnitudes=tuple(magnitudes),
            preferred_origin_index=preferred,
            preferred_magnitude_index=next(of_preferred, None),
        )

    def _arrivals(self, origin: Origin, indices: dict[str, int]) -> tuple[Arrival, ...]:
        associated = self.arrivals[origin.public_id].items()
        return tuple(replace(each, pick_index=indices[arid]) for arid, each in associated if arid in indices)


def _day(word: str) -> datetime | None:
    return None if word == "-1" else parse_time(word)


def _day_after(day: datetime | None) -> datetime | None:
    return day + timedelta(days=1) if day and day.year < 9999 else day


def _channel_depth(words: list[str]) -> ChannelDepth:
    channel, _, location = words[1].partition("_")
    return ChannelDepth(
        channel=channel,
        location=location,
        depth_m=burial_m(0.0, None, scaled(parse_number(words[6]), 1000)),
        start=_day(words[2]),
        end=_day_after(_day(words[4])),
    )


def _is_null_origin(words: list[str]) -> bool:
    return _signed(words[0]) is None or _signed(words[1]) is None or _time(words[3]) is None


def _errors(words: list[str]) -> dict[str, Any]:
    """The fields of an origin that an origerr row holds."""
    rms_s, major_km, minor_km, strike, depth_km, time_s = (
        not_negative(parse_number(w)) for w in words[11:17]
    )
    confidence = share(number_or_none("".join(words[17:18])))
    ellipse = None
    if major_km and minor_km:
        ellipse = Ellipse(major_km=major_km, minor_km=minor_km, azimuth=strike or 0.0, confidence=confidence)
    return {
        "rms_s": rms_s,
        "ellipse": ellipse,
        "depth_uncertainty_km": positive(depth_km),
        "depth_confidence": confidence if depth_km else None,
        "time_uncertainty_s": positive(time_s),
    }


def _station(line: str) -> Station:
    code, on, off, latitude, longitude, elevation_km, *rest = line.split(None, 6)
    return Station(
        code=code,
        latitude=check_latitude(parse_number(latitude)),
        longitude=check_longitude(parse_number(longitude)),
        elevation_m=scaled(_signed(elevation_km), 1000) or 0.0,
        start=_day(on),
        end=_day(off),
        name=_text("".join(rest)[:50].split("  ")[0].strip()),
    )


def _pick(words: list[str]) -> Pick:
    deltim, azimuth, delaz, slow, delslo, _, _, amp, per = (
        not_negative(parse_number(word)) for word in words[9:18]
    )
    channel, _, location = _text(words[6]).partition("_")
    return Pick(
        station=words[0],
        time=_time(words[1]),
        public_id=words[2],
        channel=channel,
        location=location,
        phase=_text(words[7]),
        uncertainty_s=positive(deltim),
        backazimuth=azimuth,
        backazimuth_uncertainty=positive(delaz),
        slowness_s_deg=slow,
        slowness_uncertainty_s_deg=positive(delslo),
        amplitude_nm=amp,
        amplitude_scale=amplitude_scale(words[7]) if amp else "",
        period_s=positive(per),
        polarity=polarity(_text(words[20])[:1]),
        onset=onset(words[22]),
        author=_text(words[23]),
    )


def _arrival(words: list[str]) -> Arrival:
    return Arrival(
        pick_index=0,
        phase=_text(words[3]),
        distance_deg=not_negative(parse_number(words[5])),
        azimuth=not_negative(parse_number(words[7])),
        residual_s=_signed(words[8]),
        time_used=words[9] == "d",
        backazimuth_residual=_signed(words[10]),
        backazimuth_used=words[11] == "d",
        slowness_residual_s_deg=_signed(words[12]),
        slowness_used=words[13] == "d",
    )


def _origin(words: list[str]) -> Origin:
    if (time := _time(words[3])) is None:
        raise InputError("the origin has no time")
    return Origin(
        time=time,
        latitude=check_latitude(parse_number(words[0])),
        longitude=check_longitude(parse_number(words[1])),
        depth_km=_signed(words[2]),
        depth_fixed=words[14] in ("r", "g", "d"),
        public_id=words[4],
        method=_text(words[21]),
        author=_text(words[22]),
    )


def _time(word: str) -> datetime | None:
    seconds = parse_number(word)
    return from_seconds(seconds) if abs(seconds) < _NULL_TIME_S else None


def _signed(word: str) -> float | None:
    """A value that may well be −1, such as a residual or a depth; only −999 and less is blank."""
    value = parse_number(word)
    return None if value <= _NULL else value


def _text(word: str) -> str:
    return "" if word == "-" else word
