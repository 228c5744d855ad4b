"""How far an event is picked, and so what the silence of a station says.

A station reads a wave with probability q = c · h(m + k − 3 ln R). The event's strength m and ceiling c are
unknown, and summed over; k is the station's keenness, R the distance, and h a logistic curve with a long
tail. The 3 is amplitude falling as R^−1.4 over a scatter of a third of a magnitude.
"""

import math

import numpy as np

from locator.association.pool import Records
from locator.geodesy import Floats
from locator.location.priors import chance_of_being_read
from locator.traveltime.compiled import inner
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.tables import along_distance

_FALL_OFF = 3.0
# Beyond this the mantle's P hardly weakens with distance.
_LEVEL_DEG = 15.0
# How often an S is read with its P, against near the source.
S_READ = along_distance(((1.5, 1.0), (10, 0.5), (30, 0.15), (90, 0.15), (110, 0.01)))
# How often a first P is read: seldom in the core's shadow, and beyond it as PKP.
P_READ = np.maximum(chance_of_being_read()[PHASE_INDEX["P"]], along_distance(((105, 0.0), (120, 0.5))))

# Stations are counted in steps of log odds below the best placed one.
STEP, STEPS = 0.5, 56
_STRENGTHS = np.arange(-6, 42, 2)
# A bulletin may hold only some agencies' readings of an event, which lowers its ceiling.
_CEILINGS, _CEILING_SHARES = np.array([0.95, 0.75, 0.45, 0.15]), np.array([0.45, 0.3, 0.17, 0.08])
_TAIL_SHARE, _TAIL_WIDTH = 0.02, 1.8
# Events are known from the strength that gives this many readings, and grow rarer by Gutenberg and Richter's
# law from there. A unit of log odds is a fifth of a magnitude, and this is a b-value of 0.7.
_THRESHOLD_READINGS, _RARITY = 4.0, 0.32
# The spread of keenness that a station's share of the picks leaves open.
_KEENNESS_SIGMA = 1.2
_KEENNESS_PER_LOG_ACTIVITY = 0.7


def _laws() -> tuple[Floats, Floats]:
    """For each step and each pair of strength and ceiling: the probability of a pick, and the pair's prior.

    The prior is for a place whose threshold of detection lies at that step.
    """
    level = STEP * (_STRENGTHS - np.arange(STEPS)[:, None])
    curve = (1 - _TAIL_SHARE) / (1 + np.exp(-level)) + _TAIL_SHARE / (1 + np.exp(-level / _TAIL_WIDTH))
    sizes = np.exp(-_RARITY * level) / (1 + np.exp(-2 * level))
    prior = np.concatenate(
        [share * sizes / sizes.sum(axis=1, keepdims=True) for share in _CEILING_SHARES], axis=1
    )
    return np.concatenate([ceiling * curve for ceiling in _CEILINGS], axis=1), np.log(prior)


READING, _LOG_PRIOR = _laws()
_LOG_HEARD, _LOG_SILENT = np.log(READING), np.log1p(-READING)


@inner
def loudness(distance_deg: float, depth_deg: float) -> float:
    """The log odds of a pick at this distance, less a constant."""
    return 0.5 * _FALL_OFF * math.log(1 / (distance_deg**2 + depth_deg**2 + 1e-10) + 1 / _LEVEL_DEG**2)


@inner
def weigh_silence(heard: Floats, silent: Floats, scores: Floats) -> tuple[float, int]:
    """From the stations that picked and that did not, by step: the log probability, and the best law.

    A law is a column of ``READING``, and ``scores`` is room for one number each.
    """
    threshold, counted = 0, heard[0] + silent[0]
    while counted < _THRESHOLD_READINGS and threshold < STEPS - 1:
        threshold += 1
        counted += heard[threshold] + silent[threshold]
    for law in range(len(scores)):
        scores[law] = _LOG_PRIOR[0 if counted < _THRESHOLD_READINGS else threshold, law]
    for step in range(STEPS):
        if heard[step] > 0 or silent[step] > 0:
            for law in range(len(scores)):
                scores[law] += heard[step] * _LOG_HEARD[step, law] + silent[step] * _LOG_SILENT[step, law]
    best, total = 0, 0.0
    for law in range(len(scores)):
        if scores[law] > scores[best]:
            best = law
    for law in range(len(scores)):
        if scores[law] > scores[best] - 8:
            total += math.exp(scores[law] - scores[best])
    return scores[best] + math.log(total), best


@inner
def had_data(spans: Floats, low: int, high: int, time_s: float) -> bool:
    """Whether the time lies in one of the spans from ``low`` until before ``high``."""
    while low < high:
        middle = (low + high) // 2
        if time_s < spans[middle, 0]:
            high = middle
        elif time_s > spans[middle, 1]:
            low = middle + 1
        else:
            return True
    return False


def usual_keenness(sites: Records) -> Floats:
    """Before any event is known, a station that picks more is taken to hear more."""
    keenness = _KEENNESS_PER_LOG_ACTIVITY * np.log(sites["activity"] * len(sites["activity"]))
    return np.column_stack([keenness, keenness])


def learn_keenness(sites: Records, surplus: Floats, information: Floats) -> None:
    """One Newton step, from the events' picks less those expected, and its variance, by site and wave."""
    pull = (usual_keenness(sites) - sites["keenness"]) / _KEENNESS_SIGMA**2
    sites["keenness"] += np.clip((surplus + pull) / (information + _KEENNESS_SIGMA**-2), -2, 2)
