"""``seisloci relocate``: events' places against each other, by double differences."""

import argparse
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from locator.cli.arguments import (
    add_anchor_arguments,
    add_calibration_argument,
    add_stations_argument,
    count,
    number,
)
from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.locate import in_processes
from locator.cli.located import FORMATS, Located, print_events, render
from locator.cli.output import add_format_argument, warn
from locator.cli.profile_options import add_profile_arguments
from locator.cli.starts import Catalogue, read_catalogue
from locator.errors import InputError
from locator.formats import read_origins
from locator.formats.differential_times import read_differential_times, write_correlated
from locator.magnitude import event_magnitudes
from locator.relocation import Evidence, Relocation, location_of, relocate
from locator.relocation.correlation import Snippets
from locator.relocation.given import as_times
from locator.relocation.pairs import NEIGHBOURS
from locator.waveforms.files import records_by_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("arrivals", metavar="ARRIVALS", help="an arrivals table or a bulletin")
    add_stations_argument(parser)
    add_profile_arguments(parser)
    add_calibration_argument(parser)
    parser.add_argument("--waveforms", metavar="F", help="a file or folder of records to cross-correlate")
    parser.add_argument(
        "--band",
        nargs=2,
        type=number(0.01, 1e6),
        metavar=("LOW", "HIGH"),
        help="in Hz (default: 2 to 16, and higher for a small network)",
    )
    parser.add_argument(
        "--dt", action="append", default=[], metavar="F", help="hypoDD's dt.cc or dt.ct; may be repeated"
    )
    parser.add_argument(
        "--origins", metavar="F", help="the origins whose times --dt counts from (default: the bulletin's)"
    )
    parser.add_argument("--output-dt", metavar="F", help="write the correlated times as a dt.cc")
    parser.add_argument(
        "--neighbours",
        type=count,
        default=NEIGHBOURS,
        metavar="N",
        help="how many events each is compared with (default: %(default)s)",
    )
    add_anchor_arguments(parser, "--anchors")
    parser.add_argument("--jobs", type=count, default=1, metavar="N", help="processes to use (default: 1)")
    add_format_argument(parser, *FORMATS)
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    reading = read_options(arguments)
    if arguments.band and arguments.band[0] >= arguments.band[1]:
        raise InputError("--band takes the low corner, then a higher one")
    if arguments.waveforms and not Path(arguments.waveforms).exists():
        raise InputError("no such file", arguments.waveforms)
    times = [time for path in arguments.dt for time in read_differential_times(path, **reading)]
    given = read_origins(arguments.origins, **reading) if arguments.origins else {}
    catalogue = read_catalogue(arguments)
    reported = {event.id: event.origin for event in catalogue.events if event.origin} | given
    evidence = Evidence(
        times=times,
        origin_times={name: origin.time for name, origin in reported.items()},
        waveforms=partial(_read_waveforms, arguments.waveforms) if arguments.waveforms else None,
        band_hz=arguments.band and tuple(arguments.band),
    )
    options, calibration = catalogue.options, catalogue.locator.calibration
    result = relocate(
        catalogue.starts,
        catalogue.locator.inventory,
        options,
        evidence,
        joint=not (calibration and calibration.times and calibration.learnt_in.admits(options.earth())),
        neighbours=arguments.neighbours,
        warn=warn,
    )
    _summarise(result, len(catalogue.events))
    work = partial(_render, catalogue, result, arguments.format)
    parts = list(in_processes(work, len(catalogue.events), arguments.jobs))
    if arguments.output_dt:
        origin_times = {start.event: start.origin.time for start in result.survey.starts} | dict(
            evidence.origin_times
        )
        lines = write_correlated(
            time._replace(unknown=time.unknown or not {time.first, time.second} <= reported.keys())
            for time in as_times(result.survey, result.relative.differences, origin_times)
        )
        Path(arguments.output_dt).write_text("".join(lines), encoding="utf-8")
    print_events(parts, arguments.format, relative=True)


def _read_waveforms(path: str, snippets: Snippets) -> None:
    for records in records_by_file(path, warn=warn):
        snippets.add(records)


def _summarise(result: Relocation, total: int) -> None:
    cluster, rows = result.relative.cluster, result.relative.differences
    if not cluster.any():
        warn("no two events lie near each other and share enough stations, so none has a relative place")
        return
    kinds = [
        f"{kind.sum():,} {name} times,"
        f" median residual {1000 * np.median(np.abs(result.relative.residual_s[kind])):.3g} ms"
        for name, kind in (("picked", ~rows.correlated), ("correlated", rows.correlated))
        if kind.any()
    ]
    clusters = f"{cluster.max()} cluster{'s' * int(cluster.max() > 1)}"
    print(
        f"{np.count_nonzero(cluster):,} of {total:,} events in {clusters}; {'; '.join(kinds)}",
        file=sys.stderr,
    )


def _render(catalogue: Catalogue, result: Relocation, output: str, index: int) -> Any:
    event, location, locator = catalogue.events[index], catalogue.locations[index], catalogue.locator
    if placement := result.placements.get(event.id):
        found = location_of(placement, event.picks, locator.inventory, result.options)
        location = replace(found, warnings=location.warnings)
    located = Located(event, location, agency=locator.profiles.agency)
    if location.solutions:
        origin = location.solutions[0].to_origin()
        settings = locator.profiles.at(origin.latitude, origin.longitude).magnitudes
        magnitudes = event_magnitudes(event.picks, locator.inventory, origin, locator.calibration, settings)
        located = replace(located, magnitudes=magnitudes)
    return render(located, output)
