"""Fitting Brune's (1970) source to all stations' spectra together.

log M(f) = log M₀ − log(1 + (f / fc)²) − π f t* log e. One spectrum can trade its corner against its t*. So
each station has its own moment and t*, but its corner is tied to the event's.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from locator.geodesy import Floats
from locator.magnitude.network import STATION_SCATTER
from locator.model import Magnitude, Pick, StationMagnitude
from locator.moment.rock import Wave
from locator.moment.spectra import BINS_PER_DECADE, StationSpectrum
from locator.statistics import CONFIDENCE, SIGMAS_FOR_90, median_error, student_density

# A source's radius is k β / fc: Brune's k for S, and 1.5 times that for P (Madariaga 1976).
RADIUS_CONSTANT = {"S": 0.3724, "P": 0.5586}
# What more stations do not reduce: an error of 10% in the source's speed is 0.08 in Mw.
SYSTEMATIC_MW, SYSTEMATIC_LOG_CORNER = 0.1, 0.08
# Directivity moves a station's corner by about this much in log10.
CORNER_SCATTER = 0.12
# A weak prior, log-normal, for where the band does not hold the corner.
USUAL_STRESS_DROP_PA, STRESS_DROP_DECADES = 3e6, 1.0
# The prior of t* has this mean, and as large a standard error.
SITE_T_STAR_S, USUAL_Q = 0.02, 400.0
SWITCHED_OFF = "it is switched off"

_CORNERS_PER_DECADE = 30
# Resonances under a station make its spectrum wander, so a decade holds only so many independent values.
_INDEPENDENT_PER_DECADE = 6.0
_MIN_SCATTER = 0.05
# A corner is fixed if its 90% interval is narrower than this factor, and lies within the band.
_MAX_CORNER_SPREAD = 4.0
_PI_LOG_E = np.pi * np.log10(np.e)


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class StationFit:
    """A station that is left out has a ``reason``, and keeps its fit if it has a spectrum."""

    spectrum: StationSpectrum
    mw: float | None = None
    corner_hz: float | None = None
    t_star_s: float | None = None
    reason: str = ""

    def log_moment(self, frequencies_hz: Floats) -> Floats:
        """The fitted curve."""
        assert self.mw is not None and self.corner_hz and self.t_star_s is not None
        fall = (
            np.log10(1 + (frequencies_hz / self.corner_hz) ** 2) + _PI_LOG_E * self.t_star_s * frequencies_hz
        )
        return np.asarray(log_moment_of(self.mw) - fall)


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Moment:
    """``uncertainty`` is a standard error, and the intervals are for 90%.

    The corner and the stress drop are ``None`` where the band cannot fix them; ``message`` then says why.
    ``likely_corner_hz`` is given even so, and rests partly on the prior.
    """

    stations: tuple[StationFit, ...]
    wave: Wave
    vs_km_s: float
    message: str = ""
    mw: float | None = None
    uncertainty: float | None = None
    corner_hz: float | None = None
    corner_interval_hz: tuple[float, float] | None = None
    stress_drop_mpa: float | None = None
    stress_drop_interval_mpa: tuple[float, float] | None = None
    likely_corner_hz: float | None = None

    @property
    def station_count(self) -> int:
        return sum(not station.reason for station in self.stations)

    def to_magnitude(self, picks: Sequence[Pick] = ()) -> Magnitude | None:
        """A station's own Mw goes with its first pick, if it has one."""
        if self.mw is None:
            return None
        first = {pick.label.upper(): index for index, pick in reversed(list(enumerate(picks)))}
        readings = []
        for fit in self.stations:
            label = fit.spectrum.station.upper()
            index = first.get(label, first.get(label.rpartition(".")[2]))
            if index is not None and fit.mw is not None:
                readings.append(
                    StationMagnitude(pick_index=index, value=fit.mw, used=not fit.reason, reason=fit.reason)
                )
        return Magnitude(
            type="Mw",
            value=self.mw,
            uncertainty=self.uncertainty,
            station_count=self.station_count,
            author="seisloci",
            station_magnitudes=tuple(readings),
        )


class _Profile(NamedTuple):
    """A station's best fit at each trial corner."""

    log_likelihood: Floats
    log_moment: Floats
    t_star_s: Floats


def mw_of(log_moment: ArrayLike) -> Floats:
    """IASPEI's standard form, with the moment in N m."""
    return (np.asarray(log_moment, dtype=float) - 9.1) / 1.5


def log_moment_of(mw: float) -> float:
    return 1.5 * mw + 9.1


