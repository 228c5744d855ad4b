"""``seisloci mechanism``: focal mechanisms from first motions."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from locator.calibration import load_corrections
from locator.cli.arguments import add_calibration_argument
from locator.cli.event_origins import EventOrigins, add_origins_argument
from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.output import add_format_argument, cell, print_json, print_table, warn
from locator.cli.profile_options import add_mantle_argument, add_profile_arguments
from locator.errors import InputError
from locator.formats import read_events, read_stations, write_events
from locator.inventory import Inventory
from locator.mechanism import FirstMotion, MechanismSolution, first_motions, solve_mechanism
from locator.mechanism.motions import has_first_motion
from locator.mechanism.polarity_table import read_polarities
from locator.mechanism.report import mechanism_report
from locator.mechanism.reversals import without_reversed
from locator.model import Event, Origin


class _Case(NamedTuple):
    event: Event
    motions: list[FirstMotion]
    origin: Origin | None = None
    note: str = ""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "readings",
        metavar="POLARITIES_OR_ARRIVALS",
        help="a table of polarities with their rays; or, with --stations, arrivals or a bulletin",
    )
    parser.add_argument("--stations", metavar="F", help="a station table, StationXML, or a folder of them")
    add_origins_argument(parser)
    add_calibration_argument(parser)
    add_profile_arguments(parser)
    add_mantle_argument(parser)
    add_format_argument(parser, "quakeml", "nordic")
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    cases = _from_arrivals(arguments) if arguments.stations else _from_polarities(arguments)
    solved = ((case, solve_mechanism(case.motions)) for case in cases)
    if arguments.format in ("quakeml", "nordic"):
        write_events([_with_mechanisms(*each) for each in solved], arguments.format, sys.stdout)
        return
    reports = [_report(*each) for each in solved]
    if arguments.format == "json":
        print_json({"events": reports})
        return
    header = ("event", "strike", "dip", "rake", "90% error", "quality", "polarities", "note")
    print_table(header, map(_row, reports))


def _from_polarities(arguments: argparse.Namespace) -> list[_Case]:
    if arguments.format == "nordic" or arguments.origins:
        raise InputError("a table of polarities has no origins; give arrivals and --stations for that")
    try:
        events = read_polarities(arguments.readings, **read_options(arguments))
    except InputError as error:
        if "header" not in error.cause:
            raise
        cause = f"{error.cause}. For arrivals or a bulletin, give --stations too"
        raise InputError(cause, error.source, error.line) from error
    return [_Case(Event(id=name), motions) for name, motions in events.items()]


def _from_arrivals(arguments: argparse.Namespace) -> Iterator[_Case]:
    options = read_options(arguments)
    inventory = Inventory(read_stations(arguments.stations, **options))
    origins, unknown = EventOrigins(arguments, inventory), set()
    reversals = load_corrections(arguments.calibration).reversals
    for event in read_events(arguments.readings, **options):
        read = [pick for pick in event.picks if has_first_motion(pick)]
        unknown |= {pick.label for pick in read if inventory.of(pick) is None}
        if not read:
            yield _Case(event, [])
            continue
        origin, profile, note = origins.of(event)
        motions = []
        if origin:
            motions = first_motions(event.picks, inventory, origin, profile.model)
            motions = without_reversed(motions, reversals, origin.time)
        yield _Case(event, motions, origin, note)
    if unknown:
        warn(f"polarities are left out at stations that are not listed: {', '.join(sorted(unknown))}")


def _report(case: _Case, solution: MechanismSolution) -> dict[str, Any]:
    report = {"event": case.event.id, **mechanism_report(solution)}
    return report | {"message": f"{solution.message} ({case.note})"} if case.note else report


def _with_mechanisms(case: _Case, solution: MechanismSolution) -> Event:
    """Ours stand before the bulletin's own."""
    event, origin = case.event, case.origin
    if origin and origin not in event.origins:
        event = replace(event, origins=(*event.origins, origin), preferred_origin_index=len(event.origins))
    index = event.origins.index(origin) if origin else None
    ours = (replace(mechanism, origin_index=index) for mechanism in solution.to_mechanisms())
    return replace(event, mechanisms=(*ours, *event.mechanisms))


def _row(report: dict[str, Any]) -> list[str]:
    angles = (cell(report[name], 0) for name in ("strike", "dip", "rake", "uncertainty_deg"))
    return [report["event"], *angles, report["quality"], str(report["polarity_count"]), report["message"]]
