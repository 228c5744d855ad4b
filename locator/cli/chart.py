"""``seisloci chart``: the printable δt chart of two or three stations."""

import argparse
from pathlib import Path

from locator.charts import FORMATS, PHASES, PROJECTIONS, Chart
from locator.charts.chart import find_station
from locator.cli.arguments import add_stations_argument, number
from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.output import warn
from locator.cli.profile_options import add_profile_arguments, chosen_profiles, commonest_profile
from locator.errors import InputError
from locator.formats import parse_time, read_stations
from locator.inventory import Inventory
from locator.model import DEFAULT_DEPTH_KM, MAX_DEPTH_KM, MIN_DEPTH_KM
from locator.traveltime import load_model

_DAY_S = 86_400


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("codes", nargs="+", metavar="STATION", help="two or three, as CODE or NETWORK.CODE")
    add_stations_argument(parser)
    parser.add_argument("--output", required=True, type=Path, metavar="F", help="a .pdf, .svg or .png file")
    parser.add_argument(
        "--phase", choices=PHASES, default="P", help="T is hydroacoustic, and I is infrasound"
    )
    parser.add_argument(
        "--depth",
        type=number(MIN_DEPTH_KM, MAX_DEPTH_KM),
        default=DEFAULT_DEPTH_KM,
        metavar="KM",
        help=f"the source's depth (default: {DEFAULT_DEPTH_KM:g})",
    )
    add_profile_arguments(parser)
    add_reading_arguments(parser)
    parser.add_argument("--projection", choices=PROJECTIONS, help="about the pole, or about the stations")
    parser.add_argument("--radius", type=number(0.001, 180), metavar="DEG", help="half the map's height")
    parser.add_argument("--interval", type=number(0.001, _DAY_S), metavar="S", help="time between curves")
    parser.add_argument(
        "--delays",
        type=number(-_DAY_S, _DAY_S),
        nargs="+",
        default=[],
        metavar="S",
        help="draw an event too: its arrival at each further station less that at the first",
    )
    parser.add_argument("--time", metavar="T", help="take the stations where they stood then (default: last)")


def run(arguments: argparse.Namespace) -> None:
    format = arguments.output.suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise InputError(
            f"end the name in .{', .'.join(FORMATS)} to say what to write", str(arguments.output)
        )
    inventory = Inventory(read_stations(arguments.stations, **read_options(arguments)))
    time = parse_time(arguments.time) if arguments.time else None
    stations = tuple(find_station(inventory, label, time) for label in arguments.codes)
    chart = Chart(
        stations=stations,
        model=load_model(commonest_profile(chosen_profiles(arguments), stations).model),
        depth_km=arguments.depth,
        phase=arguments.phase,
        delays_s=tuple(arguments.delays),
        interval_s=arguments.interval,
        projection=arguments.projection,
        radius_deg=arguments.radius,
    )
    for curve in chart.observed():
        if not curve.paths:
            warn(f"no source at {chart.depth_km:g} km depth gives {curve.label}")
    arguments.output.write_bytes(chart.render(format))
