"""Where a free depth may lie, the prior on it there, and its interval."""

from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from locator.geodesy import Floats
from locator.location.priors import DEPTH_EDGES_KM, DEPTH_SHARES, log_depth_density
from locator.model import MAX_DEPTH_KM, MIN_DEPTH_KM
from locator.statistics import CONFIDENCE

_WORLD_DEPTHS_KM = np.union1d(DEPTH_EDGES_KM, (DEPTH_EDGES_KM[1:] + DEPTH_EDGES_KM[:-1]) / 2)
# A range is sampled at no fewer depths than this.
_MIN_PROFILE_DEPTHS = 9
# Stations within twice the nearest one's distance, and this much more, show the ground at the source.
_BESIDE_KM = 3.0
# From farther than this they show no relief, and from farther than that no height at all.
_MAX_RELIEF_KM = 20.0
_MAX_PLATEAU_KM = 200.0
# A network sees few sources that are farther above or below its sensors than this many of its widths.
_SEEN_WIDTHS = 3.0
# Under this width, depths are also sampled at these multiples of it above and below the sensors.
SMALL_NETWORK_KM = 10.0
_MIN_WIDTH_KM = 0.01
_WIDTH_STEPS = np.array([0.25, 0.5, 1, 1.6, 2.5, 4, 8, 20])
_RELIEF_STEPS = np.array([0, 0.5, 1])
_NORMAL_STEPS = np.array([NormalDist().inv_cdf((at + 0.5) / 40) for at in range(40)])
_SIGMA_STEPS = np.arange(-3, 3.1, 0.5)
_LEFT_ABOVE = np.linspace(0, 1 - CONFIDENCE, 11)
# The share of a profile that may be above its ceiling when it is widened, and what counts as none.
_STRAY_SHARE = 0.02
_NO_SHARE = 1e-4


class DepthRange(NamedTuple):
    top_km: float = MIN_DEPTH_KM
    bottom_km: float = MAX_DEPTH_KM

    def under(self, ceiling_km: float) -> "DepthRange":
        """The part under a ceiling, unless there is none."""
        top_km = max(self.top_km, ceiling_km) if self.bottom_km > ceiling_km else self.top_km
        return DepthRange(float(top_km), float(self.bottom_km))

    def cut(self, *depths_km: Floats) -> Floats:
        """The range's ends, and these depths where they lie between them, in order."""
        ordered = np.sort(np.concatenate([*depths_km, self]).clip(*self))
        return ordered[np.append(True, ordered[1:] > ordered[:-1] + 1e-7)]


class DepthProfile(NamedTuple):
    """Probability per km, linear between the depths."""

    depths_km: Floats
    density: Floats

    def shares_above(self) -> Floats:
        areas = (self.depths_km[1:] - self.depths_km[:-1]) * (self.density[1:] + self.density[:-1])
        shares = np.append(0.0, areas.cumsum())
        return shares / shares[-1]

    def widened(self, sigma_km: float, ground_km: float) -> tuple["DepthProfile", tuple[float, float]]:
        """With a further normal error, folded back at the ground; and then its shortest 90% interval.

        Unlike an interval with equal tails, the shortest reaches the ground if the source may be there.
        """
        depths_km, shares = self.depths_km, self.shares_above()
        stray_km, *marks_km = np.interp([_STRAY_SHARE, 0.1, 0.5, 0.9], shares, depths_km)
        limits = DepthRange(max(min(ground_km, stray_km), depths_km[0]), depths_km[-1])
        steps_km = sigma_km * _SIGMA_STEPS
        at_km = limits.cut(
            depths_km, marks_km[0] + steps_km[:5], marks_km[1] + steps_km, marks_km[2] + steps_km[8:]
        )
        mirrored_km = np.array([at_km, 2 * limits.top_km - at_km, 2 * limits.bottom_km - at_km])
        direct, over, under = np.interp(
            mirrored_km[..., None] + sigma_km * _NORMAL_STEPS, depths_km, shares
        ).sum(axis=2)
        shares = direct - over - under
        shares = (shares - shares[0]) / (shares[-1] - shares[0])
        # Where nothing lies, the interval must not begin or end.
        lows_km = np.interp(np.maximum(_LEFT_ABOVE, _NO_SHARE), shares, at_km)
        highs_km = np.interp(np.minimum(_LEFT_ABOVE + CONFIDENCE, 1 - _NO_SHARE), shares, at_km)
        best = int(np.argmin(highs_km - lows_km))
        low_km, high_km = float(lows_km[best]), float(highs_km[best])
        if best == 0:
            low_km = float(at_km[np.searchsorted(shares, _NO_SHARE) - 1])
        ends = np.arange(-1, len(at_km) + 1).clip(0, len(at_km) - 1)
        density = (shares[ends[2:]] - shares[ends[:-2]]) / (at_km[ends[2:]] - at_km[ends[:-2]])
        return DepthProfile(at_km, np.maximum(density, 0.0)), (low_km, high_km)


