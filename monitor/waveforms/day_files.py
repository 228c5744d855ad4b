"""The site's own day files: reading a span from one, and mending its index after a crash."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from locator.waveforms import Record, miniseed
from locator.waveforms.traces import SAME_RATE
from monitor.waveforms import backlog, sds
from monitor.waveforms.models import CODES, EARLIEST, LATEST, File, Segment

# About what compressed noise takes. A guess that is too small costs one more reading.
_BYTES_PER_SAMPLE, _SPARE_BYTES = 2.0, 4096
# A longer end that holds no record is not a write that was cut short, and is left for a person to see.
_MAX_TORN_BYTES = 2**20


class Stretch(NamedTuple):
    start: datetime
    end: datetime
    rate_hz: float

    def runs_into(self, start: datetime, rate_hz: float) -> bool:
        meets = abs((start - self.end).total_seconds()) * rate_hz <= 0.5
        return meets and abs(self.rate_hz / rate_hz - 1) < SAME_RATE


def read(path: Path, stream: str, held: Sequence[Stretch], start: datetime, end: datetime) -> list[Record]:
    """The samples from ``start`` to ``end``, both included. ``held`` is what the index has of them.

    Most readers want the newest samples, so the file is read from its end, and further back only while some
    are missing.
    """
    start, end = max(start, EARLIEST), min(end, LATEST)
    wanted = sum(
        (min(end, one.end) - max(start, one.start)).total_seconds() * one.rate_hz - 1.5 for one in held
    )
    behind = max((one.end - max(start, one.start)).total_seconds() * one.rate_hz for one in held)
    length = round(behind * _BYTES_PER_SAMPLE) + _SPARE_BYTES
    network, station, location, channel = stream.split(".")
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        while True:
            file.seek(max(size - length, 0))
            parts = [
                _until(record, end).cut(start, None) for record in miniseed.unpack(file.read(), start, end)
            ]
            if length >= size or sum(len(part.samples) for part in parts) >= max(wanted, 1):
                break
            length *= 4
    return [
        replace(part, network=network, station=station, location=location, channel=channel)
        for part in parts
        if len(part.samples)
    ]


def _until(record: Record, last: datetime) -> Record:
    count = math.floor(((last - record.start).total_seconds() + 5e-7) * record.rate_hz) + 1
    return record.part(slice(0, max(count, 0)))


def joined(records: Iterable[miniseed.Packed]) -> list[Stretch]:
    stretches: list[Stretch] = []
    for record in sorted(records, key=lambda record: record.start):
        if stretches and stretches[-1].runs_into(record.start, record.rate_hz):
            stretches[-1] = stretches[-1]._replace(end=record.end)
        elif record.rate_hz:
            stretches.append(Stretch(record.start, record.end, record.rate_hz))
    return stretches


def mend(file: File, stream: str) -> None:
    """Index what a writer left that died between the disk and the database. The caller holds the lock."""
    path = sds.root() / file.path
    size = path.stat().st_size if path.exists() else 0
    if size == file.size:
        return
    known, found = file.size, []
    if size > known:
        with path.open("rb") as opened:
            opened.seek(known)
            found = list(miniseed.split(opened.read()))
    if size < known or (found and found[0][0]):
        # It is not the file that was indexed.
        known, found = 0, list(miniseed.split(path.read_bytes())) if size else []
    whole = known + (found[-1][0] + len(found[-1][1].content) if found else 0)
    if 0 < size - whole <= _MAX_TORN_BYTES:
        os.truncate(path, size := whole)
    if size:
        sds.sync([path])
    file.size = size
    file.save()
    if not known:
        file.segments.all().delete()
    codes = dict(zip(CODES, stream.split("."), strict=True))
    for stretch in joined(record for _, record in found):
        index(file, codes, stretch, file.segments.filter(end__gte=stretch.start - timedelta(minutes=1)))
        backlog.add(codes["network"], codes["station"], stretch.start, stretch.end)


def index(file: File, codes: dict[str, str], stretch: Stretch, held: Iterable[Segment]) -> None:
    """Lengthen the segment that a new stretch continues, or begin one."""
    for segment in held:
        if segment.file_id == file.pk and stretch_of(segment).runs_into(stretch.start, stretch.rate_hz):
            Segment.objects.filter(pk=segment.pk).update(end=stretch.end)
            return
    Segment.objects.create(file=file, **stretch._asdict(), **codes)


def stretch_of(segment: Segment) -> Stretch:
    return Stretch(segment.start, segment.end, segment.rate_hz)
