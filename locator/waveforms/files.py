"""Reading waveform files in any format that ObsPy knows, and in miniSEED 3."""

import bz2
import gzip
import io
import lzma
import tarfile
import tempfile
import threading
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import IO, Any

from locator.errors import InputError, brief
from locator.formats.waveform_probe import LINKING_FORMATS, MSEED3, plugin
from locator.formats.waveform_probe import waveform_format as waveform_format
from locator.times import format_time
from locator.waveforms.record import Record
from locator.waveforms.traces import from_traces, is_waveform

MAX_UNPACKED_BYTES = 4 * 2**30
MAX_PACKED_FILES = 100_000

_ZIP, _TAR = b"PK\x03\x04", b"ustar"
_UNPACKERS: dict[bytes, Callable[[Path], io.BufferedIOBase]] = {
    b"\x1f\x8b\x08": gzip.GzipFile,
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ": lzma.LZMAFile,
}
_NOT_WAVEFORMS = "this is no waveform format that ObsPy reads (miniSEED, SAC, GSE2, SEISAN and others)"

# ObsPy's miniSEED library keeps its error handlers in global state, so threads must take turns at it.
LIBMSEED = threading.Lock()

Warn = Callable[[str], None]


class NoRecordsError(InputError):
    """The files are sound, but hold nothing of the time asked for."""


def read_records(
    path: str | Path, start: datetime | None = None, end: datetime | None = None, *, warn: Warn | None = None
) -> list[Record]:
    """The records of a file, or of every waveform file under a folder, between two times."""
    files = _files_of(Path(path))
    records = from_traces(trace for file in files for trace in read_traces(file, start, end, warn=warn))
    records = [part for record in records if len((part := record.cut(start, end)).samples)]
    if records:
        return records
    held = [trace.stats for file in files for trace in read_traces(file)]
    if not held:
        raise InputError("it holds no samples", str(path))
    first, last = min(stats.starttime for stats in held), max(stats.endtime for stats in held)
    asked = " to ".join(format_time(time) for time in (start, end) if time)
    raise NoRecordsError(f"no data at {asked}; the records run from {first} to {last}", str(path))


def records_by_file(path: str | Path, *, warn: Warn | None = None) -> Iterator[list[Record]]:
    """As :func:`read_records`, a file at a time, for a folder that is too large to hold."""
    return (from_traces(read_traces(file, warn=warn)) for file in _files_of(Path(path)))


