"""Reading SEISAN's Nordic format, in its first version and in Nordic2."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import NamedTuple

from locator.errors import InputError
from locator.formats import mechanisms
from locator.formats.dates import at_clock
from locator.formats.decisions import UNUSED_CODE, spread_clock_errors, with_code
from locator.formats.document import Document
from locator.formats.drafts import Draft, id_of_time
from locator.formats.fixed import integer, number, text, time_near
from locator.formats.values import check_latitude, check_longitude, number_or_none, positive, share
from locator.formats.vocabulary import amplitude_of, onset, polarity
from locator.geodesy import KM_PER_DEG
from locator.model import Arrival, Ellipse, Event, Magnitude, Origin, Pick

MAGNITUDE_TYPES = {
    "L": "ML",
    "b": "mb",
    "B": "mB",
    "s": "Ms",
    "S": "MS",
    "W": "Mw",
    "G": "MbLg",
    "C": "Mc",
    "M": "M",
}
EVENT_TYPES = {
    "Q": "earthquake",
    "E": "explosion",
    "P": "explosion",
    "I": "induced or triggered event",
    "V": "volcanic eruption",
    "L": "landslide",
    "X": "landslide",
    "G": "ice quake",
    "C": "collapse",
    "S": "acoustic noise",
    "O": "other event",
}
LOCALITY_COMMENT = "LOCALITY:"
# Our own comments: an id that is not a time, the agency's whole code, and the confidence of each origin's
# depth error, which the format leaves open.
EVENT_ID_COMMENT = "EVENT ID: "
AGENCY_COMMENT = "CATALOGUE OF: "
CONFIDENCE_COMMENT = "DEPTH ERROR CONFIDENCE: "
# These list rejected origins and magnitudes by their place in the event, counted from 1.
REJECTED_ORIGINS_COMMENT = "REJECTED ORIGINS: "
REJECTED_MAGNITUDES_COMMENT = "REJECTED MAGNITUDES: "
# A station, a phase, and a reading that is switched off, which the phase's line leaves out.
UNUSED_COMMENT = "NOT USED: "
_SWITCH_OF = {"polarity": "use_polarity", "backazimuth": "use_backazimuth", "slowness_s_deg": "use_slowness"}

_LINE_TYPES = " 1234567EFHIMPS"
_UNREAD = {
    "2": "lines of macroseismic data",
    "5": "lines of error estimates",
    "6": "names of waveform files",
    "P": "names of picture files",
    "S": "lines of spectral parameters",
}
_FIRST_LINE = re.compile(r" [ \d]{2}\d\d [ \d]\d[ \d]\d.[ \d]{4} [ \d.]{4}.[LRD ]")
_NORDIC2_CLOCK = re.compile(r".{26}[ \d]\d[ \d]\d [ \d]\d\.\d")


def read(document: Document) -> Iterator[Event]:
    draft: _Draft | None = None
    started = lost = False  # an event is lost if its first line cannot be read
    # A compact file has one line of type 1 for each event, and no blank lines between them.
    compact = all(line[79:80] == "1" for line in document.head.strip("\n").split("\n")[:-1])
    for line_number, written in document.lines():
        line = written.expandtabs().ljust(80)
        if not line.isascii() and len(written.rstrip().encode()) == 80:  # columns were counted in bytes
            line = written.rstrip()[:-1].ljust(79) + written.rstrip()[-1]
        if draft and (not line.strip() or (line[79] == "1" and (compact or draft.picks))):
            yield draft.event()
            draft = None
        if not line.strip():
            lost = False
        elif lost and not (line[79] == "1" and compact):
            document.omit("lines of events that were set aside")
        else:
            with document.row(line_number):
                if draft:
                    draft.take(line, line_number)
                elif _FIRST_LINE.match(line) or (started and line[79] == "1"):
                    lost = started = True
                    draft, lost = _Draft.start(document, line), False
                elif started or line[79] == "7":
                    lost = True
                    raise InputError(
                        "an event must start with a line of type 1, which gives its date and time"
                    )
    if draft:
        yield draft.event()


class _Reading(NamedTuple):
    pick: Pick
    weight: str


@dataclass(kw_only=True)
class _Draft(Draft):
    document: Document
    reference: datetime
    depth_confidences: list[str] = field(default_factory=list)
    rejected_origins: list[str] = field(default_factory=list)
    rejected_magnitudes: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    nordic2: bool | None = None
    has_angles: bool = False
    refined: set[tuple[str, int]] = field(default_factory=set)

    @classmethod
    def start(cls, document: Document, line: str) -> "_Draft":
        draft = cls(document=document, reference=_header_time(line, 20), type=EVENT_TYPES.get(line[22], ""))
        draft._hypocentre(line)
        return draft

    def take(self, line: str, line_number: int) -> None:
        kind = line[79]
        if kind == "1":
            self._hypocentre(line)
        elif kind == "7":
            self.nordic2 = line[6:9] == "COM"
            self.has_angles = " AIN " in line  # older files have the signal-to-noise ratio there
        elif kind in " 4":
            self._phase(line)
        elif kind == "H":
            self._precise(line)
        elif kind == "E" and line[1:5] == "GAP=":
            self._errors(line)
        elif kind in "FM":
            try:
                self.mechanisms += filter(None, [mechanisms.from_nordic(line)])
            except InputError as error:
                self.document.warn(f"a focal mechanism was left out: {error.cause}", line_number)
        elif kind == "I":
            self.id = self.id or text(line, 61, 74)
        elif kind == "3" and line[1:].startswith(EVENT_ID_COMMENT):
            self.id = text(line, 2, 79).removeprefix(EVENT_ID_COMMENT)
        elif kind == "3" and line[1:].startswith(AGENCY_COMMENT):
            self.agency = text(line, 2 + len(AGENCY_COMMENT), 79)
        elif kind == "3" and line[1:].startswith(CONFIDENCE_COMMENT):
            self.depth_confidences += text(line, 2 + len(CONFIDENCE_COMMENT), 79).split()
        elif kind == "3" and line[1:].startswith(REJECTED_ORIGINS_COMMENT):
            self.rejected_origins += line[:79].split()
        elif kind == "3" and line[1:].startswith(REJECTED_MAGNITUDES_COMMENT):
            self.rejected_magnitudes += line[:79].split()
        elif kind == "3" and line[1:].startswith(UNUSED_COMMENT):
            self.unused.append(line[1 + len(UNUSED_COMMENT) : 79])
        elif kind == "3" and line[1:].startswith(LOCALITY_COMMENT):
            self.description = text(line, 11, 79)
        elif kind == "3" and not line.startswith((" OLDACT", " ACTION", " SPEC ")) and text(line, 2, 79):
            self.comments.append(text(line, 2, 79))
        elif kind in _UNREAD:
            self.document.omit(_UNREAD[kind])
        elif kind not in _LINE_TYPES and self.nordic2 is not None:
            raise InputError(f"column 80 holds {kind!r}, which is no type of line; are the columns shifted?")

    def event(self) -> Event:
        origins = self.origins
        for index, word in enumerate(self.depth_confidences[: len(origins)]):
            if re.fullmatch(r"0\.[0-9]+", word) and origins[index].depth_uncertainty_km:
                origins[index] = replace(origins[index], depth_confidence=share(float(word)))
        self.origins = [
            replace(each, rejected=True) if str(place) in self.rejected_origins else each
            for place, each in enumerate(origins, 1)
        ]
        self.magnitudes = [
            replace(each, rejected=True) if str(place) in self.rejected_magnitudes else each
            for place, each in enumerate(self.magnitudes, 1)
        ]
        self.id = self.id or id_of_time(self.reference)
        for note in self.unused:
            if not self._restore(note):
                self.comments.append(UNUSED_COMMENT + note.strip())
        self.picks = spread_clock_errors(self.picks)
        return super().event()

    def _restore(self, note: str) -> bool:
        """Give a reading that is switched off back to its pick; returns whether the note is of one."""
        name, _, written = text(note, 16, 79).partition(" ")
        value = polarity(written) or None if name == "polarity" else number_or_none(written)
        for index, pick in enumerate(self.picks) if name in _SWITCH_OF and value is not None else ():
            if (pick.station, pick.phase) == (text(note, 1, 5), text(note, 7, 14)) and not getattr(
                pick, name
            ):
                self.picks[index] = replace(pick, **{name: value, _SWITCH_OF[name]: False})  # type: ignore[arg-type]
                return True
        return False

    def _hypocentre(self, line: str) -> None:
        latitude, longitude = number(line, 24, 30, "latitude"), number(line, 31, 38, "longitude")
        author = text(line, 46, 48)
        if latitude is not None and longitude is not None:
            self.origins.append(
                Origin(
                    time=_header_time(line, 20),
                    latitude=check_latitude(latitude),
                    longitude=check_longitude(longitude),
                    depth_km=number(line, 39, 43, "depth"),
                    depth_fixed=line[43] == "F",
                    station_count=integer(line, 49, 51, "station count"),
                    rms_s=number(line, 52, 55, "RMS"),
                    author=author,
                    agency=author,
                )
            )
        # A line without a place carries further magnitudes of its agency's origin.
        owners = [i for i, origin in enumerate(self.origins) if origin.author == author]
        for first in (56, 64, 72):
            if (value := number(line, first, first + 3, "magnitude")) is not None:
                letter = line[first + 3]
                self.magnitudes.append(
                    Magnitude(
                        type=MAGNITUDE_TYPES.get(letter) or f"M{letter}".strip(),
                        value=value,
                        author=text(line, first + 5, first + 7),
                        agency=text(line, first + 5, first + 7),
                        origin_index=owners[-1] if owners else None,
                    )
                )

    def _origin_of(self, kind: str, author: str) -> int | None:
        """The origin that an E or H line refines: its agency's first that has had no such line."""
        for index, origin in enumerate(self.origins):
            if author in ("", origin.author) and (kind, index) not in self.refined:
                self.refined.add((kind, index))
                return index
        return None

    def _precise(self, line: str) -> None:
        index = self._origin_of("H", text(line, 61, 63))
        latitude, longitude = number(line, 24, 32, "latitude"), number(line, 34, 43, "longitude")
        if index is not None and latitude is not None and longitude is not None:
            self.origins[index] = replace(
                self.origins[index],
                time=_header_time(line, 22),
                latitude=check_latitude(latitude),
                longitude=check_longitude(longitude),
                depth_km=number(line, 45, 52, "depth"),
                rms_s=number(line, 54, 59, "RMS"),
            )

    def _errors(self, line: str) -> None:
        index = self._origin_of("E", text(line, 12, 14))
        if index is not None:
            self.origins[index] = replace(
                self.origins[index],
                gap=number(line, 6, 8, "gap"),
                time_uncertainty_s=positive(number(line, 15, 20, "time error")),
                depth_uncertainty_km=positive(number(line, 39, 43, "depth error")),
                ellipse=_ellipse(line),
            )

    def _phase(self, line: str) -> None:
        if not text(line, 2, 6):
            raise InputError("the station in columns 2–6 is missing")
        nordic2 = bool(_NORDIC2_CLOCK.match(line)) if self.nordic2 is None else self.nordic2
        pick, weight = _nordic2_reading(line, self.reference) if nordic2 else _reading(line, self.reference)
        code = int(weight) if weight in "123456789" else None
        pick = with_code(pick, code)
        if code == UNUSED_CODE and pick.amplitude_nm is not None:
            pick = replace(pick, use_amplitude=False)
        if code == UNUSED_CODE and pick.phase == "END":
            pick = replace(pick, use_duration=False)
        if nordic2 and _is_direction(line) and self._join_direction(pick):
            return
        if pick.phase == "END" and self.add_duration(pick.station, pick.duration_s, used=code != UNUSED_CODE):
            return
        distance_km = number(line, 71, 75, "distance")
        # In Nordic2 the residual of an amplitude is that of its magnitude.
        residual_s = None if nordic2 and pick.amplitude_nm else number(line, 64, 68, "residual")
        arrival = Arrival(
            pick_index=0,
            distance_deg=None if distance_km is None else distance_km / KM_PER_DEG,
            azimuth=number(line, 77, 79, "azimuth"),
            residual_s=residual_s,
            backazimuth_residual=None if nordic2 else number(line, 61, 63, "azimuth residual"),
            time_used=residual_s is not None and pick.use_time and text(line, 69, 70) != "0",
            takeoff_angle=number_or_none(line[58:63] if nordic2 else line[56:60])
            if self.has_angles
            else None,
        )
        self.add(pick, None if distance_km is None and residual_s is None else arrival)

    def _join_direction(self, reading: Pick) -> bool:
        """Give a line such as BAZ-Pn to the pick that it was measured on."""
        phase = reading.phase.removeprefix("BAZ").removeprefix("-")
        for index, pick in reversed(list(enumerate(self.picks))):
            # The line may have room for only the start of the phase's name.
            same_phase = pick.phase == phase != "" or (
                pick.time == reading.time and pick.phase.startswith(phase)
            )
            if pick.station == reading.station and same_phase and pick.backazimuth is None:
                self.picks[index] = replace(
                    pick,
                    backazimuth=reading.backazimuth,
                    slowness_s_deg=reading.slowness_s_deg,
                    use_backazimuth=reading.use_backazimuth,
                    use_slowness=reading.use_slowness,
                )
                return True
        return False


