"""What to look at when the picks do not settle on one place: conflicts, and stations that would decide."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from locator.geodesy import to_vector
from locator.inventory import Inventory
from locator.location.readings import PickArrays
from locator.location.result import Conflict, Decider, Solution
from locator.traveltime import EarthModel
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.tables import distance_nodes

_MAX_COMPARED = 60
_MAX_CONFLICTS = 10
_TOLERANCE_SIGMAS = 4.0
_MAX_DECIDERS = 5
# A station decides when the solutions' times differ by this many scales of a pick there.
_DECISIVE_SIGMAS = 5.0
_MAX_DECIDER_DEG = 95.0
# Stations this close, as a share of their distance from the source, are one site.
_SAME_SITE_SHARE = 0.1


def impossible_pairs(readings: PickArrays, model: EarthModel) -> list[Conflict]:
    """Pairs of times that no source could give.

    A first arrival at one station can trail that at another by no more than its own time between the two,
    and at one station no phase can come before the first P.
    """
    rows = np.flatnonzero(readings.claimed)[:_MAX_COMPARED]
    time_s, phase, vector = readings.time_s[rows], readings.phases[rows, 0], readings.vector[rows]
    apart_deg = np.degrees(np.arccos(np.clip(vector @ vector.T, -1.0, 1.0)))
    allowed_s = model.interpolate(model.times_s, phase[:, None], apart_deg, 0.0)
    errors, where = readings.errors, (phase[:, None], distance_nodes(apart_deg)[0])
    stated = np.nan_to_num(readings.time_error_s[rows])
    sigma_s = np.sqrt(
        2 * errors.path[where] ** 2 + 2 * errors.reading[where] ** 2 + stated**2 + stated[:, None] ** 2
    )
    lag_s = time_s[:, None] - time_s
    is_p, is_s = phase == PHASE_INDEX["P"], phase == PHASE_INDEX["S"]
    comparable = is_p[:, None] | (is_s[:, None] & is_s)
    conflicts = []
    for late, early in np.argwhere(comparable & (lag_s > allowed_s + _TOLERANCE_SIGMAS * sigma_s))[
        :_MAX_CONFLICTS
    ]:
        message = (
            f"{readings.label(rows[late])} is {lag_s[late, early]:.1f} s after {readings.label(rows[early])}"
        )
        if readings.site[rows[late]] == readings.site[rows[early]]:
            message += " at the same station; "
            message += (
                "one wave cannot arrive twice." if phase[late] == phase[early] else "it should come first."
            )
        else:
            message += f", but the {apart_deg[late, early]:.1f}° between them"
            message += f" allow at most {allowed_s[late, early]:.1f} s."
        conflicts.append(
            Conflict(
                pick_indices=tuple(sorted(readings.pick_index[rows[[early, late]]].tolist())), message=message
            )
        )
    return conflicts


def joint_conflict(readings: PickArrays) -> Conflict:
    """The conflict of a set in which no single pair is at fault."""
    rows = np.flatnonzero(readings.usable)
    labels = [readings.label(row) for row in rows[:8]]
    if len(rows) > len(labels):
        labels.append(f"{len(rows) - len(labels)} more")
    together = f"{', '.join(labels[:-1])} and {labels[-1]}" if len(labels) > 1 else labels[0]
    message = f"Each pair of times is possible, but no one source fits {together} together."
    return Conflict(pick_indices=tuple(readings.pick_index[rows].tolist()), message=message)


def find_deciders(
    readings: PickArrays, inventory: Inventory, model: EarthModel, solutions: Sequence[Solution]
) -> tuple[Decider, ...]:
    """The nearest stations without a pick whose first P would tell the first solution from the others."""
    stations = inventory.stations
    sources = np.array([(s.latitude, s.longitude, s.depth_km) for s in solutions]).T[:, :, None]
    distance_deg = np.degrees(
        np.arccos(np.clip(to_vector(*sources[:2, :, 0]) @ inventory.vectors.T, -1.0, 1.0))
    )
    origin_s = np.array([(solution.time - readings.reference).total_seconds() for solution in solutions])
    time_s = origin_s[:, None] + model.travel_time("P", distance_deg, sources[2])
    errors, where = readings.errors, (PHASE_INDEX["P"], distance_nodes(distance_deg)[0])
    sigma_s = (errors.path[where] + errors.reading[where]).max(axis=0)
    told_apart = np.abs(time_s[1:] - time_s[0]) > _DECISIVE_SIGMAS * sigma_s
    nearest_deg = distance_deg.min(axis=0)
    able = np.flatnonzero(told_apart[0] & np.isfinite(time_s).all(axis=0) & (nearest_deg < _MAX_DECIDER_DEG))
    if (own := inventory.own()) is not None:
        able = able[np.array([stations[at].label in own for at in able], dtype=bool)]
    # One station for each site: a second beside it would tell nothing new.
    vectors, beside = inventory.vectors, np.cos(np.radians(nearest_deg * _SAME_SITE_SHARE))
    taken = readings.vector[readings.use_time]
    deciders: list[Decider] = []
    for at in able[np.lexsort((distance_deg[0, able], -told_apart[:, able].sum(axis=0)))]:
        if stations[at].covers(solutions[0].time) and (taken @ vectors[at]).max() < beside[at]:
            taken = np.vstack([taken, vectors[at]])
            times = tuple(
                readings.reference + timedelta(seconds=round(value, 1)) for value in time_s[:, at].tolist()
            )
            deciders.append(Decider(station=stations[at], times=times))
            if len(deciders) == _MAX_DECIDERS:
                break
    return tuple(deciders)
