"""Located events in each output format.

Rendering one event is apart from printing them all, so that worker processes can do it.
"""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from locator import disagreement, origin_methods
from locator.cli.output import cell, json_text, print_table
from locator.features import feature, point
from locator.formats import write_events, write_table
from locator.location import Location, Solution
from locator.location.cautions import ONE_SIDED_GAP
from locator.location.result import RelativeErrors
from locator.model import Arrival, Event, Magnitude, Pick
from locator.statistics import decimals_for
from locator.times import format_time

FORMATS = ("csv", "quakeml", "geojson")

_TABLE_HEADER = (
    "event",
    "status",
    "time",
    "latitude",
    "longitude",
    "depth km (90%)",
    "90% ellipse km",
    "rms s",
    "prob.",
    "magnitude",
)
_CSV_FIELDS = (
    "time",
    "latitude",
    "longitude",
    "depth_km",
    "depth_resolved",
    "probability",
    "rms_s",
    "area_km2",
    "gap",
    "secondary_gap",
    "station_count",
)
_CSV_HEADER = (
    "event",
    "status",
    "solution",
    *_CSV_FIELDS,
    "major_km",
    "minor_km",
    "major_azimuth",
    "magnitude",
    "magnitude_type",
    "message",
    "depth_from_km",
    "depth_to_km",
)
_RELATIVE_HEADER = (
    "cluster",
    *(f"relative_{name}" for name in ("major_km", "minor_km", "azimuth", "depth_km")),
    "picked_count",
    "correlated_count",
)
_MAX_SUSPECTS_SHOWN = 5


@dataclass(frozen=True)
class Located:
    """``magnitudes`` are those at the first solution, and ``settings`` names the profile and the model."""

    event: Event
    location: Location
    magnitudes: tuple[Magnitude, ...] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    agency: str = ""

    @property
    def epicentre_doubt(self) -> str:
        solutions = self.location.solutions
        return disagreement.of_epicentres(solutions[0].to_origin() if solutions else None, self.event.origin)

    @property
    def magnitude_doubt(self) -> str:
        return disagreement.of_magnitudes(next(iter(self.magnitudes), None), self.event.magnitude)

    @property
    def disagreements(self) -> list[str]:
        return [doubt for doubt in (self.epicentre_doubt, self.magnitude_doubt) if doubt]


def render(located: Located, output: str) -> Any:
    """One event's part of the output, for :func:`print_events`."""
    if output == "json":
        return json_text(event_json(located))
    return {"table": _table_part, "csv": _csv_rows, "geojson": _features, "quakeml": _with_origins}[output](
        located
    )


def print_events(parts: list[Any], output: str, relative: bool = False) -> None:
    """``relative`` adds the columns of a relative relocation."""
    if output == "json":
        print(f'{{"events": [{", ".join(parts)}]}}')
    elif output == "geojson":
        features = ", ".join(text for part in parts for text in part)
        print(f'{{"type": "FeatureCollection", "features": [{features}]}}')
    elif output == "csv":
        header = (*_CSV_HEADER, *(_RELATIVE_HEADER if relative else ()))
        write_table(header, (_padded(row, header, None) for part in parts for row in part), sys.stdout)
    elif output == "quakeml":
        write_events(parts, "quakeml", sys.stdout)
    else:
        header = (*_TABLE_HEADER, *(("cluster", "relative 90% m") if relative else ()))
        print_table(header, (_padded(row, header, "-") for rows, _ in parts for row in rows))
        if remarks := [remark for _, remarks in parts for remark in remarks]:
            print("", *remarks, sep="\n")


def _padded(row: list[Any], header: Sequence[str], blank: Any) -> list[Any]:
    return row + [blank] * (len(header) - len(row))


def event_json(located: Located) -> dict[str, Any]:
    location, picks = located.location, located.event.picks
    return {
        "event": located.event.id,
        "status": location.status,
        "message": location.message,
        **located.settings,
        "solutions": [_solution_json(solution) for solution in location.solutions],
        "arrivals": [_arrival_json(picks[arrival.pick_index], arrival) for arrival in location.arrivals],
        "magnitudes": [
            {name: getattr(magnitude, name) for name in ("type", "value", "uncertainty", "station_count")}
            for magnitude in located.magnitudes
        ],
        "conflicts": [{"arrivals": c.pick_indices, "message": c.message} for c in location.conflicts],
        "deciders": [{"station": d.station.label, "times": d.times} for d in location.deciders],
        "curves": location.curves,
        "warnings": location.warnings,
        "disagreements": located.disagreements,
    }


