"""Least squares under errors that neighbouring rays share."""

import math

import numpy as np

from locator.geodesy import Floats
from locator.location.error_model import correlation
from locator.traveltime.compiled import inner, kernel
from locator.traveltime.tables import Ints

# Beyond this many rays, the closest are taken as one, which keeps the cost linear in their number.
MAX_BUNDLES = 200


class PathCovariance:
    """The covariance ``diag(own) + error · correlation · error`` of some readings' times."""

    def __init__(self, places: Floats, path_error_s: Floats) -> None:
        self._error_s = path_error_s
        self._bundle, self._unshared = np.arange(len(places)), np.zeros(len(places))
        if len(places) > MAX_BUNDLES:
            spacing = 0.15
            while self._bundle.max() >= MAX_BUNDLES:
                cells = np.rint(places / spacing) @ 1e3 ** np.arange(places.shape[1])
                self._bundle = np.unique(cells, return_inverse=True)[1]
                spacing *= 1.25
            sums = np.column_stack([np.bincount(self._bundle, part) for part in places.T])
            centres = sums / np.bincount(self._bundle)[:, None]
            # What a ray does not share with its bundle's centre becomes its own error.
            apart = np.linalg.norm(places - centres[self._bundle], axis=1)
            places, self._unshared = centres, -np.expm1(-2 * apart) * path_error_s**2
        self._correlation = correlation(places)

    def normal_rows(self, columns: Floats, own_variance: Floats, count: int) -> Floats:
        """The first ``count`` rows of ``columns.T @ inverse(covariance) @ columns``, then its diagonal."""
        own_variance = own_variance + self._unshared
        return _normal_rows(columns, own_variance, self._error_s, self._bundle, self._correlation, count)


@inner
def _add(rows: Floats, row: Floats, count: int) -> None:
    for k in range(count):
        for j in range(len(row)):
            rows[k, j] += row[k] * row[j]
    for j in range(len(row)):
        rows[count, j] += row[j] * row[j]


@kernel
def _normal_rows(
    columns: Floats, own_variance: Floats, error_s: Floats, bundle: Ints, correlation: Floats, count: int
) -> Floats:
    """Each bundle's weighted mean has the bundles' covariance; departures from it are independent."""
    size, width = len(correlation), columns.shape[1]
    rows, means, weight = np.zeros((count + 1, width)), np.zeros((size, width)), np.zeros(size)
    for i in range(len(columns)):
        weight[bundle[i]] += error_s[i] ** 2 / own_variance[i]
    for i in range(len(columns)):
        share = error_s[i] / own_variance[i] / weight[bundle[i]]
        for j in range(width):
            means[bundle[i], j] += share * columns[i, j]
    row = np.empty(width)
    factor = np.empty((size, size))
    for i in range(len(columns) if size < len(columns) else 0):
        for j in range(width):
            row[j] = (columns[i, j] - error_s[i] * means[bundle[i], j]) / math.sqrt(own_variance[i])
        _add(rows, row, count)
    # Cholesky's factor of the means' covariance, and the means whitened by it, a row at a time.
    for i in range(size):
        for k in range(i + 1):
            left = correlation[i, k] + (1 / weight[i] + 1e-9 if k == i else 0.0)
            for j in range(k):
                left -= factor[i, j] * factor[k, j]
            factor[i, k] = 1 / math.sqrt(max(left, 1e-12)) if k == i else left * factor[k, k]
        for j in range(width):
            row[j] = means[i, j]
        for k in range(i):
            for j in range(width):
                row[j] -= factor[i, k] * means[k, j]
        for j in range(width):
            row[j] *= factor[i, i]
            means[i, j] = row[j]
        _add(rows, row, count)
    return rows
