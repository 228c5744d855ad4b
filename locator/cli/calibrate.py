"""``seisloci calibrate``: learn, apply and export corrections."""

import argparse
from dataclasses import asdict, replace
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import Any

from locator.calibration import (
    Calibration,
    Readings,
    Reference,
    error_left,
    expect,
    export_calibration,
    learn,
    observe,
    read_calibration,
)
from locator.calibration.files import EXPORT_FORMATS
from locator.calibration.magnitude_curves import describe_curve
from locator.calibration.references import MAX_GAP, MIN_STATIONS, is_constrained, reference_magnitudes
from locator.calibration.verdicts import judge
from locator.cli.arguments import add_anchor_arguments, add_stations_argument, count, number
from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.output import add_format_argument, cell, print_json, print_table, warn, write_file
from locator.cli.profile_options import add_profile_arguments, chosen_profiles, commonest_profile
from locator.errors import InputError
from locator.formats import read_array_readings, read_events, read_stations
from locator.inventory import Inventory
from locator.model import MIN_POLARITIES
from locator.traveltime import load_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def action(name: str, function: object, summary: str) -> argparse.ArgumentParser:
        subparser = actions.add_parser(name, help=summary, description=summary)
        subparser.set_defaults(action=function)
        add_format_argument(subparser)
        add_reading_arguments(subparser)
        return subparser

    arrays = action("arrays", _arrays, "learn arrays' back-azimuth and slowness biases")
    arrays.add_argument("readings", metavar="READINGS", help="a table of array readings")
    times = action("times", _times, "learn station corrections")
    magnitudes = action(
        "magnitudes", _magnitudes, "learn magnitudes' curves and station terms, and the scale of Md"
    )
    polarities = action("polarities", _polarities, "find stations whose first motions are reversed")
    for subparser in (times, magnitudes, polarities):
        subparser.add_argument("arrivals", metavar="ARRIVALS", help="an arrivals table or a bulletin")
        add_stations_argument(subparser)
        subparser.add_argument("--origins", metavar="F", help="reference origins (default: the bulletin's)")
        subparser.add_argument(
            "--min-stations",
            type=number(0, 1000),
            default=MIN_STATIONS,
            metavar="N",
            help="leave out origins that state fewer (default: %(default)s)",
        )
        subparser.add_argument(
            "--max-gap",
            type=number(0, 360),
            default=MAX_GAP,
            metavar="DEG",
            help="leave out origins that state a wider one (default: %(default)s)",
        )
        add_profile_arguments(subparser)
        subparser.set_defaults(unknown_times=False)
    times.add_argument(
        "--accuracy",
        type=number(0, 1000),
        default=0.0,
        metavar="KM",
        help="within which 90%% of the reference epicentres are right (default: exact)",
    )
    times.add_argument(
        "--unknown-times", action="store_true", help="trust the origins' places, not their times"
    )
    for subparser in (arrays, times, magnitudes, polarities):
        subparser.add_argument("--output", required=True, metavar="F", help="the calibration file to write")

    network = action("network", _network, "learn a 1-D model and station corrections from picks alone")
    network.add_argument("arrivals", metavar="ARRIVALS", help="an arrivals table or a bulletin")
    add_stations_argument(network)
    add_profile_arguments(network)
    network.add_argument("--output", required=True, metavar="F", help="the calibration file to write")
    network.add_argument("--output-model", metavar="F", help="the table of layers to write; locate with both")
    add_anchor_arguments(network, "--origins")
    network.add_argument("--jobs", type=count, default=1, metavar="N", help="processes to use (default: 1)")
    network.set_defaults(calibration=[])

    predict = action("predict", _predict, "say what each array should read for a predicted direction")
    export = action("export", _export, "write a calibration in another program's format")
    for subparser in (predict, export):
        subparser.add_argument("calibration", metavar="CALIBRATION", help="a calibration or a SASC table")
    predict.add_argument("readings", metavar="READINGS", help="a table of array readings")
    export.add_argument("--to", required=True, choices=EXPORT_FORMATS)
    export.add_argument(
        "--output",
        required=True,
        metavar="PATH",
        help="a file; a folder for VELEST, or for the SASC tables of several arrays",
    )
    export.add_argument("--array", metavar="CODE", help="export this array alone")
    export.add_argument(
        "--near",
        nargs=2,
        type=number(-360, 360),
        metavar=("LAT", "LON"),
        help="for single delays: the sources' place (default: the mean over the training sources)",
    )


