"""Profiles as plain data, the form that their file, the database and the API share.

Only settings that depart from their defaults are written, so a setting that a release adds changes nothing
that is stored.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from locator.errors import InputError
from locator.model import LayeredModel
from locator.profile.profiles import DEFAULT_NAME, GROUPS, Profile, Profiles
from locator.profile.region import Region

FORMAT = "seisloci profiles"
VERSION = 1
MAX_NAME_LENGTH = 80

Json = dict[str, Any]


def profiles_to_json(profiles: Profiles) -> Json:
    return {
        "format": FORMAT,
        "version": VERSION,
        "agency": profiles.agency,
        "default": profile_to_json(profiles.default),
        "regional": [profile_to_json(profile) for profile in profiles.regional],
    }


def profiles_from_json(data: Any) -> Profiles:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f'this is no file of profiles, which says "format": "{FORMAT}"')
    _known(data, ("format", "version", "agency", "default", "regional"))
    if data.get("version", VERSION) != VERSION:
        raise InputError(f"version {data['version']!r:.20} of the format needs a later Seisloci")
    regional, agency = data.get("regional", []), data.get("agency", "")
    if not isinstance(regional, list) or not isinstance(agency, str):
        raise InputError("regional must be a list of profiles, and agency a text")
    with _within("default"):
        default = profile_from_json(data.get("default", {}))
    found = []
    for number, each in enumerate(regional, 1):
        with _within(f"regional profile {number}"):
            found.append(profile_from_json(each))
    return Profiles(default=default, regional=tuple(found), agency=agency)


def profile_to_json(profile: Profile) -> Json:
    model = profile.model
    data: Json = {
        "name": profile.name,
        "region": profile.region and [list(corner) for corner in profile.region.corners],
        "model": layers_to_json(model) if isinstance(model, LayeredModel) else str(model),
    }
    groups = {name: getattr(profile, name).chosen() for name in GROUPS}
    groups["picker_overrides"] = {code: dict(values) for code, values in profile.picker_overrides}
    return data | {name: _listed(values) for name, values in groups.items() if values}


def profile_from_json(data: Any) -> Profile:
    if not isinstance(data, dict):
        raise InputError("a profile is an object with a name, a region, a model and settings")
    _known(data, ("name", "region", "model", "picker_overrides", *GROUPS))
    name, model = data.get("name", DEFAULT_NAME), data.get("model", "ak135")
    if not isinstance(name, str) or not 0 < len(name.strip()) <= MAX_NAME_LENGTH or not name.isprintable():
        raise InputError(f"a profile needs a name of up to {MAX_NAME_LENGTH} characters")
    parts: Json = {"name": name.strip(), "model": model}
    if not isinstance(model, str):
        with _within("model"):
            parts["model"] = layers_from_json(model)
    if data.get("region") is not None:
        with _within("region"):
            parts["region"] = Region(tuple(_corner(corner) for corner in _list(data["region"])))
    for key, group in GROUPS.items():
        with _within(key):
            parts[key] = group.from_values(data.get(key, {}))
    overrides = data.get("picker_overrides", {})
    if not isinstance(overrides, dict) or not all(isinstance(each, dict) for each in overrides.values()):
        raise InputError("picker_overrides gives settings of the picker by NET or NET.STA")
    parts["picker_overrides"] = tuple((code, tuple(values.items())) for code, values in overrides.items())
    return Profile(**parts)


def layers_to_json(layers: LayeredModel) -> Json:
    return _listed({name: value for name, value in asdict(layers).items() if value is not None})


def layers_from_json(data: Any) -> LayeredModel:
    if not isinstance(data, dict) or not isinstance(data.get("name"), str):
        raise InputError("give a standard model's name, or an object with name, tops_km, vp_km_s and vs_km_s")
    columns, interfaces = ("tops_km", "vp_km_s", "vs_km_s"), ("moho_km", "conrad_km")
    _known(data, ("name", *columns, *interfaces))
    parts: Json = {name: tuple(map(_number, _list(data.get(name)))) for name in columns}
    parts |= {name: _number(data[name]) for name in interfaces if data.get(name) is not None}
    layers = LayeredModel(name=data["name"], **parts)
    if fault := layers.fault():
        raise InputError(fault[1])
    return layers


@contextmanager
def _within(part: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{part}: {error.cause}") from error


def _known(data: Json, names: tuple[str, ...]) -> None:
    if unknown := sorted(set(data) - set(names)):
        raise InputError(f"there is no part {unknown[0]!r:.40}; use {', '.join(names)}")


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
