"""Many events' first arrivals as flat arrays, for the methods that locate them together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats, east_north, to_vector
from locator.inventory import Inventory
from locator.location.error_model import time_errors
from locator.location.readings import Flags
from locator.location.uncertainty import nearer_distance
from locator.model import DEFAULT_DEPTH_KM, Origin, Pick, Station
from locator.profile import ErrorScales
from locator.traveltime import EarthModel
from locator.traveltime.phases import PHASE_INDEX, canonical_phase, wave_type
from locator.traveltime.prediction import sensor_depths_km
from locator.traveltime.rays import trace_pairs
from locator.traveltime.tables import Ints, distance_nodes

WAVES = "PS"
FIRST_ARRIVALS = np.array([PHASE_INDEX[wave] for wave in WAVES])
# Farther off, flat layers say little of a ray.
MAX_DISTANCE_KM = 400.0
# Beyond this the first arrival begins to switch between crust and mantle, which no one delay can follow.
NEAR_KM = 80.0
_MIN_NEAR_RAYS = 12
# Fewer times than this leave nothing over once an event's own four unknowns are found.
MIN_TIMES = 5
# A named branch that comes later than the first arrival by this share of its time is another wave.
_LATER_SHARE = 0.02
# What station corrections leave of the model error's variance, until the residuals say better.
CORRECTED_SHARE = 0.1


@dataclass(frozen=True, slots=True, kw_only=True)
class Start:
    """An event, and the origin that it is moved from. A fixed depth stays fixed.

    With ``accuracy_km`` the origin is ground truth, whose true place lies that near it nine times in ten.
    One that is ``held`` does not move at all.
    """

    event: str
    picks: Sequence[Pick]
    origin: Origin
    accuracy_km: float | None = None
    time_known: bool = False
    held: bool = False


class Hypocentres(NamedTuple):
    """Unit vectors, depths, and seconds after each event's starting origin time."""

    vector: Floats
    depth_km: Floats
    time_s: Floats

    def moved(self, step: Floats) -> "Hypocentres":
        """By rows of km east, north and down, and seconds."""
        east, north = east_north(self.vector)
        vector = self.vector + (east * step[:, :1] + north * step[:, 1:2]) / EARTH_RADIUS_KM
        vector /= np.linalg.norm(vector, axis=1, keepdims=True)
        return Hypocentres(vector, self.depth_km + step[:, 2], self.time_s + step[:, 3])

    def offsets_from(self, other: "Hypocentres") -> Floats:
        """The rows by which ``other`` must be moved to come here."""
        apart_km = (self.vector - other.vector) * EARTH_RADIUS_KM
        across = [(apart_km * axis).sum(axis=1) for axis in east_north(other.vector)]
        return np.column_stack([*across, self.depth_km - other.depth_km, self.time_s - other.time_s])

    def of(self, events: Ints | Flags) -> "Hypocentres":
        return Hypocentres(*(part[events] for part in self))

    @property
    def points_km(self) -> Floats:
        """From the Earth's centre."""
        return self.vector * (EARTH_RADIUS_KM - self.depth_km)[:, None]


class Legs(NamedTuple):
    """By ray: the distance along the surface, its direction from the source, and the depths of its ends."""

    distance_km: Floats
    east: Floats
    north: Floats
    source_km: Floats
    sensor_km: Floats

    @property
    def slant_km(self) -> Floats:
        return np.hypot(self.distance_km, self.source_km - self.sensor_km)


