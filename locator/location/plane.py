"""Lambert's equal-area plane about a point, where probability and area need no correction."""

import numpy as np

from locator.geodesy import EARTH_RADIUS_KM, Floats, east_north


class Plane:
    """Coordinates are km east and north of ``centre``; the antipode is the circle of two Earth radii."""

    def __init__(self, centre: Floats) -> None:
        self.centre = centre
        self.axes = np.array(east_north(centre))

    def project(self, vectors: Floats) -> Floats:
        stretch = np.sqrt(2 / np.maximum(1 + vectors @ self.centre, 1e-12))
        return vectors @ self.axes.T * (stretch * EARTH_RADIUS_KM)[:, None]

    def to_vectors(self, points_km: Floats) -> Floats:
        points = points_km / EARTH_RADIUS_KM
        chord_squared = np.minimum((points * points).sum(axis=1, keepdims=True), 4 - 1e-6)
        return points @ self.axes * np.sqrt(1 - chord_squared / 4) + self.centre * (1 - chord_squared / 2)
