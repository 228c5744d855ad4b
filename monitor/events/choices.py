"""What an analyst has chosen for an event's location. Every later location keeps it, whoever asks for one.

A choice is a departure from the event's profile: a ``model`` by name, a fixed ``depth_km``, a held
``epicentre``, or ``seismicity_prior``. Choosing the profile's own value again ends it.
"""

from collections.abc import Mapping
from typing import Any

from locator.errors import InputError
from locator.model import MODEL_NAMES
from locator.profile import Profile
from monitor.events.models import Event
from monitor.profiles import queries as profiles

NAMES = ("model", "depth_km", "seismicity_prior")

Choices = dict[str, Any]


def standing(event: Event) -> Choices:
    latest = event.location or event.preferred_origin
    return dict(latest.choices) if latest else {}


def changed(event: Event, asked: Mapping[str, Any], profile: Profile) -> Choices:
    """The standing choices, with what is asked for now."""
    from locator.location import Options

    usual = Options.of(profile, event.type)
    choices = standing(event)
    for name, value in asked.items():
        choices[name] = value
        if (profiles.model_named(value) if name == "model" else value) == getattr(usual, name):
            del choices[name]
    return choices


def as_options(choices: Mapping[str, Any]) -> dict[str, Any]:
    """Fields of ``Options``. A model that the site no longer has gives way to the profile's."""
    options = dict(choices)
    if "model" in options and options["model"] not in MODEL_NAMES:
        try:
            options["model"] = profiles.model_named(options["model"])
        except InputError:
            del options["model"]
    return options
