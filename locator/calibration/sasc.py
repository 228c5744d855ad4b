"""The IDC's slowness-azimuth station correction (SASC): a table over the *observed* direction.

Its consumer subtracts the correction of the bin that a reading falls in, applies the affine matrix, and
subtracts the default vector.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from locator.calibration.slowness import (
    GRID_LIMIT_S_DEG,
    GRID_STEP_S_DEG,
    ArrayBias,
    ArrayField,
    square_grid,
    to_polar,
    to_vectors,
)
from locator.geodesy import Floats, wrap_degrees

IDENTITY = (1.0, 0.0, 0.0, 1.0)
BIN_COLUMNS = 8
_MIN_ERROR_S_DEG = 0.05
_RING_S_DEG = 1.0
_SECTORS = (5.0, 10.0, 15.0, 30.0, 60.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class SascTable(ArrayBias):
    """Each row of ``bins`` holds: slowness from and to, azimuth from and to, the slowness and the azimuth
    correction, and their errors."""

    station: str
    default_s_deg: tuple[float, float]
    default_error_s_deg: float
    affine: tuple[float, float, float, float] = IDENTITY
    bins: Floats

    def __post_init__(self) -> None:
        if self.bins.size and self.bins.shape[1:] != (BIN_COLUMNS,):
            raise ValueError(f"each bin has {BIN_COLUMNS} numbers")
        if abs(np.linalg.det(np.reshape(self.affine, (2, 2)))) < 1e-6:
            raise ValueError("the affine matrix has no inverse")
        if self.default_error_s_deg <= 0:
            raise ValueError("the default error must be above zero")

    def bias(self, predicted: Floats) -> tuple[Floats, Floats]:
        """The table turned round: the reading that it would correct to each predicted vector."""
        matrix = np.reshape(self.affine, (2, 2))
        backazimuth, slowness = to_polar(np.linalg.solve(matrix, (predicted + self.default_s_deg).T).T)
        observed = to_vectors(backazimuth, slowness)
        error = np.full(len(predicted), self.default_error_s_deg)
        for slow_from, slow_to, from_deg, to_deg, slow_fix, fix_deg, slow_error, error_deg in self.bins:
            read_slowness, read_azimuth = slowness + slow_fix, (backazimuth + fix_deg) % 360.0
            inside = (slow_from <= read_slowness) & (read_slowness < slow_to)
            inside &= (from_deg <= read_azimuth) & (read_azimuth < to_deg)
            observed[inside] = to_vectors(read_azimuth[inside], read_slowness[inside])
            error[inside] = np.hypot(slow_error, np.radians(error_deg) * read_slowness[inside]) / np.sqrt(2)
        return observed - predicted, error

    def reading_error(self, bias_error: Floats) -> Floats:
        """The table's errors are the scatter of single readings already."""
        return np.maximum(bias_error, _MIN_ERROR_S_DEG)


def to_sasc(array: ArrayBias) -> SascTable:
    """The table that undoes a bias. It has no default vector, so a reading outside its bins is unchanged."""
    if isinstance(array, SascTable):
        return array
    assert isinstance(array, ArrayField)
    edges = np.array(_bin_edges())
    backazimuth, slowness = edges[:, 2:].mean(axis=1), edges[:, :2].mean(axis=1)
    bias, error = _bias_behind(array, to_vectors(backazimuth, slowness))
    true_backazimuth, true_slowness = to_polar(to_vectors(backazimuth, slowness) - bias)
    reading_error = array.reading_error(error)
    bins = np.column_stack(
        [
            edges,
            slowness - true_slowness,
            wrap_degrees(backazimuth - true_backazimuth),
            reading_error,
            np.degrees(np.arctan2(reading_error, slowness)),
        ]
    )
    return SascTable(
        station=array.station,
        default_s_deg=(0.0, 0.0),
        default_error_s_deg=float(array.reading_error(np.sqrt([array.field.power]))[0]),
        bins=bins[array.informed(error)],
    )


def _bin_edges() -> list[tuple[float, float, float, float]]:
    """Rings cut into sectors about as wide as the ring; none wraps north."""
    edges = []
    for low, high in pairwise(np.arange(0.0, GRID_LIMIT_S_DEG + _RING_S_DEG, _RING_S_DEG)):
        sector = max(
            (width for width in _SECTORS if np.radians(width) * high <= _RING_S_DEG), default=_SECTORS[0]
        )
        edges += [(low, high, start, start + sector) for start in np.arange(0.0, 360.0, sector)]
    return edges


def _bias_behind(array: ArrayField, observed: Floats) -> tuple[Floats, Floats]:
    """The bias, and its error, at the true vector that is read as each observed one.

    Iteration would not converge where the bias folds the plane, so this is a search. Of several true
    vectors that read alike, it takes the best calibrated, which is where the sources are.
    """
    from scipy import ndimage
    from scipy.spatial import KDTree

    # The field is smooth, so it is worked out at every other node.
    fine, coarse = square_grid(GRID_STEP_S_DEG), square_grid(2 * GRID_STEP_S_DEG)
    sampled = np.column_stack(array.bias(coarse.reshape(-1, 2))).reshape(*coarse.shape[:2], 3)
    filled = ndimage.zoom(sampled, (len(fine) / len(coarse),) * 2 + (1,), order=1).reshape(-1, 3)
    candidates, bias, error = fine.reshape(-1, 2), filled[:, :2], filled[:, 2]
    ignorance = GRID_STEP_S_DEG * error / np.sqrt(array.field.power)
    tree = KDTree(np.column_stack([candidates + bias, ignorance]))
    _, nearest = tree.query(np.column_stack([observed, np.zeros(len(observed))]))
    return array.bias(observed - bias[nearest])
