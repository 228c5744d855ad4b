"""Vertical and horizontal power through time, in octave bands."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Self

import numpy as np
from numba import njit
from scipy import signal

from locator.geodesy import Floats
from locator.picking.motion import Motion

VERTICAL, HORIZONTAL = 0, 1

# From the P of a distant event to that of a very near one, at a local network's pace.
_LOW_HZ, _HIGH_HZ = 0.75, 96.0
_HIGHEST_SHARE_OF_RATE = 0.45
_BLOCK_S = 0.05
# A filter that starts after a gap needs this many periods of its low corner to fill.
_SETTLING_PERIODS = 1.5
# A glitch's change, squared, is this many times that of the samples before it and of so many after.
_GLITCH_RATIO, _GLITCH_NEAR = 40.0, 8


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Power:
    """``values`` is blocks × (vertical, horizontal) × bands: the mean square of a component, or NaN.

    A block is ``size`` samples long, the first starts at the motion's sample ``offset``, and ``first`` counts
    the blocks since the epoch. ``freedom`` is the number of independent values in a block: bandwidth times
    duration times components.
    """

    motion: Motion
    values: Floats
    edges_hz: Floats
    freedom: Floats
    size: int
    offset: int
    first: int
    pace: float

    @classmethod
    def of(cls, motion: Motion, edges_hz: Floats, pace: float = 1.0) -> Self:
        size = max(1, round(_BLOCK_S / pace * motion.rate_hz))
        offset = -motion.first % size
        count = max(motion.samples.shape[1] - offset, 0) // size
        bands = pairwise(edges_hz)
        sections = np.array([band_sections(*band, motion.rate_hz) for band in bands])
        settling = _SETTLING_PERIODS * motion.rate_hz / edges_hz[:-1]
        groups = np.array([VERTICAL if record.is_vertical else HORIZONTAL for record in motion.records])
        components = np.maximum(np.bincount(groups, minlength=2), 1)
        return cls(
            motion=motion,
            values=_block_power(motion.samples[:, offset:], groups, sections, settling, size, count),
            edges_hz=edges_hz,
            freedom=components[:, None] * np.diff(edges_hz) * size / motion.rate_hz,
            size=size,
            offset=offset,
            first=(motion.first + offset) // size,
            pace=pace,
        )

    @property
    def block_s(self) -> float:
        """A block's length in seconds of a local network's pace."""
        return self.size / self.motion.rate_hz * self.pace

    @property
    def breadth(self) -> float:
        """The cube root of the number of series, over that of three components at 100 Hz.

        The evidence that noise gathers by chance grows about so.
        """
        groups = len({record.is_vertical for record in self.motion.records})
        return math.cbrt(groups * self.values.shape[2] / 12)

    def is_glitch(self, block: int, after: int) -> bool:
        """A spike or a step has all its change in a sample or two, however long the filters ring after it."""
        reach, middle = max(after * self.size, 12), self.sample_at(block)
        first = max(middle - 2 * reach, 0)
        near = self.motion.samples[:, first : middle + 2 * reach]
        return any(_is_glitch(row, middle + reach - first) for row in near)

    def blocks(self, seconds: float) -> int:
        """For seconds of a local network's pace."""
        return max(1, round(seconds / self.block_s))

    def block_at(self, sample: float) -> int:
        return int((sample - self.offset) / self.size + 0.5)

    def sample_at(self, block: int) -> int:
        return self.offset + block * self.size


def band_edges(
    rate_hz: float, pace: float, low_hz: float | None = None, high_hz: float | None = None
) -> Floats:
    """Octaves from the low corner, as far as the sampling allows; empty if it allows none."""
    high_hz = min(high_hz or max(_HIGH_HZ * pace, 2 * (low_hz or 0)), _HIGHEST_SHARE_OF_RATE * rate_hz)
    if low_hz is None:
        low_hz = (
            _LOW_HZ * pace
            if high_hz == _HIGHEST_SHARE_OF_RATE * rate_hz
            else min(_LOW_HZ * pace, high_hz / 2)
        )
    if low_hz >= high_hz:
        return np.empty(0)
    count = max(1, round(np.log2(high_hz / low_hz)))
    return np.append(low_hz * 2.0 ** np.arange(count), high_hz)


@lru_cache(maxsize=512)
def band_sections(low_hz: float, high_hz: float, rate_hz: float) -> Floats:
    """A Butterworth band-pass of two poles a side, as two second-order sections."""
    return signal.butter(2, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos")


@njit(cache=True, error_model="numpy")
def band_passed(samples: Floats, sections: Floats) -> Floats:
    """Filtered causally. It starts at rest on the first sample, and again after each gap."""
    result = np.empty(len(samples))
    (b0, b1, b2, _, a1, a2), (d0, d1, d2, _, c1, c2) = sections[0], sections[1]
    level, u1, u2, v1, v2 = np.nan, 0.0, 0.0, 0.0, 0.0
    for index, sample in enumerate(samples):
        if np.isnan(level) or np.isnan(sample):
            level, u1, u2, v1, v2 = sample, 0.0, 0.0, 0.0, 0.0
        x = sample - level
        y = b0 * x + u1
        u1, u2 = b1 * x + u2 - a1 * y, b2 * x - a2 * y
        z = d0 * y + v1
        v1, v2 = d1 * y + v2 - c1 * z, d2 * y - c2 * z
        result[index] = z
    return result


@njit(cache=True, error_model="numpy")
def _block_power(
    samples: Floats, groups: np.ndarray, sections: Floats, settling: Floats, size: int, count: int
) -> Floats:
    sums = np.zeros((count, 2, len(sections)))
    counts = np.zeros((count, 2, len(sections)))
    for row, group in enumerate(groups):
        for band in range(len(sections)):
            filtered, unbroken = band_passed(samples[row], sections[band]), 0
            for block in range(count):
                total = 0.0
                for index in range(block * size, (block + 1) * size):
                    total += filtered[index] ** 2
                unbroken = 0 if np.isnan(total) else unbroken + size
                if unbroken > settling[band] and total > 0:
                    sums[block, group, band] += total
                    counts[block, group, band] += size
    return sums / counts


@njit(cache=True, error_model="numpy")
def _is_glitch(samples: Floats, latest: int) -> bool:
    changes = (samples[1:] - samples[:-1]) ** 2
    largest, total = 0, 0.0
    for index, change in enumerate(changes):
        changes[index] = change if change > 0 else 0.0
        total += changes[index]
        if index < latest and changes[index] > changes[largest]:
            largest = index
    if not total or largest + _GLITCH_NEAR >= len(changes):
        return False
    usual = changes[: max(largest - 1, 0)].sum() / max(largest - 1, 1)
    after = changes[largest + 2 : largest + 2 + _GLITCH_NEAR].mean()
    return changes[largest] > _GLITCH_RATIO * max(usual, after) and after < max(
        4 * usual, 1e-3 * changes[largest]
    )
