"""The regional phases, from the rays of a spherical model, and the guided waves of any."""

import numpy as np

from locator.geodesy import KM_PER_DEG
from locator.traveltime.phases import CONSTANT_SPEED
from locator.traveltime.tables import DISTANCES_DEG, Branch

# How far a wave is still called by its crustal or its uppermost-mantle name.
MAX_CRUSTAL_DEG = 12.0
MAX_MANTLE_LID_DEG = 20.0


def name_regional_waves(
    wave: str, layer: int, direct: Branch, turning: list[Branch], above: dict[str, Branch]
) -> dict[str, Branch]:
    """The g, b and n branches of ``wave`` (P or S) from a source in ``layer``.

    Layers count 0 for the upper crust, 1 for the lower and 2 for the mantle. ``turning`` holds the rays that
    turn in each, ``direct`` those that leave upwards, and ``above`` the phases of the next depth up.
    """
    waves = [branch.or_earlier(direct) if at == layer else branch for at, branch in enumerate(turning)]
    named = {f"{wave}n": waves[2].between(0, MAX_MANTLE_LID_DEG)}
    if layer == 2:
        return named
    named[f"{wave}b"] = _onward(waves[1])
    guided = _onward(waves[layer])
    if layer == 1 and f"{wave}g" in above:
        # From the lower crust, what is read as Pg is the direct wave nearby and the slower guided one afar.
        upper = above[f"{wave}g"]
        guided = guided.replaced(upper.time_s > guided.time_s, upper)
    return named | {f"{wave}g": guided}


def guided_waves(depth_km: float, layer: int) -> dict[str, Branch]:
    """The constant-speed phases. Lg and Rg need a source in the crust."""
    branches = {}
    for phase, (speed_km_s, limit_deg) in CONSTANT_SPEED.items():
        if phase == "Lg" and layer < 2:
            path_km = np.hypot(DISTANCES_DEG * KM_PER_DEG, max(depth_km, 1e-3))
            slowness = DISTANCES_DEG * KM_PER_DEG**2 / (path_km * speed_km_s)
            branches[phase] = Branch(path_km / speed_km_s, slowness).between(0, limit_deg)
        elif phase in ("T", "I") or layer < 2:
            branches[phase] = Branch.line(0.0, speed_km_s, 0, limit_deg)
    return branches


def _onward(branch: Branch) -> Branch:
    """A crustal wave carried on to the limit of its name, as the crust guides it."""
    if not branch.arrives.any():
        return branch
    return branch.continued().between(DISTANCES_DEG[branch.arrives][0], MAX_CRUSTAL_DEG)
