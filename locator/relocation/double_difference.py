"""Relative relocation by double differences (Waldhauser and Ellsworth 2000).

For events i and j whose waves reach one station Δt apart, the double difference is

    Δt − (τᵢ + Tᵢ) + (τⱼ + Tⱼ).

What the two paths share drops out of it. All of them are minimised together by robust least squares, whose
sparse normal equations are solved by conjugate gradients.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from locator.geodesy import Floats
from locator.location.readings import Flags
from locator.relocation.hypocentres import UNKNOWNS, Leash, Linear, Tracer, error_scale, linearise, weights_of
from locator.relocation.pairs import MIN_SHARED, Differences, clusters
from locator.relocation.survey import Hypocentres, Survey
from locator.traveltime.compiled import kernel
from locator.traveltime.tables import Ints

MAX_ROUNDS = 10
# Correlated times are so sharp that they would all seem blunders at first. They tighten over these rounds.
_TIGHTENING_ROUNDS = 4
# The rock between two events is faster or slower than the model's by about this share.
SPEED_ERROR = 0.05
# An event is expected within this share of the distance to its stations from where it starts.
LEASH_SHARE = 0.1
_SETTLED_SHARE = 2e-5
# Conjugate gradients stop at this share of the first residual, or after so many steps.
_TOLERANCE = 1e-4
_MAX_STEPS = 400
# The number of draws from the posterior that tell how far an event's neighbours may be off.
_DRAWS = 24


@dataclass(frozen=True, eq=False)
class Relative:
    """By event: its place, its cluster (0 if none), and its covariance against the rest of that cluster.

    ``residual_s`` is by row of ``differences``, which are those that were used.
    """

    at: Hypocentres
    cluster: Ints
    covariance: Floats
    differences: Differences
    residual_s: Floats


def relocate_pairs(survey: Survey, tracer: Tracer, at: Hypocentres, differences: Differences) -> Relative:
    """A cluster's centre stays where it is at the start, unless the cluster has events that are held."""
    links, leash, start = _Links(survey, differences), Leash(survey, LEASH_SHARE), at
    differences, count = links.differences, len(survey.starts)
    cluster = clusters(count, links.pairs)
    if not len(differences):
        return Relative(at, cluster, np.zeros((count, UNKNOWNS, UNKNOWNS)), differences, np.zeros(0))
    centres = _Centres(survey, cluster)
    # Ground truth is pulled towards its known place, and any other event towards its start.
    pull_to = start.moved(survey.known[:, None] * survey.origins.offsets_from(start))
    for round_ in range(MAX_ROUNDS):
        linear = linearise(survey, tracer, at)
        residual_s = links.residual_s(linear)
        weights = links.weights(residual_s, linear, at, round_)
        matrix, gradient = links.equations(linear, weights, residual_s, leash.precision)
        gradient -= leash.precision * at.offsets_from(pull_to)
        system = _System(matrix, centres)
        step = system.solve(gradient.reshape(-1, 1)).reshape(count, UNKNOWNS) - centres.mean(
            at.offsets_from(start)
        )
        # An event on a layer's boundary would jump to and fro.
        step = leash.limited(at, step) * (1.0 if round_ < MAX_ROUNDS - 3 else 0.5)
        step[survey.held, :3] = 0.0
        at = at.moved(step)
        moves = (np.linalg.norm(step[:, :3], axis=1) / survey.scale_km)[cluster > 0]
        if round_ > _TIGHTENING_ROUNDS and np.percentile(moves, 90) < _SETTLED_SHARE:
            break
    random = np.random.default_rng(0)
    draws = [
        links.gradient(linear, weights, random.normal(size=len(weights)) / np.sqrt(weights))
        + np.sqrt(leash.precision) * random.normal(size=gradient.shape)
        for _ in range(_DRAWS)
    ]
    covariance = system.covariance(np.column_stack([draw.ravel() for draw in draws]))
    return Relative(at, cluster, covariance, differences, links.residual_s(linearise(survey, tracer, at)))


