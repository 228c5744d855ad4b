"""``seisloci screen``: the evidence on what kind of source an event was."""

import argparse
from dataclasses import replace

from locator.cli import recorded_event
from locator.cli.arguments import number
from locator.cli.input_options import read_options
from locator.cli.output import print_json, print_table
from locator.model import Magnitude, Origin
from locator.source import figures, find_depth, screen
from locator.source.reports import screening_report
from locator.source.tables import read_known_sites
from locator.statistics import CONFIDENCE
from locator.waveforms import Record


def add_arguments(parser: argparse.ArgumentParser) -> None:
    recorded_event.add_arguments(parser)
    parser.add_argument("--mb", type=number(-3, 10), metavar="M", help="the event's mb")
    parser.add_argument("--ms", type=number(-3, 10), metavar="M", help="the event's Ms")
    parser.add_argument(
        "--depth",
        nargs=2,
        type=number(0, 700),
        metavar=("KM", "ERROR"),
        help="the depth and half its 90%% interval (default: sought from echoes)",
    )
    parser.add_argument(
        "--sites",
        metavar="F",
        help="a table of mines and test sites: name, latitude, longitude, radius_km, kind",
    )


def run(arguments: argparse.Namespace) -> None:
    known_sites = read_known_sites(arguments.sites, **read_options(arguments)) if arguments.sites else []
    records, origin = recorded_event.load(arguments)
    depth_km, uncertainty_km = arguments.depth or _echo_depth(records, origin)
    given = (("mb", arguments.mb), ("Ms", arguments.ms))
    result = screen(
        records,
        replace(origin, depth_km=depth_km, depth_uncertainty_km=uncertainty_km, depth_confidence=CONFIDENCE),
        magnitudes=[Magnitude(type=name, value=value) for name, value in given if value is not None],
        known_sites=known_sites,
    )
    if arguments.plot:
        from locator.source.figure_files import draw

        notes = [f"{item.title}: {item.leaning}. {item.text}" for item in result.evidence]
        row = figures.screening_figures(screening_report(result, curves=True))
        draw(arguments.plot, "Evidence, not a verdict", [row], notes)
    if arguments.format == "json":
        print_json(screening_report(result))
    else:
        print_table(
            ("evidence", "leans to", ""), ((item.title, item.leaning, item.text) for item in result.evidence)
        )


def _echo_depth(records: list[Record], origin: Origin) -> tuple[float | None, float | None]:
    result = find_depth(records, origin)
    return result.depth_km, result.uncertainty_km
