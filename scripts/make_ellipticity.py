"""Tabulate ak135's ellipticity coefficients with EllipticiPy (Russell et al. 2022).

A ray costs 20 ms, which is too slow for a first start, so the table travels with the package. Run this
after changing the list of phases.
"""

import numpy as np
from ellipticipy.tools import ellipticity_coefficients
from obspy.taup import TauPyModel

from locator.geodesy import Floats
from locator.model import MAX_DEPTH_KM
from locator.traveltime.corrections import ELLIPTICITY_FILE, ELLIPTICITY_STEP_DEG, ELLIPTICITY_STEP_KM
from locator.traveltime.phases import PHASE_INDEX, PHASES
from locator.traveltime.taup import TAUP_NAMES

DISTANCES_DEG = np.arange(0, 181, ELLIPTICITY_STEP_DEG)
DEPTHS_KM = np.arange(0, MAX_DEPTH_KM + 1, ELLIPTICITY_STEP_KM)
NAMES = TAUP_NAMES | {
    "P": ("p", "P", "Pdiff"),
    "S": ("s", "S", "Sdiff"),
    "PKPab": ("PKP",),
    "PKPbc": ("PKP",),
}


def along_distance(model: TauPyModel, phase: str, depth_km: float) -> Floats:
    """The coefficients at every distance; where the phase does not arrive, the nearest ones."""
    known = {}
    for distance_deg in DISTANCES_DEG:
        rays = model.get_ray_paths(max(depth_km, 1.0), np.clip(distance_deg, 0.01, 179.9), NAMES[phase])
        rays = [ray for ray in rays if ray.purist_distance <= 180]
        if rays:
            known[distance_deg] = ellipticity_coefficients(rays[-1 if phase == "PKPab" else 0])
    return np.stack([np.interp(DISTANCES_DEG, list(known), row) for row in np.array([*known.values()]).T], 1)


def main() -> None:
    model = TauPyModel("ak135")
    table = np.zeros((len(PHASES), len(DISTANCES_DEG), len(DEPTHS_KM), 3), np.float32)
    for phase in NAMES:
        table[PHASE_INDEX[phase]] = np.stack([along_distance(model, phase, depth) for depth in DEPTHS_KM], 1)
    for phase in ("Pg", "Pb", "Pn", "Sg", "Sb", "Sn"):
        table[PHASE_INDEX[phase]] = table[PHASE_INDEX[phase[0]]]
    np.save(ELLIPTICITY_FILE, table)


if __name__ == "__main__":
    main()