def _reading(line: str, reference: datetime) -> _Reading:
    # A long phase name takes the columns of weight and polarity, and the weight moves to column 9.
    long_name = line[14] not in " 0123456789"
    phase = text(line, 11, 18 if long_name else 14)
    period_s = positive(number(line, 41, 45, "period"))
    amplitude_nm, scale = amplitude_of(phase, number(line, 34, 40, "amplitude"), period_s)
    seconds_end = 29 if line[28].isdigit() else 28
    pick = Pick(
        station=text(line, 2, 6),
        channel=line[6:8].replace(" ", ""),
        phase=phase,
        onset=onset(line[9]),
        automatic=not long_name and line[15] == "A",
        polarity="" if long_name else polarity(line[16]),
        time=_pick_time(line, 19, number(line, 23, seconds_end, "second"), reference),
        amplitude_nm=amplitude_nm,
        amplitude_scale=scale,
        period_s=period_s,
        duration_s=positive(number_or_none(text(line, seconds_end + 1, 33))),
        backazimuth=number(line, 47, 51, "back-azimuth"),
        slowness_s_deg=_slowness(number(line, 52, 56, "velocity")),
    )
    return _Reading(pick, line[8] if long_name else line[14])


def _is_direction(line: str) -> bool:
    """A Nordic2 line of back-azimuth and velocity. ObsPy leaves out the BAZ- before a long phase name."""
    phase = text(line, 17, 24)
    unmarked = len(phase) > 4 and phase[0] in "PSps" and not phase.startswith("SPEC") and line[43].isdigit()
    return unmarked or phase.startswith("BAZ")


