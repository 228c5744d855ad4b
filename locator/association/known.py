"""Giving detections to the events that a catalogue has from elsewhere: an agency's, or an analyst's."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from locator.association.associator import Association, Group
from locator.association.pool import Coverage, phase_priors
from locator.association.reasons import CODA
from locator.association.search import MIN_WAVE_ODDS
from locator.corrections import AnyCorrections
from locator.geodesy import Floats, distance_km
from locator.inventory import Inventory
from locator.location.error_model import time_errors
from locator.matching import SAME_EVENT_KM, SAME_EVENT_S
from locator.model import Origin, Pick, Station
from locator.profile import Profiles
from locator.times import to_seconds
from locator.traveltime import load_model
from locator.traveltime.phases import FIRST_P, FIRST_S, PHASE_INDEX, onset_type
from locator.traveltime.prediction import predict_first
from locator.traveltime.tables import distance_nodes

# A pick fits a reported origin within this many scales of the error model, plus that origin's own error.
_SIGMAS, _ORIGIN_ERROR_S = 3.0, 1.0
# A group is the known event if the first picks at this share of its stations fit.
_FITTING_SHARE = 0.6
# Two origins this close are one event even in a busy sequence.
_CLOSE_S, _CLOSE_KM = 3.0, 30.0
# Anything less is believed only where chance would give it this seldom.
_MAX_CHANCE = 0.02
_MIN_SPAN_S = 600.0
_WAVES = ("P", "S")
_MAX_S_DEG = 15.0


class Known(NamedTuple):
    """An event of the catalogue. ``pick_indices`` are those of the associated picks that it has already."""

    origin: Origin | None
    pick_indices: frozenset[int] = frozenset()


@dataclass(frozen=True, slots=True)
class Joined:
    """``known`` has, for each of the association's groups, the known events that it is, the likeliest first.

    Only the picks that they share can show a group to be several.
    """

    association: Association
    known: tuple[tuple[int, ...], ...]


def join_known(
    found: Association,
    picks: Sequence[Pick],
    inventory: Inventory,
    known: Sequence[Known],
    profiles: Profiles,
    corrections: AnyCorrections | None = None,
    coverage: Coverage | None = None,
) -> Joined:
    """Tell which groups are known events, and make groups of the unassociated picks that fit the others.

    A group is a known event if they share most of their picks, if its picks fit that event's origin, or if
    the two origins are closer than chance would bring them.
    """
    groups = dict(enumerate(found.groups))
    events = {number: _sharing(group, known) for number, group in groups.items()}
    placed = {index for indices in events.values() for index in indices}
    origins = {index: each.origin for index, each in enumerate(known) if each.origin and index not in placed}
    reasons = dict(zip(found.unassociated, found.reasons, strict=True))
    if origins:
        onsets = _Onsets(picks, inventory, coverage or {})
        fits = {index: onsets.fit(origin, profiles, corrections) for index, origin in origins.items()}
        held = {index for each in known for index in each.pick_indices}
        group_of: dict[int, int] = {}
        for _, number, index in sorted(_pairs(found.groups, onsets, fits)):
            if events.get(number, True):
                continue
            group, fit = groups[number], fits[index]
            fitting = {pick: fit.phases[pick] for pick in group.pick_indices if pick in fit.phases}
            if index not in group_of:
                group_of[index], events[number] = number, (index,)
                if _is_near(group.origin, fit.origin):
                    continue
                groups[number] = _with_picks(group, fitting)
            elif fitting and onsets.slots(group).isdisjoint(onsets.slots(whole := groups[group_of[index]])):
                # Stations far apart may each have made an event of their own of it.
                groups[group_of[index]] = _with_picks(whole, _phases(whole) | fitting)
                del groups[number], events[number]
            else:
                continue
            reasons |= {pick: CODA for pick in group.pick_indices if pick not in fitting}
        for number, index in enumerate((each for each in fits if each not in group_of), len(found.groups)):
            if rest := onsets.beyond_chance(fits[index], reasons.keys() - held):
                groups[number], events[number] = rest, (index,)
                reasons = {pick: why for pick, why in reasons.items() if pick not in rest.pick_indices}
    left = tuple(sorted(reasons))
    rest_of = replace(found, unassociated=left, reasons=tuple(reasons[pick] for pick in left))
    return Joined(replace(rest_of, groups=tuple(groups.values())), tuple(events[each] for each in groups))


class _Fit(NamedTuple):
    """By station and wave: when a known origin's first waves arrive, and within how long.

    ``phases`` names the picks that fit, and ``misses`` has their residuals as shares of that allowance.
    """

    origin: Origin
    distance_deg: Floats
    times_s: Floats
    within_s: Floats
    phases: dict[int, str]
    misses: dict[int, float]


class _Onsets:
    def __init__(self, picks: Sequence[Pick], inventory: Inventory, coverage: Coverage) -> None:
        numbers: dict[Station, int] = {}
        self.site, self.time_s, self._coverage = {}, {}, coverage
        self._by_site: dict[int, list[tuple[int, list[float]]]] = defaultdict(list)
        for index, pick in enumerate(picks):
            station, odds = inventory.get(pick.station, pick.time, pick.network), phase_priors(pick)
            if station and pick.time and pick.use_time and odds:
                self.site[index] = numbers.setdefault(station, len(numbers))
                self.time_s[index] = to_seconds(pick.time)
                waves = [max(odds.get(phase, 0.0) for phase in first) for first in (FIRST_P, FIRST_S)]
                self._by_site[self.site[index]].append((index, waves))
        self.stations = list(dict.fromkeys([*numbers, *coverage]))
        times_s = self.time_s.values()
        self.span_s = max(max(times_s, default=0.0) - min(times_s, default=0.0), _MIN_SPAN_S)

    def fit(self, origin: Origin, profiles: Profiles, corrections: AnyCorrections | None) -> _Fit:
        profile = profiles.at(origin.latitude, origin.longitude)
        model = load_model(profile.model)
        waves = [predict_first(model, corrections, origin, self.stations, wave) for wave in ("P", "S")]
        distance_deg, errors = waves[0].distance_deg, time_errors(model.local, profile.errors)
        times_s = to_seconds(origin.time) + np.column_stack([wave.travel_time_s for wave in waves])
        times_s[distance_deg > _MAX_S_DEG, 1] = np.nan
        sigma_s = [errors.sigma_s(PHASE_INDEX[wave], distance_nodes(distance_deg)[0]) for wave in _WAVES]
        fit = _Fit(
            origin, distance_deg, times_s, _ORIGIN_ERROR_S + _SIGMAS * np.column_stack(sigma_s), {}, {}
        )
        for site, own in self._by_site.items():
            for wave, (due_s, within_s) in enumerate(zip(times_s[site], fit.within_s[site], strict=True)):
                for index, odds in own:
                    miss = abs(self.time_s[index] - due_s) / within_s
                    if odds[wave] >= MIN_WAVE_ODDS and miss < fit.misses.get(index, 1.0):
                        fit.phases[index], fit.misses[index] = _WAVES[wave], miss
        return fit

    def firsts(self, group: Group) -> list[int]:
        """The earliest of its picks at each station."""
        onsets = sorted((i for i in group.pick_indices if i in self.site), key=self.time_s.__getitem__)
        return list({self.site[index]: index for index in reversed(onsets)}.values())

    def slots(self, group: Group) -> set[tuple[int, str]]:
        return {(self.site[i], onset_type(phase)) for i, phase in _phases(group).items() if i in self.site}

    def beyond_chance(self, fit: _Fit, free: set[int]) -> Group | None:
        """The free picks that fit, out to the distance at which so many would least often fit by chance."""
        best: dict[tuple[int, int], int] = {}
        for index in sorted(free & fit.phases.keys(), key=lambda index: (fit.misses[index], index)):
            best.setdefault((self.site[index], _WAVES.index(fit.phases[index])), index)
        hits: list[int] = []
        expected, least, count = 0.0, _MAX_CHANCE, 0
        for site in np.argsort(fit.distance_deg, kind="stable").tolist() if best else ():
            per_s = max(len(self._by_site.get(site, ())) - 1, 0.5) / self.span_s
            for wave in range(2):
                if (site, wave) in best or self._had_data(site, fit.times_s[site, wave]):
                    expected += 2 * fit.within_s[site, wave] * per_s
                    hits += [best[site, wave]] if (site, wave) in best else []
            # The probability that a Poisson count is as large.
            if hits and (chance := float(gammainc(len(hits), expected))) < least:
                least, count = chance, len(hits)
        if not count:
            return None
        empty = Group(pick_indices=(), phases=(), origin=fit.origin, evidence=-math.log(max(least, 1e-300)))
        return _with_picks(empty, {index: fit.phases[index] for index in hits[:count]})

    def _had_data(self, site: int, time_s: float) -> bool:
        spans = self._coverage.get(self.stations[site])
        return not math.isnan(time_s) and (
            not spans or any(to_seconds(start) <= time_s <= to_seconds(end) for start, end in spans)
        )


def _sharing(group: Group, known: Sequence[Known]) -> tuple[int, ...]:
    size = len(group.pick_indices)
    shared = Counter(
        {n: len(each.pick_indices.intersection(group.pick_indices)) for n, each in enumerate(known)}
    )
    return tuple(n for n, count in shared.most_common() if 2 * count > min(len(known[n].pick_indices), size))


def _pairs(
    groups: Sequence[Group], onsets: _Onsets, fits: dict[int, _Fit]
) -> Iterator[tuple[float, int, int]]:
    """Each group with each known event that it may be, after a number that is lowest for the best pair."""
    for number, group in enumerate(groups):
        firsts = onsets.firsts(group)
        for index, fit in fits.items():
            misses = [fit.misses[pick] for pick in firsts if pick in fit.misses]
            apart_s = abs((group.origin.time - fit.origin.time).total_seconds())
            if len(misses) >= _FITTING_SHARE * len(firsts):
                yield sum(misses) - len(misses), number, index
            elif _is_near(group.origin, fit.origin):
                others = sum(distance_km(each.origin, fit.origin) <= SAME_EVENT_KM for each in groups) - 1
                close = apart_s <= _CLOSE_S and distance_km(group.origin, fit.origin) <= _CLOSE_KM
                if close or 2 * max(apart_s, _CLOSE_S) * others / onsets.span_s <= _MAX_CHANCE:
                    yield apart_s, number, index


def _is_near(a: Origin, b: Origin) -> bool:
    return abs((a.time - b.time).total_seconds()) <= SAME_EVENT_S and distance_km(a, b) <= SAME_EVENT_KM


def _phases(group: Group) -> dict[int, str]:
    return dict(zip(group.pick_indices, group.phases, strict=True))


def _with_picks(group: Group, phases: dict[int, str]) -> Group:
    indices = tuple(sorted(phases))
    return replace(group, pick_indices=indices, phases=tuple(phases[index] for index in indices))