@dataclass(frozen=True, eq=False)
class Survey:
    """One row for each ray, in order of event. ``time_s`` counts from the event's starting origin time.

    ``wave`` counts into :data:`WAVES`, and ``pick`` into the event's picks. A ray that only differential
    times know has the pick −1 and no time.
    """

    starts: Sequence[Start]
    sensors: Sequence[Station]
    event: Ints
    sensor: Ints
    wave: Ints
    pick: Ints
    time_s: Floats
    stated_s: Floats

    def __len__(self) -> int:
        return len(self.event)

    @cached_property
    def origins(self) -> Hypocentres:
        origins = [start.origin for start in self.starts]
        return Hypocentres(
            to_vector([each.latitude for each in origins], [each.longitude for each in origins]),
            np.array(
                [DEFAULT_DEPTH_KM if each.depth_km is None else each.depth_km for each in origins], float
            ),
            np.zeros(len(origins)),
        )

    @cached_property
    def bounds(self) -> Ints:
        """Each event's rays run from its bound to the next."""
        return np.searchsorted(self.event, np.arange(len(self.starts) + 1))

    @cached_property
    def sensor_vectors(self) -> Floats:
        return to_vector([each.latitude for each in self.sensors], [each.longitude for each in self.sensors])

    @cached_property
    def sensor_km(self) -> Floats:
        return sensor_depths_km(self.sensors)

    @cached_property
    def channel(self) -> Ints:
        """Numbers that rays share if they bring one wave to one site, whichever epoch lists it."""
        numbers: dict[tuple[object, ...], int] = {}
        sites = [
            numbers.setdefault(
                (each.label, round(each.latitude, 3), round(each.longitude, 3), round(each.elevation_m, -1)),
                len(numbers),
            )
            for each in self.sensors
        ]
        return np.asarray(len(WAVES) * np.array(sites, dtype=np.int64)[self.sensor] + self.wave)

    @cached_property
    def scale_km(self) -> Floats:
        """By event, the geometric mean of its rays' lengths, which the nearer stations govern."""
        logs = np.log(self.legs(self.origins).slant_km + 1e-3)
        return np.exp(self.sum_by_event(logs) / np.maximum(np.diff(self.bounds), 1))

    @cached_property
    def nearer_km(self) -> Floats:
        """By event, the distance that sets the shift which structure round it causes unseen."""
        slant_km, sensors = self.legs(self.origins).slant_km.tolist(), self.sensor.tolist()
        by_event = (
            dict(zip(sensors[a:b], slant_km[a:b], strict=True)) for a, b in pairwise(self.bounds.tolist())
        )
        return np.array([nearer_distance(each.values()) if each else 0.0 for each in by_event])

    @cached_property
    def known(self) -> Flags:
        """Which events are ground truth."""
        return np.array([start.accuracy_km is not None for start in self.starts], dtype=bool)

    @cached_property
    def held(self) -> Flags:
        return np.array([start.held for start in self.starts], dtype=bool)

    def sum_by_event(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.event, values, len(self.starts)), dtype=float)

    def rays(self, rows: Flags | Ints) -> Self:
        columns = ("event", "sensor", "wave", "pick", "time_s", "stated_s")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def events(self, chosen: Flags) -> Self:
        """These events alone, numbered anew."""
        part = self.rays(chosen[self.event])
        starts = [start for start, keep in zip(self.starts, chosen.tolist(), strict=True) if keep]
        return replace(part, starts=starts, event=(np.cumsum(chosen) - 1)[part.event])

    def near(self) -> Self:
        """The rays within :data:`NEAR_KM`, and at least each event's nearest dozen."""
        distance_km, rank = self.legs(self.origins).distance_km, np.empty(len(self), dtype=int)
        rank[np.lexsort((distance_km, self.event))] = np.arange(len(self)) - self.bounds[self.event]
        return self.rays((distance_km <= NEAR_KM) | (rank < _MIN_NEAR_RAYS))

    def legs(self, at: Hypocentres) -> Legs:
        ends = self.sensor_vectors[self.sensor]
        east, north, up = (
            np.einsum("ij,ij->i", axis[self.event], ends) for axis in (*east_north(at.vector), at.vector)
        )
        sine = np.hypot(east, north) + 1e-15
        return Legs(
            EARTH_RADIUS_KM * np.arctan2(sine, up),
            east / sine,
            north / sine,
            at.depth_km[self.event],
            self.sensor_km[self.sensor],
        )

    def sigma_s(self, scales: ErrorScales, model_share: float = CORRECTED_SHARE) -> Floats:
        """The locator's errors for these rays, with this share of the model error's variance left."""
        nodes, _ = distance_nodes(self.legs(self.origins).slant_km / KM_PER_DEG)
        shares = np.full(len(self), model_share)
        usual = time_errors(True, scales, 0.0)
        return usual.calibrated(FIRST_ARRIVALS[self.wave], nodes, self.stated_s, shares).total


def survey_of(starts: Sequence[Start], inventory: Inventory, model: EarthModel) -> Survey:
    """Each station's earliest P and S that are switched on, under the names that their analysts gave them."""
    numbers: dict[Station, int] = {}
    rows: list[tuple[float, ...]] = []
    for event, start in enumerate(starts):
        firsts: dict[tuple[str, int], tuple[float, ...]] = {}
        for index, pick in enumerate(start.picks):
            phase = canonical_phase(pick.phase)
            usable = wave_type(phase) and pick.use_time and not pick.differences_only
            if usable and pick.time and (station := inventory.of(pick)):
                wave, time_s = WAVES.index(phase[0]), (pick.time - start.origin.time).total_seconds()
                sensor, stated_s = numbers.setdefault(station, len(numbers)), pick.uncertainty_s or np.nan
                row = time_s, stated_s, event, sensor, wave, index, PHASE_INDEX[phase]
                firsts[station.label, wave] = min(firsts.get((station.label, wave), row), row)
        rows += firsts.values()
    columns: Floats = np.array(rows, dtype=np.float64).reshape(-1, 7).T
    events, sensors, waves, picks, named = columns[2:].astype(np.int64)
    survey = Survey(
        starts, tuple(numbers), events, sensors, waves, picks, columns[0].copy(), columns[1].copy()
    )
    legs = survey.legs(survey.origins)
    ends = legs.distance_km / KM_PER_DEG, legs.source_km, legs.sensor_km
    first, branch = trace_pairs(model, FIRST_ARRIVALS[waves], *ends), trace_pairs(model, named, *ends)
    later = (branch.exists >= 0.5) & (branch.time_s > (1 + _LATER_SHARE) * first.time_s)
    return survey.rays((legs.distance_km <= MAX_DISTANCE_KM) & ~later)
