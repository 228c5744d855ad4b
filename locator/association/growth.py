"""Growing a rough source into an event, and weighing it against the chance that its picks fit by accident.

Matching picks and moving the source alternate. A pick's odds are q/(1 − q) · f/λ: q is the probability that
its station reads this wave, f the density of its residual, and λ the rate of chance picks like it.
"""

import math
from typing import NamedTuple

import numpy as np

from locator.association.chance import MAX_PAIR_S, MIN_PAIR_S, free_about
from locator.association.directions import backazimuth_odds, slowness_odds
from locator.association.fit import BUNDLES, ROW, VIEW, look, move, predict, shortlist, solve, window
from locator.association.pool import FREE, Pool, Records
from locator.association.predictor import Tables
from locator.association.reach import READING, STEPS, weigh_silence
from locator.geodesy import KM_PER_DEG, Floats
from locator.location.error_model import FREEDOM, time_density
from locator.traveltime.compiled import inner, kernel
from locator.traveltime.tables import Ints

_MAX_STEPS, _STEPS_PER_SHORTLIST = 10, 3
# The source has settled when its step, in standard errors squared, is less and its picks stay.
_SETTLED = 0.5
_MAX_SIGMAS = 8.0
_SAME_ONSET_SIGMAS, _AGAIN_ODDS = 2.0, 0.02
# Among the many stations that would hardly read an event, some always have a stray pick that fits.
_UNLIKELY_READING, _MAX_NEEDED_ODDS = 0.02, 6.0
# Counting the silent stations of a bundle as few must not make an event of what their silence speaks against.
_MAX_BUNDLE_GAIN = 2.0
_PEAK = float(time_density(np.zeros(1), np.ones(1))[0])

# The parts that a pick may play: none, its station's P or S, a later phase, or a second reading of one.
NONE, FIRST_READING, LATER, REPEAT = range(4)


class Room(NamedTuple):
    """What the kernels work in, and leave their result in."""

    views: Records
    rows: Records
    picks: Ints
    sizes: Floats
    tallies: Floats
    covariance: Floats

    @classmethod
    def of(cls, pool: Pool) -> "Room":
        views, rows = np.zeros(len(pool.sites), VIEW), np.zeros(len(pool.guesses), ROW)
        tallies = np.zeros((3, max(READING.shape)))
        return cls(views, rows, np.arange(len(pool.onsets)), np.zeros(BUNDLES), tallies, np.zeros((5, 4)))


