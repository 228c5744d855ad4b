"""``seisloci locate``: every place that fits each event of a bulletin."""

import argparse
import multiprocessing
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

from locator.cli.arguments import (
    add_calibration_argument,
    add_stations_argument,
    count,
    number,
)
from locator.cli.event_locator import EventLocator
from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.located import FORMATS, Located, print_events, render
from locator.cli.output import add_format_argument, warn
from locator.cli.profile_options import add_mantle_argument, add_profile_arguments, chosen_profiles
from locator.errors import InputError
from locator.formats import read_events, read_stations
from locator.formats.decisions import onset_names
from locator.formats.drafts import with_distinct_ids
from locator.inventory import Inventory
from locator.location import Options
from locator.location.cautions import LEFT_OUT
from locator.location.station_residuals import Residual, regions_too_small, residuals_of
from locator.magnitude import event_magnitudes
from locator.model import MAX_DEPTH_KM, MIN_DEPTH_KM, Event
from locator.profile import Profiles
from locator.traveltime.phases import unknown_phases

# An event as it will be printed, its warnings, and its residuals.
_Outcome = tuple[Any, list[str], list[Residual]]
# What a worker process does with an event's index, set when the worker starts.
_work: Callable[[int], _Outcome]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("arrivals", metavar="ARRIVALS", help="an arrivals table or a bulletin")
    add_locator_arguments(parser)
    parser.add_argument(
        "--free-depth", action="store_true", help="solve for the depths that the bulletin holds fixed"
    )
    parser.add_argument(
        "--epicentre",
        nargs=2,
        type=number(-360, 360),
        metavar=("LATITUDE", "LONGITUDE"),
        help="hold the epicentre and solve for depth and time; with --depth, for the time alone",
    )


def add_locator_arguments(parser: argparse.ArgumentParser) -> None:
    add_stations_argument(parser)
    add_calibration_argument(parser)
    parser.add_argument(
        "--depth", type=number(MIN_DEPTH_KM, MAX_DEPTH_KM), metavar="KM", help="fix the depth"
    )
    add_profile_arguments(parser)
    add_mantle_argument(parser)
    parser.add_argument(
        "--no-seismicity-prior",
        dest="seismicity_prior",
        action="store_false",
        help="switch the seismicity prior off, as it is for man-made events",
    )
    parser.add_argument("--jobs", type=count, default=1, metavar="N", help="processes to use (default: 1)")
    add_format_argument(parser, *FORMATS)
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    events = read_events(arguments.arrivals, **read_options(arguments))
    if arguments.format == "csv":
        events = list(with_distinct_ids(events, warn))
    if unknown := unknown_phases(onset_names(pick for event in events for pick in event.picks)):
        warn(f"{arguments.arrivals}: {unknown}")
    inventory = Inventory(read_stations(arguments.stations, **read_options(arguments)))
    if events and not any(event.picks for event in events):
        raise InputError("holds events but no picks to locate them from", arguments.arrivals)
    print_events(render_located(events, inventory, chosen_profiles(arguments), arguments), arguments.format)


def render_located(
    events: Sequence[Event], inventory: Inventory, profiles: Profiles, arguments: argparse.Namespace
) -> list[Any]:
    """Locate each event as the arguments say, warning on the way; the result is for ``print_events``."""
    choices: dict[str, Any] = {}
    if arguments.depth is not None or vars(arguments).get("free_depth"):
        choices["depth_km"] = arguments.depth
    if epicentre := vars(arguments).get("epicentre"):
        choices["epicentre"] = Options(epicentre=epicentre).epicentre
    if not arguments.seismicity_prior:
        choices["seismicity_prior"] = False
    work = partial(
        _locate_one, events, EventLocator(arguments, profiles, inventory, **choices), arguments.format
    )
    parts: list[Any] = []
    warned: set[str] = set()
    residuals: list[Residual] = []
    for part, warnings, own_residuals in in_processes(work, len(events), arguments.jobs):
        parts.append(part)
        residuals += own_residuals
        for message in warnings:
            if message not in warned:
                warned.add(message)
                warn(message)
        if sys.stderr.isatty() and len(events) > 1:
            end = "\r" if len(parts) < len(events) else "\n"
            print(f"{len(parts)}/{len(events)} events", end=end, file=sys.stderr)
    if too_small := regions_too_small(residuals):
        warn(too_small)
    return parts


def _locate_one(events: Sequence[Event], locator: EventLocator, output: str, index: int) -> _Outcome:
    event = events[index]
    location, profile, _ = locator.locate(event)
    located = Located(event, location, agency=locator.profiles.agency)
    if location.solutions:
        origin = location.solutions[0].to_origin()
        magnitudes = event_magnitudes(
            event.picks, locator.inventory, origin, locator.calibration, profile.magnitudes
        )
        located = replace(located, magnitudes=magnitudes)
    if locator.names_profiles:
        located = replace(
            located, settings={"profile": profile.name, "model": locator.models[profile.model].name}
        )
    doubts = (f"event {event.id}: {sentence}" for sentence in located.disagreements)
    # Other warnings are of stations or files, and are given once however many events have them.
    warnings = [f"event {event.id}: {each}" if LEFT_OUT in each else each for each in location.warnings]
    found = location.status == "located" and not location.solutions[0].epicentre_fixed
    residuals = list(residuals_of(event.picks, location.arrivals)) if found else []
    return render(located, output), [*warnings, *doubts], residuals


def in_processes(work: Callable[[int], Any], total: int, jobs: int) -> Iterator[Any]:
    if jobs == 1 or total < 3:
        yield from map(work, range(total))
        return
    # The first event loads the compiled kernels and the tables, which forked workers then share.
    yield work(0)
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    with ProcessPoolExecutor(min(jobs, total), context, _start_worker, (work,)) as pool:
        yield from pool.map(_work_on, range(1, total), chunksize=min(1 + total // (50 * jobs), 8))


def _start_worker(work: Callable[[int], Any]) -> None:
    global _work
    _work = work


def _work_on(index: int) -> Any:
    return _work(index)
