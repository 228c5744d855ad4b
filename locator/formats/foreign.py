"""Formats that are known in the field and not read here, so that a refusal can name them."""

import re

from locator.formats.document import Document
from locator.formats.xmlstream import root_name

_BY_OBSPY = "convert it to QuakeML, as ObsPy can"
_AS_CSV = "save it as CSV"
_OPENINGS = {
    b"\x89HDF": ("an HDF5 or NetCDF-4 file", "export its picks as CSV, or its waveforms as miniSEED"),
    b"CDF\x01": ("a NetCDF file", "a 3-D model is given with --mantle"),
    b"SQLite format 3": ("an SQLite database", "export its tables as CSV"),
    b"PAR1": ("a Parquet table", _AS_CSV),
    b"ARROW1": ("a Feather table", _AS_CSV),
    b"\xd0\xcf\x11\xe0": ("a binary workbook or document of Office 97", "save it as .xlsx or CSV"),
    b"%PDF": ("a PDF document", "ask for the bulletin that it was made from"),
    b"MATLAB": ("a MATLAB file", _AS_CSV),
    b"\x93NUMPY": ("a NumPy array", _AS_CSV),
}
_ROOTS = {
    "kml": ("KML", "give the table that it was made from"),
    "inventory": ("an ArcLink inventory", "convert it to StationXML, as ObsPy can"),
    "html": ("a web page", "save the bulletin in it as text"),
}
_TEXTS = (
    (r'"type"\s*:\s*"Feature(Collection)?"', "GeoJSON", "ask its service for QuakeML or CSV"),
    (r"^event name: .*\n(.*\n){0,6}Mrr:", "a CMTSOLUTION file", _BY_OBSPY),
    (r"^CENTROID: +-?\d", "a Global CMT catalogue in NDK format", _BY_OBSPY),
    (r"^Origin Time\(UT\)\tLatitude", "an F-net moment tensor list", _BY_OBSPY),
    (r"^HY\d{8} \d{6}\.\d\d", "NEIC's machine-readable EDR (mchedr)", _BY_OBSPY),
    (r"^Event ID +: \d+\nStation code", "a Seismic Handler event file", _BY_OBSPY),
    (r"\A\s*-?[\d.]+\t-?[\d.]+\t\d{4}(\.\d+)?(\t\S+){6,10}\n", "a ZMAP catalogue", _BY_OBSPY),
    (r"(?i)program Focmec|^ +Dip,Strike,Rake", "FOCMEC's output", _BY_OBSPY),
    (
        r"\A\d{4} \d\d \d\d \d\d \d\d [\d.]+ +\S+ +\S+\n *[\d.]+ +\S+E[+-]\d+ ",
        "a SCARDEC source function",
        _BY_OBSPY,
    ),
    (
        r"^# +\d+ +\d+( +-?[\d.]+)? *\n *\S+ +-?[\d.]+ +-?[\d.]+ ",
        "hypoDD's differential times",
        "give its phase file",
    ),
    (r"\A#Network *\| *Description", "FDSN text of networks alone", "ask for level=station or level=channel"),
    (r"\A43981 \d+ \d+\n", "the header of a Seismic Handler Q file", "index its folder"),
    (r"^# Snuffler Markers File", "a marker file of Pyrocko's Snuffler", "export the picks as QuakeML"),
    (
        r"^name = .*\ntime = \d{4}-|^--- !pf\.",
        "a Pyrocko file of events or stations",
        "export it as QuakeML or StationXML",
    ),
    (r"^[JUI]\d{16}[ \d]{4} ?\d\d[ \d]{4}", "the JMA's hypocentre format", "convert it to QuakeML"),
    (
        r"\A *\d{7,9} +(le|re|ts|qb|eq) +\w? *\d{4}/\d\d/\d\d,\d\d:",
        "a phase file of the SCEDC's STP",
        "ask its FDSN service for QuakeML",
    ),
    (
        r"PROGRAM.{0,3}HYPO71|^ +STN +DIST +AZM +AIN +PRMK",
        "HYPO71's printed output",
        "give its phase and summary cards",
    ),
    (r"^ *STA NET COM .*DIST AZM", "Hypoinverse's printed output", "give its archive"),
    (r"^ *(PHS|CRH \d|STA) '", "a Hypoinverse command file", "give the files that it names"),
    (
        r"CONTROL-FILE FOR PROGRAM\s+V ?E ?L ?E ?S ?T",
        "VELEST's control file",
        "give its events, stations and model",
    ),
    (
        r"^file_name,network,station,.*p_arrival_time",
        "EQTransformer's table",
        "give each P and S a row: station, phase, time",
    ),
    (r"^fname,itp,tp_prob", "an early PhaseNet's table of sample numbers", "give its table with times"),
    (
        r"^# *Datascope|^schema +css3|\Acss3\.\d\s*$",
        "the descriptor of an Antelope database",
        "give its tables",
    ),
    (
        r"\A\S+ +\S+ +-?\d+\.\d+ +-?\d+ +-?\d+ +-?\d+ +-?\d+\.\d+ +\d+ ",
        "a CSS3.0 wfdisc table",
        "index its folder, or convert the waveforms to miniSEED",
    ),
    (
        r"^NRECS|^[AP]\d{12}.* \d+\.\d+ +\d\d[NS] *\d{3,4} +\d+[EW]",
        "a University of Washington pick file",
        "convert it to QuakeML",
    ),
)


def refusal(document: Document) -> str:
    """What the file is and what to do about it, if it is one of these; else nothing."""
    found = next((each for mark, each in _OPENINGS.items() if document.head_bytes.startswith(mark)), None)
    found = found or _ROOTS.get(root_name(document).lower())
    found = found or next(
        ((a, b) for mark, a, b in _TEXTS if re.search(mark, document.head[:8192], re.MULTILINE)), None
    )
    return f"this is {found[0]}, which is not read here; {found[1]}" if found else ""
