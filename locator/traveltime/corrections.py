"""What a spherical table leaves out: the Earth's flattening."""

import math
from functools import cache
from pathlib import Path

import numpy as np

from locator.geodesy import FLATTENING, Floats
from locator.traveltime.compiled import inner, kernel
from locator.traveltime.medium import Medium
from locator.traveltime.rays import nearness
from locator.traveltime.tables import EarthModel, Ints

# Dziewonski and Gilbert's (1976) three coefficients, by phase, distance and depth. They hardly depend on
# the model, so ak135's serve all. scripts/make_ellipticity.py writes the file.
ELLIPTICITY_FILE = Path(__file__).with_name("ellipticity.npy")
ELLIPTICITY_STEP_DEG = 5.0
ELLIPTICITY_STEP_KM = 350.0


def ellipticity_s(
    model: EarthModel,
    phases: Ints,
    distance_deg: Floats,
    azimuth: Floats,
    slowness_s_deg: Floats,
    latitude: float,
    depth_km: float,
) -> Floats:
    """Seconds to add to a spherical time, for a source at ``latitude`` and the azimuths to the stations.

    Near the source, all that the flattening does is to change the length of a degree.
    """
    rays = phases, distance_deg, azimuth, slowness_s_deg
    return _ellipticity_s(model.medium, _coefficients(), *rays, float(latitude), float(depth_km))


@inner
def _coefficient(table: Floats, phase: int, distance_deg: float, depth_km: float, order: int) -> float:
    along, down = distance_deg / ELLIPTICITY_STEP_DEG, max(depth_km, 0.0) / ELLIPTICITY_STEP_KM
    node, level = min(int(along), table.shape[1] - 2), min(int(down), table.shape[2] - 2)
    along, down = along - node, down - level
    near = table[phase, node, level, order] * (1 - down) + table[phase, node, level + 1, order] * down
    far = table[phase, node + 1, level, order] * (1 - down) + table[phase, node + 1, level + 1, order] * down
    return near * (1 - along) + far * along


@kernel
def _ellipticity_s(
    medium: Medium,
    table: Floats,
    phases: Ints,
    distance_deg: Floats,
    azimuth: Floats,
    slowness_s_deg: Floats,
    latitude: float,
    depth_km: float,
) -> Floats:
    sine, cosine = math.sin(math.radians(latitude)), math.cos(math.radians(latitude))
    factors = 1.5 * sine**2 - 0.5, math.sqrt(3) * sine * cosine, math.sqrt(0.75) * cosine**2
    stretch = FLATTENING * (1 / 3 - sine**2)
    delays_s = np.empty(len(phases))
    for i in range(len(phases)):
        near = nearness(medium, phases[i], distance_deg[i], depth_km)
        delays_s[i] = near * stretch * slowness_s_deg[i] * distance_deg[i]
        for order in range(3 if near < 1 else 0):
            term = _coefficient(table, phases[i], distance_deg[i], depth_km, order)
            delays_s[i] += (1 - near) * term * factors[order] * math.cos(order * math.radians(azimuth[i]))
    return delays_s


@cache
def _coefficients() -> Floats:
    return np.load(ELLIPTICITY_FILE).astype(float)
