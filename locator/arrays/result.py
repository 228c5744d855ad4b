"""What an array analysis answers."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Self

import numpy as np

from locator.arrays.gather import Gather
from locator.arrays.geometry import Geometry
from locator.arrays.settings import Settings
from locator.arrays.steered_fit import SteeredFit
from locator.geodesy import KM_PER_DEG, Floats
from locator.model import Pick
from locator.statistics import SIGMAS_FOR_90
from locator.waveforms.record import Fault, Record

# Sound crosses the ground at 330–400 m/s (Sorrells and Herrin 1995); cold air and steep rays widen that.
ACOUSTIC_KM_S = (0.28, 0.45)
# No P wave crosses an array more slowly, and no crustal S wave faster.
_MIN_P_KM_S = 5.2
_MIN_S_KM_S = 2.0
# A slower wave has stayed in the crust or just under it, and so comes from a regional distance.
_MAX_REGIONAL_KM_S = 8.8
_REGIONAL_REACH_DEG, _DISTANT_REACH_DEG = 20.0, 100.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Window:
    """The plane wave in the window that starts at ``time``.

    ``coherence`` is the mean correlation of all pairs at the wave's lags; ``residual_s`` is the mean absolute
    difference between those lags and the measured ones.
    """

    time: datetime
    backazimuth: float
    slowness_s_deg: float
    coherence: float
    residual_s: float | None

    @property
    def velocity_km_s(self) -> float | None:
        """The apparent velocity; a wave from straight below has none."""
        return KM_PER_DEG / self.slowness_s_deg if self.slowness_s_deg > 1e-6 else None

    def as_dict(self) -> dict[str, Any]:
        return {
            "time": self.time,
            "backazimuth": self.backazimuth,
            "slowness": self.slowness_s_deg,
            "velocity_km_s": self.velocity_km_s,
            "coherence": self.coherence,
            "residual_s": self.residual_s,
        }


@dataclass(frozen=True, slots=True, kw_only=True)
class Direction(Window):
    """The plane wave of the best window. Its errors are half-widths of 90% intervals.

    They cover noise and scatter among the elements, not the bias that a calibration learns. Where
    ``coherent`` is false the window holds no clear wave, and the errors say that nothing is known.
    """

    duration_s: float
    backazimuth_error: float
    slowness_error_s_deg: float
    period_s: float
    coherent: bool

    @classmethod
    def of(cls, fit: SteeredFit, gather: Gather) -> Self:
        backazimuth, slowness_s_deg = polar(fit.slowness)
        along = np.array([math.sin(math.radians(backazimuth)), math.cos(math.radians(backazimuth))])
        along_error, across_error = (
            math.sqrt(axis @ fit.spread @ axis) * KM_PER_DEG for axis in (along, along[::-1] * (1, -1))
        )
        known = fit.coherent and across_error < slowness_s_deg
        return cls(
            time=gather.time_at(fit.first),
            duration_s=fit.length / gather.rate_hz,
            backazimuth=backazimuth,
            backazimuth_error=math.degrees(math.asin(across_error / slowness_s_deg)) if known else 180.0,
            slowness_s_deg=slowness_s_deg,
            slowness_error_s_deg=along_error if fit.coherent else max(along_error, slowness_s_deg),
            coherence=fit.coherence,
            residual_s=fit.residual_s,
            period_s=fit.period_s,
            coherent=fit.coherent,
        )

    @property
    def acoustic(self) -> bool:
        return self.coherent and ACOUSTIC_KM_S[0] <= (self.velocity_km_s or math.inf) <= ACOUSTIC_KM_S[1]

    @property
    def phase(self) -> str:
        """The kind of wave that its speed suggests: ``P``, ``S``, ``I`` for sound, or ``""``."""
        velocity_km_s = self.velocity_km_s or math.inf
        if self.acoustic:
            return "I"
        if not self.coherent or velocity_km_s < _MIN_S_KM_S:
            return ""
        return "P" if velocity_km_s >= _MIN_P_KM_S else "S"

    @property
    def summary(self) -> str:
        if not self.coherent:
            return "No coherent wave"
        speed = (
            f" ({self.velocity_km_s:.3g} km/s{', acoustic' if self.acoustic else ''})"
            if self.velocity_km_s
            else ""
        )
        return (
            f"Back-azimuth {self.backazimuth:.1f} ± {self.backazimuth_error:.1f}°, "
            f"slowness {self.slowness_s_deg:.2f} ± {self.slowness_error_s_deg:.2f} s/deg at 90%{speed}"
        )

    @property
    def reach_deg(self) -> float:
        """How far away the source of a wave of this speed can be."""
        is_regional = (self.velocity_km_s or math.inf) < _MAX_REGIONAL_KM_S
        return _REGIONAL_REACH_DEG if is_regional else _DISTANT_REACH_DEG

    def applied_to(self, pick: Pick) -> Pick:
        """The pick with this direction. A pick's uncertainties are standard errors."""
        return replace(
            pick,
            backazimuth=round(self.backazimuth, 2) % 360.0,
            backazimuth_uncertainty=max(round(self.backazimuth_error / SIGMAS_FOR_90, 2), 0.01),
            slowness_s_deg=round(self.slowness_s_deg, 3),
            slowness_uncertainty_s_deg=max(round(self.slowness_error_s_deg / SIGMAS_FOR_90, 3), 0.001),
        )

    def as_dict(self) -> dict[str, Any]:
        return {
            **Window.as_dict(self),
            "backazimuth_error": self.backazimuth_error,
            "slowness_error": self.slowness_error_s_deg,
            "duration_s": self.duration_s,
            "period_s": self.period_s,
            "coherent": self.coherent,
            "acoustic": self.acoustic,
            "phase": self.phase,
        }


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Analysis:
    """``settings`` has the defaults filled in, and ``fk`` is the f-k estimate in the best window.

    ``streams`` names the elements used, in the order of the geometry, the matrices and the residuals.
    ``dropped`` names each channel that was not taken as recorded, and why. One that is also in ``streams``
    was mended: turned over, or moved by whole seconds. ``notes`` names the lesser faults of those used.
    """

    start: datetime
    end: datetime
    best: Direction
    fk: Direction
    windows: tuple[Window, ...]
    beam: Record
    settings: Settings
    geometry: Geometry
    streams: tuple[str, ...]
    correlations: Floats
    lags_s: Floats
    element_residuals_s: Floats
    dropped: tuple[Fault, ...]
    notes: tuple[Fault, ...]

    def as_dict(self) -> dict[str, Any]:
        return {
            "start": self.start,
            "end": self.end,
            "method": self.settings.method,
            "band_hz": self.settings.band_hz,
            "window_s": self.settings.window_s,
            "latitude": self.geometry.latitude,
            "longitude": self.geometry.longitude,
            "aperture_km": self.geometry.aperture_km,
            "best": self.best.as_dict(),
            "fk": self.fk.as_dict(),
            "elements": [
                {"channel": stream, "residual_s": float(residual_s)}
                for stream, residual_s in zip(self.streams, self.element_residuals_s, strict=True)
            ],
            "dropped": [
                {**fault.as_dict(), "mended": fault.stream in self.streams} for fault in self.dropped
            ],
            "notes": [fault.as_dict() for fault in self.notes],
            "windows": [window.as_dict() for window in self.windows],
        }


def polar(slowness: Floats) -> tuple[float, float]:
    """Back-azimuth and slowness in s/deg of a vector in s/km."""
    return math.degrees(math.atan2(*slowness)) % 360.0, math.hypot(*slowness) * KM_PER_DEG


def vector(backazimuth: float, slowness_s_deg: float) -> Floats:
    angle = math.radians(backazimuth)
    return np.array([math.sin(angle), math.cos(angle)]) * slowness_s_deg / KM_PER_DEG
