"""Where the real bulletins and records lie. They are no part of the repository."""

import os
from pathlib import Path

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
