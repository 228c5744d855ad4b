"""``seisloci screen``: the evidence on what kind of source an event was."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from locator.cli import recorded_event
from locator.cli.arguments import number
from locator.cli.input_options import read_options
from locator.cli.output import print_json, print_table
from locator.cli.profile_options import add_profile_arguments, chosen_profiles
from locator.errors import InputError
from locator.formats import read_events, read_stations
from locator.inventory import Inventory
from locator.mechanism import FirstMotion, first_motions
from locator.model import Magnitude, Origin, Pick
from locator.source import DepthSettings, figures, find_depth, screen
from locator.source.reports import screening_report
from locator.source.tables import read_known_sites
from locator.statistics import CONFIDENCE
from locator.traveltime.loader import ModelChoice
from locator.waveforms import Record

_TIME_ERROR = timedelta(seconds=2)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    recorded_event.add_arguments(parser)
    parser.add_argument("--mb", type=number(-3, 10), metavar="M", help="the event's mb")
    parser.add_argument("--ms", type=number(-3, 10), metavar="M", help="the event's Ms")
    parser.add_argument(
        "--depth",
        nargs=2,
        type=number(0, 700),
        metavar=("KM", "ERROR"),
        help="the depth and half its 90%% interval (default: sought from depth phases)",
    )
    parser.add_argument(
        "--sites",
        metavar="F",
        help="a table of mines and test sites: name, latitude, longitude, radius_km, kind",
    )
    parser.add_argument("--arrivals", metavar="F", help="the event's picks, for first motions and infrasound")
    add_profile_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    known_sites = read_known_sites(arguments.sites, **read_options(arguments)) if arguments.sites else []
    records, origin = recorded_event.load(arguments)
    model = chosen_profiles(arguments).at(origin.latitude, origin.longitude).model
    depth_km, uncertainty_km = arguments.depth or _echo_depth(records, origin, model)
    given = (("mb", arguments.mb), ("Ms", arguments.ms))
    origin = replace(
        origin, depth_km=depth_km, depth_uncertainty_km=uncertainty_km, depth_confidence=CONFIDENCE
    )
    picks, motions = _picks(arguments, origin, model)
    result = screen(
        records,
        origin,
        picks=picks,
        motions=motions,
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


def _picks(
    arguments: argparse.Namespace, origin: Origin, model: ModelChoice
) -> tuple[Sequence[Pick], Sequence[FirstMotion]]:
    """Of the event in the file whose first pick comes soonest after the origin."""
    if not arguments.arrivals:
        return (), ()
    options, following = read_options(arguments), {}
    for event in read_events(arguments.arrivals, **options):
        first = min((pick.time for pick in event.picks if pick.time), default=None)
        if first and origin.time - _TIME_ERROR <= first <= origin.time + recorded_event.AFTER:
            following[first] = event.picks
    if not following:
        raise InputError("no event in it has its first pick just after the origin time", arguments.arrivals)
    picks, inventory = following[min(following)], Inventory(read_stations(arguments.stations, **options))
    return picks, first_motions(picks, inventory, origin, model)


def _echo_depth(
    records: list[Record], origin: Origin, model: ModelChoice
) -> tuple[float | None, float | None]:
    result = find_depth(records, origin, DepthSettings(model=model))
    return result.depth_km, result.uncertainty_km
