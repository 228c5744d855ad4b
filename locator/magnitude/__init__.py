"""Magnitudes from amplitudes (mb_DTV, ML, mb and Ms) and from durations (Md).

``event_magnitudes`` does the whole job for an origin. Each scale has a module, ``network`` combines the
stations' values, and ``preference`` says which magnitude stands for the event.
"""

from locator.magnitude.network import (
    SCALES,
    MagnitudeTerms,
    compute_magnitudes,
    event_magnitudes,
    unused_amplitudes,
)
from locator.magnitude.preference import prefer, ranked
from locator.magnitude.scale import with_distances

__all__ = [
    "SCALES",
    "MagnitudeTerms",
    "compute_magnitudes",
    "event_magnitudes",
    "prefer",
    "ranked",
    "unused_amplitudes",
    "with_distances",
]
