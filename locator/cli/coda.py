"""``seisloci coda``: spectral magnitudes of P and its coda, and an explosion's yield."""

import argparse
import json
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from locator.cli import recorded_event
from locator.cli.arguments import number
from locator.cli.output import cell, print_json, print_table
from locator.cli.profile_options import add_profile_arguments, chosen_profiles
from locator.errors import InputError
from locator.source import CodaSettings, Relation, Terms, figures, fit_relation, fit_terms, measure_coda
from locator.source.reports import Report, coda_report, uncorrected_magnitudes
from locator.source.tables import read_shots
from locator.source.yields import RELATIONS, named_relation

_SITE_NAMES = ", ".join(relation.name for relation in RELATIONS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    recorded_event.add_arguments(parser)
    add_profile_arguments(parser)
    parser.add_argument(
        "--site",
        metavar="NAME",
        help=f"assume an explosion and give its yield: {_SITE_NAMES}, or a table of mb and yield_kt to fit",
    )
    parser.add_argument("--depth", type=number(0, 700), metavar="KM", help="the depth (default: the surface)")
    parser.add_argument("--t-star", type=number(0, 2), metavar="S", help="attenuation (default: the site's)")
    parser.add_argument(
        "--band",
        nargs=2,
        type=number(0.3, 8),
        default=CodaSettings().band_hz,
        metavar=("LOW", "HIGH"),
        help="to integrate over, in Hz (default: 0.5 5)",
    )
    parser.add_argument(
        "--terms",
        nargs="+",
        default=[],
        type=Path,
        metavar="F",
        help="learn station terms from this command's JSON for other events of the region",
    )


def run(arguments: argparse.Namespace) -> None:
    p_terms, coda_terms = _learn_terms(arguments.terms)
    settings = CodaSettings(
        model=chosen_profiles(arguments).at(arguments.latitude, arguments.longitude).model,
        relation=None if arguments.site is None else _relation(arguments.site),
        band_hz=tuple(arguments.band),
        t_star_s=arguments.t_star,
        p_terms=p_terms,
        coda_terms=coda_terms,
    )
    records, origin = recorded_event.load(arguments)
    result = measure_coda(records, replace(origin, depth_km=arguments.depth), settings)
    if arguments.plot:
        _plot(arguments.plot, coda_report(result, curves=True))
    report = coda_report(result)
    if arguments.format == "json":
        print_json(report)
        return
    print(*_summary(report), "", sep="\n")
    print_table(("station", "distance°", "P", "coda", "slope", ""), map(_row, report["stations"]))


def _relation(site: str) -> Relation:
    if relation := named_relation(site):
        return relation
    if not Path(site).is_file():
        raise InputError(
            f"the site {site!r} is unknown; give one of {_SITE_NAMES}, or a table of mb and yield_kt"
        )
    shots = read_shots(site)
    try:
        return fit_relation(Path(site).stem, shots)
    except InputError as error:
        raise InputError(error.cause, site) from error


def _learn_terms(paths: Sequence[Path]) -> tuple[Terms, Terms]:
    p, coda = [], []
    for path in paths:
        try:
            stations = json.loads(path.read_bytes())["stations"]
            p.append(uncorrected_magnitudes(stations, "p"))
            coda.append(uncorrected_magnitudes(stations, "coda"))
            if not all(
                isinstance(label, str) and math.isfinite(m) for label, m in (p[-1] | coda[-1]).items()
            ):
                raise ValueError
        except (ValueError, KeyError, TypeError) as error:
            raise InputError("this is not what `seisloci coda --format json` prints", str(path)) from error
    return fit_terms(p), fit_terms(coda)


def _summary(report: Report) -> list[str]:
    sizes = [
        f"{name} {report[f'{key}_magnitude']:.2f} ± {report[f'{key}_uncertainty']:.2f} "
        f"(1σ; stations: {report[f'{key}_count']})"
        for key, name in (("p", "P magnitude"), ("coda", "Coda magnitude"))
        if report[f"{key}_count"]
    ]
    lines = ["; ".join(sizes) or "No magnitude"]
    if report["slope_count"]:
        lines.append(
            f"P/coda slope {report['slope']:+.2f} ± {report['slope_uncertainty']:.2f} per Hz (1σ). "
            f"{report['medium']}"
        )
    if report["yield_kt"] is not None:
        low_kt, high_kt = report["yield_interval_kt"]
        lines.append(
            f"Yield {report['yield_kt']:g} kt ({low_kt:g}–{high_kt:g} kt, 90%) at {report['site']}, assuming:"
        )
        lines += [f"- {assumption}" for assumption in report["assumptions"]]
    return [*lines, report["message"]] if report["message"] else lines


def _row(station: Report) -> list[str]:
    p, coda = station["p_reason"], station["coda_reason"]
    remarks = (
        [p] if p == coda else [f"{name}: {reason}" for name, reason in (("P", p), ("coda", coda)) if reason]
    )
    values = (cell(station[key], 2) for key in ("p_magnitude", "coda_magnitude", "slope"))
    return [station["label"], cell(station["distance_deg"], 1), *values, "; ".join(remarks)]


def _plot(path: Path, report: Report) -> None:
    from locator.source.figure_files import draw

    measured = [station for station in report["stations"] if station["log_spectra"]]
    fullest = max(measured, key=lambda s: (s["p_used"] + s["coda_used"], len(s["log_spectra"])), default=None)
    heading, *notes = _summary(report)
    draw(
        path,
        heading,
        [figures.coda_figures(report), figures.spectrum_figures(report, fullest) if fullest else []],
        notes,
    )
