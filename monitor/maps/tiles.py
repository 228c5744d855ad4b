"""Reading tiles from an MBTiles or a PMTiles file. Rows are counted from the north, as on the web."""

import gzip
import io
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from pmtiles.reader import Reader
from pmtiles.tile import Compression, TileType

from locator.errors import InputError

MAX_ZOOM = 24
MAX_TILE_BYTES = 16 * 1024**2
VECTOR = "application/vnd.mapbox-vector-tile"

_MBTILES, _PMTILES = b"SQLite format 3\0", b"PMTiles"
_PICTURES = {b"\x89PNG": "image/png", b"\xff\xd8": "image/jpeg", b"RIFF": "image/webp"}
_PICTURE_TYPES = (TileType.PNG, TileType.JPEG, TileType.WEBP)
# A view in a database could run for ever. Finding a tile, or the zooms of millions, takes fewer steps.
_MAX_SQL_STEPS = 200_000_000


def is_tile_file(head: bytes) -> bool:
    return head.startswith((_MBTILES, _PMTILES))


def describe(path: Path) -> dict[str, Any]:
    """The least and greatest zoom, whether the tiles are vectors, and the bounds where the file has them."""
    if _is_mbtiles(path):
        with _database(path) as database:
            zooms = [
                database.execute(f"SELECT {end}(zoom_level) FROM tiles").fetchone()[0]
                for end in ("min", "max")
            ]
            sample = database.execute("SELECT tile_data FROM tiles LIMIT 1").fetchone()
            written = str(dict(database.execute("SELECT name, value FROM metadata LIMIT 1000")).get("bounds"))
        if not sample or not isinstance(sample[0], bytes):
            raise InputError("it holds no tiles")
        vector = media_type(sample[0]) == VECTOR
        try:
            bounds = [float(part) for part in written.split(",")]
        except ValueError:
            bounds = []
    else:
        with _archive(path) as archive:
            header = archive.header()
        if header["tile_data_offset"] + header["tile_data_length"] > path.stat().st_size:
            raise InputError("it is cut short")
        packed_otherwise = header["tile_compression"] in (Compression.BROTLI, Compression.ZSTD)
        if header["tile_type"] not in (*_PICTURE_TYPES, TileType.MVT) or packed_otherwise:
            raise InputError("its tiles must be PNG, JPEG, WebP or Mapbox vector tiles, plain or in gzip")
        zooms, vector = [header["min_zoom"], header["max_zoom"]], header["tile_type"] == TileType.MVT
        bounds = [header[f"{name}_e7"] / 1e7 for name in ("min_lon", "min_lat", "max_lon", "max_lat")]
    if not all(isinstance(zoom, int) and 0 <= zoom <= MAX_ZOOM for zoom in zooms):
        raise InputError(f"its zooms must lie between 0 and {MAX_ZOOM}")
    usable = len(bounds) == 4 and -360 <= bounds[0] < bounds[2] <= 360 and -90 <= bounds[1] < bounds[3] <= 90
    return {"zooms": zooms, "vector": vector, "bounds": bounds if usable else None}


def tile(path: Path, zoom: int, column: int, row: int) -> bytes | None:
    if zoom > MAX_ZOOM or max(column, row) >= 2**zoom:
        return None
    if _is_mbtiles(path):
        with _database(path) as database:
            query = "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?"
            (content,) = database.execute(query, (zoom, column, 2**zoom - 1 - row)).fetchone() or (None,)
    else:
        with _archive(path) as archive:
            content = archive.get(zoom, column, row)
    if not isinstance(content, bytes):
        return None
    if content.startswith(b"\x1f\x8b"):
        try:
            return gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_TILE_BYTES)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError("a tile is damaged") from error
    return content


def media_type(content: bytes) -> str:
    return next((name for mark, name in _PICTURES.items() if content.startswith(mark)), VECTOR)


def _is_mbtiles(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(len(_MBTILES)) == _MBTILES


@contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MAX_TILE_BYTES)
            database.set_progress_handler(lambda: 1, _MAX_SQL_STEPS)
            yield database
    except sqlite3.Error as error:
        raise InputError(f"this is a database, but no whole MBTiles file ({error})") from error


@contextmanager
def _archive(path: Path) -> Iterator[Reader]:
    with path.open("rb") as stream:

        def read(offset: int, length: int) -> bytes:
            stream.seek(offset)
            return stream.read(min(length, MAX_TILE_BYTES))

        try:
            yield Reader(read)
        except Exception as error:  # the reader raises whatever it trips over
            raise InputError("this is no whole PMTiles file of version 3") from error