def run(arguments: argparse.Namespace) -> None:
    arguments.action(arguments)


def _network(arguments: argparse.Namespace) -> None:
    from locator.cli import calibrate_network  # it loads the locator, which most actions need not wait for

    calibrate_network.run(arguments)


def _arrays(arguments: argparse.Namespace) -> None:
    readings = read_array_readings(arguments.readings, **read_options(arguments))
    blank = sum(reading.backazimuth is None for reading in readings)
    if blank == len(readings):
        raise InputError("no reading has an observed backazimuth", arguments.readings)
    if blank:
        warn(f"{blank} readings have no observed backazimuth and are left out")
    calibration, summary = _learn(arguments, Readings(arrays=readings), Path(arguments.readings).name)
    rows = [
        {
            "array": score.station,
            "count": score.count,
            "raw_rms_deg": score.raw_rms,
            "validated_rms_deg": score.validated_rms,
            "raw_median_deg": score.raw_median,
            "validated_median_deg": score.validated_median,
        }
        for score in calibration.scores
    ]
    _report(arguments, "arrays", rows, summary)


def _times(arguments: argparse.Namespace) -> None:
    readings, source, model = _observe(arguments)
    if not readings.times:
        raise InputError("no arrival of a reference event has a known station and phase", arguments.arrivals)
    calibration, summary = _learn(arguments, replace(readings, arrays=(), magnitudes=()), source, model)
    scores = {score.station: score for score in calibration.scores}
    rows = []
    for term in sorted(calibration.times, key=lambda term: (term.station, term.phase)):
        delay_s, spread_s = term.typical_delay()
        rows.append(
            {
                "station": term.station,
                "phase": term.phase,
                "count": term.count,
                "delay_s": delay_s,
                "uncertainty_s": spread_s,
                "station_raw_rms_s": scores[term.station].raw_rms,
                "station_validated_rms_s": scores[term.station].validated_rms,
            }
        )
    _report(arguments, "stations", rows, summary)


def _magnitudes(arguments: argparse.Namespace) -> None:
    readings, source, _ = _observe(arguments)
    if not readings.magnitudes:
        raise InputError(
            "no usable amplitude or duration has a reference magnitude, or two other stations beside it",
            arguments.arrivals,
        )
    calibration, summary = _learn(arguments, Readings(magnitudes=readings.magnitudes), source)
    terms = sorted(calibration.magnitudes, key=lambda term: (term.station, term.scale, term.phase))
    summary["curves"] = [asdict(curve) for curve in calibration.curves]
    _report(arguments, "stations", [asdict(term) for term in terms], summary)
    for curve in calibration.curves if arguments.format == "table" else ():
        print(describe_curve(curve))


def _polarities(arguments: argparse.Namespace) -> None:
    readings, source, _ = _observe(arguments)
    if not readings.polarities:
        raise InputError(
            f"no reference event has more than {MIN_POLARITIES} first motions", arguments.arrivals
        )
    calibration, _ = learn(Readings(polarities=readings.polarities), source=source)
    _write_calibration(arguments, calibration)
    _report(arguments, "stations", [asdict(each) for each in calibration.reversals], {})
    if not calibration.reversals and arguments.format == "table":
        print(f"No station is reversed in these {len(readings.polarities)} events.")


def _predict(arguments: argparse.Namespace) -> None:
    calibration = read_calibration(arguments.calibration, **read_options(arguments))
    readings = read_array_readings(arguments.readings, observed=False, **read_options(arguments))
    for name in dict.fromkeys(reading.array for reading in readings):
        if calibration.array(name) is None:
            warn(f"array {name} is not in the calibration; its directions are left as predicted")
    rows = [
        {
            "array": reading.array,
            "expected_backazimuth": backazimuth,
            "expected_slowness": slowness,
            "bias_error_deg": error,
        }
        for reading, backazimuth, slowness, error in zip(
            readings, *expect(calibration, readings), strict=True
        )
    ]
    _report(arguments, "readings", rows, {})


