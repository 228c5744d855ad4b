"""miniSEED 2 and 3 in memory, in records of any length and in any mixture, by EarthScope's library."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from pymseed import MS3Record, MS3TraceList, PymseedError, sourceid2nslc

from locator.errors import InputError, brief
from locator.times import EPOCH
from locator.waveforms.record import Record

# How a record of either version begins.
RECORD_START = rb"[0-9 \0]{6}[DRQM][ \0]|MS\x03"

_RECORD_START = re.compile(RECORD_START)
_NUMBERS = ("i", "f", "d")
_FAULTS = (PymseedError, ValueError, OverflowError)


class Packed(NamedTuple):
    """One record as it came. ``end`` is a sample after its last; one without samples has a rate of 0."""

    codes: tuple[str, ...]
    start: datetime
    end: datetime
    rate_hz: float
    content: bytes


def parse(content: bytes | memoryview) -> Packed:
    """The record at the start of ``content``. It is unpacked once, to prove that it can be."""
    try:
        record = MS3Record.parse(content, unpack_data=True)
        start, count, rate_hz = _time(record.starttime), record.numsamples, record.samprate
        if not (count and rate_hz > 0 and record.sampletype in _NUMBERS):
            count, rate_hz = 0, 0.0
        end = start + timedelta(seconds=count / rate_hz) if count else start
        return Packed(_codes(record.sourceid), start, end, rate_hz, bytes(content[: record.reclen]))
    except _FAULTS as error:
        raise InputError(f"this is no readable miniSEED record: {brief(error)}") from error


def split(content: bytes) -> Iterator[tuple[int, Packed]]:
    """Each whole record with its offset. Whatever lies between them is passed over."""
    view, offset = memoryview(content), 0
    while found := _RECORD_START.search(content, offset):
        try:
            packed = parse(view[found.start() :])
        except InputError:
            offset = found.start() + 1
        else:
            yield found.start(), packed
            offset = found.start() + len(packed.content)


def unpack(content: bytes, start: datetime | None = None, end: datetime | None = None) -> list[Record]:
    """The unbroken stretches of the records that reach into a span. ``content`` may begin anywhere."""
    first = next(split(content), None)
    if first is None:
        return []
    limits = [f"{time:%Y-%m-%dT%H:%M:%S.%f}Z" if time else None for time in (start, end)]
    try:
        return _stretches(memoryview(content)[first[0] :], *limits)
    except _FAULTS:
        return _stretches(memoryview(b"".join(packed.content for _, packed in split(content))), *limits)


def _stretches(content: memoryview, start: str | None, end: str | None) -> list[Record]:
    listed, found = MS3TraceList(), []
    listed.add_buffer(content, unpack_data=True, starttime=start, endtime=end)
    for source in listed:
        network, station, location, channel = _codes(source.sourceid)
        found += [
            Record(
                network=network,
                station=station,
                location=location,
                channel=channel,
                start=_time(segment.starttime),
                rate_hz=segment.samprate,
                samples=segment.np_datasamples.astype(float),
            )
            for segment in source
            if segment.sampletype in _NUMBERS and segment.samprate > 0
        ]
    return found


@lru_cache(maxsize=8192)
def _codes(source_id: str) -> tuple[str, ...]:
    return tuple(sourceid2nslc(source_id))


def _time(nanoseconds: int) -> datetime:
    return EPOCH + timedelta(microseconds=(nanoseconds + 500) // 1000)
