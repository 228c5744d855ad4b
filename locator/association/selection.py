"""Choosing events: the strongest candidate takes its picks first, and the rest are searched again."""

import heapq
from collections.abc import Iterable
from itertools import count

import numpy as np

from locator.association.candidates import Candidate, Finder
from locator.association.growth import FIRST_READING
from locator.association.pool import FREE, Hypocentre
from locator.association.reach import learn_keenness, usual_keenness
from locator.association.search import MIN_WAVE_ODDS, WINDOW_S
from locator.geodesy import EARTH_RADIUS_KM
from locator.profile import Profile
from locator.statistics import robust_sigma
from locator.traveltime.tables import Ints

# Until events are found, their picks pass for chance ones and make every event look weak. So each pass
# takes events on trial, this far short of the evidence that is needed in the end. Some allowance stays to
# the last: in a busy sequence most of those just short are real, and their picks are no chance ones.
_ALLOWANCES, _LAST_ALLOWANCE = (10.0, 8.0, 6.0), 4.0
_UNTANGLING_PASS = 1
# A candidate with this much evidence spares its other picks a search of their own.
_CONVINCING = 12.0
# A candidate that fell short by less than this may do better once more events are known.
_HOPE = 5.0
_TWINS_SHARE, _TWINS_SIGMAS, _TWINS_SCATTER = 0.2, 6.0, 2.0
# Depth phases from down to 250 km follow P within this time, at stations at least this far away.
_DEPTH_PHASE_S, _DEPTH_PHASE_DEG = 60.0, 15.0
# An event with less evidence is also doubted anywhere in another's coda, which lasts as long as P travelled.
_CODA_EVIDENCE = 20.0
_SLOWEST_KM_S = 2.5
_SWARM_COSINE, _KNOT_S, _ONE_SHOCK_S = np.cos(np.radians(5.0)), 45.0, 2.0