def _solution_json(solution: Solution) -> dict[str, Any]:
    ellipse = solution.ellipse
    # Metres, or what a sharper solution deserves.
    places = decimals_for(min((solution.relative or solution).ellipse.minor_km or 1, 1) / 10, least=3)
    return {
        "latitude": round(solution.latitude, places + 2),
        "longitude": round(solution.longitude, places + 2),
        "depth_km": round(solution.depth_km, places),
        "depth_resolved": solution.depth_resolved,
        "depth_fixed": solution.depth_fixed,
        "epicentre_fixed": solution.epicentre_fixed,
        "depth_interval_km": [round(depth_km, places) for depth_km in solution.depth_interval_km],
        "time": solution.time,
        "time_uncertainty_s": round(solution.time_uncertainty_s, places),
        "probability": solution.probability,
        "rms_s": round(solution.rms_s, places),
        "region": solution.region,
        "area_km2": round(solution.area_km2, decimals_for(solution.area_km2 / 100, least=3, most=12)),
        "ellipse": {
            name: round(getattr(ellipse, name), places) for name in ("major_km", "minor_km", "azimuth")
        },
        "gap": round(solution.gap, 1),
        "secondary_gap": round(solution.secondary_gap, 1),
        "station_count": solution.station_count,
        "model": solution.model,
        **({"method": solution.method} if solution.method != origin_methods.SEARCH else {}),
        **({"relative": _relative_json(solution.relative)} if solution.relative else {}),
    }


def _relative_json(errors: RelativeErrors) -> dict[str, Any]:
    places = decimals_for(errors.ellipse.minor_km, least=3)
    sizes = {name: getattr(errors.ellipse, name) for name in ("major_km", "minor_km", "azimuth")}
    return {
        "cluster": errors.cluster,
        **{name: round(size, places) for name, size in (sizes | {"depth_km": errors.depth_km}).items()},
        "picked_count": errors.picked_count,
        "correlated_count": errors.correlated_count,
    }


def _arrival_json(pick: Pick, arrival: Arrival) -> dict[str, Any]:
    numbers = {
        "azimuth": arrival.azimuth,
        "backazimuth_residual": arrival.backazimuth_residual,
        "slowness_residual_s_deg": arrival.slowness_residual_s_deg,
        "takeoff_angle": arrival.takeoff_angle,
    }
    return {
        "station": pick.station,
        "network": pick.network,
        "time": pick.time,
        "phase": arrival.phase,
        "reported_phase": pick.phase,
        "residual_s": _rounded(arrival.residual_s, 6),
        "distance_deg": _rounded(arrival.distance_deg, 6),
        **{name: _rounded(value, 4) for name, value in numbers.items()},
        "used": arrival.used,
        "suspect": arrival.suspect,
        "note": arrival.note,
    }


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)


def _place_cells(solution: Solution) -> list[str]:
    """Latitude, longitude, depth, ellipse and RMS, each to the figures that its error leaves."""
    ellipse, (low_km, high_km) = solution.ellipse, solution.depth_interval_km
    across, down = (
        decimals_for(size_km, least=1, most=4) for size_km in (ellipse.minor_km, high_km - low_km)
    )
    depth = f"{solution.depth_km:g} fixed"
    if not solution.depth_fixed:
        depth = f"{cell(solution.depth_km, down)} ({cell(low_km, down)} to {cell(high_km, down)})"
        depth += "" if solution.depth_resolved else " unresolved"
    return [
        *(
            cell(angle, max(across + 2, 5 if solution.relative else 4))
            for angle in (solution.latitude, solution.longitude)
        ),
        depth,
        "held"
        if solution.epicentre_fixed
        else f"{ellipse.major_km:.{across}f} x {ellipse.minor_km:.{across}f}",
        cell(solution.rms_s, max(across + 1, 2)),
    ]


def _relative_cells(errors: RelativeErrors) -> list[str]:
    major, minor, down = (
        f"{1000 * km:.0f}" for km in (errors.ellipse.major_km, errors.ellipse.minor_km, errors.depth_km)
    )
    return [str(errors.cluster), f"{major} x {minor}, depth {down}"]