def _nordic2_reading(line: str, reference: datetime) -> _Reading:
    phase = text(line, 17, 24)
    pick = Pick(
        station=text(line, 2, 6),
        channel=line[6:9].replace(" ", ""),
        network=text(line, 11, 12),
        location=text(line, 13, 14),
        phase=phase,
        onset=onset(line[15]),
        automatic=line[25] == "A",
        time=_pick_time(line, 27, number(line, 31, 37, "second"), reference),
        author=text(line, 52, 54),
    )
    if _is_direction(line):
        slowness = _slowness(number(line, 45, 50, "velocity"))
        pick = replace(pick, backazimuth=number(line, 38, 44, "back-azimuth"), slowness_s_deg=slowness)
    elif phase.startswith(("A", "IA", "IV")):
        period_s = positive(number(line, 45, 50, "period"))
        amplitude_nm, scale = amplitude_of(phase, number(line, 38, 44, "amplitude"), period_s)
        pick = replace(pick, amplitude_nm=amplitude_nm, amplitude_scale=scale, period_s=period_s)
    elif phase == "END":
        pick = replace(pick, duration_s=positive(number(line, 38, 44, "duration")))
    else:
        pick = replace(pick, polarity=polarity(line[43]))
    return _Reading(pick, line[24])


def _pick_time(line: str, first: int, second: float | None, reference: datetime) -> datetime | None:
    hour, minute = integer(line, first, first + 1, "hour"), integer(line, first + 2, first + 3, "minute")
    if hour is None and minute is None and second is None:
        return None
    if (hour or 0) > 48 or (minute or 0) > 60 or abs(second or 0) > 1000:
        raise InputError("the pick's hour, minute or second is out of range")
    return time_near(reference, hour or 0, minute or 0, second or 0.0)


