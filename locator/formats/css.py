"""Reading the flat files of CSS3.0 (Anderson et al. 1990): site, arrival, assoc, origin, event and netmag.

Each row is told by its shape, so the tables may lie in a folder, in an archive or in one file.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from locator.errors import InputError
from locator.formats.dates import parse_time
from locator.formats.document import Document
from locator.formats.registry import StationTally
from locator.formats.table_records import UNASSIGNED
from locator.formats.values import (
    check_latitude,
    check_longitude,
    not_negative,
    parse_number,
    positive,
    scaled,
)
from locator.formats.vocabulary import amplitude_scale, onset, polarity
from locator.model import Arrival, Event, Magnitude, Origin, Pick, Station
from locator.times import from_seconds

_NULL_TIME_S = 9_999_999_999
_NULL = -999
# In a shape, i is an integer, f a number with a point, and w any word.
_TOKENS = {"i": r"-?\d+", "f": r"-?\d*\.\d+", "w": r"\S+"}
_SHAPES = {
    table: re.compile(r"\s*" + r"\s+".join(_TOKENS[token] for token in shape) + r"(\s|$)", re.ASCII)
    for table, shape in {
        "arrival": "wfiiiiwww" + "w" * 10 + "wwwww",
        "origin": "ffffiiiiiiiiwwwwiwiwiww",
        "assoc": "iiwwwfffwwwwww",
        "netmag": "iwiiwiffw",
        "site": "wiifff",
        "event": "iwiwiw",
    }.items()
}
_EVENT_TYPES = {"eq": "earthquake", "qb": "quarry blast", "me": "mining explosion", "ex": "explosion"}
_EVENT_TABLES = ("arrival", "assoc", "origin", "event", "netmag")


def table_of(line: str) -> str:
    """The table that a row belongs to, or nothing."""
    return next((table for table, shape in _SHAPES.items() if shape.match(line)), "")


def read_stations(document: Document) -> list[Station]:
    tally = StationTally(document)
    for line_number, table, line in _rows(document):
        if table == "site":
            with tally.entry(line_number, line.split()[0]):
                tally.add(_station(line))
    stations = tally.settle()
    starts = {(station.code, station.start) for station in stations}
    # The off date is the last day of an epoch, unless the next one starts on it.
    return [
        replace(station, end=station.end + timedelta(days=1))
        if station.end and station.end.year < 9999 and (station.code, station.end) not in starts
        else station
        for station in stations
    ]


def read(document: Document) -> Iterator[Event]:
    """The events of one file, with the tables that lie beside it under the same prefix."""
    path = document.path
    if not path or path.suffix[1:] not in _EVENT_TABLES:
        return read_database([document])
    paths = (path.with_suffix(f".{table}") for table in _EVENT_TABLES)
    return read_database(
        document if other == path else document.child(other, str(other)) for other in paths if other.is_file()
    )


def read_database(documents: Iterable[Document]) -> Iterator[Event]:
    database = _Database()
    for document in documents:
        for line_number, table, line in _rows(document):
            try:
                database.take(table, line.split())
            except InputError as error:
                raise document.placed(error, line_number) from None
    yield from database.events()


def _rows(document: Document) -> Iterator[tuple[int, str, str]]:
    for line_number, line in document.lines():
        if line.strip() and not line.startswith("#"):
            if not (table := table_of(line)):
                raise document.error(f"this is no row of the CSS3.0 tables {', '.join(_SHAPES)}", line_number)
            yield line_number, table, line


@dataclass
class _Database:
    picks: dict[str, Pick] = field(default_factory=dict)
    origins: dict[str, list[Origin]] = field(default_factory=lambda: defaultdict(list))
    arrivals: dict[str, dict[str, Arrival]] = field(default_factory=lambda: defaultdict(dict))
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
        elif table == "origin":
            orid, evid = words[4], words[5]
            self.origins[orid if evid == "-1" else evid].append(_origin(words))
            self.types[orid] = _EVENT_TYPES.get(words[12].lower(), "")
            self.origin_magnitudes[orid] = [
                Magnitude(type=kind, value=value, author=_text(words[22]))
                for kind, position in (("mb", 15), ("Ms", 17), ("ML", 19))
                if (value := _signed(words[position])) is not None and value != -1
            ]
        elif table == "netmag" and (value := _signed(words[6])) is not None:
            self.network_magnitudes[words[2]].append(
                Magnitude(
                    type=amplitude_scale(words[4]) or words[4],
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
            yield Event(id=UNASSIGNED, picks=tuple(loose.values()))

    def _event(self, evid: str, origins: list[Origin], indices: dict[str, int]) -> Event:
        orids = [origin.public_id for origin in origins]
        prefor = self.preferred.get(evid, "")
        preferred = orids.index(prefor) if prefor in orids else len(orids) - 1
        magnitudes = [
            replace(magnitude, origin_index=index)
            for index, orid in enumerate(orids)
            for magnitude in self.network_magnitudes[orid] or self.origin_magnitudes[orid]
        ]
        of_preferred = (i for i, magnitude in enumerate(magnitudes) if magnitude.origin_index == preferred)
        return Event(
            id=evid,
            type=self.types[orids[preferred]],
            picks=tuple(self.picks[arid] for arid in indices),
            origins=tuple(replace(origin, arrivals=self._arrivals(origin, indices)) for origin in origins),
            magnitudes=tuple(magnitudes),
            preferred_origin_index=preferred,
            preferred_magnitude_index=next(of_preferred, None),
        )

    def _arrivals(self, origin: Origin, indices: dict[str, int]) -> tuple[Arrival, ...]:
        associated = self.arrivals[origin.public_id].items()
        return tuple(replace(each, pick_index=indices[arid]) for arid, each in associated if arid in indices)


def _station(line: str) -> Station:
    code, on, off, latitude, longitude, elevation_km, *rest = line.split(None, 6)
    return Station(
        code=code,
        latitude=check_latitude(parse_number(latitude)),
        longitude=check_longitude(parse_number(longitude)),
        elevation_m=scaled(_signed(elevation_km), 1000) or 0.0,
        start=None if on == "-1" else parse_time(on),
        end=None if off == "-1" else parse_time(off),
        name=_text("".join(rest)[:50].split("  ")[0].strip()),
    )


def _pick(words: list[str]) -> Pick:
    deltim, azimuth, delaz, slow, delslo, _, _, amp, per = (
        not_negative(parse_number(word)) for word in words[9:18]
    )
    return Pick(
        station=words[0],
        time=_time(words[1]),
        public_id=words[2],
        channel=_text(words[6]),
        phase=_text(words[7]),
        uncertainty_s=positive(deltim),
        backazimuth=azimuth,
        backazimuth_uncertainty=positive(delaz),
        slowness_s_deg=slow,
        slowness_uncertainty_s_deg=positive(delslo),
        amplitude_nm=amp,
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
