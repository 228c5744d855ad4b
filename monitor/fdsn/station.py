"""fdsnws-station."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Upper
from django.http import HttpResponse, HttpResponseBase

from locator.errors import InputError
from locator.formats import fdsn_text
from locator.formats.stationxml import NO_NETWORK
from monitor.errors import TooLargeError
from monitor.exchange.exports import streamed
from monitor.fdsn.parameters import CODES, NODATA, PLACE, Parameter, Query, times
from monitor.fdsn.selection import in_place, with_codes
from monitor.fdsn.service import Service
from monitor.profiles.queries import agency
from monitor.stations import restrictions, stationxml
from monitor.stations.codes import rows_of
from monitor.stations.models import Channel, Epoch, Network, Revision, Station
from monitor.waveforms.models import EARLIEST, LATEST, Segment

# An XML answer is built whole, and a response takes some 20 kB.
MAX_ROWS = {"network": 10**7, "station": 100_000, "channel": 50_000, "response": 10_000}
MAX_BULK_ROWS = 30_000

_NETWORK_HEADER = "#Network|Description|StartTime|EndTime|TotalStations\n"
_CHANNEL_HEADER = (
    "#Network|Station|Location|Channel|Latitude|Longitude|Elevation|Depth|Azimuth|Dip|SensorDescription"
    "|Scale|ScaleFreq|ScaleUnits|SampleRate|StartTime|EndTime\n"
)
# Readers of the text form need a start time, so an epoch without one starts before any seismograph did.
_EARLIEST = datetime(1800, 1, 1, tzinfo=UTC)
# parameter: (lookup, whether an epoch that is open on that side passes)
_TIME_LOOKUPS = {
    "starttime": ("end__gte", True),
    "endtime": ("start__lte", True),
    "startbefore": ("start__lt", True),
    "startafter": ("start__gt", False),
    "endbefore": ("end__lt", False),
    "endafter": ("end__gt", True),
}
_PARAMETERS = (
    *times("Epochs that are open"),
    Parameter("startbefore", "dateTime", "Epochs that start before this time"),
    Parameter("startafter", "dateTime", "Epochs that start after this time"),
    Parameter("endbefore", "dateTime", "Epochs that end before this time"),
    Parameter("endafter", "dateTime", "Epochs that end after this time"),
    *CODES,
    *PLACE,
    Parameter("level", "string", "How much detail", default="station", options=stationxml.LEVELS),
    Parameter("includerestricted", "boolean", "Also stations whose waveforms are restricted", default=True),
    Parameter("matchtimeseries", "boolean", "Only channels with waveforms that you may read", default=False),
    Parameter("updatedafter", "dateTime", "Stations added or changed after this time"),
    Parameter("format", "string", "xml is StationXML", default="xml", options=("xml", "text")),
    NODATA,
)


def answer(query: Query, selections: Sequence[Query]) -> HttpResponseBase | None:
    level = query["level"]
    if query["format"] == "text" and level == "response":
        raise InputError("the text format has no level response; ask for xml")
    found = [_search(query | selection) for selection in selections]
    epochs, channels = found[0] if len(found) == 1 else _union(found, level)
    count = (channels if level in ("channel", "response") else epochs).count()
    if not count:
        return None
    if query["format"] == "text":
        return streamed(_text(epochs, channels, level), "text/plain")
    if count > MAX_ROWS[level]:
        raise TooLargeError(
            f"one answer may hold {MAX_ROWS[level]} epochs at level {level}; narrow the request"
        )
    document = stationxml.write(
        epochs, level=level, channels=Q(pk__in=channels.values("pk")), agency=agency()
    )
    return HttpResponse(document, content_type="application/xml")


def _search(query: Query) -> tuple[QuerySet[Epoch], QuerySet[Channel]]:
    """The time limits apply to channels where those are asked for or chosen, and else to stations."""
    stations = Station.objects.filter(with_codes(query, network="network__code", station="code"))
    if since := query["updatedafter"]:
        edited = Revision.objects.filter(kind=Revision.Kind.STATION, time__gt=since).values("object_id")
        stations = stations.filter(Q(pk__in=edited) | Q(imported__time__gt=since))
    if not query["includerestricted"]:
        stations = stations.exclude(pk__in=list(restrictions.closed_stations()))
    epochs = Epoch.objects.filter(station__in=in_place(stations, query))
    chosen = with_codes(query, location="location", channel="code")
    if query["matchtimeseries"]:
        chosen &= Q(Exists(_waveforms(query)))
    if not chosen and query["level"] in ("network", "station"):
        return epochs.filter(_in_time(query)), Channel.objects.none()
    # A channel that gives no dates has those of its station.
    overlapping = epochs.filter(_in_time(query, ("starttime", "endtime")))
    channels = Channel.objects.filter(chosen, _in_time(query), epoch__in=overlapping)
    return Epoch.objects.filter(pk__in=channels.values("epoch")), channels


def _waveforms(query: Query) -> QuerySet[Segment]:
    """Of the outer query's channel, in the time asked for."""
    held = Segment.objects.overlapping(query["starttime"] or EARLIEST, query["endtime"] or LATEST)
    return held.exclude(rows_of(restrictions.hidden_from(query["user"]))).filter(
        Q(network=Upper(OuterRef("epoch__station__network__code"))) | Q(network=""),
        station=Upper(OuterRef("epoch__station__code")),
        location=Upper(OuterRef("location")),
        channel=Upper(OuterRef("code")),
    )


