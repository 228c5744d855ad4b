"""Finding and growing candidate events, each in the profile of the place where it lies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from locator.association import growth, search
from locator.association.chance import ChanceModel
from locator.association.pool import Hypocentre, Pool, Records
from locator.association.predictor import Predictor
from locator.association.source_prior import SourcePrior
from locator.corrections import AnyCorrections
from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats, from_vector
from locator.profile import Profile, Profiles
from locator.traveltime import load_model
from locator.traveltime.compiled import kernel
from locator.traveltime.tables import Ints

# Three times fit some source whatever they are, so an event needs a fourth reading.
MIN_READINGS = 4
# Of the near and the far lead, one that trails by more is not grown.
_LEAD_MARGIN = 4.0
_RESEARCH_GAIN = 2.5
# Any burst of picks across a small network fits some remote source, so one needs this much more evidence.
# It must beat a near account of the same picks by as much.
REMOTE_EVIDENCE = 6.0
# Remoteness begins where the nearest station is as far as the stations are wide, and is whole at this ratio.
_REMOTE_RATIO, _MIN_REMOTE_KM = 2.0, 30.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """An event with stations and readings enough. ``evidence`` is the log of its odds against chance.

    ``rows`` are its picks, as in ``fit``, and ``reading`` the probability of one by site and wave. ``score``
    takes every pick as a witness of its own. It compares two accounts of the same picks, in which a shared
    error would count alike. ``handicap`` is the further evidence that is asked of a source so far that its
    stations see little more than a wave passing.
    """

    source: Hypocentre
    profile: Profile
    rows: Records
    reading: Floats
    evidence: float
    score: float
    handicap: float

    @property
    def picks(self) -> Ints:
        return self.rows["pick"]

    @property
    def margin(self) -> float:
        """By how much it exceeds the evidence that is asked of it."""
        return self.evidence - self.profile.association.min_evidence - self.handicap

    @property
    def belief(self) -> float:
        """How far it is trusted to say where and how often other events happen."""
        return 1 / (1 + math.exp(min(self.handicap - self.evidence, 50)))

    def with_rows(self, rows: Records) -> "Candidate":
        return replace(self, rows=rows)


class Finder:
    """While ``exact`` is off, sources that lie close together share their corrections."""

    exact = False

    def __init__(self, pool: Pool, profiles: Profiles, corrections: AnyCorrections | None) -> None:
        self.pool, self.profiles, self._corrections = pool, profiles, corrections
        self.prior, self._chance = SourcePrior(pool), ChanceModel(pool)
        self.renew_chance([])
        homes = [profiles.at(station.latitude, station.longitude) for station in pool.stations]
        self._homes = [homes[site] for site in pool.onsets["site"].tolist()]
        self.predictors: dict[int, Predictor] = {}
        self._arrays, self._room = (pool.onsets, pool.guesses, pool.sites, pool.spans), growth.Room.of(pool)
        self._searched: dict[int, tuple[set[int], float, list[Candidate]]] = {}

    def renew_chance(self, events: Sequence[Candidate]) -> None:
        """Take the rates of chance picks from those that these events leave free, and from their codas."""
        codas = self._chance.codas([(each.source, each.rows, each.score, each.belief) for each in events])
        self._paired = self._chance.renew(codas)

    def predictor(self, profile: Profile) -> Predictor:
        if id(profile) not in self.predictors:
            model = load_model(profile.model)
            self.predictors[id(profile)] = Predictor(profile, model, self._corrections, self.pool)
        return self.predictors[id(profile)]

    def from_anchor(self, anchor: int, least_margin: float) -> list[Candidate]:
        """The near event and the far one of which this pick would be an early P.

        A search is repeated only if it has new picks to go on, has lost some that it used, or finds them
        much less likely by chance. Otherwise what it found is grown again, if that came near to the margin.
        """
        pool, home = self.pool, self._homes[anchor]
        predictor = self.predictor(home)
        tables, terms = predictor.slabs, predictor.usual
        picks, rows, groups, compact = search.witnesses_of(anchor, pool.onsets, pool.sites, tables, terms)
        if len(groups) < max(home.association.min_stations, 2):
            return []
        witnesses, weight = set(picks.tolist()), float(rows[1, 1])
        seen, old_weight, old = self._searched.get(anchor, (set(), 0.0, []))
        taken = any((pool.onsets["owner"][each.picks] >= 0).any() for each in old)
        if (
            len(witnesses - seen) <= len(witnesses) // 4
            and weight < _RESEARCH_GAIN * old_weight
            and not taken
        ):
            again = (
                self.grow(e.source, e.picks, e.profile, True) if e.margin > least_margin else e for e in old
            )
            witnesses, weight, found = seen, old_weight, list(filter(None, again))
        else:
            site = pool.onsets["site"][anchor]
            cells = search.first_cells(compact)
            leads, odds = search.search(cells, pool.position[site], rows, groups, tables, compact)
            bar = max(search.MIN_LOG_ODDS, leads[0, 5] - _LEAD_MARGIN, leads[1, 5] - _LEAD_MARGIN)
            time_s = pool.onsets["time_s"][anchor] - terms["delay_s"][site, 0]
            grown = (
                self.grow(
                    Hypocentre(lead[:3], lead[3], time_s - lead[4]), np.unique(picks[own > 1]), home, True
                )
                for lead, own in zip(leads, odds, strict=True)
                if lead[5] >= bar
            )
            found = list(filter(None, grown))
        self._searched[anchor] = witnesses, weight, found
        return found

    def grow(
        self, source: Hypocentre, seeds: Ints, profile: Profile, rough: bool = False
    ) -> Candidate | None:
        """A ``rough`` source takes the corrections that serve anywhere, which saves looking up its own."""
        if len(seeds) < profile.association.min_stations:
            return None
        room, tried, packed = self._room, [], _packed(source)
        while True:
            tried.append(profile)
            predictor = self.predictor(profile)
            terms = predictor.usual if rough else self._terms(predictor, source)
            count, stations, readings, evidence, score = growth.grow(
                packed, seeds.copy(), True, self._paired, self._arrays, predictor.tables, terms, room
            )
            if count < 2 or not np.isfinite(evidence):
                return None
            source = Hypocentre(packed[:3].copy(), float(packed[3]), float(packed[4]))
            there = self._profile_at(source)
            if any(there is each for each in tried):
                break
            profile, seeds = there, room.rows["pick"][:count]
        if stations < profile.association.min_stations or readings < MIN_READINGS:
            return None
        rows = room.rows[:count].copy()
        home = self._homes[rows["pick"][0]]
        prior = self.prior.log_density(packed, room.covariance, home, there is home)
        handicap = REMOTE_EVIDENCE * _remoteness(packed, rows, room.views, self.pool.sites)
        score += prior - handicap
        return Candidate(
            source, profile, rows, room.views["reading"].copy(), evidence + prior, score, handicap
        )

    def fit(self, event: Candidate, picks: Ints) -> Records:
        """Every guess of these picks as the event's source explains it; the likeliest are first readings."""
        predictor, room = self.predictor(event.profile), self._room
        terms = predictor.exact_terms(event.source)
        arguments = self._paired, self._arrays, predictor.tables, terms, room
        return room.rows[: growth.grow(_packed(event.source), np.sort(picks), False, *arguments)[0]].copy()

    def _terms(self, predictor: Predictor, source: Hypocentre) -> Records:
        return predictor.exact_terms(source) if self.exact else predictor.terms_near(source)

    def _profile_at(self, source: Hypocentre) -> Profile:
        if not self.profiles.regional:
            return self.profiles.default
        latitude, longitude = from_vector(source.position)
        return self.profiles.at(float(latitude), float(longitude))


def _packed(source: Hypocentre) -> Floats:
    packed = np.empty(5)
    packed[:3], packed[3], packed[4] = source
    return packed


@kernel
def _remoteness(source: Floats, rows: Records, views: Records, sites: Records) -> float:
    nearest_deg, widest = 180.0, 0.0
    first = sites[rows[0].site].position
    for number in range(len(rows)):
        place = sites[rows[number].site].position
        nearest_deg = min(nearest_deg, views[rows[number].site].distance_deg)
        widest = max(
            widest, (place[0] - first[0]) ** 2 + (place[1] - first[1]) ** 2 + (place[2] - first[2]) ** 2
        )
    way_km = math.sqrt((nearest_deg * KM_PER_DEG) ** 2 + source[3] ** 2)
    ratio = way_km / max(math.sqrt(widest) * EARTH_RADIUS_KM, _MIN_REMOTE_KM)
    return min(max((ratio - 1) / (_REMOTE_RATIO - 1), 0.0), 1.0)
