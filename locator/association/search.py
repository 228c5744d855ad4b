"""From one pick, taken as an event's first P, to the near and the far source that most other picks agree on.

Sources are tried in cells of distance and azimuth about the pick's station. A cell predicts the δt between
that station and each other one, so no origin time is searched. A δt varies across a cell by the difference
of the two slowness vectors, and is allowed that much. The best cells are quartered again and again.
"""

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np

from locator.association.chance import free_about
from locator.association.directions import backazimuth_odds
from locator.association.pool import FREE, Records, first_after
from locator.geodesy import Floats
from locator.location.error_model import time_errors
from locator.profile import ErrorScales
from locator.traveltime import EarthModel
from locator.traveltime.compiled import inner, kernel
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.tables import Ints, distance_nodes

# Depth in km, its spread, the share of events, and in degrees the innermost cells' radius and the reach.
SLABS = np.array(
    [
        (2.0, 2.0, 0.1, 0.008, 0.25),
        (10.0, 7.0, 0.72, 0.04, 104),
        (110, 45, 0.14, 0.6, 104),
        (450, 120, 0.04, 3, 104),
    ]
)
_CRUST = 1
_REACH_DEG = {"P": 104.0, "S": 15.0}
_NODES = 1024

WINDOW_S = 850.0
_EARLIER_S = 2.0
_PAIR_SLACK_S = (3.0, 30.0)  # for P, and for S, which may trail by a regional S−P
# Picks whose stations all lie this near the anchor's see a far source as a plane wave, and need few cells.
_COMPACT_DEG = 3.0
_MAX_PICKS = (60, 160)  # in a compact network, and in a wide one
_KEPT_CELLS = ((8, 4), (8, 30))  # the same, near and far
_GENERATIONS = 5
# A source is near while it is in the crust, and no farther than this or than the farthest witness.
_NEAR_DEG = 1.0
# A kind of source that trails the other by this much in log odds is not refined further.
_HOPELESS = 8.0
_EXPECTED_PICKS = 8.0
_MAX_READING_ODDS = 3.0
# A pick is tried as a wave that it has these odds of being, and a source is followed up from these log odds.
MIN_WAVE_ODDS, MIN_LOG_ODDS = 0.1, -3.0


@lru_cache(maxsize=8)
def slab_tables(model: EarthModel, scales: ErrorScales) -> Floats:
    """By slab, wave and root of the half chord: time, slowness in s/rad, time across the slab, variance."""
    distance_deg = np.degrees(2 * np.arcsin(np.linspace(0, 1, _NODES) ** 2))
    # Cells are never very small, so a profile's errors may only widen them.
    wider = ErrorScales(reading=max(scales.reading, 1.0), model=max(scales.model, 1.0))
    errors = time_errors(False, wider).as_independent()
    tables = np.empty((len(SLABS), 2, _NODES, 4))
    for slab, (depth_km, spread_km, *_) in enumerate(SLABS):
        for wave, (phase, reach_deg) in enumerate(_REACH_DEG.items()):
            place = (PHASE_INDEX[phase], distance_deg)
            above, time_s, below = (
                model.interpolate(model.times_s, *place, depth_km + step)
                for step in (-spread_km, 0, spread_km)
            )
            slowness = np.degrees(model.interpolate(model.slownesses_s_deg, *place, depth_km))
            sigma_s = errors.sigma_s(PHASE_INDEX[phase], distance_nodes(distance_deg)[0])
            sigma_s[distance_deg > reach_deg] = np.nan
            tables[slab, wave] = np.column_stack([time_s, slowness, (below - above) / 2, sigma_s**2])
    return tables


@cache
def first_cells(compact: bool) -> Floats:
    """Rows of distance, azimuth and half their widths in radians, the slab, and the log of the prior."""
    ratio, widest_deg = (2.0, 50.0) if compact else (1.6, 11.0)
    cells = []
    for slab, (_, _, share, innermost_deg, reach_deg) in enumerate(SLABS[: 3 if compact else 4]):
        edges = [0.0, innermost_deg]
        while edges[-1] < reach_deg - min(widest_deg, reach_deg / 4):
            edges.append(min(edges[-1] * ratio, edges[-1] + widest_deg, reach_deg))
        # Events are as likely to lie 1 to 10 as 10 to 100 km from the first station that sees them.
        masses = np.diff(np.log(np.array(edges) + innermost_deg))
        for start, end, mass in zip(
            np.radians(edges), np.radians(edges[1:]), masses / masses.sum(), strict=False
        ):
            if compact and slab > _CRUST and start > np.radians(_COMPACT_DEG):
                break
            middle, half = (start + end) / 2, (end - start) / 2
            count = max(round(np.pi * np.sin(middle) / half), 4)
            prior = np.log(share * mass / count)
            cells += [(middle, 2 * np.pi * n / count, half, np.pi / count, slab, prior) for n in range(count)]
    return np.array(cells)