def fit_moment(
    spectra: Sequence[StationSpectrum], wave: Wave, vs_km_s: float, switched_off: Collection[str] = ()
) -> Moment:
    """The event's Mw is the median of its stations'. ``vs_km_s`` is the speed at the source."""
    fits = [
        StationFit(
            spectrum=each, reason=each.reason or (SWITCHED_OFF if each.station in switched_off else "")
        )
        for each in spectra
    ]
    measured = [index for index, each in enumerate(spectra) if not each.reason]
    used = np.array([not fits[index].reason for index in measured], dtype=bool)
    if not used.any():
        message = "No station has a usable spectrum." if spectra else "There are no records of this event."
        return Moment(stations=tuple(fits), wave=wave, vs_km_s=vs_km_s, message=message)
    bands = np.log10([spectra[index].frequencies_hz[spectra[index].usable][[0, -1]] for index in measured])
    first, last = np.round(np.array([bands.min() - 1.5, bands.max() + 1.5]) * _CORNERS_PER_DECADE)
    log_corners = np.arange(first, last + 1) / _CORNERS_PER_DECADE
    profiles = _Profile(*np.stack([_profile(spectra[index], log_corners) for index in measured], axis=1))

    # By station, the event's corner and the station's own.
    tie = student_density((log_corners[:, None] - log_corners) / CORNER_SCATTER, 4)
    joint = profiles.log_likelihood[:, None, :] + np.log(tie / tie.sum(axis=1, keepdims=True))
    own = joint.argmax(axis=2)
    station_moments = np.take_along_axis(profiles.log_moment, own, axis=1)
    log_moments = np.median(station_moments[used], axis=0)
    log_stress = (
        log_moments + np.log10(7 / 16) + 3 * (log_corners - np.log10(RADIUS_CONSTANT[wave] * vs_km_s * 1000))
    )
    evidence = special.logsumexp(joint[used], axis=2).sum(axis=0)
    posterior = special.softmax(
        evidence - ((log_stress - np.log10(USUAL_STRESS_DROP_PA)) / STRESS_DROP_DECADES) ** 2 / 2
    )
    best = int(posterior.argmax())

    for row, index in enumerate(measured):
        fits[index] = replace(
            fits[index],
            mw=float(mw_of(station_moments[row, best])),
            corner_hz=float(10 ** log_corners[own[row, best]]),
            t_star_s=float(profiles.t_star_s[row, own[row, best]]),
        )
    mws = mw_of(log_moments)
    scatter = median_error(mw_of(station_moments[used, best]), STATION_SCATTER)
    moment = Moment(
        stations=tuple(fits),
        wave=wave,
        vs_km_s=vs_km_s,
        mw=float(mws[best]),
        uncertainty=float(np.sqrt(scatter**2 + posterior @ (mws - mws[best]) ** 2 + SYSTEMATIC_MW**2)),
        likely_corner_hz=float(10 ** log_corners[best]),
    )
    # The prior must not make a corner look measured, so this interval is the spectra's alone.
    tails = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
    low, high = log_corners[np.searchsorted(np.cumsum(special.softmax(evidence)), tails)]
    if doubt := _doubt(low, high, *np.median(bands[used], axis=0)):
        return replace(moment, message=doubt)
    return _with_corner(moment, log_corners[best], log_stress[best], (high - low) / 2)


def _profile(spectrum: StationSpectrum, log_corners: Floats) -> _Profile:
    """With the corner held, the moment and t* are linear. The scatter is that of the best fit."""
    frequencies_hz, observed = spectrum.frequencies_hz[spectrum.usable], spectrum.log_moment[spectrum.usable]
    # The lowest bins are narrower than the window can resolve, and so repeat each other.
    resolved = frequencies_hz * (10 ** (1 / BINS_PER_DECADE) - 1) * spectrum.length_s
    weights = np.minimum(resolved, _INDEPENDENT_PER_DECADE / BINS_PER_DECADE)
    flattened = observed + np.log10(1 + (frequencies_hz / 10 ** log_corners[:, None]) ** 2)
    decay = -_PI_LOG_E * frequencies_hz
    mean_level, mean_decay = flattened @ weights / weights.sum(), decay @ weights / weights.sum()
    level, decay = flattened - mean_level[:, None], decay - mean_decay
    usual_s = SITE_T_STAR_S + spectrum.travel_time_s / USUAL_Q
    variance = _MIN_SCATTER**2
    for _ in range(2):
        pull = variance / usual_s**2
        t_star_s = np.maximum((level @ (weights * decay) + pull * usual_s) / (weights @ decay**2 + pull), 0.0)
        squares = (level - t_star_s[:, None] * decay) ** 2 @ weights
        variance = max(squares.min() / max(weights.sum() - 3, 1.0), _MIN_SCATTER**2)
    misfit = squares / variance + (t_star_s / usual_s - 1) ** 2
    return _Profile(-misfit / 2, mean_level - t_star_s * mean_decay, t_star_s)


def _doubt(low: float, high: float, band_low: float, band_high: float) -> str:
    band = f"The band of {10**band_low:.2g}–{10**band_high:.3g} Hz cannot fix the corner"
    if low < band_low and high < band_high:
        return f"{band}, which may lie below it. Mw may be too low."
    if high > band_high and low > band_low:
        return f"{band}, which lies above {10 ** min(low, band_high):.3g} Hz. That does not affect Mw."
    return f"{band}." if high - low > np.log10(_MAX_CORNER_SPREAD) or low < band_low else ""


def _with_corner(moment: Moment, log_corner: float, log_stress: float, half_width: float) -> Moment:
    assert moment.uncertainty is not None
    corner_reach = float(np.hypot(half_width, SIGMAS_FOR_90 * SYSTEMATIC_LOG_CORNER))
    stress_reach = float(np.hypot(3 * corner_reach, SIGMAS_FOR_90 * 1.5 * moment.uncertainty))
    corner_hz, stress_mpa = float(10**log_corner), float(10**log_stress / 1e6)
    return replace(
        moment,
        corner_hz=corner_hz,
        corner_interval_hz=(corner_hz / 10**corner_reach, corner_hz * 10**corner_reach),
        stress_drop_mpa=stress_mpa,
        stress_drop_interval_mpa=(stress_mpa / 10**stress_reach, stress_mpa * 10**stress_reach),
    )
