"""An event's records out of the archive: only the channels and the minutes that are needed."""

from collections.abc import Callable
from datetime import timedelta

from locator.errors import StationLookupError
from locator.geodesy import KM_PER_DEG, distance_azimuth
from locator.model import Origin
from locator.source import regional
from locator.source.depth import MAX_DISTANCE_DEG
from locator.traveltime import load_model
from locator.waveforms import Record, from_traces
from monitor.stations.queries import inventory
from monitor.waveforms import archive
from monitor.waveforms.models import Segment
from monitor.waveforms.queries import with_sensors

Warn = Callable[[str], None]
Placed = tuple[float, str, str]  # distance in degrees, network, station

MOST_TELESEISMIC, MOST_REGIONAL = 100, 30
# About the P of a surface source: a deep one's comes 70 s sooner, after its noise, and its sP 230 s later.
_BEFORE_P_S, _AFTER_P_S = 125.0, 290.0
_LONGEST = timedelta(minutes=20)
_HORIZONTAL = r"[NE12RT]$"


def teleseismic_records(origin: Origin, warn: Warn) -> list[Record]:
    """Of a larger network, so many stations spread evenly over its distances."""
    stations = [station for station in _stations(origin, warn) if station[0] <= MAX_DISTANCE_DEG]
    if len(stations) > MOST_TELESEISMIC:
        warn(f"{MOST_TELESEISMIC} of the {len(stations)} stations are used")
        stations = [stations[index * len(stations) // MOST_TELESEISMIC] for index in range(MOST_TELESEISMIC)]
    records = []
    for station in stations:
        p_s = float(load_model("ak135").travel_time("P", station[0], 0.0))
        records += _fetch(station, origin, p_s - _BEFORE_P_S, p_s + _AFTER_P_S, warn)
    return records


def regional_records(origin: Origin, warn: Warn) -> list[Record]:
    """The nearest stations, from before the origin until Lg or, where it may be heard, sound has passed."""
    records = []
    for station in _stations(origin, warn)[:MOST_REGIONAL]:
        distance_km = station[0] * KM_PER_DEG
        if distance_km <= regional.RIPPLE_RANGE_KM[1]:
            audible = distance_km <= regional.SOUND_RANGE_KM[1]
            slowest_km_s = min(regional.SOUND_CELERITIES_KM_S if audible else regional.LG_SPEEDS_KM_S)
            records += _fetch(station, origin, -30.0, distance_km / slowest_km_s + 30.0, warn)
    return records


def _stations(origin: Origin, warn: Warn) -> list[Placed]:
    """Those with samples in the minutes after the origin, nearest first."""
    segments = Segment.objects.overlapping(origin.time, origin.time + _LONGEST)
    codes = list(segments.order_by().values_list("network", "station").distinct())
    known, placed = inventory([code for _, code in codes]), []
    for network, code in codes:
        try:
            station = known.find(code, origin.time, network)
        except StationLookupError as error:
            warn(str(error))
        else:
            distance_deg, _, _ = distance_azimuth(
                origin.latitude, origin.longitude, station.latitude, station.longitude
            )
            placed.append((float(distance_deg), network, code))
    return sorted(placed)


def _fetch(station: Placed, origin: Origin, start_s: float, end_s: float, warn: Warn) -> list[Record]:
    _, network, code = station
    segments = Segment.objects.filter(network=network, station=code).exclude(channel__regex=_HORIZONTAL)
    start, end = (origin.time + timedelta(seconds=seconds) for seconds in (start_s, end_s))
    records, faults = with_sensors(from_traces(archive.fetch_segments(segments, start, end)))
    for fault in faults:
        warn(str(fault))
    return records
