"""Where the real bulletins and records lie. They are no part of the repository."""

import hashlib
import os
import re
from pathlib import Path

LIST = Path(__file__).parents[1] / "docs/reference/data-sets.md"
UNSET = "needs the real data sets: set SEISLOCI_DATA to their folder"


def data_folder():
    """The folder that SEISLOCI_DATA names, or None if it is unset. A folder that is missing is an error."""
    if not (name := os.environ.get("SEISLOCI_DATA")):
        return None
    if not Path(name).is_dir():
        raise SystemExit(f"SEISLOCI_DATA names {name}, which is no folder")
    return Path(name).resolve()


def data_set(name=""):
    """A file or folder of the real data, for a benchmark."""
    if (folder := data_folder()) is None:
        raise SystemExit(f"This benchmark {UNSET}.")
    return folder / name


def checksum(folder):
    digest = hashlib.sha256()
    for path in sorted(each.relative_to(folder).as_posix() for each in folder.rglob("*") if each.is_file()):
        digest.update(f"{path} {hashlib.sha256((folder / path).read_bytes()).hexdigest()}\n".encode())
    return digest.hexdigest()[:12]


def listed_sets():
    """The manual's data sets, each with its checksum."""
    return dict(
        re.findall(r"^\| `([\w/]+)` \|.*\| (\w+) \|$", LIST.read_text(encoding="utf-8"), re.MULTILINE)
    )


if __name__ == "__main__":
    for name, expected in listed_sets().items():
        found = checksum(data_set(name)) if data_set(name).is_dir() else None
        print(f"{name}:", {None: "missing", expected: "as listed"}.get(found, f"differs ({found})"))
