"""Choosing events: the strongest candidate takes its picks first, and the rest are searched again."""

import heapq
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

import numpy as np

from locator.association.candidate import Candidate, Grower, Source
from locator.association.pool import FREE, Pool
from locator.association.search import WINDOW_S, search
from locator.geodesy import Floats
from locator.traveltime import EarthModel
from locator.traveltime.tables import Ints

# Three times fit some source whatever they are, so an event needs a fourth reading.
_MIN_READINGS = 4
_MIN_LEAD_EVIDENCE = -8.0
# Until events are found, their picks pass for chance ones and make every event look weak. So each pass
# takes events on trial, this far short of the evidence that is needed in the end.
_ALLOWANCES = (10.0, 10.0, 10.0, 7.0, 4.0, 4.0)
_UNTANGLING_ALLOWANCE = 7.0
_RECHECK_RATE_RATIO = 0.7
_TWINS_SHARE, _TWINS_SIGMAS = 0.25, 6.0
_SWARM_COSINE, _KNOT_S, _ONE_SHOCK_S = np.cos(np.radians(5.0)), 45.0, 2.0


class Chooser:
    """Holds the events chosen so far, by number; the pool records which has each pick."""

    def __init__(self, pool: Pool, model: EarthModel, min_stations: int, min_evidence: float) -> None:
        self.pool, self.model, self.grower = pool, model, Grower(pool, model)
        self.min_stations, self.min_evidence = min_stations, min_evidence
        self.events: dict[int, Candidate] = {}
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
        events = [event for event in map(self._with_own_picks, self.events) if self._is_event(event)]
        return sorted(self._without_twins(events), key=lambda event: event.source.time_s)

    def _without_twins(self, events: list[Candidate]) -> list[Candidate]:
        """Join the parts of one event that the model's error has split: other stations, nearly one source."""
        kept: list[Candidate] = []
        for event in sorted(events, key=lambda event: -event.evidence):
            for at, other in enumerate(kept):
                if (
                    abs(other.source.time_s - event.source.time_s) < WINDOW_S
                    and np.isin(self.pool.site[event.picks], self.pool.site[other.picks]).mean()
                    < _TWINS_SHARE
                    and self.grower.miss(other.source, event.picks) < _TWINS_SIGMAS
                ):
                    picks, phases = np.append(other.picks, event.picks), np.append(other.phases, event.phases)
                    kept[at] = replace(
                        other, picks=picks, phases=phases, odds=np.append(other.odds, event.odds)
                    )
                    break
            else:
                kept.append(event)
        return kept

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
            lead = search(pool, anchor, self.model, self.min_stations)
            if lead is None or lead.evidence < _MIN_LEAD_EVIDENCE:
                continue
            if candidate := self._grow(Source(lead.position, lead.depth_km, lead.time_s), lead.picks):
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
            near = {
                n: e for n, e in self.events.items() if e.source.position @ source.position > _SWARM_COSINE
            }
            knot = [n for n, event in near.items() if abs(event.source.time_s - source.time_s) < _KNOT_S]
            if len(knot) < 2:
                continue
            template = max(near.values(), key=lambda event: event.evidence).source
            before = {n: self._drop(n) for n in knot}
            dealt = self._deal(
                template, np.concatenate([event.picks for event in before.values()]), len(knot)
            )
            if sum(self.events[n].evidence for n in dealt) <= sum(
                event.evidence for event in before.values()
            ):
                for n in dealt:
                    self._drop(n)
                for n, event in before.items():
                    self._take(n, event)

    def _deal(self, template: Source, picks: Ints, most: int) -> list[int]:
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

    def _grow(self, source: Source, seeds: Ints) -> Candidate | None:
        if len(seeds) < self.min_stations:
            return None
        epicentres: Floats = np.array([event.source.position for event in self.events.values()])
        candidate = self.grower.grow(source, seeds, epicentres)
        return candidate if candidate and self._is_event(candidate) else None

    def _is_event(self, candidate: Candidate) -> bool:
        sites = self.pool.site[candidate.picks]
        onsets = len(set(zip(sites, candidate.phases, strict=True)))
        directions = len(set(sites[np.isfinite(self.pool.backazimuth[candidate.picks])]))
        enough = len(set(sites)) >= self.min_stations and onsets + directions >= _MIN_READINGS
        return enough and candidate.evidence >= self._bar

    def _take(self, number: int, candidate: Candidate) -> None:
        self.events[number] = candidate
        self.pool.owner[candidate.picks], self.pool.claim[candidate.picks] = number, candidate.odds

    def _drop(self, number: int) -> Candidate:
        event = self._with_own_picks(number)
        del self.events[number]
        self.pool.owner[event.picks], self.pool.claim[event.picks] = FREE, 0.0
        return event

    def _with_own_picks(self, number: int) -> Candidate:
        event = self.events[number]
        own = self.pool.owner[event.picks] == number
        return Candidate(event.source, event.picks[own], event.phases[own], event.odds[own], event.evidence)
