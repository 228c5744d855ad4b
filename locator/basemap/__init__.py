"""Land and borders for maps and charts: Natural Earth at 1:50m, public domain, as GeoJSON."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from locator.geodesy import Floats

__all__ = ["DIRECTORY", "borders", "land"]

DIRECTORY = Path(__file__).parent


@cache
def land() -> list[list[Floats]]:
    """Polygons, each a list of rings of longitude and latitude, the outer ring first."""
    return [[np.array(ring) for ring in rings] for rings in _coordinates("land.json")]


@cache
def borders() -> list[Floats]:
    """Lines of longitude and latitude."""
    return [np.array(line) for line in _coordinates("borders.json")]


def _coordinates(name: str) -> list[list]:
    return json.loads((DIRECTORY / name).read_bytes())["features"][0]["geometry"]["coordinates"]
