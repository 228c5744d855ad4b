import io
import json
import random
from contextlib import suppress

import pytest

from locator.errors import InputError
from locator.features import collection, shape
from locator.formats.document import Document
from monitor.accounts.roles import Role
from monitor.maps import geojson, tiles
from monitor.maps.models import Layer
from tests.locator.formats.test_hostile_files import mutated
from tests.monitor.maps.tile_files import COLUMN, ROW, ZOOM, mbtiles, picture, pmtiles, vectors

FAULTS = collection(
    [
        shape(
            "LineString", [[7.0, 50.0, 120], [7.5, 50.5, 80]], FAULT_NAME="Ochtendung", url="https://x.test/"
        ),
        shape("Point", [7.4, 50.4], name="Well 7"),
        {"type": "Feature", "geometry": None, "properties": None},
    ]
)


@pytest.fixture
def admin(client_as, site_dir):
    return client_as(Role.ADMIN)


def add(admin, content, name="Faults"):
    upload = io.BytesIO(content)
    upload.name = "layer.file"
    fields = {"name": name, "file": upload, "tone": "earth", "symbol": "square", "shown": "on"}
    return admin.post("/maps/manage/", fields, format="multipart")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_geojson_keeps_its_shapes_and_names_and_nothing_else(admin, client, encoding):
    assert add(admin, json.dumps(FAULTS).encode(encoding)).status_code == 302
    (offer,) = client.get("/maps/layers/").json()["layers"]
    answer = client.get(offer["url"])
    line, well = answer.json()["features"]
    assert line["geometry"]["coordinates"] == [[7.0, 50.0], [7.5, 50.5]] and "x.test" not in answer.text
    assert (line["properties"]["title"], well["properties"]["label"]) == ("Ochtendung", "Well 7")


@pytest.mark.parametrize("write", [mbtiles, pmtiles])
@pytest.mark.parametrize("content", [picture(), vectors()], ids=["picture", "vectors"])
def test_tiles_are_served_and_go_with_their_layer(admin, client, tmp_path, site_dir, write, content):
    assert add(admin, write(tmp_path / "a", content).read_bytes()).status_code == 302
    (offer,) = client.get("/maps/layers/").json()["layers"]
    assert (offer["tiles"]["zooms"], offer["tiles"]["vector"]) == ([ZOOM, ZOOM], content == vectors())
    assert client.get(offer["url"].format(z=ZOOM, x=COLUMN, y=ROW)).content == content
    for z, x, y in ((ZOOM, COLUMN, ROW + 1), (ZOOM, 10**30, 0), (99, 0, 0)):
        assert client.get(offer["url"].format(z=z, x=x, y=y)).status_code == 204
    admin.post(f"/maps/manage/{Layer.objects.get().pk}/remove/")
    assert not Layer.objects.exists() and not list((site_dir / "maps").iterdir())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"station,latitude\n", "line 1: this is no GeoJSON, MBTiles or PMTiles"),
        (b'{"a": 1}', "JSON, but no GeoJSON"),
        (b"[" * 100_000, "JSON, but no GeoJSON"),
        (b'{"type": "Point", "coordinates": [400000, 5570000]}', "save it in WGS 84"),
        (b'{"type": "Point", "coordinates": [NaN, 5]}', "save it in WGS 84"),
        (b'{"type": "LineString", "coordinates": [1, 2]}', "feature 1: its geometry cannot be read"),
        (b'{"type": "FeatureCollection", "features": []}', "no point, line or polygon"),
        (b"SQLite format 3\0" + b"\0" * 200, "no whole MBTiles file"),
        (b"PMTiles\x03", "no whole PMTiles file"),
    ],
    ids=range(9),
)
def test_a_bad_file_is_refused_with_its_cause_and_leaves_nothing(admin, site_dir, content, cause):
    assert cause in add(admin, content).text
    assert not Layer.objects.exists() and not list((site_dir / "maps").iterdir())


def test_damaged_files_are_read_or_refused_but_never_crash(tmp_path):
    rng = random.Random(1)
    samples = [write(tmp_path / write.__name__, vectors()).read_bytes() for write in (mbtiles, pmtiles)]
    for _ in range(200):
        with suppress(InputError):
            json.dumps(
                geojson.read_features(Document(mutated(json.dumps(FAULTS).encode(), rng))), allow_nan=False
            )
        for sample in samples:
            (path := tmp_path / "damaged").write_bytes(mutated(sample, rng))
            with suppress(InputError):
                tiles.describe(path)
                tiles.tile(path, ZOOM, COLUMN, ROW)
