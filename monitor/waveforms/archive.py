"""Storing and fetching waveforms. Streams are named ``NET.STA.LOC.CHA``; traces are ObsPy's."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from locator.errors import InputError
from locator.times import format_time
from locator.waveforms import Record, to_trace
from locator.waveforms.files import read_traces
from locator.waveforms.traces import from_trace, is_waveform, join_pieces
from monitor import bulk
from monitor.errors import StorageError
from monitor.stations import restrictions
from monitor.stations.codes import rows_of
from monitor.waveforms import backlog, day_files, sds
from monitor.waveforms.day_files import Stretch
from monitor.waveforms.models import CODES, File, Segment, Unscanned

logger = logging.getLogger(__name__)


class Entry(NamedTuple):
    """A segment with its file's path. ``folder`` is ``None`` for the site's own day files."""

    stream: str
    folder: str | None
    path: str
    stretch: Stretch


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
                raise storage_error(stream, error) from error
    return stored


def storage_error(what: str, error: OSError) -> StorageError:
    return StorageError(
        f"{what} cannot be written to the archive in {sds.root()}: {error.strerror or error}. "
        "Make room there, then store it again"
    )


def fetch(streams: Iterable[str], start: datetime, end: datetime) -> Any:
    """An ObsPy ``Stream`` of these streams' samples from ``start`` to ``end``, both included."""
    rows = [
        row
        for stream in dict.fromkeys(streams)
        for row in _entries(Segment.objects.of_stream(stream), start, end + timedelta.resolution)
    ]
    return _traces(rows, start, end)


def fetch_segments(segments: QuerySet[Segment], start: datetime, end: datetime) -> Any:
    """The same, for whichever streams a query of the index selects."""
    return _traces(_entries(segments, start, end + timedelta.resolution), start, end)


def index_by_station(
    segments: QuerySet[Segment], start: datetime, end: datetime
) -> defaultdict[tuple[str, str], list[Entry]]:
    """What :func:`read` needs, for many stations in one query."""
    found = defaultdict(list)
    for entry in _entries(segments, start, end):
        network, station, *_ = entry.stream.split(".")
        found[network, station].append(entry)
    return found


def read(entries: Iterable[Entry], start: datetime, end: datetime) -> list[Record]:
    """One record for each stream, from ``start`` to ``end``, both included."""
    return join_pieces(_pieces(entries, start, end))


def fetch_records(segments: QuerySet[Segment], start: datetime, end: datetime) -> list[Record]:
    return read(_entries(segments, start, end + timedelta.resolution), start, end)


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


def segments_of(file: File, headers: Iterable[Any]) -> list[Segment]:
    """Unsaved index rows for a file's traces."""
    rows = []
    for stats in headers:
        codes = dict(zip(CODES, sds.stream_of(stats).split("."), strict=True))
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
    bulk.lock(sds.lock_name(piece.stream))
    relative = sds.day_path(piece.stream, piece.start.date())
    file = File.objects.filter(folder=None, path=relative).first() or File(path=relative)
    day_files.mend(file, piece.stream)
    half = timedelta(seconds=0.5 / piece.rate_hz)
    held = list(Segment.objects.of_stream(piece.stream).overlapping(piece.start - 2 * half, piece.end))
    new = np.ones(len(piece.samples), dtype=bool)
    for segment in held:
        new[piece.span(segment.start - half, segment.end - half)] = False
    if not new.all():
        stored.known += int((~new).sum())
        if differing := _differing_samples(piece):
            stored.warnings.append(
                f"{piece.stream}: {differing / piece.rate_hz:g} s after {format_time(piece.start)} overlap "
                "stored data with different samples; the stored ones are kept"
            )
    parts = list(sds.by_day(piece.with_samples(np.where(new, piece.samples, np.nan))))
    if not parts:
        return
    content = b"".join(map(sds.encode, parts))
    sds.append_all([(path_of(file), file.size, content)])
    file.size += len(content)
    file.save()
    codes = {name: getattr(piece, name) for name in CODES}
    for part in parts:
        day_files.index(file, codes, Stretch(part.start, part.end, part.rate_hz), held)
        stored.added += len(part.samples)
    if scan:
        backlog.add(piece.network, piece.station, parts[0].start, parts[-1].end)


def _differing_samples(piece: Record) -> int:
    differing = 0
    half = timedelta(seconds=0.5 / piece.rate_hz)
    for record in fetch_records(Segment.objects.of_stream(piece.stream), piece.start - half, piece.end):
        ours, theirs = (
            piece.cut(record.start - half, None).samples,
            record.cut(piece.start - half, None).samples,
        )
        count = min(len(ours), len(theirs))
        differing += int((np.abs(ours[:count] - theirs[:count]) > 0).sum())
    return differing


def _entries(segments: QuerySet[Segment], start: datetime, end: datetime) -> list[Entry]:
    allowed = segments.exclude(rows_of(restrictions.hidden_now()))
    rows = (allowed & Segment.objects.overlapping(start, end)).values_list(
        *CODES, "file__folder__path", "file__path", *Stretch._fields
    )
    return [Entry(".".join(row[:4]), row[4], row[5], Stretch(*row[6:])) for row in rows]


def _traces(entries: Iterable[Entry], start: datetime, end: datetime) -> Any:
    from obspy import Stream

    return Stream([to_trace(piece) for piece in _pieces(entries, start, end)]).sort()


def _pieces(entries: Iterable[Entry], start: datetime, end: datetime) -> Iterator[Record]:
    wanted: dict[tuple[str | None, str], list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.stretch.end > start:
            wanted[entry.folder, entry.path].append(entry)
    for (folder, path), held in wanted.items():
        try:
            if folder is None:
                stretches = [entry.stretch for entry in held]
                yield from day_files.read(sds.root() / path, held[0].stream, stretches, start, end)
                continue
            for trace in filter(is_waveform, list(read_traces(Path(folder, path), start, end))):
                if (stream := sds.stream_of(trace.stats)) in {entry.stream for entry in held}:
                    trace.stats.update(dict(zip(CODES, stream.split("."), strict=True)))
                    yield from_trace(trace)
        except (InputError, OSError) as error:
            # One lost file must not hide the others; its stretch shows as a gap.
            logger.warning("an indexed waveform file cannot be read: %s", error)
