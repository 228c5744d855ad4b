"""``seisloci calibrate network``: a model and station corrections from picks alone."""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from locator.calibration import export_calibration
from locator.calibration.files.network_files import mean_delay_s
from locator.cli.output import cell, print_json, print_table, warn, write_file
from locator.cli.starts import read_catalogue
from locator.errors import InputError
from locator.geodesy import from_vector
from locator.relocation import NetworkCalibration, calibrate_network
from locator.statistics import SIGMAS_FOR_90


def run(arguments: argparse.Namespace) -> None:
    output, model_file = Path(arguments.output), arguments.output_model and Path(arguments.output_model)
    inputs = (arguments.arrivals, arguments.stations, arguments.model, arguments.output)
    if model_file and model_file.resolve() in {Path(name).resolve() for name in inputs if name}:
        raise InputError("--output-model would overwrite another file of this command", str(model_file))
    catalogue = read_catalogue(arguments)
    result = calibrate_network(
        catalogue.starts,
        catalogue.locator.inventory,
        catalogue.options,
        name=model_file.stem if model_file else "minimum-1d",
        source=Path(arguments.arrivals).name,
    )
    for path, form in ((output, "json"), (model_file, "model")):
        if path:
            write_file(path, "".join(export_calibration(result.calibration, form).values()))
    if left_out := len(catalogue.events) - len(result.calibration.events):
        warn(f"{left_out} of {len(catalogue.events)} events lack one place or enough picks, and are left out")
    if not result.verdict.is_proved:
        warn(f"{result.verdict} Keep the model that you have.")
    if arguments.format == "json":
        print_json(_report(result))
    else:
        _print(_report(result), result)


def _report(result: NetworkCalibration) -> dict[str, Any]:
    calibration, layers = result.calibration, result.calibration.layers
    assert layers
    speeds = zip(layers.vp_km_s, layers.vs_km_s, *(SIGMAS_FOR_90 * result.speed_errors), strict=True)
    starts = zip(layers.tops_km, result.start.vp_km_s, result.start.vs_km_s, strict=True)
    places = zip(calibration.events, *from_vector(result.after.vector), result.after.depth_km, strict=True)
    return {
        "stations": [
            {
                "station": term.station,
                "phase": term.phase,
                "count": term.count,
                "delay_s": mean_delay_s([term], None),
                "uncertainty_s": term.typical_delay()[1],
            }
            for term in sorted(calibration.times, key=lambda term: (term.station, term.phase))
        ],
        "layers": [
            {
                "top_km": top_km,
                "vp_km_s": vp,
                "vp_error_km_s": vp * vp_share,
                "vs_km_s": vs,
                "vs_error_km_s": vs * vs_share,
                "start_vp_km_s": start_vp,
                "start_vs_km_s": start_vs,
            }
            for (top_km, start_vp, start_vs), (vp, vs, vp_share, vs_share) in zip(starts, speeds, strict=True)
        ],
        "events": [
            dict(zip(("event", "latitude", "longitude", "depth_km"), row, strict=True)) for row in places
        ],
        "common_shifts": [asdict(shift) for shift in calibration.shifts],
        "error_left": result.verdict.error_left,
        "verdict": asdict(result.verdict) | {"is_proved": result.verdict.is_proved},
    }


def _print(report: dict[str, Any], result: NetworkCalibration) -> None:
    print_table(
        ("station", "phase", "picks", "delay s", "±1σ s"),
        (
            [str(value) if at < 3 else cell(value, 3) for at, value in enumerate(row.values())]
            for row in report["stations"]
        ),
    )
    print()
    print_table(
        ("top km", "Vp km/s", "±90%", "Vs km/s", "±90%", "Vp before", "Vs before"),
        ([cell(value, 2) for value in row.values()] for row in report["layers"]),
    )
    moves_km = np.hypot(*result.after.offsets_from(result.before).T[:2])
    shift_km = SIGMAS_FOR_90 * np.median(
        [max(each.east_km, each.north_km) for each in result.calibration.shifts]
    )
    print(
        f"\n{len(moves_km):,} epicentres move by a median of {np.median(moves_km):.2g} km. Together they"
        f" may still be {shift_km:.2g} km off (90%), which every region includes."
        f"\n{result.verdict}"
    )
