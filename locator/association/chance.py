"""How often picks come that no event explains: the rival that every event has to beat.

A pick's rate is the network's rate of free picks about its time, times its ``share``. The share grows where
its station is noisy, just then or always, where the pick lies in the coda of a known event, and where its
picker had little belief in it.
"""

from collections.abc import Sequence

import numpy as np

from locator.association.pool import FREE, Hypocentre, Pool, Records, first_after
from locator.geodesy import Floats
from locator.traveltime.compiled import inner
from locator.traveltime.tables import Ints

# The network's rate is counted this far to either side, and a station's own bursts this far.
REACH_S, _BURST_S = 600.0, 60.0
_MIN_SPAN_S = 300.0
# A burst is believed once it has this many picks. One of them may be the same event's other wave.
_BURST_PICKS = 4.0
# The S−P of a source too small to be associated, spread evenly in its logarithm.
MIN_PAIR_S, MAX_PAIR_S = 0.3, 30.0
_MIN_PROBABILITY = 0.05
# A wave train lasts until well after the S: this many of the P's travel times, within limits.
_CODA_TRAVELS, _MIN_CODA_S, _MAX_CODA_S, _S_TO_P = 1.5, 3.0, 180.0, 1.75
# The stray picks in a near station's train and in a far one's, until this many trains have been seen.
_CODA_PICKS, _CODA_TRAINS, _FAR_TRAVEL_S = np.array([0.3, 1.5]), 20.0, 15.0


