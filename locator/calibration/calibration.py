"""A calibration: every correction of a network, with what it was learnt from and how well it did."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Literal, Protocol, TypeVar

import numpy as np

from locator.calibration.shifts import CommonShift, nearest_shift
from locator.calibration.slowness import ArrayBias
from locator.calibration.terms import MagnitudeTerm, TimeTerm, best_delays
from locator.corrections import ModelId, SlownessBias
from locator.errors import InputError
from locator.geodesy import KM_PER_DEG, Floats, distance_azimuth
from locator.magnitude.curve import MagnitudeCurve
from locator.mechanism.reversals import Reversal
from locator.model import LayeredModel, Station

Kind = Literal["array", "time", "magnitude"]
# The parts of a calibration that can be in force without the others, and the fields that hold each.
PART_NAMES = {
    "array": "array corrections",
    "time": "station corrections",
    "magnitude": "magnitude corrections",
    "polarity": "reversed polarities",
}
_PART_FIELDS = {
    "array": ("arrays",),
    "time": ("times", "model", "model_key", "layers", "shifts"),
    "magnitude": ("magnitudes", "curves"),
    "polarity": ("reversals",),
}
UNITS: dict[Kind, str] = {"array": "deg", "time": "s", "magnitude": "mag"}

# A station that has moved farther than this stands on other rock.
SAME_SITE_KM = 2.0
# The FDSN's code for synthetic stations, whose corrections must never reach a real one of the same name.
SYNTHETIC_NETWORK = "SY"

logger = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """A jump in a station's residuals, between the readings at ``last_before`` and at ``time``.

    ``stale_before`` says that the readings since the previous step differ from the latest ones. They are
    then not trained on, and events of that span get no correction of this kind at this station.
    """

    kind: Kind
    station: str
    last_before: datetime
    time: datetime
    size: float
    count_before: int
    count_after: int
    stale_before: bool

    def __str__(self) -> str:
        what, cause = {
            "array": (f"back-azimuths step by {self.size:+.0f}°", "a turned sensor or swapped cables"),
            "time": (f"times step by {self.size:+.2f} s", "its clock"),
            "magnitude": (f"magnitudes step by {self.size:+.2f}", "its gain or response"),
        }[self.kind]
        span = f"{self.last_before:%Y-%m-%d %H:%M} and {self.time:%Y-%m-%d %H:%M}"
        return f"{self.station}: {what} between {span}; check {cause}"


@dataclass(frozen=True, slots=True, kw_only=True)
class Score:
    """A station's residuals without the calibration, and with one that was learnt from other events."""

    kind: Kind
    station: str
    count: int
    raw_rms: float
    validated_rms: float
    raw_median: float
    validated_median: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Calibration:
    """Corrections for the locator and for the magnitudes. Stations are named ``NET.STA`` or ``STA``.

    ``model`` and ``model_key`` are the name and the content key of the travel-time model that the time terms
    belong to, and ``events`` names the training events. An empty calibration corrects nothing. A scale's
    station terms belong to its curves, if it has any. ``reversals`` name the stations of reversed polarity.
    ``layers`` are the time terms' model if it is flat; ``shifts`` say how far they may leave all events off.
    """

    arrays: tuple[ArrayBias, ...] = ()
    times: tuple[TimeTerm, ...] = ()
    magnitudes: tuple[MagnitudeTerm, ...] = ()
    steps: tuple[Step, ...] = ()
    scores: tuple[Score, ...] = ()
    events: tuple[str, ...] = ()
    model: str = ""
    source: str = ""
    created: datetime | None = None
    model_key: str = ""
    curves: tuple[MagnitudeCurve, ...] = ()
    reversals: tuple[Reversal, ...] = ()
    layers: LayeredModel | None = None
    shifts: tuple[CommonShift, ...] = ()

    @property
    def learnt_in(self) -> ModelId:
        return ModelId(self.model, self.model_key) if self.times else ModelId()

    def at(self, time: datetime) -> "Calibration":
        """The corrections that hold for an event at this time."""
        stale = frozenset(stale_stations(self.steps, time))
        if not stale:
            return self
        if stale not in self._spans:
            self._spans[stale] = self._without(lambda kind, station: (kind, station) in stale)
        return self._spans[stale]

    def array(self, station: str) -> ArrayBias | None:
        return next(iter(self._arrays.find(station)), None)

    def delays(
        self,
        station: str,
        phase: str,
        distance_deg: Floats,
        backazimuth: Floats,
        depth_km: Floats | None = None,
    ) -> tuple[Floats, Floats]:
        """For sources as the station sees them: the delay, and the share of model variance that it leaves."""
        count = len(distance_deg)
        return best_delays(
            [self._times.find(station)] * count, [phase] * count, distance_deg, backazimuth, depth_km
        )

    def slowness_bias(self, station: Station) -> SlownessBias | None:
        array = self.array(station.label)
        return array.grid if array else None

    def time_terms(
        self,
        stations: Sequence[Station],
        phases: Sequence[str],
        latitude: float,
        longitude: float,
        depth_km: float | None = None,
    ) -> tuple[Floats, Floats]:
        """See :class:`~locator.corrections.Corrections`."""
        delays_s, shares = np.zeros(len(stations)), np.ones(len(stations))
        found = [
            (index, terms) for index, each in enumerate(stations) if (terms := self._times.find(each.label))
        ]
        if not found:
            return delays_s, shares
        learnt_at = np.array([(terms[0].latitude, terms[0].longitude) for _, terms in found]).T
        stands_at = np.array([(stations[index].latitude, stations[index].longitude) for index, _ in found]).T
        moved_deg, _, _ = distance_azimuth(learnt_at[0], learnt_at[1], stands_at[0], stands_at[1])
        distance_deg, backazimuth, _ = distance_azimuth(learnt_at[0], learnt_at[1], latitude, longitude)
        rows = np.flatnonzero(moved_deg * KM_PER_DEG <= SAME_SITE_KM)
        indices = [found[row][0] for row in rows]
        delays_s[indices], shares[indices] = best_delays(
            [found[row][1] for row in rows],
            [phases[at] for at in indices],
            distance_deg[rows],
            backazimuth[rows],
            depth_km,
        )
        return delays_s, shares

    def common_shift(self, latitude: float, longitude: float) -> Floats:
        """The covariance in km² east, north and down that the events around this place share."""
        return (
            nearest_shift(self.shifts, latitude, longitude).covariance_km2
            if self.shifts
            else np.zeros((3, 3))
        )

    def magnitude_term(self, station: str, scale: str, phase: str) -> float:
        terms = self._magnitudes.find(station)
        return next((term.value for term in terms if (term.scale, term.phase) == (scale, phase)), 0.0)

    def updated(self, newer: "Calibration") -> "Calibration":
        """Both together. Where both know a station's corrections of one kind, the newer one holds.

        Time terms of two models cannot be mixed, so the newer one's then replace them all. Nor can the
        magnitude terms of two curves.
        """
        kept = self._without(lambda kind, station: bool(newer._index(kind).find(station)))
        if not kept.learnt_in.admits(newer.learnt_in):
            logger.warning(
                "the station corrections learnt against %s are left out: newer ones are of another model",
                self.model or self.model_key,
            )
            kept = kept._without(lambda kind, _: kind == "time")
        curved = {curve.scale for curve in self.curves + newer.curves}
        renewed = curved & (
            {term.scale for term in newer.magnitudes} | {curve.scale for curve in newer.curves}
        )
        scales = {term.scale for term in newer.magnitudes}
        older_terms = tuple(
            term
            for term in self.magnitudes
            if term.scale not in renewed
            and not (term.scale in scales and newer._magnitudes.find(term.station))
        )
        rewired = {reversal.station for reversal in newer.reversals}
        return Calibration(
            arrays=kept.arrays + newer.arrays,
            times=kept.times + newer.times,
            magnitudes=older_terms + newer.magnitudes,
            curves=tuple(curve for curve in self.curves if curve.scale not in renewed) + newer.curves,
            reversals=tuple(each for each in self.reversals if each.station not in rewired) + newer.reversals,
            layers=newer.layers or (self.layers if kept.times else None),
            shifts=newer.shifts + (self.shifts if self.learnt_in.admits(newer.learnt_in) else ()),
            steps=kept.steps + newer.steps,
            scores=kept.scores + newer.scores,
            events=tuple(dict.fromkeys(self.events + newer.events)),
            model=newer.learnt_in.name or kept.learnt_in.name,
            model_key=newer.learnt_in.key or kept.learnt_in.key,
            source="; ".join(filter(None, (self.source, newer.source))),
            created=newer.created or self.created,
        )

    def has(self, part: str) -> bool:
        return any(getattr(self, name) for name in _PART_FIELDS[part] if not name.startswith("model"))

    def with_part(self, part: str, other: "Calibration") -> "Calibration":
        """With one of the ``PART_NAMES`` taken wholly from another calibration."""
        fields = {name: getattr(other, name) for name in _PART_FIELDS[part]}
        for name in ("steps", "scores"):
            kept = tuple(each for each in getattr(self, name) if each.kind != part)
            fields[name] = kept + tuple(each for each in getattr(other, name) if each.kind == part)
        events = tuple(dict.fromkeys(self.events + other.events * other.has(part)))
        return replace(self, events=events, **fields)

    def only_array(self, station: str) -> "Calibration":
        if (array := self.array(station)) is None:
            raise InputError(f"array {station} is not in this calibration")
        alone = self._without(lambda kind, name: (kind, name) != ("array", array.station))
        return replace(alone, curves=(), reversals=(), layers=None, shifts=())

    def _without(self, drop: Callable[[Kind, str], bool]) -> "Calibration":
        return replace(
            self,
            arrays=tuple(array for array in self.arrays if not drop("array", array.station)),
            times=tuple(term for term in self.times if not drop("time", term.station)),
            magnitudes=tuple(term for term in self.magnitudes if not drop("magnitude", term.station)),
            steps=tuple(step for step in self.steps if not drop(step.kind, step.station)),
            scores=tuple(score for score in self.scores if not drop(score.kind, score.station)),
        )

    def _index(self, kind: Kind) -> "_Index[ArrayBias] | _Index[TimeTerm] | _Index[MagnitudeTerm]":
        return self._arrays if kind == "array" else self._times if kind == "time" else self._magnitudes

    @cached_property
    def _arrays(self) -> "_Index[ArrayBias]":
        return _Index(self.arrays)

    @cached_property
    def _times(self) -> "_Index[TimeTerm]":
        return _Index(self.times)

    @cached_property
    def _magnitudes(self) -> "_Index[MagnitudeTerm]":
        return _Index(self.magnitudes)

    @cached_property
    def _spans(self) -> dict[frozenset[tuple[Kind, str]], "Calibration"]:
        return {}


