"""Where a free depth may lie, and the prior on it there."""

from typing import NamedTuple

import numpy as np

from locator.geodesy import Floats
from locator.location.priors import DEPTH_EDGES_KM
from locator.model import MAX_DEPTH_KM

_PROFILE_DEPTHS_KM = np.union1d(DEPTH_EDGES_KM, (DEPTH_EDGES_KM[1:] + DEPTH_EDGES_KM[:-1]) / 2)
# A range is sampled at no fewer depths than this.
_MIN_PROFILE_DEPTHS = 9


class DepthRange(NamedTuple):
    top_km: float = 0.0
    bottom_km: float = MAX_DEPTH_KM

    @classmethod
    def within(cls, top_km: float, bottom_km: float) -> "DepthRange":
        """What is searched of a range: the part under sea level, unless it has none."""
        return cls(float(max(top_km, 0.0) if bottom_km > 0 else top_km), float(bottom_km))

    def cut(self, depths_km: Floats) -> Floats:
        """The range's ends, and these depths where they lie between them, in order."""
        return np.unique(np.clip(np.append(depths_km, self), *self))

    def profile_depths(self) -> Floats:
        depths_km = self.cut(_PROFILE_DEPTHS_KM)
        if len(depths_km) < _MIN_PROFILE_DEPTHS:
            return self.cut(np.append(depths_km, np.linspace(*self, _MIN_PROFILE_DEPTHS)))
        return depths_km


class DepthPrior(NamedTuple):
    """``shares`` are those of the whole Earth's bands, :data:`DEPTH_EDGES_KM`."""

    shares: Floats
    range: DepthRange


def shares_between(edges_km: Floats, shares: Floats) -> Floats:
    """The shares of the whole Earth's bands, dealt to the bands between other edges. They sum to 1."""
    dealt = np.diff(np.interp(edges_km, DEPTH_EDGES_KM, np.append(0.0, np.cumsum(shares))))
    if not dealt.any():  # all above sea level
        dealt = np.diff(edges_km)
    return dealt / dealt.sum()
