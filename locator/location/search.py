"""The global search: patches of a cubed sphere, the promising ones split until they resolve the readings."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numba import njit

from locator.geodesy import Floats
from locator.location.likelihood import (
    BLUR,
    DEPTH_KM,
    HAS_TIME,
    LOG_DENSITY,
    LOG_FIT,
    TIME,
    Levels,
    Observed,
    score_patches,
)

_FIRST_CELLS_PER_EDGE = 8
# Patches split in each round: this many of the most probable, and as many of the best fitting.
_BEAM = 20
# A patch that scores this far under the round's best, in the logarithm, is left.
_HOPELESS = 12.0
# A patch is fine enough when it widens no error by more than this many of its own scale.
_SHARP = 1.0
# No patch is smaller than this, or than this share of a small network's radius.
_MIN_PATCH_DEG = 0.002
_MIN_PATCH_SHARE = 0.03
# A glance starts from fewer patches, splits so many, and stops at this width.
_GLANCE_CELLS_PER_EDGE = 4
_GLANCE_BEAM = 4
_GLANCE_PATCH_DEG = 2.0
_CHILDREN = np.array([[0, -1, -1], [0, -1, 1], [0, 1, -1], [0, 1, 1]]) / 4

# What is scored in patches of a width in degrees.
Scene = Callable[[float], tuple[Observed, Levels]]


class Leads(NamedTuple):
    """Places worth a closer look: their unit vectors, their patches' widths in radians, and their scores."""

    vectors: Floats
    widths: Floats
    scores: Floats


def glance(observed: Observed, levels: Levels) -> tuple[Floats, float]:
    """A rough epicentre and depth, from following the best few patches alone."""
    cells, size = _first_cells(_GLANCE_CELLS_PER_EDGE), 2 / _GLANCE_CELLS_PER_EDGE
    while True:
        patches = _patches(cells, size)
        scores = score_patches(patches, observed, levels)
        best = np.argsort(-scores[:, LOG_DENSITY])[:_GLANCE_BEAM]
        if 45 * size < _GLANCE_PATCH_DEG:
            return patches[best[0], 0], float(scores[best[0], DEPTH_KM])
        cells, size = (cells[best, None] + _CHILDREN * size).reshape(-1, 3), size / 2


def search(scene: Scene) -> Leads:
    cells, size = _first_cells(_FIRST_CELLS_PER_EDGE), 2 / _FIRST_CELLS_PER_EDGE
    observed = scene(45 * size)[0]
    values, least_deg = observed.values, min(_MIN_PATCH_DEG, _MIN_PATCH_SHARE * observed.aperture_deg)
    first_station = observed.frames[np.argmin(np.where(values[:, HAS_TIME] > 0, values[:, TIME], np.inf)), 0]
    found = []
    while len(cells):
        width = size * np.pi / 4
        width_deg = np.degrees(width)
        patches = _patches(cells, size)
        scores = score_patches(patches, *scene(width_deg))
        sharp = scores[:, BLUR] < (_SHARP if width_deg > least_deg else np.inf)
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


@cache
def _first_cells(per_edge: int) -> Floats:
    angles = (2 * np.arange(per_edge) + 1) / per_edge - 1
    return np.array([(face, u, v) for face in range(6) for u in angles for v in angles])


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