def _export(arguments: argparse.Namespace) -> None:
    calibration = read_calibration(arguments.calibration, **read_options(arguments))
    if arguments.array:
        calibration = calibration.only_array(arguments.array)
    if arguments.near and abs(arguments.near[0]) > 90:
        raise InputError("--near takes a latitude from −90 to 90, then a longitude")
    files = export_calibration(calibration, arguments.to, near=arguments.near and tuple(arguments.near))
    output = Path(arguments.output)
    if len(files) > 1 or output.is_dir() or arguments.output.endswith("/"):
        if output.is_file():
            arrays = "several arrays need a folder; or choose one with --array"
            need = arrays if arguments.to == "sasc" else "VELEST's two files need a folder"
            raise InputError(f"this is a file, but {need}", str(output))
        paths = {output / name: text for name, text in files.items()}
    else:
        paths = dict(zip([output], files.values(), strict=True))
    for path, text in paths.items():
        write_file(path, text)
    _report(arguments, "files", [{"file": str(path)} for path in paths], {})


def _observe(arguments: argparse.Namespace) -> tuple[Readings, str, str]:
    """The readings, and the names of their source and of the model that they are compared with."""
    options = read_options(arguments)
    events = read_events(arguments.arrivals, **options)
    inventory = Inventory(read_stations(arguments.stations, **options))
    known = (
        {event.id: event for event in read_events(arguments.origins, **options)}
        if arguments.origins
        else None
    )
    references = []
    for event in events:
        trusted = event if known is None else known.get(event.id)
        if (
            trusted
            and trusted.origin
            and is_constrained(trusted.origin, arguments.min_stations, arguments.max_gap)
        ):
            references.append(
                Reference(
                    event=event.id,
                    picks=event.picks,
                    # Arrivals count into the picks of their own file.
                    origin=replace(trusted.origin, arrivals=()),
                    magnitudes=reference_magnitudes(trusted) or reference_magnitudes(event),
                    time_known=not arguments.unknown_times,
                    accuracy_km=getattr(arguments, "accuracy", 0.0),
                )
            )
    if not references:
        cause = "no event has a reference origin; check the names in --origins, --min-stations and --max-gap"
        raise InputError(cause, arguments.arrivals)
    if len(references) < len(events):
        warn(f"{len(events) - len(references)} of {len(events)} events lack a well-constrained origin")
    source = " at ".join(Path(name).name for name in (arguments.arrivals, arguments.origins) if name)
    profiles = chosen_profiles(arguments)
    profile = commonest_profile(profiles, (each.origin for each in references))
    # Corrections belong to one model, and magnitude terms to one curve.
    shared = attrgetter("magnitudes" if arguments.action is _magnitudes else "model")
    alike = [
        replace(each, magnitude_settings=profile.magnitudes)
        for each in references
        if shared(profiles.at(each.origin.latitude, each.origin.longitude)) == shared(profile)
    ]
    if left_out := len(references) - len(alike):
        warn(
            f"{left_out} of {len(references)} events lie outside the profile {profile.name} and are left out"
        )
    model = load_model(profile.model)
    return (
        observe(alike, inventory, model, cache(warn)),
        source,
        model.name,
    )


def _learn(
    arguments: argparse.Namespace, readings: Readings, source: str, model: str = ""
) -> tuple[Calibration, dict[str, Any]]:
    calibration, residuals = learn(readings, model=model, source=source)
    for verdict in judge(residuals):
        if not verdict.is_proved:
            warn(f"{verdict} Do not rely on them.")
    _write_calibration(arguments, calibration)
    for fault in (*calibration.steps, *calibration.reversals):
        warn(str(fault))
    share = error_left(residuals)
    if share >= 1:
        warn("on events that it did not see, this calibration is no better than none")
    return calibration, {"error_left": share, "steps": [asdict(step) for step in calibration.steps]}


def _write_calibration(arguments: argparse.Namespace, calibration: Calibration) -> None:
    [text] = export_calibration(calibration, "json").values()
    write_file(Path(arguments.output), text)


def _report(
    arguments: argparse.Namespace, name: str, rows: list[dict[str, Any]], summary: dict[str, Any]
) -> None:
    if arguments.format == "json":
        print_json({name: rows, **summary})
    elif rows:
        cells = (
            [cell(value, 2) if isinstance(value, float) else str(value) for value in row.values()]
            for row in rows
        )
        print_table(list(rows[0]), cells)
        if summary:
            print(f"\nOn unseen events, {summary['error_left']:.0%} of the mean error is left.")
