"""Tables for a network's own flat layers, joined to a global model beyond their reach."""

import numpy as np

from locator.errors import InputError
from locator.geodesy import KM_PER_DEG
from locator.model import MAX_DEPTH_KM, LayeredModel
from locator.traveltime.flat import FlatLayers, flat_layers, flat_rays
from locator.traveltime.medium import KINDS, NO_RAY
from locator.traveltime.phases import PHASE_INDEX, PHASES
from locator.traveltime.regional import MAX_CRUSTAL_DEG, MAX_MANTLE_LID_DEG, guided_waves
from locator.traveltime.tables import DEPTHS_KM, DISTANCES_DEG, Branch, EarthModel, stack_branches

# The first P and S pass from the flat layers to the global model between these distances.
BLEND_DEG = (8.0, 15.0)
# A layer at least this fast is taken for the mantle where the model marks no Moho.
MANTLE_VP_KM_S = 7.6
# How far the g, b and n branches and the first arrival keep their names.
_LIMITS_DEG = (MAX_CRUSTAL_DEG, MAX_CRUSTAL_DEG, MAX_MANTLE_LID_DEG, 180.0)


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

    flat = flat_layers(tops_km, layers.vp_km_s, layers.vs_km_s, *crust_km)
    by_depth = [
        guided_waves(depth_km - tops_km[0], int(np.searchsorted(crust_km, depth_km)))
        | _branches(flat, depth_km)
        for depth_km in depths_km
    ]

    times, slownesses, exists = stack_branches(by_depth)
    own = {phase for branches in by_depth for phase in branches}
    blend = np.interp(DISTANCES_DEG, BLEND_DEG, (0.0, 1.0))[:, None]
    for phase in (set(PHASES) - own) | {"P", "S"}:
        index, share = PHASE_INDEX[phase], blend if phase in own else 1.0
        place = (index, DISTANCES_DEG[:, None], np.maximum(depths_km, 0.0))
        times[index] += share * (beyond.interpolate(beyond.times_s, *place) - times[index])
        slownesses[index] += share * (beyond.interpolate(beyond.slownesses_s_deg, *place) - slownesses[index])
        exists[index] = beyond.interpolate(beyond.exists, *place) >= 0.5
    speeds = np.column_stack([tops_km, layers.vp_km_s, layers.vs_km_s])
    return EarthModel(layers.name, depths_km, times, slownesses, exists, speeds, *crust_km, local=True)


def _branches(layers: FlatLayers, depth_km: float) -> dict[str, Branch]:
    """The direct and refracted waves from one depth to the layers' top."""
    branches, ones = {}, np.ones(len(DISTANCES_DEG))
    ends = DISTANCES_DEG * KM_PER_DEG, depth_km * ones, layers.tops_km[0] * ones
    for phase, (wave, part) in zip(PHASES, KINDS.tolist(), strict=True):
        if part != NO_RAY:
            time_s, slowness_s_km, _, _ = flat_rays(layers, np.full(len(ones), wave), part, *ends)
            branches[phase] = Branch(time_s, slowness_s_km * KM_PER_DEG).between(0, _LIMITS_DEG[part])
    return branches
