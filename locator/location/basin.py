"""The posterior around one solution, mapped on a grid that follows it however it bends.

The grid's cells grow outwards, so that one map holds both a peak a kilometre wide and the wedge that opens
from it to the far side of a continent.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import NDArray

from locator.geodesy import EARTH_RADIUS_KM, Floats
from locator.location.likelihood import LOG_DENSITY, Levels, Observed, score_patches
from locator.location.plane import Plane
from locator.location.watershed import basin_of
from locator.traveltime.tables import Ints

_HALF = 40
_SIZE = 2 * _HALF + 1
# Far from the centre, cells widen by a factor e over this many.
_GROWTH_CELLS = 6.0
_OFFSETS = _GROWTH_CELLS * np.sinh((np.arange(_SIZE) - _HALF) / _GROWTH_CELLS)
_WIDTHS = np.cosh((np.arange(_SIZE) - _HALF) / _GROWTH_CELLS)
_FIRST_STEP_SIGMAS = 0.6
_MAX_STEP_KM = 300.0
# The map ends where a cell's probability falls this far under the peak's, in the logarithm.
_DEPTH = 7.0
# The grid is made finer until the peak spans this many cells.
_MIN_CELLS = 6
_ATTEMPTS = 4


@dataclass(frozen=True, eq=False)
class Basin:
    """The grid cells of one peak. ``steps_km`` are the central cell's edges in ``plane``."""

    plane: Plane
    steps_km: Floats
    cells: Ints
    log_density: Floats

    @cached_property
    def points_km(self) -> Floats:
        return _OFFSETS[self.cells] @ self.steps_km

    @cached_property
    def vectors(self) -> Floats:
        return self.plane.to_vectors(self.points_km)

    @cached_property
    def log_masses(self) -> Floats:
        return self.log_density + np.log(_WIDTHS[self.cells].prod(axis=1) * np.hypot(*self.steps_km.T).prod())

    @cached_property
    def log_mass(self) -> float:
        return float(np.logaddexp.reduce(self.log_masses))

    @property
    def shares(self) -> Floats:
        return np.exp(self.log_masses - self.log_mass)

    @property
    def finest_km(self) -> float:
        return float(np.hypot(*self.steps_km.T).min())

    def to_plane(self, indices: Floats) -> Floats:
        return _GROWTH_CELLS * np.sinh((indices - _HALF) / _GROWTH_CELLS) @ self.steps_km

    def log_density_at(self, vectors: Floats) -> Floats:
        """Of the nearest cell, or minus infinity outside the basin."""
        offsets = self.plane.project(vectors) @ self.steps_km.T / (self.steps_km**2).sum(axis=1)
        i, j = (
            np.rint(_GROWTH_CELLS * np.arcsinh(offsets / _GROWTH_CELLS) + _HALF).clip(-1, _SIZE).astype(int).T
        )
        grid = np.full((_SIZE + 1, _SIZE + 1), -np.inf)  # the spare row and column take what is off the grid
        grid[*self.cells.T] = self.log_density
        return grid[i, j]

    def holds(self, vector: Floats) -> bool:
        return bool(np.isfinite(self.log_density_at(vector[None])[0]))

    def weighted(self, log_prior: Callable[[Floats], Floats]) -> "Basin":
        """With a further prior, given as a function of unit vectors."""
        return replace(self, log_density=self.log_density + log_prior(self.vectors))

    def widened(self, sigma_km: float) -> "Basin":
        """Stretched along its axes, as a further normal error of this size would widen a normal peak."""
        lengths_km = np.hypot(*self.steps_km.T)
        variances_km2 = (self.shares @ _OFFSETS[self.cells] ** 2 + 1 / 12) * lengths_km**2
        return replace(self, steps_km=self.steps_km * np.sqrt(1 + sigma_km**2 / variances_km2)[:, None])

    def apart_from(self, other: "Basin") -> "Basin":
        """Without the other's cells; if this one holds the other's peak, without all that is nearer to it."""
        keep = np.isinf(other.log_density_at(self.vectors))
        if self.holds(other.plane.centre):
            keep &= self.vectors @ (self.plane.centre - other.plane.centre) > 0
        keep |= (self.cells == _HALF).all(axis=1)
        return Basin(self.plane, self.steps_km, self.cells[keep], self.log_density[keep])

    def middle(self) -> Floats:
        """The unit vector with the least expected distance to the source (Weiszfeld's iteration)."""
        shares, cell = self.shares, self.finest_km / EARTH_RADIUS_KM
        middle = shares @ self.vectors
        for _ in range(10):
            distances = np.linalg.norm(self.vectors - middle / np.linalg.norm(middle), axis=1)
            middle = shares / (distances + cell) @ self.vectors
        return middle / np.linalg.norm(middle)