def _table_part(located: Located) -> tuple[list[list[str]], list[str]]:
    event, location = located.event, located.location
    size = f"{located.magnitudes[0].value:.1f} {located.magnitudes[0].type}" if located.magnitudes else "-"
    rows = [
        [
            *((event.id, location.status) if rank == 0 else ("", "or")),
            format_time(solution.time),
            *_place_cells(solution),
            cell(solution.probability, 2),
            size if rank == 0 else "-",
            *(_relative_cells(solution.relative) if solution.relative else ()),
        ]
        for rank, solution in enumerate(location.solutions)
    ]
    plain = location.status == "located" and len(rows) == 1 and location.solutions[0].gap <= ONE_SIDED_GAP
    remarks = [] if plain else [f"{event.id}: {location.message}"]
    for decider in location.deciders[:1]:
        times = " or ".join(format_time(time) for time in decider.times)
        remarks.append(f"{event.id}: P should reach {decider.station.label} at {times}")
    suspects = [arrival for arrival in location.arrivals if arrival.suspect and location.solutions]
    for arrival in suspects[:_MAX_SUSPECTS_SHOWN]:
        pick = event.picks[arrival.pick_index]
        remarks.append(f"{event.id}: {pick.station} {pick.phase} is suspect: {arrival.note}")
    if len(suspects) > _MAX_SUSPECTS_SHOWN:
        remarks.append(
            f"{event.id}: {len(suspects) - _MAX_SUSPECTS_SHOWN} more are suspect; --format json lists them"
        )
    return rows or [[event.id, location.status, *"-" * (len(_TABLE_HEADER) - 2)]], remarks


def _csv_rows(located: Located) -> list[list[Any]]:
    """A row for each solution, or one with blanks where there is none."""
    location = located.location
    rows: list[list[Any]] = []
    size = (
        [round(located.magnitudes[0].value, 2), located.magnitudes[0].type]
        if located.magnitudes
        else [None] * 2
    )
    for rank, solution in enumerate(map(_solution_json, location.solutions), 1):
        values = [*(solution[name] for name in _CSV_FIELDS), *solution["ellipse"].values()]
        rows.append(
            [
                rank,
                *values,
                *(size if rank == 1 else [None] * 2),
                location.message,
                *solution["depth_interval_km"],
                *solution.get("relative", {}).values(),
            ]
        )
    blank = [location.message if name == "message" else None for name in _CSV_HEADER[2:]]
    return [[located.event.id, location.status, *row] for row in rows or [blank]]


def _features(located: Located) -> list[str]:
    """An epicentre and a region for each solution; else the curves, or a feature with no geometry."""
    location = located.location
    about = {
        "event": located.event.id,
        "status": location.status,
        "message": location.message,
        **located.settings,
    }
    features = [(curve["geometry"], curve["properties"]) for curve in location.curves]
    for rank, solution in enumerate(map(_solution_json, location.solutions), 1):
        region = solution.pop("region")
        place = point(solution["latitude"], solution["longitude"])
        features.append((place, {"kind": "epicentre", "solution": rank, **solution}))
        features.append((region, {"kind": "region", "solution": rank, "area_km2": solution["area_km2"]}))
    return [
        json_text(feature(geometry, about | properties))
        for geometry, properties in features or [(None, {"kind": "unlocated"})]
    ]


def _with_origins(located: Located) -> Event:
    """The event as it was read, with our solutions after the reported origins.

    Our first is preferred, and so is its magnitude, unless it is far from what was reported.
    """
    event, location = located.event, located.location
    comments = (*event.comments, f"{location.status}: {location.message}", *located.disagreements)
    event = replace(event, comments=comments, agency=located.agency or event.agency)
    if not location.solutions:
        return event
    ours = tuple(
        replace(magnitude, origin_index=len(event.origins), agency=located.agency)
        for magnitude in located.magnitudes
    )
    return replace(
        event,
        origins=(
            *event.origins,
            *(replace(solution.to_origin(), agency=located.agency) for solution in location.solutions),
        ),
        magnitudes=(*event.magnitudes, *ours),
        preferred_origin_index=event.origin_index if located.epicentre_doubt else len(event.origins),
        preferred_magnitude_index=(
            len(event.magnitudes) if ours and not located.disagreements else event.magnitude_index
        ),
    )
