"""``--profile`` and ``--model``: what a network has chosen, for every command that needs it."""

import argparse
from collections import Counter
from collections.abc import Iterable

from locator.cli.input_options import read_options
from locator.formats import read_profiles
from locator.model import Origin, Station
from locator.profile import Profile, Profiles


def add_profile_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--profile",
        metavar="F",
        help="a network's profiles, as its site exports them; other flags overrule it",
    )
    parser.add_argument(
        "--model",
        metavar="NAME_OR_FILE",
        help="a TauP model's name or file, or a file of flat layers (default: the profile's, else ak135)",
    )


def add_mantle_argument(parser: argparse.ArgumentParser) -> None:
    """For the commands that locate."""
    parser.add_argument(
        "--mantle",
        metavar="F",
        help="a 3-D model of P speed in IRIS EMC's NetCDF, to correct teleseismic times",
    )


def chosen_profiles(arguments: argparse.Namespace) -> Profiles:
    profiles = (
        read_profiles(arguments.profile, **read_options(arguments)) if arguments.profile else Profiles()
    )
    if mantle := vars(arguments).get("mantle"):
        profiles = profiles.with_mantle(mantle)
    return profiles if arguments.model is None else profiles.with_model(arguments.model)


def commonest_profile(profiles: Profiles, places: Iterable[Station | Origin | None]) -> Profile:
    """For work that is done in one model: the profile that holds most of these places."""
    counts: Counter[Profile] = Counter()
    for (latitude, longitude), count in Counter((p.latitude, p.longitude) for p in places if p).items():
        counts[profiles.at(latitude, longitude)] += count
    return max(counts, key=counts.__getitem__, default=profiles.default)
