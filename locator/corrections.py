"""What the locator asks of a calibration, and which of its parts hold in a model."""

import inspect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from locator.geodesy import Floats
from locator.model import Station


@dataclass(frozen=True, slots=True)
class SlownessBias:
    """An array's bias on a square grid over the predicted slowness vector, in s/deg.

    The vector points from the array to the source. Both axes of the grid run evenly from ``-limit_s_deg``
    to ``limit_s_deg``. ``grid[i, j]`` holds, at east component i and north component j: the east and the
    north bias (observed minus predicted), and the standard error, per component, of one corrected reading.
    """

    limit_s_deg: float
    grid: Floats


class NamedModel(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def key(self) -> str: ...


class ModelId(NamedTuple):
    """A travel-time model's name and content key. Either is empty where it is not known."""

    name: str = ""
    key: str = ""

    def admits(self, other: NamedModel) -> bool:
        """Whether the two may be one model: by their keys where both have one, or else by their names."""
        if self.key and other.key:
            return self.key == other.key
        return not (self.name and other.name) or self.name == other.name


class Corrections(Protocol):
    """One that has ``learnt_in``, a :class:`ModelId`, gives time terms to that model alone."""

    def at(self, time: datetime) -> "Corrections":
        """The corrections that hold for an event at this time."""

    def slowness_bias(self, station: Station) -> SlownessBias | None:
        """The bias of this array, or ``None`` where nothing is known of it."""

    def time_terms(
        self,
        stations: Sequence[Station],
        phases: Sequence[str],
        latitude: float,
        longitude: float,
        depth_km: float,
    ) -> tuple[Floats, Floats]:
        """For each station and phase taken, from a source at this hypocentre, two arrays.

        The first is the delay in seconds, to be added to the predicted time. The second is the share of
        the model error's variance that is left after it: 1, with no delay, where nothing is known.
        """


class EpicentralCorrections(Protocol):
    """:class:`Corrections` whose time terms take no depth."""

    def at(self, time: datetime) -> "AnyCorrections": ...

    def slowness_bias(self, station: Station) -> SlownessBias | None: ...

    def time_terms(
        self, stations: Sequence[Station], phases: Sequence[str], latitude: float, longitude: float
    ) -> tuple[Floats, Floats]: ...


AnyCorrections = Corrections | EpicentralCorrections


@dataclass(frozen=True, eq=False)
class Applied:
    """The :class:`Corrections` that hold in one model; ``warnings`` says what was left out."""

    corrections: AnyCorrections | None = None
    has_time_terms: bool = False
    warnings: tuple[str, ...] = ()

    def at(self, time: datetime) -> "Applied":
        return self if self.corrections is None else replace(self, corrections=self.corrections.at(time))

    def slowness_bias(self, station: Station) -> SlownessBias | None:
        return None if self.corrections is None else self.corrections.slowness_bias(station)

    def time_terms(
        self,
        stations: Sequence[Station],
        phases: Sequence[str],
        latitude: float,
        longitude: float,
        depth_km: float,
    ) -> tuple[Floats, Floats]:
        if not self.has_time_terms:
            return np.zeros(len(stations)), np.ones(len(stations))
        corrections: Any = self.corrections
        depth = {"depth_km": depth_km} if self._takes_depth else {}
        delays_s, shares = corrections.time_terms(stations, phases, latitude, longitude, **depth)
        return np.asarray(delays_s, dtype=float), np.asarray(shares, dtype=float)

    def common_shift(self, latitude: float, longitude: float) -> Floats:
        """The covariance in km² east, north and down by which time terms may leave all events here off."""
        shift = getattr(self.corrections, "common_shift", None) if self.has_time_terms else None
        return np.asarray(shift(latitude, longitude)) if shift else np.zeros((3, 3))

    @cached_property
    def _takes_depth(self) -> bool:
        assert self.corrections is not None
        return "depth_km" in inspect.signature(self.corrections.time_terms).parameters


def applicable(corrections: AnyCorrections | None, model: NamedModel) -> Applied:
    """What may be applied in this model. Whatever predicts a time takes its corrections through here.

    A time term is the error of the model that it was learnt in, and means nothing in another. An array's
    bias and a magnitude's term are the station's own, and stay.
    """
    if corrections is None:
        return Applied()
    learnt_in: ModelId = getattr(corrections, "learnt_in", ModelId())
    if learnt_in.admits(model):
        return Applied(corrections, has_time_terms=True)
    other = f"{learnt_in.name or learnt_in.key}, not {model.name}"
    if learnt_in.name == model.name:
        other = f"another version of {model.name}"
    return Applied(
        corrections,
        warnings=(f"the calibration's station corrections were learnt against {other}, and are left out",),
    )
