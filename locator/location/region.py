"""A solution's 90% region: its outline as GeoJSON, its area and its ellipse."""

from typing import Any, NamedTuple

import numpy as np
from contourpy import FillType, contour_generator

from locator.geodesy import Floats, from_vector
from locator.location.basin import Basin
from locator.location.plane import Plane
from locator.model import Ellipse
from locator.statistics import CONFIDENCE, RADIUS_FOR_90, radius_for

_CIRCLE = np.column_stack([np.cos(np.linspace(0, 2 * np.pi, 49)), np.sin(np.linspace(0, 2 * np.pi, 49))])
# No edge spans more than this, so that it is straight enough on any map.
_MAX_EDGE_DEG = 2.0
_DECIMALS = 5
# An outline smaller than this gets two more.
_SMALL_KM = 0.5
# In the logarithm of density: how far under the 90% level an outline may be drawn, and the rim lies.
_MAX_GROWTH = 4.0
_RIM = 5.0


class Region(NamedTuple):
    geometry: dict[str, Any]
    area_km2: float
    ellipse: Ellipse


def no_region() -> Region:
    """That of an epicentre which was held."""
    return Region(
        {"type": "MultiPolygon", "coordinates": []}, 0.0, Ellipse(major_km=0.0, minor_km=0.0, azimuth=0.0)
    )


def normal_region(vector: Floats, covariance_km2: Floats) -> Region:
    ring = RADIUS_FOR_90 * _CIRCLE @ np.linalg.cholesky(covariance_km2).T
    return _region(Plane(vector), [[ring]], normal_ellipse(covariance_km2))


def normal_ellipse(covariance_km2: Floats) -> Ellipse:
    return _ellipse(covariance_km2, RADIUS_FOR_90)


def covariance_of(ellipse: Ellipse) -> Floats:
    """East and north, in km²."""
    sine, cosine = np.sin(np.radians(ellipse.azimuth)), np.cos(np.radians(ellipse.azimuth))
    axes = np.array([[sine, cosine], [cosine, -sine]]) * [ellipse.major_km, ellipse.minor_km]
    return np.asarray(axes @ axes.T / radius_for(ellipse.confidence) ** 2)


def basin_region(basin: Basin, solution: Floats) -> Region:
    """The densest part of a basin that holds 90% of it; the ellipse about the solution that does so too."""
    heights, shares = basin.log_density - basin.log_density.max(), basin.shares
    level = -_quantile(-heights, shares)
    # The priors may favour a place beside the best fit; the region then grows to hold that too.
    at_solution = basin.log_density_at(solution[None])[0] - basin.log_density.max()
    if at_solution > level - _MAX_GROWTH:
        level = min(level, at_solution - 0.5)

    # A rim under the level closes an outline that reaches the basin's edge.
    low = basin.cells.min(axis=0)
    window = np.full(basin.cells.max(axis=0) - low + 3, level - _RIM)
    window[*(basin.cells - low + 1).T] = heights
    outlines = contour_generator(z=window.T, fill_type=FillType.OuterOffset).filled(level, 1.0)
    polygons = [
        np.split(basin.to_plane(points + low - 1), offsets[1:-1])
        for points, offsets in zip(*outlines, strict=True)
    ]

    points_km = basin.points_km - basin.plane.project(solution[None])
    moments = (points_km.T * shares) @ points_km + basin.steps_km.T @ basin.steps_km / 12
    radii = np.sqrt((points_km @ np.linalg.inv(moments) * points_km).sum(axis=1))
    return _region(basin.plane, polygons, _ellipse(moments, _quantile(radii, shares)))


def _quantile(values: Floats, shares: Floats) -> float:
    order = np.argsort(values)
    return float(np.interp(CONFIDENCE, np.cumsum(shares[order]) - shares[order] / 2, values[order]))


def _ellipse(covariance_km2: Floats, radius: float) -> Ellipse:
    variances, axes = np.linalg.eigh(covariance_km2)
    minor_km, major_km = (radius * np.sqrt(variances)).tolist()
    return Ellipse(
        major_km=major_km, minor_km=minor_km, azimuth=float(np.degrees(np.arctan2(*axes[:, 1])) % 180)
    )


def _region(plane: Plane, polygons: list[list[Floats]], ellipse: Ellipse) -> Region:
    """Each polygon is an outer ring and its holes, in the plane."""
    area_km2, coordinates = 0.0, []
    for polygon in polygons:
        # GeoJSON turns outer rings anticlockwise, and holes the other way.
        rings = [ring if (_area(ring) > 0) == (at == 0) else ring[::-1] for at, ring in enumerate(polygon)]
        area_km2 += sum(_area(ring) for ring in rings)
        outlines = [_outline(plane, ring) for ring in rings]
        plain = all(np.abs(ring[:, 0]).max() <= 180 and ring[0, 0] == ring[-1, 0] for ring in outlines)
        if plain and _area(outlines[0]) > 0:
            coordinates.append([ring.tolist() for ring in outlines])
        else:
            coordinates += _cut_at_the_date_line(outlines)
    return Region({"type": "MultiPolygon", "coordinates": coordinates}, area_km2, ellipse)


def _area(ring: Floats) -> float:
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _outline(plane: Plane, ring: Floats) -> Floats:
    """Longitudes and latitudes along a ring. Longitude runs on past 180°, so round a pole it gains 360°."""
    ring = np.concatenate([ring[:-1], ring[:1]])
    for _ in range(12):
        latitude, longitude = from_vector(plane.to_vectors(ring))
        longitude[1:] -= 360 * np.cumsum(np.rint(np.diff(longitude) / 360))
        long_edges = np.flatnonzero(np.hypot(np.diff(longitude), np.diff(latitude)) > _MAX_EDGE_DEG)
        if not len(long_edges):
            break
        ring = np.insert(ring, long_edges + 1, (ring[long_edges] + ring[long_edges + 1]) / 2, axis=0)
    return np.column_stack([longitude, latitude]).round(
        _DECIMALS + 2 * (np.ptp(ring, axis=0).min() < _SMALL_KM)
    )


def _cut_at_the_date_line(outlines: list[Floats]) -> list[list[list[list[float]]]]:
    """The polygons of what lies to the left of every outline."""
    import shapely  # few regions need it, and it is slow to import

    world = left = shapely.box(-180, -90, 180, 90)
    for ring in outlines:
        turns = round((ring[-1, 0] - ring[0, 0]) / 360)
        if turns:  # eastward, the north pole is on the left
            ring = np.concatenate([ring, [[ring[-1, 0], 90.0 * turns], [ring[0, 0], 90.0 * turns]]])
        copies = (shapely.Polygon(ring + np.array([shift, 0])) for shift in (-720, -360, 0, 360, 720))
        valid = [shapely.make_valid(copy).buffer(0) for copy in copies]
        enclosed = shapely.union_all(valid, grid_size=10.0 ** -(_DECIMALS + 2)).intersection(world)
        left = left.intersection(enclosed) if turns or _area(ring) > 0 else left.difference(enclosed)
    parts = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(left) if part.area > 0]
    return [[shapely.get_coordinates(ring).tolist() for ring in (p.exterior, *p.interiors)] for p in parts]
