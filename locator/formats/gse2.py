"""Reading GSE2.0 bulletins. Those of GSE2.1 are laid out as IMS1.0."""

import re
from collections.abc import Iterator
from dataclasses import replace

from locator.errors import InputError
from locator.formats.dates import parse_time
from locator.formats.decisions import defining_flags, follow_origin
from locator.formats.document import Document
from locator.formats.drafts import Draft
from locator.formats.fixed import integer, number, text
from locator.formats.values import check_latitude, check_longitude, not_negative, positive
from locator.formats.vocabulary import BULLETIN_EVENT_TYPES, amplitude_scale, onset, polarity
from locator.model import Arrival, Ellipse, Event, Magnitude, Origin, Pick

_EVENT = re.compile(r"\s*EVENT\s+(\S+)\s*$", re.IGNORECASE)
_END = re.compile(r"\s*(STOP\s*$|BEGIN\s|DATA_TYPE\s)", re.IGNORECASE)
_HEADER = re.compile(r"\s*(Date\s+Time|rms\s+OT_Error|\.\s*$|$)", re.IGNORECASE)
_PICK_HEADER = re.compile(r"\s*Sta\s+Dist", re.IGNORECASE)
_DATE = re.compile(r"\d{4}/\d\d/\d\d ")
_MAGNITUDE_COLUMNS = (72, 83, 94)


def read(document: Document) -> Iterator[Event]:
    draft: _Draft | None = None
    for line_number, line in document.lines():
        title = _EVENT.match(line)
        if title or _END.match(line):
            if draft:
                yield draft.event()
            draft = _Draft(id=title[1]) if title else None
        elif draft and not _HEADER.match(line):
            with document.row(line_number):
                draft.take(line.expandtabs())
    if draft:
        yield draft.event()
        document.warn("the bulletin does not end with STOP; it may be cut short")


class _Draft(Draft):
    in_picks = False

    def take(self, line: str) -> None:
        if _PICK_HEADER.match(line):
            self.in_picks = True
        elif self.in_picks:
            self._pick(line)
        elif _DATE.match(line):
            self._origin(line)
        elif line[0] != " ":
            self.description = line.strip()
        elif self.origins and (line[:103].strip() or line[108:110] in BULLETIN_EVENT_TYPES):
            self._errors(line)

    def event(self) -> Event:
        self.picks = follow_origin(self.picks, self.arrivals, defining_flags(self.arrivals))
        return super().event()

    def _origin(self, line: str) -> None:
        latitude, longitude = number(line, 26, 33, "latitude"), number(line, 35, 43, "longitude")
        if latitude is None or longitude is None:
            return
        author, time = text(line, 105, 113), parse_time(line[:22], need_clock=True)
        magnitudes = []
        for first in _MAGNITUDE_COLUMNS:
            if (value := number(line, first + 2, first + 5, "magnitude")) is not None:
                magnitudes.append(
                    Magnitude(
                        type=text(line, first, first + 1) or "M",
                        value=value,
                        station_count=integer(line, first + 7, first + 8, "station count"),
                        author=author,
                        agency=author,
                        origin_index=len(self.origins),
                    )
                )
        self.origins.append(
            Origin(
                time=time,
                latitude=check_latitude(latitude),
                longitude=check_longitude(longitude),
                depth_km=number(line, 48, 52, "depth"),
                depth_fixed=text(line, 54, 54) in ("f", "d"),
                station_count=integer(line, 62, 65, "station count"),
                gap=number(line, 67, 69, "gap"),
                author=author,
                agency=author,
                public_id=text(line, 115, 124),
            )
        )
        self.magnitudes += magnitudes

    def _errors(self, line: str) -> None:
        major_km, minor_km = number(line, 26, 31, "semi-major axis"), number(line, 33, 38, "semi-minor axis")
        azimuth = number(line, 41, 43, "ellipse azimuth") or 0.0
        self.type = self.type or BULLETIN_EVENT_TYPES.get(text(line, 109, 111), "")
        self.origins[-1] = replace(
            self.origins[-1],
            rms_s=number(line, 6, 10, "RMS"),
            time_uncertainty_s=number(line, 16, 21, "time error"),
            depth_uncertainty_km=number(line, 50, 54, "depth error"),
            ellipse=Ellipse(major_km=major_km, minor_km=minor_km, azimuth=azimuth)
            if major_km and minor_km
            else None,
        )

    def _pick(self, line: str) -> None:
        if not (station := text(line, 1, 5)):
            raise InputError("the station in columns 1–5 is missing")
        phase, written = text(line, 24, 30), text(line, 32, 52)
        amplitude_nm = not_negative(number(line, 95, 103, "amplitude"))
        scale = amplitude_scale(text(line, 111, 112) or text(line, 118, 119) or phase)
        arrival = Arrival(
            pick_index=len(self.picks),
            phase=phase,
            distance_deg=number(line, 7, 12, "distance"),
            azimuth=number(line, 14, 18, "event azimuth"),
            residual_s=number(line, 54, 58, "time residual"),
            backazimuth_residual=number(line, 66, 71, "azimuth residual"),
            slowness_residual_s_deg=number(line, 79, 83, "slowness residual"),
            time_used=line[84:85] == "T",
            backazimuth_used=line[85:86] == "A",
            slowness_used=line[86:87] == "S",
        )
        self.add(
            Pick(
                station=station,
                phase=phase,
                time=parse_time(written, need_clock=True) if written else None,
                automatic=line[19:20] == "a",
                polarity=polarity(line[20:21]),
                onset=onset(line[21:22]),
                backazimuth=not_negative(number(line, 60, 64, "azimuth")),
                slowness_s_deg=not_negative(number(line, 73, 77, "slowness")),
                amplitude_nm=amplitude_nm,
                period_s=positive(number(line, 105, 109, "period")),
                amplitude_scale="" if amplitude_nm is None else scale,
                public_id=text(line, 125, 134),
            ),
            arrival,
        )
