"""Small files of tiles, each with the one tile of zoom 8 that holds Koblenz."""

import gzip
import io
import sqlite3
from contextlib import closing

from PIL import Image
from pmtiles.tile import Compression, TileType, zxy_to_tileid
from pmtiles.writer import Writer

ZOOM, COLUMN, ROW = 8, 133, 86


def picture():
    buffer = io.BytesIO()
    Image.new("RGB", (256, 256), "red").save(buffer, "PNG")
    return buffer.getvalue()


def vectors():
    """A Mapbox vector tile of 64 units whose layer "water" covers its western half."""

    def field(number, content):
        return bytes([number << 3 | 2, len(content)]) + content

    ring = bytes([9, 0, 0, 26, 64, 0, 0, 126, 63, 0, 15])
    return field(3, field(1, b"water") + field(2, bytes([24, 3]) + field(4, ring)) + bytes([40, 64, 120, 2]))


def mbtiles(path, content):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE metadata (name, value)")
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.execute("INSERT INTO tiles VALUES (?, ?, ?, ?)", (ZOOM, COLUMN, 2**ZOOM - 1 - ROW, content))
    return path


def pmtiles(path, content):
    is_picture = content.startswith(b"\x89PNG")
    with path.open("wb") as stream:
        writer = Writer(stream)
        writer.write_tile(zxy_to_tileid(ZOOM, COLUMN, ROW), content if is_picture else gzip.compress(content))
        header = {
            "tile_type": TileType.PNG if is_picture else TileType.MVT,
            "tile_compression": Compression.NONE if is_picture else Compression.GZIP,
        }
        writer.finalize(header, {})
    return path
