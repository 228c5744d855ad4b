"""Least squares under errors that neighbouring rays share."""

import numpy as np

from locator.geodesy import Floats
from locator.location.error_model import correlation

# Beyond this many rays, the closest are taken as one, which keeps the cost linear in their number.
MAX_BUNDLES = 200
# Even two picks at one station differ by this share of the path's variance, however sharp they claim to be.
_UNSHARED = 0.1


class PathCovariance:
    """The covariance ``diag(own) + error · correlation · error`` of some readings' times."""

    def __init__(self, places: Floats, path_error_s: Floats) -> None:
        self._error_s = path_error_s
        self._bundle = np.arange(len(places))
        spacing = 0.15
        while self._bundle.max(initial=0) >= MAX_BUNDLES:
            cells = np.rint(places / spacing) @ np.array([1.0, 1e3, 1e6, 1e9])
            self._bundle = np.unique(cells, return_inverse=True)[1]
            spacing *= 1.25
        self._order = np.argsort(self._bundle, kind="stable")
        counts = np.bincount(self._bundle)
        self._starts = np.cumsum(counts) - counts
        centres = self._by_bundle(places) / counts[:, None]
        self._correlation = correlation(centres)
        # What a ray does not share with its bundle's centre becomes its own error.
        apart = np.linalg.norm(places - centres[self._bundle], axis=1)
        self._unshared = (_UNSHARED - np.expm1(-2 * apart)) * path_error_s**2

    def normal_matrix(self, columns: Floats, own_variance: Floats) -> Floats:
        """``columns.T @ inverse(covariance) @ columns``, by Woodbury's identity."""
        own_variance = own_variance + self._unshared
        weighted = columns / own_variance[:, None]
        root = np.sqrt(np.bincount(self._bundle, self._error_s**2 / own_variance)) + 1e-12
        shared = self._by_bundle(weighted * self._error_s[:, None]) / root[:, None]
        inner = self._correlation * np.outer(root, root)
        inner.flat[:: len(root) + 1] += 1
        return columns.T @ weighted - shared.T @ (shared - np.linalg.solve(inner, shared))

    def _by_bundle(self, rows: Floats) -> Floats:
        return np.add.reduceat(rows[self._order], self._starts)
