"""The picks to be gathered, as arrays in order of time, and which event holds each."""

from collections.abc import Sequence

import numpy as np

from locator.geodesy import Floats, east_north, to_vector
from locator.location.priors import chance_of_being_read, unassociated_meanings
from locator.model import Pick, Station
from locator.times import to_seconds
from locator.traveltime import EarthModel, canonical_phase
from locator.traveltime.phases import FIRST_P, FIRST_S, PHASE_INDEX
from locator.traveltime.tables import Ints

FREE = -1
# The rate of chance picks is counted this far to either side of an event.
_RATE_REACH_S = 600.0
_MIN_SPAN_S = 300.0

_UNKNOWN_NAMES = ("", "?", "x", "tx", "sx", "px")
_TOO_SLOW = ("T", "I")


def is_unnamed(pick: Pick) -> bool:
    """Whether the pick has no phase, or the P that detectors give to every onset."""
    detected = pick.automatic and not pick.phase_fixed and canonical_phase(pick.phase) == "P"
    return detected or pick.phase.strip().lower() in _UNKNOWN_NAMES


def phase_priors(pick: Pick) -> dict[str, float]:
    """The phases that a pick may be taken for; none if it is no onset that can be gathered."""
    if is_unnamed(pick):
        return unassociated_meanings("", False)
    phase = canonical_phase(pick.phase)
    return unassociated_meanings(phase, pick.phase_fixed) if phase and phase not in _TOO_SLOW else {}


class Pool:
    """Each pick has one *guess* for every phase that it may be. Pick i's start at ``first_guess[i]``."""

    def __init__(self, picks: Sequence[Pick], stations: Sequence[Station], model: EarthModel) -> None:
        """``picks`` are in order of time, and ``stations`` holds the station of each."""
        numbers: dict[Station, int] = {}
        self.site: Ints = np.array([numbers.setdefault(station, len(numbers)) for station in stations])
        self.positions = to_vector([site.latitude for site in numbers], [site.longitude for site in numbers])
        self.east, self.north = east_north(self.positions)
        self.stations = list(numbers)
        # A station's share of all picks stands both for how keen it is and for how noisy.
        self.activity: Floats = np.bincount(self.site) / len(picks)

        self.time_s = np.array([to_seconds(pick.time) for pick in picks if pick.time])
        self.span_s = float(self.time_s[-1] - self.time_s[0])
        self.uncertainty_s = np.array([pick.uncertainty_s or np.nan for pick in picks])
        self.backazimuth = np.array([p.backazimuth if p.use_backazimuth else None for p in picks], float)
        self.slowness_s_deg = np.array([p.slowness_s_deg if p.use_slowness else None for p in picks], float)

        self.unnamed = np.array([is_unnamed(pick) for pick in picks])
        priors = [phase_priors(pick) for pick in picks]
        self.first_guess: Ints = np.cumsum([0, *map(len, priors)])
        self.guess_pick: Ints = np.repeat(np.arange(len(picks)), np.diff(self.first_guess))
        self.guess_phase: Ints = np.array([PHASE_INDEX[phase] for each in priors for phase in each])
        kinds: dict[tuple[str, float, tuple[tuple[str, float], ...]], int] = {}
        meanings = [tuple(each.items()) for each in priors]
        self._guess_kind = np.array(
            [kinds.setdefault((phase, odds, each), len(kinds)) for each in meanings for phase, odds in each]
        )
        self._priors = _priors_by_distance(list(kinds), model)
        self.wave_prior = np.array(
            [[max(each.get(phase, 0.0) for phase in wave) for wave in (FIRST_P, FIRST_S)] for each in priors]
        )

        self.owner: Ints = np.full(len(picks), FREE)
        self.claim = np.zeros(len(picks))  # the owner's odds against chance

    def between(self, start_s: float, end_s: float) -> slice:
        return slice(*np.searchsorted(self.time_s, (start_s, end_s)).tolist())

    def guess_prior(self, guesses: Ints, nodes: Ints) -> Floats:
        """At these distance nodes, each guess's odds against the likeliest meaning of its pick."""
        return self._priors[self._guess_kind[guesses], nodes]

    def guesses_of(self, picks: Ints) -> Ints:
        return np.concatenate([np.arange(self.first_guess[at], self.first_guess[at + 1]) for at in picks])

    def chance_rate(self, time_s: float, without: Ints | None = None) -> float:
        """Picks a second that no event explains, about this time."""
        start_s, end_s = time_s - _RATE_REACH_S, time_s + _RATE_REACH_S
        near = self.between(start_s, end_s)
        count = np.count_nonzero(self.owner[near] == FREE)
        if without is not None:
            inside = without[(without >= near.start) & (without < near.stop)]
            count -= np.count_nonzero(self.owner[inside] == FREE)
        span_s = min(end_s, self.time_s[-1]) - max(start_s, self.time_s[0])
        return float(count + 1) / max(span_s, _MIN_SPAN_S)

    def reach(self, place: Floats) -> tuple[Floats, Floats]:
        """Each station's distance in degrees, and the share of all activity that is no farther."""
        distance_deg = np.degrees(np.arccos(np.clip(self.positions @ place, -1, 1)))
        ring = (12 * np.log1p(50 * distance_deg)).astype(int)  # 8% wide
        return distance_deg, np.cumsum(np.bincount(ring, self.activity))[ring]


def _priors_by_distance(
    kinds: Sequence[tuple[str, float, Sequence[tuple[str, float]]]], model: EarthModel
) -> Floats:
    """For each phase, its odds and all its pick's meanings: the locator's odds, given the distance.

    A P is seldom PKP, but at 150° it can be little else. How far an event reaches is weighed apart.
    """
    read = chance_of_being_read()
    possible = read * model.exists.any(axis=2)
    rows = []
    for phase, odds, meanings in kinds:
        likeliest = np.max([each * possible[PHASE_INDEX[name]] for name, each in meanings], axis=0)
        own = odds * read[PHASE_INDEX[phase]]
        rows.append(own / np.maximum(likeliest, own))
    return np.array(rows)
