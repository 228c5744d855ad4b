"""Noise-corrected spectra of P and its coda, and magnitudes from them (Gupta and others 1984)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from locator.geodesy import Floats
from locator.waveforms.amplitudes import WWSSN_SP_POLES
from locator.waveforms.filters import USABLE_SHARE_OF_RATE

# Start after the onset of P, and length, in seconds.
NOISE_WINDOW_S = (-16.8, 12.8)
P_WINDOW_S = (-4.0, 12.8)
CODA_WINDOW_S = (8.8, 25.6)
# The paper smooths over 4 points of a 12.8 s window and 8 of a 25.6 s one, which is this width.
SMOOTHING_HZ = 4 / 12.8
FREQUENCIES_HZ = np.arange(4, 104) / 12.8
MIN_POWER_RATIO = 2.0
SLOPE_BAND_HZ = (0.5, 3.0)
# Slope of log10(P/coda) per Hz and the shot medium's speed in km/s, for the paper's STRAIT and MAST.
SLOPE_ANCHORS = ((-0.275, 1.691), (0.305, 3.877))
# A measurement needs three smoothing widths above the noise.
MIN_FREQUENCIES = 12


@dataclass(frozen=True, slots=True)
class Medium:
    """The constants of von Seggern and Blandford's source: its overshoot A, and k₀ in 1/s at 5 kt."""

    overshoot: float
    k0: float

    def spectrum(self, frequencies_hz: Floats, yield_kt: float) -> Floats:
        """S(ω)/S(0), complex and causal; its modulus is the paper's eq. 1."""
        s = 2j * np.pi * frequencies_hz / (self.k0 * (5 / yield_kt) ** (1 / 3))
        return (1 + self.overshoot * s) / (1 + s) ** 3


MEDIA = {"granite": Medium(5.08, 16.8), "tuff": Medium(1.0, 12.0)}


def power_spectrum(samples: Floats, rate_hz: float) -> Floats:
    """The smoothed power density of a Parzen-tapered window at ``FREQUENCIES_HZ``; NaN above its band."""
    size = 1 << int(np.ceil(np.log2(4 * CODA_WINDOW_S[1] * rate_hz)))
    frequencies_hz, power = signal.periodogram(samples, rate_hz, "parzen", size, detrend="linear")
    near = np.abs(frequencies_hz - FREQUENCIES_HZ[:, None]) <= SMOOTHING_HZ / 2
    usable = USABLE_SHARE_OF_RATE * rate_hz >= FREQUENCIES_HZ
    return np.where(usable, near @ power / near.sum(axis=1).clip(min=1), np.nan)


def amplitude_spectrum(power: Floats, noise_power: Floats, length_s: float) -> Floats:
    """The tapered window's Fourier amplitude less the noise; NaN where signal over noise power is under 2."""
    clear = (power >= MIN_POWER_RATIO * noise_power) & (power > 0)
    # A one-sided density times half the taper's energy is the squared modulus of the transform.
    taper_energy_s = length_s * np.mean(signal.windows.parzen(256, sym=False) ** 2)
    return np.sqrt(np.where(clear, power - noise_power, np.nan) * taper_energy_s / 2)


def ratio_slope(p: Floats, coda: Floats) -> tuple[float, float] | None:
    """The least-squares slope of log10(P/coda) per Hz over ``SLOPE_BAND_HZ``, and its standard error."""
    ratio = np.log10(p / coda)
    kept = np.isfinite(ratio) & _within(SLOPE_BAND_HZ)
    if kept.sum() < MIN_FREQUENCIES:
        return None
    (slope, _), covariance = np.polyfit(FREQUENCIES_HZ[kept], ratio[kept], 1, cov=True)
    # Smoothing leaves one independent value in four.
    return float(slope), float(2 * np.sqrt(covariance[0, 0]))


def medium_velocity(slope: float) -> float:
    """The speed from shot point to surface, in km/s, on the line through the paper's two examples."""
    (slope_a, speed_a), (slope_b, speed_b) = SLOPE_ANCHORS
    return speed_a + (slope - slope_a) * (speed_b - speed_a) / (slope_b - slope_a)


def source_level(
    displacement: Floats, band_hz: tuple[float, float], t_star_s: float, medium: Medium, yield_kt: float
) -> float | None:
    """log10 of the spectrum's level at zero frequency, once attenuation and the source are taken out.

    The logarithm is integrated, evenly per octave, so that no single frequency can carry the result.
    """
    corrected = displacement * np.exp(np.pi * FREQUENCIES_HZ * t_star_s)
    corrected /= np.abs(medium.spectrum(FREQUENCIES_HZ, yield_kt))
    kept = np.isfinite(corrected) & _within(band_hz)
    if kept.sum() < MIN_FREQUENCIES:
        return None
    return float(np.average(np.log10(corrected[kept]), weights=1 / FREQUENCIES_HZ[kept]))


def level_to_amplitude(t_star_s: float, medium: Medium, yield_kt: float) -> float:
    """log10(A/T), read as for mb, of the pulse whose spectrum has a level of 1.

    This ties a spectral level to the mb scale with no fitted constant: the pulse is the source's, attenuated
    and seen through the WWSSN short-period seismograph.
    """
    size, step_s = 4096, 0.01
    frequencies_hz = np.fft.rfftfreq(size, step_s).astype(float)
    # A causal absorption disperses too (Futterman 1962); the last term only delays the pulse.
    logarithm = np.log(frequencies_hz.clip(min=1e-6))
    attenuation = np.exp(frequencies_hz * (t_star_s * (2j * logarithm - np.pi) - 20j * np.pi))
    spectrum = medium.spectrum(frequencies_hz, yield_kt) * attenuation * _wwssn(frequencies_hz)
    trace = np.fft.irfft(spectrum) / step_s
    turns = np.flatnonzero(np.diff(np.sign(np.diff(trace)))) + 1
    swing = int(np.abs(np.diff(trace[turns])).argmax())
    first, second = turns[swing : swing + 2]
    period_s = 2 * (second - first) * step_s
    amplitude = abs(trace[second] - trace[first]) / 2 / abs(_wwssn(np.array([1 / period_s]))[0])
    return float(np.log10(amplitude / period_s))


def _wwssn(frequencies_hz: Floats) -> Floats:
    s = 2j * np.pi * frequencies_hz
    return s**3 / np.prod(s[:, None] - np.array(WWSSN_SP_POLES), axis=1)


def _within(band_hz: tuple[float, float]) -> NDArray[np.bool_]:
    return FREQUENCIES_HZ.clip(*band_hz) == FREQUENCIES_HZ
