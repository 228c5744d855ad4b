"""Broadband f-k analysis: the slowness at which the delay-and-sum beam is strongest."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from locator.arrays.gather import Gather
from locator.arrays.lags import normalised
from locator.arrays.window_fits import (
    MAX_LAG_SHARE,
    MAX_SLOWNESS_S_KM,
    Track,
    median_amplitude,
    window_batches,
)
from locator.geodesy import Floats

# Grid points across the main lobe at the highest frequency, and the most to a side of the first grid.
_POINTS_PER_LOBE = 2
_MAX_POINTS = 100
_ZOOM = 4
_ZOOMS = 5
_ZOOMED_AXIS = np.linspace(-1.0, 1.0, 2 * _ZOOM + 1)


def fk_track(gather: Gather, firsts: NDArray[np.intp], length: int) -> Track:
    aperture_km = gather.geometry.aperture_km
    limit = min(MAX_SLOWNESS_S_KM, MAX_LAG_SHARE * length / gather.rate_hz / aperture_km)
    points = int(np.clip(limit * aperture_km * gather.band_hz[1] * _POINTS_PER_LOBE, 8, _MAX_POINTS))
    axis = np.linspace(-limit, limit, 2 * points + 1)
    frequencies, band = _band(gather, length)
    east, north = _steering(gather, frequencies, axis)
    rows, amplitudes = [], []
    for windows in window_batches(gather, firsts, length, len(gather.geometry) * length):
        amplitudes.append(median_amplitude(windows))
        for spectra in _spectra(windows, band):
            power = _power(spectra, east, north)
            coarse = axis[list(np.unravel_index(power.argmax(), power.shape))]
            rows.append(
                _climb(gather, spectra, frequencies, coarse, np.zeros(len(gather.geometry)), limit / points)
            )
    return Track(
        firsts=firsts,
        length=length,
        slowness=np.array([slowness for slowness, _ in rows]),
        coherence=np.array([coherence for _, coherence in rows]),
        residual_s=np.full(len(firsts), np.nan),
        amplitude=np.concatenate(amplitudes),
    )


def refine_fk(gather: Gather, first: int, length: int, slowness: Floats) -> Floats:
    """The peak near ``slowness``, with each element's window moved to follow the wave."""
    frequencies, band = _band(gather, length)
    reach = 1 / (_POINTS_PER_LOBE * gather.geometry.aperture_km * gather.band_hz[1])
    for _ in range(2):
        delays_s = gather.delays_s(slowness)
        (spectra,) = _spectra(gather.steered(first, length, delays_s)[None], band)
        slowness, _ = _climb(gather, spectra, frequencies, slowness, delays_s, reach)
    return slowness


def _band(gather: Gather, length: int) -> tuple[Floats, NDArray[np.bool_]]:
    frequencies = fft.rfftfreq(length, 1 / gather.rate_hz)
    half_bin = frequencies[1] / 2
    band = (frequencies >= max(gather.band_hz[0] - half_bin, half_bin)) & (
        frequencies <= gather.band_hz[1] + half_bin
    )
    return frequencies[band], band


def _spectra(windows: Floats, band: NDArray[np.bool_]) -> NDArray[np.complex128]:
    """``[window, frequency, element]``, scaled so that a perfect beam has power 1."""
    spectra = fft.rfft(normalised(windows))[..., band].swapaxes(1, 2)
    energy = (np.abs(spectra) ** 2).sum(axis=(1, 2), keepdims=True) * windows.shape[1]
    return spectra / np.sqrt(np.where(energy > 0, energy, 1.0))


def _steering(gather: Gather, frequencies: Floats, axis: Floats) -> tuple[np.ndarray, np.ndarray]:
    """A grid's phase shifts split into an east and a north factor, which makes the beam a matrix product."""
    east, north = (
        np.exp(-2j * np.pi * frequencies[:, None, None] * np.outer(axis, offsets_km))
        for offsets_km in gather.geometry.plan_km.T
    )
    return east, north.swapaxes(1, 2)


def _power(spectra: np.ndarray, east: np.ndarray, north: np.ndarray) -> Floats:
    beams = (east * spectra[:, None, :]) @ north
    return (beams.real**2 + beams.imag**2).sum(axis=0)


def _climb(
    gather: Gather,
    spectra: np.ndarray,
    frequencies: Floats,
    slowness: Floats,
    applied_s: Floats,
    reach: float,
) -> tuple[Floats, float]:
    """Ever finer grids round a peak. Gives its slowness, and its power as a mean correlation of pairs."""
    for _ in range(_ZOOMS):
        shifted = spectra * np.exp(2j * np.pi * np.outer(frequencies, gather.delays_s(slowness) - applied_s))
        power = _power(shifted, *_steering(gather, frequencies, reach * _ZOOMED_AXIS))
        slowness = slowness + reach * _ZOOMED_AXIS[list(np.unravel_index(power.argmax(), power.shape))]
        reach /= _ZOOM
    count = len(applied_s)
    return slowness, float((count * power.max() - 1) / (count - 1))
