"""How much a direction adds to a time, among picks whose directions may be no better than chance."""

import math

from locator.traveltime.compiled import inner

_BACKAZIMUTH_VARIANCE = math.radians(12.0) ** 2
_SLOWNESS_SIGMA_S_DEG, _SLOWNESS_RANGE_S_DEG = 2.0, 20.0
# The share of directions that are no better than chance.
_WILD_SHARE = 0.3


@inner
def backazimuth_odds(cosine: float, variance: float) -> float:
    """Against any direction alike, from the residual's cosine and the source's own variance in radians²."""
    width = _BACKAZIMUTH_VARIANCE + variance
    return _WILD_SHARE + (1 - _WILD_SHARE) * math.sqrt(2 * math.pi / width) * math.exp((cosine - 1) / width)


@inner
def slowness_odds(residual_s_deg: float) -> float:
    density = math.exp(-0.5 * (residual_s_deg / _SLOWNESS_SIGMA_S_DEG) ** 2) / math.sqrt(2 * math.pi)
    return _WILD_SHARE + (1 - _WILD_SHARE) * density * _SLOWNESS_RANGE_S_DEG / _SLOWNESS_SIGMA_S_DEG
