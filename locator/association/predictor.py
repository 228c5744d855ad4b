"""A profile's travel times, errors and corrections, in the form that the compiled search and growth take."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locator.association.pool import Hypocentre, Pool, Records
from locator.association.search import slab_tables
from locator.corrections import AnyCorrections, applicable
from locator.geodesy import EARTH_RADIUS_KM, Floats, from_vector
from locator.location.error_model import time_errors
from locator.location.priors import chance_of_being_read
from locator.profile import Profile
from locator.times import from_seconds
from locator.traveltime import EarthModel
from locator.traveltime.compiled import inner
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.prediction import Delays, correct, name_branches
from locator.traveltime.rays import paths_from, trace
from locator.traveltime.tables import DISTANCE_STEPS, NODES_PER_ROOT_DEG

FIRST = (PHASE_INDEX["P"], PHASE_INDEX["S"])
# From here on a station's first wave has come through the core.
CORE_DEG = 114.0
# Sources share corrections within cells this much smaller than the way to the third station, up to a limit.
_CELL_SHARE, _MAX_CELL_KM = 0.5, 128.0
_CELL_LOG_DEPTH = 0.5
# A calibration is looked up afresh this often, since a station's terms can step.
_EPOCH_S = 3600.0
_USUAL_DEPTH_KM = 10.0


# By phase and distance node: the reader's and the model's error, and the chance that the phase is read there.
PATH = np.dtype([("reading_s", float), ("model_s", float), ("read", float)])
# By site and wave: all that is added to a table's time, and the share of the model's variance that is left.
TERM = np.dtype([("delay_s", float), ("model_share", float)])


class Tables(NamedTuple):
    times_s: NDArray[np.float32]
    slownesses_s_deg: NDArray[np.float32]
    exists: NDArray[np.bool_]
    depths_km: Floats
    paths: Records
    min_depth_km: float
    max_depth_km: float


class Predictor:
    """``usual`` holds the terms that serve before a source is known: those for one amid the stations."""

    def __init__(
        self, profile: Profile, model: EarthModel, corrections: AnyCorrections | None, pool: Pool
    ) -> None:
        self.profile, self.model, self._pool = profile, model, pool
        self.applied = applicable(corrections, model)
        errors = time_errors(model.local, profile.errors).as_independent()
        paths = np.empty(errors.reading.shape, PATH)
        paths["reading_s"], paths["model_s"] = errors.reading, np.hypot(errors.path, errors.region)
        paths["read"] = chance_of_being_read() * model.exists.any(axis=2)
        top_km = max(profile.search.min_depth_km, float(model.depths_km[0]))
        self.tables = Tables(
            model.times_s,
            model.slownesses_s_deg,
            model.exists,
            model.depths_km,
            paths,
            float(top_km),
            float(max(profile.search.max_depth_km, top_km)),
        )
        self.slabs = slab_tables(model, profile.errors)
        self._terms: dict[tuple[float, ...], Records] = {}
        weights = pool.sites["activity"] * (
            1e-9 + profile.region.holds(pool.position) if profile.region else 1
        )
        centre = weights @ pool.position
        amid = Hypocentre(centre / np.linalg.norm(centre), _USUAL_DEPTH_KM, np.median(pool.onsets["time_s"]))
        delays = self._delays(amid)
        self.usual = _by_wave(delays.total_s - delays.ellipticity_s, np.ones_like(delays.model_share))

    def exact_terms(self, source: Hypocentre) -> Records:
        delays = self._delays(source)
        return _by_wave(delays.total_s, delays.model_share)

    def terms_near(self, source: Hypocentre) -> Records:
        """Corrections change slowly with the source, so those at the middle of its cell serve."""
        cosines = self._pool.position @ source.position
        cosines.sort()
        third_km = math.acos(min(max(cosines[-3:][0], -1), 1)) * EARTH_RADIUS_KM
        way_km = math.hypot(third_km, source.depth_km) + 0.01
        size = min(2.0 ** math.floor(math.log2(_CELL_SHARE * way_km)), _MAX_CELL_KM) / EARTH_RADIUS_KM
        cell = [round(part / size) * size for part in source.position.tolist()]
        level = round(math.asinh(source.depth_km / 4) / _CELL_LOG_DEPTH)
        epoch = source.time_s // _EPOCH_S if self.applied.has_time_terms else 0
        key = (*cell, level, epoch)
        if key not in self._terms:
            depth_km = min(4 * math.sinh(level * _CELL_LOG_DEPTH), self.tables.max_depth_km)
            middle = Hypocentre(np.array(cell) / math.hypot(*cell), depth_km, source.time_s)
            self._terms[key] = self.exact_terms(middle)
        return self._terms[key]

    def _delays(self, source: Hypocentre) -> Delays:
        """Of each site's first P, and then of each one's first S."""
        model, depth_km = self.model, source.depth_km
        paths = paths_from(source.position, np.tile(self._pool.position, (2, 1)))
        phases = np.repeat(FIRST, len(self._pool.stations))
        phases[(phases == FIRST[0]) & (paths.distance_deg >= CORE_DEG)] = PHASE_INDEX["PKPdf"]
        rays = trace(model, paths.distance_deg, phases[:, None], np.array([depth_km]))
        time_s, branches = rays.time_s[:, 0, 0], phases
        if self.applied.has_time_terms:
            branches = name_branches(model, phases, phases, paths.distance_deg, time_s, depth_km)
        latitude, longitude = from_vector(source.position)
        delays = correct(
            model,
            self.applied.at(from_seconds(source.time_s)),
            (float(latitude), float(longitude), depth_km),
            self._pool.stations * 2,
            phases,
            branches,
            paths.distance_deg,
            paths.azimuth,
            rays.slowness_s_deg[:, 0, 0],
        )
        # The kernels read the tables, which a ray that is traced near the source departs from.
        tabled_s = model.interpolate(model.times_s, phases, paths.distance_deg, depth_km)
        return delays._replace(elevation_s=delays.elevation_s + time_s - tabled_s)


def _by_wave(delay_s: Floats, model_share: Floats) -> Records:
    terms = np.empty((len(delay_s) // 2, 2), TERM)
    terms["delay_s"], terms["model_share"] = delay_s.reshape(2, -1).T, model_share.reshape(2, -1).T
    return terms


@inner
def distance_node(distance_deg: float) -> tuple[int, float]:
    node = min(int(math.sqrt(distance_deg) * NODES_PER_ROOT_DEG), DISTANCE_STEPS - 1)
    return node, (distance_deg * NODES_PER_ROOT_DEG**2 - node * node) / (2 * node + 1)


@inner
def depth_node(depths_km: Floats, depth_km: float) -> tuple[int, float]:
    level = 0
    while level < len(depths_km) - 2 and depths_km[level + 1] <= depth_km:
        level += 1
    return level, (depth_km - depths_km[level]) / (depths_km[level + 1] - depths_km[level])


@inner
def bilinear(
    table: NDArray[np.float32], phase: int, node: int, level: int, along: float, down: float
) -> float:
    near = table[phase, node, level] * (1 - down) + table[phase, node, level + 1] * down
    far = table[phase, node + 1, level] * (1 - down) + table[phase, node + 1, level + 1] * down
    return float(near * (1 - along) + far * along)
