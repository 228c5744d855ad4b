"""A smooth field with its uncertainty: the posterior of a Gaussian process."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from locator.geodesy import Floats

# Points per block of a prediction, which bounds its memory.
_BLOCK = 256
# Limits on a field from a file, well above what is learnt here.
MAX_POINTS = 2000
MAX_PARTS = 8


def separations(a: Floats, b: Floats) -> Floats:
    """Euclidean distances from each row of ``a`` to each row of ``b``."""
    squares = (a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T
    return np.sqrt(np.maximum(squares, 0.0, out=squares), out=squares)


def correlations(separation: Floats, reaches: tuple[float, ...]) -> Iterator[Floats]:
    """The correlation of each part of a field, which is exactly zero beyond the part's reach.

    The first part is rough (Askey's function) and the others are smooth (Wendland's). Both are positive
    definite in up to three dimensions.
    """
    for index, reach in enumerate(reaches):
        nearness = np.maximum(1.0 - separation / reach, 0.0)
        rough = nearness * nearness
        yield rough * rough * (5.0 - 4.0 * nearness) if index else rough


@dataclass(frozen=True, eq=False)
class Field:
    """A field known from noisy ``values`` at ``points``; out of reach of them it is zero.

    ``values`` has a column per component, and ``variances`` is the noise of each row. The field is a sum
    of parts, one per entry of ``reaches``, whose variances are ``powers``.
    """

    points: Floats
    values: Floats
    variances: Floats
    reaches: tuple[float, ...]
    powers: tuple[float, ...]

    def __post_init__(self) -> None:
        count = self.variances.size
        if not (self.points.ndim, self.values.ndim, self.variances.ndim) == (2, 2, 1):
            raise ValueError("points and values must be tables, and variances a list")
        if not len(self.points) == len(self.values) == count or not 0 < count <= MAX_POINTS:
            raise ValueError(f"points, values and variances must have the same 1 to {MAX_POINTS} rows")
        if not 0 < len(self.reaches) == len(self.powers) <= MAX_PARTS:
            raise ValueError(f"reaches and powers must have the same 1 to {MAX_PARTS} entries")
        if min(*self.reaches, *self.powers, self.variances.min()) <= 0:
            raise ValueError("variances, reaches and powers must be above zero")

    @property
    def power(self) -> float:
        """The variance where nothing is known."""
        return sum(self.powers)

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean, one row per point, and the variance of each of its components."""
        means, variances = [], []
        for block in _blocks(points):
            covariance = self._covariance(block)
            means.append(covariance @ self._coefficients)
            variances.append(self.power - ((covariance @ self._precision) * covariance).sum(axis=1))
        return np.concatenate(means), np.maximum(np.concatenate(variances), 0.0)

    def _covariance(self, points: Floats) -> Floats:
        separation = separations(points, self.points)
        covariance = np.zeros_like(separation)
        for power, part in zip(self.powers, correlations(separation, self.reaches), strict=True):
            covariance += power * part
        return covariance

    @cached_property
    def _precision(self) -> Floats:
        return np.asarray(np.linalg.inv(self._covariance(self.points) + np.diag(self.variances)), dtype=float)

    @cached_property
    def _coefficients(self) -> Floats:
        return self._precision @ self.values


def _blocks(points: Floats) -> list[Floats]:
    return np.array_split(points, len(points) // _BLOCK + 1)
