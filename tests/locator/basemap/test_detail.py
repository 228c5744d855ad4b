import io

import numpy as np
import pytest
import shapely
from PIL import Image

from locator.basemap import pieces
from locator.basemap.towns import place_name
from locator.errors import InputError


@pytest.mark.parametrize(
    ("latitude", "longitude", "name"),
    [
        (50.28, 7.47, "11 km SW of Koblenz"),  # which lies at 50.354 N, 7.579 E
        (35.77, -117.60, "18 km N of Ridgecrest"),
        (-16.5, -179.9, "79 km E of Labasa"),  # at 16.433 S, 179.365 E
        (0.0, -30.0, ""),
        (90.0, 0.0, ""),
    ],
)
def test_a_place_is_named_after_a_town_that_people_know(latitude, longitude, name):
    assert place_name(latitude, longitude) == name


def is_land(level, longitude, latitude):
    size = pieces.LEVELS[level].size_deg
    rings = pieces.piece(level, int((longitude + 180) // size), int((latitude + 90) // size))["land"]
    areas = [shapely.Polygon(np.reshape(ring, (-1, 2)).cumsum(axis=0) * pieces.UNIT_DEG) for ring in rings]
    return sum(shapely.contains_xy(areas, longitude, latitude)) % 2 == 1


@pytest.mark.parametrize("level", range(len(pieces.LEVELS)))
def test_land_sea_and_lakes_are_where_they_should_be(level):
    land = [(7.5, 50.3), (22.3, 37.7), (179.5, 67.0), (-179.5, 67.0), (1.0, -85.0)]
    water = [(22.5, 38.25), (33.0, -1.2), (-30.1, 0.1)]  # the Gulf of Corinth, Lake Victoria, the Atlantic
    assert [is_land(level, *place) for place in land + water] == [True] * len(land) + [False] * len(water)


def test_a_piece_has_rivers_states_towns_and_relief_but_no_coast_along_its_cuts():
    rhineland, nevada = pieces.piece(2, 93, 70), pieces.piece(1, 6, 12)
    assert rhineland["rivers"] and not rhineland["coast"] and rhineland["towns"][0][3] == "Köln"
    assert nevada["states"] and not pieces.piece(2, 179, 5)["coast"]
    alps, ocean = (
        np.asarray(Image.open(io.BytesIO(pieces.relief(2, *at))))[..., 1] for at in ((94, 68), (15, 40))
    )
    assert alps.mean() > 5 * ocean.mean()


@pytest.mark.parametrize("place", [(3, 0, 0), (0, 12, 0), (0, 0, 6), (-1, 0, 0)])
def test_there_are_no_pieces_off_the_earth(place):
    with pytest.raises(InputError):
        pieces.piece(*place)
