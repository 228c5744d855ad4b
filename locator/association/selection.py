"""Choosing events: the strongest candidate takes its picks first, and the rest are searched again."""

import heapq
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

import numpy as np

from locator.association.candidate import Candidate, Grower, Hypocentre
from locator.association.pool import FREE, Pool
from locator.association.search import WINDOW_S, search
from locator.corrections import Applied
from locator.location.error_model import time_errors
from locator.profile import ErrorScales
from locator.traveltime import EarthModel
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.tables import Ints

# Three times fit some source whatever they are, so an event needs a fourth reading.
_MIN_READINGS = 4
_MIN_LEAD_EVIDENCE = -8.0
# Until events are found, their picks pass for chance ones and make every event look weak. So each pass
# takes events on trial, this far short of the evidence that is needed in the end.
_ALLOWANCES = (10.0, 10.0, 10.0, 7.0, 4.0, 4.0)
_UNTANGLING_ALLOWANCE = 7.0
_RECHECK_RATE_RATIO = 0.7
_TWINS_SHARE, _TWINS_SIGMAS = 0.2, 6.0
_FIRST_P = PHASE_INDEX["P"]
# Echoes from down to 250 km follow P within this time, at stations at least this far away.
_ECHO_S, _ECHO_DEG = 60.0, 15.0
# An event with less evidence is also doubted anywhere in another's coda, which lasts as long as P travelled.
_CODA_EVIDENCE = 20.0
_SWARM_COSINE, _KNOT_S, _ONE_SHOCK_S = np.cos(np.radians(5.0)), 45.0, 2.0
_INDEX = np.dtype([("number", int), ("position", float, 3), ("time_s", float), ("evidence", float)])


