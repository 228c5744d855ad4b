import numpy as np
import pytest
import shapely

from locator import basemap


@pytest.fixture(scope="module")
def land():
    return shapely.MultiPolygon([(rings[0], rings[1:]) for rings in basemap.land()])


@pytest.mark.parametrize(
    ("latitude", "longitude", "dry"),
    [
        pytest.param(48.2, 16.4, True, id="Vienna"),
        pytest.param(67.0, 179.9, True, id="Chukotka, west of the meridian"),
        pytest.param(67.0, -179.9, True, id="Chukotka, east of it"),
        pytest.param(-89.999, 10.0, True, id="South Pole"),
        pytest.param(-86.0, 179.9, True, id="Antarctica at the meridian"),
        pytest.param(-75.0, 180.0, False, id="Ross Sea"),
        pytest.param(42.0, 51.0, False, id="Caspian Sea"),
        pytest.param(-16.6, 0.0, False, id="Atlantic at the latitude of Fiji"),
        pytest.param(71.3, 0.0, False, id="Atlantic at the latitude of Wrangel Island"),
    ],
)
def test_land_lies_where_it_should(land, latitude, longitude, dry):
    assert shapely.intersects_xy(land, longitude, latitude) == dry


def test_no_coast_or_border_runs_across_the_map():
    for line in [*basemap.borders(), *(ring for rings in basemap.land() for ring in rings)]:
        jumps = np.abs(np.diff(line[:, 0])) > 90
        assert (line[1:][jumps, 1] == -90).all()