class DepthPrior(NamedTuple):
    """The log of the density at depths that run from the highest allowed to the lowest."""

    depths_km: Floats
    log_density: Floats
    ground_km: float

    @property
    def range(self) -> DepthRange:
        return DepthRange(float(self.depths_km[0]), float(self.depths_km[-1]))

    def shares_between(self, edges_km: Floats) -> Floats:
        above = DepthProfile(self.depths_km, np.exp(self.log_density)).shares_above()
        shares = np.diff(np.interp(edges_km, self.depths_km, above)) + 1e-12
        return shares / shares.sum()


class FreeDepth(NamedTuple):
    """A depth to be found. ``shares`` are those of the whole Earth's bands, :data:`DEPTH_EDGES_KM`."""

    range: DepthRange
    model_top_km: float
    shares: Floats = DEPTH_SHARES

    def prior(self, distance_km: Floats, sensor_km: Floats) -> DepthPrior:
        """Under an epicentre at these distances from the sensors.

        The ground is taken at the highest sensor nearby. It may be higher where the sensors' heights differ
        or all lie under sea level, so there the prior fades upwards instead of ending.
        """
        if (nearest_km := float(distance_km.min())) >= _MAX_PLATEAU_KM:
            return _from_afar(self.range, self.shares, float(distance_km.mean()))
        beside_km = sensor_km[distance_km <= 2 * nearest_km + _BESIDE_KM]
        highest_km, lowest_km = float(beside_km.min()), float(beside_km.max())
        ground_km = ceiling_km = min(highest_km, 0.0)
        relief_km = max((lowest_km - highest_km) / 2, highest_km) if nearest_km < _MAX_RELIEF_KM else 0.0
        extra_km = [_WORLD_DEPTHS_KM]
        if relief_km > 0:
            ground_km, ceiling_km = highest_km, min(2 * highest_km - lowest_km, self.model_top_km, 0.0)
            extra_km.append(ground_km - relief_km * _RELIEF_STEPS)
        width_km = max(float(distance_km.mean()), _MIN_WIDTH_KM)
        if width_km < SMALL_NETWORK_KM:
            steps_km = width_km * _WIDTH_STEPS
            extra_km += [highest_km - steps_km, np.linspace(highest_km, lowest_km, 5), lowest_km + steps_km]
        limits = self.range.under(ceiling_km)
        depths_km = limits.cut(*extra_km)
        if len(depths_km) < _MIN_PROFILE_DEPTHS:
            depths_km = limits.cut(depths_km, np.linspace(*limits, _MIN_PROFILE_DEPTHS))
        outside_km = depths_km - depths_km.clip(highest_km, lowest_km)
        log_density = log_depth_density(depths_km, self.shares)
        log_density -= np.log1p((outside_km / (_SEEN_WIDTHS * width_km)) ** 2) / 2
        if relief_km > 0:
            log_density -= 2 * np.log1p((np.maximum(ground_km - depths_km, 0.0) / relief_km) ** 2)
        # Sensors under sea level are more often underground than on the sea floor.
        return DepthPrior(depths_km, log_density, min(ground_km, 0.0))


def _from_afar(allowed: DepthRange, shares: Floats, width_km: float) -> DepthPrior:
    """Where every sensor is so far off that its height tells nothing."""
    depths_km = _world_depths_km(allowed)
    seen = np.log1p((depths_km / (_SEEN_WIDTHS * width_km)) ** 2) / 2
    return DepthPrior(depths_km, log_depth_density(depths_km, shares) - seen, 0.0)


@lru_cache(maxsize=16)
def _world_depths_km(allowed: DepthRange) -> Floats:
    limits = allowed.under(0.0)
    depths_km = limits.cut(_WORLD_DEPTHS_KM)
    enough = len(depths_km) >= _MIN_PROFILE_DEPTHS
    return depths_km if enough else limits.cut(depths_km, np.linspace(*limits, _MIN_PROFILE_DEPTHS))


def shares_between(edges_km: Floats, shares: Floats) -> Floats:
    """The shares of the whole Earth's bands, dealt to the bands between other edges. They sum to 1."""
    dealt = np.diff(np.interp(edges_km, DEPTH_EDGES_KM, np.append(0.0, np.cumsum(shares))))
    if not dealt.any():  # all above sea level
        dealt = np.diff(edges_km)
    return dealt / dealt.sum()
