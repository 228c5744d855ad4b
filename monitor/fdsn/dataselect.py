"""fdsnws-dataselect."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain

from django.core.exceptions import PermissionDenied
from django.http import HttpResponseBase, StreamingHttpResponse

from locator.errors import InputError
from locator.formats.stationxml import NO_NETWORK
from locator.times import Span, joined_spans
from monitor.errors import TooLargeError
from monitor.fdsn.parameters import CODE_NAMES, CODES, NODATA, Parameter, Query, times
from monitor.fdsn.selection import with_codes
from monitor.fdsn.service import Service
from monitor.stations import restrictions
from monitor.stations.codes import is_among
from monitor.waveforms.models import Segment

MAX_SAMPLES = 500_000_000  # some 2 GB at worst, and 58 days of a channel at 100 Hz
MEDIA_TYPE = "application/vnd.fdsn.mseed"

_PIECE = timedelta(hours=6)  # of one channel is in memory at a time
_PARAMETERS = (
    *times("Samples", required=True),
    *CODES,
    Parameter(
        "quality",
        "string",
        "One version is kept, so this changes nothing",
        default="b",
        options=(*"drqmb", "*"),
    ),
    Parameter(
        "minimumlength", "double", "Only unbroken stretches of so many seconds", default=0.0, low=0, high=1e10
    ),
    Parameter("longestonly", "boolean", "Only each channel's longest unbroken stretch", default=False),
    Parameter("format", "string", "The only format", default="miniseed", options=("miniseed", "mseed")),
    NODATA,
)


def answer(query: Query, selections: Sequence[Query]) -> HttpResponseBase | None:
    spans: dict[str, list[Span]] = defaultdict(list)
    samples, hidden, withheld = 0.0, restrictions.hidden_from(query["user"]), False
    for selection in selections:
        for stream, span, count in _held(selection):
            if is_among(hidden, *stream.split(".")[:2]):
                withheld = True
                continue
            spans[stream].append(span)
            samples += count
            if samples > MAX_SAMPLES:
                raise TooLargeError(
                    f"one answer may hold {MAX_SAMPLES} samples; ask for less time or fewer channels"
                )
    if withheld and not spans:
        raise PermissionDenied("These data are restricted. Use queryauth, as a user who may read them.")
    records = (
        content
        for stream in sorted(spans)
        for span in _chosen(joined_spans(spans[stream]), query)
        for content in _miniseed(stream, *span)
    )
    first = next(records, None)
    return None if first is None else StreamingHttpResponse(chain([first], records), content_type=MEDIA_TYPE)


def _held(selection: Query) -> Iterator[tuple[str, Span, float]]:
    """What the archive has of a selection, with the number of samples."""
    start, end = selection["starttime"], selection["endtime"]
    if start is None or end is None:
        raise InputError("both starttime and endtime are needed")
    end = min(end, datetime.max.replace(tzinfo=end.tzinfo) - timedelta.resolution) + timedelta.resolution
    chosen = with_codes(selection, **{name: name for name in CODE_NAMES})
    for segment in Segment.objects.overlapping(start, end).filter(chosen).iterator():
        # Half a sample more lets segments meet although their clocks differ by a little.
        slack = timedelta(seconds=0.5 / segment.rate_hz)
        first, last = max(start, segment.start - slack), min(end, segment.end)
        yield segment.stream, (first, last), (last - first).total_seconds() * segment.rate_hz


def _chosen(spans: list[Span], query: Query) -> list[Span]:
    if query["longestonly"]:
        spans = [max(spans, key=lambda span: span[1] - span[0])]
    return [span for span in spans if (span[1] - span[0]).total_seconds() >= query["minimumlength"]]


def _miniseed(stream: str, start: datetime, end: datetime) -> Iterator[bytes]:
    # ObsPy is slow to import, and most requests to a site never need it.
    from obspy import UTCDateTime

    from locator.waveforms.traces import from_trace
    from monitor.waveforms import archive, sds

    while start < end:
        last = min(start + _PIECE, end) - timedelta.resolution
        for trace in archive.fetch([stream], start, last):
            if len(trace.trim(UTCDateTime(start), UTCDateTime(last), nearest_sample=False)):
                record = from_trace(trace)
                named = replace(record, network=record.network or NO_NETWORK["code"])
                yield from map(sds.encode, sds.by_day(named))
        start = last + timedelta.resolution


SERVICE = Service(
    name="dataselect",
    version="1.1.0",
    summary="Waveforms, as miniSEED.",
    example="net=XX&sta=*&cha=BHZ&start=2020-05-17T12:00:00&end=2020-05-17T12:10:00&nodata=404",
    parameters=_PARAMETERS,
    media_types=(MEDIA_TYPE,),
    answer=answer,
    takes_post=True,
)
