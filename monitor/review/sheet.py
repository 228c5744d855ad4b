"""A sheet: one solution of an event with all that the workbench draws of it, as JSON.

The stored solution and a trial have the same form. Picks are named by key: the id of a stored pick as
text, or ``new-0``, ``new-1``, … for those that a trial adds.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from locator import model
from locator.errors import InputError
from locator.features import collection, feature, point
from locator.geodesy import distance_azimuth
from locator.inventory import Inventory
from locator.location import Options, diagrams
from locator.location.curves import curve_of_pair, event_curves
from locator.magnitude import unused_amplitudes
from locator.model import working_depth_km
from locator.traveltime import load_model
from monitor.events import convert, setup
from monitor.events.models import Event, LocationStatus, StationMagnitude
from monitor.events.services import locate
from monitor.events.services.magnitudes import magnitude_settings, magnitudes_of
from monitor.events.summary import names_of
from monitor.review.trial import Outcome

Json = dict[str, Any]

# A few curves can be read. Where no one place fits, more are needed to show why.
CURVES_OF_A_KIND, CURVES_IN_DOUBT = 3, 6
# A P−O circle only repeats the solution that gave its origin time, so it is drawn for few stations.
MAX_PICKS_FOR_P_MINUS_O = 40
HELD_MESSAGE = "The epicentre is held where an analyst put it; only the origin time was fitted."

_LOCATION_PARTS = ("solutions", "warnings", "conflicts", "deciders")
_MAGNITUDE_FIELDS = ("type", "value", "uncertainty", "station_count", "author")


@dataclass(frozen=True, slots=True, kw_only=True)
class _Solved:
    keys: Sequence[str]
    picks: Sequence[model.Pick]
    inventory: Inventory
    options: Options
    origin: model.Origin | None
    arrivals: Sequence[model.Arrival]


def stored_sheet(event: Event) -> Json:
    rows, picks = convert.current_picks(event)
    keys, options = [str(row.pk) for row in rows], locate.options_of(event)
    inventory = setup.network_inventory(picks)
    row, location = event.preferred_origin, event.location
    origin = convert.to_origin(row, rows) if row else None
    answer: Json = {part: getattr(location, part, []) for part in _LOCATION_PARTS}
    if origin and picks and not any(arrival.residual_s is not None for arrival in origin.arrivals):
        # An agency's origin that came without residuals gets those of the site's model.
        explaining = locate.hold(event, picks, origin, (origin.depth_km,), origin.time, {"depth_km": None})[1]
        origin = replace(origin, arrivals=explaining.arrivals)
    notes = location.notes if location else {}
    explained = {arrival.pick_index: arrival for arrival in (origin.arrivals if origin else ())}
    arrivals = [
        explained.get(index) or model.Arrival(pick_index=index, note=notes.get(key, ""))
        for index, key in enumerate(keys)
    ]
    answer |= {
        "status": event.status,
        "message": event.message,
        "doubt": event.doubt,
        "disagreements": list(event.disagreements.values()),
        "chosen": row.solution_index if row and row.location_id == event.location_id else None,
        "magnitudes": _stored_magnitudes(event),
    }
    solved = _Solved(
        keys=keys, picks=picks, inventory=inventory, options=options, origin=origin, arrivals=arrivals
    )
    return _sheet(solved, answer)


def trial_sheet(outcome: Outcome) -> Json:
    draft, origin, location = outcome.draft, outcome.origin, outcome.location
    answer: Json = {"status": LocationStatus.LOCATED, "message": HELD_MESSAGE, "chosen": None}
    answer |= {part: [] for part in _LOCATION_PARTS}
    if location:
        columns = convert.location_columns(location, draft.keys)  # type: ignore[arg-type]
        answer |= {part: columns[part] for part in ("status", "message", *_LOCATION_PARTS)}
        answer["chosen"] = outcome.chosen if location.solutions else None
    answer["warnings"] = [*draft.warnings, *answer["warnings"]]
    magnitudes = magnitudes_of(draft.picks, origin).magnitudes if origin else ()
    answer["magnitudes"] = [
        _magnitude(each, [(draft.keys[reading.pick_index], reading) for reading in each.station_magnitudes])
        for each in magnitudes
    ]
    solved = _Solved(
        keys=draft.keys,
        picks=draft.picks,
        inventory=outcome.setup.inventory,
        options=outcome.setup.options,
        origin=origin,
        arrivals=origin.arrivals if origin else location.arrivals if location else (),
    )
    return _sheet(solved, answer)


def pair_curve(event: Event, outcome: Outcome | None, pair: Sequence[str]) -> Json:
    """The δt curve of the picks with these two keys, under a trial or as they are stored."""
    if outcome:
        keys, picks, origin, options = (
            outcome.draft.keys,
            outcome.draft.picks,
            outcome.origin,
            outcome.setup.options,
        )
    else:
        rows, picks = convert.current_picks(event)
        keys, options = [str(row.pk) for row in rows], locate.options_of(event)
        origin = convert.to_origin(event.preferred_origin, rows) if event.preferred_origin else None
    if not set(pair) <= set(keys):
        raise InputError("a curve needs two of this event's picks")
    curve = curve_of_pair(
        picks,
        [keys.index(key) for key in pair],
        setup.network_inventory(picks),
        model=options.model,
        depth_km=working_depth_km(origin.depth_km if origin else None, options.depth_km),
        near=origin,
    )
    curve["properties"]["keys"] = [keys[index] for index in curve["properties"].pop("picks")]
    return curve


def origin_json(origin: model.Origin) -> Json:
    return convert.columns(origin, convert.ORIGIN_FIELDS) | {
        "ellipse": origin.ellipse and asdict(origin.ellipse),
        "outline": diagrams.ellipse_outline(origin),
    }


def _sheet(solved: _Solved, answer: Json) -> Json:
    keys, origin = solved.keys, solved.origin
    sites = [solved.inventory.of(pick) for pick in solved.picks]
    arrivals = _with_distances(solved.arrivals, sites, origin)
    depth_km = working_depth_km(origin.depth_km if origin else None, solved.options.depth_km)
    earth = load_model(solved.options.model)
    distances_deg, times_s = diagrams.travel_time_curves(earth, arrivals, depth_km)
    line = diagrams.wadati(solved.picks, arrivals)
    unsized = {}
    if origin:
        unsized = unused_amplitudes(
            solved.picks, replace(origin, arrivals=tuple(arrivals)), magnitude_settings(origin)
        )
    return answer | {
        "options": setup.shown_options(solved.options),
        "origin": origin and origin_json(origin) | names_of(origin.latitude, origin.longitude),
        "conflicts": [
            {"message": conflict["message"], "keys": [str(key) for key in conflict["pick_ids"]]}
            for conflict in answer["conflicts"]
        ],
        "arrivals": [
            convert.columns(arrival, convert.ARRIVAL_FIELDS)
            | {
                "key": key,
                "pick": convert.columns(pick, convert.PICK_FIELDS),
                "latitude": site and site.latitude,
                "longitude": site and site.longitude,
                "amplitude_note": unsized.get(arrival.pick_index, ""),
            }
            for key, pick, site, arrival in zip(keys, solved.picks, sites, arrivals, strict=True)
        ],
        "curves": _curves(solved, sites, depth_km, answer["status"]),
        "travel_times": {
            "distances_deg": distances_deg.round(5).tolist(),
            "times_s": {
                phase: [None if np.isnan(time) else round(time, 2) for time in times.tolist()]
                for phase, times in times_s.items()
            },
        },
        "wadati": {
            "vp_vs": line.vp_vs,
            "origin_time": line.origin_time,
            "points": [
                convert.columns(pair, ("p_time", "s_minus_p_s", "used"))
                | {"keys": [keys[pair.p_index], keys[pair.s_index]]}
                for pair in line.points
            ],
        },
    }


def _with_distances(
    arrivals: Sequence[model.Arrival], sites: Sequence[model.Station | None], origin: model.Origin | None
) -> list[model.Arrival]:
    """The arrivals, with distance and azimuth also for picks that the origin did not take."""
    completed = list(arrivals)
    lacking = [
        (index, site)
        for index, (arrival, site) in enumerate(zip(arrivals, sites, strict=True))
        if site and None in (arrival.distance_deg, arrival.azimuth)
    ]
    if origin and lacking:
        latitudes, longitudes = zip(*((site.latitude, site.longitude) for _, site in lacking), strict=True)
        distances, azimuths, _ = distance_azimuth(origin.latitude, origin.longitude, latitudes, longitudes)
        for (index, _), distance_deg, azimuth in zip(
            lacking, distances.tolist(), azimuths.tolist(), strict=True
        ):
            completed[index] = replace(completed[index], distance_deg=distance_deg, azimuth=azimuth)
    return completed


def _curves(solved: _Solved, sites: Sequence[model.Station | None], depth_km: float, status: str) -> Json:
    """The classical constructions. Where readings conflict, all are drawn, so that the conflict shows."""
    origin, trusted = solved.origin, status != LocationStatus.INCONSISTENT
    ours = origin is not None and trusted and any(arrival.used for arrival in origin.arrivals)
    drawn = event_curves(
        solved.picks,
        solved.inventory,
        model=solved.options.model,
        depth_km=depth_km,
        near=origin if ours or origin is None else replace(origin, arrivals=()),
        origin_time=origin.time if origin and len(solved.picks) <= MAX_PICKS_FOR_P_MINUS_O else None,
        limit=CURVES_OF_A_KIND if status == LocationStatus.LOCATED else CURVES_IN_DOUBT,
        bands=True,
    )
    points: list[Json] = [
        feature(
            point(crossing.latitude, crossing.longitude),
            {"kind": "crossing", "label": crossing.label, "picks": crossing.pick_indices},
        )
        for crossing in diagrams.crossings(drawn["features"], sites)
    ]
    features = [*drawn["features"], *points]
    for each in features:
        each["properties"]["keys"] = [solved.keys[index] for index in each["properties"].pop("picks")]
    return collection(features)


def _stored_magnitudes(event: Event) -> list[Json]:
    """The event's preferred magnitude first, then the others of its preferred origin."""
    rows = [
        row
        for row in event.magnitudes.order_by("pk")
        if row.pk == event.preferred_magnitude_id
        or (row.origin_id == event.preferred_origin_id and not row.superseded)
    ]
    rows.sort(key=lambda row: row.pk != event.preferred_magnitude_id)
    readings = list(StationMagnitude.objects.filter(magnitude__in=rows).order_by("pk"))
    return [
        _magnitude(row, [(str(each.pick_id), each) for each in readings if each.magnitude_id == row.pk])
        for row in rows
    ]


def _magnitude(magnitude: object, readings: Sequence[tuple[str, object]]) -> Json:
    return convert.columns(magnitude, _MAGNITUDE_FIELDS) | {
        "station_magnitudes": [
            {"key": key, **convert.columns(reading, convert.STATION_MAGNITUDE_FIELDS)}
            for key, reading in readings
        ]
    }
