"""The global search: patches of a cubed sphere, the promising ones split until they resolve the readings."""

from typing import NamedTuple

import numpy as np
from numba import njit

from locator.geodesy import Floats
from locator.location.depths import DepthRange
from locator.location.likelihood import BLUR, HAS_TIME, LOG_DENSITY, LOG_FIT, TIME, Observed, score_patches
from locator.location.sample import depth_levels
from locator.profile import ErrorScales
from locator.traveltime import EarthModel

_FIRST_CELLS_PER_EDGE = 8
# Patches split in each round: this many of the most probable, and as many of the best fitting.
_BEAM = 20
# A patch that scores this far under the round's best, in the logarithm, is left.
_HOPELESS = 12.0
# A patch is fine enough when it widens no error by more than this many of its own scale.
_SHARP = 1.0
_COARSE_DEPTHS_ABOVE_DEG = 2.0
_MIN_PATCH_DEG = 0.002
_CHILDREN = np.array([[0, -1, -1], [0, -1, 1], [0, 1, -1], [0, 1, 1]]) / 4
_FIRST_CELLS = np.array(
    [
        (face, (2 * i + 1) / _FIRST_CELLS_PER_EDGE - 1, (2 * j + 1) / _FIRST_CELLS_PER_EDGE - 1)
        for face in range(6)
        for i in range(_FIRST_CELLS_PER_EDGE)
        for j in range(_FIRST_CELLS_PER_EDGE)
    ]
)


class Leads(NamedTuple):
    """Places worth a closer look: their unit vectors, their patches' widths in radians, and their scores."""

    vectors: Floats
    widths: Floats
    scores: Floats


def search(observed: Observed, model: EarthModel, depth: float | DepthRange, scales: ErrorScales) -> Leads:
    values = observed.values
    first_station = observed.frames[np.argmin(np.where(values[:, HAS_TIME] > 0, values[:, TIME], np.inf)), 0]
    cells, size = _FIRST_CELLS, 2 / _FIRST_CELLS_PER_EDGE
    found = []
    while len(cells):
        width = size * np.pi / 4
        width_deg = np.degrees(width)
        patches = _patches(cells, size)
        coarse = isinstance(depth, DepthRange) and width_deg > _COARSE_DEPTHS_ABOVE_DEG
        levels = depth_levels(model, depth, coarse, scales)
        scores = score_patches(patches, observed, levels)
        sharp = scores[:, BLUR] < (_SHARP if width_deg > _MIN_PATCH_DEG else np.inf)
        split = np.zeros(len(cells), bool)
        for column in (LOG_DENSITY, LOG_FIT):
            score = np.where(sharp, -np.inf, scores[:, column])
            best = np.argsort(-score)[:_BEAM]
            split[best] |= score[best] > scores[:, column].max() - _HOPELESS
        if width_deg > observed.aperture_deg / 4:
            # A source inside a small network is a speck among the patches; look there whatever they score.
            split |= patches[:, 0] @ first_station > np.cos(width * 1.2)
        keep = sharp & ~split
        found.append((patches[keep, 0], np.full(keep.sum(), width), scores[keep]))
        cells, size = (cells[split, None] + _CHILDREN * size).reshape(-1, 3), size / 2
    return Leads(*(np.concatenate(part) for part in zip(*found, strict=True)))


@njit(cache=True)
def _patches(cells: Floats, size: float) -> Floats:
    """Centres and edges of cells given as a cube's face and two angles across it, each from −1 to 1."""
    patches = np.empty((len(cells), 3, 3))
    for at in range(len(cells)):
        face = int(cells[at, 0])
        u, v = np.tan(cells[at, 1] * np.pi / 4), np.tan(cells[at, 2] * np.pi / 4)
        norm = np.sqrt(1 + u * u + v * v)
        centre = (1.0 if face < 3 else -1.0) / norm, u / norm, v / norm
        for axis in range(3):
            turned = (axis + face) % 3
            patches[at, 0, turned] = centre[axis]
            for edge, tangent in ((1, u), (2, v)):
                across = (1.0 if axis == edge else 0.0) - centre[axis] * centre[edge]
                patches[at, edge, turned] = across * (1 + tangent * tangent) / norm * size * np.pi / 4
    return patches
