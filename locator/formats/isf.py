"""Reading IMS1.0 and ISF bulletins."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from locator.errors import InputError
from locator.formats.dates import parse_time
from locator.formats.decisions import defining_flags, follow_origin
from locator.formats.document import Document
from locator.formats.drafts import Draft, with_preferences
from locator.formats.fixed import clock, integer, number, text, time_near
from locator.formats.values import check_latitude, check_longitude, not_negative, positive
from locator.formats.vocabulary import BULLETIN_EVENT_TYPES, amplitude_of, amplitude_scale, onset, polarity
from locator.model import Arrival, Ellipse, Event, Magnitude, Origin, Pick, StationMagnitude

NO_VALUE = -1  # what agencies write for an ellipse's unknown azimuth
# Our own comments, for what does not fit the format's columns.
EVENT_ID_COMMENT = "#EventID "
EVENT_TYPE_COMMENT = "#EventType "
AGENCY_COMMENT = "#Catalogue "
# These speak of the line above them.
REJECTED_COMMENT = "#Rejected"
UNUSED_AMPLITUDE_COMMENT = "#AmplitudeNotUsed"
UNUSED_POLARITY_COMMENT = "#PolarityNotUsed "
DIFFERENCES_COMMENT = "#DifferencesOnly"
ERROR_CONFIDENCE = 0.9  # of the ellipse and the depth's error, by the format's definition
SERIAL_MARK = "~"  # starts a number that we write in place of a missing or overlong identifier

# One agency's readings reach the ISC with the distance from its own origin in the azimuth's columns.
_SAME_AS_DISTANCE_DEG = 1.0

_EVENT = re.compile(r"\s*EVENT\s+(\S+)\s*(.*)", re.IGNORECASE)
_HEADER = re.compile(
    r"\s*(?:(?P<origins>Date\s+Time\s)|(?P<magnitudes>Magnitude\s+Err)|(?P<picks>Sta\s+Dist\s)"
    r"|(?P<other>Year\s+Volume|Effects\s+Loctyp|Net\s+Chan\s|Net\s+Sta\s))",
    re.IGNORECASE,
)
_BOUNDARY = re.compile(r"\s*(STOP\s*$|DATA_TYPE\s|BEGIN\s+IMS)", re.IGNORECASE)
_DATE = re.compile(r"\d{4}/\d\d/\d\d ")
_LINK = re.compile(r"</?a\b[^>]*>")


def read(document: Document) -> Iterator[Event]:
    draft: _Draft | None = None
    unfinished = False
    for line_number, line in document.lines():
        if "</a>" in line:  # saved from the ISC's web page
            line = _LINK.sub("", line)
        title = _EVENT.match(line)
        boundary = _BOUNDARY.match(line)
        if title or boundary:
            if draft and draft.read_line:
                yield draft.event()
            draft = _Draft(document=document, id=title[1], description=title[2].strip()) if title else None
            unfinished = not boundary[1].upper().startswith("STOP") if boundary else unfinished
        elif draft and line.strip():
            with document.row(line_number):
                draft.take(line.expandtabs())
        elif (header := _HEADER.match(line)) and header.lastgroup != "other":
            raise document.error("a line such as 'Event 1234 Region' must come before this", line_number)
    if draft and draft.read_line:
        yield draft.event()
    if unfinished:
        document.warn("the bulletin does not end with STOP; it may be cut short")


@dataclass(kw_only=True)
class _Draft(Draft):
    """An event being read. Until a block's header comes, its title may be a line of a web page."""

    document: Document
    read_line: Callable[[str], None] | None = None
    reference: datetime | None = None
    types: list[str] = field(default_factory=list)
    prime: int | None = None
    phase_origin_id: str = ""
    station_magnitudes: dict[str, list[StationMagnitude]] = field(default_factory=dict)
    last: list[Any] = field(default_factory=list)  # the list that the line above was added to
    own_flags: set[int] = field(default_factory=set)

    def take(self, line: str) -> None:
        if header := _HEADER.match(line):
            readers = {"origins": self._origin, "magnitudes": self._magnitude, "picks": self._pick}
            self.read_line = readers.get(header.lastgroup or "", self._pass_over)
        elif line.lstrip().startswith("("):
            self._comment(line.strip()[1:].removesuffix(")").strip())
        elif self.read_line:
            self.last = []
            self.read_line(line)
        elif _DATE.match(line):
            self.read_line = self._origin
            self._origin(line)

    def _pass_over(self, line: str) -> None:
        self.document.omit("lines of references, effects and phase details")

    def event(self) -> Event:
        origins = list(self.origins)
        prime = self._prime()
        ids = [origin.public_id for origin in origins]
        located = ids.index(self.phase_origin_id) if self.phase_origin_id in filter(None, ids) else prime
        origins = [replace(origin, public_id=_given_id(origin.public_id)) for origin in origins]
        if located is not None:
            origins[located] = replace(origins[located], arrivals=tuple(self.arrivals))
        magnitudes = []
        for magnitude in self.magnitudes:
            own = magnitude.origin_index == located
            readings = self.station_magnitudes.pop(magnitude.type, ()) if own else ()
            magnitudes.append(replace(magnitude, station_magnitudes=tuple(readings)))
        of_prime = (i for i, magnitude in enumerate(magnitudes) if magnitude.origin_index == prime)
        flags = defining_flags(self.arrivals)
        event = Event(
            id=self.id,
            agency=self.agency,
            description=self.description,
            type=self.type or (self.types[prime] if prime is not None else ""),
            picks=tuple(follow_origin(self.picks, self.arrivals, flags, self.own_flags)),
            origins=tuple(origins),
            magnitudes=tuple(magnitudes),
            preferred_origin_index=prime,
            preferred_magnitude_index=next(of_prime, 0) if magnitudes else None,
            comments=tuple(self.comments),
        )
        return with_preferences(event)

    def _prime(self) -> int | None:
        """The origin marked as prime, or else the last."""
        return self.prime if self.prime is not None or not self.origins else len(self.origins) - 1

    def _comment(self, comment: str) -> None:
        if comment.upper() == "#PRIME" and self.origins:
            self.prime = len(self.origins) - 1
        elif comment.lower().startswith("#origid"):
            self.phase_origin_id = comment[7:].strip()
        elif comment.startswith(EVENT_ID_COMMENT):
            self.id = comment.removeprefix(EVENT_ID_COMMENT)
        elif comment.startswith(EVENT_TYPE_COMMENT):
            self.type = comment.removeprefix(EVENT_TYPE_COMMENT)
        elif comment.startswith(AGENCY_COMMENT):
            self.agency = comment.removeprefix(AGENCY_COMMENT)
        elif comment == REJECTED_COMMENT and self.last and self.last is not self.picks:
            self.last[-1] = replace(self.last[-1], rejected=True)
        elif comment == UNUSED_AMPLITUDE_COMMENT and self.last is self.picks:
            self.picks[-1] = replace(self.picks[-1], use_amplitude=False)
        elif comment.startswith(UNUSED_POLARITY_COMMENT) and self.last is self.picks:
            motion = polarity(comment.removeprefix(UNUSED_POLARITY_COMMENT))
            self.picks[-1] = replace(self.picks[-1], polarity=motion, use_polarity=False)
        elif comment == DIFFERENCES_COMMENT and self.last is self.picks:
            self.picks[-1] = replace(self.picks[-1], differences_only=True)
            self.own_flags.add(len(self.picks) - 1)
        elif comment.upper().startswith(("#MOMTENS", "#FAULT_PLANE")):
            self.document.omit("focal mechanisms")
        elif comment and comment[0] not in "#+":
            self.comments.append(comment)

    def _origin(self, line: str) -> None:
        if not _DATE.match(line):
            raise InputError("an origin line must start with its date, as yyyy/mm/dd")
        time = parse_time(line[:22], need_clock=True)
        if self.prime is None:
            self.reference = time
        latitude, longitude = number(line, 37, 44, "latitude"), number(line, 46, 54, "longitude")
        if latitude is None and longitude is None:
            return
        if latitude is None or longitude is None:
            raise InputError("the origin needs both latitude and longitude")
        depth_error_km = positive(number(line, 78, 82, "depth error"))
        self.origins.append(
            Origin(
                time=time,
                latitude=check_latitude(latitude),
                longitude=check_longitude(longitude),
                time_uncertainty_s=positive(number(line, 25, 29, "time error")),
                rms_s=number(line, 31, 35, "RMS"),
                ellipse=_ellipse(line),
                depth_km=number(line, 72, 76, "depth"),
                depth_fixed=line[76:77] in ("f", "F", "d", "D"),
                depth_uncertainty_km=depth_error_km,
                depth_confidence=ERROR_CONFIDENCE if depth_error_km else None,
                station_count=integer(line, 89, 92, "station count"),
                gap=number(line, 94, 96, "gap"),
                author=text(line, 119, 127),
                agency=text(line, 119, 127),
                public_id=_first_word(line[127:]),
            )
        )
        self.types.append(BULLETIN_EVENT_TYPES.get(text(line, 116, 117).lower(), ""))
        self.last = self.origins

    def _magnitude(self, line: str) -> None:
        if (value := number(line, 7, 10, "magnitude")) is None:
            raise InputError("the magnitude in columns 7–10 is missing")
        origin_id = _first_word(line[30:])
        ids = [origin.public_id for origin in self.origins]
        self.magnitudes.append(
            Magnitude(
                type=_magnitude_type(text(line, 1, 5)) or "M",
                value=value,
                uncertainty=number(line, 12, 14, "magnitude error"),
                station_count=integer(line, 16, 19, "station count"),
                author=text(line, 21, 29),
                agency=text(line, 21, 29),
                origin_index=ids.index(origin_id) if origin_id and origin_id in ids else None,
            )
        )
        self.last = self.magnitudes

    def _pick(self, line: str) -> None:
        if not (station := text(line, 1, 5)):
            raise InputError("the station in columns 1–5 is missing")
        index = len(self.picks)
        time = None
        if written := text(line, 29, 40):
            if self.reference is None:
                raise InputError("the event has no origin line to give its picks their date")
            time = time_near(self.reference, *clock(written))
        phase, magnitude_type = text(line, 20, 27), _magnitude_type(text(line, 104, 108))
        period_s = positive(number(line, 94, 98, "period"))
        amplitude_nm, scale = amplitude_of(phase, number(line, 84, 92, "amplitude"), period_s)
        arrival, value = _arrival(line, index, phase), number(line, 110, 113, "station magnitude")
        explained = line[6:18].strip() or line[41:46].strip() or line[73:76].strip("_ ")
        slowness_s_deg = not_negative(number(line, 60, 65, "slowness"))
        self.add(
            Pick(
                station=station,
                phase=phase,
                time=time,
                backazimuth=self._backazimuth(line, arrival, slowness_s_deg),
                slowness_s_deg=slowness_s_deg,
                amplitude_nm=amplitude_nm,
                period_s=period_s,
                amplitude_scale="" if amplitude_nm is None else scale or amplitude_scale(magnitude_type),
                automatic=line[99:100] == "a",
                polarity=polarity(line[100:101]),
                onset=onset(line[101:102]),
                public_id=_given_id(_first_word(line[114:125])),
            ),
            arrival if explained else None,
        )
        self.last = self.picks
        if value is not None:
            reading = StationMagnitude(pick_index=index, value=value)
            self.station_magnitudes.setdefault(magnitude_type, []).append(reading)

    def _backazimuth(self, line: str, arrival: Arrival, slowness_s_deg: float | None) -> float | None:
        value = not_negative(number(line, 48, 52, "azimuth"))
        vouched = arrival.backazimuth_used or arrival.backazimuth_residual is not None or slowness_s_deg
        if value is None or vouched or arrival.distance_deg is None:
            return value
        if abs(value - arrival.distance_deg) > _SAME_AS_DISTANCE_DEG:
            return value
        self.document.omit("azimuths that repeat the distance")
        return None


