"""The probability of every double couple, given first motions.

A polarity y at a ray whose P amplitude is A has the likelihood ε + (1 − 2ε) Φ(y A / σ). ε is the chance that
it is simply wrong, and σ is what the ray's own error does to A. The hypocentre's error moves all rays
together, so the product over stations is averaged over trial hypocentres, and over values of ε.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from locator.double_couple import dyads, frames, rays, tensors
from locator.geodesy import Floats
from locator.mechanism.motions import FirstMotion

# The shares of inconsistent polarities that Hardebeck and Shearer (2002) found among similar earthquakes.
WRONG_IMPULSIVE, WRONG_EMERGENT = 0.1, 0.2
# An event's own shares may be half or twice those; all three are taken as likely.
WRONG_FACTORS = (0.5, 1.0, 2.0)
# Standard errors of a ray for structure that a layered model lacks, in degrees.
TAKEOFF_ERROR_DEG, AZIMUTH_ERROR_DEG = 10.0, 5.0
GRID_STEP_DEG = 5.0

# So many mechanisms of the grid are weighed exactly.
_SAMPLE_SIZE = 1000
# Φ(x) is within 0.025 of ½ + ¾u − ¼u³, where u is x over this, cut off at ±1. That is far quicker.
_RAMP = 2.1
# Near the null axis the amplitude has no gradient, but is still too weak to read.
_MIN_SIGMA = 0.03
# The first pass takes one σ for all rays, and is flattened by this power so that it loses no family.
_ROUGH_SIGMA, _ROUGH_POWER = 0.25, 0.6
# Arrays of so many mechanisms stay in the cache, and a product of so many likelihoods does not underflow.
_BLOCK, _FACTORS = 2048, 24


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Posterior:
    """A weighted sample of mechanisms, as frames.

    ``log_evidence`` is the logarithm of the motions' probability if the source is any double couple.
    ``cases`` holds, for each trial hypocentre and ε, the mechanisms' weights and the motions' likelihoods.
    """

    frames: Floats
    weights: Floats
    log_evidence: float
    cases: tuple[tuple[Floats, Floats], ...]

    def foreseen(self) -> Floats:
        """For each motion, the probability that the others give to its sign.

        Dividing its likelihood out of the posterior leaves the posterior of the others.
        """
        return 1 / np.sum([(1 / likelihoods) @ weights for weights, likelihoods in self.cases], axis=0)


def wrong_shares(motions: Sequence[FirstMotion]) -> Floats:
    """ε, by factor and motion."""
    return np.outer(
        WRONG_FACTORS, [WRONG_IMPULSIVE if each.impulsive else WRONG_EMERGENT for each in motions]
    )


def weigh(motions: Sequence[FirstMotion]) -> Posterior:
    """A rough pass over the whole grid chooses the sample, and its importance weights make it exact."""
    grid, grid_tensors = _grid()
    count = min(len(motion.trials) for motion in motions)
    angles = np.array([[(each.azimuth, each.takeoff_angle), *each.trials[:count]] for each in motions])
    azimuth, takeoff = angles.T
    directions = rays(azimuth, takeoff)
    signs = np.array([motion.sign for motion in motions])
    signed = (dyads(directions, directions) * signs[:, None]).astype(np.float32)
    swings = (0.5 - wrong_shares(motions)).astype(np.float32)[..., None]

    spread = np.linalg.norm(directions - directions.mean(axis=0), axis=2)
    rough_sigma = np.hypot(_ROUGH_SIGMA, np.sqrt((spread**2).mean(axis=0)))
    scaled = (signed.mean(axis=0) / (_RAMP * rough_sigma[:, None])).astype(np.float32)
    rough = np.concatenate(
        [
            _log_product(0.5 + swings[1] * _ramp(scaled @ grid_tensors[:, first : first + _BLOCK]))
            for first in range(0, len(grid), _BLOCK)
        ]
    )
    chosen, chances = _sample(special.softmax(_ROUGH_POWER * rough))

    sample = grid_tensors[:, chosen]
    sharpness = 1 / (_RAMP * _sigmas(sample, azimuth[0], takeoff[0]))
    ramps = (_ramp((trial @ sample) * sharpness) for trial in signed)
    likelihoods = [0.5 + swing * ramp for ramp in ramps for swing in swings]
    log_weights = np.array([_log_product(each) for each in likelihoods]) - np.log(chances)
    total = float(special.logsumexp(log_weights))
    weights = np.exp(log_weights - total)
    return Posterior(
        frames=grid[chosen],
        weights=weights.sum(axis=0),
        log_evidence=total - float(np.log(len(grid) * len(likelihoods))),
        cases=tuple(zip(weights, likelihoods, strict=True)),
    )


def _ramp(scaled: Floats) -> Floats:
    """2Φ − 1, by motion and mechanism. It works in place, since the array is large."""
    np.clip(scaled, -1, 1, out=scaled)
    shape = scaled * scaled
    shape *= -0.5
    shape += 1.5
    scaled *= shape
    return scaled


def _log_product(likelihoods: Floats) -> Floats:
    products = [
        likelihoods[row : row + _FACTORS].prod(axis=0) for row in range(0, len(likelihoods), _FACTORS)
    ]
    return np.asarray(np.log(products).sum(axis=0, dtype=float))


def _sigmas(sample: Floats, azimuth: Floats, takeoff: Floats) -> Floats:
    """The standard error of each amplitude rᵀ M r, whose change is 2 rᵀ M dr."""
    ray = rays(azimuth, takeoff)
    steeper = rays(azimuth, takeoff + 90) * np.radians(TAKEOFF_ERROR_DEG)
    sideways = rays(azimuth + 90, 90) * np.radians(AZIMUTH_ERROR_DEG)
    first, second = (2 * dyads(ray, step).astype(np.float32) @ sample for step in (steeper, sideways))
    return np.sqrt(first**2 + second**2 + _MIN_SIGMA**2)


def _sample(shares: Floats) -> tuple[np.ndarray, Floats]:
    """A systematic sample of indices, and the chance that each had. It needs no random numbers."""
    chances = np.minimum(shares * _SAMPLE_SIZE, 1.0)
    chosen = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0.0))
    return chosen, chances[chosen]


@cache
def _grid() -> tuple[Floats, Floats]:
    """Double couples at even steps: normals on a Fibonacci spiral, and rakes round each.

    Every mechanism is met by both of its planes, so the step is widened by the cube root of two.
    """
    step = np.radians(GRID_STEP_DEG) * 2 ** (1 / 3)
    normals, rakes = round(2 * np.pi / step**2), round(2 * np.pi / step)
    index = np.arange(normals)[:, None]
    golden = (np.sqrt(5) - 1) / 2
    grid = frames(
        360 * golden * index,
        np.degrees(np.arccos((index + 0.5) / normals)),
        360 * (np.arange(rakes) + np.sqrt(2) * index) / rakes,
    ).reshape(-1, 3, 3)
    return grid, np.ascontiguousarray(tensors(grid).T, dtype=np.float32)
