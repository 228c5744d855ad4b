"""A user's GeoJSON, cut down to geometries and their names."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from locator.errors import InputError
from locator.formats.document import Document

MAX_CHARACTERS = 50_000_000
MAX_POSITIONS = 200_000
MAX_TITLE_CHARACTERS = 200

_NAMES = ("name", "title", "label", "fault_name", "id")


def read_features(document: Document) -> list[dict[str, Any]]:
    text = ""
    for chunk in document.chunks():
        if len(text := text + chunk) > MAX_CHARACTERS:
            raise document.error(f"it has over {MAX_CHARACTERS:,} characters; keep the part that you need")
    try:
        listed = list(_features(json.loads(text.lstrip("\ufeff").rstrip("\x00\x1a"))))
    except json.JSONDecodeError as error:
        raise document.error(
            f"this is no GeoJSON, MBTiles or PMTiles file: {error.msg}", error.lineno
        ) from error
    except (RecursionError, ValueError, TypeError) as error:
        raise document.error("this is JSON, but no GeoJSON") from error
    features, positions = [], 0
    for number, each in enumerate(listed, 1):
        try:
            geometry = _geometry(each["geometry"])
        except InputError as error:
            raise document.error(f"feature {number}: {error.cause}") from error
        if (positions := positions + shapely.get_num_coordinates(geometry)) > MAX_POSITIONS:
            raise document.error(f"it has over {MAX_POSITIONS:,} points; simplify it, or keep a part")
        if not geometry.is_empty:
            features.append({"geometry": json.loads(shapely.to_geojson(geometry)), "title": _title(each)})
    if not features:
        raise document.error("there is no point, line or polygon in it")
    return features


def _features(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, list):
        for each in value:
            yield from _features(each)
    elif not isinstance(value, dict) or "type" not in value:
        raise TypeError
    elif value["type"] == "FeatureCollection":
        yield from _features(value.get("features"))
    elif value["type"] != "Feature":
        yield {"geometry": value}
    elif value.get("geometry"):
        yield value


def _geometry(written: Any) -> shapely.Geometry:
    try:
        geometry = shapely.geometry.shape(written)
    except Exception as error:  # Shapely raises whatever it trips over
        raise InputError("its geometry cannot be read") from error
    if not (np.abs(shapely.get_coordinates(geometry)) <= (360, 90)).all():
        raise InputError("its coordinates are no longitudes and latitudes; save it in WGS 84 (EPSG:4326)")
    return shapely.transform(geometry, lambda points: points.round(6))


def _title(feature: dict[str, Any]) -> str:
    given = feature.get("properties")
    named = {key.lower(): value for key, value in given.items()} if isinstance(given, dict) else {}
    keys = [*_NAMES, *(key for key in named if "name" in key)]
    title = next(
        (str(named[key]) for key in keys if isinstance(named.get(key), str | int) and named[key] != ""), ""
    )
    return "".join(filter(str.isprintable, title))[:MAX_TITLE_CHARACTERS]
