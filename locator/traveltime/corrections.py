"""What a spherical table leaves out: the Earth's flattening and the station's height."""

from functools import cache
from pathlib import Path

import numpy as np

from locator.geodesy import KM_PER_DEG, Floats
from locator.traveltime.phases import ARRIVES_AS_S, CONSTANT_SPEED, PHASES
from locator.traveltime.tables import EarthModel, Ints

# Dziewonski and Gilbert's (1976) three coefficients, by phase, distance and depth. They hardly depend on
# the model, so ak135's serve all. scripts/make_ellipticity.py writes the file.
ELLIPTICITY_FILE = Path(__file__).with_name("ellipticity.npy")
ELLIPTICITY_STEP_DEG = 5.0
ELLIPTICITY_STEP_KM = 350.0

_AS_S = np.array([phase in ARRIVES_AS_S for phase in PHASES])
_GUIDED = np.array([phase in CONSTANT_SPEED for phase in PHASES])


def ellipticity_s(
    phases: Ints, distance_deg: Floats, azimuth: Floats, latitude: float, depth_km: float
) -> Floats:
    """Seconds to add to a spherical time, for a source at ``latitude`` and the azimuths to the stations."""
    table = _coefficients()
    along, down = distance_deg / ELLIPTICITY_STEP_DEG, max(depth_km, 0.0) / ELLIPTICITY_STEP_KM
    node, level = np.minimum(along.astype(int), table.shape[1] - 2), min(int(down), table.shape[2] - 2)
    at_depth = table[:, :, level] + (down - level) * (table[:, :, level + 1] - table[:, :, level])
    near, far = at_depth[phases, node], at_depth[phases, node + 1]
    zonal, tesseral, sectoral = (near + (along - node)[:, None] * (far - near)).T
    sine, cosine, bearing = np.cos(np.radians(latitude)), np.sin(np.radians(latitude)), np.radians(azimuth)
    return (
        zonal * (1.5 * cosine**2 - 0.5)
        + tesseral * (np.sqrt(3) * sine * cosine) * np.cos(bearing)
        + sectoral * (np.sqrt(0.75) * sine**2) * np.cos(2 * bearing)
    )


def elevation_s(model: EarthModel, phases: Ints, slowness_s_deg: Floats, elevation_m: Floats) -> Floats:
    """Seconds that a plane wave needs from the model's top up to the station."""
    speed_km_s = np.where(_AS_S[phases], model.surface_vs_km_s, model.surface_vp_km_s)
    vertical_s_km = np.sqrt(np.maximum(speed_km_s**-2.0 - (slowness_s_deg / KM_PER_DEG) ** 2, 0.0))
    return np.where(_GUIDED[phases], 0.0, vertical_s_km * (elevation_m / 1000 + model.depths_km[0]))


@cache
def _coefficients() -> Floats:
    return np.load(ELLIPTICITY_FILE).astype(float)
