"""``seisloci restore``: fill an empty site from a backup."""

import argparse
from pathlib import Path

from monitor.commands.site import add_site_arguments, opened_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file that `seisloci backup` wrote")
    add_site_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    with opened_site(arguments):
        from monitor.operations.backup import describe, restore_backup

        print(f"Restored {describe(restore_backup(arguments.file))}.")
