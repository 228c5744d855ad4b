"""What a user may choose about a location."""

from dataclasses import dataclass
from pathlib import Path

from locator.corrections import Corrections
from locator.errors import InputError
from locator.model import LayeredModel
from locator.traveltime import EarthModel
from locator.traveltime.tables import MAX_DEPTH_KM, MIN_DEPTH_KM


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """``model`` is anything that ``load_model`` takes; ``depth_km`` fixes the depth.

    Switch ``seismicity_prior`` off for explosions, which happen where earthquakes do not.
    """

    model: str | Path | LayeredModel | EarthModel = "ak135"
    depth_km: float | None = None
    seismicity_prior: bool = True
    corrections: Corrections | None = None

    def __post_init__(self) -> None:
        if self.depth_km is not None and not MIN_DEPTH_KM <= self.depth_km <= MAX_DEPTH_KM:
            raise InputError(
                f"depth {self.depth_km:g} km is not from {MIN_DEPTH_KM:g} to {MAX_DEPTH_KM:g} km"
            )
