"""The flags that tell every command how to read its files."""

import argparse
from typing import Any, cast

from locator.cli.output import warn
from locator.formats import ReadOptions
from locator.formats.amplitudes import UNITS
from locator.formats.document import WEIGHT_STYLES


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--date-order", choices=("dmy", "mdy"), help="how to read dates such as 03/04/2020 in tables"
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="of files that are not Unicode (default: cp1252, with a warning)"
    )
    parser.add_argument(
        "--amplitude-unit",
        choices=UNITS,
        metavar="UNIT",
        help=f"of amplitudes whose file states none: {', '.join(UNITS)}; wa is a Wood-Anderson's trace",
    )
    parser.add_argument(
        "--amplitude-period",
        type=float,
        metavar="S",
        help="of velocities that have none, to make displacements",
    )
    parser.add_argument(
        "--weights", choices=WEIGHT_STYLES, help="whether a table's weight 0 is the best (codes) or not used"
    )


def reading_choices(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, under the readers' names for them."""
    names = ("date_order", "encoding", "amplitude_unit", "weights")
    given = {name: vars(arguments).get(name) for name in names}
    given["amplitude_period_s"] = vars(arguments).get("amplitude_period")
    return {name: value for name, value in given.items() if value is not None}


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    return cast(ReadOptions, reading_choices(arguments) | {"warn": warn})
