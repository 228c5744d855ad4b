"""SAC's poles and zeros, with or without the comments in which data centres name the channel.

ObsPy reads such a file only onto a trace, one response at a time, so this makes its inventory.
"""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import PurePath
from typing import Any

from locator.errors import InputError
from locator.formats.dates import parse_time
from locator.formats.document import Document
from locator.formats.values import check_latitude, check_longitude, number_or_none, parse_number

PLACED = re.compile(r"^\* *(LATITUDE|LAT-SEED)\b.*\d", re.MULTILINE)

_FACT = re.compile(r"\*\s*([A-Z][A-Z0-9-]*(?: UNIT| RATE)?)\s*(?:\([^)]*\))?\s*:?\s*(.*)")
_NAMES = {
    **{"COMPONENT": "CHANNEL", "EFFECTIVE": "START", "ENDDATE": "END", "RATE": "SAMPLE RATE"},
    **{"LAT-SEED": "LATITUDE", "LONG-SEED": "LONGITUDE", "ELEV-SEED": "ELEVATION"},
}
# As rdseed names its files: network, station, channel and location.
_FILE_NAME = re.compile(
    r"SAC_PZs_([A-Z0-9]*)_([A-Z0-9]+)_([A-Z0-9]{3})(?:_([A-Z0-9]{2}(?![0-9]))?)?", re.IGNORECASE
)
_DOTTED_NAME = re.compile(
    r"(?:SAC_?PZ\.)?([A-Z0-9]{1,2})\.([A-Z0-9]+)\.([A-Z0-9-]{0,2})\.([A-Z0-9]{3})\b", re.IGNORECASE
)
_UNITS = {"": "M", "METERS": "M", "METER": "M", "NANOMETERS": "NM"}
_MAX_ROOTS = 200
_REFERENCE_HZ = 1.0


@dataclass
class _Block:
    line: int
    facts: dict[str, str] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    roots: dict[str, list[complex]] = field(default_factory=dict)
    constant: float | None = None


def inventory(document: Document) -> Any:
    """An ObsPy inventory with a station for each response. Where no place is given, it is 0, 0."""
    from obspy.core.inventory import Inventory, Network

    networks: dict[str, list[Any]] = {}
    for block in _blocks(document):
        with document.row(block.line):
            network, station = _station(block, PurePath(document.name).name)
            networks.setdefault(network, []).append(station)
    return Inventory([Network(code, stations) for code, stations in networks.items()])


def _blocks(document: Document) -> list[_Block]:
    blocks, listing = [_Block(1)], ""
    for line_number, written in document.lines():
        line, block = written.strip(), blocks[-1]
        keyword, *words = line.upper().split() or ["#"]
        is_comment = keyword.startswith("*")
        repeats = keyword in block.counts or (keyword == "CONSTANT" and block.constant is not None)
        if repeats or (is_comment and block.constant is not None):
            blocks.append(block := _Block(line_number))
        try:
            if is_comment:
                if fact := _FACT.match(line):
                    block.facts[_NAMES.get(fact[1], fact[1])] = fact[2].strip()
            elif keyword in ("ZEROS", "POLES") and words:
                if not 0 <= (count := parse_number(words[0])) <= _MAX_ROOTS:
                    raise InputError(f"a response has from 0 to {_MAX_ROOTS} poles or zeros")
                listing, block.counts[keyword], block.roots[keyword] = keyword, round(count), []
            elif keyword == "CONSTANT" and words:
                block.constant = parse_number(words[0])
            elif not keyword.startswith("#"):
                if not words or len(block.roots.get(listing, ())) >= block.counts.get(listing, 0):
                    raise InputError(
                        "this is none of the poles or zeros that were announced, each two numbers"
                    )
                block.roots[listing].append(complex(parse_number(keyword), parse_number(words[0])))
        except InputError as error:
            raise document.placed(error, line_number) from None
    return [block for block in blocks if block.counts or block.constant is not None]


def _station(block: _Block, file_name: str) -> tuple[str, Any]:
    from obspy import UTCDateTime
    from obspy.core.inventory import Channel, Site, Station

    facts = block.facts
    network, code, location, channel = _codes(facts, file_name)
    start, end = (time and UTCDateTime(time) for time in (_time(facts, "START"), _time(facts, "END")))

    def value(name: str) -> float | None:
        return number_or_none(facts.get(name, ""))

    place = check_latitude(value("LATITUDE") or 0.0), check_longitude(value("LONGITUDE") or 0.0)
    elevation_m, depth_m, azimuth = value("ELEVATION") or 0.0, value("DEPTH") or 0.0, value("AZIMUTH")
    # Some write the dip from the horizontal and some from straight up, so the channel's code is surer.
    dip = -90.0 if channel.endswith("Z") else 0.0 if channel[-1:] in "NE12" else None
    sensor = Channel(
        channel,
        location,
        *place,
        elevation_m,
        depth_m,
        azimuth=None if azimuth is None else azimuth % 360 % 360,
        dip=dip,
        sample_rate=abs(rate_hz) if (rate_hz := value("SAMPLE RATE")) else None,
        start_date=start,
        end_date=end,
        response=_response(block),
    )
    site = Site(facts.get("DESCRIPTION", ""))
    return network, Station(
        code, *place, elevation_m + depth_m, [sensor], site=site, start_date=start, end_date=end
    )


def _codes(facts: dict[str, str], file_name: str) -> tuple[str, str, str, str]:
    if facts.get("STATION") and facts.get("CHANNEL"):
        return (
            facts.get("NETWORK", ""),
            facts["STATION"],
            facts.get("LOCATION", "").strip("-?_"),
            facts["CHANNEL"],
        )
    if match := _FILE_NAME.match(file_name):
        return match[1], match[2], match[4] or "", match[3]
    if match := _DOTTED_NAME.match(file_name):
        return match[1], match[2], match[3].strip("-"), match[4]
    raise InputError("nothing says which channel this response is of; name the file SAC_PZs_NET_STA_CHA_LOC")


def _time(facts: dict[str, str], name: str) -> datetime | None:
    return parse_time(text) if (text := facts.get(name, ""))[:1].isdigit() else None


def _response(block: _Block) -> Any:
    """Zeros that are counted but not listed lie at the origin. The input is metres, unless it is named."""
    from obspy.core.inventory import response

    if not block.constant:
        raise InputError("a response needs a CONSTANT that is not 0")
    zeros, poles = (
        [*block.roots.get(name, []), *[0j] * block.counts.get(name, 0)][: block.counts.get(name, 0)]
        for name in ("ZEROS", "POLES")
    )
    s = 1j * math.tau * _REFERENCE_HZ
    above, below = (
        math.prod(math.hypot((s - root).real, (s - root).imag) for root in roots) for roots in (zeros, poles)
    )
    if not (
        below
        and 0 < (shape := above / below) < math.inf
        and math.isfinite(shape * block.constant + 1 / shape)
    ):
        raise InputError("the response is zero or not finite at 1 Hz")
    unit = "".join(block.facts.get("INPUT UNIT", "").upper().split()[:1])
    gain = (block.constant * shape, _REFERENCE_HZ, _UNITS.get(unit, unit), "COUNTS")
    stage = response.PolesZerosResponseStage(
        1, *gain, "LAPLACE (RADIANS/SECOND)", _REFERENCE_HZ, zeros, poles, normalization_factor=1 / shape
    )
    return response.Response(
        instrument_sensitivity=response.InstrumentSensitivity(*gain), response_stages=[stage]
    )
