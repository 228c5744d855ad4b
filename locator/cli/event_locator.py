"""Locating an event as a command's profiles and flags say."""

import argparse
from typing import TYPE_CHECKING, Any

from locator.inventory import Inventory
from locator.location import Options
from locator.location.by_profile import Placed, locate_by_profile
from locator.model import Event
from locator.profile import Profile, Profiles
from locator.traveltime import load_model

if TYPE_CHECKING:
    from locator.calibration import Calibration


class EventLocator:
    """Each profile's model is loaded once, before any worker starts. ``choices`` overrule the profiles."""

    def __init__(
        self, arguments: argparse.Namespace, profiles: Profiles, inventory: Inventory, **choices: Any
    ) -> None:
        self.profiles, self.inventory = profiles, inventory
        self.names_profiles = bool(arguments.profile)
        self.calibration: Calibration | None = None
        if arguments.calibration:
            from locator.calibration import load_corrections

            self.calibration = load_corrections(arguments.calibration)
            # A network's corrections hold only in their own layers, so those serve unless a model is chosen.
            if self.calibration.layers and not (arguments.model or arguments.profile):
                self.profiles = profiles = profiles.with_model(self.calibration.layers)
        self.models = {name: load_model(name) for name in dict.fromkeys(each.model for each in profiles.all)}
        for profile in profiles.all:
            load_model(self.models[profile.model], profile.mantle)
        self._choices = choices | {"corrections": self.calibration}

    def locate(self, event: Event) -> Placed:
        choices = {"depth_km": event.fixed_depth_km} | self._choices

        def options_for(profile: Profile) -> Options:
            return Options.of(profile, event.type, model=self.models[profile.model], **choices)

        return locate_by_profile(event.picks, self.inventory, self.profiles, options_for)
