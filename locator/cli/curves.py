"""``seisloci curves``: the classical constructions of each event, as GeoJSON."""

import argparse

from locator.cli.arguments import add_stations_argument, number
from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.output import print_json, warn
from locator.cli.profile_options import add_profile_arguments, chosen_profiles
from locator.errors import InputError
from locator.features import collection
from locator.formats import parse_time, read_events, read_stations
from locator.inventory import Inventory
from locator.location.by_profile import first_profile
from locator.location.curves import event_curves
from locator.model import DEFAULT_DEPTH_KM, MAX_DEPTH_KM, MIN_DEPTH_KM, Event, working_depth_km
from locator.traveltime import load_model

_MAX_IDS_NAMED = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("arrivals", metavar="ARRIVALS", help="a table of arrivals, or a bulletin")
    add_stations_argument(parser)
    parser.add_argument("--event", metavar="ID", help="only this event (default: all)")
    parser.add_argument(
        "--depth",
        type=number(MIN_DEPTH_KM, MAX_DEPTH_KM),
        metavar="KM",
        help=f"the source's depth (default: the bulletin's, or {DEFAULT_DEPTH_KM:g})",
    )
    parser.add_argument("--origin-time", metavar="T", help="also draw P−O circles from this origin time")
    parser.add_argument(
        "--limit", type=number(1, 1000), default=12, metavar="N", help="curves of each kind (default: 12)"
    )
    add_profile_arguments(parser)
    add_reading_arguments(parser)
    parser.add_argument("--format", choices=("geojson", "json"), default="geojson", help="both print GeoJSON")


def run(arguments: argparse.Namespace) -> None:
    events = _chosen(
        read_events(arguments.arrivals, **read_options(arguments)), arguments.event, arguments.arrivals
    )
    origin_time = parse_time(arguments.origin_time) if arguments.origin_time else None
    if origin_time and len(events) > 1:
        raise InputError("--origin-time belongs to one event; name it with --event")
    inventory = Inventory(read_stations(arguments.stations, **read_options(arguments)))
    profiles = chosen_profiles(arguments)
    models = {name: load_model(name) for name in dict.fromkeys(each.model for each in profiles.all)}
    features = []
    for event in events:
        if origin := event.origin:
            profile = profiles.at(origin.latitude, origin.longitude)
        else:
            profile = first_profile(event.picks, inventory, profiles)
        model = models[profile.model]
        about = {"profile": profile.name, "model": model.name} if arguments.profile else {}
        depth_km = working_depth_km(arguments.depth, event.origin.depth_km if event.origin else None)
        curves = event_curves(
            event.picks,
            inventory,
            model=model,
            depth_km=depth_km,
            near=event.origin,
            origin_time=origin_time,
            limit=int(arguments.limit),
        )
        for warning in curves["warnings"]:
            warn(f"event {event.id}: {warning}")
        for feature in curves["features"]:
            feature["properties"] |= {"event": event.id, "depth_km": depth_km, **about}
        features += curves["features"]
    print_json(collection(features))


def _chosen(events: list[Event], wanted: str | None, source: str) -> list[Event]:
    chosen = [event for event in events if wanted in (None, event.id)]
    if wanted is not None and not chosen:
        ids = ", ".join(event.id for event in events[:_MAX_IDS_NAMED]) + (
            ", …" if len(events) > _MAX_IDS_NAMED else ""
        )
        raise InputError(f"there is no event {wanted!r}; its events are {ids}", source)
    return chosen
