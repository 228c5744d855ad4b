"""A smooth field with its uncertainty: the posterior of a Gaussian process."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from locator.calibration.reading_groups import group_indices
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


def correlations(a: Floats, b: Floats, reaches: tuple[float, ...]) -> Iterator[Floats]:
    """For each part of a field, the correlation of two sets of points; exactly zero beyond the part's reach.

    The first part is rough (Askey's function) and the others are smooth (Wendland's). Both are positive
    definite in up to three dimensions. A fourth coordinate is a depth, and gives a factor of the same form to
    every part but the last.
    """
    across = separations(a[:, :3], b[:, :3])
    down = np.abs(a[:, 3, None] - b[:, 3]) if a.shape[1] > 3 else None
    return _parts(across, down, reaches)


def predict_each(fields: Sequence["Field"], points: Floats) -> tuple[Floats, Floats]:
    """The first component and the variance of each field at its own point, far quicker than one by one.

    The points have four coordinates, of which a field takes as many as it has.
    """
    means, variances = np.empty(len(fields)), np.empty(len(fields))
    for rows in group_indices((len(each.reaches), each.points.shape[1]) for each in fields).values():
        alike, width = [fields[row] for row in rows], fields[rows[0]].points.shape[1]
        sizes = [len(each.points) for each in alike]
        apart = np.concatenate([each.points for each in alike]) - points[rows, :width].repeat(sizes, axis=0)
        reaches, powers = (
            np.array([(each.reaches, each.powers) for each in alike]).transpose(1, 2, 0).repeat(sizes, 2)
        )
        across = np.sqrt(np.einsum("ij,ij->i", apart[:, :3], apart[:, :3]))
        parts = _parts(across, np.abs(apart[:, 3]) if width > 3 else None, list(reaches))
        covariances = np.sum([power * part for power, part in zip(powers, parts, strict=True)], axis=0)
        for row, each, end in zip(rows, alike, accumulate(sizes), strict=True):
            own = covariances[end - len(each.points) : end]
            means[row], variances[row] = (
                own @ each._coefficients[:, 0],
                each.power - own @ each._precision @ own,
            )
    return means, np.maximum(variances, 0.0)


def _parts(across: Floats, down: Floats | None, reaches: Sequence[float | Floats]) -> Iterator[Floats]:
    for index, reach in enumerate(reaches):
        part = _fading(across / reach, smooth=index > 0)
        yield part if down is None or index == len(reaches) - 1 else part * _fading(down / reach, index > 0)


def _fading(separation: Floats, smooth: bool) -> Floats:
    nearness = np.maximum(1.0 - separation, 0.0)
    rough = nearness * nearness
    return rough * rough * (5.0 - 4.0 * nearness) if smooth else rough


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
        covariance = np.zeros((len(points), len(self.points)))
        for power, part in zip(self.powers, correlations(points, self.points, self.reaches), strict=True):
            covariance += power * part
        return covariance

    @cached_property
    def _precision(self) -> Floats:
        return np.asarray(np.linalg.inv(self._covariance(self.points) + np.diag(self.variances)), dtype=float)

    @cached_property
    def _coefficients(self) -> Floats:
        return self._precision @ self.values


def _blocks(points: Floats) -> list[Floats]:
    return [points[first : first + _BLOCK] for first in range(0, max(len(points), 1), _BLOCK)]
