"""Rebuild the base map from Natural Earth's 1:50m countries, as npm's ``world-atlas`` 2.0.2 packs them.

    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    python -m locator.basemap.convert package/countries-50m.json

That file is TopoJSON on the sphere: its rings run across the 180th meridian and round the South Pole.
GeoJSON is flat, so they are cut here.
"""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from locator.geodesy import Floats

CREDIT = "Natural Earth, 1:50m (public domain)"
TOLERANCE_DEG = 0.02
DECIMALS = 2
WORLD = shapely.box(-180, -90, 180, 90)


def _arcs(topology: dict[str, Any]) -> list[Floats]:
    transform = topology["transform"]
    return [np.cumsum(arc, axis=0) * transform["scale"] + transform["translate"] for arc in topology["arcs"]]


def _polygons(geometry: dict[str, Any]) -> list[list[list[int]]]:
    return geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]


def _inside(ring: list[int], arcs: list[Floats]) -> shapely.Geometry:
    """The flat area within a ring. One that goes round the Earth is closed over the South Pole."""
    points = np.concatenate([arcs[index] if index >= 0 else arcs[~index][::-1] for index in ring])
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    if abs(points[-1, 0] - points[0, 0]) > 180:
        points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90]])
    area = shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)
    return shapely.union_all([translate(area, shift) & WORLD for shift in (-360, 0, 360)])


def _land(topology: dict[str, Any], arcs: list[Floats]) -> shapely.Geometry:
    # Antarctica has a second ring hard by the pole, which is no hole.
    areas = []
    for geometry in topology["objects"]["land"]["geometries"]:
        for rings in _polygons(geometry):
            insides = [_inside(ring, arcs) for ring in rings]
            area = max(insides, key=lambda inside: inside.area)
            for hole in insides:
                if hole is not area and hole.bounds[3] > -89:
                    area = area - hole
            areas.append(area)
    land = shapely.set_precision(shapely.union_all(areas).simplify(TOLERANCE_DEG), 10**-DECIMALS)
    parts = [part for part in shapely.get_parts(land) if part.geom_type == "Polygon"]
    return shapely.orient_polygons(shapely.MultiPolygon(parts))


def _borders(topology: dict[str, Any], arcs: list[Floats]) -> shapely.Geometry:
    uses = Counter(
        index if index >= 0 else ~index
        for country in topology["objects"]["countries"]["geometries"]
        for rings in _polygons(country)
        for ring in rings
        for index in ring
    )
    shared = shapely.MultiLineString([arcs[index] for index, count in uses.items() if count > 1])
    return shapely.line_merge(shared).simplify(TOLERANCE_DEG)


def _write(geometry: shapely.Geometry, name: str) -> None:
    rounded = shapely.transform(geometry, lambda points: points.round(DECIMALS))
    feature = {"type": "Feature", "properties": {"credit": CREDIT}, "geometry": rounded.__geo_interface__}
    text = json.dumps({"type": "FeatureCollection", "features": [feature]}, separators=(",", ":"))
    Path(__file__).with_name(name).write_text(text + "\n")


def main(path: str) -> None:
    topology = json.loads(Path(path).read_text())
    arcs = _arcs(topology)
    _write(_land(topology, arcs), "land.json")
    _write(_borders(topology, arcs), "borders.json")


if __name__ == "__main__":
    main(sys.argv[1])
