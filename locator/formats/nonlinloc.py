"""Reading NonLinLoc's phase files, and the phases and hypocentres of its ``.hyp`` files."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import timedelta

from locator.errors import InputError
from locator.formats.dates import parse_time
from locator.formats.decisions import Flags, follow_origin, switched_off, with_code
from locator.formats.document import Document
from locator.formats.drafts import Draft
from locator.formats.values import check_latitude, check_longitude, number_or_none, parse_number, positive
from locator.formats.vocabulary import onset, polarity, station_codes
from locator.geodesy import KM_PER_DEG
from locator.model import Arrival, Ellipse, Event, Magnitude, Origin, Pick

# Our own comments. The format has no unit for amplitudes, and no place for an agency.
NANOMETRES_COMMENT = "# Amplitudes are in nm of ground displacement."
AGENCY_COMMENT = "# Catalogue: "

_UNUSED_ERROR_S = 999  # an error of 9999 or so is the custom for a pick without weight
_CONFIDENCE = 0.683  # of its ellipses, and of one standard error in depth
_GEOGRAPHIC = re.compile(r"OT (\d+) (\d+) (\d+) (\d+) (\d+) (\S+) Lat (\S+) Long (\S+) Depth (\S+)")
_FACTS = ("QUALITY", "STATISTICS", "QML_OriginQuality", "QML_OriginUncertainty", "TRANSFORM")


def read(document: Document) -> Iterator[Event]:
    count, in_nm = 0, False
    draft = _Draft(document=document)
    for line_number, line in _lines_and_a_blank(document):
        keyword, *words = line.split() or [""]
        ended = keyword in ("END_NLLOC", "!END_EVENT", "!END_FILE", "NLLOC")
        if ended or (not keyword and not (draft.in_report and line_number)):
            if draft.picks or draft.geographic:
                count += 1
                yield replace(event := draft.event(), id=event.id or str(count))
                draft = _Draft(document=document)
            elif keyword == "END_NLLOC":
                draft = _Draft(document=document)
        if line.strip() == NANOMETRES_COMMENT:
            in_nm = True
        elif line.startswith(AGENCY_COMMENT):
            draft.agency = line.removeprefix(AGENCY_COMMENT).strip()
        elif keyword and not keyword.startswith(("#", "!", "END_NLLOC")):
            with document.row(line_number):
                draft.take(line_number, keyword, words, in_nm)


def _lines_and_a_blank(document: Document) -> Iterator[tuple[int, str]]:
    yield from document.lines()
    yield 0, ""


@dataclass(kw_only=True)
class _Draft(Draft):
    """A report, from NLLOC to END_NLLOC, has phases only from PHASE to END_PHASE."""

    document: Document
    in_report: bool = False
    in_phases: bool = False
    rejected: bool = False
    geographic: tuple[int, str] | None = None
    facts: dict[str, str] = field(default_factory=dict)

    def take(self, line_number: int, keyword: str, words: list[str], in_nm: bool) -> None:
        if keyword == "PUBLIC_ID":
            self.id = " ".join(words) if words != ["None"] else ""
        elif keyword in ("NLLOC", "PHASE", "END_PHASE"):
            self.in_report, self.in_phases = self.in_report or keyword == "NLLOC", keyword == "PHASE"
            self.rejected |= bool({'"REJECTED"', '"ABORTED"', '"IGNORED"'} & set(words))
        elif keyword == "GEOGRAPHIC":
            self.geographic = line_number, " ".join(words)
        elif keyword in _FACTS:
            # Each name is followed by its value.
            self.facts |= dict(zip([keyword, *words], words, strict=False))
        elif self.in_phases or not (self.in_report or self.geographic):
            fields = [keyword, *words]
            read = fields.index(">") if ">" in fields else len(fields)
            self.add(_pick(fields[:read], in_nm), self._arrival(fields[read + 1 :]))

    def event(self) -> Event:
        if self.facts.get("TRANSFORM") == "NONE":
            self.document.omit("origins in a grid's own coordinates")
        elif self.geographic:
            with self.document.row(self.geographic[0]):
                self.origins.append(self._origin(self.geographic[1]))
        for name, kind in (("Mamp", "ML"), ("Mdur", "Md")) if self.origins else ():
            if (value := number_or_none(self.facts.get(name, ""))) is not None and value > -9:
                self.magnitudes.append(
                    Magnitude(type=kind, value=value, origin_index=0, rejected=self.rejected)
                )
        flags = {arrival.pick_index: Flags(arrival.time_used) for arrival in self.arrivals}
        self.picks = follow_origin(self.picks, self.arrivals, flags)
        return super().event()

    def _fact(self, name: str) -> float | None:
        """−1 is the program's blank."""
        value = number_or_none(self.facts.get(name, ""))
        return value if value is not None and 0 <= value < 1e9 else None

    def _origin(self, line: str) -> Origin:
        if not (match := _GEOGRAPHIC.match(line)):
            raise InputError("a GEOGRAPHIC line needs OT, Lat, Long and Depth")
        year, month, day, hour, minute, second, latitude, longitude, depth_km = match.groups()
        start = parse_time(f"{year}-{month}-{day} {hour}:{minute}")
        major_km, minor_km, variance = self._fact("maxHorUnc"), self._fact("minHorUnc"), self._fact("ZZ")
        ellipse, stations = None, self._fact("usedStaCt")
        if major_km and minor_km:
            azimuth = self._fact("azMaxHorUnc") or 0.0
            ellipse = Ellipse(major_km=major_km, minor_km=minor_km, azimuth=azimuth, confidence=_CONFIDENCE)
        return Origin(
            time=start + timedelta(seconds=parse_number(second)),  # which may be negative
            latitude=check_latitude(parse_number(latitude)),
            longitude=check_longitude(parse_number(longitude)),
            depth_km=parse_number(depth_km),
            depth_uncertainty_km=math.sqrt(variance) if variance else None,
            depth_confidence=_CONFIDENCE if variance else None,
            ellipse=ellipse,
            rms_s=self._fact("RMS"),
            gap=self._fact("Gap"),
            secondary_gap=self._fact("secAzGap"),
            station_count=round(stations) if stations else None,
            method="NonLinLoc",
            rejected=self.rejected,
        )

    def _arrival(self, words: list[str]) -> Arrival | None:
        if len(words) < 11:
            return None
        travel_s, residual_s, weight, _, _, _, distance, azimuth, _, dip, quality = map(
            number_or_none, words[:11]
        )
        if not travel_s:  # it had no times for this station
            return Arrival(pick_index=0)
        return Arrival(
            pick_index=0,
            distance_deg=distance
            and distance / (1 if self.facts.get("TRANSFORM") == "GLOBAL" else KM_PER_DEG),
            azimuth=azimuth,
            travel_time_s=travel_s,
            residual_s=residual_s,
            time_used=bool(weight),
            takeoff_angle=dip if quality and dip is not None and 0 <= dip <= 180 else None,
        )


