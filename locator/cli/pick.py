"""``seisloci pick``: P and S onsets from waveforms."""

import argparse
import sys

from locator.cli import output
from locator.cli.arguments import add_stations_argument
from locator.cli.input_options import add_reading_arguments, read_options
from locator.formats import read_profiles, read_stations
from locator.formats.table_writer import write_table
from locator.picking import pick_records
from locator.picking.phasenet.weights import weights_folder
from locator.times import format_time
from locator.waveforms import read_records, read_sensors

_FIELDS = (
    "station", "network", "phase", "time", "probability", "polarity", "uncertainty_s", "onset", "location",
    "channel", "method",
)  # fmt: skip


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("waveforms", metavar="WAVEFORMS", help="a waveform file, or a folder of them")
    add_stations_argument(parser)
    parser.add_argument(
        "--picker",
        choices=("classic", "phasenet"),
        help="(default: the profile's, else phasenet where its weights are installed, else classic)",
    )
    parser.add_argument("--profile", metavar="F", help="a network's profiles, as its site exports them")
    add_reading_arguments(parser)
    output.add_format_argument(parser, "csv")


def run(arguments: argparse.Namespace) -> None:
    options = read_options(arguments)
    profiles = read_profiles(arguments.profile, **options) if arguments.profile else None
    stations = read_stations(arguments.stations, **options)
    sensors = read_sensors(
        arguments.stations,
        encoding=arguments.encoding,
        date_order=arguments.date_order,
        warn=lambda message: None,
    )
    records = read_records(arguments.waveforms, warn=output.warn)
    placed, faults = sensors.attach(records)
    for reason in dict.fromkeys(fault.reason for fault in faults):
        output.warn(f"{reason}; its records are picked all the same")
    known = {(record.stream, record.start) for record in placed}
    picks = pick_records(
        placed + [record for record in records if (record.stream, record.start) not in known],
        stations,
        profiles,
        method=arguments.picker,
        weights=weights_folder(),
        warn=output.warn,
    )
    rows = [[getattr(pick, name) for name in _FIELDS] for pick in picks]
    if arguments.format == "json":
        named = (dict(zip(_FIELDS, row, strict=True)) for row in rows)
        output.print_json({"picks": [row | {"polarity": row["polarity"] or None} for row in named]})
    elif arguments.format == "csv":
        write_table((*_FIELDS[:-1], "pick_method", "automatic"), ([*row, True] for row in rows), sys.stdout)
    else:
        output.print_table(
            ("station", "channel", "phase", "time", "±1σ s", "probability", "polarity", "picker"),
            (
                (
                    pick.label,
                    pick.channel,
                    pick.phase,
                    format_time(pick.time) if pick.time else "-",
                    output.cell(pick.uncertainty_s, 3),
                    output.cell(pick.probability, 2),
                    pick.polarity or "-",
                    pick.method,
                )
                for pick in picks
            ),
        )
