"""A mild prior on where earthquakes happen.

The belts are a model-drawn sketch of the plate boundaries and the deforming continents, good to a few
degrees; no catalogue was fitted. They weigh far-apart places against each other and are too broad to move a
well-located event.
"""

from functools import cache
from itertools import pairwise

import numpy as np

from locator.geodesy import Floats, to_vector
from locator.location.priors import DEPTH_EDGES_KM, DEPTH_SHARES

# Each belt is a chain of "latitude longitude" pairs.
_CONVERGENT = {
    "Aleutians and Alaska": "60 -140, 62 -150, 56 -157, 52 -171, 51 179, 55 164",
    "Kurils to the Marianas": "55 161, 48 154, 43 145, 36 141, 28 141, 19 146, 12 144",
    "Ryukyu to the Moluccas": "35 137, 31 131, 24 122, 15 121, 10 126, 1 126, -1 121",
    "Sunda and Banda": "26 95, 12 93, 3 96, -5 102, -9 112, -9 123, -6 130",
    "New Guinea to Vanuatu": "-1 132, -4 142, -5 152, -11 165, -21 170, -17 177",
    "Tonga to New Zealand": "-15 -174, -20 -177, -30 -178, -39 177, -46 166",
    "Andes": "7 -75, -2 -79, -13 -75, -21 -68, -32 -71, -44 -74",
    "Middle America": "20 -106, 16 -98, 14 -91, 8 -83, 7 -78",
    "Antilles": "19 -73, 18 -63, 11 -61",
    "South Sandwich": "-56 -28, -60 -26",
    "Mediterranean to Iran": "45 11, 39 16, 40 20, 36 24, 38 29, 39 41, 33 48, 27 56, 29 61",
    "Pamir and Himalaya": "29 67, 36 71, 39 75, 30 81, 27 90, 28 97",
    "California": "41 -125, 36 -120, 31 -115",
}
_SPREADING = {
    "Arctic and Atlantic": "72 130, 84 115, 85 10, 78 6, 72 0, 65 -19, 53 -34, 43 -29, 30 -42, 15 -46, "
    "8 -38, 0 -24, -2 -13, -22 -12, -40 -16, -55 -1",
    "Scotia to the Indian Ocean": "-53 -72, -60 -50, -59 -18, -55 -1, -53 25, -42 43, -26 69",
    "Indian Ocean": "28 34, 12 43, 14 57, 2 67, -14 66, -26 70, -41 80, -50 112, -51 139, -62 157",
    "Pacific": "-47 165, -60 158, -65 -175, -55 -130, -54 -117, -34 -110, -5 -105, 18 -106, 30 -114",
    "Chile and Galápagos rises": "-46 -76, -41 -91, -35 -108; 2 -101, 2 -85, 7 -82",
    "Cascadia to Alaska": "41 -126, 49 -128, 58 -137",
    "Caribbean": "15 -90, 19 -80, 19 -73; 11 -61, 9 -72",
    "East Africa": "12 42, 3 37, -9 34, -21 33; 2 31, -8 30",
    "Azores to the Carpathians": "39 -29, 36 -10, 36 3, 35 10; 37 -4, 43 0, 47 8, 45 18, 46 27",
    "Western North America": "34 -116, 39 -117, 45 -111",
    "Caucasus to Baikal": "43 44, 37 57; 41 72, 43 84, 49 90, 52 105, 57 120, 53 142",
    "Tibet and China": "35 80, 33 91, 37 101, 30 103, 22 100",
    "Hawaii": "19 -155, 20 -156",
}
_DEEP_SLABS = {
    "Western Pacific": "53 153, 44 134, 33 138, 26 141, 18 145; 6 124, 3 123",
    "Java to the Solomons": "-6 110, -7 126; -5 154, -14 171",
    "Fiji": "-17 -178, -25 179.5, -32 179",
    "South America": "-8 -71, -20 -63, -28 -63",
}
# Odds against a convergent belt, which fade over this distance to those of a plate's interior.
_SPREADING_ODDS = 0.3
_INTERIOR_ODDS = 0.05
_FADE_DEG = 3.0
# Sources under the lithosphere need a slab. From a depth in km down, their odds against the world's share
# are these over a slab, fade over so many degrees, and are small elsewhere. Over the deep slabs, which lie
# far behind the arcs, most sources are deep.
_INTERMEDIATE = (70.0, 1.3, 5.0)
_DEEP = (300.0, 25.0, 2.0)
_NO_SLAB_ODDS = 0.1


def log_seismicity(vectors: Floats) -> Floats:
    slabs, spreading, _ = _belts()
    odds = _nearness(vectors, slabs, _FADE_DEG) + _SPREADING_ODDS * _nearness(vectors, spreading, _FADE_DEG)
    return np.log(odds + _INTERIOR_ODDS)


def depth_shares(vector: Floats) -> Floats:
    """The share of sources in each band of depth under this place."""
    slabs, _, deep_slabs = _belts()
    odds = np.ones(len(DEPTH_SHARES))
    for (top_km, over_slab, fade_deg), points in ((_INTERMEDIATE, slabs), (_DEEP, deep_slabs)):
        odds[top_km < DEPTH_EDGES_KM[1:]] = _NO_SLAB_ODDS + over_slab * _nearness(vector, points, fade_deg)
    return DEPTH_SHARES * odds / (DEPTH_SHARES @ odds)


def _nearness(vectors: Floats, points: Floats, fade_deg: float) -> Floats:
    """A normal curve of the distance to the nearest point, whose square is twice one less its cosine."""
    return np.exp(((vectors @ points).max(axis=-1) - 1) / np.radians(fade_deg) ** 2)


@cache
def _belts() -> tuple[Floats, Floats, Floats]:
    return _points(_CONVERGENT | _DEEP_SLABS), _points(_SPREADING), _points(_DEEP_SLABS)


def _points(belts: dict[str, str]) -> Floats:
    """Unit vectors along every chain, as columns, closer together than the fade."""
    points = []
    for chain in ";".join(belts.values()).split(";"):
        corners = to_vector(*np.array([pair.split() for pair in chain.split(",")], dtype=float).T)
        for start, end in pairwise(corners):
            count = int(np.degrees(np.linalg.norm(end - start)) / _FADE_DEG) + 1
            points.append(start + (np.arange(count)[:, None] + 0.5) / count * (end - start))
    joined = np.concatenate(points)
    return np.ascontiguousarray(joined.T / np.linalg.norm(joined, axis=1))