class _Links:
    """Differential times in runs: one for each pair of events and kind of time."""

    def __init__(self, survey: Survey, differences: Differences) -> None:
        self.survey, count = survey, len(survey.starts)
        ends = survey.event[differences.first], survey.event[differences.second]
        _, pair, sizes = np.unique(
            np.minimum(*ends) * count + np.maximum(*ends), return_inverse=True, return_counts=True
        )
        keys = 4 * (ends[0] * count + ends[1]) + 2 * differences.correlated + differences.loose
        order = np.flatnonzero((sizes[pair] >= MIN_SHARED) & (ends[0] != ends[1]))
        order = order[np.argsort(keys[order], kind="stable")]
        self.differences = kept = differences.rows(order)
        _, firsts, self._run = np.unique(keys[order], return_index=True, return_inverse=True)
        self.bounds, self._loose = np.append(firsts, len(order)), kept.loose[firsts]
        self.pairs = np.column_stack([end[order][firsts] for end in ends])
        # A time that enters n differences must count once in all, not n times.
        uses = [2 * rays + kept.correlated for rays in (kept.first, kept.second)]
        counts = np.bincount(np.concatenate(uses))
        self._share = 4 / (counts[uses[0]] + counts[uses[1]] + 2)
        self._offset_weights = kept.sigma_s**-2

    def residual_s(self, linear: Linear) -> Floats:
        rows = self.differences
        residual_s = rows.time_s - linear.time_s[rows.first] + linear.time_s[rows.second]
        if self._loose.any():
            totals = np.bincount(self._run, self._offset_weights)
            residual_s -= (self._loose * np.bincount(self._run, self._offset_weights * residual_s) / totals)[
                self._run
            ]
        return np.asarray(residual_s)

    def weights(self, residual_s: Floats, linear: Linear, at: Hypocentres, round_: int) -> Floats:
        rows, points_km = self.differences, at.points_km
        apart_km = np.linalg.norm(points_km[self.pairs[:, 0]] - points_km[self.pairs[:, 1]], axis=1)
        slowness = np.linalg.norm(linear.slopes[:, :3], axis=1)
        rock_s = SPEED_ERROR * apart_km[self._run] * slowness[rows.first]
        sigma_s, unknowns = rows.sigma_s.copy(), UNKNOWNS * len(np.unique(self.pairs))
        for kind in (rows.correlated, ~rows.correlated):
            if kind.any():
                # Only the nearer pairs show the times' own errors.
                near = kind & (rock_s <= np.median(rock_s[kind]))
                fitted = unknowns * int(near.sum()) / max(self._share[kind].sum(), 1.0) if round_ else 0
                sigma_s[kind] *= error_scale(residual_s[near] / sigma_s[near], fitted)
        sigma_s[rows.correlated] *= 2.0 ** max(_TIGHTENING_ROUNDS - 1 - round_, 0)
        sigma_s = np.hypot(sigma_s, rock_s)
        self._offset_weights = np.maximum(weights_of(residual_s / sigma_s), 1e-9) / sigma_s**2
        return np.asarray(self._share * self._offset_weights)

    def equations(
        self, linear: Linear, weights: Floats, residual_s: Floats, precision: Floats
    ) -> tuple[sparse.bsr_array, Floats]:
        """The normal matrix in blocks of 4 × 4, and the gradient by event."""
        count, (i, j) = len(precision), self.pairs.T
        blocks = _run_blocks(*self._columns(linear), weights).reshape(-1, 2, UNKNOWNS, 2, UNKNOWNS)
        own = precision[:, :, None] * np.eye(UNKNOWNS)
        np.add.at(own, i, blocks[:, 0, :, 0])
        np.add.at(own, j, blocks[:, 1, :, 1])
        rows, columns = np.concatenate([np.arange(count), i, j]), np.concatenate([np.arange(count), j, i])
        # Each row of blocks begins with the event's own.
        order = np.argsort(rows, kind="stable")
        values = np.concatenate([own, blocks[:, 0, :, 1], blocks[:, 1, :, 0]])[order]
        layout = columns[order], np.searchsorted(rows[order], np.arange(count + 1))
        matrix = sparse.bsr_array((values, *layout), shape=(UNKNOWNS * count,) * 2)
        return matrix, self.gradient(linear, weights, residual_s)

    def gradient(self, linear: Linear, weights: Floats, residual_s: Floats) -> Floats:
        rows, survey, pulls = self.differences, self.survey, weights * residual_s
        if self._loose.any():
            mean_s = self._loose * np.bincount(self._run, pulls) / np.bincount(self._run, weights)
            pulls = pulls - weights * mean_s[self._run]
        by_ray = np.bincount(rows.first, pulls, len(survey)) - np.bincount(rows.second, pulls, len(survey))
        return np.column_stack([survey.sum_by_event(by_ray * column) for column in linear.slopes.T])

    def _columns(self, linear: Linear) -> tuple[Ints, Flags, Ints, Ints, Floats]:
        return self.bounds, self._loose, self.differences.first, self.differences.second, linear.slopes


