"""``seisloci moment``: moment magnitudes from spectra."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from locator.cli.arguments import add_stations_argument
from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.output import add_format_argument, cell, print_json, print_table, warn
from locator.cli.profile_options import add_profile_arguments, chosen_profiles
from locator.errors import InputError
from locator.formats import read_events, write_events
from locator.model import Event, Pick
from locator.moment import Moment, measure_moment
from locator.moment.measurement import MAX_DISTANCE_KM, needed_span
from locator.moment.report import moment_report
from locator.moment.rock import Wave
from locator.waveforms import read_records, read_sensors
from locator.waveforms.files import NoRecordsError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("waveforms", metavar="WAVEFORMS", help="a waveform file, or a folder of them")
    add_stations_argument(parser)
    parser.add_argument("--origins", required=True, metavar="F", help="a table of origins, or a bulletin")
    parser.add_argument(
        "--arrivals",
        metavar="F",
        help="picks to open the windows at (default: the bulletin's, or predicted times)",
    )
    parser.add_argument(
        "--wave", choices=("S", "P"), help="whose spectra to fit (default: the profile's, else S)"
    )
    add_profile_arguments(parser)
    add_format_argument(parser, "quakeml", "nordic")
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    measured = list(_measure(arguments))
    if arguments.format in ("quakeml", "nordic"):
        write_events([_with_magnitude(*each) for each in measured], arguments.format, sys.stdout)
        return
    reports = [{"event": event.id, **moment_report(moment)} for event, moment in measured]
    if arguments.format == "json":
        print_json({"events": reports})
        return
    print_table(
        ("event", "Mw", "error", "corner Hz", "stress drop MPa", "stations", "note"), map(_row, reports)
    )


def _measure(arguments: argparse.Namespace) -> Iterator[tuple[Event, Moment]]:
    options = read_options(arguments)
    events = read_events(arguments.origins, **options)
    if not any(event.origin for event in events):
        raise InputError("no event in it has an origin", arguments.origins)
    arrivals = read_events(arguments.arrivals, **options) if arguments.arrivals else events
    named: dict[str, tuple[Pick, ...]] = {event.id: event.picks for event in arrivals}
    # Picks under other names, or none, are told apart by their times.
    others = [pick for name in named.keys() - {event.id for event in events} for pick in named[name]]
    sensors, profiles = read_sensors(arguments.stations, **options), chosen_profiles(arguments)
    for event in events:
        if (origin := event.origin) is None:
            warn(f"event {event.id} has no origin and is left out")
            continue
        start, end = needed_span(origin, MAX_DISTANCE_KM)
        try:
            records, faults = sensors.attach(read_records(arguments.waveforms, start, end, warn=warn))
        except NoRecordsError:
            records, faults = [], []
        for fault in faults:
            warn(str(fault))
        profile = profiles.at(origin.latitude, origin.longitude)
        picks = named.get(event.id) or [pick for pick in others if pick.time and start <= pick.time <= end]
        wave: Wave = "P" if (arguments.wave or profile.magnitudes.mw_wave) == "P" else "S"
        yield event, measure_moment(records, origin, picks, profile.model, wave=wave)


def _with_magnitude(event: Event, moment: Moment) -> Event:
    if (magnitude := moment.to_magnitude(event.picks)) is None:
        return event
    ours = replace(magnitude, origin_index=event.preferred_origin_index or 0)
    return replace(event, magnitudes=(*event.magnitudes, ours))


def _row(report: dict[str, Any]) -> list[str]:
    notes = [report["message"]] if report["message"] else []
    if left_out := [station for station in report["stations"] if station["reason"]]:
        notes.append(f"{len(left_out)} left out, such as {left_out[0]['label']}: {left_out[0]['reason']}")
    return [
        report["event"],
        cell(report["mw"], 2),
        cell(report["uncertainty"], 2),
        _with_range(report["corner_hz"], report["corner_interval_hz"]),
        _with_range(report["stress_drop_mpa"], report["stress_drop_interval_mpa"]),
        str(report["station_count"]),
        " ".join(notes),
    ]


def _with_range(value: float | None, interval: list[float] | None) -> str:
    return f"{value:g} ({interval[0]:g}–{interval[1]:g})" if interval else "-"
