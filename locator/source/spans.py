"""Which stations, and which seconds after the origin, the methods need records of."""

from collections.abc import Sequence
from typing import TypeVar

from locator.model import MODEL_NAMES
from locator.source import regional
from locator.traveltime import load_model

T = TypeVar("T")
Span = tuple[float, float]

# About the P of a surface source: a deep one's comes 70 s sooner, after its noise, and its sP 230 s later.
_BEFORE_P_S, _AFTER_P_S = 125.0, 290.0
_REGIONAL_MARGIN_S = 30.0
GLOBAL_MODEL = "ak135"


def teleseismic_model(model: object) -> str:
    """The model itself if it is a standard one: a network's flat layers do not reach so far."""
    return model if isinstance(model, str) and model in MODEL_NAMES else GLOBAL_MODEL


def teleseismic_span_s(distance_deg: float) -> Span:
    """Noise, P and its depth phases, from a source at any depth."""
    p_s = float(load_model(GLOBAL_MODEL).travel_time("P", distance_deg, 0.0))
    return p_s - _BEFORE_P_S, p_s + _AFTER_P_S


def regional_span_s(distance_km: float) -> Span | None:
    """Until Lg has passed, or infrasound where that may be heard. ``None`` beyond the methods' reach."""
    if distance_km > regional.RIPPLE_RANGE_KM[1]:
        return None
    audible = distance_km <= regional.SOUND_RANGE_KM[1]
    slowest_km_s = min(regional.SOUND_CELERITIES_KM_S if audible else regional.LG_SPEEDS_KM_S)
    return -_REGIONAL_MARGIN_S, distance_km / slowest_km_s + _REGIONAL_MARGIN_S


def spread_over(ordered: Sequence[T], count: int) -> list[T]:
    """So many, at even steps through the whole."""
    count = min(count, len(ordered))
    return [ordered[index * len(ordered) // count] for index in range(count)]
