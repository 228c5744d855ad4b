"""``seisloci backup``: write a whole site to one file."""

import argparse
from pathlib import Path

from locator.errors import InputError
from monitor.commands.site import add_site_arguments, opened_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the zip file to write")
    add_site_arguments(parser)
    parser.add_argument(
        "--no-files", action="store_true", help="the database alone, without the waveform archive"
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.file.is_dir() or not arguments.file.parent.is_dir():
        raise InputError("name a file in a folder that exists", str(arguments.file))
    # Without migrating: a backup is what one takes before an upgrade.
    with opened_site(arguments):
        from monitor.operations.backup import describe, write_backup

        counts = write_backup(arguments.file, files=not arguments.no_files)
        print(f"Wrote {describe(counts)} to {arguments.file}.")
