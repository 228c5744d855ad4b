"""Telling the peaks of a map apart."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from locator.geodesy import Floats
from locator.traveltime.tables import Ints

# A peak that stands this far over its saddle to a higher one, in the logarithm, is a solution of its own.
PROMINENCE = 1.5


def basin_of(i: int, j: int, cells: Ints, heights: Floats, size: int) -> NDArray[np.bool_]:
    """Which of a square grid's ``cells`` climb to the same peak as cell (i, j), or to a bump beside it."""
    peaks = _peaks(cells, heights, np.argsort(-heights, kind="stable"), size)
    return peaks == peaks[(cells == (i, j)).all(axis=1)]


@njit(cache=True)
def _peaks(cells: Ints, heights: Floats, highest_first: Ints, size: int) -> Ints:
    parent, neighbours = np.arange(len(cells)), np.empty(9, np.int64)
    placed = np.full((size + 2, size + 2), -1)
    for cell in highest_first:
        count = 0
        for i in range(cells[cell, 0], cells[cell, 0] + 3):
            for j in range(cells[cell, 1], cells[cell, 1] + 3):
                if placed[i, j] >= 0:
                    neighbours[count] = placed[i, j]
                    count += 1
        placed[cells[cell, 0] + 1, cells[cell, 1] + 1] = cell
        for other in neighbours[:count]:
            if heights[other] >= heights[parent[cell]]:
                parent[cell] = other
        parent[cell] = _peak_of(parent, cell)
        for other in neighbours[:count]:
            low, high = _peak_of(parent, other), _peak_of(parent, cell)
            if heights[low] > heights[high]:
                low, high = high, low
            if heights[low] - heights[cell] < PROMINENCE:
                parent[low] = high
    for cell in highest_first:
        parent[cell] = _peak_of(parent, cell)
    return parent


@njit(cache=True, inline="always")
def _peak_of(parent: Ints, cell: int) -> int:
    while parent[cell] != cell:
        cell = parent[cell]
    return cell