def _arrival(line: str, index: int, phase: str) -> Arrival:
    return Arrival(
        pick_index=index,
        phase=phase,
        distance_deg=number(line, 7, 12, "distance"),
        azimuth=number(line, 14, 18, "event azimuth"),
        residual_s=number(line, 42, 46, "time residual"),
        backazimuth_residual=number(line, 54, 58, "azimuth residual"),
        slowness_residual_s_deg=number(line, 67, 72, "slowness residual"),
        time_used=line[73:74] == "T",
        backazimuth_used=line[74:75] == "A",
        slowness_used=line[75:76] == "S",
    )


def _ellipse(line: str) -> Ellipse | None:
    major_km, minor_km = number(line, 56, 60, "semi-major axis"), number(line, 62, 66, "semi-minor axis")
    azimuth = number(line, 68, 70, "ellipse azimuth")
    if not major_km or minor_km is None:
        return None
    if azimuth is None or azimuth == NO_VALUE:
        return Ellipse(major_km=major_km, minor_km=major_km, azimuth=0.0)
    return Ellipse(major_km=major_km, minor_km=minor_km, azimuth=azimuth)


def _magnitude_type(written: str) -> str:
    return "mb_DTV" if written == "mbDTV" else written


def _given_id(written: str) -> str:
    return "" if written.startswith(SERIAL_MARK) else written


def _first_word(words: str) -> str:
    return next(iter(words.split()), "")
