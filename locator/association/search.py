"""From one pick, taken as an event's first, to the source that most later picks agree on.

Sources are tried in cells of distance and azimuth about the pick's station. A cell predicts the δt between
that station and each other one, so no origin time is searched. A δt varies across a cell by the difference
of the two slowness vectors, and is allowed that much. The best cells are quartered again and again.
"""

from dataclasses import dataclass
from functools import lru_cache

import numba
import numpy as np

from locator.association import directions
from locator.association.pool import FREE, Pool
from locator.geodesy import Floats
from locator.location.error_model import USUAL_SCALES, time_errors
from locator.profile import ErrorScales
from locator.traveltime import EarthModel
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.tables import Ints, distance_nodes

# Depth in km, its spread, the share of events, and the radius in degrees of the innermost cells.
_SLABS = np.array([(10.0, 8.0, 0.8, 0.03), (110.0, 45.0, 0.15, 0.6), (450.0, 120.0, 0.05, 3.0)])
_REACH_DEG = {"P": 104.0, "S": 15.0}
_RING_RATIO = 1.5
_MAX_RING_DEG = 10.0
_NODES = 1024

WINDOW_S = 850.0
_EARLIER_S = 2.0
_PAIR_SLACK_S = (5.0, 150.0)  # for P, and for S, which may trail by a regional S−P
_MAX_PICKS = 240
_EXPECTED_PICKS = 8.0
_KEPT_CELLS = 40
_GENERATIONS = 5


@dataclass(frozen=True, eq=False)
class Lead:
    """A rough source. ``evidence`` is the log of its odds, given that the anchor began an event."""

    position: Floats
    depth_km: float
    time_s: float
    picks: Ints
    evidence: float


def search(pool: Pool, anchor: int, model: EarthModel, scales: ErrorScales, min_picks: int) -> Lead | None:
    tables = _tables(model, scales)
    picks, waves, weights = _witnesses(pool, anchor, tables)
    if len(picks) < min_picks:
        return None
    sites, home = pool.site[picks], pool.site[anchor]
    bearing = np.radians(pool.backazimuth[picks])[:, None]
    headings = pool.east[sites] * np.sin(bearing) + pool.north[sites] * np.cos(bearing)
    delays_s = pool.time_s[picks] - pool.time_s[anchor]
    witnesses = np.column_stack(
        [pool.positions[sites], headings, delays_s, weights, np.nan_to_num(pool.uncertainty_s[picks]) ** 2]
    )
    frame = np.stack([pool.positions[home], pool.east[home], pool.north[home]])

    cells, best, evidence = _first_cells(), _first_cells()[0], -np.inf
    odds = np.empty(len(picks))
    for _ in range(_GENERATIONS + 1):
        scores = score_cells(cells, frame, witnesses, waves, tables, odds)
        order = np.argsort(-scores)[:_KEPT_CELLS]
        best, evidence = cells[order[0]], scores[order[0]]
        cells = _quartered(cells[order])
    score_cells(best[None], frame, witnesses, waves, tables, odds)

    distance, azimuth, slab = best[0], best[1], int(best[4])
    position = frame.T @ [
        np.cos(distance),
        np.sin(distance) * np.sin(azimuth),
        np.sin(distance) * np.cos(azimuth),
    ]
    travel_s = model.travel_time("P", np.degrees(distance), _SLABS[slab, 0])
    agreeing = np.unique(picks[odds > 1])
    if len(agreeing) < min_picks:
        return None
    origin_s = float(pool.time_s[anchor] - travel_s)
    return Lead(position, _SLABS[slab, 0], origin_s, agreeing, float(evidence) - _EXPECTED_PICKS)


