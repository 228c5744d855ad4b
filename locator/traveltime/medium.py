"""A model as the compiled rays take it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locator.geodesy import EARTH_RADIUS_KM, Floats
from locator.model import MAX_LAYERS
from locator.traveltime.flat import ANYWHERE, P_WAVE, S_WAVE, FlatLayers, flat_layers
from locator.traveltime.phases import ARRIVES_AS_S, BRANCHES, CONSTANT_SPEED, PHASES

NO_RAY = -1
# For each phase: the wave that reaches the sensor, and the part of the layers where the ray bottoms.
_PARTS = {
    name: part for wave, names in BRANCHES.items() for part, name in enumerate((*names[:ANYWHERE], wave))
}
KINDS = np.array(
    [
        (
            NO_RAY if phase in CONSTANT_SPEED else S_WAVE if phase in ARRIVES_AS_S else P_WAVE,
            _PARTS.get(phase, NO_RAY),
        )
        for phase in PHASES
    ]
)
# The distance in degrees and the source's depth in km up to which rays are traced in the layers.
FLAT_REACH = (5.0, math.inf)
SPHERICAL_REACH = (1.0, 40.0)

# A sphere's upper part is cut into layers no thicker than this, whose speeds differ by at most this share.
_SHELL_KM = 5.0
_SPEED_STEP = 0.005
_BOTTOM_KM = 100.0


class Medium(NamedTuple):
    """The tables of an ``EarthModel`` and its layers, which are flattened if it is ``spherical``."""

    times_s: NDArray[np.float32]
    slownesses_s_deg: NDArray[np.float32]
    exists: NDArray[np.bool_]
    depths_km: Floats
    layers: FlatLayers
    kinds: NDArray[np.int64]
    reach_deg: float
    reach_km: float
    spherical: bool


def flattened(speeds: Floats, conrad_km: float, moho_km: float) -> FlatLayers:
    """A sphere's crust and lid as thin flat layers that give the same times (Müller 1971).

    ``speeds`` has rows of depth, P speed and S speed, linear between them. A radius r becomes the depth
    R ln(R / r), and a speed there is multiplied by R / r.
    """
    top, bottom = speeds[:-1], speeds[1:]
    solid = (bottom[:, 0] > top[:, 0]) & (top[:, 0] < _BOTTOM_KM) & (top[:, 2] > 0)
    top, bottom = top[solid], bottom[solid]
    share = np.minimum((_BOTTOM_KM - top[:, :1]) / (bottom[:, :1] - top[:, :1]), 1.0)
    bottom = top + share * (bottom - top)
    steps = np.maximum(
        (bottom[:, 0] - top[:, 0]) / _SHELL_KM,
        np.abs(np.log(bottom[:, 1:] / top[:, 1:])).max(axis=1) / _SPEED_STEP,
    )
    counts = np.ceil(steps * min(MAX_LAYERS / steps.sum(), 1.0) - 1e-9).astype(int).clip(min=1)
    cuts = [np.linspace(a, b, 2 * count + 1) for a, b, count in zip(top, bottom, counts, strict=True)]
    tops_km = np.concatenate([cut[:-1:2, 0] for cut in cuts])
    tops_km[0] = 0.0
    middle_km, vp_km_s, vs_km_s = np.concatenate([cut[1::2] for cut in cuts]).T
    stretch = EARTH_RADIUS_KM / (EARTH_RADIUS_KM - middle_km)
    layers = flat_layers(
        -EARTH_RADIUS_KM * np.log1p(-tops_km / EARTH_RADIUS_KM), vp_km_s * stretch, vs_km_s * stretch
    )
    return layers._replace(part=np.array(np.searchsorted([conrad_km, moho_km], middle_km), np.int64))
