"""Storing and fetching waveforms. Streams are named ``NET.STA.LOC.CHA``; traces are ObsPy's."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from locator.errors import InputError
from locator.times import format_time
from locator.waveforms import Record, from_traces
from locator.waveforms.files import read_headers, read_traces
from locator.waveforms.traces import SAME_RATE, from_trace, is_waveform
from monitor import bulk
from monitor.errors import StorageError
from monitor.waveforms import backlog, sds
from monitor.waveforms.models import CODES, File, Segment, Unscanned

logger = logging.getLogger(__name__)


@dataclass(slots=True)
class StoredWaveforms:
    """``known`` counts the samples whose times the archive held already."""

    added: int = 0
    known: int = 0
    streams: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)


def store(traces: Iterable[Any], *, scan: bool = True) -> StoredWaveforms:
    """Add the samples that the archive lacks, and with ``scan`` queue the detector for them.

    When this returns they are on the disk and in the index. It raises ``StorageError`` if the disk is full;
    what was stored before stays, and calling it again adds only the rest.
    """
    stored = StoredWaveforms()
    for trace in filter(is_waveform, traces):
        stream = sds.stream_of(trace.stats)
        stored.streams.add(stream)
        record = replace(from_trace(trace), **dict(zip(CODES, stream.split("."), strict=True)))  # type: ignore[arg-type]
        for piece in sds.by_day(record):
            try:
                _store_piece(piece, stored, scan)
            except OSError as error:
                raise StorageError(
                    f"{stream} cannot be written to the archive in {sds.root()}: {error.strerror or error}. "
                    "Make room there, then store it again"
                ) from error
    return stored


def fetch(streams: Iterable[str], start: datetime, end: datetime) -> Any:
    """An ObsPy ``Stream`` of these streams' samples from ``start`` to ``end``, both included."""
    after = end + timedelta(microseconds=1)
    rows = [
        row
        for stream in dict.fromkeys(streams)
        for row in _with_files(Segment.objects.of_stream(stream), start, after)
    ]
    return _read(rows, start, end)


def fetch_segments(segments: QuerySet[Segment], start: datetime, end: datetime) -> Any:
    """The same, for whichever streams a query of the index selects."""
    return _read(_with_files(segments, start, end + timedelta(microseconds=1)), start, end)


def availability(segments: QuerySet[Segment]) -> Iterator[tuple[str, datetime, datetime]]:
    """Each unbroken stretch as stream, start and end: segments that meet or overlap are joined."""
    rows = segments.order_by(*CODES, "start").values_list(*CODES, "start", "end", "rate_hz")
    for codes, group in groupby(rows.iterator(), key=lambda row: row[:4]):
        (start, end, _), *rest = (row[4:] for row in group)
        stream = ".".join(codes)
        for next_start, next_end, rate_hz in rest:
            if (next_start - end).total_seconds() * rate_hz > 0.5:
                yield stream, start, end
                start = next_start
            end = max(end, next_end)
        yield stream, start, end


def remove(network: str, stations: Iterable[str] | None = None) -> int:
    """Delete a network's data, or some of its stations', from the site's own files; returns their number."""
    chosen: dict[str, Any] = {"network": network.upper()}
    if stations is not None:
        chosen["station__in"] = [code.upper() for code in stations]
    with transaction.atomic():
        files = File.objects.filter(folder=None, pk__in=Segment.objects.filter(**chosen).values("file"))
        paths = [path_of(file) for file in files]
        Unscanned.objects.filter(**chosen).delete()
        files.delete()
    for path in paths:
        path.unlink(missing_ok=True)
    return len(paths)


def path_of(file: File) -> Path:
    return (Path(file.folder.path) if file.folder else sds.root()) / file.path


def segments_of(file: File, headers: Iterable[Any], stream: str | None = None) -> list[Segment]:
    """Unsaved index rows for a file's traces. ``stream`` stands in for the codes in their headers."""
    rows = []
    for stats in headers:
        codes = dict(zip(CODES, (stream or sds.stream_of(stats)).split("."), strict=True))
        start = stats.starttime.datetime.replace(tzinfo=UTC)
        end = start + timedelta(seconds=stats.npts / stats.sampling_rate)
        while start < end:
            until = min(end, start + timedelta(days=1))
            rows.append(Segment(file=file, start=start, end=until, rate_hz=stats.sampling_rate, **codes))
            start = until
    return rows


