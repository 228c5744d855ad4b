"""Hypoinverse's Y2000 archives and summaries, its stations and its crust models (Klein 2014)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from locator.errors import InputError
from locator.formats.amplitudes import in_unit
from locator.formats.decisions import UNUSED_CODE, with_code
from locator.formats.document import Document
from locator.formats.drafts import Draft, error_circle
from locator.formats.fixed import degrees, implied, integer, minute_of, number, text
from locator.formats.layers import Speed, joined
from locator.formats.values import check_latitude, check_longitude, number_or_none, parse_number, positive
from locator.formats.vocabulary import onset, polarity
from locator.geodesy import KM_PER_DEG
from locator.model import (
    Arrival,
    Event,
    LayeredModel,
    Magnitude,
    Origin,
    Pick,
    Station,
)

HEADER = re.compile(r"[12]\d{3}[ 01]\d[ 0-3]\d[ \d]{4}")
# The layout of a station's line with network and channel, as against the older one of four letters.
LONG_STATION = re.compile(r"\S.{14}[ \d]\d [ \d]\d\.\d{2}[ \d]{2}[NS ][ \d]{2}\d [ \d]\d\.\d{2}[ \d]{2}[EW ]")

_MAGNITUDE_TYPES = {
    "L": "ML",
    "W": "Mw",
    "D": "Md",
    "Z": "Md",
    "C": "Md",
    "E": "Md",
    "B": "mb",
    "X": "Mx",
    "A": "Ma",
}
# Where each magnitude's label and value stand, and its type without a label; the preferred one is first.
_MAGNITUDE_COLUMNS = (
    (147, 148, "M"),
    (123, 124, "M"),
    (130, 131, "M"),
    (118, 71, "Md"),
    (122, 37, "M"),
    (155, 156, "Md"),
)
_EVENT_TYPES = {"Q": "quarry blast", "B": "explosion", "N": "nuclear explosion"}
_WOOD_ANDERSON, _COUNTS = 1, 2
_AMPLITUDE_KINDS = {2: "velocity record", 3: "acceleration record"}


def read(document: Document) -> Iterator[Event]:
    draft: _Draft | None = None
    for line_number, written in document.lines():
        line = written.expandtabs().ljust(165)
        if line[0] in "$*#":
            document.omit("shadow lines", line[0] == "$")
            continue
        starts, ends = HEADER.match(line), not line[:4].strip()
        if draft and (starts or (ends and line.strip())):
            if ends:
                draft.close(line)
            yield draft.event()
            draft = None
        with document.row(line_number):
            if starts:
                draft = _Draft.start(document, line)
            elif draft and not ends:
                draft.take(line)
            elif not ends:
                document.omit("lines that belong to no event")
    if draft:
        yield draft.event()


def origin_of(line: str) -> Origin | None:
    """Of a summary line. One that only opens an event for the program has no place."""
    time = minute_of(line[:12]) + timedelta(seconds=implied(line, 13, 16, 2, "second") or 0.0)
    latitude = degrees(
        number(line, 17, 18, "latitude"), implied(line, 20, 23, 2, "minutes"), line[18] in "Ss"
    )
    longitude = degrees(
        number(line, 24, 26, "longitude"), implied(line, 28, 31, 2, "minutes"), line[26] not in "Ee"
    )
    if not (latitude or longitude):
        return None
    return Origin(
        time=time,
        latitude=check_latitude(latitude),
        longitude=check_longitude(longitude),
        depth_km=implied(line, 32, 36, 2, "depth"),
        depth_fixed=line[81:82] in ("-", "X"),
        gap=positive(number(line, 43, 45, "gap")),
        rms_s=implied(line, 49, 52, 2, "RMS"),
        ellipse=error_circle(implied(line, 86, 89, 2, "horizontal error")),
        depth_uncertainty_km=positive(implied(line, 90, 93, 2, "vertical error")),
        method="Hypoinverse",
    )


def read_stations(document: Document) -> list[Station]:
    stations = []
    for line_number, written in document.lines():
        if written.strip() and written[0] not in "*#":
            with document.row(line_number):
                line = written.expandtabs().ljust(90)
                stations.append(_station(line))
                delays = (
                    (line[49:54], line[55:60]) if LONG_STATION.match(line) else (line[33:38], line[39:44])
                )
                document.omit("station delays", any(number_or_none(each.strip()) for each in delays))
                if line[37 if LONG_STATION.match(line) else 23] == " ":
                    document.warn(
                        "a longitude without E or W is read as west, as Hypoinverse does", line_number
                    )
    return stations


def read_model(document: Document) -> LayeredModel:
    """A title, then each layer's P velocity and top."""
    rows = [(line_number, line) for line_number, line in document.lines() if line.strip() and line[0] != "#"]
    layers = []
    for line_number, line in rows[1:]:
        with document.row(line_number):
            words = line.split() if len(line.split()) == 2 else [line[:5], line[5:]]
            layers.append(Speed(line_number, parse_number(words[1]), parse_number(words[0])))
    return joined(document, layers)


