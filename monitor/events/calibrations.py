"""Where the catalogue gets the calibration in force, without depending on the app that learns it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class ActiveCalibration:
    """``corrections`` serves the locator as its corrections and the magnitudes as their terms."""

    version: str = ""
    corrections: Any = None


_providers: list[Callable[[], ActiveCalibration | None]] = []


def provides_calibration(
    provider: Callable[[], ActiveCalibration | None],
) -> Callable[[], ActiveCalibration | None]:
    """Declare the function that answers :func:`active_calibration`. It is called often."""
    _providers[:] = [provider]
    return provider


def active_calibration() -> ActiveCalibration:
    return (_providers[0]() if _providers else None) or ActiveCalibration()
