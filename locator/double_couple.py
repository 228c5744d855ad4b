"""The geometry of a double couple. Vectors are north, east and down, as in Aki and Richards (1980).

A mechanism is held as a frame: a 3×3 array whose rows are its T, P and null axes.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from locator.geodesy import Floats


class Plane(Protocol):
    @property
    def strike(self) -> float: ...

    @property
    def dip(self) -> float: ...

    @property
    def rake(self) -> float: ...


class NodalPlane(NamedTuple):
    """In degrees. The plane dips to the right of its strike, and a rake of 90° is a thrust."""

    strike: float
    dip: float
    rake: float


class Axis(NamedTuple):
    azimuth: float
    plunge: float


def frames(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> Floats:
    """The frame of each plane, in the last two dimensions."""
    strike, dip, rake = np.radians(np.broadcast_arrays(strike, dip, rake))
    along = np.stack([np.cos(strike), np.sin(strike), np.zeros_like(strike)], axis=-1)
    normal = np.stack([-np.sin(dip) * np.sin(strike), np.sin(dip) * np.cos(strike), -np.cos(dip)], axis=-1)
    slip = np.cos(rake)[..., None] * along + np.sin(rake)[..., None] * np.cross(normal, along)
    tension, pressure = (normal + slip) / np.sqrt(2), (normal - slip) / np.sqrt(2)
    return np.stack([tension, pressure, np.cross(tension, pressure)], axis=-2)


def frame_of(plane: Plane) -> Floats:
    return frames(plane.strike, plane.dip, plane.rake)


def nodal_planes(frame: Floats) -> tuple[NodalPlane, NodalPlane]:
    """Both planes, the steeper first. First motions cannot tell which of them is the fault."""
    normal, slip = (frame[0] + frame[1]) / np.sqrt(2), (frame[0] - frame[1]) / np.sqrt(2)
    steep, gentle = sorted((_plane(normal, slip), _plane(slip, normal)), key=lambda plane: -plane.dip)
    return steep, gentle


def auxiliary_plane(plane: Plane) -> NodalPlane:
    tension, pressure, _ = frame_of(plane)
    return _plane((tension - pressure) / np.sqrt(2), (tension + pressure) / np.sqrt(2))


def principal_axes(frame: Floats) -> tuple[Axis, Axis, Axis]:
    """The downward ends of the T, P and null axes."""
    north, east, down = (frame * np.where(frame[:, 2:] < 0, -1, 1)).T
    azimuths, plunges = np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arcsin(down.clip(0, 1)))
    tension, pressure, null = map(Axis, azimuths.tolist(), plunges.tolist())
    return tension, pressure, null


def faulting_style(frame: Floats) -> str:
    """By the axis that is nearest to the vertical, with the limits of Frohlich (1992)."""
    tension, pressure, null = (axis.plunge for axis in principal_axes(frame))
    if tension > 50:
        return "reverse"
    return "normal" if pressure > 60 else "strike-slip" if null > 60 else "oblique"


def kagan_angle(first: Plane, second: Plane) -> float:
    """The smallest rotation that turns one double couple into the other, up to 120° (Kagan 1991)."""
    return float(rotation_angles(frame_of(first), frame_of(second)))


def rotation_angles(many: Floats, frame: Floats) -> Floats:
    """The Kagan angle from each of many frames to one.

    A rotation by θ has the trace 1 + 2 cos θ, and a double couple is unchanged by half a turn about an axis.
    """
    t, p, b = np.moveaxis(np.einsum("...ij,ij->...i", many, frame), -1, 0)
    trace = np.maximum(np.abs(t + p) + b, np.abs(t - p) - b)
    return np.degrees(np.arccos(((trace - 1) / 2).clip(-1, 1)))


def mean_frame(many: Floats, weights: Floats) -> Floats:
    """The double couple nearest to the weighted mean of the moment tensors."""
    tension, pressure = many[:, 0], many[:, 1]
    return _frame_of_tensor((tension.T * weights) @ tension - (pressure.T * weights) @ pressure)


def plane_of_tensor(tensor: ArrayLike) -> NodalPlane:
    """The steeper plane of the double couple that is nearest to a 3×3 moment tensor."""
    parts = np.asarray(tensor, dtype=float)
    return nodal_planes(_frame_of_tensor(parts / np.abs(parts).max()))[0]


def rays(azimuth: ArrayLike, takeoff_angle: ArrayLike) -> Floats:
    """Unit vectors in the last dimension. The take-off angle is from straight down."""
    azimuth, takeoff = np.radians(np.broadcast_arrays(azimuth, takeoff_angle))
    level = np.sin(takeoff)
    return np.stack([level * np.cos(azimuth), level * np.sin(azimuth), np.cos(takeoff)], axis=-1)


def radiation(frame: Floats, directions: Floats) -> Floats:
    """The P amplitude along each ray: from −1 on the P axis to 1, a first motion up, on the T axis."""
    return np.asarray((directions @ frame[0]) ** 2 - (directions @ frame[1]) ** 2)


def tensors(many: Floats) -> Floats:
    """Six numbers of each unit moment tensor, whose product with :func:`dyads` of u and v is uᵀ M v."""
    first, second = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
    tension, pressure = many[:, 0], many[:, 1]
    return tension[:, first] * tension[:, second] - pressure[:, first] * pressure[:, second]


def dyads(u: Floats, v: Floats) -> Floats:
    first, second = [0, 0, 1], [1, 2, 2]
    return np.concatenate([u * v, u[..., first] * v[..., second] + u[..., second] * v[..., first]], axis=-1)


def _frame_of_tensor(tensor: Floats) -> Floats:
    _, axes = np.linalg.eigh(tensor)
    return np.array([axes[:, 2], axes[:, 0], np.cross(axes[:, 2], axes[:, 0])])


def _plane(normal: Floats, slip: Floats) -> NodalPlane:
    if normal[2] > 0:
        normal, slip = -normal, -slip
    strike = np.arctan2(-normal[0], normal[1])
    along = np.array([np.cos(strike), np.sin(strike), 0.0])
    rake = np.arctan2(slip @ np.cross(normal, along), slip @ along)
    dip = np.arccos(min(-normal[2], 1.0))
    return NodalPlane(float(np.degrees(strike) % 360), float(np.degrees(dip)), float(np.degrees(rake)))
