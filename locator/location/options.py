"""What a user may choose about a location."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from locator.corrections import AnyCorrections
from locator.errors import InputError
from locator.event_types import is_man_made
from locator.model import MAX_DEPTH_KM, MIN_DEPTH_KM, LayeredModel
from locator.profile import ErrorScales, Profile, Region
from locator.traveltime import EarthModel, load_model
from locator.traveltime.loader import MantleChoice


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """``model`` is anything that ``load_model`` takes; ``depth_km`` fixes the depth.

    Switch ``seismicity_prior`` off for explosions, which happen where earthquakes do not. A free depth
    stays within ``depth_range_km``. Where a place inside ``region`` fits, none outside it is offered.
    ``errors`` scales the usual errors of times; an uncertainty that a pick states is taken as it is.
    ``epicentre`` holds the source at a latitude and longitude. ``mantle`` is a 3-D model or its file.
    """

    model: str | Path | LayeredModel | EarthModel = "ak135"
    depth_km: float | None = None
    seismicity_prior: bool = True
    corrections: AnyCorrections | None = None
    depth_range_km: tuple[float, float] = (MIN_DEPTH_KM, MAX_DEPTH_KM)
    region: Region | None = None
    errors: ErrorScales = field(default_factory=ErrorScales)
    epicentre: tuple[float, float] | None = None
    mantle: MantleChoice | None = None

    @classmethod
    def of(cls, profile: Profile, event_type: str = "", **choices: Any) -> Self:
        """A profile's options for an event of this type. ``choices`` are options that overrule it."""
        search = profile.search
        usual: dict[str, Any] = {
            "model": profile.model,
            "mantle": profile.mantle,
            "seismicity_prior": search.seismicity_prior and not is_man_made(event_type),
            "depth_range_km": (search.min_depth_km, search.max_depth_km),
            "region": profile.region if search.confine else None,
            "errors": profile.errors,
        }
        return cls(**(usual | choices))

    def earth(self) -> EarthModel:
        """The model with its mantle, for predicting the times that a location is fitted to."""
        return load_model(self.model, self.mantle)

    def __post_init__(self) -> None:
        if self.epicentre is not None:
            latitude, longitude = self.epicentre
            if not (abs(latitude) <= 90 and abs(longitude) <= 360):
                raise InputError(f"latitude {latitude:g}, longitude {longitude:g} is no place on Earth")
            object.__setattr__(self, "epicentre", (float(latitude), float(longitude)))
        top_km, bottom_km = self.depth_range_km
        if not MIN_DEPTH_KM <= top_km < bottom_km <= MAX_DEPTH_KM:
            raise InputError(
                f"the depth range {top_km:g} to {bottom_km:g} km must run downwards, "
                f"within {MIN_DEPTH_KM:g} to {MAX_DEPTH_KM:g} km"
            )
        if self.depth_km is not None and not MIN_DEPTH_KM <= self.depth_km <= MAX_DEPTH_KM:
            raise InputError(
                f"depth {self.depth_km:g} km is not from {MIN_DEPTH_KM:g} to {MAX_DEPTH_KM:g} km"
            )
