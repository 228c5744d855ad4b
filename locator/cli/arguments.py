"""Arguments that several commands share."""

import argparse
import math
from collections.abc import Callable


def number(low: float, high: float) -> Callable[[str], float]:
    """An argument type for a finite number within limits."""

    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number from {low:g} to {high:g}")
        return value

    return parse


def count(text: str) -> int:
    """An argument type for a whole number from 1."""
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)


def add_stations_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stations", required=True, metavar="F", help="a station table, StationXML, or a folder of them"
    )


def add_calibration_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--calibration",
        action="append",
        default=[],
        metavar="F",
        help="corrections to apply; may be repeated",
    )


def add_anchor_arguments(parser: argparse.ArgumentParser, flag: str) -> None:
    parser.add_argument(flag, dest="anchors", metavar="F", help="origins that are ground truth, as anchors")
    parser.add_argument(
        "--accuracy",
        type=number(0, 1000),
        default=0.1,
        metavar="KM",
        help="how near the truth those origins lie, at 90%% (default: %(default)s)",
    )
    parser.add_argument(
        "--unknown-times", action="store_true", help="trust the origins' places, not their times"
    )