@kernel
def witnesses_of(
    anchor: int, onsets: Records, sites: Records, tables: Floats, terms: Records
) -> tuple[Ints, Floats, Floats, bool]:
    """The anchor, then the free picks whose δt with it is possible, and whether their stations are compact.

    The picks come by station and wave, in *groups*. A group's row is its station's position in the anchor's
    frame (up, east, north), its wave, and where its picks end. A pick's row is its delay after the anchor,
    its weight, its variance, and the tangent along its back-azimuth or NaN.
    """
    home, start_s = onsets[anchor].site, onsets[anchor].time_s
    local, nearer, farthest = np.empty((len(sites), 3)), np.zeros(_NODES), 0
    frame = _frame(sites[home].position)
    for site in range(len(sites)):
        for axis in range(3):
            local[site, axis] = _dot(frame[axis], sites[site].position)
        node = int(_root_half_chord(local[site, 0]))
        nearer[node] += sites[site].activity
        farthest = max(farthest, node)
    for node in range(farthest):
        nearer[node + 1] += nearer[node]
    found = np.empty((_MAX_PICKS[1], 3), np.int64)
    end_s = start_s + min(tables[_CRUST, 1, farthest, 0] + _PAIR_SLACK_S[1], WINDOW_S)
    count, compact = _shortlist(anchor, end_s, onsets, local, tables, found)

    rate = (free_about(onsets, anchor) + 1) / onsets[anchor].span_s
    picks, rows, groups = np.empty(count, np.int64), np.empty((count, 6)), np.empty((count, 5))
    done = made = 0
    for leader in range(count):
        if found[leader, 0] < 0:
            continue
        site, wave = onsets[found[leader, 0]].site, found[leader, 1]
        # Stations near the first are the likeliest to follow it.
        nearness = 0.4 + 0.13 / (nearer[int(_root_half_chord(local[site, 0]))] + 0.01)
        expected = min(_EXPECTED_PICKS * nearness * sites[site].activity, _MAX_READING_ODDS)
        expected *= sites[site].s_share if wave else 1.0
        for item in range(leader, count):
            onset = onsets[found[item, 0]]
            if found[item, 0] >= 0 and onset.site == site and found[item, 1] == wave:
                picks[done], found[item, 0] = found[item, 0], -1
                rows[done, 0] = onset.time_s - terms[site, wave].delay_s - start_s + terms[home, 0].delay_s
                rows[done, 1] = expected * onset.wave_odds[wave] / (rate * onset.share + onset.coda)
                rows[done, 2] = 0.0 if math.isnan(onset.stated_s) else onset.stated_s**2
                for axis in range(3):
                    rows[done, 3 + axis] = _dot(frame[axis], onset.heading)
                done += 1
        for axis in range(3):
            groups[made, axis] = local[site, axis]
        groups[made, 3], groups[made, 4] = wave, done
        made += 1
    return picks, rows, groups[:made], compact