def _witnesses(pool: Pool, anchor: int, tables: Floats) -> tuple[Ints, Ints, Floats]:
    """The anchor, then the free picks whose δt with it is possible; their waves, and their weights."""
    time_s, home = pool.time_s[anchor], pool.site[anchor]
    window = pool.between(time_s - _EARLIER_S, time_s + WINDOW_S)
    free = np.flatnonzero(pool.owner[window] == FREE) + window.start
    row, waves = np.nonzero(pool.wave_prior[free])
    picks = free[row]
    distance_deg, share = (values[pool.site[picks]] for values in pool.reach(pool.positions[home]))
    node = (np.sqrt(np.sin(np.radians(distance_deg) / 2)) * (_NODES - 1)).astype(int)
    longest_s = tables[0, waves, node, 0] + np.take(_PAIR_SLACK_S, waves)
    possible = (pool.time_s[picks] - time_s < longest_s) & (picks != anchor)
    possible &= np.where(waves == 0, pool.site[picks] != home, distance_deg < 2 * _REACH_DEG["S"])
    picks, waves, distance_deg, share = (values[possible] for values in (picks, waves, distance_deg, share))

    # Of picks close in place and time one speaks for all, or any wave across a dense array would win.
    places = pool.positions[pool.site[picks]]
    sector = np.arctan2(places @ pool.east[home], places @ pool.north[home]) // np.radians(15)
    ring = np.log(distance_deg + 1e-3) // 0.2
    moment = (pool.time_s[picks] - time_s) // np.minimum(1 + 5 * distance_deg, 15.0)
    kept = np.sort(np.unique(((moment * 128 + ring) * 32 + sector) * 2 + waves, return_index=True)[1])[
        :_MAX_PICKS
    ]

    # Stations near the first are the likeliest to follow it.
    nearness = 0.4 + 0.13 / (share[kept] + 0.01)
    weights = (
        _EXPECTED_PICKS * nearness * pool.wave_prior[picks[kept], waves[kept]] / pool.chance_rate(time_s)
    )
    return np.append(anchor, picks[kept]), np.append(0, waves[kept]), np.append(0.0, weights)


@lru_cache(maxsize=4)
def _tables(model: EarthModel, scales: ErrorScales = USUAL_SCALES) -> Floats:
    """By slab, wave and root of the half chord: time, slowness in s/rad, time across the slab, and error."""
    distance_deg = np.degrees(2 * np.arcsin(np.linspace(0, 1, _NODES) ** 2))
    # Cells know no corrections and are never very small, so a profile's errors may only widen them.
    wider = ErrorScales(reading=max(scales.reading, 1.0), model=max(scales.model, 1.0))
    errors = time_errors(False, wider).as_independent()
    tables = np.empty((len(_SLABS), 2, _NODES, 4))
    for slab, (depth_km, spread_km, _, _) in enumerate(_SLABS):
        for wave, (phase, reach_deg) in enumerate(_REACH_DEG.items()):
            place = (PHASE_INDEX[phase], distance_deg)
            above, time_s, below = (
                model.interpolate(model.times_s, *place, depth_km + step)
                for step in (-spread_km, 0, spread_km)
            )
            slowness = np.degrees(model.interpolate(model.slownesses_s_deg, *place, depth_km))
            sigma_s = errors.sigma_s(PHASE_INDEX[phase], distance_nodes(distance_deg)[0])
            sigma_s[distance_deg > reach_deg] = np.nan
            tables[slab, wave] = np.column_stack([time_s, slowness, (below - above) / 2, sigma_s])
    return tables


@lru_cache(maxsize=1)
def _first_cells() -> Floats:
    """Rows of distance, azimuth and half their widths in radians, the slab, and the log of the prior."""
    cells = []
    for slab, (_, _, share, innermost_deg) in enumerate(_SLABS):
        edges = [0.0, innermost_deg]
        while edges[-1] < _REACH_DEG["P"] - _MAX_RING_DEG:
            edges.append(min(edges[-1] * _RING_RATIO, edges[-1] + _MAX_RING_DEG))
        # Events are as likely to lie 1 to 10 as 10 to 100 km from the first station that sees them.
        masses = np.diff(np.log(np.array(edges) + innermost_deg))
        for inner, outer, mass in zip(
            np.radians(edges), np.radians(edges[1:]), masses / masses.sum(), strict=False
        ):
            middle, half = (inner + outer) / 2, (outer - inner) / 2
            count = max(round(np.pi * np.sin(middle) / half), 4)
            prior = np.log(share * mass / count)
            cells += [(middle, 2 * np.pi * n / count, half, np.pi / count, slab, prior) for n in range(count)]
    return np.array(cells)


