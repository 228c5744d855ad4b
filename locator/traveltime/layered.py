"""Tables for a network's own flat layers, joined to a global model beyond their reach."""

from functools import reduce

import numpy as np

from locator.errors import InputError
from locator.geodesy import KM_PER_DEG, Floats
from locator.model import MAX_DEPTH_KM, LayeredModel
from locator.traveltime.phases import PHASE_INDEX, PHASES
from locator.traveltime.regional import MAX_MANTLE_LID_DEG, guided_waves, name_regional_waves
from locator.traveltime.tables import DEPTHS_KM, DISTANCES_DEG, Branch, EarthModel, stack_branches

# The first P and S pass from the flat layers to the global model between these distances.
BLEND_DEG = (8.0, 15.0)
# A layer at least this fast is taken for the mantle where the model marks no Moho.
MANTLE_VP_KM_S = 7.6
# Tangents of the direct rays' angles in the fastest layer that they cross.
_RAY_TANGENTS = np.concatenate([[0.0], np.geomspace(0.02, 1e7, 140)])


def build_from_layers(layers: LayeredModel, beyond: EarthModel) -> EarthModel:
    """Tabulate flat layers. Teleseismic phases and distances come from ``beyond``."""
    if fault := layers.fault():
        raise InputError(fault[1], layers.name)
    tops_km = np.array([min(layers.tops_km[0], 0.0), *layers.tops_km[1:]])
    moho_km = layers.moho_km
    if moho_km is None:
        mantle_tops = tops_km[1:][np.array(layers.vp_km_s[1:]) >= MANTLE_VP_KM_S]
        moho_km = float(mantle_tops[0]) if len(mantle_tops) else np.inf
    crust_km = (moho_km if layers.conrad_km is None else layers.conrad_km, moho_km)
    depths_km = np.union1d(DEPTHS_KM, [*np.arange(tops_km[0], 0), *tops_km[tops_km < MAX_DEPTH_KM]])

    by_depth: list[dict[str, Branch]] = []
    for depth_km in depths_km:
        layer = int(np.searchsorted(crust_km, depth_km))
        branches = guided_waves(depth_km - tops_km[0], layer)
        for wave, speeds in (("P", np.array(layers.vp_km_s)), ("S", np.array(layers.vs_km_s))):
            direct = _direct_wave(tops_km, speeds, depth_km)
            turning = [Branch.absent()] * 3
            for index in (np.flatnonzero(tops_km[1:] >= depth_km) + 1).tolist():
                region = int(np.searchsorted(crust_km, tops_km[index], side="right"))
                turning[region] = turning[region].or_earlier(_head_wave(tops_km, speeds, depth_km, index))
            branches |= name_regional_waves(wave, layer, direct, turning, by_depth[-1] if by_depth else {})
            branches[wave] = reduce(Branch.or_earlier, turning, direct)
        by_depth.append(branches)

    times, slownesses, exists = stack_branches(by_depth)
    own = {phase for branches in by_depth for phase in branches}
    blend = np.interp(DISTANCES_DEG, BLEND_DEG, (0.0, 1.0))[:, None]
    for phase in (set(PHASES) - own) | {"P", "S"}:
        index, share = PHASE_INDEX[phase], blend if phase in own else 1.0
        place = (index, DISTANCES_DEG[:, None], np.maximum(depths_km, 0.0))
        times[index] += share * (beyond.interpolate(beyond.times_s, *place) - times[index])
        slownesses[index] += share * (beyond.interpolate(beyond.slownesses_s_deg, *place) - slownesses[index])
        exists[index] = beyond.interpolate(beyond.exists, *place) >= 0.5
    speeds_km_s = layers.vp_km_s[0], layers.vs_km_s[0]
    return EarthModel(layers.name, depths_km, times, slownesses, exists, *speeds_km_s, local=True)


def _thickness_above(tops_km: Floats, depth_km: float) -> Floats:
    return np.diff(np.minimum(np.append(tops_km, np.inf), depth_km))


def _direct_wave(tops_km: Floats, speeds: Floats, depth_km: float) -> Branch:
    thickness = _thickness_above(tops_km, depth_km)
    crossed = thickness > 1e-6
    if not crossed.any():
        return Branch.line(0.0, speeds[0], 0, MAX_MANTLE_LID_DEG)
    thickness, speeds = thickness[crossed], speeds[crossed]
    ratio, tangent = speeds / speeds.max(), _RAY_TANGENTS[:, None]
    # Snell's law, written so that a nearly level ray loses no digits.
    sine = ratio * tangent / np.hypot(1, tangent)
    cosine = np.sqrt(1 + (1 - ratio**2) * tangent**2) / np.hypot(1, tangent)
    distance_deg = (thickness * sine / cosine).sum(axis=1) / KM_PER_DEG
    time_s = (thickness / (speeds * cosine)).sum(axis=1)
    return Branch.through_rays(distance_deg, time_s, sine[:, 0] / speeds[0] * KM_PER_DEG)


def _head_wave(tops_km: Floats, speeds: Floats, depth_km: float, index: int) -> Branch:
    """The wave along the top of layer ``index``, which needs every layer above to be slower."""
    if speeds[:index].max() >= speeds[index]:
        return Branch.absent()
    legs_km = (2 * _thickness_above(tops_km, tops_km[index]) - _thickness_above(tops_km, depth_km))[:index]
    sine = speeds[:index] / speeds[index]
    cosine = np.sqrt(1 - sine**2)
    critical_deg = (legs_km * sine / cosine).sum() / KM_PER_DEG
    return Branch.line((legs_km * cosine / speeds[:index]).sum(), speeds[index], critical_deg, 180.0)