@kernel
def grow(
    source: Floats,
    seeds: Ints,
    steps: bool,
    paired: float,
    pool: tuple[Records, Records, Records, Floats],
    tables: Tables,
    terms: Records,
    room: Room,
) -> tuple[int, int, int, float, float]:
    """Move ``source`` to the event that grows from it and from the picks that suggested it.

    Returns the numbers of its picks, stations and readings, and its log odds without the prior of the source:
    with bundles counted as such, and with every pick a witness. Its picks head ``room.rows``. Without
    ``steps`` the source stays, and the rows are every guess of the seeds, the likeliest as first readings.
    """
    onsets, guesses, sites, spans = pool
    views, covariance, pull = room.views, room.covariance[:4], room.covariance[4]
    middle = seeds[len(seeds) // 2]
    free, picks, rows = free_about(onsets, middle), seeds, room.rows[:0]
    law, rate, length, before = 0, 1.0, math.inf, 0
    for step in range(_MAX_STEPS + 1):
        look(source, sites, spans, tables, views)
        if step % _STEPS_PER_SHORTLIST == 1:
            first, end = window(source, onsets, views)
            picks = room.picks[first:end]
        if step % _STEPS_PER_SHORTLIST == 1 or step == 0:
            rows = room.rows[
                : shortlist(source, picks, step > 0, onsets, guesses, tables, terms, views, room.rows)
            ]
        predict(source, onsets, tables, terms, views, rows)
        if step == 0:
            _take_seeds(views, rows)
        else:
            _match(source, rate, law, onsets, covariance, views, rows)
        if not steps:
            return len(rows), 0, 0, 0.0, 0.0
        count, own_free, signature = _count(onsets, rows, room.sizes, views)
        if count < 2:
            return 0, 0, 0, 0.0, 0.0
        rate = max(free - own_free + 1, 1) / onsets[middle].span_s
        law = _weigh(False, views, rows, room.sizes, room.tallies)[1]
        if step == _MAX_STEPS or (length < _SETTLED and signature == before):
            break
        leash_km = solve(source, views, rows, covariance, pull)[1]
        length, before = move(source, covariance, pull, leash_km, tables), signature

    for i in range(16):
        covariance[i // 4, i % 4] = 0.0
    _match(source, rate, law, onsets, covariance, views, rows)
    _count(onsets, rows, room.sizes, views)
    volume = solve(source, views, rows, covariance, pull)[0]
    total, raw = _gains(paired, rate, law, onsets, views, rows)
    total += volume + _weigh(True, views, rows, room.sizes, room.tallies)[0]
    raw += volume + _weigh(False, views, rows, room.sizes, room.tallies)[0]
    count, stations, readings = _gather(law, onsets, views, rows)
    return count, stations, readings, min(total, raw + _MAX_BUNDLE_GAIN), raw


@inner
def _density(residual_s: float, variance: float) -> float:
    """Student's t with the error model's five degrees of freedom."""
    base = 1 + residual_s * residual_s / (FREEDOM * variance)
    return _PEAK / (math.sqrt(variance) * base * base * base)


@inner
def _take_seeds(views: Records, rows: Records) -> None:
    """Take every pick, as its likeliest phase. The source is rough, so the errors are taken as wide."""
    for number in range(len(rows)):
        views[rows[number].site].row[rows[number].wave] = -1
    start = 0
    while start < len(rows):
        end, best, best_odds = start, start, 0.0
        while end < len(rows) and rows[end].pick == rows[start].pick:
            row = rows[end]
            odds = row.prior * _density(row.residual_s, 4 * row.sigma_s**2)
            # A station's second pick is more often its other wave than the same one again.
            odds *= 1.0 if views[row.site].row[row.wave] < 0 else _AGAIN_ODDS
            if odds > best_odds:
                best, best_odds = end, odds
            row.part, row.odds, end = NONE, 1e9, end + 1
        rows[best].part, views[rows[best].site].row[rows[best].wave] = FIRST_READING, best
        start = end


@inner
def _match(
    source: Floats, rate: float, law: int, onsets: Records, covariance: Floats, views: Records, rows: Records
) -> None:
    """Give each guess its odds and its part, with the source as uncertain as ``covariance`` says."""
    best = 0
    for number in range(len(rows)):
        row = rows[number]
        onset, view, variance = onsets[row.pick], views[row.site], row.sigma_s**2
        for i in range(4):
            for j in range(4):
                variance += row.gradient[i] * covariance[i, j] * row.gradient[j]
        reading = READING[view.step[row.wave], law]
        odds = (
            row.prior * view.readable[row.wave] * reading / (1 - reading) * _density(row.residual_s, variance)
        )
        if not math.isnan(onset.slowness_s_deg):
            slowness = math.sqrt(row.gradient[0] ** 2 + row.gradient[1] ** 2) * KM_PER_DEG
            odds *= slowness_odds(onset.slowness_s_deg - slowness)
        if not math.isnan(onset.heading[0]):
            along = onset.heading[0] * source[0] + onset.heading[1] * source[1] + onset.heading[2] * source[2]
            odds *= backazimuth_odds(along / (math.sin(math.radians(view.distance_deg)) + 1e-9), 0.0)
        odds /= (rate * onset.share + onset.coda) * (1 + onset.claim)
        needed = min(max(_UNLIKELY_READING / reading, 1.0), _MAX_NEEDED_ODDS)
        row.odds, row.part = odds * (odds > needed and row.residual_s**2 < _MAX_SIGMAS**2 * variance), NONE
        if number == 0 or row.pick != rows[best].pick or row.odds > rows[best].odds:
            if row.pick == rows[best].pick:
                rows[best].part = NONE
            best, row.part = number, LATER if row.odds > 1 else NONE

    for site in range(len(views)):
        views[site].row[0] = views[site].row[1] = -1
    for number in range(len(rows)):
        row = rows[number]
        main = views[row.site].row[row.wave]
        if row.part != NONE and (main < 0 or row.odds > rows[main].odds):
            views[row.site].row[row.wave] = number
    _make_way(views, rows)
    for number in range(len(rows)):
        row = rows[number]
        main = views[row.site].row[row.wave]
        if number == main:
            row.part = FIRST_READING
        elif row.part != NONE:
            apart_s, same_s = (
                onsets[row.pick].time_s - onsets[rows[main].pick].time_s,
                _SAME_ONSET_SIGMAS * row.sigma_s,
            )
            row.odds *= 1 - READING[views[row.site].step[row.wave], law]
            if abs(apart_s - row.residual_s + rows[main].residual_s) < same_s:
                row.part = REPEAT if abs(apart_s) < same_s and onsets[row.pick].owner == FREE else NONE
            elif row.odds <= 1:
                row.part = NONE
    _second_choices(views, rows)


@inner
def _make_way(views: Records, rows: Records) -> None:
    """A station's best pick of one wave becomes its other wave, if two picks then fit better than the one."""
    for number in range(len(rows)):
        row, view = rows[number], views[rows[number].site]
        main = view.row[row.wave]
        if row.part == NONE or main == number or view.row[1 - row.wave] >= 0:
            continue
        other = main
        while other > 0 and rows[other - 1].pick == rows[main].pick:
            other -= 1
        while other < len(rows) and rows[other].pick == rows[main].pick:
            if rows[other].wave != row.wave and row.odds * rows[other].odds > rows[main].odds:
                rows[main].part, rows[other].part = NONE, LATER
                view.row[row.wave], view.row[1 - row.wave] = number, other
                break
            other += 1


@inner
def _second_choices(views: Records, rows: Records) -> None:
    """A pick that has lost its likeliest wave to another may be the wave that its station still lacks."""
    start = 0
    while start < len(rows):
        end, placed, best = start, False, -1
        while end < len(rows) and rows[end].pick == rows[start].pick:
            row = rows[end]
            placed |= row.part == FIRST_READING or row.part == LATER
            if views[row.site].row[row.wave] < 0 and row.odds > (rows[best].odds if best >= 0 else 1.0):
                best = end
            end += 1
        if best >= 0 and not placed:
            for number in range(start, end):
                rows[number].part = FIRST_READING if number == best else NONE
            views[rows[best].site].row[rows[best].wave] = best
        start = end


@inner
def _share(size: float) -> float:
    """Each one's share of a witness. The n rays of a bundle err together, and count as 1 + ln(n)/2."""
    return (1 + 0.5 * math.log(size)) / size if size > 1 else 1.0


@inner
def _count(onsets: Records, rows: Records, sizes: Floats, views: Records) -> tuple[int, int, int]:
    """Set the rows' weights; returns how many onsets there are, how many picks are free, and their hash."""
    count = free = signature = 0
    for number in range(len(rows)):
        sizes[views[rows[number].site].bundle + rows[number].wave] = 0.0
    for number in range(len(rows)):
        row = rows[number]
        row.weight = row.part == FIRST_READING or row.part == LATER
        sizes[views[row.site].bundle + row.wave] += row.weight
        if row.part != NONE:
            count, free = count + (row.part != REPEAT), free + (onsets[row.pick].owner == FREE)
            signature += (row.pick + 1) ** 2
    for number in range(len(rows)):
        rows[number].weight *= _share(sizes[views[rows[number].site].bundle + rows[number].wave])
    return count, free, signature


@inner
def _weigh(
    by_bundle: bool, views: Records, rows: Records, sizes: Floats, tallies: Floats
) -> tuple[float, int]:
    """The log probability of which stations picked and which did not, and the law that suits it best."""
    heard, silent = tallies[0], tallies[1]
    for step in range(STEPS):
        heard[step] = silent[step] = 0.0
    for site in range(len(views)):
        for wave in range(2):
            views[site].reading[wave], sizes[views[site].bundle + wave] = views[site].listening[wave], 0.0
    for number in range(len(rows)):
        row = rows[number]
        if row.part == FIRST_READING:
            heard[views[row.site].step[row.wave]] += row.weight if by_bundle else 1.0
            views[row.site].reading[row.wave] = 0.0
    for site in range(len(views) if by_bundle else 0):
        for wave in range(2):
            sizes[views[site].bundle + wave] += views[site].reading[wave]
    for site in range(len(views)):
        for wave in range(2):
            silent[views[site].step[wave]] += views[site].reading[wave] * _share(
                sizes[views[site].bundle + wave]
            )
    return weigh_silence(heard, silent, tallies[2, : READING.shape[1]])


@inner
def _gains(
    paired: float, rate: float, law: int, onsets: Records, views: Records, rows: Records
) -> tuple[float, float]:
    """Set the picks' claims; returns the sum of log f/λ, by bundles and over every pick."""
    total = raw = 0.0
    for number in range(len(rows)):
        row = rows[number]
        onset, view = onsets[row.pick], views[row.site]
        # A second reading stays only while no other event wants it.
        row.claim = row.odds * (1 + onset.claim) if row.weight > 0 else 0.0
        if row.weight == 0:
            continue
        reading = READING[view.step[row.wave], law]
        gain = math.log(row.odds if row.part == LATER else (1 + row.odds) * (1 - reading) / reading)
        raw += gain
        # A small source gives one station a P and an S, so an S after a P is less of a coincidence.
        if row.part == FIRST_READING and row.wave == 1 and view.row[0] >= 0:
            lag_s = max(onset.time_s - onsets[rows[view.row[0]].pick].time_s, MIN_PAIR_S)
            pair_rate = paired * (lag_s < MAX_PAIR_S) / (lag_s * math.log(MAX_PAIR_S / MIN_PAIR_S))
            gain -= min(math.log1p(pair_rate / (rate * onset.share + onset.coda)), math.log(row.odds))
        total += row.weight * gain
    return total, raw


@inner
def _gather(law: int, onsets: Records, views: Records, rows: Records) -> tuple[int, int, int]:
    """Move the event's rows to the front, and set each site's probability of a pick. Returns the counts."""
    count = stations = readings = 0
    for site in range(len(views)):
        view, directed = views[site], False
        stations += view.row[0] >= 0 or view.row[1] >= 0
        for wave in range(2):
            view.reading[wave] = view.listening[wave] * READING[view.step[wave], law]
            directed |= view.row[wave] >= 0 and not math.isnan(onsets[rows[view.row[wave]].pick].heading[0])
        readings += directed
    for number in range(len(rows)):
        if rows[number].part != NONE:
            readings += rows[number].part != REPEAT
            rows[count] = rows[number]
            count += 1
    return count, stations, readings
