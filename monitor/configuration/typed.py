"""Regions, layers, map views and the picker's overrides, as people type them."""

import re
from collections.abc import Iterator

from locator.errors import InputError
from locator.formats import read_layered_model
from locator.formats.document import Document
from locator.formats.layers import DEFAULT_VP_VS, Layer, build_model
from locator.model import LayeredModel
from locator.profile import PickerSettings, Profile, Region

_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

Overrides = tuple[tuple[str, tuple[tuple[str, object], ...]], ...]


def read_region(text: str) -> Region:
    """A corner's latitude and longitude on each line, or one line with a centre and a radius in km."""
    rows = [(number, _numbers(line, number)) for number, line in _lines(text)]
    if len(rows) == 1 and len(rows[0][1]) == 3:
        return Region.circle(*rows[0][1])
    for number, values in rows:
        if len(values) != 2:
            raise InputError("give a latitude and a longitude", line=number)
    corners = [(values[0], values[1]) for _, values in rows]
    return Region(tuple(corners[:-1] if len(corners) > 1 and corners[0] == corners[-1] else corners))


def region_text(region: Region | None) -> str:
    return "\n".join(f"{latitude}, {longitude}" for latitude, longitude in (region.corners if region else ()))


def read_layers(text: str) -> LayeredModel:
    """A layer's top, P speed and perhaps S speed on each line; or any table of layers, with its header."""
    lines = list(_lines(text))
    if not lines or (not re.match(r"[-+−]?[\d.]", lines[0][1]) and not lines[0][1].startswith("#")):
        return read_layered_model(text.encode(), name="typed")
    layers = []
    for number, line in lines:
        values = _numbers(line, number)
        if len(values) not in (2, 3):
            raise InputError("give a layer's top, its P speed and its S speed", line=number)
        top_km, vp_km_s, vs_km_s = (*values, values[1] / DEFAULT_VP_VS)[:3]
        layers.append(Layer(number, top_km, vp_km_s, vs_km_s, ""))
    return build_model(Document(b"", name="typed"), layers)


def read_view(text: str) -> list[float]:
    return checked_view(_numbers(text.strip(), None))


def checked_view(view: list[float]) -> list[float]:
    if len(view) != 4 or not -90 <= view[0] < view[2] <= 90 or not max(abs(view[1]), abs(view[3])) <= 360:
        raise InputError("give south, west, north and east in degrees, with south below north")
    return view


def read_overrides(text: str) -> Overrides:
    """On each line ``NET``, ``NET.STA`` or ``.STA``, then ``name=value`` for each setting that differs."""
    overrides: dict[str, dict[str, object]] = {}
    for number, line in _lines(text):
        code, *pairs = re.sub(r"\s*=\s*", "=", line).split()
        if "=" in code or not pairs or not all("=" in pair for pair in pairs):
            raise InputError("give a network or station, then settings such as ratio=4", line=number)
        values = {name: _value(value) for name, value in (pair.rstrip(",;").split("=", 1) for pair in pairs)}
        try:
            PickerSettings.from_values(values)
        except InputError as error:
            raise InputError(error.cause, line=number) from error
        overrides.setdefault(code.rstrip(":").upper(), {}).update(values)
    return tuple((code, tuple(values.items())) for code, values in overrides.items())


def overrides_text(profile: Profile) -> str:
    return "\n".join(
        " ".join([code, *(f"{name}={str(value).lower()}" for name, value in values)])
        for code, values in profile.picker_overrides
    )


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.removeprefix("\ufeff").splitlines(), 1):
        # A spreadsheet's error, such as #N/A, starts no comment. Its empty rows are lines of separators.
        content = re.split(r"#(?![A-Z/0]+[!?]|N/A)", line)[0].replace('"', "").strip()
        if content.strip(",;\t "):
            yield number, content


def _numbers(line: str, number: int | None) -> list[float]:
    """Where semicolons or tabs part the numbers, or no comma does, a comma is a decimal one."""
    plain = line.replace("−", "-").replace("°", "").removesuffix("km")
    if re.search(r"[;\t]", plain) or re.fullmatch(r"\s*(-?\d+,\d+,?\s+)+-?\d+(,\d+)?\s*", plain):
        plain = re.sub(r"(?<=\d),(?=\d)", ".", plain)
    try:
        return [float(word) for word in re.split(r"[\s,;]+", plain) if word]
    except ValueError:
        raise InputError(f"{line!r:.40} holds something other than numbers", line=number) from None


def _value(text: str) -> object:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return (_SWITCHES | {"none": None}).get(text.lower(), text.lower())
