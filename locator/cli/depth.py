"""``seisloci depth``: an event's depth from its pP and sP echoes."""

import argparse
from pathlib import Path

from locator.cli import recorded_event
from locator.cli.arguments import number
from locator.cli.output import cell, print_json, print_table
from locator.cli.profile_options import add_profile_arguments, chosen_profiles
from locator.source import DepthSettings, figures, find_depth
from locator.source.reports import Report, depth_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    recorded_event.add_arguments(parser)
    add_profile_arguments(parser)
    defaults = DepthSettings()
    parser.add_argument(
        "--band",
        nargs=2,
        type=number(0.01, 10),
        metavar=("LOW", "HIGH"),
        help="in Hz (default: chosen by the noise)",
    )
    parser.add_argument(
        "--min-distance",
        type=number(0, 100),
        default=defaults.min_distance_deg,
        metavar="DEG",
        help="leave out nearer stations (default: %(default)g)",
    )
    parser.add_argument(
        "--max-depth",
        type=number(10, defaults.max_depth_km),
        default=defaults.max_depth_km,
        metavar="KM",
        help="search no deeper (default: %(default)g)",
    )


def run(arguments: argparse.Namespace) -> None:
    settings = DepthSettings(
        model=chosen_profiles(arguments).at(arguments.latitude, arguments.longitude).model,
        band_hz=tuple(arguments.band) if arguments.band else None,
        min_distance_deg=arguments.min_distance,
        max_depth_km=arguments.max_depth,
    )
    result = find_depth(*recorded_event.load(arguments), settings)
    if arguments.plot:
        _plot(arguments.plot, depth_report(result, curves=True))
    report = depth_report(result)
    if arguments.format == "json":
        print_json(report)
        return
    print(f"{_heading(report)}\n{report['message']}\n")
    print_table(
        (
            "station",
            "distance°",
            "S/N",
            "ghost s",
            "R",
            "concentration",
            "correlation",
            "nulls",
            "pP s",
            "sP s",
            "",
        ),
        map(_row, report["stations"]),
    )


def _heading(report: Report) -> str:
    if report["status"] != "resolved":
        return "Depth unresolved"
    return f"Depth {report['depth_km']:.0f} ± {report['uncertainty_km']:.0f} km (90%)"


def _row(station: Report) -> list[str]:
    ghost, echoes = station["ghost"] or {}, {echo["phase"]: echo["delay_s"] for echo in station["echoes"]}
    return [
        station["label"],
        cell(station["distance_deg"], 1),
        cell(station["snr"], 0),
        cell(ghost.get("delay_s"), 2),
        cell(ghost.get("coefficient"), 1),
        *(cell(ghost.get(key), 2) for key in ("concentration", "correlation", "spectral_nulls")),
        *(cell(echoes.get(phase), 1) for phase in ("pP", "sP")),
        station["reason"] or ("clipped" if station["clipped"] else ""),
    ]


def _plot(path: Path, report: Report) -> None:
    from locator.source.figure_files import draw

    overview = figures.depth_figures(report)
    measured = [station for station in report["stations"] if station.get("curves")]
    clearest = figures.ghost_figures(max(measured, key=lambda station: station["snr"])) if measured else []
    draw(path, _heading(report), [overview[:1], overview[1:], clearest], [report["message"]])
