"""What ``depth``, ``coda`` and ``screen`` share: an event's records and epicentre, and a file to plot to."""

import argparse
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from locator.cli import output
from locator.cli.arguments import add_stations_argument, number
from locator.cli.input_options import add_reading_arguments, read_options
from locator.errors import InputError, StationLookupError
from locator.formats import parse_time, read_stations
from locator.inventory import Inventory
from locator.model import Origin
from locator.waveforms import Record, Sensor, read_records, read_sensors

_PLOT_SUFFIXES = (".png", ".pdf", ".svg")
# From the noise before the nearest station's P to the farthest station's last echo, or the slowest sound.
_BEFORE, AFTER = timedelta(minutes=2), timedelta(minutes=25)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("waveforms", metavar="WAVEFORMS", help="a waveform file, or a folder of them")
    add_stations_argument(parser)
    parser.add_argument("--time", required=True, metavar="T", help="the origin time, UTC")
    parser.add_argument("--latitude", required=True, type=number(-90, 90), metavar="X")
    parser.add_argument("--longitude", required=True, type=number(-180, 360), metavar="X")
    parser.add_argument(
        "--plot", type=_plot_path, metavar="F", help="draw the result to a .png, .pdf or .svg"
    )
    add_reading_arguments(parser)
    output.add_format_argument(parser)


def load(arguments: argparse.Namespace) -> tuple[list[Record], Origin]:
    """The vertical records of known stations, with their sensors; the others are warned of."""
    origin = Origin(
        time=parse_time(arguments.time, arguments.date_order),
        latitude=arguments.latitude,
        longitude=arguments.longitude,
    )
    records = read_records(arguments.waveforms, origin.time - _BEFORE, origin.time + AFTER, warn=output.warn)
    placed, _ = read_sensors(arguments.stations, **read_options(arguments)).attach(records)
    streams = {record.stream for record in placed}
    if others := [record for record in records if record.stream not in streams]:
        placed += _place_without_epoch(
            others, Inventory(read_stations(arguments.stations, **read_options(arguments)))
        )
    if not placed:
        raise InputError("it lists none of the stations that made the records", arguments.stations)
    return placed, origin


def _place_without_epoch(records: list[Record], inventory: Inventory) -> list[Record]:
    """A station that never moved still gives a distance when its epochs miss the event, but no response."""
    placed = []
    for record in records:
        try:
            station = inventory.find(record.station, None, record.network)
        except StationLookupError as error:
            output.warn(f"{record.stream}: {error}")
        else:
            output.warn(
                f"{record.stream}: no epoch covers {record.start.date()}; its position is used, not its "
                "response"
            )
            placed.append(replace(record, sensor=Sensor(station=station)))
    return placed


def _plot_path(text: str) -> Path:
    path = Path(text)
    if path.suffix.lower() not in _PLOT_SUFFIXES:
        raise argparse.ArgumentTypeError(f"{text!r} must end in {', '.join(_PLOT_SUFFIXES)}")
    return path
