"""The ``seisloci`` command's science half.

A command is a module with ``add_arguments(parser)`` and ``run(arguments)``. Only the module asked for is
imported, which keeps the start quick.
"""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Mapping, Sequence
from importlib import metadata

from locator.errors import SeislociError

BAD_INPUT = 2
INTERRUPTED = 130

# name: (module, summary)
COMMANDS = {
    "locate": ("locator.cli.locate", "find every place that fits an event's arrivals"),
    "relocate": ("locator.cli.relocate", "relocate events against each other by double differences"),
    "curves": ("locator.cli.curves", "write δt curves, S−P circles and rays as GeoJSON"),
    "chart": ("locator.cli.chart", "draw the δt chart of two or three stations"),
    "magnitude": ("locator.cli.magnitude", "compute magnitudes from amplitudes and durations"),
    "moment": ("locator.cli.moment", "find Mw, corner frequency and stress drop from spectra"),
    "mechanism": ("locator.cli.mechanism", "find focal mechanisms from first motions"),
    "calibrate": ("locator.cli.calibrate", "learn, apply and export station and array corrections"),
    "array": ("locator.cli.array", "measure back-azimuth and slowness on an array's records"),
    "depth": ("locator.cli.depth", "find an event's depth from its depth phases, pP and sP"),
    "coda": ("locator.cli.coda", "measure P and coda spectra, magnitudes and yield"),
    "screen": ("locator.cli.screen", "lay out the evidence on what kind of source an event was"),
    "pick": ("locator.cli.pick", "pick P and S onsets on waveforms"),
    "phasenet": ("locator.cli.phasenet", "install, check or remove PhaseNet's weights"),
    "convert": ("locator.cli.convert", "write events or stations in another format"),
    "associate": ("locator.cli.associate", "gather unassociated picks into events"),
}


def main(argv: Sequence[str] | None = None, commands: Mapping[str, tuple[str, str]] = COMMANDS) -> int:
    # The matrices here are small: threads would only fight the other processes for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _print_unicode()
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="seisloci", description="Locate and review seismic events.")
    parser.add_argument("--version", action="version", version=f"seisloci {metadata.version('seisloci')}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (module_name, summary) in commands.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            module = importlib.import_module(module_name)
            module.add_arguments(subparser)
    arguments = parser.parse_args(words)
    try:
        return module.run(arguments) or 0
    except SeislociError as error:
        print(f"seisloci: {error}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        # The reader has left, as `head` does; without this Python complains again while it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"seisloci: {place}{error.strerror or error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED


def _print_unicode() -> None:
    """Files and pipes get UTF-8 whatever the locale; a terminal gets an escape for a letter that it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
