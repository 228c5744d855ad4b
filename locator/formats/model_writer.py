"""Flat layers and stations' delays as the files of other programs. A delay is subtracted from the reading."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from locator.errors import InputError
from locator.formats.fixed import one_word
from locator.formats.table_writer import table_lines
from locator.model import LayeredModel, Station

# No locator uses a density, but NonLinLoc wants one on the line.
_DENSITY = 2.7


class Delayed(NamedTuple):
    station: Station
    p_delay_s: float
    s_delay_s: float


def layers_csv(model: LayeredModel) -> Iterator[str]:
    marks = {model.conrad_km: "conrad", model.moho_km: "moho"}
    rows = ((top_km, vp, vs, marks.get(top_km, "")) for top_km, vp, vs in _layers(model))
    return table_lines(("top_km", "vp_km_s", "vs_km_s", "interface"), rows)


def nonlinloc_layers(model: LayeredModel) -> Iterator[str]:
    for top_km, vp, vs in _layers(model):
        yield f"LAYER {top_km:8.3f} {vp:6.3f} 0.0 {vs:6.3f} 0.0 {_DENSITY} 0.0\n"


def velest_model(model: LayeredModel, highest_m: float = 0.0) -> Iterator[str]:
    """VELEST needs every station inside the first layer, so that is raised above the highest."""
    tops_km = (min(model.tops_km[0], -highest_m / 1000 - 0.01), *model.tops_km[1:])
    yield f" Minimum 1-D model {one_word(model.name)[:40]}\n"
    for wave, speeds in (("P", model.vp_km_s), ("S", model.vs_km_s)):
        yield f"{len(speeds):3d}        vel,depth,vdamp,phase (f5.2,5x,f7.2,2x,f7.3,3x,a1)\n"
        for index, (top_km, speed) in enumerate(zip(tops_km, speeds, strict=True)):
            title = "" if index else f"            {wave}-VELOCITY MODEL"
            yield f"{speed:5.2f}     {top_km:7.2f}  {1:7.3f}{title}\n"


def velest_stations(stations: Sequence[Delayed]) -> Iterator[str]:
    """The first line is the format of the others. VELEST holds the delay of the last station."""
    codes = [one_word(each.station.code) for each in stations]
    width = max(4, *map(len, codes))
    yield f"(a{width},f7.4,a1,1x,f8.4,a1,1x,i5,1x,i1,1x,i3,1x,f5.2,2x,f5.2)\n"
    for number, (code, (station, p_s, s_s)) in enumerate(zip(codes, stations, strict=True), 1):
        latitude = f"{abs(station.latitude):7.4f}{'NS'[station.latitude < 0]}"
        longitude = f"{abs(station.longitude):8.4f}{'EW'[station.longitude < 0]}"
        delays = f"{_fitted(p_s, 5)}  {_fitted(s_s, 5)}"
        yield f"{code:{width}}{latitude} {longitude} {station.elevation_m:5.0f} 1 {number:3d} {delays}\n"
    yield "\n"


def station0(stations: Sequence[Delayed], model: LayeredModel) -> Iterator[str]:
    """SEISAN's STATION0.HYP, with minutes to three decimals. Its layers begin at sea level."""
    yield "RESET TEST(02)=500.0\n\n"
    for station, p_s, s_s in stations:
        code = one_word(station.code)
        if len(code) > 5:
            raise InputError(f"SEISAN has room for five letters of a station's code, and {code} has more")
        place = _minutes(station.latitude, 2, "NS") + _minutes(station.longitude, 3, "EW")
        metres = min(max(round(station.elevation_m), -9999), 9999)
        sign, metres = ("-", -metres) if metres <= -1000 else (" ", metres)
        name = code if len(code) > 4 else f" {code:4}"
        yield f"{sign}{name}{place}{metres:4d}{_fitted(p_s, 6)}{_fitted(s_s, 5)}\n"
    yield "\n"
    marks, layers = {model.conrad_km: "B", model.moho_km: "N"}, list(_layers(model))
    first = max(sum(top_km <= 0 for top_km, _, _ in layers) - 1, 0)
    for index, (top_km, vp, vs) in enumerate(layers[first:]):
        yield f"{vp:7.3f}{top_km if index else 0:7.3f}{vs:7.3f}{marks.get(top_km, '')}\n"
    yield f"\n 10.0 100. 300. {model.vp_km_s[first] / model.vs_km_s[first]:4.2f}\nSLO\n"


def _layers(model: LayeredModel) -> Iterator[tuple[float, float, float]]:
    return zip(model.tops_km, model.vp_km_s, model.vs_km_s, strict=True)


def _minutes(angle: float, width: int, letters: str) -> str:
    degrees, thousandths = divmod(round(abs(angle) * 60_000), 60_000)
    return f"{degrees:{width}d}{thousandths:05d}{letters[angle < 0]}"


def _fitted(seconds: float, width: int) -> str:
    """Two decimals, or fewer where the field has no room."""
    return next(
        text for places in (2, 1, 0) if len(text := f"{seconds:z#{width}.{places}f}") <= width or not places
    )
