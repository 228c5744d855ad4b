"""The layers whose speeds a joint inversion seeks, and what is believed of them beforehand."""

import math
from dataclasses import replace

import numpy as np

from locator.geodesy import Floats
from locator.model import LayeredModel
from locator.traveltime import EarthModel
from locator.traveltime.flat import FlatLayers, flat_layers
from locator.traveltime.layered import MANTLE_VP_KM_S

# A global model's crust is cut at these depths too, since its own two layers could not follow a real one.
_CRUST_CUTS_KM = (0.0, 2.0, 5.0, 10.0, 15.0, 25.0)
_MANTLE_CUTS_KM = (15.0, 45.0, 90.0)
# Standard errors, as shares: of a layer's speeds together, and of its Vp/Vs.
SPEED_ERROR = 0.1
RATIO_ERROR = 0.04
# The mantle's speeds vary far less from place to place than the crust's.
_MANTLE_SHARE = 0.25
# Layers' errors are alike while their depths differ by less than this factor.
_ALIKE_FACTOR = 2.0
# The standard error of a step in log speed that would make a new low-speed layer.
_MAX_REVERSAL = 0.001
_MIN_VP_VS = 1.3
_MAX_VP_KM_S = 14.0


def starting_layers(model: EarthModel) -> LayeredModel:
    """A network's own layers as they are, or flat ones like a global model's crust and lid."""
    if model.layers:
        return model.layers
    crust = [km for km in (*_CRUST_CUTS_KM, model.conrad_km) if km < model.moho_km]
    tops_km = tuple(
        map(float, sorted({*crust, model.moho_km, *(model.moho_km + km for km in _MANTLE_CUTS_KM)}))
    )
    vp_km_s, vs_km_s = zip(*(model.speeds_at(top_km + 0.5) for top_km in tops_km), strict=True)
    return LayeredModel(
        name=model.name,
        tops_km=tops_km,
        vp_km_s=vp_km_s,
        vs_km_s=vs_km_s,
        moho_km=float(model.moho_km),
        conrad_km=float(model.conrad_km) if model.conrad_km < model.moho_km else None,
    )


class Speeds:
    """The unknowns are the logarithms of the slownesses over their starting values: all P's, then all S's."""

    def __init__(self, layers: LayeredModel, scale_km: float) -> None:
        self.start, self.count = layers, len(layers.tops_km)
        self._slowness = 1 / np.array([layers.vp_km_s, layers.vs_km_s])
        tops_km = np.array(layers.tops_km)
        heights = np.log(tops_km - tops_km[0] + scale_km / 10) / math.log(_ALIKE_FACTOR)
        in_mantle = np.array(layers.vp_km_s) >= MANTLE_VP_KM_S
        sizes = np.where(in_mantle, _MANTLE_SHARE, 1.0)
        alike = np.exp(-np.abs(heights[:, None] - heights)) * (in_mantle[:, None] == in_mantle)
        by_wave = SPEED_ERROR**2 + np.diag([0.0, RATIO_ERROR**2])
        self._precision = np.linalg.inv(np.kron(by_wave, alike * np.outer(sizes, sizes)))
        steps = np.kron(np.eye(2), np.diff(np.eye(self.count), axis=0))
        rises = steps @ np.log(self._slowness).ravel()
        self._steps, self._rises = steps[rises <= 0], rises[rises <= 0]

    def slowness_s_km(self, change: Floats) -> Floats:
        slowness = np.maximum(self._slowness * np.exp(change.reshape(2, -1)), 1 / _MAX_VP_KM_S)
        slowness[1] = np.maximum(slowness[1], _MIN_VP_VS * slowness[0])
        return slowness

    def flat(self, change: Floats) -> FlatLayers:
        return flat_layers(self.start.tops_km, *(1 / self.slowness_s_km(change)))

    def layers(self, change: Floats) -> LayeredModel:
        """To a metre a second, so that every file format holds the same model."""
        vp_km_s, vs_km_s = map(tuple, np.round(1 / self.slowness_s_km(change), 3).tolist())
        return replace(self.start, vp_km_s=vp_km_s, vs_km_s=vs_km_s)

    def reversed_at(self, change: Floats) -> np.ndarray:
        """The boundaries at which the speed would fall with depth, where at the start it does not."""
        return np.asarray(self._rises + self._steps @ change > 0)

    def prior(self, change: Floats, reversed_at: np.ndarray) -> tuple[Floats, Floats]:
        """The normal matrix and gradient of what is believed.

        First arrivals cannot show a low-speed layer, so none is made (Kissling and others 1994).
        """
        steps, rises = self._steps[reversed_at] / _MAX_REVERSAL, self._rises[reversed_at] / _MAX_REVERSAL
        matrix = self._precision + steps.T @ steps
        return matrix, -matrix @ change - steps.T @ rises
