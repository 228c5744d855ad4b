"""A profile, and the choice of one by place."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from locator.errors import InputError
from locator.model import LayeredModel, Station
from locator.profile.declaration import Group, PartError
from locator.profile.region import Region
from locator.profile.settings import (
    AssociationSettings,
    ErrorScales,
    MagnitudeSettings,
    PickerSettings,
    SearchSettings,
)

DEFAULT_NAME = "Default"
MAX_PICKER_OVERRIDES = 2000
# The fields of a profile that hold a group of settings.
GROUPS: dict[str, type[Group]] = {
    "search": SearchSettings,
    "errors": ErrorScales,
    "magnitudes": MagnitudeSettings,
    "picker": PickerSettings,
    "association": AssociationSettings,
}


@dataclass(frozen=True, kw_only=True)
class Profile:
    """``model`` is a standard model's name, a model's file, or layers. Without a region it serves anywhere.

    ``mantle`` is the file of a 3-D model; on a site, the name of one that was uploaded.
    ``picker_overrides`` gives, for ``NET``, ``NET.STA`` or ``.STA``, the picker's settings that differ there.
    """

    name: str = DEFAULT_NAME
    region: Region | None = None
    model: str | Path | LayeredModel = "ak135"
    mantle: str | Path | None = None
    search: SearchSettings = field(default_factory=SearchSettings)
    errors: ErrorScales = field(default_factory=ErrorScales)
    magnitudes: MagnitudeSettings = field(default_factory=MagnitudeSettings)
    picker: PickerSettings = field(default_factory=PickerSettings)
    picker_overrides: tuple[tuple[str, tuple[tuple[str, object], ...]], ...] = ()
    association: AssociationSettings = field(default_factory=AssociationSettings)

    def __post_init__(self) -> None:
        codes = [code for code, _ in self.picker_overrides]
        # A station that is named without its network may be in any.
        pairs = [net + each for net in codes if "." not in net for each in codes if each.startswith(".")]
        if len(codes) + len(pairs) > MAX_PICKER_OVERRIDES:
            raise InputError("too many stations have a picker of their own; give settings by network")
        for code in (*codes, *pairs):
            network, _dot, station = code.partition(".")
            try:
                self.picker_for(network, station)
            except InputError as error:
                raise PartError.at(f"the picker at {code}: {error}", code) from error

    def picker_for(self, network: str, station: str) -> PickerSettings:
        """The picker's settings at a station: the profile's, then its network's, then its own."""
        chosen = self.picker.chosen()
        for code in (network, f".{station}", f"{network}.{station}"):
            chosen |= self._overrides.get(code.upper(), {})
        return PickerSettings.from_values(chosen)

    @cached_property
    def _overrides(self) -> dict[str, dict[str, object]]:
        return {code.upper(): dict(values) for code, values in self.picker_overrides}


@dataclass(frozen=True, kw_only=True)
class Profiles:
    """Regional profiles over a default for the rest of the Earth. ``agency`` is the network's code."""

    default: Profile = field(default_factory=Profile)
    regional: tuple[Profile, ...] = ()
    agency: str = ""

    def __post_init__(self) -> None:
        if self.default.region:
            raise InputError("the default profile serves the rest of the Earth, and has no region")
        for profile in self.regional:
            if not profile.region:
                raise InputError(f"the profile {profile.name!r} needs a region")

    @property
    def all(self) -> tuple[Profile, ...]:
        return (self.default, *self.regional)

    def at(self, latitude: float | None, longitude: float | None) -> Profile:
        """The profile of the smallest region that holds the place; the default if none does."""
        if latitude is None or longitude is None:
            return self.default
        holding = [
            (profile.region.area_km2, index)
            for index, profile in enumerate(self.regional)
            if profile.region and profile.region.contains(latitude, longitude)
        ]
        return self.regional[min(holding)[1]] if holding else self.default

    def picker_at(self, station: Station) -> PickerSettings:
        return self.at(station.latitude, station.longitude).picker_for(station.network, station.code)

    def with_model(self, model: str | Path | LayeredModel) -> "Profiles":
        """The same, with one model everywhere."""
        return self._everywhere(model=model)

    def with_mantle(self, mantle: str | Path | None) -> "Profiles":
        return self._everywhere(mantle=mantle)

    def _everywhere(self, **parts: Any) -> "Profiles":
        regional = tuple(replace(profile, **parts) for profile in self.regional)
        return replace(self, default=replace(self.default, **parts), regional=regional)