@inner
def _shortlist(
    anchor: int, end_s: float, onsets: Records, local: Floats, tables: Floats, found: Ints
) -> tuple[int, bool]:
    """Fill ``found`` with rows of pick, wave and bundle; returns their count, and if they are compact."""
    home, start_s, count, compact = onsets[anchor].site, onsets[anchor].time_s, 1, True
    found[0, 0], found[0, 1], found[0, 2] = anchor, 0, -1
    for pick in range(first_after(onsets, start_s - _EARLIER_S), first_after(onsets, end_s)):
        site, after_s = onsets[pick].site, onsets[pick].time_s - start_s
        for wave in range(2):
            if onsets[pick].owner != FREE or onsets[pick].wave_odds[wave] < MIN_WAVE_ODDS or pick == anchor:
                continue
            if count >= _MAX_PICKS[1 - compact]:
                return count, compact
            longest_s = tables[_CRUST, wave, int(_root_half_chord(local[site, 0])), 0] + _PAIR_SLACK_S[wave]
            distance_deg = math.degrees(math.acos(min(local[site, 0], 1.0)))
            if after_s > longest_s or (distance_deg > 30.0 if wave else site == home):
                continue
            # Of picks close in place and time one speaks for all, or any wave across a dense array would win.
            sector = int((math.atan2(local[site, 1], local[site, 2]) + math.pi) / math.radians(15))
            moment = int((after_s + _EARLIER_S) / min(0.5 + 5 * distance_deg, 15.0))
            bundle = ((moment * 128 + int(math.log(distance_deg + 1e-3) / 0.2 + 40)) * 32 + sector) * 2 + wave
            known = False
            for other in range(count):
                known |= found[other, 2] == bundle
            if not known:
                found[count, 0], found[count, 1], found[count, 2] = pick, wave, bundle
                count, compact = count + 1, compact and distance_deg < _COMPACT_DEG
    return count, compact


@kernel
def search(
    cells: Floats, home: Floats, rows: Floats, groups: Floats, tables: Floats, compact: bool
) -> tuple[Floats, Floats]:
    """The best near source and the best far one, and the odds of each witness under each.

    A source is a position, a depth in km, the anchor's travel time, and its log odds given that the anchor
    began an event.
    """
    near = math.radians(_NEAR_DEG)
    for group in range(len(groups)):
        near = min(max(near, math.acos(min(groups[group, 0], 1.0))), math.radians(_COMPACT_DEG))
    odds, leads, kept = np.empty((2, len(rows))), np.empty((2, 6)), _KEPT_CELLS[1 - compact]
    beams, children = np.empty((2, max(kept), 6)), np.empty((4 * max(kept), 6))
    first, scores = np.empty(len(cells)), np.empty(max(len(cells), len(children)))
    score_cells(cells, rows, groups, tables, odds[0], first)
    for kind in range(2):
        for cell in range(len(cells)):
            far = cells[cell, 4] > _CRUST or cells[cell, 0] > near
            scores[cell] = first[cell] if far == kind else -math.inf
        leads[kind, 5] = _keep_best(cells, scores, beams[kind, : kept[kind]])
    for generation in range(_GENERATIONS):
        for kind in range(2):
            if generation and leads[kind, 5] < max(leads[1 - kind, 5] - _HOPELESS, MIN_LOG_ODDS - 2):
                leads[kind, 5] = -math.inf
                continue
            beam, cut = beams[kind, : kept[kind]], children[: 4 * kept[kind]]
            _quarter(beam, cut)
            score_cells(cut, rows, groups, tables, odds[kind], scores)
            leads[kind, 5] = _keep_best(cut, scores, beam)
    frame = _frame(home)
    for kind in range(2):
        score_cells(beams[kind, :1], rows, groups, tables, odds[kind], scores)
        distance, azimuth, slab = beams[kind, 0, 0], beams[kind, 0, 1], int(beams[kind, 0, 4])
        offset = (
            math.cos(distance),
            math.sin(distance) * math.sin(azimuth),
            math.sin(distance) * math.cos(azimuth),
        )
        for axis in range(3):
            leads[kind, axis] = _dot(offset, (frame[0][axis], frame[1][axis], frame[2][axis]))
        leads[kind, 3] = SLABS[slab, 0]
        leads[kind, 4] = _travel_s(tables, slab, 0, _root_half_chord(math.cos(distance)))
    return leads, odds


