"""Telling a waveform file's format, by ObsPy's own probes."""

import shutil
import tempfile
import warnings
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from locator.formats.document import Document

MSEED3 = "MSEED3"  # which ObsPy does not read
MSEED3_MARK = b"MS\x03"
# These are indexes that name the files which hold their samples.
LINKING_FORMATS = frozenset({"CSS", "NNSA_KB_CORE", "Q"})

_COMMON_FORMATS = ("MSEED", "SAC", "GSE2", "SEISAN")
# Reading a pickle runs whatever code it holds.
_REFUSED_FORMATS = frozenset({"PICKLE"})


def waveform_format(path: Path, *, follow_links: bool = True) -> str | None:
    """ObsPy's name for the format of an unpacked file, told from its content."""
    with path.open("rb") as stream:
        if stream.read(len(MSEED3_MARK)) == MSEED3_MARK:
            return MSEED3
    for name in _format_names():
        if name in LINKING_FORMATS and not follow_links:
            continue
        try:
            with warnings.catch_warnings(action="ignore"):
                if plugin(name, "isFormat")(str(path)):
                    return name
        except Exception:  # a probe that trips over a foreign file has said no
            continue
    return None


def format_in(document: Document) -> str | None:
    """That of a document, which may be packed or lie in memory. Some probes take only a path."""
    with document.open() as stream:
        if document.path and getattr(stream, "name", None) == str(document.path):
            return waveform_format(document.path, follow_links=False)
        with tempfile.TemporaryDirectory() as folder:
            with (path := Path(folder, "probed")).open("wb") as copy:
                shutil.copyfileobj(stream, copy)
            return waveform_format(path, follow_links=False)


@cache
def plugin(kind: str, function: str) -> Callable[..., Any]:
    # ``obspy.read`` would take the path for a pattern or a URL, and would try to unpickle the file.
    (entry,) = metadata.distribution("obspy").entry_points.select(
        group=f"obspy.plugin.waveform.{kind}", name=function
    )
    return entry.load()


@cache
def _format_names() -> tuple[str, ...]:
    from obspy.core.util.base import ENTRY_POINTS

    known = [name for name in ENTRY_POINTS["waveform"] if name not in _REFUSED_FORMATS]
    return tuple(dict.fromkeys((*_COMMON_FORMATS, *known)))
