"""An event's records out of the archive: only the channels and the minutes that are needed."""

from collections.abc import Callable
from datetime import timedelta

from locator.channel_codes import HORIZONTAL_LETTERS
from locator.errors import StationLookupError
from locator.geodesy import KM_PER_DEG, distance_azimuth
from locator.model import Origin
from locator.source import spans
from locator.source.depth import MAX_DISTANCE_DEG
from locator.waveforms import Record, from_traces
from monitor.stations.queries import inventory
from monitor.waveforms import archive
from monitor.waveforms.models import Segment
from monitor.waveforms.queries import with_sensors

Warn = Callable[[str], None]
Placed = tuple[float, str, str]  # distance in degrees, network, station

MAX_TELESEISMIC, MAX_REGIONAL = 100, 30
_MAX_TRAVEL_TIME = timedelta(minutes=20)
_HORIZONTAL = f"[{HORIZONTAL_LETTERS}]$"


def teleseismic_records(origin: Origin, warn: Warn) -> list[Record]:
    """Of a larger network, so many stations spread evenly over its distances."""
    stations = [station for station in _stations(origin, warn) if station[0] <= MAX_DISTANCE_DEG]
    if len(stations) > MAX_TELESEISMIC:
        warn(f"{MAX_TELESEISMIC} of the {len(stations)} stations are used")
    records = []
    for station in spans.spread_over(stations, MAX_TELESEISMIC):
        records += _fetch(station, origin, *spans.teleseismic_span_s(station[0]), warn)
    return records


def regional_records(origin: Origin, warn: Warn) -> list[Record]:
    """The nearest stations that are within the regional methods' reach."""
    records = []
    for station in _stations(origin, warn)[:MAX_REGIONAL]:
        if span_s := spans.regional_span_s(station[0] * KM_PER_DEG):
            records += _fetch(station, origin, *span_s, warn)
    return records


def _stations(origin: Origin, warn: Warn) -> list[Placed]:
    """Those with samples in the minutes after the origin, nearest first."""
    segments = Segment.objects.overlapping(origin.time, origin.time + _MAX_TRAVEL_TIME)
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
