"""Magnitudes from amplitudes: mb_DTV, ML, mb and Ms."""

from locator.magnitude.network import SCALES, MagnitudeTerms, compute_magnitudes, unused_amplitudes
from locator.magnitude.scale import with_distances

__all__ = ["SCALES", "MagnitudeTerms", "compute_magnitudes", "unused_amplitudes", "with_distances"]
