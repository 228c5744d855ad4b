"""What can be chosen in an array analysis, and the defaults that suit an array's size."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from locator.errors import InputError
from locator.waveforms.filters import USABLE_SHARE_OF_RATE

Method = Literal["correlation", "fk"]

# Aperture in km: low corner in Hz, high corner in Hz, window in s. The 4 km row is that of Tibuleac, Herrin
# and Golden (1995). Wider arrays stay coherent only at lower frequencies and need longer for a wave to cross.
_BY_APERTURE = {
    0.05: (1.5, 20.0, 1.2),
    0.3: (0.75, 10.0, 3.2),
    4.0: (0.75, 10.0, 3.2),
    20.0: (0.5, 2.0, 6.0),
    100.0: (0.3, 1.5, 14.0),
    1000.0: (0.03, 0.15, 140.0),
}
_DEFAULT_SHARE_OF_RATE = 0.25
_MIN_BAND_RATIO = 4.0
_MIN_CYCLES = 1.5


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """``None`` takes the default for the array's aperture and sampling rate.

    ``surface_velocity_km_s`` is that of the rock between the lowest element and the highest; the default
    is ak135's.
    """

    band_hz: tuple[float, float] | None = None
    window_s: float | None = None
    method: Method = "correlation"
    surface_velocity_km_s: float = 5.8

    def __post_init__(self) -> None:
        if self.band_hz is not None and not 0 < self.band_hz[0] < self.band_hz[1] < np.inf:
            raise InputError("the band needs a low corner above zero and a high corner above that")
        if self.window_s is not None and not 0 < self.window_s < np.inf:
            raise InputError("the window must be longer than zero")
        if self.method not in ("correlation", "fk"):
            raise InputError(f"the method is correlation or fk, not {self.method!r}")
        if not self.surface_velocity_km_s > 0:
            raise InputError("the surface velocity must be above zero")

    @property
    def summary(self) -> str:
        band = "{:g}–{:g} Hz".format(*self.band_hz) if self.band_hz else "default band"
        window = f"{self.window_s:.3g} s windows" if self.window_s else "default windows"
        return f"{band}, {window}, by {'f-k' if self.method == 'fk' else 'correlation'}"

    def band_for(self, aperture_km: float, rate_hz: float) -> tuple[float, float]:
        if self.band_hz is None:
            low_hz, high_hz, _ = _typical(aperture_km)
            high_hz = min(high_hz, _DEFAULT_SHARE_OF_RATE * rate_hz)
            return _rounded(min(low_hz, high_hz / _MIN_BAND_RATIO)), _rounded(high_hz)
        low_hz, high_hz = self.band_hz
        if low_hz >= USABLE_SHARE_OF_RATE * rate_hz:
            raise InputError(
                f"records sampled at {rate_hz:g} Hz hold nothing above {low_hz:g} Hz; lower the band"
            )
        return low_hz, min(high_hz, USABLE_SHARE_OF_RATE * rate_hz)

    def window_for(self, aperture_km: float, low_hz: float) -> float:
        return self.window_s or _rounded(max(_typical(aperture_km)[2], _MIN_CYCLES / low_hz))


def _typical(aperture_km: float) -> list[float]:
    sizes, rows = np.log(list(_BY_APERTURE)), np.log(list(_BY_APERTURE.values()))
    return [float(np.exp(np.interp(np.log(max(aperture_km, 1e-6)), sizes, column))) for column in rows.T]


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
