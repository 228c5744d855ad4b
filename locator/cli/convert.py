"""``seisloci convert``: a file's events or stations in another format."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.output import warn
from locator.formats import (
    EVENT_FORMATS,
    STATION_FORMATS,
    detect,
    event_chunks,
    iter_events,
    read_stations,
    station_chunks,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="events or stations in any format, or a folder of them")
    parser.add_argument(
        "--to",
        required=True,
        choices=list(EVENT_FORMATS | STATION_FORMATS),  # type: ignore[operator]
        metavar="FORMAT",
        help=f"for events {', '.join(EVENT_FORMATS)}; for stations {', '.join(STATION_FORMATS)}",
    )
    parser.add_argument("--stations", action="store_true", help="take the stations of a file that has both")
    parser.add_argument(
        "--output", type=Path, metavar="F", help="the file to write (default: standard output)"
    )
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    options = read_options(arguments)
    # A pipe can be read only once.
    path = Path(arguments.file)
    source = path if path.is_file() or path.is_dir() or not path.exists() else path.read_bytes()
    options["name"] = arguments.file
    stations = arguments.stations or arguments.to not in EVENT_FORMATS
    if not stations and arguments.to in STATION_FORMATS:
        stations = detect(source, **options | {"warn": None}).kind == "stations"
    if stations:
        chunks = station_chunks(read_stations(source, **options), arguments.to)
    else:
        chunks = event_chunks(iter_events(source, **options), arguments.to, warn=warn)
    _write(chunks, arguments.output)


def _write(chunks: Iterable[str], output: Path | None) -> None:
    """A file that proves faulty at its end leaves no half of a result, and overwrites nothing."""
    beside = output.parent if output and (output.is_file() or not output.exists()) else None
    with tempfile.TemporaryDirectory(dir=beside, prefix=".partial-") as folder:
        draft = Path(folder, "draft")
        with draft.open("w", encoding="utf-8", newline="") as stream:
            stream.writelines(chunks)
        if output and beside:
            os.replace(draft, output)
            return
        with draft.open(encoding="utf-8", newline="") as stream:
            if output:
                output.write_text(stream.read(), encoding="utf-8")
            else:
                sys.stdout.writelines(stream)