class ChanceModel:
    def __init__(self, pool: Pool) -> None:
        self._onsets = onsets = pool.onsets
        self._stream = 2 * onsets["site"] + onsets["label"]
        self._streams = 2 * len(pool.stations)
        onsets["span_s"] = _spans_s(pool)
        probability = np.maximum(pool.probability, _MIN_PROBABILITY)
        known = np.isfinite(probability)
        self._belief = np.where(known, probability, np.nan)
        # Each stream's picks lie on a time axis of their own, so that one search serves them all.
        self._length_s = onsets["time_s"][-1] - onsets["time_s"][0] + 2 * REACH_S
        self._key = self._stream * self._length_s + onsets["time_s"] - onsets["time_s"][0]
        by_site = self._site_key(onsets["site"], onsets["time_s"])
        self._site_order = np.argsort(by_site, kind="stable")
        self._by_site, self._automatic = by_site[self._site_order], pool.automatic

    def renew(self, coda: Floats) -> float:
        """Set each pick's ``share`` from those that are free at present, and the rate that a ``coda`` adds.

        Returns the share of free P picks that a free S follows at the station, beyond coincidence.
        """
        onsets, stream = self._onsets, self._stream
        free = onsets["owner"] == FREE
        usual = np.bincount(stream, minlength=self._streams) / len(stream)
        used = np.count_nonzero(usual)
        counts = np.bincount(stream[free], minlength=self._streams) + used * usual / 2 + 0.5 * (usual > 0)
        share = (counts / counts.sum())[stream]

        rate = (_count_within(onsets["time_s"][free], onsets["time_s"], REACH_S) + 1) / onsets["span_s"]
        keys = np.sort(self._key[free])
        burst = np.maximum(_count_within(keys, self._key, _BURST_S) - free - 1, 0)
        expected = share * rate * 2 * _BURST_S
        share = share * np.maximum((burst + _BURST_PICKS) / (expected + _BURST_PICKS), 1.0)

        known = np.isfinite(self._belief)
        mean = (np.sum(self._belief[known & free]) + np.sum(self._belief[known]) / len(free) * 5) / (
            np.count_nonzero(known & free) + known.mean() * 5 + 1e-12
        )
        belief = np.where(known, self._belief / max(mean, _MIN_PROBABILITY), 1.0)
        onsets["share"], onsets["coda"] = share / belief, coda / belief
        return self._paired(keys, free)

    def codas(self, events: Sequence[tuple[Hypocentre, Records, float, float]]) -> Floats:
        """The rate that the wave trains of these events add to each automatic pick of no stronger event.

        An event is its source, its rows, its score and how far it is believed. The number of picks in one
        station's train is learnt, for near stations and for far ones.
        """
        onsets = self._onsets
        rates = np.zeros(len(onsets))
        if not events or not self._automatic.any():
            return rates
        rank = np.full(len(onsets), -np.inf)
        for _, rows, score, _ in events:
            rank[rows["pick"]] = score
        trains = np.concatenate([_trains(onsets, *event) for event in events])
        site, start_s, end_s, score, belief, far = trains.T
        starts, ends = (
            np.searchsorted(self._by_site, self._site_key(site, at_s)) for at_s in (start_s, end_s)
        )
        train = np.repeat(np.arange(len(trains)), ends - starts)
        pick = self._site_order[
            np.arange(len(train)) + np.repeat(ends - np.cumsum(ends - starts), ends - starts)
        ]
        later = self._automatic[pick] & (rank[pick] < score[train])
        train, pick, far = train[later], pick[later], far.astype(int)
        free = onsets["owner"][pick] == FREE
        seen = np.bincount(far[train[free]], belief[train[free]], 2)
        usual = np.bincount(onsets["site"][onsets["owner"] == FREE], minlength=self._streams // 2)
        usual = usual[site.astype(int)] / max(self._length_s - 2 * REACH_S, _MIN_SPAN_S) * (end_s - start_s)
        excess = np.maximum(seen - np.bincount(far, belief * usual, 2), 0)
        each = (excess + _CODA_TRAINS * _CODA_PICKS) / (np.bincount(far, belief, 2) + _CODA_TRAINS)
        # Half go to each label.
        per_s = 0.5 * belief * each[far] / (end_s - start_s)
        return np.bincount(pick, per_s[train], len(onsets)).astype(float)

    def _site_key(self, site: Floats, time_s: Floats) -> Floats:
        since_s = np.clip(time_s - self._onsets["time_s"][0], 0, self._length_s - 1)
        return np.asarray(site * self._length_s + since_s)

    def _paired(self, keys: Floats, free: np.ndarray) -> float:
        """Free S picks that follow a free P, less those that come before one as often by coincidence."""
        as_s = self._key[free & (self._onsets["label"] == 0)] + self._length_s
        before, here, after = (np.searchsorted(keys, as_s + lag_s) for lag_s in (-5.0, 0.0, 5.0))
        early, late = (np.searchsorted(keys, as_s + lag_s) for lag_s in (-MAX_PAIR_S, MAX_PAIR_S))
        excess = max((after - here).sum() - (here - before).sum(), (late - here).sum() - (here - early).sum())
        return float(np.clip(excess / (len(as_s) + 2), 0.0, 0.9))


def _trains(onsets: Records, source: Hypocentre, rows: Records, score: float, belief: float) -> Floats:
    """For each station of an event: site, its train's start and end, score, belief, and if it is far."""
    rows = rows[np.unique(rows["site"], return_index=True)[1]]
    start_s = onsets["time_s"][rows["pick"]]
    travel_s = np.maximum(start_s - source.time_s, 0) / np.where(rows["wave"], _S_TO_P, 1.0)
    end_s = start_s + np.minimum(_CODA_TRAVELS * travel_s, _MAX_CODA_S) + _MIN_CODA_S
    trains = np.empty((len(rows), 6))
    trains[:, 0], trains[:, 1], trains[:, 2], trains[:, 3:5] = rows["site"], start_s, end_s, (score, belief)
    trains[:, 5] = travel_s > _FAR_TRAVEL_S
    return trains


def _count_within(ordered: Floats, middles: Floats, reach: float) -> Ints:
    return np.searchsorted(ordered, middles + reach) - np.searchsorted(ordered, middles - reach)


def _spans_s(pool: Pool) -> Floats:
    """For each pick, how much of the time about it the stations were picked in."""
    time_s, sites = pool.onsets["time_s"], pool.sites
    start_s, end_s = time_s - REACH_S, time_s + REACH_S
    if not pool.has_coverage:
        return np.maximum(np.minimum(end_s, time_s[-1]) - np.maximum(start_s, time_s[0]), _MIN_SPAN_S)
    weights = np.repeat(sites["activity"], sites["end_span"] - sites["first_span"])
    edges_s = pool.spans.T.ravel()
    order = np.argsort(edges_s, kind="stable")
    running = np.cumsum(np.concatenate([weights, -weights])[order])
    covered_s = np.append(0, np.cumsum(running[:-1] * np.diff(edges_s[order])))
    until_start, until_end = (np.interp(at_s, edges_s[order], covered_s) for at_s in (start_s, end_s))
    return np.maximum(until_end - until_start, _MIN_SPAN_S)


@inner
def free_about(onsets: Records, pick: int) -> int:
    """How many picks are free within the rate's reach of this one."""
    time_s, count = onsets[pick].time_s, 0
    for other in range(first_after(onsets, time_s - REACH_S), first_after(onsets, time_s + REACH_S)):
        count += onsets[other].owner == FREE
    return count
