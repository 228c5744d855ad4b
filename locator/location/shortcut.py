"""Most events are recorded well enough that only one place can fit. They need no search of the globe."""

from collections.abc import Iterator

import numpy as np

from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats
from locator.location.consistency import is_consistent, spare_lines
from locator.location.fit import Fit
from locator.location.readings import PickArrays
from locator.location.search import glance
from locator.location.stage import Stage
from locator.location.uncertainty import MIN_SPARE, is_normal
from locator.traveltime.rays import paths_from

# Where the first so many stations lie within this distance of the very first, the source may be among them.
_FIRST_STATIONS = 4
_NEAR_DEG = 2.0
_USUAL_DEPTH_KM = 10.0
_MIN_OFF_KM = 0.01
_GLANCE_OFF_KM = 80.0
_MAX_MOVE_SHARE, _FREE_MOVE_KM = 6.0, 50.0
# A fit convinces if it uses this share of the times, and its residuals scale the variances by less than the
# first figure. The second will do if many times are used, nearly all of them as they were named.
_MIN_USED_SHARE = 0.8
_MAX_SCALES = (1.3, 3.0)
_MANY_TIMES = 12
_MIN_PLAIN_SHARE = 0.93
# Past the last kink that the upper mantle gives the first arrival, no second minimum lies beside a fit. There
# one blunder, or variances up to this scale, call for no wider search.
_SMOOTH_DEG = 24.0
_MAX_SMOOTH_SCALE = 1.8
# Its mirror image must change the times by this many of their scales, in all.
_REFUTING_SCALES = 15.0


def only_solution(stage: Stage) -> Fit | None:
    """The fit from a quick guess, if so many readings confirm it that no other place could fit as well."""
    readings = stage.readings
    if np.count_nonzero(readings.use_time) < MIN_SPARE + 3:
        return None
    for vector, depth_km, off_km in _guesses(stage):
        fit = stage.refine(vector, depth_km, off_km)
        if fit is not None and _stayed(fit, vector, depth_km, off_km) and _convinces(readings, fit):
            return fit
    return None


def _guesses(stage: Stage) -> Iterator[tuple[Floats, float, float]]:
    """Epicentres and depths, each with how far it may be off in km."""
    readings = stage.readings
    timed = np.flatnonzero(readings.use_time)
    in_order = timed[np.argsort(readings.time_s[timed], kind="stable")]
    firsts: dict[int, int] = {}
    for row in in_order[: 3 * _FIRST_STATIONS].tolist():
        firsts.setdefault(int(readings.site[row]), row)
    rows = list(firsts.values())[:_FIRST_STATIONS]
    vectors = readings.vector[rows]
    reach_km = float(np.sqrt(((vectors - vectors[0]) ** 2).sum(axis=1).max())) * EARTH_RADIUS_KM
    if reach_km < _NEAR_DEG * KM_PER_DEG:
        middle = vectors.sum(axis=0) + vectors[0]
        depth_km = float(readings.sensor_km[rows].mean()) + min(reach_km / 2, _USUAL_DEPTH_KM)
        yield middle / np.sqrt(middle @ middle), depth_km, max(reach_km, _MIN_OFF_KM) / 2
    yield *glance(*stage.scene(180.0)), _GLANCE_OFF_KM


def _stayed(fit: Fit, vector: Floats, depth_km: float, off_km: float) -> bool:
    """A fit that has run far from its guess was not guessed. Deep beside a network, it mimics a teleseism."""
    across_km = float(np.linalg.norm(fit.source.vector - vector)) * EARTH_RADIUS_KM
    moved_km = np.hypot(across_km, fit.source.depth_km - depth_km)
    return bool(moved_km <= max(_MAX_MOVE_SHARE * off_km, _FREE_MOVE_KM))


def _convinces(readings: PickArrays, fit: Fit) -> bool:
    used = fit.residuals.time_used
    rejected = int(np.count_nonzero(readings.claimed & ~used))
    plain = np.count_nonzero(used & (fit.identity.table == readings.phases[:, 0]))
    unanimous = plain >= max(_MANY_TIMES, _MIN_PLAIN_SHARE * np.count_nonzero(readings.claimed))
    smooth = fit.identity.paths.distance_deg[readings.use_time].min() > _SMOOTH_DEG
    # Widened gates and other names together can make a wrong place fit.
    if fit.identity.widening > 1 and plain < np.count_nonzero(used):
        return False
    return bool(
        rejected <= (1 - _MIN_USED_SHARE) * np.count_nonzero(readings.claimed)
        and spare_lines(fit) >= MIN_SPARE + min(max(rejected - int(smooth), 0), MIN_SPARE)
        and fit.spread.scale < max(_MAX_SCALES[bool(unanimous)], smooth * _MAX_SMOOTH_SCALE)
        and is_normal(fit)
        and is_consistent(readings, fit)
        and not _has_mirror(readings, fit)
    )


def _has_mirror(readings: PickArrays, fit: Fit) -> bool:
    """Stations near one great circle cannot tell a source from its image on the other side."""
    used, identity, source = fit.residuals.time_used, fit.identity, fit.source.vector
    vectors = readings.vector[used]
    pole = np.linalg.eigh(vectors.T @ vectors)[1][:, 0]
    # Stations on both sides of the source, as seen across that circle, leave it no image.
    heights = vectors @ pole
    if heights.min() < source @ pole < heights.max():
        return False
    image = paths_from(source - 2 * (source @ pole) * pole, vectors)
    later_s = (image.distance_deg - identity.paths.distance_deg[used]) * identity.rays.slowness_s_deg[used]
    scaled = (later_s - np.median(later_s)) / identity.gate_s[used]
    return bool(scaled @ scaled < _REFUTING_SCALES**2)
