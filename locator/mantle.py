"""A 3-D model of the mantle's P speed."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from locator.geodesy import Floats


@dataclass(frozen=True, kw_only=True)
class MantleModel:
    """``percent[depth, latitude, longitude]`` is the P speed's departure from a 1-D model's.

    The three axes rise. Longitudes may begin anywhere; those of a global model end one turn later, with the
    first column again. ``key`` is a hash of the content, and tells models apart.
    """

    key: str
    name: str = field(compare=False)
    depths_km: Floats = field(compare=False, repr=False)
    latitudes: Floats = field(compare=False, repr=False)
    longitudes: Floats = field(compare=False, repr=False)
    percent: NDArray[np.float32] = field(compare=False, repr=False)

    def describe(self) -> str:
        whole = self.longitudes[-1] - self.longitudes[0] >= 360
        return (
            f"a {'global' if whole else 'regional'} 3-D model of P speed"
            f" from {self.depths_km[0]:,.0f} to {self.depths_km[-1]:,.0f} km deep"
        )
