"""Which events are compared with which, and the differential times between them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from locator.geodesy import Floats
from locator.location.readings import Flags
from locator.relocation.survey import Hypocentres, Survey
from locator.traveltime.compiled import kernel
from locator.traveltime.tables import Ints

NEIGHBOURS = 12
# A pair needs this many times in common: two more than it has unknowns.
MIN_SHARED = 6
# Rays run the same way only from events this near: a share of the distance to the stations, and a limit.
MAX_SEPARATION_SHARE = 0.5
MAX_SEPARATION_KM = 10.0
# So many of an event's nearest are looked at for each neighbour that is wanted.
_CANDIDATES = 3


@dataclass(frozen=True, eq=False)
class Differences:
    """Differential times: the ray ``first`` arrived ``time_s`` after ``second``, each on its event's clock.

    ``sigma_s`` is their error, up to a factor that all those ``correlated``, or all the others, share.
    Where ``loose``, the pair's origin times are not known, so its times hold only up to a constant.
    """

    first: Ints
    second: Ints
    time_s: Floats
    sigma_s: Floats
    correlated: Flags
    loose: Flags

    def __len__(self) -> int:
        return len(self.first)

    def rows(self, rows: Flags | Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def of(cls, rows: Iterable[tuple[int, int, float, float, bool, bool]]) -> Self:
        first, second, time_s, sigma_s, correlated, loose = np.array(list(rows), dtype=float).reshape(-1, 6).T
        return cls(
            first.astype(np.int64), second.astype(np.int64), time_s, sigma_s, correlated > 0, loose > 0
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def neighbours(survey: Survey, at: Hypocentres, wanted: int = NEIGHBOURS) -> Ints:
    """Rows of two events: each one that may move, with its nearest that share enough times with it."""
    count, points_km = len(survey.starts), at.points_km
    movers = np.flatnonzero(~survey.held)
    if count < 2 or not len(movers):
        return np.empty((0, 2), dtype=np.int64)
    apart_km, nearest = KDTree(points_km).query(points_km[movers], min(_CANDIDATES * wanted + 1, count))
    reach_km = np.minimum(MAX_SEPARATION_SHARE * survey.scale_km[movers], MAX_SEPARATION_KM)
    candidates = np.column_stack([movers.repeat(nearest.shape[1]), nearest.ravel()])
    shared = _count_shared(candidates, survey.bounds, _by_channel(survey)[1]).reshape(nearest.shape)
    fit = (shared >= MIN_SHARED) & (apart_km <= reach_km[:, None]) & (nearest != movers[:, None])
    fit &= fit.cumsum(axis=1) <= wanted
    return np.unique(np.sort(candidates[fit.ravel()], axis=1), axis=0)


def shared_rays(survey: Survey, pairs: Ints) -> tuple[Ints, Ints]:
    """The rays that bring the same picked wave to the same station from both events of a pair."""
    order, channel = _by_channel(survey)
    total = int(_count_shared(pairs, survey.bounds, channel).sum())
    first, second = _list_shared(pairs, survey.bounds, order, channel, total)
    return first, second


def from_picks(survey: Survey, pairs: Ints, sigma_s: Floats) -> Differences:
    first, second = shared_rays(survey, pairs)
    no = np.zeros(len(first), dtype=bool)
    time_s = survey.time_s[first] - survey.time_s[second]
    return Differences(first, second, time_s, np.hypot(sigma_s[first], sigma_s[second]), no, no)


def clusters(count: int, pairs: Ints) -> Ints:
    """Each event's cluster, from 1 for the largest. One that is in no pair has 0."""
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    _, labels = connected_components(links, directed=False)
    sizes = np.bincount(labels)
    numbers = np.empty(len(sizes), dtype=np.int64)
    numbers[np.argsort(-sizes, kind="stable")] = np.arange(1, len(sizes) + 1)
    return np.where(sizes[labels] > 1, numbers[labels], 0)


def _by_channel(survey: Survey) -> tuple[Ints, Ints]:
    """Each event's rays in order of channel, and those channels; −1 for a ray without a pick."""
    channel = np.where(survey.pick < 0, -1, survey.channel)
    order = np.lexsort((channel, survey.event))
    return order, channel[order]


@kernel
def _count_shared(pairs: Ints, bounds: Ints, channel: Ints) -> Ints:
    counts = np.zeros(len(pairs), np.int64)
    for pair in range(len(pairs)):
        j, end = bounds[pairs[pair, 1]], bounds[pairs[pair, 1] + 1]
        for i in range(bounds[pairs[pair, 0]], bounds[pairs[pair, 0] + 1]):
            while j < end and channel[j] < channel[i]:
                j += 1
            counts[pair] += j < end and channel[j] == channel[i] >= 0
    return counts


@kernel
def _list_shared(pairs: Ints, bounds: Ints, order: Ints, channel: Ints, total: int) -> Ints:
    rays, found = np.empty((2, total), np.int64), 0
    for pair in range(len(pairs)):
        j, end = bounds[pairs[pair, 1]], bounds[pairs[pair, 1] + 1]
        for i in range(bounds[pairs[pair, 0]], bounds[pairs[pair, 0] + 1]):
            while j < end and channel[j] < channel[i]:
                j += 1
            if j < end and channel[j] == channel[i] >= 0:
                rays[0, found], rays[1, found] = order[i], order[j]
                found += 1
    return rays