def _quartered(cells: Floats) -> Floats:
    children = np.repeat(cells, 4, axis=0)
    children[:, 2:4] /= 2
    children[:, :2] += children[:, 2:4] * np.tile([(-1, -1), (-1, 1), (1, -1), (1, 1)], (len(cells), 1))
    children[:, 5] -= np.log(4)
    return children


_BEARING_VARIANCE = float(np.radians(directions.BACKAZIMUTH_SIGMA) ** 2)
_WILD_SHARE = directions.WILD_SHARE


@numba.njit(cache=True, error_model="numpy")
def score_cells(
    cells: Floats, frame: Floats, witnesses: Floats, waves: Ints, tables: Floats, odds: Floats
) -> Floats:
    """The log odds of each cell. ``odds`` is left holding those of each witness in the last cell.

    ``frame`` is the anchor's position, east and north. A witness is its station's position, the tangent
    along its back-azimuth or NaN, its delay after the anchor, its weight and its variance. The first is
    the anchor itself.
    """
    scores = np.empty(len(cells))
    for cell in range(len(cells)):
        distance, azimuth, half_distance, half_azimuth, slab, score = cells[cell]
        sine_0, cosine_0 = np.sin(distance), np.cos(distance)
        east, north = sine_0 * np.sin(azimuth), sine_0 * np.cos(azimuth)
        x = frame[0, 0] * cosine_0 + frame[1, 0] * east + frame[2, 0] * north
        y = frame[0, 1] * cosine_0 + frame[1, 1] * east + frame[2, 1] * north
        z = frame[0, 2] * cosine_0 + frame[1, 2] * east + frame[2, 2] * north
        spread = (half_distance**2 + (half_azimuth * sine_0) ** 2) / 6  # variance along any one direction
        table = tables[int(slab)]
        time_0 = slowness_0 = depth_0 = sigma_0 = 0.0
        for k in range(len(witnesses)):
            odds[k] = 0.0
            sx, sy, sz = witnesses[k, 0], witnesses[k, 1], witnesses[k, 2]
            cosine = min(max(sx * x + sy * y + sz * z, -1.0), 1.0)
            at = np.sqrt(np.sqrt(0.5 - 0.5 * cosine)) * (_NODES - 1)
            node, wave = min(int(at), _NODES - 2), waves[k]
            time = table[wave, node, 0] + (at - node) * (table[wave, node + 1, 0] - table[wave, node, 0])
            slowness, depth, sigma = table[wave, node, 1], table[wave, node, 2], table[wave, node, 3]
            if k == 0:
                time_0, slowness_0, depth_0, sigma_0 = time, slowness, depth, sigma
            residual = witnesses[k, 6] - (time - time_0)
            variance = sigma**2 + sigma_0**2 + witnesses[k, 8] + (depth - depth_0) ** 2
            if not residual**2 < 16 * (variance + spread * (slowness + slowness_0) ** 2):
                continue
            sine = np.sqrt(1 - cosine**2) + 1e-9
            apart = sx * frame[0, 0] + sy * frame[0, 1] + sz * frame[0, 2]
            between = min((apart - cosine * cosine_0) / (sine * sine_0), 1.0)
            variance += spread * (slowness**2 + slowness_0**2 - 2 * slowness * slowness_0 * between)
            direction = 1.0
            if not np.isnan(witnesses[k, 3]):
                along = (witnesses[k, 3] * x + witnesses[k, 4] * y + witnesses[k, 5] * z) / sine
                width = _BEARING_VARIANCE + spread / sine**2
                direction = _WILD_SHARE + (1 - _WILD_SHARE) * np.sqrt(2 * np.pi / width) * np.exp(
                    (along - 1) / width
                )
            if k == 0:
                odds[k] = np.inf
                score += np.log(direction)
            elif residual**2 < 16 * variance:
                density = np.exp(-0.5 * residual**2 / variance) / np.sqrt(2 * np.pi * variance)
                odds[k] = witnesses[k, 7] * direction * density
                score += np.log(1 + odds[k])
        scores[cell] = score
    return scores
