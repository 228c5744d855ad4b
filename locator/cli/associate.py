"""``seisloci associate``: gather loose picks into events, and locate each."""

import argparse
import sys

from locator.association import associate
from locator.association.associator import MIN_EVIDENCE, MIN_STATIONS
from locator.cli.arguments import count, number
from locator.cli.input_options import read_options
from locator.cli.locate import add_locator_arguments, render_located
from locator.cli.located import print_events
from locator.cli.output import json_text, warn
from locator.errors import InputError
from locator.formats import read_events, read_stations
from locator.inventory import Inventory
from locator.model import Event


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "picks", metavar="PICKS", help="an arrivals table or a bulletin; its events are ignored"
    )
    parser.add_argument(
        "--min-stations",
        type=count,
        default=MIN_STATIONS,
        metavar="N",
        help=f"of an event (default: {MIN_STATIONS})",
    )
    parser.add_argument(
        "--min-evidence",
        type=number(-20, 1000),
        default=MIN_EVIDENCE,
        metavar="X",
        help=f"log odds that an event needs; less finds more, true and false (default: {MIN_EVIDENCE:g})",
    )
    add_locator_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    reported = read_events(arguments.picks, **read_options(arguments))
    picks = [pick for event in reported for pick in event.picks]
    if reported and not picks:
        raise InputError("holds events but no picks to gather", arguments.picks)
    inventory = Inventory(read_stations(arguments.stations, **read_options(arguments)))
    found = associate(
        picks,
        inventory,
        model=arguments.model,
        min_stations=arguments.min_stations,
        min_evidence=arguments.min_evidence,
    )
    for message in found.warnings:
        warn(message)
    events = [Event(id=str(number), picks=group.named(picks)) for number, group in enumerate(found.groups, 1)]
    parts = render_located(events, inventory, arguments)
    if arguments.format == "json":
        loose = [
            {name: getattr(picks[index], name) for name in ("station", "network", "phase", "time")}
            for index in found.unassociated
        ]
        print(f'{{"events": [{", ".join(parts)}], "unassociated": {json_text(loose)}}}')
    else:
        print_events(parts, arguments.format)
        print(f"{len(found.unassociated):,} of {len(picks):,} picks belong to no event.", file=sys.stderr)
