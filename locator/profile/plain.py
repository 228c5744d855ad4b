"""Profiles as plain data, the form that their file, the database and the API share.

Only settings that depart from their defaults are written, so a setting that a release adds changes nothing
that is stored.
"""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from locator.errors import InputError
from locator.model import MODEL_NAMES, LayeredModel
from locator.profile.declaration import PartError
from locator.profile.profiles import DEFAULT_NAME, GROUPS, Profile, Profiles
from locator.profile.region import Region

FORMAT = "seisloci profiles"
VERSION = 1
MAX_NAME_LENGTH = 80
MAX_AGENCY_LENGTH = 64  # as in QuakeML
MAX_PROFILES = 1000
_MAX_FILE_NAME_LENGTH = 255  # a model is named after its file
_MAX_PATH_LENGTH = 4096
_PICKER_CODE = re.compile(r"[^.\s]+|[^.\s]*\.[^.\s]+")

Json = dict[str, Any]


def profiles_to_json(profiles: Profiles) -> Json:
    return {
        "format": FORMAT,
        "version": VERSION,
        "agency": profiles.agency,
        "default": profile_to_json(profiles.default),
        "regional": [profile_to_json(profile) for profile in profiles.regional],
    }


def profiles_from_json(data: Any, *, model_files: bool = True) -> Profiles:
    """With ``model_files`` false a model given as a path is refused, as a site must for its users' data."""
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f'this is no file of profiles, which says "format": "{FORMAT}"')
    if data.get("version", VERSION) != VERSION:
        cause = f"this Seisloci reads version {VERSION} of the format, not {data['version']!r:.20}"
        raise PartError.at(cause, "version")
    _known(data, ("format", "version", "agency", "default", "regional"))
    with _within("agency"):
        agency = _text(data.get("agency", ""), MAX_AGENCY_LENGTH)
    with _within("default"):
        default = profile_from_json(data.get("default", {}), model_files=model_files)
        Profiles(default=default)
    with _within("regional"):
        listed = _list(data.get("regional", []))
        if len(listed) > MAX_PROFILES:
            raise InputError(f"there may be up to {MAX_PROFILES} profiles")
    regional = []
    for index, each in enumerate(listed):
        with _within(f"regional profile {index + 1}", "regional", index):
            named = {"name": f"Region {index + 1}"} | each if isinstance(each, dict) else each
            regional.append(profile_from_json(named, model_files=model_files))
            Profiles(regional=(regional[-1],))
    return Profiles(default=default, regional=tuple(regional), agency=agency)


def profile_to_json(profile: Profile) -> Json:
    model = profile.model
    data: Json = {
        "name": profile.name,
        "region": profile.region and [list(corner) for corner in profile.region.corners],
        "model": layers_to_json(model) if isinstance(model, LayeredModel) else str(model),
    }
    if profile.mantle:
        data["mantle"] = str(profile.mantle)
    groups = {name: getattr(profile, name).chosen() for name in GROUPS}
    groups["picker_overrides"] = {code: dict(values) for code, values in profile.picker_overrides}
    return data | {name: _listed(values) for name, values in groups.items() if values}


def profile_from_json(data: Any, *, model_files: bool = True) -> Profile:
    if not isinstance(data, dict):
        raise InputError("a profile is an object with a name, a region, a model and settings")
    _known(data, ("name", "region", "model", "mantle", "picker_overrides", *GROUPS))
    with _within("name"):
        parts: Json = {"name": _text(data.get("name", DEFAULT_NAME), MAX_NAME_LENGTH)}
        if not parts["name"]:
            raise InputError("a profile needs one")
    with _within("model"):
        parts["model"] = _model(data.get("model", "ak135"), model_files)
    if data.get("mantle") is not None:
        with _within("mantle"):
            parts["mantle"] = _text(data["mantle"], _MAX_PATH_LENGTH) or None
    if data.get("region") is not None:
        with _within("region"):
            parts["region"] = Region(tuple(_corner(corner) for corner in _list(data["region"])))
    for key, group in GROUPS.items():
        with _within(key):
            parts[key] = group.from_values(data.get(key, {}))
    with _within("picker_overrides"):
        overrides = _overrides(data.get("picker_overrides", {}))
        return Profile(**parts, picker_overrides=overrides)


