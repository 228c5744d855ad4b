"""The stations and layers among the statements of a NonLinLoc control file."""

import math
from collections.abc import Iterator
from itertools import pairwise

from locator.errors import InputError
from locator.formats.document import Document
from locator.formats.fixed import degrees
from locator.formats.layers import DEFAULT_VP_VS, Layer, build_model
from locator.formats.values import check_latitude, check_longitude, parse_number, scaled
from locator.formats.vocabulary import station_codes
from locator.model import MAX_LAYERS, LayeredModel, Station

_SOURCES = ("GTSRCE", "LOCSRCE")
# How many words give a latitude, by the statement's kind.
_POSITION_WORDS = {"LATLON": 1, "LATLONDM": 3, "LATLONDS": 4}
# Our layers have one speed each, so a gradient becomes steps of at most this size.
_STEP_KM_S = 0.05
_MAX_STEPS = 20


def read_stations(document: Document) -> list[Station]:
    stations = []
    for line_number, (keyword, *words) in _statements(document):
        if keyword in _SOURCES:
            with document.row(line_number):
                stations.append(_station(words))
        elif keyword != "LAYER":
            document.omit("station delays" if keyword == "LOCDELAY" else "other statements")
    return stations


def has_model(document: Document) -> bool:
    return any(words[0] == "LAYER" for _, words in _statements(document))


def read_model(document: Document) -> LayeredModel:
    listed: list[tuple[int, list[float]]] = []
    for line_number, (keyword, *words) in _statements(document):
        if keyword == "LAYER" and len(listed) <= MAX_LAYERS:
            with document.row(line_number):
                if len(words) < 5:
                    raise InputError("a LAYER needs its depth, then Vp and Vs, each with its gradient")
                listed.append((line_number, [parse_number(word) for word in words[:5]]))
    if any(values[3] <= 0 for _, values in listed):
        document.warn("a layer without an S velocity is given a Vp/Vs of 1.73")
    if listed and (listed[-1][1][2] or listed[-1][1][4]):
        document.warn("the last layer has no bottom, so its gradient is left out", listed[-1][0])
    bottoms_km = [below[0] for (_, _), (_, below) in pairwise(listed)]
    layers = [
        layer
        for (line_number, values), bottom_km in zip(listed, [*bottoms_km, None], strict=False)
        for layer in _steps(line_number, values, bottom_km)
    ]
    return build_model(document, layers)


def _statements(document: Document) -> Iterator[tuple[int, list[str]]]:
    for line_number, line in document.lines():
        if words := line.partition("#")[0].split():
            yield line_number, words


def _steps(line_number: int, values: list[float], bottom_km: float | None) -> Iterator[Layer]:
    top_km, vp, vp_gradient, vs, vs_gradient = values
    if vs <= 0:
        vs, vs_gradient = vp / DEFAULT_VP_VS, vp_gradient / DEFAULT_VP_VS
    thickness_km = 0.0 if bottom_km is None else min(max(bottom_km - top_km, 0.0), 1e4)
    change_km_s = min(max(abs(vp_gradient), abs(vs_gradient)) * thickness_km, _STEP_KM_S * _MAX_STEPS)
    count = max(math.ceil(change_km_s / _STEP_KM_S - 1e-9), 1)
    for step in range(count):
        middle_km = (step + 0.5) * thickness_km / count
        speeds = (round(vp + vp_gradient * middle_km, 6), round(vs + vs_gradient * middle_km, 6))
        yield Layer(line_number, round(top_km + step * thickness_km / count, 6), *speeds, "")


def _station(words: list[str]) -> Station:
    """Its depth is in km below sea level, and its elevation in km above that."""
    size = _POSITION_WORDS.get("".join(words[1:2]).upper())
    if size is None:
        raise InputError(
            "a station needs a position of the kind LATLON, LATLONDM or LATLONDS; XYZ is not read"
        )
    if len(words) < 4 + 2 * size:
        raise InputError("a station needs a label, a latitude, a longitude, a depth and an elevation")
    latitude, longitude = _degrees(words[2 : 2 + size]), _degrees(words[2 + size : 2 + 2 * size])
    depth_km, elevation_km = map(parse_number, words[2 + 2 * size : 4 + 2 * size])
    if abs(elevation_km - depth_km) > 15:
        raise InputError(f"an elevation of {elevation_km - depth_km:g} km is impossible; is it in metres?")
    codes = station_codes(words[0])
    return Station(
        code=codes.station,
        network=codes.network,
        latitude=check_latitude(latitude),
        longitude=check_longitude(longitude),
        elevation_m=scaled(round(elevation_km - depth_km, 9), 1000) or 0.0,
    )


def _degrees(words: list[str]) -> float:
    if len(words) == 1:
        return parse_number(words[0])
    whole, minutes, *seconds = map(parse_number, words[:-1])
    return degrees(whole, minutes + sum(seconds) / 60, words[-1].upper() in ("S", "W"))
