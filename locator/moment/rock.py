"""The rock at the source and above it, and how amplitudes fall with distance."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from locator.geodesy import Floats
from locator.traveltime import EarthModel

Wave = Literal["S", "P"]

# The root mean square of a double couple's radiation over the focal sphere (Aki and Richards 1980).
RADIATION = {"P": 0.52, "S": 0.63}
FREE_SURFACE = 2.0
# Beyond about twice the crust's thickness, waves that are trapped in it spread on a cylinder.
CROSSOVER_KM = 100.0

# The Nafe–Drake curve as Brocher (2005) fits it: g/cm³ from Vp in km/s, highest power first.
_NAFE_DRAKE = (0.000106, -0.0043, 0.0671, -0.4721, 1.6612, 0.0)
_NAFE_DRAKE_KM_S = (1.5, 8.5)
_STEPS = 60
_MIN_COLUMN_KM = 0.05


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class RockColumn:
    """Slices of rock from sea level down to the source, which lies in the last."""

    thickness_km: float
    vp_km_s: Floats
    vs_km_s: Floats

    @classmethod
    def above(cls, model: EarthModel, depth_km: float) -> "RockColumn":
        top_km = min(0.0, depth_km - _MIN_COLUMN_KM)
        thickness_km = (depth_km - top_km) / _STEPS
        vp, vs = np.array([model.speeds_at(top_km + (step + 0.5) * thickness_km) for step in range(_STEPS)]).T
        return cls(thickness_km=thickness_km, vp_km_s=vp, vs_km_s=vs)

    @property
    def densities_kg_m3(self) -> Floats:
        return 1000 * np.polyval(_NAFE_DRAKE, np.clip(self.vp_km_s, *_NAFE_DRAKE_KM_S))

    def speeds_km_s(self, wave: Wave) -> Floats:
        return self.vp_km_s if wave == "P" else self.vs_km_s

    def moment_per_nm_s(self, wave: Wave, range_km: float, frequencies_hz: ArrayLike) -> Floats:
        """N m of moment for each nm s of displacement spectrum: 4π ρ v³ G(R) / (F Rθφ A(f))."""
        speed_m_s, density = 1000 * self.speeds_km_s(wave)[-1], self.densities_kg_m3[-1]
        spreading_m = 1000 * min(range_km, np.sqrt(range_km * CROSSOVER_KM))
        at_source = 4 * np.pi * density * speed_m_s**3 * spreading_m / (FREE_SURFACE * RADIATION[wave])
        return np.asarray(1e-9 * at_source / self.amplification(wave, frequencies_hz))

    def amplification(self, wave: Wave, frequencies_hz: ArrayLike) -> Floats:
        """A(f): the root of the impedance at the source over its mean in the top quarter wavelength.

        This is the rule of Joyner and others (1981).
        """
        speeds, densities = self.speeds_km_s(wave), self.densities_kg_m3
        times_s = np.cumsum(self.thickness_km / speeds)
        impedances = np.cumsum(densities * self.thickness_km) / times_s
        above = np.interp(1 / (4 * np.asarray(frequencies_hz, dtype=float)), times_s, impedances)
        return np.asarray(np.sqrt(densities[-1] * speeds[-1] / above))
