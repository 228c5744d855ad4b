"""``seisloci curves``: the classical constructions of each event, as GeoJSON."""

import argparse

from locator.cli.arguments import add_model_argument, add_stations_argument, number
from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.output import print_json, warn
from locator.errors import InputError
from locator.formats import parse_time, read_events, read_stations
from locator.inventory import Inventory
from locator.location.classical import DEFAULT_DEPTH_KM
from locator.location.curves import event_curves
from locator.model import MAX_DEPTH_KM, MIN_DEPTH_KM, Event
from locator.traveltime import load_model

_IDS_NAMED = 8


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
    add_model_argument(parser)
    add_reading_arguments(parser)
    parser.add_argument("--format", choices=("geojson", "json"), default="geojson", help="both print GeoJSON")


def run(arguments: argparse.Namespace) -> None:
    events = _chosen(
        read_events(arguments.arrivals, **read_options(arguments)), arguments.event, arguments.arrivals
    )
    origin_time = parse_time(arguments.origin_time) if arguments.origin_time else None
    if origin_time and len(events) > 1:
        raise InputError("--origin-time belongs to one event; name it with --event")
    inventory, model = (
        Inventory(read_stations(arguments.stations, **read_options(arguments))),
        load_model(arguments.model),
    )
    features = []
    for event in events:
        depth_km = _reported_depth_km(event) if arguments.depth is None else arguments.depth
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
            feature["properties"] |= {"event": event.id, "depth_km": depth_km}
        features += curves["features"]
    print_json({"type": "FeatureCollection", "features": features})


def _chosen(events: list[Event], wanted: str | None, source: str) -> list[Event]:
    chosen = [event for event in events if wanted in (None, event.id)]
    if wanted is not None and not chosen:
        ids = ", ".join(event.id for event in events[:_IDS_NAMED]) + (
            ", …" if len(events) > _IDS_NAMED else ""
        )
        raise InputError(f"there is no event {wanted!r}; its events are {ids}", source)
    return chosen


def _reported_depth_km(event: Event) -> float:
    if event.origin is None or event.origin.depth_km is None:
        return DEFAULT_DEPTH_KM
    return min(max(event.origin.depth_km, MIN_DEPTH_KM), MAX_DEPTH_KM)