class Chooser:
    """Holds the events chosen so far, by number; the pool records which has each pick."""

    def __init__(
        self,
        pool: Pool,
        model: EarthModel,
        corrections: Applied,
        scales: ErrorScales,
        min_stations: int,
        min_evidence: float,
    ) -> None:
        self.pool, self.model, self.scales = pool, model, scales
        self.grower = Grower(pool, model, corrections, time_errors(model.local, scales).as_independent())
        self.min_stations, self.min_evidence = min_stations, min_evidence
        self.events: dict[int, Candidate] = {}
        self._index = np.empty(0, _INDEX)  # the events again, for questions about all of them at once
        self._bar = min_evidence
        self._numbers = count()
        self._rate_searched = np.full(len(pool.time_s), np.inf)

    def run(self) -> list[Candidate]:
        for allowance in _ALLOWANCES:
            self._bar = self.min_evidence - allowance
            self._accept(self._propose())
            self._settle(self.events)
            if allowance == _UNTANGLING_ALLOWANCE:
                self._untangle()
        self._bar = self.min_evidence
        for number in [number for number in self.events if not self._is_event(self._with_own_picks(number))]:
            self._drop(number)
        self._join_twins()
        for number in [number for number in self.events if self._is_echo(number)]:
            self._drop(number)
        return sorted(map(self._with_own_picks, self.events), key=lambda event: event.source.time_s)

    def _propose(self) -> list[Candidate]:
        """Search from each free pick that no candidate wants yet, and whose surroundings have cleared."""
        pool, candidates = self.pool, []
        wanted = pool.owner != FREE
        for anchor in np.flatnonzero(pool.wave_prior[:, 0]).tolist():
            if wanted[anchor]:
                continue
            rate = pool.chance_rate(pool.time_s[anchor] + WINDOW_S / 4)
            if rate > _RECHECK_RATE_RATIO * self._rate_searched[anchor]:
                continue
            self._rate_searched[anchor] = rate
            lead = search(pool, anchor, self.model, self.scales, self.min_stations)
            if lead is None or lead.evidence < _MIN_LEAD_EVIDENCE:
                continue
            if candidate := self._grow(Hypocentre(lead.position, lead.depth_km, lead.time_s), lead.picks):
                candidates.append(candidate)
                wanted[candidate.picks] = True
                self._rate_searched[anchor] = np.inf
        return candidates

    def _accept(self, candidates: list[Candidate]) -> None:
        """Take the strongest first. Each is grown again in its turn, since others may have its picks."""
        queue = [(-candidate.evidence, next(self._numbers), candidate) for candidate in candidates]
        heapq.heapify(queue)
        while queue:
            _, number, stale = heapq.heappop(queue)
            candidate = self._grow(stale.source, stale.picks[self.pool.owner[stale.picks] == FREE])
            if candidate and queue and candidate.evidence < min(-queue[0][0], stale.evidence - 1):
                heapq.heappush(queue, (-candidate.evidence, number, candidate))
            elif candidate:
                self._take(number, candidate)

    def _settle(self, numbers: Iterable[int]) -> None:
        """Let each event compete again for its picks, the weakest first, and drop those that lose."""
        for number in sorted(numbers, key=lambda number: self.events[number].evidence):
            event = self._drop(number)
            if candidate := self._grow(event.source, event.picks):
                self._take(number, candidate)

    def _untangle(self) -> None:
        """Deal afresh the picks of shocks that follow closely in one place, and keep the better deal.

        Two such events can each settle on half of the other's picks. Seen from a well-known source nearby,
        the picks' origin times fall into clean groups again.
        """
        for number in list(self.events):
            if number not in self.events:
                continue
            source = self.events[number].source
            near = self._index[self._index["position"] @ source.position > _SWARM_COSINE]
            knot = near["number"][np.abs(near["time_s"] - source.time_s) < _KNOT_S].tolist()
            if len(knot) < 2:
                continue
            template = self.events[near["number"][np.argmax(near["evidence"])]].source
            before = {n: self._drop(n) for n in knot}
            picks = np.concatenate([event.picks for event in before.values()])
            dealt = self._deal(template, picks, len(knot)) if len(picks) else []
            evidence_before = sum(event.evidence for event in before.values())
            if sum(self.events[n].evidence for n in dealt) <= evidence_before:
                for n in dealt:
                    self._drop(n)
                for n, event in before.items():
                    self._take(n, event)

    def _deal(self, template: Hypocentre, picks: Ints, most: int) -> list[int]:
        numbers = []
        origins_s = self.grower.origin_times(template, picks)
        for _ in range(most):
            free = self.pool.owner[picks] == FREE
            ordered = np.sort(origins_s[free])
            if not len(ordered):
                break
            crowd = np.searchsorted(ordered, ordered + 2 * _ONE_SHOCK_S) - np.arange(len(ordered))
            time_s = float(ordered[np.argmax(crowd)]) + _ONE_SHOCK_S
            seeds = picks[free & (np.abs(origins_s - time_s) <= _ONE_SHOCK_S)]
            if candidate := self._grow(replace(template, time_s=time_s), seeds):
                numbers.append(next(self._numbers))
                self._take(numbers[-1], candidate)
        self._settle(numbers)
        return [number for number in numbers if number in self.events]

    def _join_twins(self) -> None:
        """Join the parts of one event that the model's error has split.

        Their sources are nearly one, and unlike two shocks they do not each bring a first P to a station.
        """
        site = self.pool.site
        for number in sorted(self.events, key=lambda number: self.events[number].evidence):
            part = self._with_own_picks(number)
            close = np.abs(self._index["time_s"] - part.source.time_s) < WINDOW_S
            for other in self._index["number"][close & (self._index["evidence"] > part.evidence)].tolist():
                whole = self._with_own_picks(other)
                again = (part.phases == _FIRST_P) & np.isin(site[part.picks], site[whole.picks])
                if again.mean() < _TWINS_SHARE and self.grower.miss(whole.source, part.picks) < _TWINS_SIGMAS:
                    self._take(other, self._drop(other).joined(self._drop(number)))
                    break

    def _is_echo(self, number: int) -> bool:
        """Whether these are a detector's triggers on the pP or coda of a distant event.

        They fit a second shock as well, but are far more often the first one's.
        """
        pool, event = self.pool, self._with_own_picks(number)
        if not len(event.picks) or pool.unnamed[event.picks].mean() <= 0.5:
            return False
        sites = pool.site[event.picks]
        close = np.abs(self._index["time_s"] - event.source.time_s) < WINDOW_S
        for other in (self.events[n] for n in self._index["number"][close].tolist() if n != number):
            first_s = np.full(len(pool.positions), np.inf)
            np.minimum.at(first_s, pool.site[other.picks], pool.time_s[other.picks])
            delay_s = pool.time_s[event.picks] - first_s[sites]
            distant = pool.reach(other.source.position)[0][sites] > _ECHO_DEG
            coda_s = first_s[sites] - other.source.time_s if event.evidence < _CODA_EVIDENCE else 0.0
            if (distant & (delay_s > 0) & (delay_s < np.maximum(coda_s, _ECHO_S))).mean() > 0.5:
                return True
        return False

    def _grow(self, source: Hypocentre, seeds: Ints) -> Candidate | None:
        if len(seeds) < self.min_stations:
            return None
        candidate = self.grower.grow(source, seeds, self._index["position"])
        return candidate if candidate and self._is_event(candidate) else None

    def _is_event(self, candidate: Candidate) -> bool:
        sites = self.pool.site[candidate.picks]
        onsets = len(set(zip(sites, candidate.phases, strict=True)))
        directions = len(set(sites[np.isfinite(self.pool.backazimuth[candidate.picks])]))
        enough = len(set(sites)) >= self.min_stations and onsets + directions >= _MIN_READINGS
        return enough and candidate.evidence >= self._bar

    def _take(self, number: int, candidate: Candidate) -> None:
        self.events[number] = candidate
        row = (number, candidate.source.position, candidate.source.time_s, candidate.evidence)
        self._index = np.append(self._index, np.array([row], _INDEX))
        self.pool.owner[candidate.picks], self.pool.claim[candidate.picks] = number, candidate.odds

    def _drop(self, number: int) -> Candidate:
        event = self._with_own_picks(number)
        del self.events[number]
        self._index = self._index[self._index["number"] != number]
        self.pool.owner[event.picks], self.pool.claim[event.picks] = FREE, 0.0
        return event

    def _with_own_picks(self, number: int) -> Candidate:
        event = self.events[number]
        own = self.pool.owner[event.picks] == number
        return Candidate(event.source, event.picks[own], event.phases[own], event.odds[own], event.evidence)
