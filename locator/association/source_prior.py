"""Where and how often events are expected, before their picks are looked at."""

import math

import numpy as np

from locator.association.fit import DEPTH_OFFSET_KM, LOG_DEPTH_SIGMA, USUAL_LOG_DEPTH
from locator.association.pool import Hypocentre, Pool, Records
from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats
from locator.profile import Profile
from locator.traveltime.compiled import inner, kernel

_USUAL_WAIT_S = 600.0  # between events, unless those found come faster
# Events are counted this far to either side, for their rate and their places.
_RATE_REACH_S, _PLACE_REACH_S = 1200.0, 86400.0
_NEAREST_KM = 20.0
_DECADES = math.log(20_000 / _NEAREST_KM)
# The share of the normal prior of log depth that lies under the ground.
_UNDERGROUND = 0.5 * math.erfc((math.log(DEPTH_OFFSET_KM) - USUAL_LOG_DEPTH) / LOG_DEPTH_SIGMA / math.sqrt(2))
# Of n known events, one more falls near one of them with probability n/(n + 2), up to this.
_MAX_CLUSTERED_SHARE = 0.9
# A sequence is this wide, as a share of its way to the nearest station, within limits; and this in log depth.
_CLUSTER_WIDTH, _MIN_CLUSTER_KM, _MAX_CLUSTER_KM, _CLUSTER_LOG_DEPTH = 0.2, 3.0, 40.0, 0.3
# The share of events that a regional profile's own region has, and that is left outside one that confines.
_REGION_SHARE, _OUTSIDE_SHARE = 0.5, 0.02

_KNOWN = np.dtype(
    [("position", float, 3), ("log_depth", float), ("time_s", float), ("belief", float), ("number", int)]
)


class SourcePrior:
    """It learns from the events that are chosen, each counted as far as it is believed."""

    def __init__(self, pool: Pool) -> None:
        self._sites = pool.sites
        self._first_s, self._last_s = pool.onsets["time_s"][[0, -1]].tolist()
        self._rows = np.zeros(64, _KNOWN)
        self._row_of: dict[int, int] = {}
        self._spare = list(range(len(self._rows)))

    def add(self, number: int, source: Hypocentre, belief: float) -> None:
        if not self._spare:
            self._spare = list(range(len(self._rows), 2 * len(self._rows)))
            self._rows = np.concatenate([self._rows, np.zeros_like(self._rows)])
        self._row_of[number] = row = self._spare.pop()
        log_depth = math.log(source.depth_km + DEPTH_OFFSET_KM)
        self._rows[row] = (source.position, log_depth, source.time_s, belief, number)

    def remove(self, number: int) -> None:
        self._spare.append(row := self._row_of.pop(number))
        self._rows["belief"][row] = 0.0

    @property
    def known(self) -> Records:
        """The chosen events, with their ``number``, ``position`` and ``time_s``."""
        return self._rows[self._rows["belief"] > 0]

    def log_density(self, source: Floats, covariance: Floats, home: Profile, inside: bool) -> float:
        """Of events per km², log depth and second. ``inside``: the first station's profile has it."""
        per_km2, per_depth, clustered, share, count = _densities(source, covariance, self._sites, self._rows)
        if home.region and inside:
            per_km2 += _REGION_SHARE * (1 / home.region.area_km2 - per_km2)
        elif home.region:
            per_km2 *= _OUTSIDE_SHARE if home.search.confine else 1 - _REGION_SHARE
        time_s = float(source[4])
        span_s = min(time_s + _RATE_REACH_S, self._last_s) - max(time_s - _RATE_REACH_S, self._first_s)
        per_s = max(count / (max(span_s, 0.0) + _USUAL_WAIT_S / 2), 1 / _USUAL_WAIT_S)
        return math.log(((1 - share) * per_km2 * per_depth + share * clustered) * per_s)


@inner
def _normal(offset: float, variance: float) -> float:
    return math.exp(-0.5 * offset * offset / variance) / math.sqrt(2 * math.pi * variance)


@kernel
def _densities(
    source: Floats, covariance: Floats, sites: Records, known: Records
) -> tuple[float, float, float, float, float]:
    """Of any event that these stations pick, by place and depth; of known ones; their share and count."""
    per_km2, nearest_km2, log_depth = 0.0, math.inf, math.log(source[3] + DEPTH_OFFSET_KM)
    for number in range(len(sites)):
        place = sites[number].position
        cosine = place[0] * source[0] + place[1] * source[1] + place[2] * source[2]
        distance_km2 = (math.degrees(math.acos(min(max(cosine, -1.0), 1.0))) * KM_PER_DEG) ** 2
        per_km2 += sites[number].activity / (distance_km2 + _NEAREST_KM**2) / (2 * math.pi * _DECADES)
        nearest_km2 = min(nearest_km2, distance_km2)
    width_km2 = min(_MIN_CLUSTER_KM**2 + _CLUSTER_WIDTH**2 * nearest_km2, _MAX_CLUSTER_KM**2)
    width_km2 = 2 * width_km2 + covariance[0, 0] + covariance[1, 1]
    clustered = total = count = 0.0
    for number in range(len(known)):
        event = known[number]
        if event.belief > 0 and abs(event.time_s - source[4]) < _PLACE_REACH_S:
            apart_km2 = 0.0
            for axis in range(3):
                apart_km2 += ((event.position[axis] - source[axis]) * EARTH_RADIUS_KM) ** 2
            # Aftershocks thin out as a power of distance, not as a normal curve.
            density = event.belief / (math.pi * width_km2 * (1 + apart_km2 / width_km2) ** 2)
            clustered += density * _normal(
                event.log_depth - log_depth, _CLUSTER_LOG_DEPTH**2 + covariance[2, 2]
            )
            total += event.belief
            count += event.belief * (abs(event.time_s - source[4]) < _RATE_REACH_S)
    per_depth = _normal(log_depth - USUAL_LOG_DEPTH, LOG_DEPTH_SIGMA**2) / _UNDERGROUND
    return (
        per_km2,
        per_depth,
        clustered / max(total, 1e-9),
        min(total / (total + 2), _MAX_CLUSTERED_SHARE),
        count,
    )