@dataclass(kw_only=True)
class _Draft(Draft):
    document: Document

    @classmethod
    def start(cls, document: Document, line: str) -> "_Draft":
        origin = origin_of(line)
        name = text(line, 137, 146) or line[:14].replace(" ", "0")
        draft = cls(
            document=document,
            id=name,
            type=_EVENT_TYPES.get(line[80], ""),
            origins=[origin] if origin else [],
        )
        for label, first, usual in _MAGNITUDE_COLUMNS:
            value = implied(line, first, first + 2, 2, "magnitude")
            kind = _MAGNITUDE_TYPES.get(line[label - 1].upper(), usual)
            if value and not any((each.type, each.value) == (kind, value) for each in draft.magnitudes):
                draft.magnitudes.append(Magnitude(type=kind, value=value, origin_index=0 if origin else None))
        return draft

    def close(self, line: str) -> None:
        """The last line has the id, and may ask for a fixed depth."""
        self.id = text(line, 63, 72) or self.id
        if self.origins and (line[34] in "-XO" or "-" in line[29:34]):
            self.origins[0] = replace(self.origins[0], depth_fixed=True)

    def take(self, line: str) -> None:
        minute = minute_of(line[17:29])
        at = Pick(
            station=text(line, 1, 5),
            network=text(line, 6, 7),
            channel=text(line, 10, 12) or text(line, 9, 9),
            location=text(line, 112, 113).strip("-"),
        )
        distance_km = implied(line, 75, 78, 1, "distance")
        ray = Arrival(
            pick_index=0,
            distance_deg=distance_km / KM_PER_DEG if distance_km else None,
            azimuth=number(line, 92, 94, "azimuth") if distance_km else None,
        )
        p_second, s_second = implied(line, 30, 34, 2, "P second"), implied(line, 42, 46, 2, "S second")
        found = []
        if line[13:15].strip() and p_second is not None:
            pick = _onset(
                replace(at, polarity=polarity(line[15])), "P", line[13:15], line[16], minute, p_second
            )
            takeoff = number(line, 79, 81, "emergence angle") if distance_km else None
            found.append((pick, replace(_fit(ray, pick, line, 35, 39), takeoff_angle=takeoff)))
        if s_second or (line[46:48].strip() and s_second is not None and line[49] not in "456789"):
            pick = _onset(at, "S", line[46:48], line[49], minute, s_second)
            found.append((pick, _fit(ray, pick, line, 51, 64)))
        if amplitude := _amplitude(at, line):
            found.append((amplitude, ray))
        duration_s = positive(number(line, 88, 91, "coda duration"))
        for pick, arrival in found:
            self.add(pick, arrival if self.origins else None)
        used = _is_weighted(line[82]) and line[119] != "X"
        if duration_s and not self.add_duration(at.station, duration_s, used=used):
            self.document.omit("durations without a P of their own")


def _onset(at: Pick, wave: str, remark: str, weight: str, minute: datetime, second: float) -> Pick:
    if weight not in " 0123456789":
        raise InputError(f"the weight of the {wave} is {weight!r}, not a digit; are the columns shifted?")
    pick = replace(at, phase=wave, onset=onset(remark[0]), time=minute + timedelta(seconds=second))
    return with_code(pick, int(weight.strip() or 0), nine_is_differences=False)


def _fit(ray: Arrival, pick: Pick, line: str, residual_column: int, weight_column: int) -> Arrival:
    weight = implied(line, weight_column, weight_column + 2, 2, "weight used")
    residual_s = implied(line, residual_column, residual_column + 3, 2, "residual")
    return replace(ray, residual_s=residual_s, time_used=pick.use_time and weight != 0)


def _is_weighted(code: str) -> bool:
    return not ("0" <= code <= "9") or int(code) < UNUSED_CODE


def _amplitude(at: Pick, line: str) -> Pick | None:
    """Only a Wood-Anderson's millimetres give a displacement; others need the instrument's gain."""
    if not (value := positive(implied(line, 55, 61, 2, "amplitude"))):
        return None
    unit, kind = (
        integer(line, 62, 63, "amplitude's unit") or 0,
        integer(line, 114, 115, "amplitude's type") or 0,
    )
    period_s = positive(implied(line, 84, 86, 2, "period"))
    pick = replace(
        at, phase="AMP", period_s=period_s, use_amplitude=_is_weighted(line[81]) and line[118] != "X"
    )
    if unit == _COUNTS:
        return in_unit(pick, value, "counts")
    if unit > _COUNTS:
        return replace(pick, amplitude_value=value)
    peak_mm = value if unit else value / 2  # unit 0 is from peak to peak
    if kind == _WOOD_ANDERSON or (not kind and line[110] == "L"):
        return in_unit(replace(pick, phase="AML"), peak_mm, "wa-mm")
    return replace(
        pick, amplitude_value=peak_mm, amplitude_unit="mm", amplitude_kind=_AMPLITUDE_KINDS.get(kind, "")
    )


def _station(line: str) -> Station:
    if LONG_STATION.match(line):
        code, network, columns = text(line, 1, 5), text(line, 7, 8), (16, 26, 38)
    else:
        code, network, columns = text(line, 1, 4), "", (6, 14, 24)
    first, north, east = columns
    if (
        not code
        or line[north - 1] not in "NSns "
        or line[east - 1] not in "EWew "
        or "." not in line[first:north]
    ):
        raise InputError(
            "a station needs a code, then degrees and minutes in the columns of Hypoinverse's formats"
        )
    latitude = degrees(
        number(line, first, first + 1, "latitude"),
        number(line, first + 3, north - 1, "minutes"),
        line[north - 1] in "Ss",
    )
    longitude = degrees(
        number(line, north + 1, north + 3, "longitude"),
        number(line, north + 5, east - 1, "minutes"),
        line[east - 1] not in "Ee",
    )
    # The sign of an elevation of −1000 m or below has no room in its field.
    elevation_m = number(line, east + 1, east + 4, "elevation") or 0.0
    return Station(
        code=code,
        network=network.strip("-"),
        latitude=check_latitude(latitude),
        longitude=check_longitude(longitude),
        elevation_m=-abs(elevation_m) if line[85] == "-" else elevation_m,
    )
