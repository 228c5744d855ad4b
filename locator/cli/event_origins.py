"""The origin at which a command measures an event: a given one, the bulletin's own, or else ours."""

import argparse
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from locator.cli.input_options import read_options
from locator.cli.output import warn
from locator.cli.profile_options import chosen_profiles
from locator.formats import read_origins
from locator.inventory import Inventory
from locator.model import Event, Origin
from locator.profile import Profile

if TYPE_CHECKING:
    from locator.cli.event_locator import EventLocator


class Found(NamedTuple):
    origin: Origin | None
    profile: Profile
    message: str = ""


def add_origins_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--origins",
        metavar="F",
        help="the origins to use; an event that has none here or in its bulletin is located first",
    )


class EventOrigins:
    def __init__(self, arguments: argparse.Namespace, inventory: Inventory) -> None:
        self._arguments, self._inventory = arguments, inventory
        self._given = read_origins(arguments.origins, **read_options(arguments)) if arguments.origins else {}
        self.profiles = chosen_profiles(arguments)

    def of(self, event: Event) -> Found:
        if given := self._given.get(event.id):
            # A file's arrivals count into its own picks.
            origin: Origin | None = given if given == event.origin else replace(given, arrivals=())
        else:
            origin = event.origin
            if self._arguments.origins:
                warn(f"event {event.id} is not in {self._arguments.origins}; its own origin is used")
        if origin:
            return Found(origin, self.profiles.at(origin.latitude, origin.longitude))
        location, profile, _ = self._locator.locate(event)
        if not location.solutions:
            return Found(None, profile, f"no origin; give one with --origins. {location.message}")
        doubt = (
            "" if location.status == "located" else f"at the first solution of an {location.status} location"
        )
        return Found(location.solutions[0].to_origin(), profile, doubt)

    @cached_property
    def _locator(self) -> "EventLocator":
        from locator.cli.event_locator import EventLocator  # slow to import, and seldom needed

        return EventLocator(self._arguments, self.profiles, self._inventory)
