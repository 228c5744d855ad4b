"""How well a network is: its data's continuity and noise, its stations' drift, and what it could detect."""

from locator.health.capability import Capability, Listener, map_capability
from locator.health.continuity import Continuity, measure_continuity
from locator.health.drift import Drift, measure_drift
from locator.health.noise import (
    PERIODS_S,
    measure_noise,
    noise_nm,
    peterson_models,
    place_between_models,
    spectral_density,
    typical_spectrum,
)

__all__ = [
    "PERIODS_S",
    "Capability",
    "Continuity",
    "Drift",
    "Listener",
    "map_capability",
    "measure_continuity",
    "measure_drift",
    "measure_noise",
    "noise_nm",
    "peterson_models",
    "place_between_models",
    "spectral_density",
    "typical_spectrum",
]
