"""A record section as JSON: an envelope per channel, in order of distance, with the predicted phases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from locator.arrays.gather import central_element
from locator.errors import InputError
from locator.geodesy import distance_azimuth
from locator.location import Options
from locator.model import Origin, Station
from locator.traveltime import load_model
from locator.waveforms import Record, band_pass, find_faults
from locator.waveforms.components import instruments, rotate
from locator.waveforms.envelope import envelope
from locator.waveforms.quality import response_fault
from locator.waveforms.readings import predicted_times
from locator.waveforms.section import settling_s, usual_alignment, usual_span_s
from monitor.events.calibrations import active_calibration
from monitor.events.models import Event
from monitor.events.services.locate import options_of
from monitor.events.setup import options_for
from monitor.profiles.queries import current_profiles
from monitor.stations import queries as station_queries
from monitor.stations.codes import Code
from monitor.text import words
from monitor.waveforms import queries
from monitor.waveforms.job_requests import EVENT_DURATION
from monitor.waveforms.queries import Site

Json = dict[str, Any]

# An envelope's values run from minus this to plus this, which is its ``peak``.
FULL_SCALE = 1000


@dataclass(frozen=True, slots=True, kw_only=True)
class View:
    """What to show. Without ``latitude`` and ``longitude`` there is no source, only a ``time``.

    The phases are predicted as for ``event``, if there is one, unless ``model`` names another model.
    The ``hidden`` stations are left out, with the arrays that they belong to.
    """

    time: datetime
    latitude: float | None = None
    longitude: float | None = None
    depth_km: float | None = None
    event: Event | None = None
    model: str = ""
    align: str = ""
    from_s: float | None = None
    to_s: float | None = None
    low_hz: float | None = None
    high_hz: float | None = None
    components: str = "Z"
    elements: bool = False
    stations: str = ""
    points: int = 1200
    offset: int = 0
    limit: int = 50
    hidden: frozenset[Code] = frozenset()


@dataclass(frozen=True, slots=True, kw_only=True)
class _Place:
    site: Site
    station: Station | None
    unplaced: str = ""  # why there is no station
    distance_deg: float | None = None
    backazimuth: float | None = None


def section(view: View, *, samples: bool = True) -> Json:
    origin = None
    if view.latitude is not None and view.longitude is not None:
        origin = Origin(
            time=view.time, latitude=view.latitude, longitude=view.longitude, depth_km=view.depth_km
        )
    places = _places(view, origin)
    shown = places[view.offset : view.offset + view.limit] if samples else places
    phases: list[dict[str, datetime]] = [{} for _ in shown]
    if origin:
        options = _options(view)
        # Those that have no station come last.
        stations = [place.station for place in shown if place.station]
        phases[: len(stations)] = predicted_times(origin, stations, options.earth(), options.corrections)
    view = _with_defaults(view, shown, phases)
    entries = []
    for place, times in zip(shown, phases, strict=True):
        zero = times.get(view.align, view.time)
        entries.append(
            {
                "network": place.station.network if place.station else place.site.network,
                "station": place.station.code if place.station else place.site.station,
                "name": place.station.name if place.station else "",
                "latitude": place.station and place.station.latitude,
                "longitude": place.station and place.station.longitude,
                "unplaced": place.unplaced,
                "array": place.site.array_id,
                "distance_deg": place.distance_deg,
                "backazimuth": place.backazimuth,
                "zero": zero,
                "phases": times,
                "channels": _channels(place, view, zero) if samples else [],
            }
        )
    return {
        "count": len(places),
        "align": view.align,
        "from_s": view.from_s,
        "to_s": view.to_s,
        "stations": entries,
    }


def envelope_json(record: Record, zero: datetime, points: int) -> Json:
    """``high`` is null where it would repeat ``low``, and each value is null in a gap."""
    shape = envelope(record, points)
    held = ~np.isnan(shape.low)
    middle = float(np.mean((shape.low + shape.high)[held]) / 2) if held.any() else 0.0
    peak = float(np.abs(np.array([shape.low[held], shape.high[held]]) - middle).max(initial=0.0))

    def scaled(values: np.ndarray) -> list[int | None]:
        whole = (
            np.rint(np.nan_to_num(values - middle) * (FULL_SCALE / (peak or 1.0))).astype(int).astype(object)
        )
        whole[~held] = None
        return whole.tolist()

    return {
        "from_s": (shape.start - zero).total_seconds(),
        "step_s": shape.step_s,
        "peak": peak,
        "low": scaled(shape.low),
        "high": None if len(shape.low) == len(record.samples) else scaled(shape.high),
    }


def _options(view: View) -> Options:
    if view.event:
        options = options_of(view.event)
    else:
        profile = current_profiles().at(view.latitude, view.longitude)
        options = options_for(profile, "", {}, active_calibration())
    # The event's own model may be an earlier version of the one that now has its name.
    if view.model and view.model != load_model(options.model).name:
        return replace(options, model=queries.models_by_name()[view.model])
    return options


def _places(view: View, origin: Origin | None) -> list[_Place]:
    start, end = view.time, view.time + EVENT_DURATION
    if origin is None and view.from_s is not None and view.to_s is not None:
        start, end = (view.time + timedelta(seconds=seconds) for seconds in (view.from_s, view.to_s))
    sites = queries.sites_with_data(start, end)
    if view.elements:
        sites = [Site(*code) for code in dict.fromkeys(code for site in sites for code in site.codes)]
    sites = [site for site in sites if not site.is_among(view.hidden)]
    if wanted := set(words(view.stations.upper())):
        elements = [Site(*code) for site in sites for code in site.elements]
        sites = [site for site in dict.fromkeys([*sites, *elements]) if wanted & {site.station, site.label}]
    inventory = station_queries.inventory([site.station for site in sites])
    places = []
    for site in sites:
        place = _Place(site=site, station=inventory.get(site.station, view.time, site.network))
        if place.station is None:
            epochs = inventory.epochs_of(site.station, site.network)
            place = replace(place, unplaced=_why_unplaced(epochs, view.time))
        elif origin:
            at = place.station
            distance_deg, _, backazimuth = distance_azimuth(
                origin.latitude, origin.longitude, at.latitude, at.longitude
            )
            place = replace(place, distance_deg=float(distance_deg), backazimuth=float(backazimuth))
        places.append(place)
    return sorted(places, key=lambda place: np.inf if place.distance_deg is None else place.distance_deg)


def _why_unplaced(epochs: Sequence[Station], time: datetime) -> str:
    if not epochs:
        return "unknown station"
    return "several positions" if any(epoch.covers(time) for epoch in epochs) else "no epoch at this time"


def _with_defaults(view: View, places: Sequence[_Place], phases: Sequence[dict[str, datetime]]) -> View:
    align = view.align or usual_alignment(place.distance_deg or 0.0 for place in places)
    if view.from_s is not None and view.to_s is not None:
        return replace(view, align=align)
    travel_times_s = [(time - view.time).total_seconds() for times in phases for time in times.values()]
    from_s, to_s = usual_span_s(align, travel_times_s)
    return replace(view, align=align, from_s=from_s, to_s=to_s)


def _channels(place: _Place, view: View, zero: datetime) -> list[Json]:
    start, end = (zero + timedelta(seconds=seconds or 0.0) for seconds in (view.from_s, view.to_s))
    lead = timedelta(seconds=settling_s(view.low_hz, view.high_hz))
    records, unknown = queries.every_record(place.site, start - lead, end + timedelta(seconds=1))
    placed = [record for record in records if record.sensor]
    if place.site.elements and place.station and placed:
        records = central_element(placed, place.station)
    channels = []
    for group in instruments(records):
        upright = [record for record in group if record.is_vertical or record.orientation is None]
        group = upright if view.components == "Z" else upright + [one for one in group if one not in upright]
        faults = {
            record.stream: [
                *find_faults(record, start, end),
                *(
                    [fault for fault in unknown if fault.stream == record.stream]
                    or filter(None, [response_fault(record)])
                ),
            ]
            for record in group
        }
        notes = {stream: [fault.as_dict() for fault in found] for stream, found in faults.items()}
        if view.components != "Z" and len(group) > 1:
            group, notes = _rotated(group, notes, place.backazimuth if view.components == "ZRT" else None)
        for record in group:
            if record.points_down:
                record = record.with_samples(-record.samples)
                notes[record.stream].append(_note("turned over", "turned over: its sensor points down"))
            try:
                record = band_pass(record, view.low_hz, view.high_hz, causal=True, order=2)
            except InputError:
                notes[record.stream].append(
                    _note("rate", f"not filtered: it is sampled at {record.rate_hz:g} Hz")
                )
            channels.append(
                {
                    "stream": record.stream,
                    "faults": notes[record.stream],
                    **envelope_json(record.cut(start, end), zero, view.points),
                }
            )
    return channels


def _rotated(
    group: list[Record], notes: dict[str, list[Json]], backazimuth: float | None
) -> tuple[list[Record], dict[str, list[Json]]]:
    """A turned horizontal is made of both recorded ones, so it has the faults of both."""
    try:
        turned = rotate(group, backazimuth)
    except InputError as error:
        return group, {
            stream: [*found, _note("unrotated", f"not rotated: {error}")] for stream, found in notes.items()
        }
    upright = [note for record in group if record.is_vertical for note in notes[record.stream]]
    level = [note for record in group if not record.is_vertical for note in notes[record.stream]]
    return turned, {record.stream: list(upright if record.is_vertical else level) for record in turned}


def _note(kind: str, reason: str) -> Json:
    return {"kind": kind, "reason": reason}