def layers_to_json(layers: LayeredModel) -> Json:
    return _listed({name: value for name, value in asdict(layers).items() if value is not None})


def layers_from_json(data: Any) -> LayeredModel:
    if not isinstance(data, dict) or not isinstance(data.get("name"), str):
        raise InputError("give a standard model's name, or an object with name, tops_km, vp_km_s and vs_km_s")
    columns, interfaces = ("tops_km", "vp_km_s", "vs_km_s"), ("moho_km", "conrad_km")
    _known(data, ("name", *columns, *interfaces))
    with _within("name"):
        parts: Json = {"name": _text(data["name"], _MAX_FILE_NAME_LENGTH)}
    for name in columns:
        with _within(name):
            parts[name] = tuple(map(_number, _list(data.get(name))))
    for name in interfaces:
        with _within(name):
            parts[name] = None if data.get(name) is None else _number(data[name])
            if parts[name] is not None and parts[name] not in parts["tops_km"]:
                raise InputError(f"{parts[name]:g} km is no layer's top")
    layers = LayeredModel(**parts)
    if fault := layers.fault():
        index, cause = fault
        raise InputError(cause if index is None else f"layer {index + 1}: {cause}")
    return layers


def _model(value: Any, model_files: bool) -> str | LayeredModel:
    if not isinstance(value, str):
        return layers_from_json(value)
    if value.strip().lower() in MODEL_NAMES:
        return value.strip().lower()
    if not (model_files and value.strip() and value.isprintable()):
        raise InputError(
            f"{value!r:.40} is none of {', '.join(MODEL_NAMES)}; give one of these, or the model's layers"
        )
    return value


def _overrides(value: Any) -> tuple[tuple[str, tuple[tuple[str, object], ...]], ...]:
    if not isinstance(value, dict) or not all(isinstance(each, dict) for each in value.values()):
        raise InputError("give settings of the picker by NET, NET.STA or .STA")
    seen = set()
    for code in value:
        if not _PICKER_CODE.fullmatch(code) or not code.isprintable():
            raise PartError.at(f"{code!r:.40} is not of the form NET, NET.STA or .STA", code)
        if code.upper() in seen:
            raise PartError.at(f"{code} is listed twice", code)
        seen.add(code.upper())
    return tuple((code, tuple(values.items())) for code, values in value.items())


@contextmanager
def _within(part: str, *path: str | int) -> Iterator[None]:
    """Says in which part a fault lies. ``path`` leads to the part, unless its name does."""
    try:
        yield
    except InputError as error:
        inner = error.path if isinstance(error, PartError) else ()
        raise PartError.at(f"{part}: {error.cause}", *(path or (part,)), *inner) from error


def _known(data: Json, names: tuple[str, ...]) -> None:
    for name in data:
        if name not in names:
            raise PartError.at(f"there is no part {name!r:.40}; use {', '.join(names)}", name)


def _text(value: Any, max_length: int) -> str:
    if not isinstance(value, str) or len(value.strip()) > max_length or not value.strip().isprintable():
        raise InputError(f"a line of up to {max_length} printable characters is needed, not {value!r:.40}")
    return unicodedata.normalize("NFC", value.strip())


def _listed(values: Json) -> Json:
    return {name: list(value) if isinstance(value, tuple) else value for name, value in values.items()}


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"a list is needed, not {value!r:.40}")
    return value


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e9:
        raise InputError(f"a number is needed, not {value!r:.40}")
    return float(value)


def _corner(value: Any) -> tuple[float, float]:
    if len(_list(value)) != 2:
        raise InputError("each corner is a latitude and a longitude")
    return _number(value[0]), _number(value[1])
