"""HYPO71's input and SEISAN's STATION0.HYP, which grew from it.

Settings, stations, layers and a control line follow one another, each block after a blank line.
"""

import re
from collections.abc import Iterator
from itertools import islice

from locator.errors import InputError
from locator.formats.document import Document
from locator.formats.fixed import number, text
from locator.formats.layers import DEFAULT_VP_VS, Layer, build_model
from locator.formats.values import check_latitude, check_longitude, number_or_none
from locator.model import LayeredModel, Station

Block = list[tuple[int, str]]


def read(document: Document) -> list[Station]:
    stations = []
    for line_number, line in next(_blocks(document), []):
        with document.row(line_number):
            stations.append(_station(line))
            if line[22:23] in " ":
                document.warn("a longitude without E or W is read as west, as HYPO71 does", line_number)
            document.omit("station delays", bool(number_or_none(text(line, 28, 33))))
    return stations


def has_model(document: Document) -> bool:
    return len(list(islice(_blocks(document), 2))) > 1


def read_model(document: Document) -> LayeredModel:
    blocks = list(_blocks(document))
    if len(blocks) < 2:
        raise document.error("no layers follow the stations; a blank line must come between them")
    layers = []
    line_number = None
    try:
        vp_vs = None
        if len(blocks) > 2:
            line_number, control = blocks[2][0]
            vp_vs = number(control, 16, 20, "Vp/Vs ratio")
        for line_number, line in blocks[1]:
            layers.append(_layer(line_number, line, vp_vs or DEFAULT_VP_VS))
    except InputError as error:
        raise document.placed(error, line_number) from None
    return build_model(document, layers)


def _blocks(document: Document) -> Iterator[Block]:
    block: Block = []
    for line_number, written in document.lines():
        line = written.expandtabs().partition("!")[0]
        if not block and line.strip() in ("HEAD", "1"):  # HYPO71's heading, and its choice of delays
            continue
        if line.strip() and not line.lstrip().upper().startswith(("RESET", "HEAD  ")):
            block.append((line_number, line))
        elif block and not written.lstrip().startswith("!"):
            yield block
            block = []
    if block:
        yield block


def _station(line: str) -> Station:
    code = text(line, 2, 6)
    if not code or not re.match(
        r".{6}[ \d.]{7}[NS ][ \d.]{7}\d[EW ]|.{13}[NS ].{8}[EW]", line.ljust(23), re.IGNORECASE
    ):
        raise InputError("a station line needs a code, N or S in column 14, and E or W in column 23")
    latitude = _degrees(line, 7, 8) * (-1 if line[13:14] in ("S", "s") else 1)
    longitude = _degrees(line, 15, 17) * (-1 if line[22:23] in "Ww " else 1)
    # The sign of an elevation of −1000 m or below has no room in its field and stands in column 1.
    elevation_m = (number(line, 24, 27, "elevation") or 0.0) * (-1 if line[0] == "-" else 1)
    return Station(
        code=code,
        latitude=check_latitude(latitude),
        longitude=check_longitude(longitude),
        elevation_m=elevation_m,
    )


def _degrees(line: str, first: int, last: int) -> float:
    minutes = number(line, last + 1, last + 5, "minutes") or 0.0
    if "." not in line[last : last + 5]:  # the precise form leaves out the point before three decimals
        minutes /= 1000
    return round((number(line, first, last, "degrees") or 0.0) + minutes / 60, 7)


def _layer(line_number: int, line: str, vp_vs: float) -> Layer:
    words = line.upper().split()
    marks = {"N": "moho", "B": "conrad"}
    try:
        vp, top_km, *more = (float(word) for word in words if word not in marks)
    except ValueError:
        raise InputError("a layer needs its P velocity and the depth of its top") from None
    # Density and Q may follow, so only its columns tell an S velocity.
    vs = more[0] if more and more[0] and line[14:21].strip(" NB") else vp / vp_vs
    return Layer(line_number, top_km, vp, vs, next((marks[word] for word in words if word in marks), ""))
