"""Indexing an existing archive where it lies."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from locator.errors import InputError
from locator.waveforms.files import read_headers
from monitor import bulk
from monitor.waveforms import backlog, sds
from monitor.waveforms.archive import segments_of
from monitor.waveforms.models import File, Folder


@dataclass(slots=True)
class Indexed:
    """Counts of files: read for the first time or again, unchanged, without waveforms, and gone."""

    read: int = 0
    unchanged: int = 0
    other: int = 0
    gone: int = 0
    warnings: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        return (
            f"{self.read:,} files indexed, {self.unchanged:,} unchanged, "
            f"{self.other:,} without waveforms, {self.gone:,} gone"
        )


def index_folder(path: Path, *, scan: bool = False, progress: Callable[[int], None] | None = None) -> Indexed:
    """Bring the index of a folder up to date, reading only the files that have changed.

    With ``scan``, the detector is queued for what is new. Each file is a transaction of its own, so an
    interrupted run loses nothing.
    """
    path = path.expanduser().resolve()
    if not path.is_dir():
        raise InputError("no such folder", str(path))
    for other in (sds.root().resolve(), *(Path(row.path) for row in Folder.objects.exclude(path=str(path)))):
        if path.is_relative_to(other) or other.is_relative_to(path):
            raise InputError(f"it overlaps {other}, which is indexed already", str(path))
    folder, _ = Folder.objects.get_or_create(path=str(path))
    known = {
        name: (size, time) for name, size, time in folder.files.values_list("path", "size", "modified_ns")
    }
    result = Indexed()
    count = 0
    for count, name in enumerate(_walk(path), 1):
        state = known.pop(name, None)
        try:
            status = (path / name).stat()
            if state == (status.st_size, status.st_mtime_ns):
                result.unchanged += 1
            elif _index_file(folder, name, status, scan):
                result.read += 1
            else:
                result.other += 1
        except (InputError, OSError) as error:
            result.warnings.append(str(error))
        if progress:
            progress(count)
    if known and not count:
        raise InputError(
            "it is empty now; if its disk is not mounted, mount it. The index is kept", str(path)
        )
    for name in known:
        folder.files.filter(path=name).delete()
    result.gone = len(known)
    Folder.objects.filter(pk=folder.pk).update(indexed_at=timezone.now())
    return result


def forget_folder(path: Path) -> None:
    """Take a folder out of the index. Its files stay."""
    if not Folder.objects.filter(path=str(path.expanduser().resolve())).delete()[0]:
        raise InputError("this folder is not indexed", str(path))


def _walk(path: Path) -> Iterator[str]:
    """Archives often link each year to another disk, so links are followed, but no folder twice."""
    seen = set()
    for place, folders, names in os.walk(path, followlinks=True):
        if (real := os.path.realpath(place)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for file in (Path(place, name) for name in sorted(names) if not name.startswith(".")):
            if file.is_file():
                yield file.relative_to(path).as_posix()


def _index_file(folder: Folder, name: str, status: os.stat_result, scan: bool) -> bool:
    headers = read_headers(Path(folder.path, name)) if status.st_size else []
    with transaction.atomic():
        bulk.lock(f"folder {folder.pk}")
        state = {"size": status.st_size, "modified_ns": status.st_mtime_ns}
        file, _ = File.objects.update_or_create(folder=folder, path=name, defaults=state)
        try:
            rows = segments_of(file, headers)
        except InputError as error:
            raise InputError(error.cause, name) from error
        reached = dict(file.segments.values_list("station").annotate(Max("end")))
        file.segments.all().delete()
        file.segments.bulk_create(rows)
        for row in rows if scan else ():
            if (start := max(row.start, reached.get(row.station, row.start))) < row.end:
                backlog.add(row.network, row.station, start, row.end)
    return bool(rows)