def _header_time(line: str, seconds_end: int) -> datetime:
    year, month, day = integer(line, 2, 5, "year"), integer(line, 7, 8, "month"), integer(line, 9, 10, "day")
    hour, minute = integer(line, 12, 13, "hour") or 0, integer(line, 14, 15, "minute") or 0
    if year is not None and year < 100:  # files from before 2000
        year += 1900
    try:
        if hour > 24 or minute > 60:
            raise ValueError("the hour or minute is out of range")
        date = datetime(year or 0, month or 0, day or 0, tzinfo=UTC)
        return at_clock(date, hour, minute, number(line, 17, seconds_end, "second") or 0.0)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{line[1:seconds_end]!r} is not a date and time: {error}") from error


def _slowness(velocity_km_s: float | None) -> float | None:
    return KM_PER_DEG / velocity_km_s if velocity_km_s and velocity_km_s > 0 else None


def _ellipse(line: str) -> Ellipse | None:
    """From the errors north and east and their covariance. The file does not say at what confidence."""
    north_km, east_km = number(line, 25, 30, "latitude error"), number(line, 33, 38, "longitude error")
    covariance = number(line, 44, 55, "covariance") or 0.0
    if not north_km or not east_km:
        return None
    north, east = north_km * north_km, east_km * east_km
    mean, spread = (north + east) / 2, math.hypot((north - east) / 2, covariance)
    if not spread <= mean < math.inf:
        return None
    return Ellipse(
        major_km=math.sqrt(mean + spread),
        minor_km=math.sqrt(mean - spread),
        azimuth=math.degrees(math.atan2(2 * covariance, north - east) / 2) % 180,
        confidence=None,
    )