def _in_time(query: Query, names: Sequence[str] = tuple(_TIME_LOOKUPS)) -> Q:
    condition = Q()
    for name in names:
        lookup, open_passes = _TIME_LOOKUPS[name]
        if query[name] is not None:
            is_open = Q(**{lookup.split("__")[0] + "__isnull": True}) if open_passes else Q()
            condition &= Q(**{lookup: query[name]}) | is_open
    return condition


def _union(
    found: Sequence[tuple[QuerySet[Epoch], QuerySet[Channel]]], level: str
) -> tuple[QuerySet[Epoch], QuerySet[Channel]]:
    """Gathered by id, since a database takes only so many conditions in one query."""
    with_channels = level in ("channel", "response")
    ids: set[int] = set()
    for epochs, channels in found:
        ids.update((channels if with_channels else epochs).values_list("pk", flat=True)[: MAX_BULK_ROWS + 1])
        if len(ids) > MAX_BULK_ROWS:
            raise TooLargeError(f"a POST may select {MAX_BULK_ROWS} epochs; split it")
    if not with_channels:
        return Epoch.objects.filter(pk__in=ids), Channel.objects.none()
    channels = Channel.objects.filter(pk__in=ids)
    return Epoch.objects.filter(pk__in=channels.values("epoch")), channels


def _text(epochs: QuerySet[Epoch], channels: QuerySet[Channel], level: str) -> Iterator[str]:
    if level == "network":
        yield _NETWORK_HEADER
        networks = Network.objects.filter(pk__in=epochs.values("station__network")).annotate(
            total=Count("stations")
        )
        for each in networks.order_by("code"):
            yield fdsn_text.line(
                _code(each.code), each.description, each.start or _EARLIEST, each.end, each.total
            )
        return
    rows: QuerySet[Any, Any]
    if level == "station":
        yield fdsn_text.STATION_HEADER
        codes = ["station__network__code", "station__code"]
        rows = epochs.order_by(*codes, "start").values_list(
            *codes, "latitude", "longitude", "elevation_m", "name", "start", "end"
        )
    else:
        yield _CHANNEL_HEADER
        codes = ["epoch__station__network__code", "epoch__station__code", "location", "code"]
        rows = channels.order_by(*codes, "start").values_list(
            *codes,
            *("latitude", "longitude", "elevation_m", "depth_m", "azimuth", "dip", "sensor", "sensitivity"),
            *("sensitivity_frequency_hz", "sensitivity_unit", "sample_rate_hz", "start", "end"),
        )
    for network, *values, start, end in rows.iterator():
        yield fdsn_text.line(_code(network), *values, start or _EARLIEST, end)


def _code(network: str) -> str:
    return network or NO_NETWORK["code"]


SERVICE = Service(
    name="station",
    version="1.1.0",
    summary="Networks, stations, channels and responses.",
    example="level=network&format=text",
    parameters=_PARAMETERS,
    media_types=("application/xml", "text/plain"),
    answer=answer,
    takes_post=True,
)
