"""Tables from ObsPy's TauP, through the rays that it has already traced for each phase."""

import contextlib
import io
import tempfile
from functools import reduce
from pathlib import Path

import numpy as np
from obspy.taup.helper_classes import SlownessModelError, TauModelError
from obspy.taup.seismic_phase import SeismicPhase
from obspy.taup.tau_model import TauModel
from obspy.taup.taup_create import build_taup_model

from locator.errors import InputError
from locator.geodesy import Floats
from locator.model import MAX_DEPTH_KM
from locator.traveltime.regional import guided_waves, name_regional_waves
from locator.traveltime.tables import DEPTHS_KM, Branch, EarthModel, stack_branches

# Our name: the TauP phases whose earliest arrival it is.
TAUP_NAMES = {
    "Pdiff": ("Pdiff",),
    "PKPdf": ("PKIKP",),
    "PKiKP": ("PKiKP",),
    "PP": ("PP",),
    "PcP": ("PcP",),
    "ScP": ("ScP",),
    "pP": ("pP", "pPdiff"),
    "sP": ("sP", "sPdiff"),
    "pPKPdf": ("pPKIKP",),
    "Sdiff": ("Sdiff",),
    "SKS": ("SKS", "SKIKS"),
    "SS": ("SS",),
    "ScS": ("ScS",),
    "PcS": ("PcS",),
    "pS": ("pS",),
    "sS": ("sS", "sSdiff"),
}
# TauP has no upgoing rays from the very surface.
MIN_SOURCE_DEPTH_KM = 0.001
# A discontinuity above this depth is the base of sediments, not the Conrad.
MIN_CONRAD_KM = 10.0


def build_from_taup(name: str, source: str | Path) -> EarthModel:
    """Tabulate one of ObsPy's models by name, or a ``.npz``, ``.nd`` or ``.tvel`` file."""
    model = _read(source)
    velocities = model.s_mod.v_mod
    jumps_km = velocities.get_discontinuity_depths()
    moho_km = float(velocities.moho_depth)
    conrad_km = max((depth for depth in jumps_km if MIN_CONRAD_KM <= depth < moho_km), default=moho_km)
    depths_km = np.union1d(DEPTHS_KM, jumps_km[jumps_km < MAX_DEPTH_KM])
    by_depth: list[dict[str, Branch]] = []
    for depth_km in depths_km:
        by_depth.append(_branches(model, depth_km, (conrad_km, moho_km), by_depth[-1] if by_depth else {}))
    ends = [[f"{end}_{part}" for part in ("depth", "p_velocity", "s_velocity")] for end in ("top", "bot")]
    speeds = np.array([[layer[part] for part in end] for layer in velocities.layers for end in ends])
    return EarthModel(name, depths_km, *stack_branches(by_depth), speeds, conrad_km, moho_km)


def _read(source: str | Path) -> TauModel:
    try:
        if isinstance(source, Path) and source.suffix != ".npz":
            with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
                build_taup_model(source, output_folder=folder, verbose=False)
                return TauModel.from_file(str(Path(folder) / f"{source.stem}.npz"), cache=False)
        return TauModel.from_file(str(source), cache=False)
    except (OSError, ValueError, LookupError, EOFError, SlownessModelError, TauModelError) as error:
        raise InputError(f"TauP cannot use this model: {error}", str(source)) from error


def _branches(
    model: TauModel, depth_km: float, crust_km: tuple[float, float], above: dict[str, Branch]
) -> dict[str, Branch]:
    # A source on a discontinuity belongs to the layer above it.
    source = model.depth_correct(max(depth_km - MIN_SOURCE_DEPTH_KM, MIN_SOURCE_DEPTH_KM))
    layer = int(np.searchsorted(crust_km, depth_km))
    branches = guided_waves(depth_km, layer)
    for phase, names in TAUP_NAMES.items():
        branches[phase] = reduce(Branch.or_earlier, (_branch(_rays(source, name)) for name in names))

    distance, _, slowness = rays = _rays(source, "PKP")
    if len(distance):
        caustic = slowness[np.nanargmin(distance)]
        branches["PKPab"] = _branch(rays, slowness >= caustic)
        branches["PKPbc"] = _branch(rays, slowness <= caustic)

    for wave in "PS":
        _, _, slowness = rays = _rays(source, wave)
        direct = _branch(_rays(source, wave.lower()))
        # A ray enters the layer under a discontinuity when its slowness is at most that layer's.
        lower, mantle = (_grazing_slowness(model, depth, wave) for depth in crust_km)
        turning = [
            _branch(rays, slowness > lower),
            _branch(rays, (slowness <= lower) & (slowness > mantle)),
            _branch(rays, slowness <= mantle).or_earlier(_branch(_rays(source, f"{wave}n"))),
        ]
        branches |= name_regional_waves(wave, layer, direct, turning, above)
        candidates = (direct, _branch(rays), turning[2], branches[f"{wave}diff"])
        branches[wave] = reduce(Branch.or_earlier, candidates)
    return branches


def _grazing_slowness(model: TauModel, depth_km: float, wave: str) -> float:
    speed_km_s = model.s_mod.v_mod.evaluate_below(depth_km, wave)[0]
    return float(np.radians((model.radius_of_planet - depth_km) / speed_km_s)) * (1 + 1e-9)


def _rays(source: TauModel, name: str) -> tuple[Floats, Floats, Floats]:
    """Distance, time and slowness of a phase's rays, with a NaN distance in each shadow zone."""
    try:
        phase = SeismicPhase(name, source)
    except TauModelError:  # this model or depth has no such phase
        return np.empty(0), np.empty(0), np.empty(0)
    distance, time, slowness = np.degrees(phase.dist), np.asarray(phase.time), np.radians(phase.ray_param)
    if len(distance) <= 2:  # a head or diffracted wave, whose two rays share their slowness
        return distance, time, slowness
    shadows = np.flatnonzero(np.diff(slowness) == 0) + 1
    return (
        np.insert(distance, shadows, np.nan),
        np.insert(time, shadows, time[shadows]),
        np.insert(slowness, shadows, slowness[shadows]),
    )


def _branch(rays: tuple[Floats, Floats, Floats], keep: np.ndarray | bool = True) -> Branch:
    distance, time, slowness = rays
    return Branch.through_rays(np.where(keep, distance, np.nan), time, slowness)