def map_basin(observed: Observed, levels: Levels, vector: Floats, covariance_km2: Floats) -> Basin:
    """Flood outwards from a solution; the covariance only suggests the grid's axes and spacing."""
    plane = Plane(vector)
    variances, axes = np.linalg.eigh(covariance_km2)
    steps_km = axes.T * np.minimum(_FIRST_STEP_SIGMAS * np.sqrt(variances), _MAX_STEP_KM)[:, None]
    for _ in range(_ATTEMPTS):
        cells, scores = _flood(observed, levels, vector, steps_km @ plane.axes / EARTH_RADIUS_KM)
        own = basin_of(_HALF, _HALF, cells, scores[:, LOG_DENSITY], _SIZE)
        basin = Basin(plane, steps_km, cells[own], scores[own, LOG_DENSITY])
        if basin.shares.max() < 1 / _MIN_CELLS:
            break
        steps_km = steps_km / 2.5
    return basin


def _flood(observed: Observed, levels: Levels, centre: Floats, steps: Floats) -> tuple[Ints, Floats]:
    seen = np.zeros((_SIZE, _SIZE), bool)
    front = np.array([[_HALF, _HALF]])
    found: list[tuple[Ints, Floats]] = []
    while True:
        cells, patches = _around(front, seen, centre, steps)
        if not len(cells):
            return np.concatenate([cells for cells, _ in found]), np.concatenate(
                [scores for _, scores in found]
            )
        scores = score_patches(patches, observed, levels)
        if not found:
            lowest = scores[:, LOG_DENSITY].max() - _DEPTH
        found.append((cells, scores))
        front = cells[scores[:, LOG_DENSITY] + np.log(_WIDTHS[cells].prod(axis=1)) > lowest]


@njit(cache=True)
def _around(cells: Ints, seen: NDArray[np.bool_], centre: Floats, steps: Floats) -> tuple[Ints, Floats]:
    """The unseen cells within two of these, now marked as seen, and their patches on the sphere."""
    found, patches = np.empty((25 * len(cells), 2), np.int64), np.empty((25 * len(cells), 3, 3))
    count = 0
    for at in range(len(cells)):
        for i in range(max(cells[at, 0] - 2, 0), min(cells[at, 0] + 3, _SIZE)):
            for j in range(max(cells[at, 1] - 2, 0), min(cells[at, 1] + 3, _SIZE)):
                if seen[i, j]:
                    continue
                seen[i, j] = True
                chord_squared = 0.0
                for axis in range(3):
                    patches[count, 0, axis] = _OFFSETS[i] * steps[0, axis] + _OFFSETS[j] * steps[1, axis]
                    chord_squared += patches[count, 0, axis] ** 2
                if chord_squared >= 4:
                    continue
                for axis in range(3):
                    patches[count, 0, axis] *= np.sqrt(1 - chord_squared / 4)
                    patches[count, 0, axis] += centre[axis] * (1 - chord_squared / 2)
                for edge, width in enumerate((_WIDTHS[i], _WIDTHS[j])):
                    outwards = 0.0
                    for axis in range(3):
                        outwards += steps[edge, axis] * patches[count, 0, axis]
                    for axis in range(3):
                        level = steps[edge, axis] - outwards * patches[count, 0, axis]
                        patches[count, edge + 1, axis] = width * level
                found[count, 0], found[count, 1] = i, j
                count += 1
    return found[:count], patches[:count]
