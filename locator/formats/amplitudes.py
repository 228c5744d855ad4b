"""An amplitude's unit: as the file states it, its own magnitudes show it, or the user gives it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

from locator.formats.values import WOOD_ANDERSON_GAIN, scaled
from locator.geodesy import KM_PER_DEG
from locator.model import Event, Pick
from locator.profile import MagnitudeSettings
from locator.profile.settings import ml_correction

if TYPE_CHECKING:
    from locator.formats.document import Document

# From far under the quietest site's noise to more than any fault has moved the ground in one swing.
PLAUSIBLE_NM = (1e-3, 1e10)


class Unit(NamedTuple):
    """``nm`` is one unit in nanometres of ground motion, or in nm/s."""

    title: str
    symbol: str
    kind: str
    nm: float | None


_LENGTHS = {"nm": 1.0, "um": 1e3, "mm": 1e6, "m": 1e9}
UNITS = {
    **{
        name: Unit(f"{name} of ground displacement", name, "displacement", nm)
        for name, nm in _LENGTHS.items()
    },
    **{
        f"{name}/s": Unit(f"{name}/s of ground velocity", f"{name}/s", "velocity", nm)
        for name, nm in _LENGTHS.items()
    },
    **{
        f"wa-{name}": Unit(
            f"{name} of Wood-Anderson trace", name, "wood-anderson", _LENGTHS[name] / WOOD_ANDERSON_GAIN
        )
        for name in ("mm", "m")
    },
    "counts": Unit("counts", "counts", "", None),
}

# The units that agencies use for each scale. They lie at least 2.6 magnitude units apart.
_CANDIDATES = {"ML": ("m", "wa-m", "wa-mm", "nm"), "mb": ("m", "um", "nm"), "Ms": ("m", "um", "nm")}
# How near the reported magnitudes another unit must bring the amplitudes; how far the stated one may miss.
_FITS = 1.0
_STATED_FITS = 1.5
_USUAL_DISTANCE_KM = {"ML": 50.0, "mb": 60 * KM_PER_DEG, "Ms": 60 * KM_PER_DEG}
_USUAL_Q = 6.7  # Gutenberg and Richter's, which stays within 0.7 of this from 20° to 100°
_CURVE = MagnitudeSettings()


class Evidence(NamedTuple):
    """An amplitude as it was written, and the magnitude that its author had from it."""

    value: float
    magnitude: float
    distance_km: float | None = None
    period_s: float | None = None


def unit_named(symbol: str, kind: str = "") -> str:
    """The key in ``UNITS`` for a unit as people write it, or nothing. Millimetres are a Wood-Anderson's."""
    key = symbol.strip().lower().replace("µ", "u").replace("μ", "u").replace("_", "/").replace("/sec", "/s")
    if kind == "wood-anderson" or (key == "mm" and not kind):
        key = f"wa-{key}"
    return key if key in UNITS and kind in ("", UNITS[key].kind) else ""


def in_unit(pick: Pick, value: float, key: str) -> Pick:
    """The pick with this amplitude: as displacement if that follows, and as reported unless it was that."""
    unit = UNITS[key]
    amplitude_nm = scaled(value, unit.nm) if unit.nm and value >= 0 else None
    if unit.kind == "velocity":
        amplitude_nm = amplitude_nm * pick.period_s / math.tau if amplitude_nm and pick.period_s else None
    if unit.kind == "displacement" and amplitude_nm is not None:
        return replace(
            pick, amplitude_nm=amplitude_nm, amplitude_value=None, amplitude_unit="", amplitude_kind=""
        )
    return replace(
        pick,
        amplitude_nm=amplitude_nm,
        amplitude_value=value,
        amplitude_unit=unit.symbol,
        amplitude_kind=unit.kind,
        amplitude_scale=pick.amplitude_scale or ("ML" if unit.kind == "wood-anderson" else ""),
    )


def unit_by_magnitudes(scale: str, evidence: Sequence[Evidence], stated: str = "") -> str:
    """The unit in which the amplitudes give their author's magnitudes; nothing if none does."""
    offsets = [each.magnitude - _rough_magnitude(scale, each) for each in evidence if each.value > 0]
    if scale not in _CANDIDATES or not offsets:
        return ""

    def misfit(key: str) -> float:
        return abs(median(offsets) - math.log10(UNITS[key].nm or 1))

    if stated and misfit(stated) <= _STATED_FITS:
        return stated
    best = min(_CANDIDATES[scale], key=misfit)
    return best if misfit(best) <= _FITS else ""


def settled(event: Event, document: "Document") -> Event:
    """With the user's unit on the amplitudes that have none, and those that no instrument could give off."""
    if all(pick.amplitude_nm is None and pick.amplitude_value is None for pick in event.picks):
        return event
    return replace(event, picks=tuple(_settled(pick, document) for pick in event.picks))


def _settled(pick: Pick, document: "Document") -> Pick:
    if pick.amplitude_nm is None and pick.amplitude_value is not None:
        pick = _by_the_user(pick, pick.amplitude_value, document)
    least_nm, most_nm = PLAUSIBLE_NM
    if pick.amplitude_nm and pick.use_amplitude and not least_nm <= pick.amplitude_nm <= most_nm:
        size = f"under {least_nm:g} nm" if pick.amplitude_nm < least_nm else f"over {most_nm / 1e9:g} m"
        document.warn(
            f"no instrument gives ground motion of {size}; such amplitudes are off. Is the unit right?"
        )
        return replace(pick, use_amplitude=False)
    return pick


def _by_the_user(pick: Pick, value: float, document: "Document") -> Pick:
    given, period_s = document.options.get("amplitude_unit"), document.options.get("amplitude_period_s")
    key = unit_named(pick.amplitude_unit, pick.amplitude_kind) if pick.amplitude_kind == "velocity" else ""
    if given and not pick.amplitude_kind and pick.amplitude_unit in ("", UNITS[given].symbol):
        key = given
    elif key and (pick.period_s or not period_s):
        key = ""  # its reader has converted it if that is right for its scale
    if key:
        if UNITS[key].kind == "velocity":
            pick = replace(pick, period_s=pick.period_s or period_s)
        pick = in_unit(pick, value, key)
    if pick.amplitude_nm is not None:
        return pick
    if not (pick.amplitude_unit or pick.amplitude_kind):
        document.warn(
            "amplitudes of no stated unit give no magnitude; give the unit (--amplitude-unit "
            f"{', '.join(UNITS)}), or name it in a table's header, as in amplitude_nm"
        )
    elif pick.amplitude_kind == "velocity" and not pick.period_s:
        document.warn("velocities give no magnitude without their period; give one (--amplitude-period)")
    else:
        what = " ".join(
            filter(
                None,
                (
                    pick.amplitude_unit and f"in {pick.amplitude_unit}",
                    pick.amplitude_kind and f"({pick.amplitude_kind})",
                ),
            )
        )
        document.omit(f"amplitudes {what}, which give no displacement")
    return pick


def _rough_magnitude(scale: str, reading: Evidence) -> float:
    """Of an amplitude taken as nm. It need only be good to half a unit, so it knows no depth or station."""
    distance_km = max(reading.distance_km or _USUAL_DISTANCE_KM.get(scale, 1.0), 1.0)
    size = math.log10(reading.value)
    if scale == "ML":
        return size + ml_correction(_CURVE, distance_km)
    if scale == "mb":
        return size - math.log10(reading.period_s or 1.0) + _USUAL_Q - 3
    return size - math.log10(reading.period_s or 20.0) + 1.66 * math.log10(distance_km / KM_PER_DEG) + 0.3
