"""``seisloci array``: the direction and speed of a wave that crosses an array."""

import argparse
from datetime import timedelta
from fnmatch import fnmatchcase

from locator.arrays import MARGIN, Analysis, Settings, analyse
from locator.cli.arguments import add_stations_argument, number
from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.output import add_format_argument, cell, print_json, print_table, warn
from locator.errors import InputError
from locator.formats import parse_time
from locator.times import format_time
from locator.waveforms import Record, read_records, read_sensors

LONGEST_SPAN = timedelta(days=1)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("waveforms", metavar="WAVEFORMS", help="a waveform file, or a folder of them")
    add_stations_argument(parser)
    parser.add_argument("--start", required=True, metavar="T", help="where the first window starts (UTC)")
    parser.add_argument("--end", required=True, metavar="T", help="where the last window ends")
    parser.add_argument(
        "--band",
        nargs=2,
        type=number(1e-4, 1e5),
        metavar=("LOW", "HIGH"),
        help="in Hz (default: by aperture)",
    )
    parser.add_argument("--window", type=number(1e-3, 1e5), metavar="S", help="in s (default: by aperture)")
    parser.add_argument("--method", choices=("correlation", "fk"), default="correlation")
    parser.add_argument(
        "--select",
        action="append",
        metavar="PATTERN",
        help="stations or streams to use, as 'KTK*'; may be repeated (default: the largest close group)",
    )
    parser.add_argument(
        "--surface-velocity",
        type=number(0.1, 1e6),
        default=Settings().surface_velocity_km_s,
        metavar="KM_S",
        help="for the elevation correction (default: %(default)s)",
    )
    parser.add_argument("--plot", metavar="F", help="draw the four panels to a .png, .pdf or .svg file")
    add_reading_arguments(parser)
    add_format_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    start, end = parse_time(arguments.start), parse_time(arguments.end)
    if end <= start:
        raise InputError("--end must come after --start")
    if end - start > LONGEST_SPAN or not 1 < start.year <= end.year < 9999:
        raise InputError("--start and --end may be a day apart at most; the service scans longer records")
    settings = Settings(
        band_hz=arguments.band and tuple(arguments.band),
        window_s=arguments.window,
        method=arguments.method,
        surface_velocity_km_s=arguments.surface_velocity,
    )
    sensors = read_sensors(arguments.stations, **read_options(arguments))
    records = read_records(arguments.waveforms, start - MARGIN, end + MARGIN, warn=warn)
    records, unknown = sensors.attach(_selected(records, arguments.select, arguments.waveforms))
    analysis = analyse(records, start, end, settings, find_array=not arguments.select, dropped=unknown)
    distant = sorted({fault.station for fault in analysis.dropped if fault.kind == "distant"})
    if distant:
        warn(f"not part of this array: {', '.join(distant)}; choose other stations with --select")
    for fault in (*analysis.dropped, *analysis.notes):
        if fault.kind != "distant":
            warn(str(fault))
    if not analysis.best.coherent:
        warn("no coherent wave crosses the array in this time; try other times or another band")
    if arguments.plot:
        from locator.arrays.plot import save_plot

        save_plot(analysis, arguments.plot)
    if arguments.format == "json":
        print_json(analysis.as_dict())
    else:
        _print(analysis)


def _selected(records: list[Record], patterns: list[str] | None, source: str) -> list[Record]:
    chosen = [
        record
        for record in records
        if any(
            fnmatchcase(name.upper(), pattern.upper())
            for pattern in patterns or ["*"]
            for name in (record.station, record.stream)
        )
    ]
    if not chosen:
        codes = ", ".join(sorted({record.station for record in records}))
        raise InputError(f"--select matches none of its stations, which are {codes}", source)
    return chosen


def _print(analysis: Analysis) -> None:
    size = f"{len(analysis.streams)} elements, {analysis.geometry.aperture_km:.3g} km across"
    print(f"{size}; {analysis.settings.summary}")
    print_table(
        ("method", "window from", "s", "back-azimuth", "±90%", "s/deg", "±90%", "km/s", "coherence", "wave"),
        [
            (
                method,
                format_time(found.time),
                cell(found.duration_s, 1),
                cell(found.backazimuth, 1),
                cell(found.backazimuth_error, 1),
                cell(found.slowness_s_deg, 2),
                cell(found.slowness_error_s_deg, 2),
                cell(found.velocity_km_s, 2),
                cell(found.coherence, 2),
                "acoustic" if found.acoustic else found.phase or "-",
            )
            for method, found in {analysis.settings.method: analysis.best, "fk": analysis.fk}.items()
        ],
    )
