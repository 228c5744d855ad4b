"""Exact rays in flat layers, between a source and a sensor at any two depths.

A ray of horizontal slowness p that crosses thicknesses hⱼ of slownesses uⱼ arrives at distance x after

    T = p x + Σ hⱼ √(uⱼ² − p²).

The direct ray has the p for which Σ hⱼ p / √(uⱼ² − p²) = x. A head wave has the p of a layer that is faster
than all that it crosses, and runs along that layer's top or, over a low-speed layer, along its underside.
"""

import math
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from locator.geodesy import Floats
from locator.traveltime.compiled import inner, kernel

P_WAVE, S_WAVE = 0, 1
# Where a ray bottoms, which names it g, b or n. The first arrival may bottom anywhere.
# They are NumPy's integers because Numba compiles a function anew for each of Python's.
UPPER_CRUST, LOWER_CRUST, MANTLE, ANYWHERE = cast(list[int], list(np.arange(4)))
# What stands for the refracting layer of a ray that has none.
DIRECT = -1

# Columns of FlatLayers.legs.
_DELAY, _DELAY_PER_KM, _OFFSET, _OFFSET_PER_KM = range(4)
# The direct ray is aimed to this share of its length. The time's error is of the square of that.
_AIM = 1e-4
_MAX_SHOTS = 40


class FlatLayers(NamedTuple):
    """Layers of constant speed. The first reaches up, and the last down, without end.

    ``slowness_s_km`` is by wave and layer, and ``part`` says which of crust and mantle each layer is in.
    ``legs[wave, j, k]`` holds the delay and offset of layer k's head wave from the first top down to the top
    of layer j, and their growth per km in layer j.
    """

    tops_km: Floats
    slowness_s_km: Floats
    part: NDArray[np.int64]
    legs: Floats


def flat_layers(
    tops_km: ArrayLike,
    vp_km_s: ArrayLike,
    vs_km_s: ArrayLike,
    conrad_km: float = math.inf,
    moho_km: float = math.inf,
) -> FlatLayers:
    """Layers ready for tracing. It builds no tables, so an inversion may call it at every step."""
    tops_km, slowness = np.array(tops_km, dtype=float), 1 / np.array([vp_km_s, vs_km_s], dtype=float)
    vertical = np.sqrt(np.maximum(slowness[:, :, None] ** 2 - slowness[:, None, :] ** 2, 0.0))
    tangent = np.divide(slowness[:, None, :], vertical, out=np.zeros_like(vertical), where=vertical > 0)
    legs = np.zeros((*vertical.shape, 4))
    legs[..., _DELAY_PER_KM], legs[..., _OFFSET_PER_KM] = vertical, tangent
    legs[:, 1:, :, ::2] = np.cumsum(legs[:, :-1, :, 1::2] * np.diff(tops_km)[:, None, None], axis=1)
    part = np.searchsorted([min(conrad_km, moho_km), moho_km], tops_km, side="right")
    return FlatLayers(tops_km, slowness, part.astype(np.int64), legs)


@inner
def layer_at(tops_km: Floats, depth_km: float) -> int:
    """A point on a boundary belongs to the layer above it."""
    low, high = 0, len(tops_km)
    while high - low > 1:
        middle = (low + high) // 2
        if tops_km[middle] < depth_km:
            low = middle
        else:
            high = middle
    return low


@inner
def _crossed_km(tops_km: Floats, layer: int, upper_km: float, lower_km: float) -> float:
    top_km = max(tops_km[layer], upper_km) if layer else upper_km
    return max((min(tops_km[layer + 1], lower_km) if layer + 1 < len(tops_km) else lower_km) - top_km, 0.0)


