"""What a chart shows: a family of δt curves for each pair of its stations."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from locator.errors import InputError
from locator.geodesy import Floats, distance_azimuth, distance_km
from locator.location.classical import Epicentre, cross_curves
from locator.location.hyperbola import TravelCurve, delta_t_paths
from locator.model import DEFAULT_DEPTH_KM, Station
from locator.traveltime import load_model
from locator.traveltime.loader import ModelChoice

PROJECTIONS = ("polar", "regional")
PHASES = ("P", "S", "Pg", "Sg", "Lg", "T", "I")

# Beyond this the core's shadow leaves no P or S that could be timed.
SHADOW_DEG = 104.0
_MIN_PAIR_KM = 0.01
_CURVES_A_SIDE = {2: 14, 3: 10}
_MAX_CURVES_A_SIDE = 100
_INTERVALS_S = (
    *np.outer([1e-3, 0.01, 0.1, 1], [1, 2, 5]).flat,
    10,
    20,
    30,
    60,
    120,
    300,
    600,
    1200,
    3600,
    7200,
)


@dataclass(frozen=True, eq=False)
class ChartCurve:
    """Sources whose wave reaches the pair's second station ``seconds`` after its first."""

    pair: tuple[Station, Station]
    seconds: float
    paths: list[Floats]

    @property
    def label(self) -> str:
        """The later station less the earlier, so that no sign need be remembered."""
        earlier, later = self.pair if self.seconds >= 0 else self.pair[::-1]
        return f"{later.code}−{earlier.code} {duration(abs(self.seconds))}"


@dataclass(frozen=True, kw_only=True)
class ChartContent:
    """The chart of two or three stations.

    ``delays_s`` holds an event's arrival at each further station less that at the first, to be drawn over
    the chart. ``interval_s``, ``projection`` and ``radius_deg`` (half the sheet's height) follow from the
    stations where they are left out.
    """

    stations: tuple[Station, ...]
    model: ModelChoice = "ak135"
    depth_km: float = DEFAULT_DEPTH_KM
    phase: str = "P"
    delays_s: tuple[float | None, ...] = ()
    interval_s: float | None = None
    projection: str | None = None
    radius_deg: float | None = None

    def __post_init__(self) -> None:
        if len(self.stations) not in _CURVES_A_SIDE:
            raise InputError("a chart takes two or three stations")
        if len(self.delays_s) >= len(self.stations):
            raise InputError("give one time difference for each station after the first")
        if self.phase not in PHASES:
            raise InputError(f"there is no chart for phase {self.phase!r}; take one of {', '.join(PHASES)}")
        if self.projection not in (None, *PROJECTIONS):
            raise InputError(f"the projection is {' or '.join(PROJECTIONS)}, not {self.projection!r}")
        for i, j in self.pairs:
            names = f"{self.stations[i].label} and {self.stations[j].label}"
            if distance_km(self.stations[i], self.stations[j]) < _MIN_PAIR_KM:
                raise InputError(f"{names} stand at one place, so they have no δt curves")
        if not all(len(curve.times_s) for curve in self._travel_curves):
            raise InputError(f"a source at {self.depth_km:g} km depth sends out no {self.phase}")
        least_s = max(self.greatest_delay_s(*pair) for pair in self.pairs) / _MAX_CURVES_A_SIDE
        if self.interval_s is not None and not self.interval_s >= least_s:
            raise InputError(
                f"curves so close would blacken the chart; take an interval over {least_s:.3g} s"
            )

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return list(combinations(range(len(self.stations)), 2))

    def separation_deg(self, i: int, j: int) -> float:
        a, b = self.stations[i], self.stations[j]
        return float(distance_azimuth(a.latitude, a.longitude, b.latitude, b.longitude)[0])

    def greatest_delay_s(self, i: int, j: int) -> float:
        """The largest time difference that the pair allows: that of a source in line with both."""
        near, far = self._travel_curves[i], self._travel_curves[j]
        beyond_s = np.interp(near.distances_deg + self.separation_deg(i, j), far.distances_deg, far.times_s)
        return float((beyond_s - near.times_s).max())

    @cached_property
    def step_s(self) -> float:
        """The time between neighbouring curves."""
        widest_s = max(self.greatest_delay_s(*pair) for pair in self.pairs)
        least_s = widest_s / _CURVES_A_SIDE[len(self.stations)]
        return self.interval_s or float(
            next((step for step in _INTERVALS_S if step >= least_s), _INTERVALS_S[-1])
        )

    def family(self, i: int, j: int) -> list[ChartCurve]:
        """The pair's curves at every multiple of the step."""
        steps = range(
            -int(self.greatest_delay_s(j, i) / self.step_s),
            int(self.greatest_delay_s(i, j) / self.step_s) + 1,
        )
        curves = (self._curve(i, j, step * self.step_s) for step in steps)
        return [curve for curve in curves if curve.paths]

    def observed(self) -> list[ChartCurve]:
        """The event's curve for each pair that has both its times; it has no paths if none is possible."""
        times_s = {at: time for at, time in enumerate((0.0, *self.delays_s)) if time is not None}
        return [self._curve(i, j, times_s[j] - times_s[i]) for i, j in combinations(times_s, 2)]

    def crossings(self) -> tuple[Epicentre, ...]:
        """Where the event's three curves meet, short of the core's shadow."""
        times_s = [time for time in (0.0, *self.delays_s) if time is not None]
        if len(times_s) < 3:
            return ()
        return cross_curves(
            self.stations,
            times_s,
            model=self.model,
            depth_km=self.depth_km,
            phase=self.phase,
            reach_deg=self._reach_deg,
        )

    @property
    def _reach_deg(self) -> float:
        return SHADOW_DEG if self.phase in ("P", "S") else 180.0

    @cached_property
    def _travel_curves(self) -> list[TravelCurve]:
        model = load_model(self.model)
        return [
            TravelCurve.of(station, self.phase, model, self.depth_km, reach_deg=self._reach_deg)
            for station in self.stations
        ]

    def _curve(self, i: int, j: int, seconds: float) -> ChartCurve:
        paths = delta_t_paths(self._travel_curves[i], self._travel_curves[j], seconds)
        return ChartCurve((self.stations[i], self.stations[j]), seconds, paths)


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds, 3), 60)
    parts = [f"{minutes:g} min"] if minutes else []
    return " ".join([*parts, f"{round(rest, 3):g} s"] if rest or not minutes else parts)