def _pick(words: list[str], in_nm: bool) -> Pick:
    if len(words) < 11:
        raise InputError(f"a phase line needs 11 fields up to its error, and this has {len(words)}")
    label, _, channel, quality, phase, motion, date, clock, second = (
        "" if word == "?" else word for word in words[:9]
    )
    seconds, error = parse_number(second), parse_number(words[10])
    if not -1000 < seconds < 86_400:
        raise InputError(f"{second} seconds are out of range")
    duration_s, amplitude, period_s = (positive(number_or_none(word)) for word in [*words, "", "", ""][11:14])
    codes, is_code = station_codes(label or "?"), words[9].upper() == "QUAL"
    pick = Pick(
        station=codes.station,
        network=codes.network,
        location=codes.location,
        channel=channel or codes.channel,
        phase=phase.removeprefix("*"),
        time=parse_time(f"{date}T{clock.zfill(4)}", need_clock=True) + timedelta(seconds=seconds),
        onset=onset(quality),
        polarity=polarity(motion),
        uncertainty_s=positive(error) if error < _UNUSED_ERROR_S and not is_code else None,
        duration_s=duration_s,
        amplitude_nm=amplitude if in_nm else None,
        amplitude_value=None if in_nm else amplitude,
        period_s=period_s,
    )
    weight = parse_number(words[14]) if len(words) > 14 else 1
    # A star before the phase is how its users exclude a reading.
    if weight == 0 or error >= _UNUSED_ERROR_S or phase.startswith("*"):
        return switched_off(pick)
    return with_code(pick, max(round(error), 0), nine_is_differences=False) if is_code else pick