class Chooser:
    """Holds the events chosen so far, by number; the pool records which has each pick.

    ``best_missed`` is, by pick, the most evidence of a candidate that had it and stations enough.
    """

    def __init__(self, finder: Finder) -> None:
        self.finder, self.pool, self.onsets = finder, finder.pool, finder.pool.onsets
        self.events: dict[int, Candidate] = {}
        self.best_missed = np.full(len(self.onsets["time_s"]), -np.inf)
        self.in_coda = np.zeros(len(self.onsets["time_s"]), bool)
        self._allowance = 0.0
        self._numbers = count()
        self.pool.sites["keenness"] = usual_keenness(self.pool.sites)

    def run(self) -> list[Candidate]:
        for number, self._allowance in enumerate(_ALLOWANCES):
            self._accept(self._propose())
            self._learn()
            self._settle(self.events)
            if number == _UNTANGLING_PASS:
                self._untangle()
        self._allowance, self.finder.exact = _LAST_ALLOWANCE, True
        self._learn()
        self._settle(self.events)
        robbed = [
            number for number, event in self.events.items() if self._with_own_picks(number) is not event
        ]
        self._settle(robbed)
        for number in [number for number, event in self.events.items() if event.margin < 0]:
            self._drop(number)
        self._join_twins()
        for number in [number for number in self.events if self._is_depth_phase(number)]:
            self.in_coda[self._drop(number).picks] = True
        return sorted(map(self._with_own_picks, self.events), key=lambda event: event.source.time_s)

    def _propose(self) -> list[Candidate]:
        """Search from each free P that no convincing candidate wants."""
        candidates: dict[bytes, Candidate] = {}
        wanted = self.onsets["owner"] != FREE
        self.best_missed[:] = -np.inf
        for anchor in np.flatnonzero((self.onsets["wave_odds"][:, 0] >= MIN_WAVE_ODDS) & ~wanted).tolist():
            if wanted[anchor]:
                continue
            for candidate in filter(
                self._is_event, self.finder.from_anchor(anchor, -self._allowance - _HOPE)
            ):
                candidates.setdefault(candidate.picks.tobytes(), candidate)
                wanted[candidate.picks] |= candidate.evidence >= _CONVINCING
        return list(candidates.values())

    def _accept(self, candidates: list[Candidate]) -> None:
        """Take the strongest first. Each is grown again in its turn, since others may have its picks."""
        queue = [(-candidate.score, next(self._numbers), candidate) for candidate in candidates]
        heapq.heapify(queue)
        while queue:
            _, number, stale = heapq.heappop(queue)
            candidate = self._grow(
                stale.source, stale.picks[self.onsets["owner"][stale.picks] == FREE], stale.profile
            )
            if candidate and queue and candidate.score < min(-queue[0][0], stale.score - 1):
                heapq.heappush(queue, (-candidate.score, number, candidate))
            elif candidate:
                self._take(number, candidate)

    def _learn(self) -> None:
        """Renew the stations' keenness and the rates of chance picks from the events as they stand."""
        sites = self.pool.sites
        surplus, information = np.zeros_like(sites["keenness"]), np.zeros_like(sites["keenness"])
        for event in self.events.values():
            first, belief = event.rows[event.rows["part"] == FIRST_READING], event.belief
            surplus[first["site"], first["wave"]] += belief
            surplus -= belief * event.reading
            information += belief * event.reading * (1 - event.reading)
        learn_keenness(sites, surplus, information)
        self.finder.renew_chance([*map(self._with_own_picks, self.events)])

    def _settle(self, numbers: Iterable[int]) -> None:
        """Let each event compete again for its picks, the weakest first, and drop those that lose."""
        for number in sorted(numbers, key=lambda number: self.events[number].score):
            event = self._drop(number)
            if candidate := self._grow(event.source, event.picks, event.profile):
                self._take(number, candidate)

    def _untangle(self) -> None:
        """Reassign the picks of events that follow closely in one place, and keep the better account.

        Two such events can each settle on half of the other's picks. Seen from a well-known source nearby,
        the picks' origin times fall into clean groups again.
        """
        for number in list(self.events):
            if number not in self.events:
                continue
            source = self.events[number].source
            known = self.finder.prior.known
            numbers, positions, times_s = known["number"], known["position"], known["time_s"]
            near = positions @ source.position > _SWARM_COSINE
            knot = numbers[near & (np.abs(times_s - source.time_s) < _KNOT_S)].tolist()
            if len(knot) < 2:
                continue
            template = max((self.events[n] for n in numbers[near].tolist()), key=lambda event: event.evidence)
            before = {n: self._drop(n) for n in knot}
            picks = np.sort(np.concatenate([event.picks for event in before.values()]))
            dealt = self._deal(template, picks, len(knot)) if len(picks) else []
            if sum(self.events[n].score for n in dealt) <= sum(event.score for event in before.values()):
                for n in dealt:
                    self._drop(n)
                for n, event in before.items():
                    self._take(n, event)

    def _deal(self, template: Candidate, picks: Ints, most: int) -> list[int]:
        numbers = []
        fit = self.finder.fit(template, picks)
        likeliest = np.lexsort((-fit["prior"], fit["pick"]))
        likeliest = likeliest[np.diff(fit["pick"][likeliest], prepend=-1) > 0]
        picks, origins_s = fit["pick"][likeliest], template.source.time_s + fit["residual_s"][likeliest]
        for _ in range(most):
            free = self.onsets["owner"][picks] == FREE
            ordered = np.sort(origins_s[free])
            if not len(ordered):
                break
            crowd = np.searchsorted(ordered, ordered + 2 * _ONE_SHOCK_S) - np.arange(len(ordered))
            start = np.argmax(crowd)
            time_s = float(ordered[start + crowd[start] // 2])
            seeds = picks[free & (np.abs(origins_s - time_s) <= _ONE_SHOCK_S)]
            if candidate := self._grow(template.source._replace(time_s=time_s), seeds, template.profile):
                numbers.append(next(self._numbers))
                self._take(numbers[-1], candidate)
        self._settle(numbers)
        return [number for number in numbers if number in self.events]

    def _join_twins(self) -> None:
        """Join the parts of one event that the model's error has split.

        One source explains both but for a common delay, and unlike two shocks they do not each bring a P to
        a station.
        """
        for number in sorted(self.events, key=lambda number: self.events[number].score):
            part = self._with_own_picks(number)
            for other in self._about(part):
                if self.events[other].score > part.score and self._is_part(part, self.events[other]):
                    whole = self._drop(other)
                    self._take(other, whole.with_rows(np.concatenate([whole.rows, self._drop(number).rows])))
                    break

    def _is_part(self, part: Candidate, whole: Candidate) -> bool:
        heard = np.zeros((len(self.pool.stations), 2), bool)
        heard[whole.rows["site"], whole.rows["wave"]] = True
        if np.count_nonzero(heard[part.rows["site"], part.rows["wave"]]) >= _TWINS_SHARE * len(part.rows):
            return False
        fit = self.finder.fit(whole, part.picks)
        sigmas = (fit["residual_s"] / fit["sigma_s"])[fit["part"] == FIRST_READING]
        if 2 * np.count_nonzero(np.abs(sigmas) < _TWINS_SIGMAS) <= len(part.rows):
            return False
        return bool(robust_sigma(sigmas) < _TWINS_SCATTER)

    def _is_depth_phase(self, number: int) -> bool:
        """Whether these are a picker's triggers on the pP or coda of a distant event.

        They fit a second shock as well, but are far more often the first one's.
        """
        onsets, event = self.onsets, self._with_own_picks(number)
        if not len(event.picks) or self.pool.automatic[event.picks].mean() <= 0.5:
            return False
        sites = onsets["site"][event.picks]
        for other in (self.events[n] for n in self._about(event) if n != number):
            distant = self.pool.distances_deg(other.source.position)[sites] > _DEPTH_PHASE_DEG
            if not distant.any():
                continue
            first_s = np.full(len(self.pool.stations), np.inf)
            np.minimum.at(first_s, onsets["site"][other.picks], onsets["time_s"][other.picks])
            delay_s = onsets["time_s"][event.picks] - first_s[sites]
            coda_s = first_s[sites] - other.source.time_s if event.evidence < _CODA_EVIDENCE else 0.0
            if (distant & (delay_s > 0) & (delay_s < np.maximum(coda_s, _DEPTH_PHASE_S))).mean() > 0.5:
                return True
        return False

    def _about(self, event: Candidate) -> list[int]:
        """The events whose first waves, or the depth phases that follow, can be among this one's picks."""
        if not len(event.picks):
            return []
        known, first = self.finder.prior.known, event.rows[0]
        cosines = np.clip(known["position"] @ self.pool.position[first["site"]], -1, 1)
        since_s = self.onsets["time_s"][first["pick"]] - known["time_s"]
        longest_s = np.minimum(np.arccos(cosines) * EARTH_RADIUS_KM / _SLOWEST_KM_S + 30, 2 * WINDOW_S)
        return list(known["number"][(since_s > -10) & (since_s < longest_s)].tolist())

    def _grow(self, source: Hypocentre, seeds: Ints, profile: Profile) -> Candidate | None:
        candidate = self.finder.grow(source, seeds, profile)
        return candidate if candidate and self._is_event(candidate) else None

    def _is_event(self, candidate: Candidate) -> bool:
        if candidate.margin < 0:
            self.best_missed[candidate.picks] = np.maximum(
                self.best_missed[candidate.picks], candidate.evidence
            )
        return candidate.margin >= -self._allowance

    def _take(self, number: int, candidate: Candidate) -> None:
        self.events[number] = candidate
        self.finder.prior.add(number, candidate.source, candidate.belief)
        self.onsets["owner"][candidate.picks], self.onsets["claim"][candidate.picks] = (
            number,
            candidate.rows["claim"],
        )

    def _drop(self, number: int) -> Candidate:
        event = self._with_own_picks(number)
        del self.events[number]
        self.finder.prior.remove(number)
        self.onsets["owner"][event.picks], self.onsets["claim"][event.picks] = FREE, 0.0
        return event

    def _with_own_picks(self, number: int) -> Candidate:
        event = self.events[number]
        own = self.onsets["owner"][event.picks] == number
        return event if own.all() else event.with_rows(event.rows[own])
