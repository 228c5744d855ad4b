"""Our own format, which holds a calibration without loss."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import datetime
from functools import cache
from types import UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints

import numpy as np

from locator.calibration.calibration import Calibration
from locator.calibration.sasc import SascTable
from locator.calibration.slowness import ArrayBias, ArrayField
from locator.errors import InputError
from locator.formats.document import Document
from locator.geodesy import Floats
from locator.times import format_time

FORMAT = "seisloci-calibration"
# A file has the second version only if it holds what a reader of the first would pass over or refuse.
VERSION, LATER_VERSION = 1, 2
_OPTIONAL: dict[str, Any] = {"model_key": "", "curves": [], "reversals": [], "layers": None, "shifts": []}
# Far beyond any correction, and small enough to square.
_MAX_VALUE = 1e30

_type_hints = cache(get_type_hints)


def write_json(calibration: Calibration) -> str:
    content = _plain(calibration)
    # A site knows an imported calibration by the hash of this text, which an empty key must not change.
    content = {name: value for name, value in content.items() if value or name not in _OPTIONAL}
    for term in content["times"]:
        if term["elevation_m"] is None:
            del term["elevation_m"]
    with_depth = any(term.field.points.shape[1] > 3 for term in calibration.times)
    version = LATER_VERSION if calibration.curves or calibration.shifts or with_depth else VERSION
    return json.dumps({"format": FORMAT, "version": version, **content}, allow_nan=False) + "\n"


def read_json(document: Document) -> Calibration:
    try:
        content = json.loads("".join(document.chunks()).lstrip("\ufeff"))
    except json.JSONDecodeError as error:
        raise document.error(f"the JSON is damaged or cut short ({error.msg})", error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise document.error("the JSON is nested too deeply, or holds an endless number") from error
    if content.get("format") != FORMAT:
        raise document.error("this JSON is not a calibration; make one with `seisloci calibrate`")
    if content.get("version") not in (VERSION, LATER_VERSION):
        raise document.error("the calibration's format is not version 1 or 2; upgrade Seisloci to read it")
    try:
        calibration: Calibration = _build(Calibration, _OPTIONAL | content, "calibration")
    except InputError as error:
        raise document.placed(error, None) from error
    if calibration.layers and (fault := calibration.layers.fault()):
        raise document.error(f"calibration.layers: {fault[1]}")
    return calibration


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray):
        return value.tolist()
    return format_time(value) if isinstance(value, datetime) else value


def _build(kind: Any, value: Any, place: str) -> Any:
    """``value`` as the annotated type ``kind``; ``place`` names it in errors."""
    if kind is ArrayBias:
        kind = SascTable if isinstance(value, Mapping) and "bins" in value else ArrayField
    if isinstance(kind, UnionType):
        return None if value is None else _build(get_args(kind)[0], value, place)
    if is_dataclass(kind) and isinstance(value, Mapping):
        return _build_dataclass(kind, value, place)
    if get_origin(kind) is tuple and isinstance(value, list):
        kinds = get_args(kind)
        if kinds[-1] is Ellipsis or len(kinds) == len(value):
            return tuple(_build(kinds[0], item, f"{place}[{index}]") for index, item in enumerate(value))
    try:
        return _build_value(kind, value)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{place} is missing or has a value of the wrong kind") from error


def _build_dataclass(kind: Any, value: Mapping[str, Any], place: str) -> Any:
    hints = _type_hints(kind)
    members = {f.name: _build(hints[f.name], value.get(f.name), f"{place}.{f.name}") for f in fields(kind)}
    try:
        return kind(**members)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from error


def _build_value(kind: Any, value: Any) -> Any:
    if kind == Floats:
        array = np.array(value, dtype=float)
        if (np.abs(array) < _MAX_VALUE).all():
            return array
    elif kind is float and type(value) in (int, float) and math.fabs(value) < _MAX_VALUE:
        return float(value)
    elif kind is int and type(value) is float and value.is_integer():
        return int(value)
    elif kind is datetime and (time := datetime.fromisoformat(value)).tzinfo:
        return time
    elif kind is str and isinstance(value, str) and "\0" not in value:
        return value.encode().decode()  # refuses half a surrogate pair
    elif (kind in (int, bool) and type(value) is kind) or (
        get_origin(kind) is Literal and value in get_args(kind)
    ):
        return value
    raise ValueError
