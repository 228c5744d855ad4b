"""An event's picks as the arrays that the search and the fit work on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from locator.corrections import Applied, SlownessBias, applicable
from locator.errors import StationLookupError
from locator.geodesy import Floats, to_vector
from locator.inventory import Inventory
from locator.location.error_model import CRUST_ERROR_S, TimeErrors, time_errors
from locator.location.options import Options
from locator.location.priors import MAX_MEANINGS, meanings
from locator.model import Pick, Station
from locator.profile import ErrorScales
from locator.times import EPOCH
from locator.traveltime import EarthModel
from locator.traveltime.phases import PHASE_INDEX, alternatives, wave_type
from locator.traveltime.prediction import sensor_depths_km
from locator.traveltime.tables import Ints

Flags = NDArray[np.bool_]

# With this many times one wrong reading shows, so bolder readings of a phase name can be tried.
CHECKABLE_TIMES = 4
# Lines of position that cross in a place; any beyond these check one another.
CROSSING_LINES = 2
# A nameless wave that crosses an array at under 550 m/s is sound.
_SOUND_FROM_S_DEG = 200.0


@dataclass(frozen=True, eq=False)
class PickArrays:
    """One row for each pick at a known station, used or not. NaN is a missing value.

    ``site`` numbers the distinct station positions. ``phases`` and ``odds`` list what each name may mean;
    ``named`` is false where it is no phase that locates. ``time_s`` counts from ``reference``.
    ``reported`` is each name's phase index, or −1. ``path_errors`` stacks the tables of ``errors``,
    against the straight distance to the sensor.
    """

    picks: Sequence[Pick]
    pick_index: Ints
    stations: tuple[Station, ...]
    names: tuple[str, ...]
    site: Ints
    vector: Floats
    sensor_km: Floats
    reported: Ints
    phases: Ints
    odds: Floats
    named: Flags
    reference: datetime
    time_s: Floats
    time_error_s: Floats
    backazimuth: Floats
    backazimuth_error: Floats
    slowness_s_deg: Floats
    slowness_error_s_deg: Floats
    use_time: Flags
    use_backazimuth: Flags
    use_slowness: Flags
    errors: TimeErrors
    path_errors: Floats
    crust_error_s: float
    corrections: Applied
    biases: dict[int, SlownessBias]
    unplaced: dict[int, str]

    def __len__(self) -> int:
        return len(self.stations)

    @property
    def onset_error_s(self) -> Floats:
        """By phase, the part of the usual reading error that no calibration removes."""
        return self.errors.reading[:, 0]

    @cached_property
    def directed(self) -> bool:
        return bool(self.use_backazimuth.any() or self.use_slowness.any())

    @property
    def usable(self) -> Flags:
        return self.use_time | self.use_backazimuth | self.use_slowness

    @property
    def claimed(self) -> Flags:
        """Times in use whose picks name a phase: only these can be at fault for not fitting."""
        return self.use_time & (self.reported >= 0)

    def label(self, row: int) -> str:
        pick = self.picks[self.pick_index[row]]
        return f"{pick.station} {pick.phase}".strip()

    def constraints(self, time: Flags, backazimuth: Flags, slowness: Flags) -> int:
        """How many independent lines of position these observations draw; two cross in a place.

        Each timed site after the first draws one. So does a site's back-azimuth, and so does its range,
        however many later phases or slownesses give it.
        """
        timed = set(zip(self.site[time].tolist(), self.phases[time, 0].tolist(), strict=True))
        if not timed:
            return 0
        phase_counts = np.bincount([site for site, _ in timed])
        ranged = {*np.flatnonzero(phase_counts > 1).tolist(), *self.site[slowness].tolist()}
        return (
            int(np.count_nonzero(phase_counts)) - 1 + len(ranged) + len(set(self.site[backazimuth].tolist()))
        )


def gather(picks: Sequence[Pick], inventory: Inventory, model: EarthModel, options: Options) -> PickArrays:
    """Look up each pick's station; ``unplaced`` says, by pick index, why one has none."""
    unplaced, pick_index, stations = {}, [], []
    times = sorted(pick.time for pick in picks if pick.time is not None)
    reference = times[len(times) // 2] if times else None
    for index, pick in enumerate(picks):
        try:
            stations.append(inventory.sensor_of(pick, reference))
            pick_index.append(index)
        except StationLookupError as error:
            unplaced[index] = str(error)
    reference = reference or EPOCH
    placed = [picks[index] for index in pick_index]
    all_names = [_names(pick) for pick in placed]
    names = tuple(each[0] if each else "" for each in all_names)
    sites: dict[tuple[float, float], int] = {}
    site = [sites.setdefault((station.latitude, station.longitude), len(sites)) for station in stations]
    # A nameless pick is taken for an onset, unless it only carries an amplitude for a station that has one.
    with_onset = {at for at, name in zip(site, names, strict=True) if name}
    named = np.array(
        [
            bool(name) or not (pick.phase.strip(" ?") or (pick.amplitude_nm is not None and at in with_onset))
            for pick, name, at in zip(placed, names, site, strict=True)
        ],
        dtype=bool,
    )
    values = np.array([_values(pick, reference) for pick in placed], dtype=float).reshape(-1, 9).T.copy()
    values[~np.isfinite(values)] = np.nan
    use = (values[6:] > 0) & np.isfinite(values[:3]) & named
    checkable = bool(use[0].sum() >= CHECKABLE_TIMES)
    # A P is taken for an S, or the reverse, only where its station lacks that other wave.
    waves = {(at, wave_type(name)) for at, name in zip(site, names, strict=True)}
    meant = []
    for pick, name, open_names, at in zip(placed, names, all_names, site, strict=True):
        swappable = pick.use_time and bool(wave_type(name)) and not {(at, "P"), (at, "S")} <= waves
        meant.append(meanings(open_names, pick.phase_fixed, checkable, swappable))
    corrections = applicable(options.corrections, model).at(reference)
    directed = np.flatnonzero(np.isfinite(values[1:3]).any(axis=0)).tolist()
    biases = {row: bias for row in directed if (bias := corrections.slowness_bias(stations[row]))}
    return PickArrays(
        picks=picks,
        pick_index=np.array(pick_index, dtype=int),
        stations=tuple(stations),
        names=names,
        site=np.array(site, dtype=int),
        vector=to_vector([each.latitude for each in stations], [each.longitude for each in stations]),
        sensor_km=sensor_depths_km(stations),
        reported=np.array([PHASE_INDEX.get(name, -1) for name in names], dtype=int),
        phases=np.array([phases for phases, _ in meant], dtype=int).reshape(-1, MAX_MEANINGS),
        odds=np.array([odds for _, odds in meant]).reshape(-1, MAX_MEANINGS),
        named=named,
        reference=reference,
        time_s=values[0],
        backazimuth=values[1],
        slowness_s_deg=values[2],
        time_error_s=values[3],
        backazimuth_error=values[4],
        slowness_error_s_deg=values[5],
        use_time=use[0],
        use_backazimuth=use[1],
        use_slowness=use[2],
        errors=time_errors(model.local, options.errors),
        path_errors=_path_errors(model.local, options.errors),
        crust_error_s=CRUST_ERROR_S[model.local] * options.errors.model,
        corrections=corrections,
        biases=biases,
        unplaced=unplaced,
    )


@lru_cache(maxsize=16)
def _path_errors(local_model: bool, scales: ErrorScales) -> Floats:
    return np.array(time_errors(local_model, scales, 0.0))


def _names(pick: Pick) -> tuple[str, ...]:
    if not pick.phase and (pick.slowness_s_deg or 0) > _SOUND_FROM_S_DEG:
        return ("I",)
    return alternatives(pick.phase)


def _values(pick: Pick, reference: datetime) -> tuple[float | None, ...]:
    return (
        math.nan if pick.time is None else (pick.time - reference).total_seconds(),
        pick.backazimuth,
        pick.slowness_s_deg,
        # An uncertainty of 0 is how some formats say that none is known.
        pick.uncertainty_s or None,
        pick.backazimuth_uncertainty or None,
        pick.slowness_uncertainty_s_deg or None,
        pick.use_time,
        pick.use_backazimuth,
        pick.use_slowness,
    )
