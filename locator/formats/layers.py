"""A network's flat-layer model, as a table: ``top_km, vp_km_s`` and perhaps ``vs_km_s, interface``."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from locator.errors import InputError
from locator.formats.document import Document
from locator.formats.table import Column, Layout, Row, Table
from locator.model import LayeredModel

DEFAULT_VP_VS = 3**0.5  # of a Poisson solid

_SPEED = {"kms": 1, "ms": 1e-3}
LAYOUT = Layout(
    "layers",
    (
        Column("top_km", "top depth_top top_depth depth z", True, {"km": 1, "m": 1e-3}),
        Column("vp_km_s", "vp p_velocity velocity", True, _SPEED),
        Column("vs_km_s", "vs s_velocity", units=_SPEED),
        Column("vp_vs"),
        Column("interface", "boundary"),
    ),
)


class Layer(NamedTuple):
    line: int
    top_km: float
    vp_km_s: float
    vs_km_s: float
    interface: str


def read_model(table: Table) -> LayeredModel:
    return build_model(table.document, list(table.read(_layer)))


def build_model(document: Document, layers: Sequence[Layer]) -> LayeredModel:
    interfaces = {layer.interface: layer.top_km for layer in layers}
    model = LayeredModel(
        name=PurePath(document.name).stem,
        tops_km=tuple(layer.top_km for layer in layers),
        vp_km_s=tuple(layer.vp_km_s for layer in layers),
        vs_km_s=tuple(layer.vs_km_s for layer in layers),
        moho_km=interfaces.get("moho"),
        conrad_km=interfaces.get("conrad"),
    )
    if fault := model.fault():
        index, cause = fault
        raise document.error(cause, None if index is None else layers[index].line)
    return model


def _layer(row: Row) -> Layer:
    top_km, vp_km_s = row.number("top_km"), row.number("vp_km_s")
    if top_km is None or vp_km_s is None:
        raise InputError("a layer needs the depth of its top and its P velocity")
    vs_km_s = row.number("vs_km_s") or vp_km_s / (row.number("vp_vs", 1, 20) or DEFAULT_VP_VS)
    interface = row.text("interface").lower()
    if interface not in ("", "moho", "conrad"):
        row.table.document.warn(
            f"the interface {interface!r} is neither moho nor conrad, and is ignored", row.line
        )
    return Layer(row.line, top_km, vp_km_s, vs_km_s, interface)
