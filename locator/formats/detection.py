"""Telling a file's format from its content."""

import re
from typing import NamedTuple

from locator.formats import css, hypo71, hypoinverse, layers, sacpz, velest
from locator.formats.document import Document
from locator.formats.waveform_probe import MSEED3_MARK

_XML_FORMATS = {
    "FDSNStationXML": "stationxml",
    "quakeml": "quakeml",
    "seiscomp": "seiscomp",
    "xseed": "xseed",
}
_MINISEED = re.compile(rb"[\d \x00]{6}[DRQM][ \x00]")
_SEED_VOLUME = re.compile(rb"\d{6}V[ *] ?0(0[58]|1[012])")
_CONTROL = re.compile(r"[\x00-\x08]")
_STRAY_CONTROLS = 2  # so few mark a damaged line of a text, not a binary file
_NUMBER = r"-?\d*\.?\d+"
# Some of these are loose, so those of the formats that could hold such a line go first.
_SIGNATURES = {
    name: re.compile(pattern, re.MULTILINE | re.IGNORECASE)
    for name, pattern in {
        "profiles": r'\A\s*\{[^\0]*"format"\s*:\s*"seisloci profiles"',
        "gse2": r"^DATA_TYPE +BULLETIN +GSE2\.0|^ *Date +Time +Latitude +Longitude +Depth +Ndef",
        "isf": r"^DATA_TYPE +(BULLETIN|EVENT)|^ *Date +Time +Err +RMS +Latitude|^Sta +Dist +EvAz +Phase",
        "waveforms": r"^WID[12] |\ATIMESERIES \S+, "
        r"|\ADELTA: +\S+\nLENGTH:|\AOrigin Time .*\nLat\. .*\nLong\. ",
        "nordic": r"^ STAT (SP IPHAS|COM NTLO)|^ [ \d]{2}\d\d [ \d]{4}.[ \d]{4} [ \d.]{4}.[LRD].{57}1 *$",
        "nonlinloc": r"^NLLOC \"|^ *(\S+ +){6}\d{8} +\d{1,4} +[\d.]+ +(GAU|BOX|FIX|NON|QUAL) "
        r"|\A# Amplitudes are in nm of",
        "nonlinloc_stations": r"^ *(GT|LOC)SRCE +\S+ +(LATLON|XYZ)",
        "nonlinloc_layers": rf"^ *LAYER +{_NUMBER} +{_NUMBER} ",
        "resp": r"^B05[02]F0[34] +(Station|Channel|Location):",
        "sacpz": r"^ *(ZEROS|POLES) +\d+ *$[^\0]*^ *(POLES|ZEROS|CONSTANT) +\S",
        "hypodd": rf"^ *# *\d{{4}}( +\d\d?){{4}}( +{_NUMBER}){{4}} +\S+ +\S+ +\S+ +\S+ +\S+ *$",
        "hypodd_model": r"\A\* *hypoDD.?2 *$|\AhypoDD_2|^\* *(RELOC|hypoDD)\.INP|^\* *NLAY +RATIO",
        "velest": "^" + velest.HEADER.pattern,
        "velest_stations": r"^ *\(a\d, ?f\d\.\d, ?a1|^" + velest.STATION.pattern,
        "velest_model": r"\A(.*\n){1,3} *\d{1,3}( +[^\d\s].*)? *\n"
        r" *\d+\.\d+ +-?\d+\.\d* +\d+\.\d*( +[^\d\s].*)? *$",
        "hypoinverse": r"^\S.{15}[ \d](?:19|20)\d\d[ 01]\d[ 0-3]\d[ \d]{4}[ \d.]{4}\d"
        r"|^[12]\d{3}[ 01]\d[ 0-3]\d[ \d]{8}[ \d]\d[ SN][ \d]{7}[ EW][ \d]{4}[ \d-]{4}\d",
        "hypoinverse_stations": "^" + hypoinverse.LONG_STATION.pattern + r"[ \d-]{3}\d"
        r"|^\S.{3}[ *\d][ \d]\d [ \d]\d\.\d\d[NS ][ \d]{2}\d [ \d]\d\.\d\d[EW ][ \d-]{4}",
        "station0": r"^RESET TEST\(|^.{6}[ \d]\d[ \d]{2}[.\d]\d\d[NS][ \d]{2}\d[ \d]{2}[.\d]\d\d[EW]"
        r"|^ [ *]\S.{3}[ \d]\d[ \d]\d\.\d\d[NS ][ \d]{2}\d[ \d]\d\.\d\d[EW ][ \d-]{3}\d",
        "hypo71": f"^(?:{hypo71.PHASE_CARD.pattern}|{hypo71.SUMMARY_CARD.pattern})",
        "sasc": r"^#.*(slowness-azimuth station correction|def_sx_corr)"
        r"|\A(#.*\n)*( *-?[\d.]+(?=\s)){3,7} *\n(#.*\n)* *\d+ *$",
        "json": r'\A\s*\{[^\0]{0,200}"format": ?"seisloci-calibration"',
    }.items()
}
# Lists without a header, told by their first row.
_FIRST_ROWS = {
    name: re.compile(pattern)
    for name, pattern in {
        "hypodd_origins": rf" *(\d{{8}} +\d{{1,8}}( +{_NUMBER}){{7}} +\d+( +\d)?"
        r"|\d+( +[-\d.*]+){9} +\d{4}( +\S+){7,13}) *",
        "hypodd_stations": rf" *\S+ +-?\d\d?\.\d+ +-?\d{{1,3}}\.\d+( +{_NUMBER})? *",
    }.items()
}
_LAYER = re.compile(r" *\d\d?\.\d+ *-?\d+\.\d* *")
_DELIMITED = re.compile(r"[^,;|]*([,;|][^,;|]*){2}")


