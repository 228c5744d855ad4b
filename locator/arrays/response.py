"""What a layout of elements can resolve: its response function and the precision to expect."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial.distance import pdist

from locator.arrays.geometry import Geometry
from locator.geodesy import KM_PER_DEG, Floats
from locator.statistics import SIGMAS_FOR_90

_FREQUENCIES = 24


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class ArrayResponse:
    """``power[north, east]`` is the beam's relative power when steered that far from a wave's slowness.

    ``half_width_s_deg`` is the radius of a circle as large as the main lobe at half power, and ``sidelobe``
    the highest other peak on the grid.
    """

    axis_s_deg: Floats
    power: Floats
    half_width_s_deg: float
    sidelobe: float


def array_response(
    geometry: Geometry, band_hz: tuple[float, float], limit_s_deg: float | None = None, points: int = 121
) -> ArrayResponse:
    """The response to a wave with a flat spectrum in the band. The default grid spans several lobes."""
    if limit_s_deg is None:
        limit_s_deg = 4 * KM_PER_DEG / (pdist(geometry.plan_km).mean() * sum(band_hz) / 2)
    axis = np.linspace(-limit_s_deg, limit_s_deg, points | 1)
    power = np.zeros((len(axis), len(axis)))
    for frequency_hz in np.linspace(*band_hz, _FREQUENCIES):
        east, north = (
            np.exp(2j * np.pi * frequency_hz * np.outer(axis / KM_PER_DEG, offsets_km))
            for offsets_km in geometry.plan_km.T
        )
        power += np.abs(north @ east.T) ** 2 / (len(geometry) ** 2 * _FREQUENCIES)
    lobes, _ = ndimage.label(power >= 0.5)
    main = lobes == lobes[len(axis) // 2, len(axis) // 2]
    peaks = (power == ndimage.maximum_filter(power, 3)) & ~main
    return ArrayResponse(
        axis_s_deg=axis,
        power=power,
        half_width_s_deg=float(math.sqrt(main.sum() / math.pi) * (axis[1] - axis[0])),
        sidelobe=float(power[peaks].max(initial=0.0)),
    )


def expected_errors(
    geometry: Geometry, backazimuths: Floats, velocity_km_s: float, timing_error_s: float
) -> tuple[Floats, Floats]:
    """90% half-widths of back-azimuth in degrees and of slowness in s/deg, for waves from each direction.

    ``timing_error_s`` is the standard error of the wave's time at one element.
    """
    geometry.require_plane()
    spread = geometry.slowness_covariance(np.full(len(geometry), (SIGMAS_FOR_90 * timing_error_s) ** 2))
    sin, cos = np.sin(np.radians(backazimuths)), np.cos(np.radians(backazimuths))
    along, across = (
        np.sqrt(np.einsum("ik,ij,jk->k", axis, spread, axis))
        for axis in (np.array([sin, cos]), np.array([cos, -sin]))
    )
    ratio = across * velocity_km_s
    return np.where(ratio < 1, np.degrees(np.arcsin(ratio.clip(0, 1))), 180.0), along * KM_PER_DEG
