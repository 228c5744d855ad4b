"""A 3-D P model in the NetCDF layout of IRIS's Earth Model Collaboration (Trabant et al. 2012).

The file has the axes depth, latitude and longitude, and a variable over all three: the speed, or its
departure from a 1-D model.
"""

import hashlib
import io
import math
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from locator.formats import limits
from locator.formats.document import Document
from locator.geodesy import EARTH_RADIUS_KM, Floats
from locator.mantle import MantleModel

CLASSIC, HDF5 = (b"CDF\x01", b"CDF\x02"), b"\x89HDF\r\n\x1a\n"

_AXES = {"depth": ("depth", "z"), "latitude": ("latitude", "lat"), "longitude": ("longitude", "lon", "long")}
# Names of a P model's variable, in order of preference. A plain v is P unless it is described as S.
_P_NAMES = ("dvp", "dlnvp", "vp", "vp_iso", "vpv", "dv", "v")
_SAYS_P = re.compile(r"\bP[- ](wave|vel|speed)|compressional|\bd?(ln)?vp\b", re.IGNORECASE)
_SAYS_S = re.compile(r"\bS[HV]?[- ](wave|vel|speed)|shear|\bd?(ln)?vs\b|ratio|uncertain|error", re.IGNORECASE)
# No departure that is given as a fraction is larger, and none in per cent is larger than the second.
_MAX_FRACTION = 0.2
_MAX_PERCENT = 60.0
# Values that all exceed this are speeds, in km/s or m/s.
_MIN_SPEED = 1.0


class _Variable(NamedTuple):
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    attributes: dict[str, Any]
    read: Callable[[], Any]

    def text(self, *names: str) -> str:
        found = (self.attributes.get(name, "") for name in names)
        return " ".join(
            each.decode(errors="replace") if isinstance(each, bytes) else str(each) for each in found
        )

    def values(self) -> Floats:
        """Unpacked, with NaN where one is missing."""
        values = np.array(self.read(), dtype=float)
        for name in ("missing_value", "_FillValue"):
            for mark in np.ravel(self.attributes.get(name, ())):
                values[np.isclose(values, float(mark), rtol=1e-6, atol=0)] = np.nan
        values[np.abs(values) > 1e30] = np.nan  # NetCDF's own fill
        scale, offset = (
            np.ravel(self.attributes.get(*each))[0] for each in (("scale_factor", 1), ("add_offset", 0))
        )
        return values * float(scale) + float(offset)


def read(document: Document) -> MantleModel:
    with document.open() as stream:
        content = stream.read(limits.MAX_MANTLE_BYTES + 1)
    if len(content) > limits.MAX_MANTLE_BYTES:
        raise document.error(f"a mantle model has at most {limits.MAX_MANTLE_BYTES >> 20} MiB; thin its grid")
    if not content.startswith((*CLASSIC, HDF5)):
        raise document.error("this is no NetCDF file, which a mantle model must be")
    try:
        variables = dict(_hdf5(content) if content.startswith(HDF5) else _classic(content))
        speed = _p_variable(document, variables)
        names = [_axis_of(document, speed, kind, variables) for kind in _AXES]
        if math.prod(speed.shape) > limits.MAX_MANTLE_CELLS:
            raise document.error(
                f"a mantle model has at most {limits.MAX_MANTLE_CELLS:,} cells; thin its grid"
            )
        values = speed.values().transpose([speed.dimensions.index(name) for name in names])
        axes = [variables[name].values() for name in names]
    except (OSError, ValueError, TypeError, LookupError, OverflowError, MemoryError, RuntimeError) as error:
        raise document.error("this NetCDF file is cut short or damaged") from error
    if variables[names[0]].text("units").strip().lower() in ("m", "meter", "meters", "metre", "metres"):
        axes[0] = axes[0] / 1000
    if variables[names[0]].text("positive").strip().lower() == "up":
        axes[0] = -axes[0]
    if axes[2].size > 1:
        axes[2] = np.unwrap(axes[2], period=360)
    for at, (kind, limit) in enumerate(zip(_AXES, (EARTH_RADIUS_KM, 90, 720), strict=True)):
        if len(axes[at]) < 2 or not (np.abs(axes[at]) <= limit).all():
            raise document.error(f"the {kind} axis needs two or more values, each within ±{limit:g}")
        # A discontinuity's depth may be listed twice.
        order = np.argsort(axes[at], kind="stable")
        axes[at], values = axes[at][order], values.take(order, axis=at)
    depths_km, latitudes, longitudes = axes
    percent = _in_percent(document, values, latitudes, speed)
    if 0 < longitudes[0] + 360 - longitudes[-1] < 1.5 * np.diff(longitudes).max():
        longitudes, percent = (
            np.append(longitudes, longitudes[0] + 360),
            np.dstack([percent, percent[..., :1]]),
        )
    grid = np.ascontiguousarray(percent, np.float32)
    key = hashlib.sha256(b"".join(part.tobytes() for part in (depths_km, latitudes, longitudes, grid)))
    return MantleModel(
        key=key.hexdigest()[:24],
        name=PurePath(document.name).name,
        depths_km=depths_km,
        latitudes=latitudes,
        longitudes=longitudes,
        percent=grid,
    )


