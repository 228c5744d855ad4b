"""An import's way: the file is staged on disk, may be checked, and is then stored by a job."""

import hashlib
import os
import re
import shutil
import tempfile
import time
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from django.conf import settings

from locator.errors import InputError
from locator.formats import css
from locator.formats.detection import format_of
from locator.formats.document import Document
from monitor.errors import StorageError, TooLargeError
from monitor.imports.registry import DATA_ORDER, Importer, ImportFile, importer_for
from monitor.jobs.models import Job, JobState, Priority
from monitor.jobs.services import enqueue

# A file up to this size is stored in a moment, so its job may use the workers kept for urgent work.
SMALL_FILE_BYTES = 200_000
KEEP_STAGED_S = 24 * 3600
_BLOCK_BYTES = 2**20


@dataclass(frozen=True, slots=True)
class Staged:
    """A file in the site's keeping. It lies under its content's hash, so its name is only ever a label."""

    token: str
    name: str

    @property
    def path(self) -> Path:
        return _folder() / self.token

    def source(self, **options: Any) -> ImportFile:
        return ImportFile(path=self.path, name=self.name, digest=self.token, **options)


def stage(stream: IO[bytes], name: str) -> Staged:
    """Copy a file into the data folder. It appears there whole and on disk, or not at all."""
    name = _label(name)
    digest = hashlib.sha256()
    try:
        _folder().mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_folder(), prefix="partial-") as drafts:
            with open(Path(drafts, "draft"), "wb") as draft:
                while block := stream.read(_BLOCK_BYTES):
                    digest.update(block)
                    draft.write(block)
                    if draft.tell() > settings.MAX_UPLOAD_BYTES:
                        limit = f"{settings.MAX_UPLOAD_BYTES / 1e6:,.0f} MB"
                        raise TooLargeError(
                            f"larger than {limit}; split it, or raise SEISLOCI_MAX_UPLOAD_MB", name
                        )
                draft.flush()
                os.fsync(draft.fileno())
            os.replace(draft.name, _folder() / digest.hexdigest())
    except OSError as error:
        raise StorageError(f"{name} could not be kept: {error.strerror}") from error
    return Staged(digest.hexdigest(), name)


def bundled(files: Iterable[Staged]) -> list[Staged]:
    """The files, with the tables of each CSS3.0 database packed into one, since they are read together."""
    groups: dict[object, list[Staged]] = {}
    for file in dict.fromkeys(files):
        try:
            name = format_of(Document(file.path))
        except InputError:  # which its check will report
            name = ""
        key = (name, css.database_name(file.name)) if name in ("css", "css_site") else file
        groups.setdefault(key, []).append(file)
    return [group[0] if len(group) == 1 else _packed(group) for group in groups.values()]


def _packed(tables: list[Staged]) -> Staged:
    """Undated and in order, so that the same tables give the same file."""
    with tempfile.TemporaryFile() as stream:
        with zipfile.ZipFile(stream, "w") as archive:
            for index, table in enumerate(sorted(tables, key=lambda table: (table.name, table.token))):
                repeated = table.name in archive.namelist()
                member = zipfile.ZipInfo(f"{index}/{table.name}" if repeated else table.name)
                with table.path.open("rb") as source, archive.open(member, "w", force_zip64=True) as target:
                    shutil.copyfileobj(source, target)
        stream.seek(0)
        return stage(stream, f"{css.database_name(tables[0].name).strip('.') or 'tables'}.*")


def staged(token: str, name: str) -> Staged:
    """A file that was staged earlier."""
    found = Staged(token, _label(name))
    if not re.fullmatch("[0-9a-f]{64}", token) or not found.path.is_file():
        raise InputError("the uploaded file is no longer here; upload it again", found.name)
    return found


def importer(file: Staged, **options: Any) -> Importer:
    """The importer for the file's kind, which also says what role it needs."""
    return importer_for(file.source(**options))


def check(file: Staged, **options: Any) -> str:
    """Read the whole file and say what it holds, storing nothing. ``options`` go to ``ImportFile``."""
    source = file.source(**options)
    return importer_for(source).check(source)


def submit(file: Staged, *, author: str = "", delay_s: float = 0.0, **options: Any) -> Job:
    small = file.path.stat().st_size <= SMALL_FILE_BYTES
    return enqueue(
        "import",
        {"token": file.token, "name": file.name, **options},
        title=f"Import {file.name}",
        priority=Priority.FRESH if small else Priority.NORMAL,
        author=author,
        delay_s=delay_s,
    )


def submit_together(files: Iterable[Staged], *, author: str = "", **options: Any) -> list[Job]:
    """Queue files in the order of their kinds. Data wait for the stations and models that came with them."""
    jobs: list[Job] = []
    settings_jobs: list[int] = []
    for order, file in sorted(((importer(f, **options).order, f) for f in files), key=lambda pair: pair[0]):
        earlier = {"after": list(settings_jobs)} if settings_jobs else {}
        jobs.append(submit(file, author=author, **earlier, **options))  # type: ignore[arg-type]
        settings_jobs += [jobs[-1].pk] * (order < DATA_ORDER)
    return jobs


def stale_files() -> list[Path]:
    """Staged files and broken-off uploads that are a day old, and that no unfinished job names."""
    unfinished = Job.objects.filter(kind="import").exclude(state=JobState.DONE)
    needed = {arguments["token"] for arguments in unfinished.values_list("arguments", flat=True)}
    cutoff = time.time() - KEEP_STAGED_S
    return [path for path in _folder().glob("*") if path.name not in needed and path.stat().st_mtime < cutoff]


def _folder() -> Path:
    return Path(settings.DATA_DIR) / "uploads"


def _label(name: str) -> str:
    last_part = re.split(r"[/\\]", name)[-1]
    return "".join(character for character in last_part if character.isprintable())[:200] or "upload"
