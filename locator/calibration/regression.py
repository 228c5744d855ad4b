"""Learning fields from readings of which some are wild.

Errors follow Student's t. Each round weighs every reading by how well the others predict it, then updates
the variances by MacKay's (1992) fixed point for the marginal likelihood.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from locator.calibration.field import Field, correlations
from locator.geodesy import Floats
from locator.statistics import student_weight

DEGREES_OF_FREEDOM = 3.0
# Beyond this many scales a reading fades faster still, or a block of like blunders would pull the field.
BLUNDER = 5.0
_MIN_WEIGHT = 1e-9
ROUNDS = 10
# The number of readings that a prior variance counts for. Noise may be huge where a bias may not, so a
# lone wild reading is taken for noise, while two that agree show a bias.
POWER_PRIOR_WEIGHT = 3.0
NOISE_PRIOR_WEIGHT = 1.0


@dataclass(frozen=True, slots=True)
class Variances:
    """The variance of each part of a field, and the squared scale of one reading's error."""

    powers: tuple[float, ...]
    noise: float

    def at_most(self, powers: tuple[float, ...]) -> "Variances":
        return Variances(tuple(map(min, self.powers, powers)), self.noise)


class Series:
    """The readings of one field, and the state of its fit.

    Readings are pooled in cells of at least ``cell``, widened until at most ``max_nodes`` are occupied, so
    that time and memory grow only linearly with their number. ``values`` and ``relative_noise`` may be
    changed between rounds. ``predicted`` is what the other readings say of each one.
    """

    def __init__(
        self,
        points: Floats,
        values: Floats,
        relative_noise: Floats,
        *,
        reaches: tuple[float, ...],
        cell: float,
        max_nodes: int,
    ) -> None:
        self.values = values
        self.relative_noise = relative_noise
        self.reaches = reaches
        self.predicted = np.zeros_like(values)
        self.predicted_variance = np.zeros(len(values))
        self._node = _cells(points, cell, max_nodes)
        self._points = self._pool(points, np.ones(len(points)))[0]
        self._correlations = np.array([*correlations(self._points, self._points, reaches)])

    def weights(self, noise: float) -> Floats:
        """Near one for a reading that agrees with the others, near zero for a wild one."""
        expected = noise * self.relative_noise + self.predicted_variance
        misfit = ((self.values - self.predicted) ** 2).sum(axis=1) / expected
        student = student_weight(misfit, DEGREES_OF_FREEDOM, self.values.shape[1])
        return np.asarray(np.maximum(student / (1 + (misfit / BLUNDER**2) ** 2), _MIN_WEIGHT))

    def field(self, variances: Variances) -> Field:
        precisions = self.weights(variances.noise) / (variances.noise * self.relative_noise)
        values, node_precisions = self._pool(self.values, precisions)
        return Field(self._points, values, 1 / node_precisions, self.reaches, variances.powers)

    def update(self, variances: Variances) -> Floats:
        """One round. Returns a sum of squares and its degrees of freedom for each part and the noise."""
        precisions = self.weights(variances.noise) / (variances.noise * self.relative_noise)
        values, node_precisions = self._pool(self.values, precisions)
        node_noise = 1 / node_precisions
        covariance = np.tensordot(variances.powers, self._correlations, axes=1)
        np.fill_diagonal(covariance, covariance.diagonal() + node_noise)
        inverse = _invert(covariance)
        coefficients = inverse @ values
        components = values.shape[1]
        evidence = [
            (
                power**2 * np.vdot(coefficients, part @ coefficients),
                power * components * np.vdot(inverse, part),
            )
            for power, part in zip(variances.powers, self._correlations, strict=True)
        ]

        # What the other nodes say of each node, then what its other readings add to that.
        diagonal = np.diag(inverse)
        outside_mean = values - coefficients / diagonal[:, None]
        outside_precision = 1 / np.maximum(1 / diagonal - node_noise, 1e-12)
        total = (outside_precision + node_precisions)[self._node]
        moment = (outside_precision[:, None] * outside_mean + node_precisions[:, None] * values)[self._node]
        self.predicted_variance = 1 / (total - precisions)
        self.predicted = (moment - precisions[:, None] * self.values) * self.predicted_variance[:, None]

        squares = ((self.values - moment / total[:, None]) ** 2).sum(axis=1)
        evidence.append((variances.noise * precisions @ squares, components * (1 - precisions / total).sum()))
        return np.array(evidence)

    def _pool(self, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        total = np.asarray(np.bincount(self._node, weights), dtype=float)
        sums = [np.bincount(self._node, weights * column) for column in values.T]
        return np.stack(sums, axis=1) / total[:, None], total


def start(series: Sequence[Series], prior: Variances) -> Variances:
    """Variances that explain the readings' raw size, half by the field and half by noise."""
    raw = float(np.median(np.concatenate([(each.values**2).mean(axis=1) for each in series])))
    growth = max(1.0, raw / sum(prior.powers))
    variances = Variances(tuple(power * growth for power in prior.powers), max(prior.noise, raw / 2))
    for each in series:
        each.predicted_variance[:] = sum(variances.powers)
    return variances


def improve(series: Sequence[Series], variances: Variances, prior: Variances) -> Variances:
    """One round for fields that share their variances."""
    squares, freedom = np.sum([each.update(variances) for each in series], axis=0).T
    weights = np.array([POWER_PRIOR_WEIGHT] * len(prior.powers) + [NOISE_PRIOR_WEIGHT])
    *powers, noise = (squares + weights * np.array([*prior.powers, prior.noise])) / (freedom + weights)
    return Variances(tuple(map(float, powers)), float(noise))


def _cells(points: Floats, cell: float, max_nodes: int) -> NDArray[np.intp]:
    while True:
        corners = np.floor((points - points.min(axis=0)) / cell).astype(np.intp)
        keys = np.ravel_multi_index(tuple(corners.T), tuple(corners.max(axis=0) + 1))
        occupied, node = np.unique(keys, return_inverse=True)
        if len(occupied) <= max_nodes:
            return node
        cell *= 1.2


def _invert(matrix: Floats) -> Floats:
    """The inverse of a positive definite matrix, in a third of the time of a general one.

    It overwrites the matrix.
    """
    from scipy.linalg import lapack  # slow to import, and applying a calibration does not need it

    factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the covariance is not positive definite")
    lower, _ = lapack.dpotri(factor, lower=True, overwrite_c=True)
    inverse = lower.T + lower
    np.fill_diagonal(inverse, lower.diagonal())
    return np.asarray(inverse)