class Detected(NamedTuple):
    """What a file holds, and the name of its format.

    The kinds are ``stations``, ``responses``, ``events``, ``array_readings``, ``layered_model``,
    ``mantle_model``, ``calibration``, ``profiles`` and ``waveforms``.
    """

    kind: str
    format: str


def format_of(document: Document) -> str:
    """The name of a format that marks itself, or else collection, binary, other_xml, other_json or table."""
    if document.is_collection:
        return "collection"
    if document.is_workbook:
        return "table"
    if document.head_bytes.startswith((b"CDF\x01", b"CDF\x02", b"\x89HDF\r\n")):
        return "emc"
    if _SEED_VOLUME.match(document.head_bytes):
        from locator.formats.inventories import has_data_records

        return "seed" if has_data_records(document) else "dataless"
    is_miniseed = _MINISEED.match(document.head_bytes) or document.head_bytes.startswith(MSEED3_MARK)
    if is_miniseed and b"\x00" in document.head_bytes:
        return "mseed"
    head = document.head.expandtabs()
    if not head.strip():
        raise document.error("the file is empty")
    if len(_CONTROL.findall(head.rstrip("\x00"))) > _STRAY_CONTROLS + len(head) // 100:
        return "binary"
    opening = head.lstrip()
    if opening.startswith("<"):
        from locator.formats.xmlstream import root_name

        if name := _XML_FORMATS.get(root_name(document)):
            return _refined(name, head)
    rows = [line for line in head.split("\n") if line.strip() and not line.lstrip().startswith("#")] or [""]
    # A table of CSS is known only by the shape of its rows, which a full line of Nordic can have too.
    if (table := css.table_of(rows[0])) and not _SIGNATURES["nordic"].search(head):
        return "css_site" if table in css.STATION_TABLES else "css"
    # No format of fixed columns has separators in all of its rows.
    delimited = len(rows) > 2 and all(_DELIMITED.match(row) for row in rows[1:-1][-20:])
    for name, signature in _SIGNATURES.items():
        if not (delimited and name.startswith(("hypo", "velest"))) and signature.search(head):
            return _refined(name, head)
    if name := next((name for name, row in _FIRST_ROWS.items() if row.fullmatch(rows[0])), ""):
        return name
    is_header = not layers.LAYOUT.missing(layers.LAYOUT.match(rows[0].split()))
    if (
        len(rows) > 1
        and not is_header
        and not _LAYER.fullmatch(rows[0])
        and all(map(_LAYER.fullmatch, rows[1:3]))
    ):
        return "hypoinverse_model"
    return {"<": "other_xml", "{": "other_json"}.get(opening[0], "table")


def _refined(name: str, head: str) -> str:
    """Where one signature covers files that hold different things."""
    if name == "seiscomp" and "Inventory" in head:
        from locator.formats.seiscomp import NETWORK

        # An inventory may open with so many instruments that its networks lie beyond the head.
        has_stations = NETWORK.search(head) or "EventParameters" not in head
        return "seiscomp_inventory" if has_stations else name
    if name == "sacpz" and not sacpz.PLACED.search(head):
        return "sacpz_unplaced"
    return "hypo71_deck" if name == "station0" and _SIGNATURES["hypo71"].search(head) else name
