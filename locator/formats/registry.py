"""Every format that is read: its name for people, what it holds, and the function that reads each of that."""

import importlib
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from locator.formats.document import Document

# The reader of stations for the formats that go through ObsPy.
_INVENTORY = "inventories.read_stations"


class Format(NamedTuple):
    """``readers`` has a module and function for each kind of content; the first kind is the file's own."""

    title: str
    readers: Mapping[str, str]

    @property
    def kind(self) -> str:
        return next(iter(self.readers))


def _format(title: str, **readers: str) -> Format:
    return Format(title, readers)


FORMATS = {
    "stationxml": _format("StationXML", stations="stationxml.read"),
    "dataless": _format("dataless SEED", stations=_INVENTORY),
    "xseed": _format("XML-SEED", stations=_INVENTORY),
    "seiscomp_inventory": _format("a SeisComP inventory", stations=_INVENTORY, events="seiscomp.read"),
    "sacpz": _format("SAC poles and zeros", stations=_INVENTORY),
    "sacpz_unplaced": _format("SAC poles and zeros without a position", responses=""),
    "resp": _format("a RESP file", responses=""),
    "station0": _format(
        "SEISAN's STATION0.HYP, or HYPO71's stations",
        stations="station0.read",
        layered_model="station0.read_model",
    ),
    "hypo71_deck": _format(
        "HYPO71's whole input",
        stations="station0.read",
        layered_model="station0.read_model",
        events="hypo71.read",
    ),
    "css_site": _format("a CSS3.0 site table", stations="css.read_stations"),
    "hypoinverse_stations": _format("Hypoinverse's stations", stations="hypoinverse.read_stations"),
    "hypodd_stations": _format("hypoDD's stations", stations="hypodd.read_stations"),
    "velest_stations": _format("VELEST's stations", stations="velest.read_stations"),
    "nonlinloc_stations": _format(
        "NonLinLoc's stations",
        stations="nonlinloc_control.read_stations",
        layered_model="nonlinloc_control.read_model",
    ),
    "nonlinloc_layers": _format(
        "NonLinLoc's layers",
        layered_model="nonlinloc_control.read_model",
        stations="nonlinloc_control.read_stations",
    ),
    "hypoinverse_model": _format("a Hypoinverse crust model", layered_model="hypoinverse.read_model"),
    "hypodd_model": _format("hypoDD's control file", layered_model="hypodd.read_model"),
    "velest_model": _format("a VELEST model", layered_model="velest.read_model"),
    "isf": _format("an IMS1.0/ISF bulletin", events="isf.read"),
    "gse2": _format("a GSE2.0 bulletin", events="gse2.read"),
    "quakeml": _format("QuakeML", events="quakeml.read"),
    "seiscomp": _format("SeisComP XML", events="seiscomp.read", stations=_INVENTORY),
    "nordic": _format("a Nordic bulletin", events="nordic.read"),
    "nonlinloc": _format("a NonLinLoc phase file", events="nonlinloc.read"),
    "hypoinverse": _format("a Hypoinverse archive", events="hypoinverse.read"),
    "hypo71": _format("HYPO71's cards", events="hypo71.read"),
    "hypodd": _format("a hypoDD phase file", events="hypodd.read_phases"),
    "hypodd_origins": _format("hypoDD's list of events", events="hypodd.read_origins"),
    "velest": _format("VELEST's events", events="velest.read"),
    "css": _format("CSS3.0 tables", events="css.read"),
    "sasc": _format("an IDC SASC table", calibration=""),
    "json": _format("a calibration", calibration=""),
    "profiles": _format("a file of profiles", profiles=""),
    "emc": _format("a NetCDF file", mantle_model="emc.read"),
    "mseed": _format("miniSEED", waveforms=""),
    "seed": _format("a full SEED volume", waveforms="", stations=_INVENTORY),
    "waveforms": _format("a waveform file", waveforms=""),
}


def reader(name: str, kind: str) -> Callable[[Document], Any]:
    """Its module is imported when a file needs it."""
    path = FORMATS[name].readers[kind]
    module, function = path.split(".")
    found: Callable[..., Any] = getattr(importlib.import_module(f"locator.formats.{module}"), function)
    return partial(found, name=name) if path == _INVENTORY else found
