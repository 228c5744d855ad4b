"""The sheet's view of the Earth: an azimuthal equidistant projection, in degrees of arc."""

from dataclasses import dataclass

import numpy as np
import shapely

from locator import basemap
from locator.geodesy import Floats, east_north, from_vector, to_vector

# The projection smears the far side of the Earth round its rim, so the view ends short of it.
RIM_DEG = 160.0
_FAR_SIDE_DEG = 8.0
_POLAR_APERTURE_DEG = 10.0
_POLAR_LATITUDE = 40.0
_APERTURES_SHOWN = 2.0
_MAX_RADIUS_DEG = 70.0


@dataclass(frozen=True, eq=False)
class View:
    """True distances and directions from ``centre``; ``middle`` and ``radius_deg`` frame the sheet."""

    centre: Floats
    right: Floats
    up: Floats
    middle: Floats
    radius_deg: float
    polar: bool

    @classmethod
    def of(cls, places: Floats, projection: str | None, radius_deg: float | None) -> "View":
        """About the nearer pole or about the places' middle, with north up through that middle either way."""
        total = places.sum(axis=0)
        middle = total / np.linalg.norm(total) if np.linalg.norm(total) > 1e-6 else places[0]
        aperture_deg = float(np.degrees(np.arccos(np.clip((places @ places.T).min(), -1, 1))))
        latitude = float(np.degrees(np.arcsin(middle[2])))
        suits_polar = aperture_deg >= _POLAR_APERTURE_DEG and abs(latitude) >= _POLAR_LATITUDE
        polar = projection == "polar" if projection else suits_polar
        centre = np.array([0.0, 0.0, np.copysign(1.0, latitude)]) if polar else middle
        right = east_north(middle)[0]
        default_deg = max(min(_APERTURES_SHOWN * aperture_deg, _MAX_RADIUS_DEG), 0.6 * aperture_deg)
        return cls(centre, right, np.cross(centre, right), middle, radius_deg or default_deg, polar)

    def project(self, points: Floats) -> Floats:
        flat = np.stack([points @ self.right, points @ self.up], axis=-1)
        sine = np.linalg.norm(flat, axis=-1, keepdims=True)
        return (
            flat * np.degrees(np.arctan2(sine, (points @ self.centre)[..., None])) / np.maximum(sine, 1e-15)
        )

    def line(self, points: Floats) -> Floats:
        """A path on the sheet, broken by NaN where it passes beyond the rim."""
        flat = self.project(points)
        return np.where(np.linalg.norm(flat, axis=-1, keepdims=True) > RIM_DEG + 5, np.nan, flat)

    def land(self) -> list[Floats]:
        """Rings that fill the land by their winding. Land about the far point would turn inside out."""
        latitude, longitude = (float(angle) for angle in from_vector(-self.centre))
        reach = _FAR_SIDE_DEG / np.cos(np.radians(latitude)) if abs(latitude) < 90 - _FAR_SIDE_DEG else 180.0
        far_side = shapely.union_all(
            [
                shapely.box(at - reach, latitude - _FAR_SIDE_DEG, at + reach, latitude + _FAR_SIDE_DEG)
                for at in (longitude - 360, longitude, longitude + 360)
            ]
        )
        areas = np.array([shapely.Polygon(rings[0], rings[1:]) for rings in basemap.land()])
        cut = shapely.intersects(areas, far_side)
        areas[cut] = shapely.segmentize(shapely.difference(areas[cut], far_side), 0.5)
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(areas)))
        return [self.project(_vectors(shapely.get_coordinates(ring))) for ring in rings]

    def coasts(self) -> list[Floats]:
        """The land's outlines, without the cuts along the 180th meridian."""
        lines = []
        for ring in (ring for rings in basemap.land() for ring in rings):
            on_edge = np.abs(ring[:, 0]) == 180
            cuts = np.flatnonzero(on_edge[:-1] & on_edge[1:]) + 1
            lines += np.split(self.line(_vectors(ring)), cuts)
        return lines

    def borders(self) -> list[Floats]:
        return [self.line(_vectors(line)) for line in basemap.borders()]


def _vectors(coordinates: Floats) -> Floats:
    return to_vector(coordinates[:, 1], coordinates[:, 0])
