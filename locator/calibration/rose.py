"""An array's azimuth residuals by the direction that waves come from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.calibration.reading_groups import group_indices
from locator.geodesy import wrap_degrees

SECTOR_DEG = 30


@dataclass(frozen=True, slots=True)
class Petal:
    """A sector of true back-azimuth, named by its middle, with the median residual of its readings."""

    backazimuth: float
    residual: float
    count: int


def rose(backazimuths: Sequence[float], residuals: Sequence[float]) -> list[Petal]:
    petals = []
    for sector, rows in sorted(group_indices(each % 360 // SECTOR_DEG for each in backazimuths).items()):
        angles = np.array([residuals[row] for row in rows])
        # Taken about the circular mean, so that residuals either side of 180° do not cancel.
        centre = np.angle(np.exp(1j * np.radians(angles)).sum(), deg=True)
        median = wrap_degrees(centre + np.median(wrap_degrees(angles - centre)))
        petals.append(Petal((sector + 0.5) * SECTOR_DEG, float(median), len(rows)))
    return petals
