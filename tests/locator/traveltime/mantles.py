"""A synthetic 3-D mantle, and its file."""

import io

import numpy as np
from scipy.io import netcdf_file

AXES = {
    "depth": np.arange(30, 2900, 95.0),
    "latitude": np.arange(-90, 91, 3.0),
    "longitude": np.arange(-180, 180, 3.0),
}


def lumps(depth_km, latitude, longitude):
    """The P speed's departure in per cent."""
    across = np.cos(np.radians(latitude)) * np.sin(np.radians(3 * longitude + latitude) + depth_km / 1500)
    return 1.5 * across


def netcdf(name="dvp", values=lambda percent: percent, order=tuple(AXES), units="%", long_name="", **axes):
    axes, stream = AXES | axes, io.BytesIO()
    with netcdf_file(stream, "w") as file:
        for axis, nodes in axes.items():
            file.createDimension(axis, len(nodes))
            file.createVariable(axis, "f", (axis,))[:] = nodes
        speed = file.createVariable(name, "f", order)
        grid = values(lumps(*np.meshgrid(*axes.values(), indexing="ij")))
        speed[:] = grid.transpose([list(axes).index(axis) for axis in order])
        speed.units, speed.long_name, speed.missing_value = units, long_name, np.float32(99999)
        file.flush()
        return stream.getvalue()
