"""Day files in the SDS layout: YEAR/NET/STA/CHA.D/NET.STA.LOC.CHA.D.YEAR.DAY, in miniSEED."""

import errno
import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from locator.errors import InputError
from locator.waveforms import Record, to_trace
from locator.waveforms.files import LIBMSEED
from locator.waveforms.filters import runs
from monitor.waveforms.models import CODES, EARLIEST, LATEST
from monitor.waveforms.models import root as root

# Short records waste little when a live feed adds a few seconds at a time.
RECORD_BYTES = 512

_CODE = re.compile(r"[A-Z0-9_+-]{0,16}")
# What miniSEED's header holds of each code; the file's name and the index hold it whole.
_HEADER_LENGTHS = (2, 5, 2, 3)
_NO_CODE = "_"
_STEIM2_LIMIT = 2**29


def stream_of(stats: Any) -> str:
    """A trace's ``NET.STA.LOC.CHA`` as the archive spells it; raises ``InputError`` if it cannot be kept."""
    stream = stream_name(tuple(str(stats[name]) for name in CODES))
    if not EARLIEST.timestamp() <= stats.starttime.timestamp <= stats.endtime.timestamp < LATEST.timestamp():
        raise InputError(f"the time of {stream} is outside the years {EARLIEST.year} to {LATEST.year}")
    return stream


@lru_cache(maxsize=8192)
def stream_name(written: tuple[str, ...]) -> str:
    codes = ["".join(code.upper().split()) for code in written]
    codes[2] = codes[2].strip("-")
    stream = ".".join(codes)
    if not codes[1] or not all(map(_CODE.fullmatch, codes)):
        raise InputError(
            f"the stream {stream!r} needs a station code, and codes of at most 16 letters, digits, _, + or -"
        )
    return stream


def lock_name(stream: str) -> str:
    """Whoever changes a station's files holds this lock."""
    return f"waveforms {stream.split('.')[1]}"


@lru_cache(maxsize=8192)
def day_path(stream: str, day: date) -> str:
    network, station, _, channel = stream.split(".")
    return f"{day.year}/{network or _NO_CODE}/{station}/{channel or _NO_CODE}.D/{stream}.D.{day:%Y.%j}"


def by_day(record: Record) -> Iterator[Record]:
    """The record's unbroken stretches, cut at midnight."""
    for run in runs(~np.isnan(record.samples)):
        first = run.start
        while first < run.stop:
            start = record.time_at(first)
            midnight = datetime.combine(start.date() + timedelta(days=1), datetime.min.time(), UTC)
            last = min(run.stop, max(record.index_at(midnight), first + 1))
            yield record.part(slice(first, last))
            first = last


def encode(record: Record) -> bytes:
    """As miniSEED, in the smallest encoding that keeps every sample exactly."""
    trace, samples = to_trace(record), record.samples
    for name, length in zip(CODES, _HEADER_LENGTHS, strict=True):
        trace.stats[name] = trace.stats[name][:length]
    largest = np.abs(samples).max()
    if largest < 2**31 and (samples == np.rint(samples)).all():
        trace.data, encoding = samples.astype(np.int32), "STEIM2" if 2 * largest < _STEIM2_LIMIT else "INT32"
    elif largest < np.finfo(np.float32).max and (samples.astype(np.float32) == samples).all():
        trace.data, encoding = samples.astype(np.float32), "FLOAT32"
    else:
        encoding = "FLOAT64"
    buffer = io.BytesIO()
    with LIBMSEED:
        trace.write(buffer, format="MSEED", encoding=encoding, reclen=RECORD_BYTES)
    return buffer.getvalue()


def append_all(additions: Sequence[tuple[Path, int, bytes]]) -> None:
    """Add to files of known sizes, and wait for the disk. A file that cannot take all is left as it was."""
    unsynced: dict[Path, None] = {}
    for path, size, content in additions:
        unsynced[path] = None
        if not size:
            # A new file or folder outlives a power cut only once the folder that lists it is written.
            missing = [folder for folder in path.parents if not folder.exists()]
            path.parent.mkdir(parents=True, exist_ok=True)
            unsynced |= dict.fromkeys(entry.parent for entry in (path, *missing) if os.name == "posix")
        with path.open("ab", buffering=0) as file:
            if file.tell() != size:
                # A writer that stood still has lost its lock, and another has taken its place.
                raise OSError(errno.EBUSY, "another writer has changed the file", str(path))
            try:
                rest = memoryview(content)
                while rest:
                    rest = rest[file.write(rest) :]
            except OSError:
                file.truncate(size)
                raise
    try:
        # With all written first, the file system commits them together.
        sync(unsynced)
    except OSError:
        # The system may drop what it failed to write, and a second try would not notice.
        for path, size, _ in additions:
            os.truncate(path, size)
        raise


def sync(paths: Iterable[Path]) -> None:
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