@inner
def _direct(
    layers: FlatLayers, wave: int, x_km: float, upper_km: float, lower_km: float, first: int, last: int
) -> tuple[float, float]:
    """Time and horizontal slowness. Newton's method in the tangent of the fastest layer cannot overshoot."""
    tops_km, slowness = layers.tops_km, layers.slowness_s_km
    if first == last:
        length_km = math.sqrt(x_km**2 + (lower_km - upper_km) ** 2)
        return length_km * slowness[wave, last], slowness[wave, last] * x_km / max(length_km, 1e-12)
    least = slowness[wave, last]
    for j in range(first, last):
        least = min(least, slowness[wave, j])
    # The ray is at least as flat as the straight line.
    tangent, tolerance_km = x_km / (lower_km - upper_km), _AIM * (x_km + lower_km - upper_km)
    delay_s, secant = 0.0, 1.0
    for _ in range(_MAX_SHOTS):
        reached_km, rate_km, delay_s, secant = 0.0, 0.0, 0.0, math.sqrt(1 + tangent * tangent)
        for j in range(first, last + 1):
            h, u = _crossed_km(tops_km, j, upper_km, lower_km), slowness[wave, j]
            # Snell's law, written so that a nearly level ray loses no digits.
            square = u * u + (u * u - least * least) * tangent * tangent
            per_root = 1 / math.sqrt(square)
            reached_km += h * least * tangent * per_root
            rate_km += h * least * u * u * per_root**3
            delay_s += h * square * per_root
        if abs(x_km - reached_km) <= tolerance_km:
            break
        tangent += (x_km - reached_km) / rate_km
    p = least * tangent / secant
    return p * x_km + delay_s / secant, p


@inner
def _earliest(
    layers: FlatLayers, wave: int, part: int, x_km: float, upper_km: float, lower_km: float
) -> tuple[float, float, int]:
    """Time, slowness and refracting layer of the first ray that bottoms in ``part``; infinite if none."""
    tops_km, slowness, legs = layers.tops_km, layers.slowness_s_km, layers.legs
    first, last = layer_at(tops_km, upper_km), layer_at(tops_km, lower_km)
    if first < last and tops_km[first + 1] == upper_km:
        first += 1
    into_first, into_last = upper_km - tops_km[first], lower_km - tops_km[last]
    fastest = last
    for j in range(first, last):
        if slowness[wave, j] < slowness[wave, fastest]:
            fastest = j
    has_direct = part in (ANYWHERE, layers.part[last])
    time_s, refractor = math.inf, DIRECT
    for way in (1, -1):
        least, k = slowness[wave, fastest], last + 1 if way > 0 else first - 1
        while 0 <= k < len(tops_km) and (way > 0 or has_direct):
            if slowness[wave, k] < least:
                least, edge = slowness[wave, k], k if way > 0 else k + 1
                delay_s = 2 * legs[wave, edge, k, _DELAY] - legs[wave, first, k, _DELAY]
                delay_s -= legs[wave, last, k, _DELAY] + into_first * legs[wave, first, k, _DELAY_PER_KM]
                delay_s -= into_last * legs[wave, last, k, _DELAY_PER_KM]
                if least * x_km + way * delay_s < time_s and (way < 0 or part in (ANYWHERE, layers.part[k])):
                    offset_km = 2 * legs[wave, edge, k, _OFFSET] - legs[wave, first, k, _OFFSET]
                    offset_km -= (
                        legs[wave, last, k, _OFFSET] + into_last * legs[wave, last, k, _OFFSET_PER_KM]
                    )
                    offset_km -= into_first * legs[wave, first, k, _OFFSET_PER_KM]
                    if way * offset_km <= x_km:
                        time_s, refractor = least * x_km + way * delay_s, k
            k += way
    if has_direct:
        # No direct ray is earlier than one that grazes the fastest layer, so most need not be traced.
        bound_s = slowness[wave, fastest] * x_km + legs[wave, last, fastest, _DELAY]
        bound_s += into_last * legs[wave, last, fastest, _DELAY_PER_KM] - legs[wave, first, fastest, _DELAY]
        if bound_s - into_first * legs[wave, first, fastest, _DELAY_PER_KM] < time_s:
            direct_s, p = _direct(layers, wave, x_km, upper_km, lower_km, first, last)
            if direct_s < time_s:
                return direct_s, p, DIRECT
    return time_s, slowness[wave, max(refractor, 0)], refractor