def _files_of(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [file for file in sorted(path.rglob("*")) if file.is_file()]
    if not (files := [file for file in files if _is_packed(file) or waveform_format(file)]):
        raise InputError("this folder holds no waveform files", str(path))
    return files


def read_traces(
    path: Path,
    start: datetime | None = None,
    end: datetime | None = None,
    *,
    name: str | None = None,
    follow_links: bool = True,
    warn: Warn | None = None,
) -> Iterator[Any]:
    """A file's ObsPy traces, as it holds them. It may be packed with gzip, bzip2, xz, zip or tar.

    Pass ``follow_links=False`` for an upload, which must not name other files. ``warn`` is told of damage
    that the reader got past.
    """
    name = name or str(path)
    if not path.is_file():
        raise InputError("no such file", name)
    if not path.stat().st_size:
        raise InputError("the file is empty", name)
    if not _is_packed(path):
        yield from _read(path, start, end, name, follow_links, warn)
        return
    found = False
    for member, unpacked in _unpack(path, name):
        if waveform_format(unpacked):
            found = True
            yield from _read(unpacked, start, end, f"{name} ({member})" if member else name, False, warn)
    if not found:
        raise InputError(_NOT_WAVEFORMS, name)


def read_headers(path: Path) -> list[Any]:
    """The ObsPy ``Stats`` of each trace; miniSEED is not unpacked for them. Other files give none."""
    kind = waveform_format(path)
    if kind != "MSEED":
        return [trace.stats for trace in read_traces(path)] if kind or _is_packed(path) else []
    try:
        with LIBMSEED, warnings.catch_warnings(action="ignore"):
            stream = plugin(kind, "readFormat")(str(path), headonly=True)
    except Exception as error:  # ObsPy's readers raise bare Exceptions
        raise InputError(f"this {kind} file is damaged: {brief(error)}", str(path)) from error
    return [trace.stats for trace in stream if trace.stats.npts and trace.stats.sampling_rate > 0]


def _read(
    path: Path, start: datetime | None, end: datetime | None, name: str, follow_links: bool, warn: Warn | None
) -> list[Any]:
    from obspy import UTCDateTime

    kind = waveform_format(path)
    if kind is None:
        raise InputError(_NOT_WAVEFORMS, name)
    if kind in LINKING_FORMATS and not follow_links:
        raise InputError(f"a {kind} file only names its data files; import it from its own folder", name)
    first, last = (UTCDateTime(time) if time else None for time in (start, end))
    limits = {"starttime": first, "endtime": last} if kind == "MSEED" else {}
    try:
        with LIBMSEED, warnings.catch_warnings(record=True, action="always") as complaints:
            stream = _miniseed3(path) if kind == MSEED3 else plugin(kind, "readFormat")(str(path), **limits)
    except Exception as error:  # ObsPy's readers raise bare Exceptions
        raise InputError(f"this {kind} file is damaged: {brief(error)}", name) from error
    damage = [complaint.message for complaint in complaints if issubclass(complaint.category, UserWarning)]
    if warn and damage:
        warn(f"{name}: {brief(damage[0])}")
    traces = [trace for trace in stream if is_waveform(trace)]
    if first or last:
        traces = [trace.slice(first, last, nearest_sample=False) for trace in traces]
    return traces


def _miniseed3(path: Path) -> list[Any]:
    """ObsPy's traces, by EarthScope's library. What comes before a damaged record is kept, with a warning."""
    from obspy import Trace, UTCDateTime
    from pymseed import MiniSEEDError, MS3TraceList, sourceid2nslc

    listed, traces = MS3TraceList(), []
    try:
        listed.add_file(str(path), unpack_data=True)
    except MiniSEEDError as error:
        if not len(listed):
            raise
        warnings.warn(f"its later records are damaged: {error}", stacklevel=1)
    for source in listed:
        codes = dict(
            zip(("network", "station", "location", "channel"), sourceid2nslc(source.sourceid), strict=True)
        )
        for segment in source:
            if segment.sampletype in ("i", "f", "d") and segment.samprate > 0:
                timing = {"starttime": UTCDateTime(ns=segment.starttime), "sampling_rate": segment.samprate}
                traces.append(Trace(segment.np_datasamples.copy(), codes | timing))
    return traces


def _is_packed(path: Path) -> bool:
    head = _head(path.open("rb"))
    return head.startswith((_ZIP, *_UNPACKERS)) or head.endswith(_TAR)


def _unpack(path: Path, name: str) -> Iterator[tuple[str, Path]]:
    """Each packed file in turn, in a temporary file whose name is ours."""
    room = MAX_UNPACKED_BYTES
    with tempfile.TemporaryDirectory() as folder:
        unpacked = Path(folder, "member")
        try:
            for count, (member, source) in enumerate(_members(path), 1):
                with source, unpacked.open("wb") as target:
                    while block := source.read(2**20):
                        room -= target.write(block)
                        if room < 0:
                            raise InputError(
                                f"it unpacks to over {MAX_UNPACKED_BYTES >> 30} GiB; split it", name
                            )
                if count > MAX_PACKED_FILES:
                    raise InputError(f"it holds over {MAX_PACKED_FILES:,} files; split it", name)
                yield member, unpacked
        except (
            EOFError,
            RuntimeError,
            OSError,
            lzma.LZMAError,
            tarfile.TarError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise InputError(f"it cannot be unpacked: {error}", name) from error


def _members(path: Path) -> Iterator[tuple[str, io.BufferedIOBase | IO[bytes]]]:
    head = _head(path.open("rb"))
    if head.startswith(_ZIP):
        with zipfile.ZipFile(path) as archive:
            yield from (
                (info.filename, archive.open(info)) for info in archive.infolist() if not info.is_dir()
            )
        return
    unpack = next((unpack for mark, unpack in _UNPACKERS.items() if head.startswith(mark)), None)
    if unpack and not _head(unpack(path)).endswith(_TAR):
        yield "", unpack(path)
        return
    with tarfile.open(path) as tar:
        yield from (
            (info.name, source) for info in tar if info.isfile() and (source := tar.extractfile(info))
        )


def _head(file: io.BufferedIOBase) -> bytes:
    """As far as the mark of a tar archive."""
    with file:
        return file.read(257 + len(_TAR))