def _classic(content: bytes) -> Iterator[tuple[str, _Variable]]:
    from scipy.io import netcdf_file

    with netcdf_file(io.BytesIO(content), mmap=False) as file:
        for name, each in file.variables.items():
            yield name, _Variable(each.dimensions, each.shape, dict(each._attributes), each.data.view)


def _hdf5(content: bytes) -> Iterator[tuple[str, _Variable]]:
    """What lies in other files, which HDF5 allows, is never opened."""
    import h5py

    file = h5py.File(io.BytesIO(content), "r")
    for name in file:
        each = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
        if isinstance(each, h5py.Dataset) and not (each.external or each.is_virtual):
            dimensions = tuple(axis[0].name.lstrip("/") if len(axis) else name for axis in each.dims)
            yield name, _Variable(dimensions, each.shape, dict(each.attrs), each.__array__)


def _p_variable(document: Document, variables: dict[str, _Variable]) -> _Variable:
    grids = {name.lower(): each for name, each in variables.items() if len(each.dimensions) == 3}
    said = {name: each.text("long_name", "display_name") for name, each in grids.items()}
    for name in (*_P_NAMES, *(name for name in grids if _SAYS_P.search(said[name]))):
        if name in grids and not _SAYS_S.search(said[name]):
            return grids[name]
    held = ", ".join(f"{name} ({said[name].strip()[:40]})" if said[name].strip() else name for name in grids)
    raise document.error(
        f"no P speed is given over depth, latitude and longitude; the file has {held[:200] or 'no such grid'}"
    )


def _axis_of(document: Document, speed: _Variable, kind: str, variables: dict[str, _Variable]) -> str:
    for name, size in zip(speed.dimensions, speed.shape, strict=True):
        if name.lower() in _AXES[kind] and name in variables and variables[name].shape == (size,):
            return name
    raise document.error(f"the speed has no {kind} axis, but {', '.join(speed.dimensions)[:80]}")


def _in_percent(document: Document, values: Floats, latitudes: Floats, speed: _Variable) -> Floats:
    """Speeds are taken against their mean at each depth. What is missing departs by nothing."""
    known = np.isfinite(values)
    if not known.any():
        raise document.error("every value of the speed is missing")
    if values[known].min() > _MIN_SPEED and "%" not in speed.text("units"):
        weights = known * (np.cos(np.radians(latitudes))[:, None] + 1e-9)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            means = np.nansum(values * weights, axis=(1, 2)) / weights.sum(axis=(1, 2))
        return np.nan_to_num(100 * (values / means[:, None, None] - 1)).clip(-_MAX_PERCENT, _MAX_PERCENT)
    largest = np.abs(values[known]).max()
    if largest > _MAX_PERCENT:
        raise document.error(f"a value of {largest:g} is neither a speed nor a departure in per cent")
    in_percent = re.search("%|per ?cent", speed.text("units", "long_name", "display_name"), re.IGNORECASE)
    return np.where(known, values, 0.0) * (1 if in_percent or largest > _MAX_FRACTION else 100)
