"""What a solution admits to: its region and its depth's interval, with the errors that no residual shows."""

import math
from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

import numpy as np

from locator.geodesy import KM_PER_DEG, from_vector
from locator.location.basin import Basin
from locator.location.consistency import spare_lines
from locator.location.depths import DepthProfile, DepthRange
from locator.location.error_model import NEARER_STATIONS, hidden_shift_km
from locator.location.fit import Fit
from locator.location.options import Options
from locator.location.readings import CHECKABLE_TIMES, PickArrays
from locator.location.region import Region, basin_region, no_region, normal_region

# With this many spare lines, and a spread this small against the distances, the posterior is normal. Under
# the second count, the spread must also be under so many km, since slownesses change with distance.
MIN_SPARE = 4
_LINEAR_SHARE = 0.12
_MANY_SPARE = 10
_LINEAR_KM = 80.0
# Student's t leaves heavier tails with few readings: the variance grows by this over the spare lines.
_TAIL_LINES = 2.2
# A reading whose error follows that distribution tells 3/4 of what a normal one of its scale does.
_STATED_SCALE = 4 / 3
# A depth is resolved when its 90% interval is narrower than a share of the depth under the ground, plus the
# distance to the nearer stations up to a limit. It must rest on times: slowness alone gives a depth that is
# only as good as the model's top layer.
_RESOLVED_SHARE = 0.5
_RESOLVED_KM = 10.0
# An interval that fills more of the allowed range than this is narrow only because the range is.
_MAX_RANGE_SHARE = 0.5
_MIN_SIGMA_KM = 1e-6


class Uncertainty(NamedTuple):
    region: Region
    depth_interval_km: tuple[float, float]
    depth_profile: DepthProfile | None
    depth_resolved: bool
    time_s: float


def is_normal(fit: Fit) -> bool:
    """Whether the fit's covariance describes the posterior about it."""
    slant_deg = np.sort(fit.identity.slant_deg[fit.residuals.time_used])
    covariance, spare = fit.spread.covariance, spare_lines(fit)
    spread_km = math.sqrt(covariance[0, 0] + covariance[1, 1])
    return (
        spare >= MIN_SPARE
        and spread_km < _LINEAR_SHARE * KM_PER_DEG * slant_deg[len(slant_deg) // 2]
        and (spare >= _MANY_SPARE or spread_km < _LINEAR_KM)
    )


def nearer_distance(distances: Iterable[float]) -> float:
    """The mean distance of the nearer stations."""
    return fmean(sorted(distances)[:NEARER_STATIONS])


def widest_resolved_km(nearer_km: float, buried_km: float) -> float:
    """The widest 90% interval with which a depth so far under the ground counts as resolved."""
    return min(nearer_km, _RESOLVED_KM) + _RESOLVED_SHARE * min(max(buried_km, 0.0), nearer_km)


def _least_scale(readings: PickArrays, fit: Fit) -> float:
    """Small residuals may show that the model is better than usual, but not that a pick is."""
    used = fit.residuals.time_used
    return (
        _STATED_SCALE
        * float(np.fmax(readings.time_error_s[used] / fit.identity.sigma_s[used], 0.0).mean()) ** 2
    )


def assess(readings: PickArrays, options: Options, fit: Fit, basin: Basin | None) -> Uncertainty:
    """The fit's own spread and the hidden shift, which a known medium or a calibration shrinks."""
    used, identity, spread, source = fit.residuals.time_used, fit.identity, fit.spread, fit.source
    sites = dict(zip(readings.site[used].tolist(), identity.slant_deg[used].tolist(), strict=True))
    nearer_km = KM_PER_DEG * nearer_distance(sites.values())
    # Where the residuals show the Earth to be rougher than usual, so is the part that they do not show.
    left = options.errors.model * math.sqrt(identity.model_share[used].mean() * max(spread.scale, 1.0))
    across_km, down_km = (left * shift_km for shift_km in hidden_shift_km(nearer_km))
    hidden_km2 = np.diag([across_km, across_km, down_km]) ** 2
    if corrected := 1 - identity.model_share[used].mean():
        hidden_km2 += corrected * readings.corrections.common_shift(*map(float, from_vector(source.vector)))

    if options.epicentre:
        region = no_region()
    elif basin is None or is_normal(fit):
        tails = 1 + _TAIL_LINES / spare_lines(fit)
        tails *= max(_least_scale(readings, fit) / spread.scale, 1.0)
        region = normal_region(source.vector, tails * spread.covariance[:2, :2] + hidden_km2[:2, :2])
    else:
        region = basin_region(basin.widened(math.sqrt(hidden_km2[:2, :2].trace() / 2)), source.vector)
    if fit.prior is None:
        return Uncertainty(region, (source.depth_km,) * 2, None, False, math.sqrt(spread.covariance[2, 2]))

    down_km = max(math.sqrt(hidden_km2[2, 2] + spread.depth_pull_km2), _MIN_SIGMA_KM)
    profile, (low_km, high_km) = spread.profile.widened(down_km, fit.prior.ground_km)
    low_km, high_km = min(low_km, source.depth_km), max(high_km, source.depth_km)
    top_km, bottom_km = limits = fit.prior.range
    widest_km = widest_resolved_km(nearer_km, source.depth_km - fit.prior.ground_km)
    # A depth that presses on a limit which the user set is that limit's, not the picks'.
    depths_km, density = spread.profile
    pressed = any(
        limit == chosen != usual and depths_km[end] == limit and density[end] > density.max() / 2
        for end, limit, chosen, usual in zip(
            (0, -1), limits, options.depth_range_km, DepthRange(), strict=True
        )
    )
    narrow = high_km - low_km < min(widest_km, _MAX_RANGE_SHARE * (bottom_km - top_km))
    resolved = narrow and not pressed and np.count_nonzero(used) >= CHECKABLE_TIMES
    later_s = down_km * float(identity.rays.depth_slope_s_km[used].mean())
    time_s = math.sqrt(spread.covariance[2, 2] + later_s**2)
    return Uncertainty(region, (low_km, high_km), profile, bool(resolved), time_s)
