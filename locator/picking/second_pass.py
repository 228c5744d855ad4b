"""The second pass: the phases that a located event predicts, and that the pickers passed over.

Knowing when to look allows a lower threshold. But something rises in any stretch of record, so an onset is
kept only if a window laid at random on the same record would seldom hold one as strong.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from locator.geodesy import KM_PER_DEG, distance_km
from locator.inventory import is_at
from locator.location import Options
from locator.location.error_model import time_errors
from locator.model import Origin, Pick, Station
from locator.pick_methods import SECOND_PASS
from locator.picking.classic import ClassicPicker
from locator.picking.classic.onsets import WINDOWS_S, evidence_peaks, sharpened
from locator.picking.motion import Motion
from locator.picking.power import HORIZONTAL, VERTICAL, Power
from locator.picking.rise import rise_at
from locator.picking.site import ranked
from locator.picking.timing import Named, timed_pick
from locator.statistics import RADIUS_FOR_90
from locator.traveltime import load_model, predict
from locator.traveltime.phases import PHASE_INDEX, onset_type
from locator.traveltime.tables import DISTANCES_DEG
from locator.waveforms.record import Record

# The record about a predicted time that shows how often noise and other events step up. More of it lies
# before, so that a live event need not wait long.
LEAD, TAIL = timedelta(seconds=120), timedelta(seconds=20)
MAX_CHANCE = 0.06
MAX_STATIONS = 60

# Stations are searched out to this many times the distance of the farthest that has a pick.
_REACH = 1.5
_SCALES_IN_WINDOW = 2.0
_MAX_WITHIN_S = 4.0
# At greater distances S has periods longer than the lowest band.
_MAX_S_DEG = 10.0
_MAX_P_DEG = 100.0
_MIN_EVIDENCE = 8.0
_MAX_WRONG_WAY = 1.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Expected:
    """A P or an S that should reach a station ``within_s`` of ``time``, and not before ``earliest``."""

    station: Station
    phase: str
    time: datetime
    within_s: float
    earliest: datetime | None = None


def within_reach(origin: Origin, picks: Sequence[Pick], stations: Iterable[Station]) -> list[Station]:
    """Those that might have recorded the event, nearest first. Every other window is a chance to be wrong."""
    ordered = sorted(
        stations, key=lambda station: (distance_km(origin, station), station.network, station.code)
    )
    picked = [
        station
        for station in ordered
        if any(pick.time and is_at(pick, station.network, station.code) for pick in picks)
    ]
    reach_km = _REACH * distance_km(origin, picked[-1]) if picked else -1.0
    return [station for station in ordered if distance_km(origin, station) <= reach_km][:MAX_STATIONS]


def missing_phases(
    origin: Origin, picks: Sequence[Pick], stations: Sequence[Station], options: Options | None = None
) -> list[Expected]:
    """The first P and S at these stations that the event's picks lack, where they can be predicted closely.

    A station's P residual is carried over to its S, since both crossed the same rock.
    """
    if not stations:
        return []
    options = options or Options()
    prediction = predict(options.model, options.corrections, origin, stations, ("P", "S"))
    sigmas_s = time_errors(load_model(options.model).local, options.errors).as_independent().total
    loose_deg = origin.ellipse.minor_km / RADIUS_FOR_90 / KM_PER_DEG if origin.ellipse else 0.0
    expected = []
    for row, station in enumerate(stations):
        distance_deg = float(prediction.distance_deg[row, 0])
        held = {
            onset_type(pick.phase): pick.time
            for pick in picks
            if pick.time and is_at(pick, station.network, station.code)
        }
        p_time, s_time = prediction.time(row, 0), prediction.time(row, 1)
        if p_time is None:
            continue
        picked = held.get("P")
        if picked and s_time:
            s_time += picked - p_time
        halfway = s_time and s_time - (s_time - (picked or p_time)) / 2
        for column, (phase, time, reach_deg) in enumerate(
            [("P", p_time, _MAX_P_DEG), ("S", s_time, _MAX_S_DEG)]
        ):
            if time is None or phase in held or distance_deg > reach_deg:
                continue
            sigma_s = np.interp(distance_deg, DISTANCES_DEG, sigmas_s[PHASE_INDEX[phase]])
            within_s = _SCALES_IN_WINDOW * math.hypot(
                sigma_s, loose_deg * prediction.slowness_s_deg[row, column]
            )
            if s_time and halfway:
                # Neither wave's window may reach the other wave.
                within_s = min(within_s, (s_time - halfway).total_seconds())
            if 0 < within_s <= _MAX_WITHIN_S:
                earliest = picked if phase == "S" else None
                expected.append(
                    Expected(station=station, phase=phase, time=time, within_s=within_s, earliest=earliest)
                )
    return expected


def look_for(
    expected: Expected, records: Sequence[Record], picker: ClassicPicker, taken: Iterable[Pick] = ()
) -> Pick | None:
    """The onset in a station's records, if there is one that chance does not explain.

    ``taken`` are the picks that the station has, of any event or none. Their onsets are not picked again.
    """
    margin = timedelta(seconds=expected.within_s)
    usable = (
        g for g in ranked(records) if picker.can_pick(g, expected.time - margin, expected.time + margin)
    )
    if (group := next(usable, None)) is None:
        return None
    power = picker.power(Motion.of(group, expected.time - LEAD, expected.time + TAIL))
    times = [
        pick.time
        for pick in taken
        if pick.time and is_at(pick, expected.station.network, expected.station.code)
    ]
    known = [power.block_at(power.motion.index_at(time)) for time in times]
    found = [named for windows in WINDOWS_S if (named := _search(power, expected, known, *windows))]
    if not found:
        return None
    pick = timed_pick(power, max(found, key=lambda named: named.probability), SECOND_PASS)
    assert pick.time
    if abs(pick.time - expected.time) > margin or any(
        abs(pick.time - time) < picker.resolution for time in times
    ):
        return None
    return replace(pick, network=expected.station.network or pick.network)


def _search(
    power: Power, expected: Expected, known: Sequence[int], after_s: float, before_s: float
) -> Named | None:
    """The strongest step in the window at one time scale, on the components that the phase moves."""
    motion = power.motion
    middle = power.block_at(motion.index_at(expected.time))
    reach = math.ceil(expected.within_s * motion.rate_hz / power.size)
    if power.blocks(after_s) > 3 * reach and after_s > WINDOWS_S[0][0]:
        return None
    earliest = power.block_at(motion.index_at(expected.earliest)) + 2 if expected.earliest else 0
    other = VERTICAL if expected.phase == "S" else HORIZONTAL
    values = power.values.copy()
    if not np.isnan(values[:, 1 - other]).all():
        values[:, other] = np.nan
    peaks = evidence_peaks(replace(power, values=values), after_s, before_s, _MIN_EVIDENCE)
    peaks = [peak for peak in peaks if all(abs(peak.block - block) > peak.after + 4 for block in known)]
    inside = [peak for peak in peaks if abs(peak.block - middle) <= reach and peak.block > earliest]
    if not inside:
        return None
    best = max(inside, key=lambda peak: peak.evidence)
    rivals = sum(peak.evidence >= best.evidence for peak in peaks if abs(peak.block - middle) > reach)
    # A record too short to hold a rival proves little, hence the one that is always counted.
    chance = (rivals + 1) * 2 * reach / max((values[:, :, -1] > 0).any(axis=1).sum(), 1)
    block = sharpened(values, power.freedom, best.block, best.after)
    rise = rise_at(power.values, power.freedom, block, min(best.before, max(block - earliest, 1)), best.after)
    wrong_way = rise.steepening if expected.phase == "S" else -rise.steepening
    if chance > MAX_CHANCE or wrong_way > _MAX_WRONG_WAY:
        return None
    if power.is_glitch(block, best.after):
        return None
    belief = (1 - 4 * chance) * best.evidence / (best.evidence + _MIN_EVIDENCE)
    return Named(expected.phase, block, best.before, best.after, earliest, belief)
