"""Telling a file's format from its content."""

import io
import re
import warnings
from importlib import metadata
from typing import NamedTuple

from locator.formats import css
from locator.formats.document import Document

_XML_FORMATS = {"FDSNStationXML": "stationxml", "quakeml": "quakeml"}
_MINISEED = re.compile(rb"[\d \x00]{6}[DRQMV][ \x00]|MS\x03")
_CONTROL = re.compile(r"[\x00-\x08]")
_STRAY_CONTROLS = 2  # so few mark a damaged line of a text, not a binary file
_SIGNATURES = {
    name: re.compile(pattern, re.MULTILINE | re.IGNORECASE)
    for name, pattern in {
        "profiles": r'\A\s*\{[^\0]*"format"\s*:\s*"seisloci profiles"',
        "gse2": r"^DATA_TYPE +BULLETIN +GSE2\.0|^ *Date +Time +Latitude +Longitude +Depth +Ndef",
        "isf": r"^DATA_TYPE +(BULLETIN|EVENT)|^ *Date +Time +Err +RMS +Latitude|^Sta +Dist +EvAz +Phase",
        "nordic": r"^ STAT (SP IPHAS|COM NTLO)|^ [ \d]{2}\d\d [ \d]{4}.[ \d]{4} [ \d.]{4}.[LRD].{57}1 *$",
        "station0": r"^RESET TEST\(|^.{6}[ \d]\d[ \d]{2}[.\d]\d\d[NS][ \d]{2}\d[ \d]{2}[.\d]\d\d[EW]",
        "nonlinloc": r"^NLLOC \"|^ *(\S+ +){6}\d{8} +\d{1,4} +[\d.]+ +(GAU|BOX|FIX|NON) ",
        "sasc": r"^#.*(slowness-azimuth station correction|def_sx_corr)"
        r"|\A(#.*\n)*( *-?[\d.]+(?=\s)){3,7} *\n(#.*\n)* *\d+ *$",
        "json": r'\A\s*\{[^\0]{0,200}"format": ?"seisloci-calibration"',
        "waveforms": r"^WID[12] |\ATIMESERIES \S+, ",
    }.items()
}
# ObsPy's PICKLE would run code from the file, and the others open further files that it names.
_UNSAFE_WAVEFORM_FORMATS = ("PICKLE", "CSS", "NNSA_KB_CORE", "Q")
_WAVEFORM_PROBE_BYTES = 64 * 1024**2


class Detected(NamedTuple):
    """What a file holds, and the name of its format.

    The kinds are ``stations``, ``events``, ``array_readings``, ``layered_model``, ``calibration``,
    ``profiles`` and ``waveforms``.
    """

    kind: str
    format: str


def format_of(document: Document) -> str:
    """The name of a format that marks itself, or else collection, binary, other_xml, other_json or table."""
    if document.is_collection:
        return "collection"
    if document.is_workbook:
        return "table"
    if _MINISEED.match(document.head_bytes) and b"\x00" in document.head_bytes:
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
            return name
    for name, signature in _SIGNATURES.items():
        if signature.search(head):
            return name
    first_row = next((line for line in opening.split("\n") if line.strip() and not line.startswith("#")), "")
    if table := css.table_of(first_row):
        return "css_site" if table == "site" else "css"
    return {"<": "other_xml", "{": "other_json"}.get(opening[0], "table")


def waveform_format(document: Document) -> str:
    """The name of the waveform format that ObsPy takes the file for, if any."""
    with document.open() as stream:
        content = stream.read(_WAVEFORM_PROBE_BYTES)
    points = metadata.entry_points()
    for plugin in points.select(group="obspy.plugin.waveform"):
        if plugin.name in _UNSAFE_WAVEFORM_FORMATS:
            continue
        for probe in points.select(group=f"obspy.plugin.waveform.{plugin.name}", name="isFormat"):
            try:
                with warnings.catch_warnings(action="ignore"):
                    if probe.load()(io.BytesIO(content)):
                        return plugin.name.lower()
            except Exception:  # a probe that stumbles over a foreign file has answered no
                continue
    return ""
