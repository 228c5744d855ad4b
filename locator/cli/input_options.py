"""The flags that tell every command how to read its files."""

import argparse

from locator.cli.output import warn
from locator.formats import ReadOptions


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--date-order", choices=("dmy", "mdy"), help="how to read dates such as 03/04/2020 in tables"
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="of files that are not Unicode (default: cp1252, with a warning)"
    )


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    return {"date_order": arguments.date_order, "encoding": arguments.encoding, "warn": warn}
