"""The single-event locations from which the commands that locate events together begin."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from locator.cli.event_locator import EventLocator
from locator.cli.input_options import read_options
from locator.cli.locate import in_processes
from locator.cli.output import warn
from locator.cli.profile_options import chosen_profiles, commonest_profile
from locator.errors import InputError
from locator.formats import read_events, read_origins, read_stations
from locator.formats.drafts import with_distinct_ids
from locator.inventory import Inventory
from locator.location import Location, Options
from locator.location.cautions import LEFT_OUT
from locator.model import Event, Origin
from locator.relocation import Start


@dataclass(frozen=True, eq=False)
class Catalogue:
    """``starts`` are the events that lie in one place within the profile that ``options`` are of.

    ``locations`` has those of the others, and of any that a method then leaves alone.
    """

    events: Sequence[Event]
    locations: Sequence[Location]
    starts: list[Start]
    locator: EventLocator
    options: Options


def read_catalogue(arguments: argparse.Namespace) -> Catalogue:
    reading = read_options(arguments)
    events = list(with_distinct_ids(read_events(arguments.arrivals, **reading), warn))
    if not any(event.picks for event in events):
        raise InputError("holds no picks to locate events from", arguments.arrivals)
    inventory, profiles = Inventory(read_stations(arguments.stations, **reading)), chosen_profiles(arguments)
    anchors = read_origins(arguments.anchors, **reading) if arguments.anchors else {}
    if arguments.anchors and not anchors.keys() & {event.id for event in events}:
        raise InputError(f"none of its events is named in {arguments.arrivals}", arguments.anchors)
    locator = EventLocator(arguments, profiles, inventory)
    located = list(in_processes(partial(_locate, events, locator), len(events), arguments.jobs))
    for message in dict.fromkeys(each for _, warnings in located for each in warnings):
        warn(message)
    locations, starts = [location for location, _ in located], []
    for event, location in zip(events, locations, strict=True):
        if known := anchors.get(event.id):
            starts.append(_anchor(event, known, location, arguments))
        elif location.status == "located":
            starts.append(Start(event=event.id, picks=event.picks, origin=location.solutions[0].to_origin()))
    profile = commonest_profile(profiles, (start.origin for start in starts))
    alike = [s for s in starts if profiles.at(s.origin.latitude, s.origin.longitude).model == profile.model]
    if left_out := len(starts) - len(alike):
        warn(f"{left_out} of {len(starts)} events lie outside the model of the profile {profile.name}")
    options = Options.of(profile, model=locator.models[profile.model], corrections=locator.calibration)
    return Catalogue(events, locations, alike, locator, options)


def _locate(events: Sequence[Event], locator: EventLocator, index: int) -> tuple[Location, list[str]]:
    location = locator.locate(events[index]).location
    return location, [each for each in location.warnings if LEFT_OUT not in each]


def _anchor(event: Event, known: Origin, location: Location, arguments: argparse.Namespace) -> Start:
    """A time that is not trusted may be far off, so the located one takes its place."""
    if arguments.unknown_times and location.solutions:
        known = replace(known, time=location.solutions[0].time)
    return Start(
        event=event.id,
        picks=event.picks,
        origin=known,
        accuracy_km=arguments.accuracy,
        time_known=not arguments.unknown_times,
    )