@transaction.atomic
def _store_piece(piece: Record, stored: StoredWaveforms, scan: bool) -> None:
    """The lock makes one writer of a stream's files; the index changes only after the disk has the data."""
    bulk.lock(f"waveforms {piece.stream}")
    file = _day_file(piece)
    half = timedelta(seconds=0.5 / piece.rate_hz)
    held = _with_files(Segment.objects.of_stream(piece.stream), piece.start - 2 * half, piece.end)
    new = np.ones(len(piece.samples), dtype=bool)
    for segment in held:
        new[piece.span(segment.start - half, segment.end - half)] = False
    if not new.all():
        stored.known += int((~new).sum())
        if differing := _differing_samples(piece, held):
            stored.warnings.append(
                f"{piece.stream}: {differing / piece.rate_hz:g} s after {format_time(piece.start)} overlap "
                "stored data with different samples; the stored ones are kept"
            )
    parts = list(sds.by_day(piece.with_samples(np.where(new, piece.samples, np.nan))))
    if not parts:
        return
    path = path_of(file)
    sds.append(path, b"".join(map(sds.encode, parts)))
    file.size = path.stat().st_size
    file.save()
    for part in parts:
        _index(part, file, held)
        stored.added += len(part.samples)
    if scan:
        backlog.add(piece.network, piece.station, parts[0].start, parts[-1].end)


def _day_file(piece: Record) -> File:
    """The piece's file, indexed afresh if a writer died between the disk and the database."""
    relative = sds.day_path(piece.stream, piece.start.date())
    file = File.objects.filter(folder=None, path=relative).first() or File(path=relative)
    path = path_of(file)
    size = path.stat().st_size if path.exists() else 0
    if size != file.size:
        if size % sds.MIN_RECORD_BYTES:
            size -= size % sds.RECORD_BYTES
            with path.open("r+b") as torn:
                torn.truncate(size)
        file.size = size
        file.save()
        file.segments.all().delete()
        found = Segment.objects.bulk_create(
            segments_of(file, read_headers(path) if size else [], piece.stream)
        )
        if found:
            backlog.add(
                piece.network, piece.station, min(row.start for row in found), max(row.end for row in found)
            )
    return file


def _index(part: Record, file: File, held: Iterable[Segment]) -> None:
    for segment in held:
        meets = abs((part.start - segment.end).total_seconds()) * part.rate_hz <= 0.5
        if meets and segment.file_id == file.pk and abs(segment.rate_hz / part.rate_hz - 1) < SAME_RATE:
            Segment.objects.filter(pk=segment.pk).update(end=part.end)
            return
    codes = {name: getattr(part, name) for name in CODES}
    Segment.objects.create(file=file, start=part.start, end=part.end, rate_hz=part.rate_hz, **codes)


def _differing_samples(piece: Record, held: list[Segment]) -> int:
    differing = 0
    half = timedelta(seconds=0.5 / piece.rate_hz)
    for record in from_traces(_read(held, piece.start - half, piece.end)):
        ours, theirs = (
            piece.cut(record.start - half, None).samples,
            record.cut(piece.start - half, None).samples,
        )
        count = min(len(ours), len(theirs))
        differing += int((np.abs(ours[:count] - theirs[:count]) > 0).sum())
    return differing


def _with_files(segments: QuerySet[Segment], start: datetime, end: datetime) -> list[Segment]:
    return list((segments & Segment.objects.overlapping(start, end)).select_related("file__folder"))


def _read(rows: Iterable[Segment], start: datetime, end: datetime) -> Any:
    from obspy import Stream

    wanted: dict[File, set[str]] = defaultdict(set)
    for row in rows:
        wanted[row.file].add(row.stream)
    traces = []
    for file, streams in wanted.items():
        try:
            found = list(read_traces(path_of(file), start, end))
        except (InputError, OSError) as error:
            # One lost file must not hide the others; its stretch shows as a gap.
            logger.warning("an indexed waveform file cannot be read: %s", error)
            continue
        for trace in filter(is_waveform, found):
            stream = sds.stream_of(trace.stats) if file.folder_id else next(iter(streams))
            if stream in streams:
                trace.stats.update(dict(zip(CODES, stream.split("."), strict=True)))
                traces.append(trace)
    return Stream(traces).sort()
