"""``seisloci associate``: gather loose picks into events, and locate each."""

import argparse
import sys

from locator.association import associate
from locator.calibration import load_corrections
from locator.cli.arguments import count, number
from locator.cli.input_options import read_options
from locator.cli.locate import add_locator_arguments, render_located
from locator.cli.located import print_events
from locator.cli.output import json_text, warn
from locator.cli.profile_options import chosen_profiles, commonest_profile
from locator.errors import InputError
from locator.formats import ReadOptions, read_events, read_stations
from locator.inventory import Inventory
from locator.model import Event
from locator.profile import AssociationSettings
from locator.traveltime import load_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    usual = AssociationSettings()
    parser.add_argument(
        "picks", metavar="PICKS", help="an arrivals table or a bulletin; its events are ignored"
    )
    parser.add_argument(
        "--min-stations",
        type=count,
        metavar="N",
        help=f"of an event (default: the profile's, else {usual.min_stations})",
    )
    parser.add_argument(
        "--min-evidence",
        type=number(-20, 1000),
        metavar="X",
        help="log odds that an event needs; less finds more, true and false "
        f"(default: the profile's, else {usual.min_evidence:g})",
    )
    add_locator_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    reported = read_events(arguments.picks, **read_options(arguments) | ReadOptions(loose=True))
    picks = [pick for event in reported for pick in event.picks]
    if reported and not picks:
        raise InputError("holds events but no picks to gather", arguments.picks)
    inventory = Inventory(read_stations(arguments.stations, **read_options(arguments)))
    profiles = chosen_profiles(arguments)
    profile = commonest_profile(profiles, map(inventory.of, picks) if profiles.regional else ())
    found = associate(
        picks,
        inventory,
        model=load_model(profile.model),
        corrections=load_corrections(arguments.calibration) if arguments.calibration else None,
        errors=profile.errors,
        min_stations=arguments.min_stations or profile.association.min_stations,
        min_evidence=profile.association.min_evidence
        if arguments.min_evidence is None
        else arguments.min_evidence,
    )
    for message in found.warnings:
        warn(message)
    events = [Event(id=str(number), picks=group.named(picks)) for number, group in enumerate(found.groups, 1)]
    parts = render_located(events, inventory, profiles, arguments)
    if arguments.format == "json":
        loose = [
            {name: getattr(picks[index], name) for name in ("station", "network", "phase", "time")}
            for index in found.unassociated
        ]
        print(f'{{"events": [{", ".join(parts)}], "unassociated": {json_text(loose)}}}')
    else:
        print_events(parts, arguments.format)
        print(f"{len(found.unassociated):,} of {len(picks):,} picks belong to no event.", file=sys.stderr)
