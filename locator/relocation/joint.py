"""Hypocentres, station delays and a minimum 1-D model together (Kissling and others 1994).

Ray i of event e at channel c has the residual

    rᵢ = tᵢ − τₑ − Tᵢ(xₑ, m) − d_c.

Each round eliminates the events' own unknowns from the normal equations (Pavlis and Booker 1980), solves for
the delays d and the layers' log slownesses m, and locates every event again. Its cost is linear in the rays.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.spatial import KDTree

from locator.geodesy import Floats
from locator.location.error_model import VP_VS, hidden_shift_km
from locator.model import LayeredModel
from locator.profile import ErrorScales
from locator.relocation.hypocentres import (
    UNKNOWNS,
    Leash,
    Linear,
    error_scale,
    gradients,
    in_layers,
    linearise,
    normal_blocks,
    settle,
    weights_of,
)
from locator.relocation.layers import Speeds
from locator.relocation.survey import Hypocentres, Survey
from locator.traveltime.flat import FlatLayers, path_lengths_km
from locator.traveltime.tables import Ints

# Fewer events cannot tell delays from their own places.
MIN_EVENTS = 10
MAX_ROUNDS = 25
_MIN_ROUNDS = 4
# Of the model error's variance, this share varies with the source, so that no station delay removes it.
PATH_SHARE = 0.4
# A station's P is believed to be late or early by this share of the network's usual travel time, and by no
# more than the ground under a station can account for. Its S is as much later as S is slower.
_DELAY_SHARE = 0.1
MAX_DELAY_ERROR_S = 0.3
# Events nearer each other than this share of the distance to their stations send their rays the same way.
# Together they count as no more than so many. They are counted in a sample of the third size.
_ALIKE_SHARE = 0.5
_MAX_VOTES = 200
_MAX_COUNTED = 2000
# No round changes a speed by more than this share.
_MAX_CHANGE = 0.05
# The inversion has settled when the events' median move is under this share of the distance to the stations.
_SETTLED_SHARE = 2e-4
# Events are eliminated so many numbers at a time, which bounds the memory.
_BLOCK_SIZE = 4_000_000


@dataclass(frozen=True, eq=False)
class Joint:
    """``delays_s`` is by :attr:`Survey.channel`, and ``speed_errors`` are shares by wave and layer.

    By event, ``own_covariance`` is that of its four unknowns if delays and speeds were right, and
    ``common_covariance`` what their errors and unseen structure add, alike for all its neighbours.
    """

    at: Hypocentres
    layers: LayeredModel
    speed_errors: Floats
    delays_s: dict[int, float]
    own_covariance: Floats
    common_covariance: Floats

    def delays_of(self, survey: Survey) -> Floats:
        """By ray; NaN where its station and wave took no part."""
        return np.array([self.delays_s.get(channel, np.nan) for channel in survey.channel.tolist()])


class _Block(NamedTuple):
    """Some events; how their residuals depend on the shared unknowns; and how their own unknowns do."""

    events: slice
    rays: slice
    shared: sparse.csr_array
    coupling: sparse.csr_array


def invert(survey: Survey, layers: LayeredModel, scales: ErrorScales) -> Joint:
    """Damped rounds from the starting origins and ``layers``, with no delays."""
    survey = survey.near()
    leash, at, assumed_s = Leash(survey), survey.origins, survey.sigma_s(scales, PATH_SHARE)
    speeds = Speeds(layers, float(np.median(survey.scale_km)))
    channels, channel = np.unique(survey.channel, return_inverse=True)
    delays_s, change, count = np.zeros(len(channels)), np.zeros(2 * speeds.count), len(channels)
    tracer, votes = in_layers(speeds.flat(change)), _votes(survey)
    linear, unknowns = linearise(survey, tracer, at), UNKNOWNS * len(survey.starts) + count
    usual_s = float(np.median(linear.time_s / np.where(survey.wave, VP_VS, 1.0)))
    delay_error_s = min(_DELAY_SHARE * usual_s, MAX_DELAY_ERROR_S) * scales.model
    delay_precision = (delay_error_s * np.where(channels % 2, VP_VS, 1.0)) ** -2
    damping, last_change = 1.0, np.zeros(len(change))
    for round_ in range(MAX_ROUNDS):
        residual_s = survey.time_s - linear.time_s - delays_s[channel]
        # Small residuals do not show that the errors are small: the hypocentres have absorbed the rest.
        sigma_s = assumed_s * max(error_scale(residual_s / assumed_s, unknowns), 1.0)
        weights = weights_of(residual_s / sigma_s) / sigma_s**2
        equations = _Equations(leash, linear, channel, speeds.flat(change), weights, votes)
        matrix, gradient = equations.reduced(residual_s, at)
        matrix[range(count), range(count)] += delay_precision
        gradient[:count] -= delay_precision * delays_s
        factor, step = _solve(matrix, gradient, speeds, change)
        damping = damping / 2 if step[count:] @ last_change < 0 else min(1.25 * damping, 1.0)
        step *= min(damping, _MAX_CHANGE / max(np.abs(step[count:]).max(), 1e-12))
        before, last_change = at, step[count:]
        delays_s, change = delays_s + step[:count], change + step[count:]
        tracer = in_layers(speeds.flat(change))
        at = at.moved(leash.limited(at, -equations.following(step)))
        at, linear = settle(leash, tracer, at, delays_s[channel], sigma_s, 2)
        moves = np.linalg.norm(at.offsets_from(before)[:, :3], axis=1) / survey.scale_km
        if round_ >= _MIN_ROUNDS and np.median(moves) < _SETTLED_SHARE:
            break
    covariance = linalg.cho_solve(factor, np.eye(len(gradient)))
    sigma_s = survey.sigma_s(scales)
    sigma_s *= error_scale((survey.time_s - linear.time_s - delays_s[channel]) / sigma_s, unknowns)
    at, linear = settle(leash, tracer, at, delays_s[channel], sigma_s, 4)
    weights = weights_of((survey.time_s - linear.time_s - delays_s[channel]) / sigma_s) / sigma_s**2
    return Joint(
        at=at,
        layers=speeds.layers(change),
        speed_errors=np.sqrt(covariance.diagonal()[count:]).reshape(2, -1),
        delays_s=dict(zip(channels.tolist(), delays_s.tolist(), strict=True)),
        own_covariance=np.asarray(
            np.linalg.inv(normal_blocks(survey, linear.slopes, weights, leash.precision)), dtype=float
        ),
        common_covariance=equations.spread_of(covariance) + _hidden_covariance(survey, scales),
    )


def _votes(survey: Survey) -> Floats:
    """By event, its share of a vote on the delays and speeds. Ground truth shares only with ground truth.

    Rays that run the same way err alike where no layers can follow the rock. Counted singly, thousands of
    repeats of one path would make its error seem certain, and would drag their whole cluster along.
    """
    votes = np.ones(len(survey.starts))
    for kind in (survey.known, ~survey.known):
        points_km, radii_km = survey.origins.points_km[kind], _ALIKE_SHARE * survey.scale_km[kind]
        every = len(points_km) // _MAX_COUNTED + 1
        alike = every * KDTree(points_km[::every]).query_ball_point(points_km, radii_km, return_length=True)
        votes[kind] = _MAX_VOTES / np.maximum(alike, _MAX_VOTES)
    return votes


def _hidden_covariance(survey: Survey, scales: ErrorScales) -> Floats:
    """By event, the shift that no picks reveal, less what the ground truth around it pins down."""
    across_km, down_km = scales.model * np.array([hidden_shift_km(km) for km in survey.nearer_km.tolist()]).T
    precision = np.column_stack([across_km, across_km, down_km]) ** -2
    points_km, known_precision = survey.origins.points_km, Leash(survey).precision[:, :3]
    for event in np.flatnonzero(survey.known):
        # The shift changes from place to place as the directions to the stations do.
        apart = np.linalg.norm(points_km - points_km[event], axis=1) / survey.nearer_km
        unshared = apart[:, None] ** 2 * np.column_stack([across_km, across_km, down_km]) ** 2
        precision += np.maximum(1 - apart[:, None], 0.0) / (1 / known_precision[event] + unshared)
    return np.pad(1 / precision, ((0, 0), (0, 1)))[:, :, None] * np.eye(UNKNOWNS)


def _solve(
    matrix: Floats, gradient: Floats, speeds: Speeds, change: Floats
) -> tuple[tuple[Floats, bool], Floats]:
    """The step, holding level each boundary at which it would make a low-speed layer."""
    part, level = slice(-len(change), None), speeds.reversed_at(np.zeros_like(change))
    free = None
    while True:
        whole, pull = matrix.copy(), gradient.copy()
        prior, prior_pull = speeds.prior(change, level)
        whole[part, part] += prior
        pull[part] += prior_pull
        factor = linalg.cho_factor(whole, overwrite_a=True)
        free, step = free or factor, linalg.cho_solve(factor, pull)
        reversed_at = speeds.reversed_at(change + step[part])
        if not (reversed_at & ~level).any():
            return free, step
        level |= reversed_at


class _Equations:
    """One round's normal equations."""

    def __init__(
        self, leash: Leash, linear: Linear, channel: Ints, layers: FlatLayers, weights: Floats, votes: Floats
    ) -> None:
        self.leash, self.survey, self.linear, self.weights = leash, leash.survey, linear, weights
        self.channel, self.layers, self.votes = channel, layers, votes
        self.size = int(channel.max()) + 1 + layers.slowness_s_km.size
        self.inverse = np.linalg.inv(normal_blocks(self.survey, linear.slopes, weights, leash.precision))
        per_block = max(_BLOCK_SIZE // (UNKNOWNS * self.size + 50 * len(layers.tops_km)), 1)
        self._blocks = [
            self._block(slice(first, min(first + per_block, len(self.survey.starts))))
            for first in range(0, len(self.survey.starts), per_block)
        ]

    def reduced(self, residual_s: Floats, at: Hypocentres) -> tuple[Floats, Floats]:
        """Schur's complement for the shared unknowns, and its right side."""
        pulls = self.weights * residual_s
        own = gradients(self.survey, self.linear.slopes, pulls)
        own -= self.leash.precision * at.offsets_from(self.survey.origins)
        matrix, gradient = np.zeros((self.size, self.size)), np.zeros(self.size)
        for events, rays, shared, coupling in self._blocks:
            dense, following = self._dense(events, coupling)
            votes = self.votes[self.survey.event[rays]]
            following *= self.votes[events].repeat(UNKNOWNS)[:, None]
            matrix += (shared.T @ (shared * (votes * self.weights[rays])[:, None])).toarray()
            matrix -= dense.T @ following
            gradient += shared.T @ (votes * pulls[rays]) - following.T @ own[events].ravel()
        return matrix, gradient

    def following(self, step: Floats) -> Floats:
        """By event, the move that would mimic a step of the shared unknowns."""
        pulls = np.concatenate([block.coupling @ step for block in self._blocks]).reshape(-1, UNKNOWNS, 1)
        return np.asarray(self.inverse @ pulls)[..., 0]

    def spread_of(self, covariance: Floats) -> Floats:
        """By event, what the shared unknowns' covariance makes of its own."""
        parts = []
        for block in self._blocks:
            following = self._dense(block.events, block.coupling)[1]
            left, right = (
                each.reshape(-1, UNKNOWNS, self.size) for each in (following @ covariance, following)
            )
            parts.append(left @ right.transpose(0, 2, 1))
        return np.concatenate(parts)

    def _dense(self, events: slice, coupling: sparse.csr_array) -> tuple[Floats, Floats]:
        dense = coupling.toarray()
        return dense, (self.inverse[events] @ dense.reshape(-1, UNKNOWNS, self.size)).reshape(dense.shape)

    def _block(self, events: slice) -> _Block:
        survey, legs = self.survey, self.linear.legs
        rays = slice(survey.bounds[events.start], survey.bounds[events.stop])
        waves, count = survey.wave[rays], rays.stop - rays.start
        ends = legs.distance_km[rays], legs.source_km[rays], legs.sensor_km[rays]
        times_s = path_lengths_km(self.layers, waves, *ends) * self.layers.slowness_s_km[waves]
        ray, layer = np.nonzero(times_s)
        columns = self.size - (2 - waves[ray]) * times_s.shape[1] + layer
        shared = sparse.csr_array(
            (
                np.append(np.ones(count), times_s[ray, layer]),
                (np.append(np.arange(count), ray), np.append(self.channel[rays], columns)),
            ),
            shape=(count, self.size),
        )
        unknowns = UNKNOWNS * (survey.event[rays, None] - events.start) + np.arange(UNKNOWNS)
        own = sparse.csr_array(
            (
                (self.linear.slopes[rays] * self.weights[rays, None]).ravel(),
                (unknowns.ravel(), np.arange(count).repeat(UNKNOWNS)),
            ),
            shape=(UNKNOWNS * (events.stop - events.start), count),
        )
        return _Block(events, rays, shared, own @ shared)
