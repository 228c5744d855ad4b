"""Appending a live feed's miniSEED records as they came, many streams in one transaction.

A record that overlaps stored samples in part has to be cut, and takes the slower way through
:func:`monitor.waveforms.archive.store`.
"""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db import transaction

from locator.channel_codes import is_horizontal
from locator.waveforms import miniseed, to_trace
from locator.waveforms.miniseed import Packed
from monitor import bulk
from monitor.waveforms import archive, backlog, day_files, sds
from monitor.waveforms.day_files import Stretch
from monitor.waveforms.models import CODES, File, Segment, Unscanned

# Longer than any sample, so that the segment which a record continues is among those looked at.
_NEAR = timedelta(minutes=2)


@dataclass(slots=True)
class _Held:
    """A segment of the index, or with no ``pk`` one that this batch begins."""

    pk: int | None
    file_id: int
    stretch: Stretch
    grown: bool = False


def append(records: Iterable[tuple[str, Packed]]) -> None:
    """Store records with their streams' names. When this returns, each sample is on the disk, once."""
    days: dict[date, dict[str, list[Packed]]] = defaultdict(lambda: defaultdict(list))
    for stream, record in records:
        for part in _by_day(record):
            days[part.start.date()][stream].append(part)
    for day, streams in sorted(days.items()):
        try:
            awkward = _append_day(day, streams)
        except OSError as error:
            raise archive.storage_error("the feed's data", error) from error
        archive.store(to_trace(part) for record in awkward for part in miniseed.unpack(record.content))


def _by_day(record: Packed) -> list[Packed]:
    """Every stream has a record that runs past midnight, all at once, so those stay in the batch."""
    if _last_sample(record).date() == record.start.date():
        return [record]
    parts = (part for whole in miniseed.unpack(record.content) for part in sds.by_day(whole))
    return [packed for part in parts for _, packed in miniseed.split(sds.encode(part))]


@transaction.atomic
def _append_day(day: date, streams: dict[str, list[Packed]]) -> list[Packed]:
    bulk.lock(*map(sds.lock_name, streams))
    files = _files(day, streams)
    held = _segments(streams)
    awkward: list[Packed] = []
    unscanned: dict[tuple[str, str], Unscanned] = {}
    contents = []
    for stream, records in streams.items():
        file_id, path, size = files[stream]
        new = _take(sorted(records, key=lambda record: record.start), held[stream], file_id, awkward)
        if new:
            contents.append((file_id, sds.root() / path, size, b"".join(record.content for record in new)))
            network, station, _, channel = stream.split(".")
            row = unscanned.setdefault(
                (network, station),
                Unscanned(network=network, station=station, start=new[0].start, end=new[0].end),
            )
            row.start, row.end = min(row.start, new[0].start), max(row.end, new[-1].end)
            row.fresh |= not is_horizontal(channel)
    sds.append_all([content[1:] for content in contents])
    bulk.update(File, "size", {file_id: size + len(content) for file_id, _, size, content in contents})
    grown = [(stream, one) for stream, segments in held.items() for one in segments if one.grown]
    bulk.update(Segment, "end", {one.pk: one.stretch.end for _, one in grown if one.pk})
    Segment.objects.bulk_create(
        Segment(
            file_id=one.file_id, **one.stretch._asdict(), **dict(zip(CODES, stream.split("."), strict=True))
        )
        for stream, one in grown
        if not one.pk
    )
    backlog.add_rows(list(unscanned.values()))
    return awkward


def _files(day: date, streams: Iterable[str]) -> dict[str, tuple[int, str, int]]:
    """Each stream's file, as its id, its path, and the size that both the disk and the index give it."""
    paths, root = {sds.day_path(stream, day): stream for stream in streams}, str(sds.root())
    rows = File.objects.filter(folder=None, path__in=list(paths)).values_list("pk", "path", "size")
    files = {paths[row[1]]: row for row in rows}
    made = File.objects.bulk_create(File(path=path) for path, stream in paths.items() if stream not in files)
    files |= {paths[file.path]: (file.pk, file.path, 0) for file in made}
    for stream, (pk, path, size) in files.items():
        try:
            found = os.stat(f"{root}/{path}").st_size
        except FileNotFoundError:
            found = 0
        if found != size:
            day_files.mend(file := File(pk=pk, path=path, size=size), stream)
            files[stream] = pk, path, file.size
    return files


def _segments(streams: dict[str, list[Packed]]) -> dict[str, list[_Held]]:
    records = [record for each in streams.values() for record in each]
    rows = Segment.objects.overlapping(
        min(record.start for record in records) - _NEAR, max(record.end for record in records)
    ).filter(station__in={stream.split(".")[1] for stream in streams})
    held: dict[str, list[_Held]] = {stream: [] for stream in streams}
    for *codes, pk, file_id, start, end, rate_hz in rows.values_list(*CODES, "pk", "file", *Stretch._fields):
        if (stream := ".".join(codes)) in held:
            held[stream].append(_Held(pk, file_id, Stretch(start, end, rate_hz)))
    return held


def _take(records: Sequence[Packed], held: list[_Held], file_id: int, awkward: list[Packed]) -> list[Packed]:
    """The records that are wholly new, each entered in ``held``."""
    new = []
    for record in records:
        half = timedelta(seconds=0.5 / record.rate_hz)
        first, last = record.start + half, record.end - half
        overlapped = [one.stretch for one in held if one.stretch.start < last and first < one.stretch.end]
        if any(stretch.start <= first and last <= stretch.end for stretch in overlapped):
            continue
        if overlapped or _last_sample(record).date() != record.start.date():
            awkward.append(record)
            continue
        new.append(record)
        for one in held:
            if one.file_id == file_id and one.stretch.runs_into(record.start, record.rate_hz):
                one.stretch, one.grown = one.stretch._replace(end=record.end), True
                break
        else:
            held.append(_Held(None, file_id, Stretch(record.start, record.end, record.rate_hz), grown=True))
    return new


def _last_sample(record: Packed) -> datetime:
    return record.end - timedelta(seconds=1 / record.rate_hz)
