"""``seisloci magnitude``: events' magnitudes from their amplitudes and durations."""

import argparse
from collections.abc import Iterator, Sequence
from typing import Any

from locator import disagreement
from locator.calibration import Calibration, load_corrections
from locator.cli.arguments import add_calibration_argument, add_stations_argument
from locator.cli.event_origins import EventOrigins, add_origins_argument
from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.output import add_format_argument, cell, print_json, print_table, warn
from locator.cli.profile_options import add_mantle_argument, add_profile_arguments
from locator.formats import read_events, read_stations
from locator.inventory import Inventory
from locator.magnitude import event_magnitudes, unused_amplitudes, with_distances
from locator.model import Event, Magnitude, Origin, Pick
from locator.profile import MagnitudeSettings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "arrivals", metavar="ARRIVALS", help="an arrivals table or a bulletin, with amplitudes or durations"
    )
    add_stations_argument(parser)
    add_origins_argument(parser)
    add_calibration_argument(parser)
    add_profile_arguments(parser)
    add_mantle_argument(parser)
    add_format_argument(parser)
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    options = read_options(arguments)
    events = read_events(arguments.arrivals, **options)
    inventory = Inventory(read_stations(arguments.stations, **options))
    origins = EventOrigins(arguments, inventory)
    calibration = load_corrections(arguments.calibration)
    results = []
    for event in events:
        result: dict[str, Any] = {"event": event.id, "message": "", "magnitudes": [], "left_out": []}
        results.append(result)
        if not any(pick.amplitude or pick.duration_s for pick in event.picks):
            result["message"] = "no amplitudes"
            continue
        origin, profile, result["message"] = origins.of(event)
        if origin:
            result |= _measured(event, origin, inventory, calibration, profile.magnitudes)
            for sentence in result["disagreements"]:
                warn(f"event {event.id}: {sentence}")
        if arguments.profile:
            result["profile"] = profile.name
    if arguments.format == "json":
        print_json({"events": results})
        return
    print_table(("event", "type", "value", "uncertainty", "stations", "note"), _rows(results))


def _measured(
    event: Event, origin: Origin, inventory: Inventory, calibration: Calibration, settings: MagnitudeSettings
) -> dict[str, Any]:
    magnitudes = event_magnitudes(event.picks, inventory, origin, calibration, settings)
    unused = unused_amplitudes(event.picks, with_distances(event.picks, inventory, origin), settings)
    doubt = disagreement.of_magnitudes(magnitudes[0] if magnitudes else None, event.magnitude)
    return {
        "magnitudes": [_describe(magnitude, event.picks) for magnitude in magnitudes],
        "disagreements": [doubt] if doubt else [],
        "left_out": [
            {"station": event.picks[index].station, "phase": event.picks[index].phase, "reason": reason}
            for index, reason in unused.items()
        ],
    }


def _describe(magnitude: Magnitude, picks: Sequence[Pick]) -> dict[str, Any]:
    return {
        "type": magnitude.type,
        "value": magnitude.value,
        "uncertainty": magnitude.uncertainty,
        "station_count": magnitude.station_count,
        "stations": [
            {"station": picks[entry.pick_index].station, "value": entry.value, "correction": entry.correction}
            for entry in magnitude.station_magnitudes
            if entry.used
        ],
    }


def _rows(results: list[dict[str, Any]]) -> Iterator[tuple[str, ...]]:
    for result in results:
        notes = [result["message"]] if result["message"] else []
        if left_out := result["left_out"]:
            notes.append(
                f"{len(left_out)} left out, such as {left_out[0]['station']}: {left_out[0]['reason']}"
            )
        figures = [
            (each["type"], cell(each["value"], 2), cell(each["uncertainty"], 2), str(each["station_count"]))
            for each in result["magnitudes"]
        ]
        for index, row in enumerate(figures or [("-",) * 4]):
            yield result["event"], *row, "" if index else "; ".join(notes)