@inner
def score_cells(
    cells: Floats, rows: Floats, groups: Floats, tables: Floats, odds: Floats, scores: Floats
) -> None:
    """Set the log odds of each cell. ``odds`` is left holding those of each witness in the last cell."""
    for cell in range(len(cells)):
        sine_0, cosine_0 = math.sin(cells[cell, 0]), math.cos(cells[cell, 0])
        east, north = sine_0 * math.sin(cells[cell, 1]), sine_0 * math.cos(cells[cell, 1])
        spread = (
            cells[cell, 2] ** 2 + (cells[cell, 3] * sine_0) ** 2
        ) / 6  # variance along any one direction
        slab, score, product, end = int(cells[cell, 4]), cells[cell, 5], 1.0, 1
        at = _root_half_chord(cosine_0)
        time_0, slowness_0 = _travel_s(tables, slab, 0, at), tables[slab, 0, int(at), 1]
        depth_0, variance_0 = tables[slab, 0, int(at), 2], tables[slab, 0, int(at), 3]
        odds[0] = math.inf
        if not math.isnan(rows[0, 3]):
            along = (rows[0, 4] * east + rows[0, 5] * north) / sine_0
            product = backazimuth_odds(along, spread / sine_0**2)
        for group in range(1, len(groups)):
            start, end, wave = end, int(groups[group, 4]), int(groups[group, 3])
            cosine = min(
                groups[group, 0] * cosine_0 + groups[group, 1] * east + groups[group, 2] * north, 1.0
            )
            at = _root_half_chord(cosine)
            node, delay_s = int(at), _travel_s(tables, slab, wave, at) - time_0
            slowness = tables[slab, wave, node, 1]
            fixed = tables[slab, wave, node, 3] + variance_0 + (tables[slab, wave, node, 2] - depth_0) ** 2
            most, total = fixed + spread * (slowness + slowness_0) ** 2, 1.0
            for row in range(start, end):
                odds[row], squared = 0.0, (rows[row, 0] - delay_s) ** 2
                if not squared < 10 * (most + rows[row, 2]):
                    continue
                sine = math.sqrt(1 - cosine * cosine) + 1e-9
                between = min((groups[group, 0] - cosine * cosine_0) / (sine * sine_0), 1.0)
                variance = fixed + rows[row, 2]
                variance += spread * (slowness**2 + slowness_0**2 - 2 * slowness * slowness_0 * between)
                # (1 − x²/10)⁴ is near enough to a normal curve, and needs no exponential.
                shape = max(1 - 0.1 * squared / variance, 0.0)
                value = rows[row, 1] * 0.39 / math.sqrt(variance) * (shape * shape) * (shape * shape)
                if not math.isnan(rows[row, 3]):
                    along = (rows[row, 3] * cosine_0 + rows[row, 4] * east + rows[row, 5] * north) / sine
                    value *= backazimuth_odds(along, spread / sine**2)
                odds[row], total = value, total + value
            product *= total
            if product > 1e200:
                score, product = score + math.log(product), 1.0
        scores[cell] = score + math.log(product)


@inner
def _root_half_chord(cosine: float) -> float:
    """The place in the tables of a distance with this cosine."""
    return min(math.sqrt(math.sqrt(max(0.5 - 0.5 * cosine, 0.0))), 1 - 1e-9) * (_NODES - 1)


@inner
def _travel_s(tables: Floats, slab: int, wave: int, at: float) -> float:
    before_s = tables[slab, wave, int(at), 0]
    return float(before_s + (at - int(at)) * (tables[slab, wave, int(at) + 1, 0] - before_s))


@inner
def _dot(a: Any, b: Any) -> float:
    return float(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


@inner
def _frame(place: Floats) -> tuple[tuple[float, float, float], ...]:
    """The unit vectors that point up, east and north."""
    x, y, z = place[0], place[1], place[2]
    sine, cosine = math.sin(math.atan2(y, x)), math.cos(math.atan2(y, x))
    return (x, y, z), (-sine, cosine, 0.0), (-z * cosine, -z * sine, math.sqrt(x * x + y * y))


@inner
def _keep_best(cells: Floats, scores: Floats, kept: Floats) -> float:
    """Fill ``kept`` with the highest cells in order, and return the highest score. ``scores`` is used up."""
    highest = -math.inf
    for rank in range(len(kept)):
        best, score = 0, -math.inf
        for cell in range(len(cells)):
            if scores[cell] > score:
                best, score = cell, scores[cell]
        for column in range(6):
            kept[rank, column] = cells[best, column]
        highest, scores[best] = max(highest, score), -math.inf
    return highest


@inner
def _quarter(cells: Floats, children: Floats) -> None:
    for child in range(len(children)):
        cell = child // 4
        children[child, 0] = cells[cell, 0] + cells[cell, 2] * (child % 2 - 0.5)
        children[child, 1] = cells[cell, 1] + cells[cell, 3] * (child // 2 % 2 - 0.5)
        children[child, 2], children[child, 3] = cells[cell, 2] / 2, cells[cell, 3] / 2
        children[child, 4], children[child, 5] = cells[cell, 4], cells[cell, 5] - math.log(4)
