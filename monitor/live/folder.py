"""The watched folder. A file that has stopped changing is imported, and moved out of the way."""

import stat
import time
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

from django.conf import settings

from locator.errors import InputError
from monitor.imports import services as imports
from monitor.jobs.runner import Run

AUTHOR = "watched folder"
LOOSE, DONE, FAILED = "picks", "done", "failed"
SETTLE_S = 3.0
_UNFINISHED_SUFFIXES = (".part", ".partial", ".tmp", ".crdownload", ".filepart")


def path() -> Path:
    return Path(settings.WATCH_DIR or settings.DATA_DIR / "inbox")


def waiting() -> list[Path]:
    """The files that are ready. Links are left alone, since they could lead to any file of the server."""
    (path() / LOOSE).mkdir(parents=True, exist_ok=True)
    files = [*sorted(path().iterdir()), *sorted((path() / LOOSE).iterdir())]
    return [file for file in files if _is_ready(file)]


def failures() -> list[tuple[str, str]]:
    """Each refused file's name and the cause."""
    notes = sorted((path() / FAILED).glob("*.error.txt"))
    return [(note.name.removesuffix(".error.txt"), note.read_text("utf-8", "replace")) for note in notes]


def take_files(run: Run) -> dict[str, int]:
    """Queue the import of each file, stations before what needs them. A file moves only once it is queued."""
    files = waiting()
    good: dict[Path, imports.Staged] = {}
    for file in files:
        options: dict[str, Any] = {"loose": True} if file.parent != path() else {}
        try:
            with _opened(file) as stream:
                staged = imports.stage(stream, file.name)
            imports.check(staged, **options)
        except InputError as error:
            run.warn(str(error))
            moved = _move(file, FAILED)
            moved.with_name(f"{moved.name}.error.txt").write_text(f"{error}\n", "utf-8")
        else:
            good[file] = staged
    whole = {file: staged for file, staged in good.items() if file.parent == path()}
    imports.submit_together(list(whole.values()), author=AUTHOR)
    imports.submit_together([good[file] for file in good if file not in whole], author=AUTHOR, loose=True)
    for file in good:
        _move(file, DONE)
    return {"queued": len(good), "refused": len(files) - len(good)}


def _is_ready(file: Path) -> bool:
    if file.name.startswith((".", "~")) or file.suffix.lower() in _UNFINISHED_SUFFIXES:
        return False
    try:
        status = file.lstat()
    except FileNotFoundError:  # its writer has just renamed it
        return False
    # A copy may keep the original's time of modification, but never its time of change.
    return stat.S_ISREG(status.st_mode) and time.time() - status.st_ctime >= SETTLE_S


def _opened(file: Path) -> BinaryIO:
    try:
        return file.open("rb")
    except PermissionError as error:
        raise InputError("the service's user may not read it", file.name) from error


def _move(file: Path, folder: str) -> Path:
    (path() / folder).mkdir(exist_ok=True)
    names = (f"{number}-{file.name}" if number else file.name for number in count())
    return file.rename(next(target for name in names if not (target := path() / folder / name).exists()))