@kernel
def _run_blocks(
    bounds: Ints, loose: Flags, first: Ints, second: Ints, slopes: Floats, weights: Floats
) -> Floats:
    """Each run's normal matrix in the unknowns of both its events. A loose run's constant is eliminated."""
    size = 2 * UNKNOWNS
    blocks, row, total = np.zeros((len(loose), size, size)), np.empty(size), np.empty(size)
    for run in range(len(loose)):
        total[:], weight = 0.0, 0.0
        for at in range(bounds[run], bounds[run + 1]):
            for k in range(UNKNOWNS):
                row[k], row[UNKNOWNS + k] = slopes[first[at], k], -slopes[second[at], k]
            weight += weights[at]
            for a in range(size):
                total[a] += weights[at] * row[a]
                for b in range(size):
                    blocks[run, a, b] += weights[at] * row[a] * row[b]
        for a in range(size if loose[run] else 0):
            for b in range(size):
                blocks[run, a, b] -= total[a] * total[b] / weight
    return blocks


class _Centres:
    """The mean move of each cluster, in the unknowns that nothing else holds.

    Differences say next to nothing of it, and what they do say is the model's error.
    """

    def __init__(self, survey: Survey, cluster: Ints) -> None:
        tied = np.zeros((len(cluster), UNKNOWNS), dtype=bool)
        tied[:, :3] = (survey.held | survey.known)[:, None]
        tied[:, 2] |= [start.origin.depth_fixed for start in survey.starts]
        groups = UNKNOWNS * cluster[:, None] + np.arange(UNKNOWNS)
        free = (np.bincount(groups.ravel(), tied.ravel())[groups] == 0) & (cluster > 0)[:, None]
        members = np.flatnonzero(free)
        sizes = np.bincount(groups.ravel())[groups.ravel()[members]]
        self._basis = sparse.csr_array(
            (sizes**-0.5, (groups.ravel()[members], members)), shape=(int(groups.max()) + 1, groups.size)
        )

    def mean(self, moves: Floats) -> Floats:
        """Of rows by event, or of columns over all unknowns."""
        flat = moves.reshape(self._basis.shape[1], -1)
        return np.asarray(self._basis.T @ (self._basis @ flat)).reshape(moves.shape)


class _System:
    """The normal equations among the moves that keep the clusters' centres."""

    def __init__(self, matrix: sparse.bsr_array, centres: _Centres) -> None:
        self.matrix, self.centres = matrix, centres
        self._own_inverse = np.linalg.inv(matrix.data[matrix.indptr[:-1]])

    def solve(self, right: Floats) -> Floats:
        """Conjugate gradients for each column, preconditioned by the events' own blocks."""
        solution, left = np.zeros_like(right), self._kept(right)
        direction = self._kept(self._alone(left))
        size = (left * direction).sum(axis=0)
        enough = _TOLERANCE**2 * size
        for _ in range(_MAX_STEPS):
            if (size <= enough).all():
                break
            image = self._kept(self.matrix @ direction)
            length = size / np.maximum((direction * image).sum(axis=0), 1e-300)
            solution += length * direction
            left -= length * image
            eased = self._kept(self._alone(left))
            last, size = size, (left * eased).sum(axis=0)
            direction = eased + size / np.maximum(last, 1e-300) * direction
        return solution

    def covariance(self, noise: Floats) -> Floats:
        """By event: its own with its neighbours held, plus the spread of where their errors would put it.

        Only the second part rests on the draws, which makes a few enough.
        """
        draws = self.solve(noise)
        dragged = (draws - self._alone(self.matrix @ draws)).reshape(len(self._own_inverse), UNKNOWNS, -1)
        return np.asarray(self._own_inverse + dragged @ dragged.transpose(0, 2, 1) / noise.shape[1])

    def _alone(self, columns: Floats) -> Floats:
        by_event = columns.reshape(len(self._own_inverse), UNKNOWNS, -1)
        return np.asarray(self._own_inverse @ by_event).reshape(columns.shape)

    def _kept(self, columns: Floats) -> Floats:
        return columns - self.centres.mean(columns)
