"""Focal mechanisms in QuakeML and Nordic. A moment tensor is read as its nearest double couple."""

import re
from collections.abc import Sequence

from locator.double_couple import (
    NodalPlane,
    auxiliary_plane,
    frame_of,
    plane_of_tensor,
    principal_axes,
)
from locator.errors import InputError
from locator.formats.fixed import compose, fit, number, text
from locator.formats.xmlstream import Node, branch, leaf
from locator.model import FocalMechanism

# QuakeML has no place for a grade or for one angle of error, so comments hold them.
QUALITY_COMMENT = "Quality: "
ERROR_COMMENT = "Error in degrees: "
TENSOR_METHOD = "moment tensor"

_TENSOR_PARTS = ("Mrr", "Mtt", "Mpp", "Mrt", "Mrp", "Mtp")
_NORDIC_TENSOR_COLUMNS = (4, 11, 18, 25, 32, 39)
# Nordic has seven letters for the program.
_NORDIC_PROGRAMS = {"first motions": "FIRSTMO", TENSOR_METHOD: "TENSOR"}
_NORDIC_METHODS = {program: method for method, program in _NORDIC_PROGRAMS.items()}


def from_quakeml(node: Node) -> FocalMechanism | None:
    """The plane that its author prefers, and the figures of fit. The caller adds credit and origin."""
    planes = node.child("nodalPlanes")
    order = "21" if planes.attribute("preferredPlane") == "2" else "12"
    given = ([planes.number(f"nodalPlane{n}", part, "value") for part in NodalPlane._fields] for n in order)
    plane = next(filter(None, (_plane(*angles) for angles in given)), None) or _plane_of(
        [node.number("momentTensor", "tensor", part, "value") for part in _TENSOR_PARTS]
    )
    if plane is None:
        node.document.warn(
            "a focal mechanism without a nodal plane or a moment tensor was left out", node.element.sourceline
        )
        return None
    comments = "\n".join(child.text("text") for child in node.children("comment"))
    quality = re.search(rf"^{QUALITY_COMMENT}(.{{1,8}})$", comments, re.MULTILINE)
    error = re.search(rf"^{ERROR_COMMENT}([0-9]{{1,3}}(\.[0-9]+)?)$", comments, re.MULTILINE)
    count = node.number("stationPolarityCount")
    return FocalMechanism(
        **plane._asdict(),
        uncertainty_deg=float(error[1]) if error else None,
        quality=quality[1] if quality else "",
        polarity_count=round(count) if count is not None and 0 <= count < 2**31 else None,
        misfit=node.number("misfit"),
        distribution_ratio=node.number("stationDistributionRatio"),
        gap=node.number("azimuthalGap"),
    )


def quakeml_parts(mechanism: FocalMechanism) -> list[str]:
    """The children of a focalMechanism element, but for its credit and origin."""
    given = NodalPlane(mechanism.strike, mechanism.dip, mechanism.rake)
    planes = (
        branch(f"nodalPlane{n}", *(_value(part, angle) for part, angle in plane._asdict().items()))
        for n, plane in enumerate((given, auxiliary_plane(given)), 1)
    )
    # The schema demands a length, which first motions do not give: these are those of a unit moment.
    axes = (
        branch(name, _value("azimuth", axis.azimuth), _value("plunge", axis.plunge), _value("length", length))
        for name, axis, length in zip(
            ("tAxis", "pAxis", "nAxis"), principal_axes(frame_of(given)), (1, -1, 0), strict=True
        )
    )
    notes = [QUALITY_COMMENT + mechanism.quality] if mechanism.quality else []
    if mechanism.uncertainty_deg is not None:
        notes.append(f"{ERROR_COMMENT}{mechanism.uncertainty_deg:.1f}")
    return [
        branch("nodalPlanes", *planes),
        branch("principalAxes", *axes),
        leaf("azimuthalGap", mechanism.gap),
        leaf("stationPolarityCount", mechanism.polarity_count),
        leaf("misfit", mechanism.misfit),
        leaf("stationDistributionRatio", mechanism.distribution_ratio),
        *(branch("comment", leaf("text", note)) for note in notes),
    ]


def from_nordic(line: str) -> FocalMechanism | None:
    """From a line of type F, or the second of two of type M; ``None`` for one that holds no mechanism.

    The largest of the three errors that a line may state is taken for the mechanism's.
    """
    agency, program = text(line, 67, 69), text(line, 71, 77)
    if line[79] == "M":
        if line[1:3] != "MT":
            return None
        parts = [number(line, first, first + 5, "moment tensor") for first in _NORDIC_TENSOR_COLUMNS]
        plane = _plane_of(parts, north_east_down=line[48] == "C")
        return plane and FocalMechanism(
            **plane._asdict(),
            method=program or TENSOR_METHOD,
            author=text(line, 46, 48),
            agency=text(line, 46, 48),
        )
    angles = [
        number(line, first, first + 9, part)
        for first, part in zip((1, 11, 21), NodalPlane._fields, strict=True)
    ]
    if (plane := _plane(*angles)) is None:
        raise InputError("a fault plane solution needs a strike, a dip from 0 to 90° and a rake")
    errors = [number(line, first, first + 4, "error of the fault plane") for first in (31, 36, 41)]
    return FocalMechanism(
        **plane._asdict(),
        uncertainty_deg=max(filter(None, errors), default=None),
        misfit=number(line, 46, 50, "fit error"),
        distribution_ratio=number(line, 51, 55, "station distribution ratio"),
        quality=text(line, 78, 78),
        method=_NORDIC_METHODS.get(program, program),
        author=agency,
        agency=agency,
    )


def nordic_line(mechanism: FocalMechanism, agency: str) -> str:
    angles = "".join(fit(angle, 10, 1) for angle in (mechanism.strike, mechanism.dip, mechanism.rake))
    return compose(
        80,
        (1, angles + fit(mechanism.uncertainty_deg, 5, 1) * 3),
        (46, fit(mechanism.misfit, 5, 2) + fit(mechanism.distribution_ratio, 5, 2)),
        (67, agency[:3]),
        (71, _NORDIC_PROGRAMS.get(mechanism.method, mechanism.method)[:7]),
        (78, mechanism.quality[:1]),
        (80, "F"),
    )


def _plane(strike: float | None, dip: float | None, rake: float | None) -> NodalPlane | None:
    if strike is None or dip is None or rake is None or not 0 <= dip <= 90:
        return None
    return NodalPlane(strike % 360, dip, rake if abs(rake) <= 180 else (rake + 180) % 360 - 180)


def _plane_of(parts: Sequence[float | None], *, north_east_down: bool = False) -> NodalPlane | None:
    """Six parts in the order rr, θθ, φφ, rθ, rφ, θφ; in Nordic's Cartesian form, zz, xx, yy, zx, zy, xy."""
    values = [part for part in parts if part is not None]
    if len(values) < len(_TENSOR_PARTS) or not any(values):
        return None
    down, north, east, north_down, east_down, north_east = values
    if not north_east_down:
        east_down, north_east = -east_down, -north_east
    return plane_of_tensor(
        [[north, north_east, north_down], [north_east, east, east_down], [north_down, east_down, down]]
    )


def _value(name: str, value: float) -> str:
    return branch(name, leaf("value", round(value, 6)))