def stale_stations(steps: Iterable[Step], time: datetime) -> set[tuple[Kind, str]]:
    """The stations that were then in another state than they are now, each with the kind of correction."""
    following: dict[tuple[Kind, str], Step] = {}
    for step in steps:
        key = (step.kind, step.station)
        # An event's first pick comes before this station's, so the step is put midway between its readings.
        midway = step.last_before + (step.time - step.last_before) / 2
        if time < midway and (key not in following or step.time < following[key].time):
            following[key] = step
    return {key for key, step in following.items() if step.stale_before}


class _OfStation(Protocol):
    @property
    def station(self) -> str: ...


Part = TypeVar("Part", bound=_OfStation)


class _Index(dict[str, dict[str, list[Part]]]):
    """Parts by station code, then by network."""

    def __init__(self, parts: Iterable[Part]) -> None:
        for part in parts:
            network, _, code = part.station.upper().rpartition(".")
            self.setdefault(code, defaultdict(list))[network].append(part)

    def find(self, station: str) -> list[Part]:
        """A name without a network answers to any network, and finds a code that only one network has."""
        network, _, code = station.upper().rpartition(".")
        networks = self.get(code, {})
        if not network and len(networks) == 1 and SYNTHETIC_NETWORK not in networks:
            return next(iter(networks.values()))
        return networks.get(network) or networks.get("", [])
