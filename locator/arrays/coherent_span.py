"""Choosing the stretch of steered records in which the wave is most coherent.

A sliding window must be long enough for the wave to cross the array. A steered one need not be, so a part of
it is taken where that is clearly better: the first pulse, say, without the scattered waves behind it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from locator.arrays.gather import Gather
from locator.arrays.lags import taper
from locator.arrays.window_fits import WEAKEST_SHARE
from locator.geodesy import Floats

# The shares of the window that are tried, down to this many periods of the band's low corner.
_SHARES = (1.0, 1 / 2, 1 / 3)
_MIN_CYCLES = 1.25
# A rough slowness can hide a short clean pulse, so several short stretches are followed up.
_SHORT_STRETCHES = 6
# Seeds whose delays agree within this share of the shortest period lead to the same place.
_SAME_SEED_PERIODS = 0.25

# From a gather, a stretch's first sample and length, and a slowness, to a better slowness.
Polish = Callable[[Gather, int, int, Floats], Floats]


@dataclass(frozen=True, slots=True, order=True)
class Focus:
    cost: float
    first: int
    length: int
    slowness: Floats = field(compare=False)
    strength: float = field(compare=False)


def focus(
    gather: Gather, firsts: NDArray[np.intp], length: int, seeds: Iterable[Floats], polish: Polish
) -> Focus:
    """The best stretch within the windows at ``firsts``, for a slowness reached from any of the seeds."""
    found: list[Focus] = []
    tried: list[Floats] = []
    for seed in seeds:
        if all(
            np.ptp(gather.delays_s(seed) - other) > _SAME_SEED_PERIODS / gather.band_hz[1] for other in tried
        ):
            tried.append(gather.delays_s(seed))
            for rough in _stretches(gather, firsts, length, seed, _SHORT_STRETCHES):
                slowness = polish(gather, rough.first, rough.length, seed)
                found.append(min(_stretches(gather, firsts, length, slowness, 1)))
    weakest = WEAKEST_SHARE * max(one.strength for one in found)
    return min(one for one in found if one.strength >= weakest)


def _stretches(
    gather: Gather, firsts: NDArray[np.intp], length: int, slowness: Floats, short: int
) -> list[Focus]:
    """The best stretch of each length, and up to ``short`` of the shortest."""
    count = len(gather.geometry)
    aligned = gather.steered(firsts[0], firsts[-1] - firsts[0] + length, gather.delays_s(slowness))
    scale = np.sqrt((aligned**2).mean(axis=1, keepdims=True))
    aligned /= np.where(scale > 0, scale, 1.0)
    beam, own = aligned.sum(axis=0) ** 2, (aligned**2).sum(axis=0)
    barred = np.ones(aligned.shape[1])
    for first in firsts - firsts[0]:
        barred[first : first + length] = 0
    found = []
    shortest = min(length, _MIN_CYCLES * gather.rate_hz / gather.band_hz[0])
    sizes = [round(length * share) for share in _SHARES if length * share >= shortest]
    for size in sizes:
        flat, weights, middle = np.ones(size), taper(size) ** 2, np.hanning(size)
        energy = np.maximum(_means(own, weights), 1e-9 * own.max() + 1e-300)
        coherence = ((_means(beam, weights) / energy - 1) / (count - 1)).clip(1e-3, 1.0)
        strength = np.sqrt(energy) * coherence**2 * (_means(barred, flat) < 0.5 / size)
        # A pulse that the window's edge cuts looks coherent, but tells little.
        centred = (_means(own, middle) / np.maximum(_means(own, flat), 1e-300)).clip(1e-3, 1.0)
        cost = (1.001 - coherence) / coherence / centred**2 / np.sqrt(size / length)
        cost[strength < WEAKEST_SHARE * strength.max()] = np.inf
        for _ in range(short if size == sizes[-1] else 1):
            index = int(cost.argmin())
            if np.isfinite(cost[index]):
                found.append(
                    Focus(float(cost[index]), int(firsts[0]) + index, size, slowness, float(strength[index]))
                )
                cost[max(0, index - size // 2) : index + size // 2] = np.inf
    return found


def _means(values: Floats, weights: Floats) -> Floats:
    return signal.oaconvolve(values, weights / weights.sum(), "valid")
