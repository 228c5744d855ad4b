"""``seisloci associate``: gather unassociated picks into events, and locate each."""

import argparse
import sys
from dataclasses import replace
from typing import Any

from locator.association import associate
from locator.calibration import load_corrections
from locator.cli.arguments import count, number
from locator.cli.input_options import read_options
from locator.cli.locate import add_locator_arguments, render_located
from locator.cli.located import print_events
from locator.cli.output import json_text, warn
from locator.cli.profile_options import chosen_profiles
from locator.errors import InputError
from locator.formats import ReadOptions, read_events, read_stations
from locator.inventory import Inventory
from locator.model import Event
from locator.profile import AssociationSettings, Profiles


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
    given = {name: vars(arguments)[name] for name in ("min_stations", "min_evidence")}
    found = associate(
        picks,
        inventory,
        corrections=load_corrections(arguments.calibration) if arguments.calibration else None,
        profiles=_overruled(profiles, {name: value for name, value in given.items() if value is not None}),
    )
    for message in found.warnings:
        warn(message)
    events = [Event(id=str(number), picks=group.named(picks)) for number, group in enumerate(found.groups, 1)]
    parts = render_located(events, inventory, profiles, arguments)
    if arguments.format == "json":
        extras = (json_text({"evidence": round(g.evidence, 1), "doubt": g.doubt}) for g in found.groups)
        parts = [f"{part.rstrip()[:-1]}, {extra[1:]}" for part, extra in zip(parts, extras, strict=True)]
        loose = [
            {name: getattr(picks[index], name) for name in ("station", "network", "phase", "time")}
            | {"reason": reason}
            for index, reason in zip(found.unassociated, found.reasons, strict=True)
        ]
        print(f'{{"events": [{", ".join(parts)}], "unassociated": {json_text(loose)}}}')
    else:
        print_events(parts, arguments.format)
        for event, group in zip(events, found.groups, strict=True):
            if group.doubt:
                warn(f"event {event.id} is doubtful. {group.doubt}")
        print(f"{len(found.unassociated):,} of {len(picks):,} picks belong to no event.", file=sys.stderr)


def _overruled(profiles: Profiles, given: dict[str, Any]) -> Profiles:
    default, *regional = (
        replace(each, association=replace(each.association, **given)) for each in profiles.all
    )
    return replace(profiles, default=default, regional=tuple(regional))
