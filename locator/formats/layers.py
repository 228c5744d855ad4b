"""A network's flat-layer model, as a table: ``top_km, vp_km_s`` and perhaps ``vs_km_s, interface``."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

from locator.errors import InputError
from locator.formats.document import Document
from locator.formats.table import Column, Layout, Row, Table
from locator.model import MAX_LAYERS, LayeredModel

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


class Speed(NamedTuple):
    line: int
    top_km: float
    km_s: float


def read_model(table: Table) -> LayeredModel:
    return build_model(table.document, list(table.read(_layer)))


def build_model(document: Document, layers: Sequence[Layer]) -> LayeredModel:
    if document.ledger.odd_rows:  # a model with a layer missing is another model
        raise document.ledger.odd_rows[0]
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


def joined(document: Document, p_layers: Sequence[Speed], s_layers: Sequence[Speed] = ()) -> LayeredModel:
    """From P and S speeds that are listed apart, perhaps with other tops. Without S, Vp/Vs is √3."""
    for listed in (p_layers, s_layers):
        for above, below in pairwise(listed):
            if below.top_km <= above.top_km:
                raise document.error("each layer's top must lie deeper than the one before", below.line)
    if p_layers and not s_layers:
        document.warn("the model has no S velocities, so Vp/Vs is taken as 1.73")
        s_layers = [each._replace(km_s=each.km_s / DEFAULT_VP_VS) for each in p_layers]

    def at(listed: Sequence[Speed], top_km: float) -> Speed:
        return next((each for each in reversed(listed) if each.top_km <= top_km), listed[0])

    tops_km = sorted({each.top_km for each in (*p_layers, *s_layers)}) if p_layers else []
    layers = [
        Layer(at(p_layers, top).line, top, at(p_layers, top).km_s, at(s_layers, top).km_s, "")
        for top in tops_km[: MAX_LAYERS + 1]
    ]
    return build_model(document, layers)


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