@inner
def flat_ray(
    layers: FlatLayers, wave: int, part: int, x_km: float, source_km: float, sensor_km: float
) -> tuple[float, float, float, int]:
    """The time, its derivatives by distance and by the source's depth in s/km, and the refracting layer.

    The time is infinite where no ray bottoms in that ``part`` of the Earth.
    """
    upper_km, lower_km = min(source_km, sensor_km), max(source_km, sensor_km)
    at = layer_at(layers.tops_km, source_km)
    if part == UPPER_CRUST and layers.part[at] == LOWER_CRUST and sensor_km < source_km:
        # From the lower crust, what is read as Pg is the direct wave nearby and the slower guided one afar.
        conrad = at
        while conrad > 0 and layers.part[conrad - 1] == LOWER_CRUST:
            conrad -= 1
        time_s, p, refractor = _earliest(layers, wave, LOWER_CRUST, x_km, upper_km, lower_km)
        if sensor_km < layers.tops_km[conrad]:
            guided = _earliest(layers, wave, UPPER_CRUST, x_km, upper_km, layers.tops_km[conrad])
            if time_s < guided[0] < math.inf:
                return guided[0], guided[1], 0.0, guided[2]
    else:
        time_s, p, refractor = _earliest(layers, wave, part, x_km, upper_km, lower_km)
    vertical = math.sqrt(max(layers.slowness_s_km[wave, at] ** 2 - p * p, 0.0))
    downwards = source_km < sensor_km if refractor == DIRECT else refractor > at
    return time_s, p, -vertical if downwards else vertical, refractor


@inner
def climb_s(layers: FlatLayers, wave: int, p_s_km: float, sensor_km: float) -> float:
    """What a plane wave needs from the layers' first top to a sensor; less than nothing to a buried one."""
    tops_km = layers.tops_km
    upper_km, lower_km = min(sensor_km, tops_km[0]), max(sensor_km, tops_km[0])
    time_s = 0.0
    for j in range(layer_at(tops_km, lower_km) + 1):
        vertical = math.sqrt(max(layers.slowness_s_km[wave, j] ** 2 - p_s_km**2, 0.0))
        time_s += vertical * _crossed_km(tops_km, j, upper_km, lower_km)
    return time_s if sensor_km < tops_km[0] else -time_s


@kernel
def flat_rays(
    layers: FlatLayers,
    waves: NDArray[np.int64],
    part: int,
    x_km: Floats,
    source_km: Floats,
    sensor_km: Floats,
) -> tuple[Floats, Floats, Floats, NDArray[np.int64]]:
    """:func:`flat_ray` for arrays of one length."""
    time_s, by_distance, by_depth = np.empty(len(x_km)), np.empty(len(x_km)), np.empty(len(x_km))
    refractor = np.empty(len(x_km), np.int64)
    for i in range(len(x_km)):
        time_s[i], by_distance[i], by_depth[i], refractor[i] = flat_ray(
            layers, waves[i], part, x_km[i], source_km[i], sensor_km[i]
        )
    return time_s, by_distance, by_depth, refractor


@kernel
def path_lengths_km(
    layers: FlatLayers, waves: NDArray[np.int64], x_km: Floats, source_km: Floats, sensor_km: Floats
) -> Floats:
    """How far each first arrival runs in each layer, which is its time's derivative by that slowness."""
    tops_km = layers.tops_km
    lengths_km = np.zeros((len(x_km), len(tops_km)))
    for i in range(len(x_km)):
        _, p, _, refractor = flat_ray(layers, waves[i], ANYWHERE, x_km[i], source_km[i], sensor_km[i])
        upper_km, lower_km = min(source_km[i], sensor_km[i]), max(source_km[i], sensor_km[i])
        edge_km, fastest = upper_km, refractor
        if refractor == DIRECT:
            fastest = layer_at(tops_km, lower_km)
            for j in range(fastest):
                faster = layers.slowness_s_km[waves[i], j] < layers.slowness_s_km[waves[i], fastest]
                if faster and _crossed_km(tops_km, j, upper_km, lower_km) > 0:
                    fastest = j
        else:
            edge_km = tops_km[refractor] if tops_km[refractor] >= lower_km else tops_km[refractor + 1]
        # What the slower layers leave of the distance is run in the fastest.
        left_km, down_km = x_km[i], 0.0
        for j in range(len(tops_km)):
            h = _crossed_km(tops_km, j, min(edge_km, upper_km), max(edge_km, upper_km))
            h += _crossed_km(tops_km, j, min(edge_km, lower_km), max(edge_km, lower_km))
            u = layers.slowness_s_km[waves[i], j]
            if u <= layers.slowness_s_km[waves[i], fastest]:
                down_km += h
                lengths_km[i, j] = -h
            elif h > 0:
                lengths_km[i, j] = h * u / math.sqrt(u * u - p * p)
                left_km -= lengths_km[i, j] * p / u
        if down_km == 0:
            lengths_km[i, fastest] = left_km
        for j in range(len(tops_km)):
            if lengths_km[i, j] < 0:
                lengths_km[i, j] *= -math.hypot(left_km, down_km) / down_km
    return lengths_km
